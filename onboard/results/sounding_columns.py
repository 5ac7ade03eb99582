"""Tells from the header of a table of soundings what each column holds."""

import re
from collections.abc import Sequence

from planner.formats.columns import Header, words_of

FOOT = 0.3048
DEPTH_UNITS = (
    dict.fromkeys(["m", "metre", "metres", "meter", "meters", "metros"], 1.0)
    | dict.fromkeys(["ft", "feet", "foot", "ftus", "usft"], FOOT)
    | dict.fromkeys(["fm", "fathom", "fathoms"], 6 * FOOT)
    | dict.fromkeys(["cm", "centimetres", "centimeters"], 0.01)
    | {"dm": 0.1, "mm": 0.001, "inches": 0.0254}
)

_WIDEST_HEADER = 500
_DEPTH = "depths?|(?:wasser)?tiefe|profondeur|profundidade?|profondita|diepte|djup|dybde|syvyys|глубина|水深|深度"
_UNIT = f"(?:in)?(?P<unit>{'|'.join(DEPTH_UNITS)})?"
# The best first.
_DEPTHS = (
    f"(?:water|bottom|corrected)?(?:{_DEPTH}){_UNIT}",
    f".*(?:{_DEPTH}).*",
    f"(?:sounding|dpt|dbt|dep|prof|(?:point)?z){_UNIT}",
)
_NOT_THE_BED = re.compile("secchi|sample|sensor|sonde|offset|err|accura|uncert|confid|quality|flag|valid|unit|type")
_OTHERS = {
    "time": "(?:gps|utc)?(?:utc|datetime|timestamp|time|zeit|uhrzeit|epoch|unixtime)(?:utc|gmt|iso|s|ms|local)?",
    "date": "(?:gps|utc)?(?:date|datum)(?:utc)?",
    "fix": "(?:gps|gnss|rtk)?(?:fix(?:type|quality|status)?|solution)|(?:gps|gnss|gga|rtk)(?:quality|status)",
    "flag": "flag",
    "hdop": "(?:gps)?hdop",
    "accuracy": "(?:h|horizontal|gps)?accuracym?",
    "surface_altitude": "surfacealtitudem",
    "surface_ellipsoid_height": "surfaceellipsoidheightm",
    "voyage": "voyage",
}


class SoundingColumns:
    """A column that the table lacks is None, or is not in `others`."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = [cell.strip() for cell in cells[:_WIDEST_HEADER]]
        self.header = Header(self.cells)
        self._keys = ["".join(words_of(cell)) for cell in self.cells]
        self.depths = self._depth_columns()
        self.depth = self.depths[0] if self.depths else None
        self.others = {name: found[0] for name, pattern in _OTHERS.items() if (found := self._matching(pattern))}

    @property
    def has_position(self) -> bool:
        return self.header.has_axes or self.header.pair is not None

    @property
    def is_own(self) -> bool:
        """Whether this is the soundings.csv of `wherry results`."""
        return "reduceddepthm" in self._keys

    def unit(self, column: int) -> float | None:
        """In metres, if the heading gives one."""
        whole = (re.fullmatch(pattern, self._keys[column]) for pattern in (_DEPTHS[0], _DEPTHS[2]))
        words = [*words_of(self.cells[column]), *(match["unit"] for match in whole if match)]
        return next((DEPTH_UNITS[word] for word in words if word in DEPTH_UNITS), None)

    def _matching(self, pattern: str) -> list[int]:
        return [column for column, key in enumerate(self._keys) if re.fullmatch(pattern, key)]

    def _depth_columns(self) -> list[int]:
        """Those that are named equally well, with metres first, and then any other stated unit."""
        for pattern in _DEPTHS:
            if found := [column for column in self._matching(pattern) if not _NOT_THE_BED.search(self._keys[column])]:
                return sorted(found, key=lambda column: (self.unit(column) != 1, self.unit(column) is None))
        return []
