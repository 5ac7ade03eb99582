"""The header and the rows of a table of soundings, a batch at a time: from text, a spreadsheet or a GIS file."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice, zip_longest
from typing import TextIO, TypeVar

from onboard.results.sounding_columns import DEPTH_UNITS, SoundingColumns
from planner.errors import MissionError
from planner.formats.columns import Header, words_of
from planner.formats.coordinates import parse_number
from planner.formats.gis import GisFeature
from planner.formats.source import quoted
from planner.formats.table_header import HEADER_SEARCH_ROWS

Cells = Sequence[str]
SoundingRows = tuple[SoundingColumns, Iterator[list[Cells]]]
_Item = TypeVar("_Item")

_DELIMITERS = ",;\t| "
_ROWS_AT_ONCE = 5000
_LONGEST_LINE = 100_000
_REMEDY = "Begin a table of soundings with a header such as lat,lon,depth_m."


def text_rows(text: TextIO) -> SoundingRows:
    raw = iter(lambda: text.readline(_LONGEST_LINE), "")
    lines = filter(None, (line.strip("\ufeff\x00\x1a\n ") for line in raw))
    top = list(islice(lines, HEADER_SEARCH_ROWS))
    if any("\x00" in line for line in top[:5]):
        raise MissionError("neither a log nor a table. Give soundings as CSV, a spreadsheet or a shapefile.")
    if top and top[0].startswith(("{", "<?xml", "<kml", "<gpx")):
        raise MissionError(
            "JSON or XML, and not a table. Give soundings as CSV, a spreadsheet, a shapefile or a GeoPackage, and a "
            "shoreline with --fence."
        )
    splits = {delimiter: [_split(line.removeprefix("# "), delimiter) for line in top] for delimiter in _DELIMITERS}
    # Of the delimiters that reveal a header, take the one that gives most rows as many cells as it has.
    found = {delimiter: header for delimiter, rows in splits.items() if (header := _find_header(rows))}
    if not found:
        raise _no_header(
            max(splits.values(), key=lambda rows: any(SoundingColumns(row).header.has_axes for row in rows))
        )
    delimiter = max(found, key=lambda each: _fit(found[each][0], splits[each][found[each][1] :]))
    columns, first = found[delimiter]
    return columns, (_parse(batch, delimiter) for batch in _batches(chain(top[first:], lines)))


def sheet_rows(sheets: Iterable[Iterator[Cells]]) -> SoundingRows:
    """Those of the first sheet that has soundings."""
    tops = []
    for rows in sheets:
        top = list(islice(rows, HEADER_SEARCH_ROWS))
        if found := _find_header(top):
            return found[0], _batches(chain(top[found[1] :], rows))
        tops += top
    raise _no_header(tops)


def feature_rows(features: Iterator[GisFeature]) -> SoundingRows:
    """The points of the first layer that has depths, in a field or else as Z."""

    def headings(feature: GisFeature) -> list[str]:
        has_z = any(array.shape[1] > 2 for part in feature.parts for array in part.arrays)
        return ["lat", "lon", *feature.attributes, *["z"] * has_z]

    def rows(feature: GisFeature) -> Iterator[Cells]:
        points = [point for part in feature.parts for array in part.arrays for point in array.tolist()]
        for lat, lon, *z in points or [["", ""]]:
            yield [str(lat), str(lon), *feature.attributes.values(), *map(str, z)]

    points = (feature for feature in features if all(part.kind == "point" for part in feature.parts))
    for _, group in groupby(points, key=lambda feature: feature.layer):
        first = next(group)
        columns = SoundingColumns(headings(first))
        if columns.depth is not None:
            columns.header = Header(["lat", "lon"])  # the geometry outranks any fields of latitude and longitude
            return columns, _batches(chain.from_iterable(map(rows, chain([first], group))))  # noqa: B031
    raise MissionError('no points with a depth. Name its field "depth_m", or give a shoreline with --fence.')


def _batches(items: Iterator[_Item]) -> Iterator[list[_Item]]:
    return iter(lambda: list(islice(items, _ROWS_AT_ONCE)), [])


def _split(line: str, delimiter: str) -> Cells:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _parse(lines: list[str], delimiter: str) -> list[Cells]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # a stray quotation mark must not swallow the rows below it
        return [_split(line, delimiter) for line in lines]


def _fit(columns: SoundingColumns, rows: Sequence[Cells]) -> tuple[bool, int]:
    return columns.header.has_axes, sum(len(row) == len(columns.cells) for row in rows)


def _find_header(rows: Sequence[Cells]) -> tuple[SoundingColumns, int] | None:
    """The columns, and the index of the first row below their headings. A title may name them too: the last holds."""
    found = None
    for index, row in enumerate(rows):
        if sum(parse_number(cell) is not None for cell in row[:50]) >= 2:
            if found:
                break
        elif (columns := SoundingColumns(row)).has_position and columns.depth is not None:
            found = columns, index + 1
        elif found and found[1] == index and _is_units(found[0], row):
            joined = SoundingColumns([*map(" ".join, zip_longest(found[0].cells, row, fillvalue=""))])
            found = (joined if joined.has_position and joined.depth is not None else found[0]), index + 1
    if found is None and rows and all(map(_is_projected_xyz, rows[:5])):
        return SoundingColumns(["x", "y", "z"]), 0
    return found


def _is_units(columns: SoundingColumns, row: Cells) -> bool:
    under_depth = "".join(words_of("".join(row[columns.depth :][:1])))
    return under_depth in DEPTH_UNITS and not re.search(r"\d\d\d", "".join(row))


def _is_projected_xyz(row: Cells) -> bool:
    """Degrees with no header could be in either order."""
    numbers = [parse_number(cell) for cell in row]
    return len(row) == 3 and None not in numbers and all(abs(number or 0) > 360 for number in numbers[:2])


def _no_header(rows: Sequence[Cells]) -> MissionError:
    for row in rows:
        if SoundingColumns(row).header.has_axes:
            return MissionError(f'no column of depths among {", ".join(map(quoted, row[:12]))}. Head one "depth_m".')
    begins = f" (it begins {quoted(','.join(rows[0][:20]))})" if rows else ""
    return MissionError(f"no columns of latitude, longitude and depth{begins}. {_REMEDY}")
