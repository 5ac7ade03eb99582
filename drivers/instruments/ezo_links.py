"""The two ways to talk to an Atlas Scientific EZO circuit."""

import re
from collections.abc import Callable
from typing import Protocol

from drivers.buses.hardware import Framing, Hardware, RawBus
from drivers.buses.serial_line import extended
from drivers.buses.shared_line import SharedLine, Steps
from drivers.errors import DeviceError, NoReadingError, i2c_failure, serial_failure
from drivers.instruments.polled import no_answer
from drivers.instruments.settings import EzoSettings

_GOOD, _SYNTAX_ERROR, _BUSY = 1, 2, 254
_LONGEST_ANSWER = 41
_PATIENCE_SECONDS = 1.5  # beyond the time that the datasheet gives
_BUSY_SECONDS = 0.1


class EzoLink(Protocol):
    place: str

    def start(self) -> Steps[None]: ...

    def ask(self, command: str, seconds: float) -> Steps[str | None]:
        """The answer, or None if the circuit refuses the command. `seconds` is how long it should take."""

    def close(self) -> None: ...

    def explain(self, error: OSError) -> DeviceError: ...


class EzoI2c:
    def __init__(self, settings: EzoSettings, hardware: Hardware, clock: Callable[[], float]) -> None:
        self._number, self._address = settings.bus, settings.i2c_address
        self._hardware, self._clock = hardware, clock
        self._bus: RawBus | None = None
        self.place = f"at {self._address:#04x}"

    def start(self) -> Steps[None]:
        self._bus = self._bus or extended(self._hardware, "plain I2C transfers").raw_i2c(self._number)
        yield from ()

    def ask(self, command: str, seconds: float) -> Steps[str | None]:
        assert self._bus is not None
        try:
            self._bus.send(self._address, command.encode())
            yield seconds
            deadline = self._clock() + _PATIENCE_SECONDS
            while (data := self._bus.receive(self._address, _LONGEST_ANSWER))[0] == _BUSY and self._clock() < deadline:
                yield _BUSY_SECONDS
        except OSError as error:  # motor noise spoils a transfer now and then
            raise NoReadingError(f"{self.explain(error)} A new circuit must first be switched to I2C.") from None
        if data[0] not in (_GOOD, _SYNTAX_ERROR):
            raise NoReadingError(f"The EZO circuit {self.place} gives no answer (code {data[0]}). Check its power.")
        # A Pi sets the top bit of some bytes when the circuit stretches the clock.
        return bytes(byte & 0x7F for byte in data[1:]).partition(b"\0")[0].decode() if data[0] == _GOOD else None

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            bus.close()

    def explain(self, error: OSError) -> DeviceError:
        return i2c_failure(f"EZO circuit {self.place}", self._number, error)


class EzoUart:
    def __init__(self, table: str, port: str, baud: int, hardware: Hardware, clock: Callable[[], float]) -> None:
        self._table, self._clock = table, clock
        self._line = SharedLine(hardware, port, baud, Framing())
        self.place = f"on {port}"

    def start(self) -> Steps[None]:
        """Stops the readings that it sends by itself. The first CR ends any noise that it has taken for a command."""
        for command in b"\r", b"C,0\r":
            self._line.send(command)
            yield from self._line.receive(lambda _: None, 0.5, self._clock)

    def ask(self, command: str, seconds: float) -> Steps[str | None]:
        self._line.send(request := f"{command}\r".encode())
        # `*OK` can be turned off, and may come before or after the data, so it is waited for only where there is none.
        is_setting = command.startswith("T,")
        wanted = rb"\*OK" if is_setting else rb"[-0-9][ -~]*" if command == "R" else rb"\?[ -~]*"
        pattern = re.compile(rb"(?:^|\r)(\*ER|%b)\r" % wanted)
        patience = seconds if is_setting else seconds + _PATIENCE_SECONDS
        found = yield from self._line.receive(pattern.search, patience, self._clock)
        if power := re.search(rb"\*([OU])V\r", self._line.heard):
            level = "high" if power[1] == b"O" else "low"
            raise NoReadingError(
                f"The EZO circuit {self.place} says that its supply is too {level}. Give it 3.3 to 5 V."
            )
        if found is None and not is_setting:
            remedy = f"Check its power, that it is in UART mode with its TX to RX, and {self._table}.baud."
            raise no_answer(self._line, "The EZO circuit", request, remedy)
        return "" if found is None else None if found[1] == b"*ER" else found[1].decode()

    def close(self) -> None:
        self._line.leave(self)

    def explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._line.path, f"{self._table}.port", error)
