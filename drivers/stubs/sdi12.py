"""SDI-12 sensors behind an adapter that passes commands through, after version 1.4 of the standard."""

import math
import re
from collections.abc import Sequence

from drivers.buses.crc import crc16
from drivers.stubs.serial_device import StubSerialDevice


class StubSdi12Sensor:
    """It promises its values within `seconds`, and takes half as long. It ignores a command that it does not know."""

    def __init__(self, address: str, values: Sequence[float], seconds: int = 2) -> None:
        self.address, self.values, self.seconds = address, values, seconds
        self.powered = True
        self.corrupts = False  # changes a digit after the CRC is made
        self.request_at = math.inf  # when it sends its service request
        self._ready_at = math.inf
        self._pages: list[str] = []
        self._has_crc = False

    def hear_break(self, now: float) -> None:
        """It aborts a measurement that is not concurrent."""
        if now < self.request_at < math.inf:
            self.request_at = self._ready_at = math.inf

    def answer(self, command: str, now: float) -> str | None:
        texts = [f"{value:+.7g}" for value in self.values]
        if found := re.fullmatch("([MC])(C?)", command):
            concurrent, self._has_crc = found[1] == "C", bool(found[2])
            self._ready_at = now + self.seconds / 2
            self.request_at = math.inf if concurrent or not self.seconds else self._ready_at
            self._pages = _pages(texts, 75 if concurrent else 35)
            return f"{self.address}{self.seconds:03d}{len(texts):0{1 + concurrent}d}"
        if found := re.fullmatch("D([0-9])", command):
            pages = self._pages if now >= self._ready_at else []
            return self._data("".join(pages[int(found[1]) :][:1]), has_crc=self._has_crc)
        if command in ("R0", "RC0"):
            return self._data("".join(texts), has_crc="C" in command)
        return self.address if not command else None

    def _data(self, values: str, *, has_crc: bool) -> str:
        crc = crc16((self.address + values).encode(), 0)
        check = "".join(chr(0x40 | part) for part in (crc >> 12, crc >> 6 & 63, crc & 63)) if has_crc else ""
        return self.address + (values.replace("7", "1") if self.corrupts else values) + check


class StubSdi12Adapter(StubSerialDevice):
    def __init__(self, *sensors: StubSdi12Sensor, echo: bool = False) -> None:
        super().__init__(9600)
        self._sensors = sensors
        self._echo = echo

    def receive(self, data: bytes) -> None:
        self.advance()
        if self._echo:
            self.send(data)
        found = re.fullmatch(r"(\w)(\w*)!\s*", data.decode("latin-1"))
        for sensor in self._sensors:
            sensor.hear_break(self.clock())
            if found and sensor.powered and found[1] == sensor.address:
                answer = sensor.answer(found[2], self.clock())
                self.send(b"" if answer is None else f"{answer}\r\n".encode())

    def advance(self) -> None:
        for sensor in self._sensors:
            if self.clock() >= sensor.request_at:
                sensor.request_at = math.inf
                self.send(f"{sensor.address}\r\n".encode())


def _pages(texts: list[str], longest: int) -> list[str]:
    pages = [""]
    for text in texts:
        if len(pages[-1] + text) > longest:
            pages.append("")
        pages[-1] += text
    return pages
