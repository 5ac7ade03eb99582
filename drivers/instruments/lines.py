"""A sonde or logger that prints a line of numbers for each reading, by itself or when it is polled."""

import math
import re

from drivers.buses.hardware import Framing, Hardware, Port
from drivers.buses.serial_line import LineSplitter, excerpt, open_serial
from drivers.errors import BaudError, DeviceError, GarbledError, NoReadingError, serial_failure
from drivers.instruments.batching import Batcher
from drivers.instruments.line_format import LineParser
from drivers.instruments.settings import LinesSettings
from drivers.instruments.stream_monitor import StreamMonitor
from drivers.readings import DEPTH, Reading, Sample

_QUIET_SECONDS = 1.0  # bytes that come sooner after opening may be the end of a line
_COMMAND_SECONDS = 0.5  # between start-up commands
_RESTART_SECONDS = 15.0
_MISSES = 2  # unanswered polls in a row that are a failure
_LONGEST_SLEEP = 0.5
_PROMPT = re.compile(r"^(?:\w{0,16}>|#(?![#Nn,;])) *")


class LineSonde:
    """Silence is no failure unless it is polled, since only the daemon knows how long is too long."""

    period = 0.0
    glitches = 0

    def __init__(self, table: str, settings: LinesSettings, hardware: Hardware) -> None:
        self._table = table
        self._settings = settings
        self._hardware = hardware
        self._framing = Framing(settings.data_bits, settings.parity, settings.stop_bits)
        self._echoes = {"", *(command.strip() for command in (settings.poll or "", *settings.startup))}
        self._port: Port | None = None

    def open(self, now: float) -> None:
        self.period = 0.0
        self._port = open_serial(self._hardware, self._settings.port, self._settings.baud, self._framing)
        self._splitter, self._parser = LineSplitter(), LineParser(self._settings)
        # A sounding needs its exact time.
        self._batcher = None if self._settings.poll or DEPTH in self._settings.columns else Batcher()
        self._opened_at = now
        self._mid_line: bool | None = None  # unknown until the first bytes
        self._stream = StreamMonitor(self._settings.silent_seconds)
        self._refused = ""
        self._restart_seconds = _RESTART_SECONDS
        self._unanswered = 0
        self._start(now)

    def read(self, now: float) -> list[Reading]:
        assert self._port is not None
        self._send_what_is_due(self._port, now)
        began = self._hardware.clock()
        data = self._port.read()
        now += (waited := self._hardware.clock() - began)
        samples = self._parse(data, now) if data else []
        if self._batcher is not None:
            samples = self._batcher.date(samples, len(data), now, waited)
            self.period = self._batcher.sleep
        if samples:
            self._note_reading(now)
        else:
            self.period = 0.0
            self._check()
        return [*samples]

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            port.close()

    def explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._settings.port, f"{self._table}.port", error)

    def _start(self, now: float) -> None:
        self._commands = list(self._settings.startup)
        self._started_at = self._next_command = now
        self._next_poll = self._poll_after_answer = now + _QUIET_SECONDS

    def _send_what_is_due(self, port: Port, now: float) -> None:
        settings = self._settings
        if now < self._next_command:
            return
        if self._commands:
            port.write(_ended(self._commands.pop(0)))
            self._next_command = now + _COMMAND_SECONDS
        elif settings.poll is not None and now >= self._next_poll:
            port.write(_ended(settings.poll))
            self._unanswered += 1
            self._poll_after_answer = max(self._next_poll + settings.period_seconds, now + settings.period_seconds / 2)
            self._next_poll = now + settings.timeout_seconds
            if self._unanswered > _MISSES:  # it may have lost power, and with it what the commands set
                self._commands, self._next_command = list(settings.startup), self._next_poll
        elif settings.poll is None and settings.startup and self._has_stopped(now):
            # Likewise. The wait doubles, in case it is only slow.
            self._restart_seconds *= 2
            self._start(now)

    def _has_stopped(self, now: float) -> bool:
        quiet = now - max(self._started_at, self._stream.read_at or -math.inf)
        return quiet > max(self._restart_seconds, 3 * self._stream.interval, 3 * self._settings.period_seconds)

    def _parse(self, data: bytes, now: float) -> list[Sample]:
        if self._mid_line is None:
            self._mid_line = now - self._opened_at < _QUIET_SECONDS
        if self._mid_line and (end := re.search(rb"[\r\n]", data)):
            self._mid_line, self._splitter, data = False, LineSplitter(), data[end.end() :]
        samples: list[Sample] = []
        unread = False
        for line in self._splitter.feed(data):
            text = _PROMPT.sub("", line) if self._settings.poll or ">" in line else line
            if text.strip() in self._echoes:
                continue
            if (sample := self._parser.parse(text)) is not None:
                samples.append(sample)
            else:
                self._refused, unread = text, True
        if not samples and (unread or _PROMPT.sub("", self._splitter.unfinished.decode("latin-1"))):
            self._stream.note_unread(now)
        return samples

    def _note_reading(self, now: float) -> None:
        self._stream.note_reading(now)
        self._refused, self._restart_seconds = "", _RESTART_SECONDS
        if self._unanswered:
            self._unanswered, self._next_poll = 0, self._poll_after_answer
            self._next_command = now
            self.period = min(max(self._next_poll - now, 0.0), _LONGEST_SLEEP)

    def _check(self) -> None:
        settings = self._settings
        unanswered = self._unanswered > _MISSES
        if self._stream.is_garbled or (unanswered and self._stream.has_unread):
            raise self._garbled()
        if unanswered:
            raise NoReadingError(
                f"{settings.port} does not answer {excerpt(settings.poll or '')}. "
                f"Check the instrument's power and wiring, and poll and baud in [{self._table}]."
            )

    def _garbled(self) -> GarbledError:
        port, line = self._settings.port, self._refused
        if line and line.isascii() and line.replace("\t", " ").isprintable():
            return GarbledError(
                f"{port} sends {excerpt(line)}, which {self._parser.problem(line)}. "
                f"Check columns and separator in [{self._table}]."
            )
        return BaudError(
            f"{port} sends bytes, but no lines of text at {self._settings.baud} baud, {self._framing}. "
            f"Check baud and parity in [{self._table}]."
        )


def _ended(command: str) -> bytes:
    return (command if command.endswith(("\r", "\n")) else f"{command}\r\n").encode()
