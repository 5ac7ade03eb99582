"""NMEA sentences as instruments send them. Arguments are in SI units and radians, positions in degrees."""

import math
import time
from functools import reduce
from operator import xor

_KNOT = 1852 / 3600
_MODE_AND_QUALITY = {"single": ("A", 1), "dgps": ("D", 2), "float": ("F", 5), "fixed": ("R", 4)}


def sentence(body: str) -> bytes:
    """Adds the `$`, the checksum and the line end."""
    data = body.encode()
    return b"$%b*%02X\r\n" % (data, reduce(xor, data, 0))


def epoch(
    utc: float,
    lat: float,
    lon: float,
    speed: float | None = None,
    course: float | None = None,
    *,
    satellites: int = 12,
    hdop: float = 0.8,
    accuracy: float | None = None,
    fix_type: str = "single",
    altitude: float = 5.0,
    separation: float | None = 0.0,
    vertical_accuracy: float | None = None,
    correction_age: float | None = None,
) -> bytes:
    """RMC and GGA of one fix, and GST if it has an accuracy. An RTK fix has the digits of u-blox's high precision.

    `separation` is the height of the geoid above the ellipsoid, so the ellipsoid height is `altitude` plus that.
    """
    mode, quality = _MODE_AND_QUALITY[fix_type]
    decimals, height_decimals = (7, 3) if fix_type in ("float", "fixed") else (6, 1)
    clock, date = _clock_and_date(utc)
    position = f"{_coordinate(lat, 2, decimals, 'NS')},{_coordinate((lon + 180) % 360 - 180, 3, decimals, 'EW')}"
    velocity = f"{'' if speed is None else f'{speed / _KNOT:.3f}'},{'' if course is None else _degrees(course)}"
    heights = f"{altitude:.{height_decimals}f},M,{'' if separation is None else f'{separation:.{height_decimals}f}'},M"
    corrections = "," if correction_age is None else f"{correction_age:.1f},0000"
    data = sentence(f"GNRMC,{clock},A,{position},{velocity},{date},,,{mode},V")
    data += sentence(f"GNGGA,{clock},{position},{quality},{satellites:02d},{hdop:.2f},{heights},{corrections}")
    if accuracy is not None:
        data += sentence(f"GNGST,{clock},1.0,,,,{accuracy:.3f},{accuracy:.3f},{vertical_accuracy or 2 * accuracy:.3f}")
    return data


def no_fix(utc: float, satellites: int = 3) -> bytes:
    clock, date = _clock_and_date(utc)
    rmc = sentence(f"GNRMC,{clock},V,,,,,,,{date},,,N,V")
    return rmc + sentence(f"GNGGA,{clock},,,,,0,{satellites:02d},99.99,,,,,,")


def heading(angle: float, *, magnetic: bool = False) -> bytes:
    return sentence(f"HCHDG,{_degrees(angle)},,,," if magnetic else f"HEHDT,{_degrees(angle)},T")


def turn_rate(rate: float) -> bytes:
    return sentence(f"HEROT,{math.degrees(rate) * 60:.1f},A")


def depth(metres: float) -> bytes:
    return sentence(f"SDDPT,{metres:.2f},0.0,")


def _clock_and_date(utc: float) -> tuple[str, str]:
    seconds, hundredths = divmod(round(utc * 100), 100)
    clock, date = time.strftime("%H%M%S %d%m%y", time.gmtime(seconds)).split()
    return f"{clock}.{hundredths:02d}", date


def _coordinate(degrees: float, digits: int, decimals: int, sides: str) -> str:
    steps = 10**decimals  # in a minute of arc
    whole, rest = divmod(round(abs(degrees) * (60 * steps)), 60 * steps)
    return f"{whole:0{digits}d}{rest / steps:0{decimals + 3}.{decimals}f},{sides[degrees < 0]}"


def _degrees(angle: float) -> str:
    return f"{round(math.degrees(angle), 2) % 360:.2f}"
