"""Rows of cells to waypoints, whether they come from a text file or a spreadsheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats.action_columns import action_heading, holds_labels
from planner.formats.actions import note_actions
from planner.formats.columns import UNITS, AxisColumns, Header, words_of
from planner.formats.content import Content, is_home
from planner.formats.coordinates import LETTERS, Axis, parse_angle, parse_number, parse_position
from planner.formats.quantities import parse_quantity
from planner.formats.source import at, quoted
from planner.formats.text import from_csv_text
from planner.frame import distance
from planner.mission import LatLon

HEADER_SEARCH_ROWS = 100
_WIDEST_HEADER = 500
# Metres of extent: above the first, x and y may not be degrees; above the second, they are not.
_WIDE_IN_DEGREES, _WIDEST_IN_DEGREES = 50e3, 1e6
_SUMMARIES = {"total", "totals", "sum", "mean", "average"}
_REMARK = re.compile(r"(?!north|south|east|west|point|multipoint|srid=)[^\W\d]{3}", re.IGNORECASE)
_UNIT = re.compile(r"(?:decimal|dec|dd|degrees?|deg|north|south|east|west|[nsew]){1,3}")
_SPLIT_DECIMALS = re.compile(r"-?\d{1,3} \d{3,} -?\d{1,3} \d{3,}")


class Row(NamedTuple):
    place: str
    cells: Sequence[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column].strip() if column is not None and column < len(self.cells) else ""


def find_header(rows: Iterable[Row]) -> tuple[int, Header] | None:
    """Looks past any title for the row that names the position columns. `rows` leaves out the empty ones."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    best: tuple[int, Header] | None = None
    for index, row in enumerate(top):
        header = Header(row.cells[:_WIDEST_HEADER])
        if not header.has_axes and header.pair is None:
            continue
        # A title may speak of latitude and longitude too, but it has no position under it.
        if any(_holds_position(header, below) for below in top[index + 1 : index + 2]):
            return index, header
        if header.has_axes or (best is None and any(_holds_position(header, below) for below in top[index + 1 :])):
            best = index, header
    return best


