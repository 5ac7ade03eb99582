"""The coordinate systems of a table's rows, from its cells, its headings, its title and --crs."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from planner.errors import MissionError
from planner.formats.content import Content
from planner.formats.crs import CoordinateSystem, Pairs, locate
from planner.formats.crs_names import StatedSystem, split_zone, stated_by, stated_within
from planner.formats.quantities import is_nothing
from planner.formats.source import at, quoted
from planner.formats.table_layout import PositionColumns, TableLayout
from planner.formats.table_positions import Coordinates, Row
from planner.formats.utm_zones import zone_system
from planner.mission import ASK_FOR_CRS

_UNKNOWN = re.compile(r"unkwn|unkn?|unknown|other|undetermined|unspecified|n[rd]|not? ?\w+|\?+", re.IGNORECASE)
# In much of Europe "Datum" heads dates, and anywhere it may head the datum of heights.
_DATE = re.compile(
    r"\d{1,4}[./ -]+\d{1,2}(?:\D.*)?|\d{1,2}\W*[^\W\d]{3,}.*"
    r"|(?:jan|feb|m[aä]|apr|ju[nl]|aug|sep|o[ck]t|nov|de[cz]).*\d",
    re.IGNORECASE,
)
_VERTICAL = re.compile(
    r"(?:navd|ngvd|igld|cgvd|dhhn|evrf|nn|rh|egm)\W*\d*"
    r"|m?[ls]?lw|mh?hw|l?msl|m?asl|lat|odn?|m?aod|ahd|nap|nhn|cd|lwd|chart datum",
    re.IGNORECASE,
)
_YEARS = {"27": "NAD27", "1927": "NAD27", "83": "NAD83", "84": "WGS84"}
_FEET, _METRES = (
    re.compile(r"(?i)(?<![a-z])(?:us)?(?:ft|feet)(?:us)?(?![a-z])"),
    re.compile(r"(?i)[(\[_ ]m(?:et(?:re|er)s)?[)\]]?$"),
)


class RowSystem(NamedTuple):
    """All that a row says of its coordinates' system. Rows that say the same are converted together."""

    projected: bool
    headings: tuple[str, ...]  # of its northing or latitude, and then its easting or longitude
    cells: tuple[str, ...]  # that name a datum or a system
    zone: str = ""
    hemisphere: str = ""
    zone_is_utm: bool = False  # the heading says so; a plain "Zone" may be any kind


def system_of(row: Row, layout: TableLayout, columns: PositionColumns, coordinates: Coordinates) -> RowSystem:
    header = columns.header
    axes = (header.latitude, header.longitude) if header.has_axes else ()
    headings = tuple(
        header.cells[column] for column in [axis.degrees for axis in axes if axis] or header.position_columns
    )
    projected = coordinates.beyond_degrees or (any(axis and axis.projected for axis in axes) and any(coordinates[:2]))
    named = (
        _system_named(layout.cells[column], row.cell(column), projected)
        for column in columns.systems
        if column not in layout.doubtful_systems or _names_a_system(row.cell(column))
    )
    cells = tuple(filter(None, (coordinates.system, *named)))
    if not projected or layout.zone is None:
        return RowSystem(projected, headings, cells, "", row.cell(layout.hemisphere) if projected else "")
    is_utm = len(layout.cells[layout.zone].strip()) != len("zone") or "utm" in "".join(headings + cells).casefold()
    in_australia = "mga" in "".join((*headings, layout.cells[layout.zone])).casefold()
    hemisphere = "south" if in_australia else row.cell(layout.hemisphere)
    return RowSystem(True, headings, cells, row.cell(layout.zone), hemisphere, is_utm or in_australia)


