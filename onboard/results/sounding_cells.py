"""A column of a table of soundings as numbers. A cell that cannot be read is NaN."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from onboard.results.bathymetry.soundings import FixType, Floats
from onboard.results.sounding_columns import DEPTH_UNITS
from planner.formats.coordinates import Axis, parse_angle, parse_number

_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)")
_THOUSANDS = re.compile(r"-?\d{1,3}([ ,.'’\xa0\u202f])\d{3}(?:\1\d{3}|(?!\1)[.,]\d+|\1\d{3}(?!\1)[.,]\d+)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ]+(\d\d?)(:.*)")
_DAY_FIRST = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})[T ]+(\d\d?)(:.*)")
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})[T ]+(\d\d?)(:.*)")  # the month or the day may be first
_EARLIEST, _LATEST = 3e8, 4e9  # seconds since 1970: a number outside these counts from something else
_FIX_NAMES = {
    FixType.FLOAT: "float",
    FixType.NONE: "no|invalid",
    FixType.DGPS: "dgps|dgnss|diff|sbas|waas|egnos",
    FixType.SINGLE: "single|autonomous|standalone|[23]d|gps",
    FixType.FIXED: "fix|rtk",
}


def _converted(cells: Sequence[str], parse: Callable[[str], float | None]) -> Floats:
    with suppress(ValueError):
        return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
    return np.array([_or_nan(parse, cell) for cell in cells], np.float64)


def _or_nan(parse: Callable[[str], float | None], cell: str) -> float:
    try:
        value = parse(cell)
    except (ValueError, OverflowError):
        return math.nan
    return math.nan if value is None else value


def read_numbers(cells: Sequence[str]) -> Floats:
    return _converted(cells, parse_number)


def read_depths(cells: Sequence[str], unit: float) -> Floats:
    """In metres. A cell may have a unit of its own."""

    def parse(cell: str) -> float | None:
        parts = _WITH_UNIT.fullmatch(cell.strip().lower()[:80])
        if parts and parts[2] in DEPTH_UNITS and (number := parse_number(parts[1])) is not None:
            return number * DEPTH_UNITS[parts[2]] / unit
        return parse_number(cell)

    return _converted(cells, parse) * unit


def read_angles(cells: Sequence[str], axis: Axis, hemisphere: str) -> Floats:
    """Degrees, or else eastings or northings. `hemisphere` is the letter that the heading gives."""

    def parse(cell: str) -> float | None:
        if thousands := _THOUSANDS.fullmatch(cell.strip()):
            return parse_number(cell.replace(thousands[1], ""))
        return parse_angle(cell, axis, hemisphere)

    degrees = _converted(cells, parse)
    if hemisphere in ("S", "W"):
        unlettered = np.array([not re.search("[NEne]", cell) for cell in cells], bool)
        degrees[unlettered] = -np.abs(degrees[unlettered])
    return degrees


def read_times(cells: Sequence[str]) -> Floats:
    """Seconds since 1970, from those, from milliseconds, or from a date and time. With no zone it is UTC."""
    seconds = _converted(cells, _parse_time)
    seconds[seconds > _LATEST] /= 1000
    return np.where((seconds > _EARLIEST) & (seconds < _LATEST), seconds, np.nan)


def _parse_time(cell: str) -> float | None:
    if ":" not in cell:
        return parse_number(cell)
    try:
        time = datetime.fromisoformat(cell)
    except ValueError:
        text = cell.strip().removesuffix(" UTC")
        if parts := _DAY_FIRST.fullmatch(text):
            day, month, year, hour, rest = parts.groups()
        elif parts := _YEAR_FIRST.fullmatch(text):
            year, month, day, hour, rest = parts.groups()
        elif (parts := _SLASHED.fullmatch(text)) and max(int(parts[1]), int(parts[2])) > 12:
            month, day = sorted(parts.group(1, 2), key=int)
            year, hour, rest = parts.group(3, 4, 5)
        else:
            return None
        time = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}")
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def read_fixes(cells: Sequence[str]) -> Floats:
    """A number as it stands, since its meaning depends on the others. A name is its FixType, negated."""

    def parse(cell: str) -> float | None:
        named = (-fix for fix, pattern in _FIX_NAMES.items() if re.search(pattern, cell.lower()))
        return next(named, parse_number(cell))

    codes = {cell: _or_nan(parse, cell) for cell in set(cells)}
    return np.array([codes[cell] for cell in cells], np.float64)
