"""An RS-485 bus of Modbus RTU units, after the Modbus Application Protocol 1.1b3."""

import struct
from collections.abc import Callable
from typing import TypeVar

from drivers.buses.crc import crc16
from drivers.buses.hardware import Framing
from drivers.stubs.serial_device import StubSerialDevice

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3


class StubModbusUnit:
    """It has only the registers that it is given, and refuses a read that takes in any other."""

    def __init__(self, address: int = 1) -> None:
        self.address = address
        self.powered = True
        self.holding: dict[int, int] = {}
        self.inputs: dict[int, int] = {}
        self.clock: Callable[[], float] = lambda: 0.0

    def store(self, address: int, data: bytes) -> None:
        """In holding registers, with the bytes as they are to be on the wire."""
        self.holding.update(enumerate(struct.unpack(f">{len(data) // 2}H", data), address))

    def answer(self, pdu: bytes) -> bytes | None:
        function = pdu[0]
        if function not in (3, 4, 6):
            return _exception(function, ILLEGAL_FUNCTION)
        if len(pdu) != 5:
            return None
        address, number = struct.unpack(">HH", pdu[1:])
        if function == 6:
            return pdu if self._write(address, number) else _exception(function, ILLEGAL_ADDRESS)
        if not 1 <= number <= 125:
            return _exception(function, ILLEGAL_VALUE)
        bank = self.holding if function == 3 else self.inputs
        words = [bank.get(each) for each in range(address, address + number)]
        if None in words:
            return _exception(function, ILLEGAL_ADDRESS)
        return struct.pack(f">BB{number}H", function, 2 * number, *words)

    def _write(self, address: int, value: int) -> bool:
        return False


AnyUnit = TypeVar("AnyUnit", bound=StubModbusUnit)


class StubModbusBus(StubSerialDevice):
    """A unit answers `delay` after a request. A request in that time collides with the answer, and both are lost."""

    def __init__(self, baud: int = 9600, parity: str = "none", *, echo: bool = False) -> None:
        super().__init__(baud, Framing(parity=parity))
        self.delay = 0.0
        self.collisions = 0
        self.requests: list[bytes] = []
        self._units: list[StubModbusUnit] = []
        self._echo = echo
        self._pending: tuple[float, bytes] | None = None

    def add(self, unit: AnyUnit) -> AnyUnit:
        unit.clock = lambda: self.clock()
        self._units.append(unit)
        return unit

    def receive(self, data: bytes) -> None:
        self.advance()
        self.requests.append(data)
        if self._echo:
            self.send(data)
        if self._pending is not None:
            self._pending, self.collisions = None, self.collisions + 1
        elif len(data) >= 4 and crc16(data, 0xFFFF) == 0:
            for unit in self._units:
                if unit.powered and unit.address == data[0] and (pdu := unit.answer(data[1:-2])):
                    body = data[:1] + pdu
                    self._pending = self.clock() + self.delay, body + struct.pack("<H", crc16(body, 0xFFFF))

    def advance(self) -> None:
        if self._pending is not None and self.clock() >= self._pending[0]:
            self.send(self._pending[1])
            self._pending = None


def _exception(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])
