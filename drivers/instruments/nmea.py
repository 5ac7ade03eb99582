"""An instrument that sends MTW or XDR on a port of its own."""

import re

from drivers.buses.hardware import Hardware, Port
from drivers.buses.serial_line import LineSplitter
from drivers.errors import BaudError, DeviceError, serial_failure
from drivers.instruments.settings import NmeaSettings
from drivers.instruments.stream_monitor import StreamMonitor
from drivers.nmea.sentences import SentenceFramer
from drivers.nmea.transducers import TransducerDecoder
from drivers.readings import Reading

_OTHER_SENTENCE = re.compile(r"[$!](?!..MTW|..XDR)[A-Z0-9]{4,}(,[ -~]*)?")


class NmeaInstrument:
    """Unlike a GPS receiver, it may be silent for minutes."""

    period = 0.0
    glitches = 0

    def __init__(self, table: str, settings: NmeaSettings, hardware: Hardware) -> None:
        self._table = table
        self._settings = settings
        self._hardware = hardware
        self._transducers = TransducerDecoder(angles=True)
        self._port: Port | None = None

    def open(self, now: float) -> None:
        self._port = self._hardware.serial(self._settings.port, self._settings.baud)
        self._framer, self._splitter = SentenceFramer(), LineSplitter()
        self._stream = StreamMonitor(self._settings.silent_seconds)

    def read(self, now: float) -> list[Reading]:
        assert self._port is not None
        if not (data := self._port.read()):
            return []
        sentences, lines = list(self._framer.feed(data)), self._splitter.feed(data)
        if sentences or any(map(_OTHER_SENTENCE.fullmatch, lines)):
            self._stream.note_reading(now)
        else:
            self._stream.note_unread(now)
        if self._stream.is_garbled:
            raise BaudError(
                f"{self._settings.port} sends bytes, but no NMEA with a right checksum at {self._settings.baud} baud. "
                f"Check {self._table}.baud: 4800, 9600 and 38400 are usual."
            )
        return [sample for sample in map(self._transducers.read, sentences) if sample is not None]

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            port.close()

    def explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._settings.port, f"{self._table}.port", error)