class TableSystems:
    def __init__(self, notes: Sequence[str], content: Content) -> None:
        """`notes` are the table's title and footnotes."""
        self._content = content
        self._noted = stated_within(" ; ".join(note for note in notes if any(stated_within(note))))

    def to_wgs84(self, row_system: RowSystem, xy: Pairs, places: Sequence[str]) -> Pairs:
        """Latitudes and longitudes of the rows at `places`."""
        with at(places[0]):
            stated = self._stated(row_system, places)
            if row_system.projected:
                system = self._projection(row_system, stated, xy)
        if row_system.projected:
            return self._unproject(system, row_system, xy, places)
        if (datum := _first(stated, projected=False)) is None:
            return locate(xy, None, self._content.crs, self._content.warn)
        return self._shift(CoordinateSystem(datum), xy, places)

    def _stated(self, row_system: RowSystem, places: Sequence[str]) -> list[StatedSystem]:
        """The most particular first: the coordinates' own headings, the row's cells, and the title."""
        stated = [stated_within(re.sub(r"(?i)^(?:lat|long?)_?27$", "NAD27", each)) for each in row_system.headings]
        for cell in row_system.cells:
            if not _UNKNOWN.fullmatch(cell):
                stated.append(stated_by(cell))
            elif not any(each.systems for each in stated):
                remark = f"the datum is {quoted(cell)}, so WGS84 is assumed. On an old one, it may be 100 m off."
                for place in places:
                    self._content.warn(remark, place)
        noted = self._noted
        if sum(each.is_projected == row_system.projected for each in noted.systems) > 1:
            if not any(each.systems for each in stated):
                names = " and ".join(each.name for each in noted.systems)
                self._content.warn(f'its notes name {names}, so neither is applied. Add a column "datum".')
            noted = StatedSystem((), noted.zone)
        return [*stated, noted]

    def _projection(self, row_system: RowSystem, stated: list[StatedSystem], xy: Pairs) -> CoordinateSystem:
        if projected := _first(stated, projected=True):
            return CoordinateSystem(projected)
        given = self._content.crs if self._content.crs and self._content.crs.is_projected else None
        datum, zone = _first(stated, projected=False), split_zone(row_system.zone)
        if zone and not zone[1] and not row_system.zone_is_utm:
            if given:
                zone = None
            else:
                self._content.warn('the column "zone" is taken to hold UTM zones. If it does not, give --crs.')
        zone = zone or next((split_zone(each.zone) for each in stated if each.zone), None)
        if zone is None and given and datum and given.crs.utm_zone and not _is_on(given, datum):
            zone = int(given.crs.utm_zone[:-1]), ""  # the row's own datum outranks that of --crs
        if zone:
            return zone_system(zone, row_system.hemisphere, datum, given, xy, self._content.warn)
        if given is None:
            x, y = xy[0]
            fault = (
                f"{quoted(row_system.zone)} is not a UTM zone. " if row_system.zone and row_system.zone_is_utm else ""
            )
            raise MissionError(f"{x:.10g}, {y:.10g} are projected coordinates, in metres or feet. {fault}{ASK_FOR_CRS}")
        if datum and not _is_on(given, datum):
            self._content.warn(f"it names the datum {datum.name}, but is read as --crs says, in {given.name}.")
        return given

    def _unproject(self, system: CoordinateSystem, row_system: RowSystem, xy: Pairs, places: Sequence[str]) -> Pairs:
        heading, in_feet = row_system.headings[-1], abs(system.metres_per_unit - 0.3048) < 0.001
        if (_METRES if in_feet else _FEET).search(heading):
            raise MissionError(
                f"column {quoted(heading)} is not in the unit of {system.name}. "
                f"Give --crs the code of that system in {'metres' if in_feet else 'feet'}."
            )
        if zone := system.crs.utm_zone:  # German agencies put the zone before the easting: 32 500 000
            xy[xy[:, 0] // 1e6 == int(zone[:-1]), 0] %= 1e6
        fits, swapped = system.fits(xy), system.fits(xy[:, ::-1]).all()
        if swapped and not fits.any():
            self._content.warn(f"column {quoted(heading)} is read as the northing, as only that fits {system.name}.")
            xy = xy[:, ::-1]
        elif swapped and system.crs.axis_info[0].direction == "north" and not re.search("(?i)east|ost|rechts", heading):
            self._content.warn(f"column {quoted(heading)} is read as the easting. In {system.name}, x may be north.")
        with at(places[int(system.degrees_outside(xy).argmax())]):
            return system.to_wgs84(xy, self._content.warn)

    def _shift(self, system: CoordinateSystem, xy: Pairs, places: Sequence[str]) -> Pairs:
        """A few rows far from the datum's area have lost a sign, or are at 0, 0. They must not refuse the rest."""
        chosen, placed = system.fits(xy), (xy[:, 0] != 0) | (xy[:, 1] != 0)
        if not chosen.any():
            chosen = placed
        for index in np.flatnonzero(~chosen & placed).tolist():
            self._content.warn(f"outside the area where {system.name} is used, so not shifted.", places[index])
        positions = xy[:, ::-1].copy()
        with at(places[0]):
            positions[chosen] = system.to_wgs84(xy[chosen], self._content.warn)
        return positions


@lru_cache(maxsize=256)
def _system_named(heading: str, cell: str, projected: bool) -> str:
    """The cell, if it is meant to name a horizontal datum or a system."""
    cell = _YEARS.get(cell.removesuffix(".0"), cell)
    if is_nothing(cell) or (not projected and heading.casefold().startswith("utm")):
        return ""
    if "datum" not in heading.casefold():
        return cell
    if not any(map(str.isalpha, cell)):  # a date or a height, unless it is the code of a geographic system
        return cell if re.fullmatch(r"4[1-7]\d\d(?:\.0)?", cell) else ""
    return "" if _DATE.fullmatch(cell[:100]) or _VERTICAL.fullmatch(cell[:100]) else cell


@lru_cache(maxsize=256)
def _names_a_system(cell: str) -> bool:
    return len(stated_within(cell).systems) == 1 or cell.upper() in ("UNKWN", "OTHER")


def _first(stated: Sequence[StatedSystem], *, projected: bool) -> CRS | None:
    return next((crs for each in stated for crs in each.systems if crs.is_projected == projected), None)


def _is_on(system: CoordinateSystem, datum: CRS) -> bool:
    return system.crs.geodetic_crs is not None and system.crs.geodetic_crs.name == datum.name
