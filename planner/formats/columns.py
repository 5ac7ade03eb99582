"""Tells from a table's header what each column holds."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from planner.formats.coordinates import Axis

ORDER_COLUMN = "route_order"

KNOT = 1852 / 3600
# For each setting, what one of each unit is in SI.
UNITS: dict[str, dict[str, float]] = {
    "radius": dict.fromkeys(["", "m", "metres", "meters"], 1.0) | {"ft": 0.3048, "feet": 0.3048, "km": 1e3, "nm": 1852},
    "speed": dict.fromkeys(["", "ms", "mps", "ms1", "msec"], 1.0)
    | dict.fromkeys(["kn", "kt", "kts", "knot", "knots"], KNOT)
    | {"kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704},
    "dwell": dict.fromkeys(["", "s", "sec", "secs", "second", "seconds"], 1.0)
    | dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0)
    | dict.fromkeys(["h", "hour", "hours"], 3600.0),
}
_SETTINGS = {
    "radius": "(?:acceptance|accept|arrival|wp)?radius",
    "speed": "(?:target|planned|leg|boat|cruise)?speed",
    "dwell": "(?:dwell|hold|wait|loiter|delay)(?:time)?",
}
_STEMS: dict[Axis, str] = {
    "latitude": "latt?itud(?:e|ine)?|lat|breite(?:ngrad)?|breedtegraad|широта|纬度|緯度",
    "longitude": "longt?itud(?:e|ine)?|long|lon|lng|(?:lange|laenge)(?:ngrad)?|lengtegraad|долгота|经度|経度|經度",
}
_GRIDS = "utm|mga|nztm|nzmg|bng|osgb|itm|gk|lv|stateplane|grid"
_AROUND_PLANE = (
    rf"(?:{_GRIDS}|point|coord(?:inate)?s?|koord(?:inate)?|gps|pos|dd|zone|os|sp|nad|wgs|etrs|gda|epsg|z?\d++[a-z]??)"
)
# For each axis of a map, the words that can mean nothing else, and the short ones.
_PLANE: dict[Axis, tuple[str, str]] = {
    "latitude": ("northings?|hochwert|nordwert", "y|north|nord"),
    "longitude": ("eastings?|rechtswert|ostwert", "x|east|ost"),
}
# Such as "WTM83_X", "Stationskoordinat N/X" or "CoordXStation".
_NAMED_GRID = r"(?:.*[ck]oord[a-z]*|[a-z]{{0,4}}tm\d*){axis}|{axis}[a-z]{{0,4}}tm\d*|[ck]oord{axis}.+"
_QUALIFIERS = (
    "(?!end)(?:decimal|dec|degrees?|deg|dd|d|dms|ddm|dm|wgs|nad|(?:19)?(?:8[34]|27)|gps|coord(?:inate)?|[nsew]){0,4}"
)
_OWNERS = "(?:site|station|stn|sta|point|wp|wpt|sample|start|target|loc)?"
# A heading with one of these words may look like a position's, but its column holds no position.
_ASIDES = {"name", "term", "err", "error", "accuracy", "uncertainty", "precision", "sd", "std", "sigma", "offset"}
# "West negative" says how signs are used, and "Latitude(s)" is a plural: neither gives every row a hemisphere.
_NO_HEMISPHERE = re.compile(
    r"(?i:neg|minus|signed)|(?:^|[\s(\[=])[-−](?: ?(?i:ve|for|is|if)\b|\s?[=)\]])|[a-z](?:\(s\)|['’]s)"
)
_IN_METRES = re.compile(".*utm.*|.*(?:[xy]|ing)(?:m|ft|metres|meters|feet)")
_PARTS = {
    "minutes": "(?:dec|decimal)?(?:m|mm|min|mins|minutes?)",
    "seconds": "(?:ss|sec|secs|seconds?)",
    "letter": "(?:h|hem|hemi|hemisphere|dir|direction|ref|n(?:or)?s|e(?:or)?w)",
}
_NEIGHBOURS = {
    "minutes": "(?:dec|decimal)?(?:min|mins|minutes?)",
    "seconds": "sec|secs|seconds?",
    "letter": "hem|hemi|hemisphere|n(?:or)?s|e(?:or)?w",
}
_HEMISPHERES: dict[Axis, tuple[str, str]] = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_PAIR = re.compile(
    "(?:gps)?(?:coordinates?|coords?|position|location|wkt(?:geom)?|geometry|(?:the)?geom|gps)?"
    f"(?:(?:{_STEMS['latitude']})(?:{_STEMS['longitude']})|(?P<reversed>(?:{_STEMS['longitude']})(?:{_STEMS['latitude']})))?"
)
_PLACE = "(?:monitoring|sampling|sample)?(?:station|site|waypoint|point|wp|wpt|location|stn|sta|mloc)"
_IDENTIFIER = "(?:id|identifier|code|cd|no|num|number)"
_NOT_THE_PLACE = (
    "org|agency|provider|project|program|county|state|country|type|datum|method|characteristic|parameter|unit|media"
    "|file|user|observer|collector|operator|owner|contact|laboratory|taxon|species|aquifer|equipment|sampler|bottle"
)
# The best first.
_NAMES = (
    "name|nom|nombre|nome|naam|名称",
    f"{_PLACE}(?:name|nm)?|label|title|namedlocation|.*samplingpoint(?:label|name)",
    f"{_PLACE}{_IDENTIFIER}",
    f"sample(?:name|{_IDENTIFIER})?|transect(?:name|{_IDENTIFIER})?",
    ".*(?:station|site|location)name",
    f"(?!.*(?:{_NOT_THE_PLACE})).*name",
    f".*(?:station|site){_IDENTIFIER}|(?:line|lane){_IDENTIFIER}?|messstelle|estacion|站位|站号|地点名?",
    "name(?:display|short|long|full|[a-z][a-z])|lake|reservoir|pond|waterbody",
    f"id|ident|no|nr|number|code|(?:lake|waterbody){_IDENTIFIER}",
)


@dataclass(frozen=True)
class AxisColumns:
    """Where a table keeps its latitudes, or its longitudes."""

    degrees: int
    minutes: int | None
    seconds: int | None
    letter: int | None
    hemisphere: str  # the letter that the heading gives, if any
    plane: bool  # the heading is x or y, so the values may be metres
    projected: bool  # the heading says that the values are projected coordinates
    alternatives: tuple[int, ...]  # other columns that might have been meant


class Header:
    def __init__(self, cells: Sequence[str], read_as: Sequence[str] | None = None) -> None:
        """`read_as` gives other headings to go by, with those of the columns to pass over left empty."""
        self.cells = cells
        self._words = [words_of(cell) if cell else [] for cell in read_as or cells]
        self._keys = ["".join(words) for words in self._words]
        self.pair, self.longitude_first = self._find_pair()
        self.latitude = self._find_axis("latitude")
        self.longitude = self._find_axis("longitude")

    @cached_property
    def names(self) -> list[int]:
        """The columns that may name a point, the likeliest first."""
        return list(dict.fromkeys(column for pattern in _NAMES for column in self.matching(pattern)))

    @property
    def name(self) -> int | None:
        return next(iter(self.names), None)

    @property
    def position_columns(self) -> list[int]:
        if not (self.has_axes and self.latitude and self.longitude):
            return [] if self.pair is None else [self.pair]
        parts = ((axis.degrees, axis.minutes, axis.seconds, axis.letter) for axis in (self.latitude, self.longitude))
        return [column for columns in parts for column in columns if column is not None]

    @property
    def has_axes(self) -> bool:
        return bool(self.latitude and self.longitude and self.latitude.degrees != self.longitude.degrees)

    def is_repeated_in(self, cells: Sequence[str]) -> bool:
        """Whether a row has these headings of latitude and longitude again, in any order."""
        if not (self.latitude and self.longitude):
            return False
        headings = {self.cells[axis.degrees].strip().casefold() for axis in (self.latitude, self.longitude)}
        return headings <= {cell.strip().casefold() for cell in cells}

    def setting(self, setting: str) -> tuple[int, float] | None:
        """The column of "radius", "speed" or "dwell", and its unit in SI."""
        for unit, factor in UNITS[setting].items():
            if (column := self.first(f"{_SETTINGS[setting]}(?:in)?{unit}")) is not None:
                return column, factor
        return None

    def near_misses(self, setting: str) -> list[int]:
        """Columns that begin like a setting but are not read as one."""
        return [] if self.setting(setting) else self.matching(f"{_SETTINGS[setting]}.+")

    def matching(self, pattern: str) -> list[int]:
        """The columns whose headings match, once in lower case and without spaces or punctuation."""
        matches = re.compile(pattern).fullmatch
        return [column for column, key in enumerate(self._keys) if key and matches(key)]

    def first(self, pattern: str) -> int | None:
        return next(iter(self.matching(pattern)), None)

    def _find_pair(self) -> tuple[int | None, bool]:
        for column, key in enumerate(self._keys):
            if key and (match := _PAIR.fullmatch(key)):
                return column, bool(match["reversed"])
        return None, False

    def _find_axis(self, axis: Axis) -> AxisColumns | None:
        stem = f"(?>{_STEMS[axis]})"
        parts = {part: self.first(f"{stem}{pattern}") for part, pattern in _PARTS.items()}
        if self.matching(f"{stem}max"):  # so "min" is a minimum
            parts["minutes"] = None
        if parts["letter"] is None:
            parts["letter"] = self.first("".join(word[0] for word in _HEMISPHERES[axis]))
        named = self._naming(stem)
        if named == [parts["letter"]]:  # "Longitude (E/W)", with no other column of longitudes
            parts["letter"] = None
        named = [column for column in named if column not in (self.pair, *parts.values())]
        found = named or self._on_plane(axis)
        if not found:
            return None

        column = found[0]
        if parts["minutes"] is not None and parts["minutes"] - 1 in found:
            column = parts["minutes"] - 1
            if parts["seconds"] is None and column + 2 in self.matching(f"{stem}s"):
                parts["seconds"] = column + 2
            # A field sheet often works out decimal degrees beside them, and only those have a sign.
            decimal = [other for other in found if other != column and re.search("dd|dec", self._keys[other])]
            if decimal:
                column, parts["minutes"], parts["seconds"] = decimal[0], None, None
        self._add_neighbours(column, parts)
        return AxisColumns(
            degrees=column,
            **parts,
            hemisphere=self._hemisphere(column, axis),
            plane=not named,
            projected=not named and bool(_IN_METRES.fullmatch(self._keys[column])),
            alternatives=tuple(other for other in found if other not in (column, parts["seconds"])),
        )

    def _naming(self, stem: str) -> list[int]:
        """The columns headed as a latitude, or as a longitude, the likeliest first."""
        columns = (
            self.matching(f"{_QUALIFIERS}{stem}{_QUALIFIERS}")
            or self._with_word(stem)
            or self.matching(rf"{_OWNERS}{stem}{_QUALIFIERS}\d?")
        )
        # These are also the everyday German for width and length.
        doubtful = "breite", "lange", "laenge"
        return sorted(columns, key=lambda column: (self._keys[column] in doubtful, "27" in self._keys[column]))

    def _on_plane(self, axis: Axis) -> list[int]:
        """The columns headed as an axis of a map."""
        (word, short), letter = _PLANE[axis], _HEMISPHERES[axis][0][0]
        around, unit = f"{_AROUND_PLANE}{{0,6}}", "(?:utm.*|m|ft|usft|metres|meters|feet)?"
        return (
            self.matching(f"{around}(?:{word}|{short}){around}{_QUALIFIERS}{unit}")
            or self._with_word(word)
            or self.matching(f"(?=.*(?:{_GRIDS})){around}{letter}{around}{unit}")
            or (self.matching(_NAMED_GRID.format(axis=short[0])) if self.pair is None else [])
            or (self.matching(f"{letter}m?") if self.matching("em?") and self.matching("nm?") else [])
        )

    def _with_word(self, pattern: str) -> list[int]:
        matches = re.compile(pattern).fullmatch
        return [
            column for column, words in enumerate(self._words) if any(map(matches, words)) and _ASIDES.isdisjoint(words)
        ]

    def _add_neighbours(self, column: int, parts: dict[str, int | None]) -> None:
        """Takes columns headed only "min", "sec" or "hemisphere" as parts of the angle that they follow."""
        for part, pattern in _NEIGHBOURS.items():
            if part == "seconds" and parts["minutes"] is None:
                continue
            alike = self.matching(pattern)
            # A lone such column is not part of an angle.
            if parts[part] is None and column + 1 in alike and len(alike) > 1:
                parts[part] = column + 1
            column += parts[part] == column + 1

    def _hemisphere(self, column: int, axis: Axis) -> str:
        letters = {side[0].upper() for side in _HEMISPHERES[axis] if {side, side[0]} & set(self._words[column])}
        return letters.pop() if len(letters) == 1 and not _NO_HEMISPHERE.search(self.cells[column][:100]) else ""


def words_of(heading: str) -> list[str]:
    """In lower case and without accents, split at punctuation and at a change of case."""
    plain = unicodedata.normalize("NFKD", heading.strip()[:100].replace("º", "°"))
    plain = "".join(character for character in plain if not unicodedata.combining(character))
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).casefold())
