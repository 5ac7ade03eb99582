"""An NMEA instrument on a serial port."""

from typing import Any

from drivers.stubs import sentences
from drivers.stubs.serial_device import StubSerialDevice


class StubGps(StubSerialDevice):
    """A receiver, and any compass or sounder that shares its line. With a `baud`, any other speed reads as noise."""

    def __init__(self, baud: int | None = None) -> None:
        super().__init__(baud)
        self.has_fix = True

    def send_fix(
        self,
        utc: float,
        lat: float,
        lon: float,
        speed: float | None = None,
        course: float | None = None,
        **quality: Any,
    ) -> None:
        """One `sentences.epoch`, or one that says there is no fix while `has_fix` is false."""
        self.send(sentences.epoch(utc, lat, lon, speed, course, **quality) if self.has_fix else sentences.no_fix(utc))

    def send_heading(self, angle: float, *, magnetic: bool = False) -> None:
        self.send(sentences.heading(angle, magnetic=magnetic))

    def send_turn_rate(self, rate: float) -> None:
        self.send(sentences.turn_rate(rate))

    def send_depth(self, metres: float) -> None:
        self.send(sentences.depth(metres))

    def lose_fix(self) -> None:
        self.has_fix = False

    def regain_fix(self) -> None:
        self.has_fix = True
