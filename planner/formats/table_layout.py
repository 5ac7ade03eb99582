"""A table's header as a whole: its positions, the ends of its transects, and the columns that say more of each row."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from planner.formats.action_columns import action_heading
from planner.formats.columns import ORDER_COLUMN, UNITS, Header, words_of

WIDEST_HEADER = 500

# The latitude, longitude and datum of the Water Quality Portal and the USGS, the best first. A row may fill any.
_AGENCY_COLUMNS = (
    ("locationlatitudestandardized", "locationlongitudestandardized", "locationhorzcoordstandardizeddatum"),
    ("locationlatitude", "locationlongitude", "locationhorzcoordreferencesystemdatum"),
    ("latitudemeasure", "longitudemeasure", "horizontalcoordinatereferencesystemdatumname"),
    ("activitylocationlatitude(?:measure)?", "activitylocationlongitude(?:measure)?", "activitylocationhor.*datum.*"),
    ("declatva", "declong?va", "deccoorddatumcd"),
    ("latva", "longva", "coorddatumcd"),
)
_PACKED = "latva"
_SYSTEM = (
    "(?:(?:geodetic|horizontal|horiz|horz|hor|h|map|gps|geo|utm|xy|ll|latlong?|site|station|location|coord(?:inate)?s?)"
    "(?:reference|system){0,2}){0,2}datum(?:name|code|cd)?|(?:utm|xy)?(?:epsg|srid|crs|srs|wkid)(?:code|id|name)?"
    "|(?:coord(?:inate)?|spatial)?(?:ref|reference)(?:sys|system)|coord(?:inate)?(?:sys|system)|spatialreference"
    "|(?:map)?projection|ko+rdinat(?:en)?system|測地系"
)
# Other headings that may name a system. Their cells count only if they do. An "original" datum is no longer in force.
_MAYBE_SYSTEM = (
    "(?!.*(?:orig|source|vert|alt|elev)).*(?:datum|dtm|srs|crs|epsg|referencesystem|coord.*sys|projection).*"
)
_ZONE = "(?:utm|mga|grid)(?:zone|z|zn|sone)(?:no|num|number)?|zon[ea]utm|utm|huso|fuseau"
_DATE = (
    "(?!.*(?:update|validate|candidate)).*date(?:time)?(?:utc|local)?|date.*|(?!.*(?:hor|vert|alt|coord|geod)).*datum|(?:sample|sampling|survey|visit)?"
    "(?:year|yr|month|day|dt)|sampled(?:on)?|visit(?:no|id|number)?|jahr|fecha|timestamp|日期"
)
_SEQUENCE = "(?:visit|route|sail|stop)?(?:order|seq|sequence)|leg|stop|step"
# The marks of a transect's two ends, in a heading: words, or else digits or letters.
_END_MARKS = (
    ("start(?:ing)?|begin(?:ning)?|beg|from|anfang", "end(?:ing|e)?|stop|finish|to"),
    ("sol|ini(?:cio|cial|tial)?|debut", "eol|fin(?:al)?"),
    ("left", "right"),
    ("1", "2"),
    ("0", "1"),
    ("a", "b"),
)
_DOUBTFUL_MARKS = "left", "1", "0", "a"
_MAY_MARK_END = re.compile(r"end|stop|fin|eol|right|to|[12]|b\b", re.IGNORECASE)


class PositionColumns(NamedTuple):
    header: Header
    systems: tuple[int, ...]  # the columns that name their datum or coordinate system
    packed: bool = False  # as DDMMSS


class TableLayout:
    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells[:WIDEST_HEADER]
        self.header = Header(self.cells)
        self.end: PositionColumns | None = None  # of a transect, whose start is the row's position
        self.end_is_guessed = False  # its headings only number or letter the two positions
        self.positions = self._agency_positions() or self._transect_starts() or self._own_position()

    @property
    def has_axes(self) -> bool:
        return bool(self.positions) and self.positions[0].header.has_axes

    @cached_property
    def grid(self) -> PositionColumns | None:
        """Eastings and northings beside the degrees, for the rows that have no degrees."""
        taken = [column for each in self.positions for column in each.header.position_columns]
        other = Header(self.cells, ["" if column in taken else cell for column, cell in enumerate(self.cells)])
        is_grid = other.has_axes and other.latitude and other.latitude.plane and self.end is None
        return PositionColumns(other, self._systems) if is_grid else None

    @cached_property
    def order(self) -> int | None:
        return self.header.first("".join(words_of(ORDER_COLUMN)))

    @cached_property
    def zone(self) -> int | None:
        return next(iter(self.header.matching(_ZONE) or self.header.matching("[zs]one")), None)

    @cached_property
    def hemisphere(self) -> int | None:
        return self.header.first("(?:utm|zone)?(?:hem|hemi|hemisphere|n(?:or)?s|(?:lat|latitude)?band|letter)")

    @cached_property
    def dates(self) -> list[int]:
        return self.header.matching(_DATE)

    @cached_property
    def parts(self) -> list[int]:
        """In an outline, the column that tells its rings apart, if it has one."""
        return self.header.matching("(?:ring|part|piece|polygon|poly|shape|island|group|segment)(?:id|no|name|index)?")[
            :1
        ]

    @cached_property
    def actions(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if action_heading(cell)]

    @cached_property
    def settings(self) -> dict[str, tuple[int, float]]:
        return {setting: found for setting in UNITS if (found := self.header.setting(setting))}

    @cached_property
    def numbers_its_rows(self) -> bool:
        return bool(self.header.matching(_SEQUENCE))

    @cached_property
    def has_records(self) -> bool:
        """Whether it holds more than a route does, such as dates, results or bottles."""
        positions = [*self.positions, *([self.end] if self.end else [])]
        known = {self.header.name, self.zone, self.hemisphere, *(column for column, _ in self.settings.values())}
        known.update(column for each in positions for column in (*each.header.position_columns, *each.systems))
        return bool(self.dates) or any(cell.strip() for column, cell in enumerate(self.cells) if column not in known)

    @cached_property
    def doubtful_systems(self) -> tuple[int, ...]:
        if self.header.matching(_SYSTEM) or self._agency_patterns:
            return ()
        return tuple(self.header.matching(_MAYBE_SYSTEM))

    @cached_property
    def _agency_patterns(self) -> list[tuple[str, str, str]]:
        if not self.header.matching("(?:activity)?location.*lat.*|latitudemeasure|.*latva"):
            return []
        return [patterns for patterns in _AGENCY_COLUMNS if all(map(self.header.matching, patterns[:2]))]

    @cached_property
    def _systems(self) -> tuple[int, ...]:
        return tuple(self.header.matching(_SYSTEM)) or self.doubtful_systems

    def _own_position(self) -> list[PositionColumns]:
        return [PositionColumns(self.header, self._systems)] if self.header.position_columns else []

    def _agency_positions(self) -> list[PositionColumns]:
        found = []
        for patterns in self._agency_patterns:
            latitude, longitude, datum = map(self.header.first, patterns)
            read_as = [{latitude: "lat", longitude: "lon"}.get(column, "") for column in range(len(self.cells))]
            # The USGS's coord_datum_cd is of its packed positions only.
            others = () if "va" in patterns[0] else self._systems
            systems = others if datum is None else (datum,)
            found.append(PositionColumns(Header(self.cells, read_as), systems, patterns[0] == _PACKED))
        return found

    def _transect_starts(self) -> list[PositionColumns]:
        for start_mark, end_mark in _END_MARKS if any(map(_MAY_MARK_END.search, self.cells)) else ():
            ends = [_without(end_mark, cell) for cell in self.cells]
            if not any(ends) or not (end := Header(self.cells, ends)).position_columns:
                continue
            starts = [_without(start_mark, cell) for cell in self.cells]
            unmarked = ["" if any(marks) else cell for cell, *marks in zip(self.cells, starts, ends, strict=True)]
            start, other, guessed = (
                Header(self.cells, starts),
                Header(self.cells, unmarked),
                start_mark in _DOUBTFUL_MARKS,
            )
            # Beside a plain position, "From" and "To" are times or depths, and x1 and x2 are the corners of a plot.
            if (guessed or not end.has_axes) and (other.position_columns or self._has_third_position()):
                continue
            start = start if start.position_columns else other  # lat, lon, end_lat, end_lon
            apart = set(start.position_columns).isdisjoint(end.position_columns)
            if start.position_columns and apart and start.has_axes == end.has_axes:
                self.end, self.end_is_guessed = PositionColumns(end, self._systems), guessed
                return [PositionColumns(start, self._systems)]
        return []

    def _has_third_position(self) -> bool:
        return Header(self.cells, [_without("3", cell) for cell in self.cells]).has_axes


def _without(mark: str, heading: str) -> str:
    """The heading less this mark, as a word or run on at either end. Empty if it has no such mark."""
    words = words_of(heading)
    if len(kept := [word for word in words if not re.fullmatch(mark, word)]) < len(words):
        return " ".join(kept) or "position" * (len(mark) > 1)
    if mark.isalpha() and len(mark) == 1:
        return ""
    found = re.fullmatch(rf"(?:{mark})(\D.*)|(.*\D)(?:{mark})", " ".join(words))
    return (found[1] or found[2]) if found else ""
