"""The position in a table's row, as it is written: degrees on any datum, or a northing and an easting."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats.columns import AxisColumns, Header
from planner.formats.coordinates import LETTERS, Axis, parse_angle, parse_number, parse_position
from planner.formats.source import quoted
from planner.formats.table_layout import PositionColumns

_REMARK = re.compile(r"(?!north|south|east|west|point|multipoint|srid=)[^\W\d]{3}", re.IGNORECASE)
_MISSING = re.compile(r"-9{3,}(?:\.[09]*)?")  # as data archives mark a missing value
_SPLIT_DECIMALS = re.compile(r"-?\d{1,3} \d{3,} -?\d{1,3} \d{3,}")
_WKT_POINT = re.compile(
    r"(?:SRID=(?P<code>\d+); ?)?(?:MULTI)?POINT ?Z?M? ?\(+ ?"
    r"(?P<x>-?\d+\.?\d*) (?P<y>-?\d+\.?\d*)(?: [^ (),]+){0,2} ?\)+",
    re.IGNORECASE | re.ASCII,
)
_GRID_PAIR = re.compile(
    r"(?:(?P<zone>\d\d? ?[C-X])[ ,;]+)?(?P<x>\d{5,8}(?:\.\d+)?) ?m?E?[ ,;/]+(?P<y>\d{5,8}(?:\.\d+)?) ?m?N?", re.ASCII
)
_GRID_UNIT = re.compile(r"^[EN] ?|(?<=\d) ?(?:m ?[EN]?|[EN])$")
_THOUSANDS = re.compile(
    r"(?P<whole>-?\d{1,3}(?P<mark>[,.'’ \xa0\u202f])\d{3}(?:(?P=mark)\d{3})?)(?:(?!(?P=mark))[.,](?P<decimals>\d+))?",
    re.ASCII,
)


class Row(NamedTuple):
    place: str
    cells: Sequence[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column].strip() if column is not None and column < len(self.cells) else ""


class Coordinates(NamedTuple):
    north: float
    east: float
    system: str = ""  # if the cell itself names one

    @property
    def beyond_degrees(self) -> bool:
        return 360 < max(abs(self.north), abs(self.east)) < math.inf


def coordinates_in(row: Row, columns: PositionColumns) -> Coordinates | None:
    """None if the cells are empty, or hold a remark."""
    return (_packed if columns.packed else _position)(columns.header, row)


def check_signs(header: Header, row: Row, signs: set[tuple[int, bool]]) -> None:
    """Under a heading of west, 70 and -70 both mean west. A column with both signs is ambiguous, and is refused."""
    for axis in header.latitude, header.longitude:
        if axis and axis.hemisphere in ("S", "W") and (number := parse_number(row.cell(axis.degrees))):
            signs.add((axis.degrees, number < 0))
            if (axis.degrees, number > 0) in signs:
                raise MissionError(
                    f"column {quoted(header.cells[axis.degrees])} names a hemisphere, but has numbers of both signs. "
                    "Take the letter out of its heading, and make south and west negative."
                )


def _position(header: Header, row: Row) -> Coordinates | None:
    if not (header.has_axes and header.latitude and header.longitude):
        text = row.cell(header.pair)
        return None if _is_words(text) else _pair(text, header.longitude_first)

    if _is_words(row.cell(header.latitude.degrees)) and _is_words(row.cell(header.longitude.degrees)):
        return None
    if _MISSING.fullmatch(row.cell(header.latitude.degrees)) and _MISSING.fullmatch(row.cell(header.longitude.degrees)):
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
    if header.latitude.plane:
        columns = header.latitude.degrees, header.longitude.degrees
        if grid := _grid_numbers(*map(row.cell, columns)):
            return Coordinates(*grid)
        _check_grid(header, row, columns)
    return Coordinates(
        _angle(header, row, header.latitude, "latitude"), _angle(header, row, header.longitude, "longitude")
    )


def _pair(text: str, longitude_first: bool) -> Coordinates:
    if point := _WKT_POINT.fullmatch(text[:200]):
        return Coordinates(float(point["y"]), float(point["x"]), f"EPSG:{point['code']}" if point["code"] else "")
    if grid := _GRID_PAIR.fullmatch(text[:200]):
        return Coordinates(float(grid["y"]), float(grid["x"]), f"UTM {grid['zone']}" if grid["zone"] else "")
    return Coordinates(*parse_position(text, longitude_first=longitude_first))


def _check_grid(header: Header, row: Row, columns: Sequence[int]) -> None:
    """Beside an easting or a northing, a faulty cell is not to be told how degrees are written."""
    numbers = [parse_number(row.cell(column)) for column in columns]
    if None in numbers and max(abs(number or 0) for number in numbers) > 360:
        column = columns[numbers.index(None)]
        cell, heading = quoted(row.cell(column)), quoted(header.cells[column])
        raise MissionError(f"{cell} under {heading} is not a number. Give one, or remove the row.")


def _grid_numbers(*cells: str) -> tuple[float, float] | None:
    """A northing and an easting, perhaps with their thousands marked or with a unit. None if they may be degrees."""
    texts = [_GRID_UNIT.sub("", cell[:80]) for cell in cells]
    numbers = [parse_number(text) for text in texts]
    grouped = [_THOUSANDS.fullmatch(text) for text in texts]
    # Alone, 363.500 has decimals. Beside 5.800.900 it has thousands.
    if any(grouped) and any(map(_is_beyond_degrees, numbers, grouped)):
        numbers = [_ungrouped(found) if found else number for number, found in zip(numbers, grouped, strict=True)]
    north, east = numbers
    return None if north is None or east is None or max(abs(north), abs(east)) <= 360 else (north, east)


def _is_beyond_degrees(number: float | None, grouped: re.Match[str] | None) -> bool:
    if number is not None:
        return abs(number) > 360
    return grouped is not None


def _ungrouped(found: re.Match[str]) -> float:
    return float(f"{found['whole'].replace(found['mark'], '')}.{found['decimals'] or 0}")


def _packed(header: Header, row: Row) -> Coordinates | None:
    """The USGS writes DDMMSS.ss and DDDMMSS.ss, with west positive."""
    cells = [row.cell(column) for column in header.position_columns]
    if all(map(_is_words, cells)):
        return None
    angles = []
    for cell in cells:
        number = parse_number(cell)
        if number is None or not 1e4 <= abs(number) < 1.81e6 or abs(number) % 100 > 60 or abs(number) % 1e4 >= 6000:
            raise MissionError(
                f"{quoted(cell)} is not degrees, minutes and seconds as DDMMSS. Check it, or remove the row."
            )
        degrees, rest = divmod(abs(number), 1e4)
        angles.append(math.copysign(degrees + rest // 100 / 60 + rest % 100 / 3600, number))
    return Coordinates(angles[0], -angles[1])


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
