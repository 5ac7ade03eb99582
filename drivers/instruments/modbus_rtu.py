"""A Modbus RTU master, after the Modbus Application Protocol 1.1b3 and Modbus over Serial Line 1.02.

minimalmodbus is not used, except to check this in the tests: it sleeps and blocks on the real clock for a whole
request, and cannot send the request for no registers that starts a Yosemitech probe.
"""

import struct
from functools import partial

from drivers.buses.crc import crc16
from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.errors import NoReadingError
from drivers.instruments.polled import SerialInstrument, no_answer
from drivers.instruments.settings import ModbusSettings

_FORMATS = {"float32": ">f", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I"}
_EXCEPTION = 0x80
_EXCEPTIONS = {1: "illegal function", 2: "illegal address", 3: "illegal value", 4: "device failure", 6: "busy"}
_WRITE_REGISTER = 6


class ModbusRefusal(NoReadingError):
    """The unit answered with an exception code."""


def frame(unit: int, pdu: bytes) -> bytes:
    body = bytes([unit]) + pdu
    return body + crc16(body, 0xFFFF).to_bytes(2, "little")


def find_answer(request: bytes, heard: bytes) -> bytes | None:
    """The function code and data of the answer to a read or a write, amid echo and noise."""
    unit, function = request[:2]
    if function == _WRITE_REGISTER:
        start, length = request[:6], 8
    else:
        size = 2 * request[5]
        start, length = bytes([unit, function, size]), 5 + size
    for head, total in (start, length), (bytes([unit, function | _EXCEPTION]), 5):
        at = -1
        while (at := heard.find(head, at + 1)) >= 0:
            candidate = heard[at : at + total]
            if len(candidate) == total and crc16(candidate, 0xFFFF) == 0:
                return candidate[1:-2]
    return None


def decode(data: bytes, kind: str, order: str) -> float:
    """A float is rounded to the digits that it has, so that 9999.99 is that again."""
    places = [order.index(letter) for letter in "ABCD"] if len(data) == 4 else [0, 1] if "AB" in order else [1, 0]
    (value,) = struct.unpack(_FORMATS[kind], bytes(data[place] for place in places))
    return float(f"{value:.7g}" if kind == "float32" else value)


class ModbusUnit(SerialInstrument):
    """Base class of the instruments that talk Modbus."""

    def __init__(self, table: str, settings: ModbusSettings, hardware: Hardware, line: SharedLine) -> None:
        super().__init__(table, settings.period_seconds, hardware, line)
        self._settings = settings
        self._name = f"Modbus unit {settings.address}"

    def _read(self, address: int, count: int, function: int = 3) -> Steps[bytes]:
        answer = yield from self._line.in_turn(self._ask(struct.pack(">BHH", function, address, count)))
        return answer[2:]

    def _read_words(self, address: int, count: int) -> Steps[tuple[int, ...]]:
        return struct.unpack(f">{count}H", (yield from self._read(address, count)))

    def _write(self, address: int, value: int) -> Steps[None]:
        yield from self._line.in_turn(self._ask(struct.pack(">BHH", _WRITE_REGISTER, address, value)))

    def _tell(self, pdu: bytes, seconds: float) -> Steps[None]:
        """Sends a request, and discards whatever comes in the next `seconds`."""

        def conversation() -> Steps[None]:
            yield from self._send(frame(self._settings.address, pdu))
            yield from self._line.receive(lambda _: None, seconds, self._now)

        return self._line.in_turn(conversation())

    def _send(self, request: bytes) -> Steps[None]:
        yield max(3.5 * 11 / self._line.baud, 0.002)  # the silence that ends the frame before
        self._line.send(request)

    def _ask(self, pdu: bytes) -> Steps[bytes]:
        request = frame(self._settings.address, pdu)
        yield from self._send(request)
        answer = yield from self._line.receive(partial(find_answer, request), self._settings.timeout_seconds, self._now)
        if answer is None:
            remedy = f"Check its power, that A and B are not swapped, and address, baud and parity in [{self._table}]."
            raise no_answer(self._line, self._name, request, remedy)
        if answer[0] & _EXCEPTION:
            remedy = "Check model" if self._settings.model else "Addresses count from 0, so 40001 is 0. Check registers"
            raise ModbusRefusal(
                f"{self._name} on {self._line.path} refuses register {int.from_bytes(pdu[1:3])} with exception "
                f"{answer[1]} ({_EXCEPTIONS.get(answer[1], 'see its manual')}). {remedy} in [{self._table}]."
            )
        return answer
