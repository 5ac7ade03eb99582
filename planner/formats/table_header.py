"""Finds a table's header among its first rows."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats.columns import Header, words_of
from planner.formats.content import Content
from planner.formats.coordinates import parse_number
from planner.formats.headerless import guess_layout
from planner.formats.source import quoted
from planner.formats.table_layout import WIDEST_HEADER, TableLayout
from planner.formats.table_positions import Row, coordinates_in

HEADER_SEARCH_ROWS = 100
RDB_FORMAT = re.compile(r"\d{1,3}[sdn]")  # in the row under the header of a USGS file: a column's width and type

_UNIT = re.compile(r"(?:decimal|dec|dd|degrees?|deg|north|south|east|west|[nsew]){1,3}|m|ft|metres|meters|feet")


class TableStart(NamedTuple):
    layout: TableLayout
    header_row: int
    skip: int  # how many rows come before the first of data
    titles: list[str]  # the text above the header


def find_header(rows: Iterable[Row]) -> TableStart | None:
    """Looks past any title for the row that names the position columns. `rows` leaves out the empty ones."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    best: tuple[int, TableLayout] | None = None
    for index, row in enumerate(top):
        layout = TableLayout(row.cells)
        if not layout.positions:
            continue
        # A title may speak of latitude and longitude too, but it has no position under it.
        if any(holds_position(layout, below) for below in top[index + 1 : index + 2]):
            return _start(top, index, layout)
        if layout.has_axes or (best is None and any(holds_position(layout, below) for below in top[index + 1 :])):
            best = index, layout
    return _start(top, *best) if best else None


def guess_header(rows: Iterable[Row], content: Content) -> TableStart | None:
    """For a table with none. Comments, and a title in one cell, may come first."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    skip = len(list(takewhile(_is_title, top)))
    layout = guess_layout(top[skip:], content)
    return TableStart(layout, skip, skip, _texts(top[:skip])) if layout else None


def no_header(rows: Iterable[Row]) -> MissionError:
    """Says what a table lacks."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    for row in top:
        header = Header(row.cells[:WIDEST_HEADER])
        if bool(header.latitude) != bool(header.longitude) and len(row.cells) > 1:
            missing, heading = ("longitude", "lon") if header.latitude else ("latitude", "lat")
            headings = ", ".join(quoted(cell) for cell in row.cells[:12])
            return MissionError(f'no {missing} column among {headings} ({row.place}). Head one "{heading}".')
        if header.matching("(?:monitoring)?locationidentifier|agencycd"):
            return MissionError(
                "it names its sites, but has no latitude and longitude. Download the site data too, and give that."
            )
    begins = f" ({top[0].place} is {quoted(','.join(top[0].cells[:20]))})" if top else ""
    return MissionError(f"no latitude and longitude columns{begins}. Begin a table with a header such as name,lat,lon.")


def holds_position(layout: TableLayout, row: Row) -> bool:
    try:
        return any(coordinates_in(row, columns) for columns in layout.positions)
    except MissionError:
        return False


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell.strip()]
    numbers = any(parse_number(cell) is not None for cell in filled)
    return row.cell(0).startswith("# ") or (not numbers and (len(filled) == 1 or row.cell(0).startswith("#")))


def _start(top: Sequence[Row], index: int, layout: TableLayout) -> TableStart:
    titles, below = _texts(top[:index]), top[index + 1] if index + 1 < len(top) else Row("", [])
    if index and layout.end is None and (joined := _with_ends(layout, top[index - 1])).end:
        layout = joined
    if all(RDB_FORMAT.fullmatch(below.cell(column)) for column in layout.positions[0].header.position_columns) and (
        2 * sum(bool(RDB_FORMAT.fullmatch(cell.strip())) for cell in below.cells) > len(below.cells)
    ):
        # Its comments describe columns, and name datums of other things.
        return TableStart(layout, index, index + 2, [])
    if with_units := _with_units(layout, below):
        return TableStart(with_units, index, index + 2, titles)
    return TableStart(layout, index, index + 1, titles)


def _with_ends(layout: TableLayout, above: Row) -> TableLayout:
    """Merged cells above the header, such as "Start" and "End", belong to each heading under them."""
    cells, group = [], ""
    for column, cell in enumerate(layout.cells):
        group = above.cell(column) or group
        cells.append(f"{group} {cell}" if len(group) < 20 and column not in layout.header.names else cell)
    return TableLayout(cells)


def _with_units(layout: TableLayout, below: Row) -> TableLayout | None:
    """A row of units under the headings, such as "°W" or "deg" and "min", is part of them."""
    header = layout.positions[0].header
    if not (header.latitude and header.longitude):
        return None
    units = (below.cell(axis.degrees) for axis in (header.latitude, header.longitude))
    if not all(_UNIT.fullmatch("".join(words_of(unit))) for unit in units):
        return None
    cells = islice(zip_longest(layout.cells, below.cells, fillvalue=""), WIDEST_HEADER)
    named = layout.header.name, layout.order
    joined = TableLayout([top if column in named else f"{top} {unit}" for column, (top, unit) in enumerate(cells)])
    return joined if joined.has_axes else None


def _texts(rows: Sequence[Row]) -> list[str]:
    return [" ".join(row.cells[:WIDEST_HEADER]) for row in rows]
