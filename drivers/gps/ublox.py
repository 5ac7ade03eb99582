"""A u-blox receiver whose rate is set by UBX messages."""

import struct

from drivers.buses.hardware import Hardware
from drivers.buses.serial_stream import SerialConfig, SerialDevice
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.readings import Fix, NoFix, Reading

_CFG, _MSG, _RATE, _NMEA, _VALSET = 0x06, 0x01, 0x08, 0x17, 0x8A
_NMEA_CLASS = 0xF0
_RATE_KEY = 0x30210001
_IN_RAM = b"\x00\x01\x00\x00"
# A sentence's number for an M8, and the key of its rate on UART1 for an M9 or M10.
_GLL, _GSA, _GSV, _VTG = (0x01, 0x209100CA), (0x02, 0x209100C0), (0x03, 0x209100C5), (0x05, 0x209100B1)
_GST = (0x07, 0x209100D4)
_GST_ON_USB_KEY, _HIGH_PRECISION_KEY = 0x209100D6, 0x10930006
# An M8P's CFG-NMEA: version 4.1, the flags `consider` and `highPrec`, and the defaults for the rest.
_HIGH_PRECISION_NMEA = struct.pack("<4B7xB8x", 0, 0x41, 0, 0x0A, 1)
_EPOCH_BITS_WITH_GST = 2400
_PRECISE_EPOCH_BITS_WITH_GST = 2700
_REVIEW_SECONDS = 10.0


def setup_messages(rate_hz: int, baud: int, *, high_precision: bool = False) -> list[bytes]:
    """UBX messages that disable unused sentences, to free bandwidth, and then raise the rate.

    Each request is sent in the M8's form and in the M9 and M10's. A receiver rejects the one it does not know.
    Without `high_precision`, positions come in steps of 2 cm and heights in steps of 10 cm.
    """
    gst_period = int(rate_hz * _EPOCH_BITS_WITH_GST < baud)  # in epochs; 0 is never
    if high_precision:
        gst_period = 1 if rate_hz * _PRECISE_EPOCH_BITS_WITH_GST < baud else rate_hz
    messages = []
    for (number, key), period in {_GLL: 0, _GSA: 0, _GSV: 0, _VTG: 0, _GST: gst_period}.items():
        messages.append(_frame(_MSG, bytes([_NMEA_CLASS, number, period])))
        messages.append(_frame(_VALSET, _IN_RAM + struct.pack("<IB", key, period)))
    if high_precision:
        messages.append(_frame(_NMEA, _HIGH_PRECISION_NMEA))
        messages.append(_frame(_VALSET, _IN_RAM + struct.pack("<IB", _HIGH_PRECISION_KEY, 1)))
        messages.append(_frame(_VALSET, _IN_RAM + struct.pack("<IB", _GST_ON_USB_KEY, gst_period)))
    milliseconds = round(1000 / rate_hz)
    messages.append(_frame(_RATE, struct.pack("<3H", milliseconds, 1, 1)))
    messages.append(_frame(_VALSET, _IN_RAM + struct.pack("<IH", _RATE_KEY, milliseconds)))
    return messages


def checksum(body: bytes) -> bytes:
    first = second = 0
    for byte in body:
        first += byte
        second += first
    return bytes([first % 256, second % 256])


def _frame(message: int, payload: bytes) -> bytes:
    body = struct.pack("<BBH", _CFG, message, len(payload)) + payload
    return b"\xb5\x62" + body + checksum(body)


class UbloxDevice(SerialDevice):
    """The receiver forgets its set-up when its power dips, so it is sent again when the rate drops or GST stops."""

    def __init__(
        self,
        config: SerialConfig,
        rate_hz: int,
        hardware: Hardware,
        wanted: tuple[type, ...],
        heading_depth: HeadingDepthDecoder,
    ) -> None:
        super().__init__(config, hardware, wanted, heading_depth)
        self._rate_hz = rate_hz
        self._high_precision = self._setup_due = False
        self._fewest_epochs = 0.7 * rate_hz * _REVIEW_SECONDS

    def ask_for_high_precision(self) -> None:
        """For any thread."""
        if not self._high_precision:
            self._high_precision = self._setup_due = True

    def open(self, now: float) -> None:
        super().open(now)
        self._setup_due = True
        self._epochs, self._has_gst, self._reviewed_at = 0, False, now

    def read(self, now: float) -> list[Reading]:
        if now - self._reviewed_at >= _REVIEW_SECONDS:
            if self._epochs < self._fewest_epochs or (self._high_precision and not self._has_gst):
                self._setup_due = True
            self._epochs, self._has_gst, self._reviewed_at = 0, False, now
        if self._setup_due and not self._writing.locked():  # otherwise it goes out before the next corrections
            self.write(b"")
        readings = super().read(now)
        self._epochs += sum(isinstance(reading, Fix | NoFix) for reading in readings)
        self._has_gst |= any(isinstance(reading, Fix) and reading.accuracy is not None for reading in readings)
        return readings

    def write(self, data: bytes) -> None:
        if self._setup_due:
            self._setup_due = False
            data = (
                b"".join(setup_messages(self._rate_hz, self._config.baud, high_precision=self._high_precision)) + data
            )
        super().write(data)
