"""A table with no header, whose values must show which column is which."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from planner.errors import MissionError
from planner.formats.content import Content
from planner.formats.coordinates import Axis, parse_angle, parse_number
from planner.formats.crs import Pairs
from planner.formats.crs_names import split_zone
from planner.formats.source import at
from planner.formats.table_layout import TableLayout
from planner.formats.table_positions import Row
from planner.mission import ASK_FOR_CRS

_MOST_COLUMNS = 30
_LEAST_GRID = 1e4  # in metres or feet; counts, depths and years are smaller
_MOST_SPREAD = 5.0  # degrees
_FRACTION = re.compile(r"""[.,°'"NSEW]""")
_PRECISE = re.compile(r"[.,]\d{3}|[°NSEW]")


class _ColumnPair(NamedTuple):
    first: int  # the other follows it
    values: Pairs
    cells: list[tuple[str, str]]

    @property
    def is_grid(self) -> bool:
        return bool((np.abs(self.values) >= _LEAST_GRID).all())


def guess_layout(rows: Sequence[Row], content: Content) -> TableLayout | None:
    """None if no two columns hold coordinates. It refuses two that could be either way round."""
    width = min(_MOST_COLUMNS, max((len(row.cells) for row in rows), default=0))
    pairs = [pair for column in range(width - 1) if (pair := _column_pair(rows, column))]
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if pair.is_grid or _is_precise_and_close(pair)]
    if len(pairs) != 1:
        return None
    (pair,) = pairs
    headings = [""] * max(len(row.cells) for row in rows)
    others = [column for column in range(width) if column - pair.first not in (0, 1)]
    zones = [column for column in others if pair.is_grid and all(_is_zone(row.cell(column)) for row in rows)]
    with at(rows[0].place):
        first, second = _grid_order(pair, bool(zones), content) if pair.is_grid else _degrees_order(pair, content)
    headings[pair.first : pair.first + 2] = first, second
    if zones:
        headings[zones[0]] = "UTM zone"
    if (name := _name_column(rows, [column for column in others if column not in zones[:1]], pair)) is not None:
        headings[name] = "name"
    read = ", ".join(f"column {number} as {heading}" for number, heading in enumerate(headings, start=1) if heading)
    content.warn(f"it has no header. Wherry reads {read}.")
    return TableLayout(headings)


def _column_pair(rows: Sequence[Row], column: int) -> _ColumnPair | None:
    cells = [(row.cell(column), row.cell(column + 1)) for row in rows]
    values = np.array([[_value(cell) for cell in both] for both in cells])
    sound = np.isfinite(values).all(axis=1)  # the few other rows get their own messages, when they are read
    if 3 * sound.sum() < 2 * len(rows):
        return None
    values, cells = values[sound], list(compress(cells, sound))
    pair = _ColumnPair(column, values, cells)
    fractional = all(any(_FRACTION.search(both[side]) for both in cells) for side in (0, 1))
    sizes = np.abs(values).max(axis=0)
    return pair if pair.is_grid or (fractional and sizes.min() <= 90 and sizes.max() <= 180) else None


def _value(cell: str) -> float:
    axis: Axis = "longitude" if _letter(cell) in ("E", "W") else "latitude"
    try:
        return parse_angle(cell, axis)
    except MissionError:
        return np.nan


def _letter(cell: str) -> str:
    return next((letter for letter in (cell[:1] + cell[-1:]).upper() if letter in "NSEW"), "")


def _is_zone(cell: str) -> bool:
    zone = split_zone(cell)
    return zone is not None and bool(zone[1]) and cell[0].isdigit()


def _is_precise_and_close(pair: _ColumnPair) -> bool:
    """Tells coordinates from a depth or a reading beside them."""
    precise = all(any(_PRECISE.search(both[side]) for both in pair.cells) for side in (0, 1))
    return precise and bool(np.ptp(pair.values, axis=0).max() < _MOST_SPREAD)


def _degrees_order(pair: _ColumnPair, content: Content) -> tuple[str, str]:
    letter = _letter(pair.cells[0][0])
    latitude_first, longitude_first = (np.abs(pair.values).max(axis=0) <= 90).tolist()
    if letter:
        latitude_first, longitude_first = letter in "NS", letter in "EW"
    elif np.ptp(pair.values, axis=0).max() > _MOST_SPREAD:  # perhaps metres on a small site
        latitude_first = longitude_first = False
    elif latitude_first and longitude_first and content.crs:
        latitude_first, longitude_first = content.crs.covers(pair.values), content.crs.covers(pair.values[:, ::-1])
    if latitude_first == longitude_first:
        raise MissionError(
            f"no header, and the values ({', '.join(pair.cells[0])}) do not show which is the latitude. "
            "Begin the table with a header such as name,lat,lon."
        )
    return ("latitude", "longitude") if latitude_first else ("longitude", "latitude")


def _grid_order(pair: _ColumnPair, has_zone: bool, content: Content) -> tuple[str, str]:
    """Surveyors' files often have the northing first."""
    if has_zone:
        easting_first, northing_first = (pair.values.max(axis=0) < 1e6).tolist()
    elif content.crs and content.crs.is_projected:
        easting_first, northing_first = (bool(content.crs.fits(xy).all()) for xy in (pair.values, pair.values[:, ::-1]))
        if easting_first and northing_first:
            outside = [content.crs.degrees_outside(xy).max() for xy in (pair.values, pair.values[:, ::-1])]
            easting_first, northing_first = not outside[0], not outside[1]
    else:
        raise MissionError(f"no header, and {', '.join(pair.cells[0])} look like projected coordinates. {ASK_FOR_CRS}")
    if easting_first == northing_first:
        raise MissionError(
            f"no header, and the values ({', '.join(pair.cells[0])}) fit the coordinate system "
            f"{'either' if easting_first else 'neither'} way round. Begin the table with a header such as "
            "name,easting,northing."
        )
    return ("easting", "northing") if easting_first else ("northing", "easting")


def _name_column(rows: Sequence[Row], columns: list[int], pair: _ColumnPair) -> int | None:
    """The first that tells the rows apart, and holds words or comes before the coordinates."""
    for column in columns:
        cells = [row.cell(column) for row in rows]
        words = any(cell and parse_number(cell) is None for cell in cells)
        if (words or (column < pair.first and all(map(str.isdigit, cells)))) and (
            len(set(cells)) > 1 or len(rows) == 1
        ):
            return column
    return None
