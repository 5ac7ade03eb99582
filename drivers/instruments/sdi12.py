"""An SDI-12 sensor, after version 1.4 of the standard. The adapter makes the break and the 1200 baud."""

import re
from functools import partial

from drivers.buses.crc import crc16
from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.errors import GarbledError, NoReadingError
from drivers.instruments.polled import SerialInstrument, no_answer, sample_of
from drivers.instruments.settings import Sdi12Settings, named_columns
from drivers.readings import Sample

_VALUE = rb"[-+](?:[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})"
_ADAPTER_SECONDS = 0.2  # for the last-moment service request to pass through it
_CRC = rb"[\x40-\x7f]{3}"


def crc_characters(answer: bytes) -> bytes:
    crc = crc16(answer, 0)
    return bytes(0x40 | crc >> shift & 0x3F for shift in (12, 6, 0))


class Sdi12Sensor(SerialInstrument):
    def __init__(self, table: str, settings: Sdi12Settings, hardware: Hardware, line: SharedLine) -> None:
        super().__init__(table, settings.period_seconds, hardware, line)
        self._settings = settings
        self._address = str(settings.address).encode()
        self._has_crc = settings.command[1:2] == "C"
        self._name = f"SDI-12 sensor {settings.address}"

    def _measure(self) -> Steps[Sample]:
        settings, in_turn = self._settings, self._line.in_turn
        if settings.command.startswith("R"):
            values, ready_at = (yield from in_turn(self._values(settings.command))), self._now()
        elif settings.command.startswith("C"):  # a concurrent measurement leaves the bus to others
            seconds, count = yield from in_turn(self._start())
            yield seconds
            ready_at = self._now()
            values = yield from in_turn(self._collect(count))
        else:
            values, ready_at = yield from in_turn(self._measure_alone())
        if len(values) != len(settings.columns):
            raise GarbledError(
                f"{self._name} on {self._line.path} gives {len(values)} values, {values}, where columns has "
                f"{len(settings.columns)}. Check columns and command in [{self._table}]."
            )
        named = {name: values[index] for index, name in named_columns(settings.columns).items()}
        return sample_of(named, settings.error_values, self._now() - ready_at)

    def _measure_alone(self) -> Steps[tuple[list[float], float]]:
        """Any other command on the bus would abort it. The sensor sends its address when it is ready early."""
        seconds, count = yield from self._start()
        if seconds:
            yield from self._line.receive(partial(self._find, b""), seconds + _ADAPTER_SECONDS, self._now)
        ready_at = self._now()
        return (yield from self._collect(count)), ready_at

    def _start(self) -> Steps[tuple[int, int]]:
        """The seconds that the measurement takes, and the number of its values."""
        answer = yield from self._ask(self._settings.command, rb"[0-9]{4,5}")
        return int(answer[1:4]), int(answer[4:])

    def _collect(self, count: int) -> Steps[list[float]]:
        values: list[float] = []
        for page in range(10):
            if len(values) >= count or not (more := (yield from self._values(f"D{page}"))):
                break
            values += more
        if len(values) != count:
            raise NoReadingError(
                f"{self._name} on {self._line.path} gave {len(values)} of its {count} values. Check its power."
            )
        return values

    def _values(self, command: str) -> Steps[list[float]]:
        answer = yield from self._ask(command, b"(?:%b)*%b" % (_VALUE, _CRC if self._has_crc else b""))
        if self._has_crc and crc_characters(answer[:-3]) != answer[-3:]:
            raise GarbledError(f"{self._name} on {self._line.path} sends a wrong CRC. Check its cable and ground.")
        return [float(value) for value in re.findall(_VALUE, answer)]

    def _ask(self, command: str, pattern: bytes) -> Steps[bytes]:
        request = b"%b%b!" % (self._address, command.encode())
        self._line.send(request + self._settings.terminator.encode())
        answer = yield from self._line.receive(partial(self._find, pattern), self._settings.timeout_seconds, self._now)
        if answer is None:
            remedy = f"Check its 12 V supply and its data wire, and address, baud and terminator in [{self._table}]."
            raise no_answer(self._line, self._name, request, remedy)
        return answer

    def _find(self, pattern: bytes, heard: bytes) -> bytes | None:
        """A whole line from this sensor. It may follow the echo of the command."""
        found = re.search(rb"(?:^|[\r\n!\0])(%b%b)\r?\n" % (self._address, pattern), heard)
        return found[1] if found else None
