"""Instruments that send a stream of bytes: a GPS receiver, a compass or an echo sounder."""

import errno
import threading
from typing import NamedTuple, Protocol

from drivers.buses.hardware import Hardware, Port
from drivers.errors import DeviceError, GarbledError, serial_failure
from drivers.nmea.decoder import NmeaDecoder
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.readings import DEPTH, Depth, Reading, Sample

_SILENCE_SECONDS = 5.0
_PIECE_BYTES = 128


def write_in_pieces(port: Port, data: bytes) -> None:
    """So that a slow line sends each within the port's timeout."""
    for start in range(0, len(data), _PIECE_BYTES):
        port.write(data[start : start + _PIECE_BYTES])


class Decoder(Protocol):
    sentences: int  # how many it has understood

    def feed(self, data: bytes, now: float) -> list[Reading]: ...


class StreamDevice:
    """Returns the `wanted` kinds of reading. A loose wire raises no error, so a long silence is a failure too."""

    period = 0.0
    glitches = 0
    _port: Port

    def __init__(self, hardware: Hardware, wanted: tuple[type, ...], heading_depth: HeadingDepthDecoder) -> None:
        self._hardware = hardware
        self._wanted = wanted
        self._writing = threading.Lock()
        self._is_open = False
        self._heading_depth = heading_depth

    def open(self, now: float) -> None:
        self._decoded_at = now
        self._bytes_since = 0
        self._port, self._decoder = self._connect()
        self._is_open = True

    def read(self, now: float) -> list[Reading]:
        began = self._hardware.clock()
        data = self._port.read()
        now += self._hardware.clock() - began
        sentences = self._decoder.sentences
        readings = self._decoder.feed(data, now)
        self._bytes_since += len(data)
        if self._decoder.sentences > sentences:
            self._decoded_at, self._bytes_since = now, 0
        elif now - self._decoded_at > _SILENCE_SECONDS:
            error = self._silence()
            self._decoded_at, self._bytes_since = now, 0  # a garbled port stays open
            raise error
        return [reading for reading in readings if self._is_wanted(reading)]

    def write(self, data: bytes) -> None:
        """For any thread. The data goes out in one run, and reading does not wait for it."""
        with self._writing:
            if not self._is_open:
                raise OSError(errno.EBADF, "it is not open")
            write_in_pieces(self._port, data)

    def close(self) -> None:
        with self._writing:
            was_open, self._is_open = self._is_open, False
            if was_open:
                self._port.close()

    def explain(self, error: OSError) -> DeviceError:
        raise NotImplementedError

    def _is_wanted(self, reading: Reading) -> bool:
        if isinstance(reading, Sample):  # MTW and XDR are taken from every port, and dropouts go with the depths
            return DEPTH not in reading.flags or Depth in self._wanted
        return isinstance(reading, self._wanted)

    def _connect(self) -> tuple[Port, Decoder]:
        raise NotImplementedError

    def _silence(self) -> DeviceError:
        raise NotImplementedError


class SerialConfig(NamedTuple):
    """A serial port and its speed, with the names of those two settings for use in error messages."""

    path: str
    baud: int
    path_name: str
    baud_name: str

    @classmethod
    def of(cls, section: str, path: str, baud: int) -> "SerialConfig":
        return cls(path, baud, f"{section}.port", f"{section}.baud")


class SerialDevice(StreamDevice):
    """NMEA on a serial port."""

    def __init__(
        self, config: SerialConfig, hardware: Hardware, wanted: tuple[type, ...], heading_depth: HeadingDepthDecoder
    ) -> None:
        super().__init__(hardware, wanted, heading_depth)
        self._config = config

    def explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._config.path, self._config.path_name, error)

    def _connect(self) -> tuple[Port, Decoder]:
        return self._hardware.serial(self._config.path, self._config.baud), NmeaDecoder(self._heading_depth)

    def _silence(self) -> DeviceError:
        config = self._config
        if self._bytes_since:
            return GarbledError(
                f"{config.path} sends bytes, but no NMEA that Wherry can use at {config.baud} baud. "
                f"Check {config.baud_name}: 4800, 9600, 38400 and 115200 are usual."
            )
        return DeviceError(f"{config.path} is silent. Check the device's power, and that its TX goes to the Pi's RX.")
