"""Positions from a running gpsd."""

import math
from datetime import datetime
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from drivers.buses.hardware import Hardware, Port
from drivers.buses.serial_stream import Decoder, StreamDevice
from drivers.errors import DeviceError, reason
from drivers.nmea.decoder import NmeaDecoder
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.nmea.sentences import posix_time
from drivers.readings import DGPS, RTK_FIXED, RTK_FLOAT, SINGLE, Fix, NoFix, Reading
from drivers.settings import GpsSettings

# Headings and depths are taken from the sentences that gpsd relays: where its reports put them varies by version.
_WATCH = b'?WATCH={"enable":true,"json":true,"nmea":true}\n'
_LONGEST_LINE = 65536
_NOT_FROM_SATELLITES = (5, 7, 8)  # dead reckoning, a position typed in, a simulator
_TYPE_OF_STATUS = {2: DGPS, 3: RTK_FIXED, 4: RTK_FLOAT}
_ACCURACY_SECONDS = 10.0


class _Tpv(Struct, tag_field="class", tag="TPV"):
    mode: int = 0
    status: int = 1
    time: Annotated[datetime, Meta(tz=True)] | None = None
    lat: Annotated[float, Meta(ge=-90, le=90)] | None = None
    lon: Annotated[float, Meta(ge=-180, le=180)] | None = None
    speed: Annotated[float, Meta(ge=0, le=515)] | None = None
    track: Annotated[float, Meta(ge=0, le=360)] | None = None
    altitude: float | None = msgspec.field(default=None, name="altMSL")
    ellipsoid_height: float | None = msgspec.field(default=None, name="altHAE")
    correction_age: float | None = msgspec.field(default=None, name="dgpsAge")


class _Satellite(Struct):
    used: bool = False


class _Sky(Struct, tag_field="class", tag="SKY"):
    hdop: Annotated[float, Meta(ge=0, le=100)] | None = None
    used: Annotated[int, Meta(ge=0, le=200)] | None = msgspec.field(default=None, name="uSat")
    satellites: list[_Satellite] = []


class _Gst(Struct, tag_field="class", tag="GST"):
    """The receiver's own standard deviations. TPV's `eph` is mostly gpsd's guess, and many times too large."""

    lat: Annotated[float, Meta(le=1e4)] = 0.0
    lon: Annotated[float, Meta(le=1e4)] = 0.0
    alt: float = 0.0


class GpsdDecoder:
    """Decodes gpsd's JSON. gpsd may report an epoch several times as its sentences come in; only the first is used."""

    def __init__(self, heading_depth: HeadingDepthDecoder) -> None:
        self.sentences = 0
        self._json: msgspec.json.Decoder[_Tpv | _Sky | _Gst] = msgspec.json.Decoder(_Tpv | _Sky | _Gst)
        self._nmea = NmeaDecoder(heading_depth)
        self._unfinished = b""
        self._emitted: object = None
        self._satellites: int | None = None
        self._hdop: float | None = None
        self._gst, self._gst_time = _Gst(), -math.inf
        self._fix_type: str | None = None  # of the last fix
        self._lacks_separation = False

    def feed(self, data: bytes, now: float) -> list[Reading]:
        *lines, self._unfinished = (self._unfinished[-_LONGEST_LINE:] + data).split(b"\n")
        readings: list[Reading] = []
        for line in lines:
            if line.startswith(b"{"):
                readings += self._report(line, now)
            else:
                readings += self._relayed(line, now)
        return readings

    def _relayed(self, line: bytes, now: float) -> list[Reading]:
        readings = self._nmea.feed(line, now)
        for fix in readings:
            if isinstance(fix, Fix) and fix.altitude is not None:
                # gpsd then fills in a separation from its own geoid, which need not be the receiver's.
                self._lacks_separation = fix.ellipsoid_height is None
        return [reading for reading in readings if not isinstance(reading, Fix | NoFix)]

    def _report(self, line: bytes, now: float) -> list[Reading]:
        try:
            report = self._json.decode(line)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return []
        self.sentences += 1
        if isinstance(report, _Tpv):
            return self._fix(report, now)
        if isinstance(report, _Sky):
            self._hdop = report.hdop or self._hdop
            if report.used is not None:
                self._satellites = report.used
            elif report.satellites:
                self._satellites = sum(satellite.used for satellite in report.satellites)
        elif report.lat > 0 and report.lon > 0:
            self._gst, self._gst_time = report, now
        return []

    def _fix(self, tpv: _Tpv, now: float) -> list[Reading]:
        if tpv.mode < 2 or tpv.status in _NOT_FROM_SATELLITES or tpv.lat == tpv.lon == 0:
            return [NoFix(self._satellites)]
        epoch = tpv.time or (tpv.lat, tpv.lon, int(now))
        if tpv.lat is None or tpv.lon is None or epoch == self._emitted:
            return []
        self._emitted = epoch
        fix_type = _TYPE_OF_STATUS.get(tpv.status, SINGLE)
        if self._fix_type not in (None, fix_type) or now - self._gst_time >= _ACCURACY_SECONDS:
            self._gst = _Gst()
        self._fix_type, gst, has_height = fix_type, self._gst, tpv.mode > 2
        fix = Fix(
            tpv.lat,
            tpv.lon,
            utc=None if tpv.time is None else posix_time(tpv.time),
            speed=tpv.speed,
            course=None if tpv.track is None else math.radians(tpv.track % 360),
            satellites=self._satellites,
            hdop=self._hdop,
            accuracy=math.hypot(gst.lat, gst.lon) / math.sqrt(2) or None,
            fix_type=fix_type,
            altitude=_within(tpv.altitude, -1e3, 1e4) if has_height else None,
            ellipsoid_height=_within(tpv.ellipsoid_height, -1e3, 1e4)
            if has_height and not self._lacks_separation
            else None,
            vertical_accuracy=_within(gst.alt, 1e-4, 1e4),
            correction_age=None if fix_type == SINGLE else _within(tpv.correction_age, 0, 1e4),
        )
        return [fix]


def _within(value: float | None, least: float, most: float) -> float | None:
    """A value out of range is unknown, and does not cost the position."""
    return value if value is not None and least <= value <= most else None


class GpsdDevice(StreamDevice):
    def __init__(
        self, settings: GpsSettings, hardware: Hardware, wanted: tuple[type, ...], heading_depth: HeadingDepthDecoder
    ) -> None:
        super().__init__(hardware, wanted, heading_depth)
        self._settings = settings
        self._name = f"gpsd at {settings.gpsd_host}:{settings.gpsd_port}"

    def open(self, now: float) -> None:
        super().open(now)
        self._port.write(_WATCH)

    def explain(self, error: OSError) -> DeviceError:
        return DeviceError(f"{self._name}: {reason(error)}. Start gpsd, or correct gps.gpsd_host and gps.gpsd_port.")

    def _connect(self) -> tuple[Port, Decoder]:
        return self._hardware.connect(self._settings.gpsd_host, self._settings.gpsd_port), GpsdDecoder(
            self._heading_depth
        )

    def _silence(self) -> DeviceError:
        return DeviceError(f"{self._name} hears no receiver. Check the receiver, and DEVICES in /etc/default/gpsd.")
