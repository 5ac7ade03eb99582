"""What a drawn shape is for: water to stay in, land, a zone to keep out of, a shoreline or a route."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from planner.formats.tags import LAND, OTHER, SHORE, WATER, plain, tagged_role
from planner.mission import Fence, Polygon, Shape

KEEP_OUT, WAYPOINT, ROUTE = "keep-out", "waypoint", "route"
BESIDE = "beside"  # unmarked, and not among the waters that were chosen: land if it lies in one of them

_SAYS_KEEP_OUT = re.compile(
    r"\b((keep|stay) ?(out|off|away|clear)|no ?(go|entry|sail|boats?|fly)|do not enter|off ?limits|exclu(de|ded|sion)"
    r"|avoid|forbidden|prohibited|restricted(?! to))(zone|area)?s?\d*\b"
)
_ORDERS_KEEP_OUT = re.compile(r"\b(keep ?out|no ?go)")  # which no place is named
_SAYS_WATER = re.compile(r"water|(geo ?)?fence|keep ?in|stay ?in|inclu(de|sion)")
_ISLAND = (
    "island|islet|isle|land|insel|inseln|ile|ilot|isla|isola|ilha|eiland|eilanden|saari|wyspa|ostrov|остров|lndare"
)
_SOUNDS_LIKE_LAND = re.compile(rf"\b({_ISLAND}|rock|reef|shoal|shallow|hazard|danger|obstacle)s?\d*\b")
_NAMES_A_LAKE = re.compile(
    r"\b(water(s|bod(y|ies))?|lakes?|loch|lough|llyn|ponds?|reservoirs?|lagoon|lacs?|etang|lago|laguna|estany|jezioro"
    r"|озеро|nhdwaterbody|nhdarea|areawater|depare|\w{2,}(see|meer|sjon?|jarvi|vatn|vatnet|weiher|teich)|seen?)\d*\b"
)
_NAMES_PART_OF_ONE = re.compile(r"\b(river|creek|bay|cove|sound|channel|harbou?r|sea|basin|arm|survey|fence)\b")
_NAMES_A_SHORE = re.compile(
    r"\b((lake)?shore ?(lines?)?|coast ?(lines?)?|outlines?|perimeter|waterline|water s edge|ufer(linie)?|rivage|oever"
    r"|strandlinje|orilla|coalne)\b"
)
_NAMES_A_ROUTE = re.compile(r"\b(route|transect|track|path|lane|mission|survey|run|course)s?\d*\b")
_NAMES_OTHER = re.compile(r"\b(watershed|catchment|contour|isobath|flowline|nhdflowline|wbdhu)s?\d*\b")
_NAMES_A_DISTRICT = re.compile(r"\b(drainage|county|counties|parcel|road)s?\d*\b")
_ROLE_KEYS = {"role", "type", "kind", "zone", "fence", "fence type", "zone type", "category", "class", "use", "mode"}
_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")


class Meaning(NamedTuple):
    role: str | None
    guessed: bool = False  # from a name, not from a property


def meaning_of(name: str, properties: Mapping[str, str], layer: str, *, is_line: bool) -> Meaning:
    """A role that is given outright comes first, then tags and classes, and last the names of feature and layer."""
    if role := _given_role(properties) or (KEEP_OUT if _ORDERS_KEEP_OUT.search(plain(name)) else None):
        return Meaning(role)
    if is_line and _NAMES_A_ROUTE.search(plain(name)) and not stated_role(name, properties):
        return Meaning(ROUTE, guessed=True)
    role = tagged_role(properties, is_line=is_line)
    zones = KEEP_OUT in (layer_role(layer), layer_role(properties.get("folder", "")))
    if role and not zones:
        return Meaning(role)
    if zones or stated_role(name, properties):
        return Meaning(KEEP_OUT)
    if _SAYS_WATER.fullmatch(plain(name)):
        return Meaning(WATER)
    if layer_role(layer) == LAND and plain(layer).endswith("s"):  # "Pond Point", in a layer of islands
        return Meaning(LAND, guessed=True)
    by_layer = None if sounds_like_water(name) else _guessed_role(layer)
    return Meaning(_guessed_role(name) or by_layer, guessed=True)


def stated_role(name: str, properties: Mapping[str, str]) -> str | None:
    """The role that a shape's properties give it outright, or else its name."""
    if role := _given_role(properties):
        return role
    name, folder, description = map(plain, (name, properties.get("folder", ""), properties.get("description", "")))
    # The description of a lake may well mention something in it to avoid.
    described = _SAYS_KEEP_OUT.match if _has_water_word(name) else _SAYS_KEEP_OUT.search
    return KEEP_OUT if _SAYS_KEEP_OUT.search(name) or _SAYS_KEEP_OUT.search(folder) or described(description) else None


@lru_cache(maxsize=64)
def layer_role(name: str) -> str | None:
    """What a layer's name says of its features."""
    words = plain(name)
    if _SAYS_KEEP_OUT.search(words):
        return KEEP_OUT
    if _NAMES_A_ROUTE.search(words) and not _NAMES_A_SHORE.search(words) and not names_a_lake(name):
        return ROUTE
    return _guessed_role(name) or (WATER if names_a_lake(name) or _SAYS_WATER.fullmatch(words) else None)


def sounds_like_water(name: str) -> bool:
    """Not "Island Lake", nor "Lake Island", since either may be land."""
    return _has_water_word(plain(name)) and not _SOUNDS_LIKE_LAND.search(plain(name))


def is_called_water(name: str, properties: Mapping[str, str]) -> bool:
    return _given_role(properties) == WATER or bool(_SAYS_WATER.fullmatch(plain(name)))


def names_a_lake(name: str) -> bool:
    return bool(_NAMES_A_LAKE.search(plain(name)))


def role_of_stop(name: str) -> dict[str, str]:
    """The property that a waypoint needs if its name would have it read back as a zone."""
    return {"role": WAYPOINT} if stated_role(name, {}) else {}


def with_roles(fence: Fence) -> list[tuple[Shape, str]]:
    zones = ((shape, LAND if isinstance(shape, Polygon) and shape.land else KEEP_OUT) for shape in fence.keep_out)
    return [*((shape, WATER) for shape in fence.water), *zones]


def _given_role(properties: Mapping[str, str]) -> str | None:
    for key, value in properties.items():
        key = plain(key)
        if key in _ROLE_KEYS:
            value = plain(value)
            if _SAYS_WATER.fullmatch(value):
                return WATER
            if re.fullmatch(f"({_ISLAND})s?", value):
                return LAND
            if _SAYS_KEEP_OUT.search(value) or _SOUNDS_LIKE_LAND.fullmatch(value):
                return KEEP_OUT
            if key == "role" and value in (SHORE, ROUTE):
                return value
        elif _SAYS_KEEP_OUT.fullmatch(key) and plain(value) in _YES:
            return KEEP_OUT
        elif key in ("inclusion", "include", "keep in") and plain(value) in _YES + _NO:
            return WATER if plain(value) in _YES else KEEP_OUT
    return None


def _guessed_role(name: str) -> str | None:
    words = plain(name)
    if _SOUNDS_LIKE_LAND.search(words) and not _has_water_word(words):
        return LAND
    if _NAMES_OTHER.search(words) or (_NAMES_A_DISTRICT.search(words) and not names_a_lake(name)):
        return OTHER if not _NAMES_A_SHORE.search(words) else None
    return SHORE if _NAMES_A_SHORE.search(words) else None


def _has_water_word(words: str) -> bool:
    return bool(_NAMES_A_LAKE.search(words) or _NAMES_PART_OF_ONE.search(words))