def no_header(rows: Iterable[Row]) -> MissionError:
    """Says what a table lacks."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    for row in top:
        header = Header(row.cells[:_WIDEST_HEADER])
        if bool(header.latitude) != bool(header.longitude) and len(row.cells) > 1:
            missing, heading = ("longitude", "lon") if header.latitude else ("latitude", "lat")
            headings = ", ".join(quoted(cell) for cell in row.cells[:12])
            return MissionError(f'no {missing} column among {headings} ({row.place}). Head one "{heading}".')
    begins = f" ({top[0].place} is {quoted(','.join(top[0].cells[:20]))})" if top else ""
    return MissionError(f"no latitude and longitude columns{begins}. Begin a table with a header such as name,lat,lon.")


def read_rows(header: Header, rows: Iterable[Row], content: Content) -> None:
    """Reads the rows below the header."""
    header, rows = _with_units(header, iter(rows))
    content.ordered = header.order is not None
    top = list(islice(rows, 1000))
    rows = chain(top, rows)
    if (
        header.name is not None
        and action_heading(header.cells[header.name])
        and not holds_labels([row.cell(header.name) for row in top])
    ):
        header.name = None
    actions = [column for column, title in enumerate(header.cells) if action_heading(title)]
    settings = _setting_columns(header)
    signed = False
    signs: set[tuple[int, bool]] = set()
    for row in _in_route_order(header, rows):
        with at(row.place):
            name = from_csv_text(row.cell(header.name))
            if name.casefold() in _SUMMARIES and not row.cell(header.order):
                content.warn("a summary of the rows above, so left out.", f"{row.place} ({quoted(name)})")
                continue
            position = _position(header, row)
            if position is None and header.is_repeated_in(row.cells):
                if row.cells[:_WIDEST_HEADER] != header.cells:
                    header = Header(row.cells[:_WIDEST_HEADER])
                    settings = _setting_columns(header)
                continue
            if position is None:
                content.warn("no position, so left out.", f"{row.place} ({quoted(name)})" if name else row.place)
                continue
            _check_signs(header, row, signs)
            values = {key: parse_quantity(key, row.cell(column), unit) for key, (column, unit) in settings.items()}
            content.add_point(name, position, **values)
            if not is_home(name):
                note_actions(content, row.place, ((header.cells[column], row.cell(column)) for column in actions))
            signed = signed or min(position) < 0
    _check_columns(header, content, signed)


def _with_units(header: Header, rows: Iterator[Row]) -> tuple[Header, Iterator[Row]]:
    """A row of units under the headings, such as "°W" or "deg" and "min", is part of them."""
    first = list(islice(rows, 1))
    if first and header.latitude and header.longitude:
        units = (first[0].cell(axis.degrees) for axis in (header.latitude, header.longitude))
        if all(_UNIT.fullmatch("".join(words_of(unit))) for unit in units):
            cells = islice(zip_longest(header.cells, first[0].cells, fillvalue=""), _WIDEST_HEADER)
            named = header.name, header.order
            joined = Header([top if column in named else f"{top} {unit}" for column, (top, unit) in enumerate(cells)])
            if joined.has_axes:
                return joined, rows
    return header, chain(first, rows)


def _setting_columns(header: Header) -> dict[str, tuple[int, float]]:
    return {setting: found for setting in UNITS if (found := header.setting(setting))}


def _check_signs(header: Header, row: Row, signs: set[tuple[int, bool]]) -> None:
    """Under a heading of west, 70 and -70 both mean west. A column with both signs is ambiguous, and is refused."""
    for axis in header.latitude, header.longitude:
        if axis and axis.hemisphere in ("S", "W") and (number := parse_number(row.cell(axis.degrees))):
            signs.add((axis.degrees, number < 0))
            if (axis.degrees, number > 0) in signs:
                raise MissionError(
                    f"column {quoted(header.cells[axis.degrees])} names a hemisphere, but has numbers of both signs. "
                    "Take the letter out of its heading, and make south and west negative."
                )


def _in_route_order(header: Header, rows: Iterable[Row]) -> Iterator[Row]:
    def rank(row: Row) -> float:
        number = parse_number(row.cell(header.order))
        if number is None and _holds_position(header, row):
            with at(row.place):
                raise MissionError("its place in the route is not a number. Give it one, or remove that column.")
        return number or 0.0

    return iter(rows if header.order is None else sorted(rows, key=rank))


def _holds_position(header: Header, row: Row) -> bool:
    try:
        return _position(header, row) is not None
    except MissionError:
        return False


def _position(header: Header, row: Row) -> LatLon | None:
    if not (header.has_axes and header.latitude and header.longitude):
        text = row.cell(header.pair)
        return None if _is_words(text) else parse_position(text, longitude_first=header.longitude_first)

    if _is_words(row.cell(header.latitude.degrees)) and _is_words(row.cell(header.longitude.degrees)):
        return None
    after = max(header.latitude.degrees, header.longitude.degrees) + 1
    if any(map(str.strip, row.cells[len(header.cells) :])) and parse_number(row.cell(after)) is not None:
        raise MissionError(
            f"{len(row.cells)} values under {len(header.cells)} headings. Name every column, and put quotation marks "
            "round any name or decimal that has a comma in it."
        )
    first = min(header.latitude.degrees, header.longitude.degrees)
    four = row.cells[first : first + 4]
    if after == first + 2 and _SPLIT_DECIMALS.fullmatch(" ".join(four)):
        raise MissionError(
            f"{quoted(','.join(four))} looks like two decimals split at their commas. "
            "Write them with decimal points, or put quotation marks round each."
        )
    return _angle(header, row, header.latitude, "latitude"), _angle(header, row, header.longitude, "longitude")


def _is_words(cell: str) -> bool:
    """True of an empty cell, a remark or a unit. False of NaN, which is a faulty number and must not be skipped."""
    if cell.casefold().lstrip("+-") in ("nan", "inf", "infinity"):
        return False
    return bool(_REMARK.match(cell)) or not any(map(str.isdigit, cell))


def _angle(header: Header, row: Row, columns: AxisColumns, axis: Axis) -> float:
    text = row.cell(columns.degrees)
    if not text:
        raise MissionError(f"the {axis} is missing. Fill it in, or remove the row.")
    minutes, seconds = row.cell(columns.minutes), row.cell(columns.seconds)
    if minutes or seconds:
        # A sign or a letter may stand with the degrees; it applies to the whole angle.
        degrees = text.rstrip("NSEWnsew ")
        text = f"{degrees} {minutes or 0} {seconds} {text[len(degrees) :]}"
    return parse_angle(f"{text} {_letter(header, row, columns, axis)}".strip(), axis, columns.hemisphere)


def _letter(header: Header, row: Row, columns: AxisColumns, axis: Axis) -> str:
    """From its own column, or from one with no heading that follows the angle."""
    if columns.letter is not None:
        return row.cell(columns.letter)
    following = (columns.seconds or columns.minutes or columns.degrees) + 1
    letter = row.cell(following).upper()
    unheaded = not Row("", header.cells).cell(following)
    return letter if unheaded and len(letter) == 1 and letter in LETTERS[axis] else ""


def _check_columns(header: Header, content: Content, signed: bool) -> None:
    """Refuses a reading of the columns that the values make doubtful, and says which columns were passed over."""
    for setting, units in UNITS.items():
        for column in header.near_misses(setting):
            if action_heading(header.cells[column]):
                continue
            known = ", ".join(filter(None, units))
            content.warn(f'column {quoted(header.cells[column])} is not used. Head it "{setting}" and one of {known}.')
    if not (header.has_axes and header.latitude and header.longitude and content.waypoints):
        return
    axes = header.latitude, header.longitude
    for axis in axes:
        if axis.alternatives:
            alternatives = " or ".join(quoted(header.cells[column]) for column in axis.alternatives[:5])
            content.warn(f"positions are taken from column {quoted(header.cells[axis.degrees])}, not {alternatives}.")
    if not signed and all(axis.minutes is not None and axis.letter is None and not axis.hemisphere for axis in axes):
        raise MissionError(
            "degrees and minutes are in separate columns, with no sign or letter to say which hemisphere. "
            'Add the columns "NS" and "EW", or put the letter in the heading, as in "Lon deg W".'
        )
    if axes[0].projected:
        raise MissionError(
            f"column {quoted(header.cells[axes[0].degrees])} holds projected coordinates, in metres or feet. "
            "Export them as WGS84 latitude and longitude (EPSG:4326)."
        )
    if axes[0].plane:
        _check_plane(content)


def _check_plane(content: Content) -> None:
    """Metres on a small site are also valid degrees, but as degrees they lie far apart and have too few decimals."""
    positions = [point.position for point in content.waypoints] + ([content.home] if content.home else [])
    coarse = all(round(value, 2) == value for position in positions for value in position)
    if not coarse:
        positions = [position for position in positions if any(position)]  # 0, 0 is then no position
    spread = max(distance(positions[0], position) for position in positions)
    if spread <= _WIDE_IN_DEGREES:
        return
    remedy = 'Export them as WGS84 or, if they are degrees, head the columns "lon" and "lat".'
    if coarse or spread > _WIDEST_IN_DEGREES:
        raise MissionError(
            f"as degrees, x and y would spread over {spread / 1000:,.0f} km, so they look like metres or other "
            f"projected coordinates. {remedy}"
        )
    content.warn(f"x and y are taken as degrees, which spreads them over {spread / 1000:,.0f} km. {remedy}")
