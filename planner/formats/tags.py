"""What OpenStreetMap's tags, and the attributes of agencies' layers, say that a feature is."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from planner.formats import limits
from planner.formats.columns import words_of
from planner.formats.text import cell_text

WATER, LAND = "water", "land"
MARSH = "marsh"  # land beside open water, but the water itself in a file that has no other
SHORE, COAST = "shore", "coast"  # a coast has the land on its left
OTHER = "other"  # neither land nor water, such as a boundary, a road or a depth contour

_PACKED_KEYS = "tags", "other_tags", "all_tags"
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*+)"=>"((?:[^"\\]|\\.)*+)"')
_NO = "", "no", "false", "0", "none", "null", "nan"
# The first that fits. None stands for any value.
_OSM: tuple[tuple[str, set[str] | None, str], ...] = (
    ("natural", {"coastline"}, COAST),
    ("place", {"island", "islet"}, LAND),
    ("natural", {"water"}, WATER),
    ("member_role", {"outer"}, SHORE),  # such as a dam, which is part of its lake's outline
    ("landuse", {"reservoir", "basin", "pond"}, WATER),
    ("waterway", {"riverbank", "dock"}, WATER),
    ("natural", {"wetland", "mud"}, MARSH),
    ("water", {"lake", "pond", "reservoir", "river", "canal", "lagoon", "oxbow", "basin", "harbour", "moat"}, WATER),
    ("natural", {"bay", "strait", "peninsula", "cape", "valley"}, OTHER),
    ("landuse", {"military", "conservation", "aquaculture", "harbour", "port"}, OTHER),
    ("leisure", {"swimming_area", "swimming_pool"}, LAND),
    ("man_made", {"pier", "breakwater", "groyne", "dyke", "quay", "embankment"}, LAND),
    ("waterway", {"dam", "weir"}, LAND),
    *((key, None, LAND) for key in ("natural", "building")),
    ("member_role", {"inner"}, LAND),
)
_OSM_IDS = {"@id", "osm_id", "osm_way_id", "full_id", "osm_type", "osmid"}
_OSM_OTHERS = "boundary", "leisure", "highway", "waterway", "amenity", "tourism", "route", "railway", "place", "power"
_LAND_USES = re.compile("forest|meadow|grass|farm.*|residential|industrial|commercial|orchard|allotments|cemetery")

_CLASS_KEY = re.compile(
    r".*(type?|class(e|ification)?|kind|category|cover|theme)( ?(name|label|desc\w*|txt))?"
    r"|f?(eat(ure)?|code)( ?desc\w*)?|desc(ript?)?|objektart|objart|objval|nature"
)
_DESCRIBES_THE_LAKE = re.compile("shore|catch|shed|substrate|bottom|bed|dam|outlet|owner")
_LAND_WORDS = {"island", "islet", "isle", "land", "upland", "insel", "ile", "ilot", "isla", "isola", "eiland", "saari"}
# These also describe a lake's shore or its bed, so they are land only beside other water.
_MARSH_WORDS = {"marsh", "swamp", "wetland", "bog", "playa", "glacier", "ice", "inundation", "foreshore"}
_MARSH_WORDS |= {"rock", "reef", "sandbar", "dam", "weir", "pier", "breakwater", "forest", "wood", "woodland"}
_WATER_WORDS = {"water", "waterbody", "lake", "pond", "reservoir", "river", "riverbank", "stream", "canal", "estuary"}
_WATER_WORDS |= {"sea", "ocean", "lagoon", "flowage", "impoundment", "loch", "lac", "lago", "see", "meer"}
_SHORE_WORDS = {"shore", "shoreline", "coastline", "bank"}
_QUALIFIERS = {"or", "and", "in", "area", "body", "open", "fresh", "freshwater", "perennial", "permanent", "natural"}
_QUALIFIERS |= {"riverine", "inland", "ditch", "mass", "tidal", "dry", "emergent", "artificial", "line"}
_CLASS_WORDS = (_LAND_WORDS, LAND), (_MARSH_WORDS, MARSH), (_SHORE_WORDS, SHORE), (_WATER_WORDS, WATER)
_VOCABULARY = _QUALIFIERS.union(*(words for words, _ in _CLASS_WORDS))
# FType in the USGS National Hydrography Dataset. FCode adds two digits.
_NHD = dict.fromkeys(["390", "436", "493", "445", "460", "336", "312"], WATER) | {"343": LAND, "566": SHORE}
_NHD |= dict.fromkeys(["466", "361", "378", "403", "364"], MARSH) | dict.fromkeys(["558", "334", "428"], OTHER)
_DEPTH_KEY = re.compile(r"(min ?|abs ?)?(depth|contour|isobath|tiefe|profondeur)( ?(m|ft|feet|min))?|drval1|valdco")
_ELEVATION_KEY = re.compile(r"(elev(ation)?|ele|z|level|height|hoe?he|altitude)( ?(m|ft|feet|value))?")
_MISSING = 999, 9999, 99999


def unpacked(properties: Mapping[str, object]) -> dict[str, str]:
    """Properties as text, with the tags that exporters of OpenStreetMap pack into one of them."""
    texts = _as_text(properties)
    for key in _PACKED_KEYS:
        if packed := properties.get(key):
            texts |= {tag: value for tag, value in _tags(packed).items() if not texts.get(tag)}
    # Overpass Turbo lists the relations that a way is a member of.
    if isinstance(relations := properties.get("@relations") or properties.get("relations"), list):
        for member in relations:
            if isinstance(member, dict) and _osm_role(_tags(member.get("reltags"))) == WATER:
                texts["member_role"] = cell_text(member.get("role"))
    return texts


def tagged_role(properties: Mapping[str, str], *, is_line: bool) -> str | None:
    role = _osm_role(properties) or _class_role(properties, is_line)
    if role is None and (depth := depth_of(properties)) is not None:
        return (OTHER if depth else SHORE) if is_line else (WATER if depth else None)
    return role


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    return " ".join(words_of(text))


def plain(text: str) -> str:
    """The first words, in lower case and without accents."""
    return _plain(text.strip()[:100])


def _as_text(properties: Mapping[str, object]) -> dict[str, str]:
    kept = islice(properties.items(), limits.MAX_ATTRIBUTES)
    return {key[: limits.MAX_NAME]: cell_text(value)[: limits.MAX_ATTRIBUTE] for key, value in kept}


def _tags(packed: object) -> dict[str, str]:
    if isinstance(packed, str):
        packed = packed[: limits.MAX_ATTRIBUTE]
        if not packed.startswith("{"):
            return dict(_HSTORE.findall(packed))
        with suppress(ValueError, RecursionError):
            packed = json.loads(packed)
    return _as_text(packed) if isinstance(packed, dict) else {}


def _osm_role(properties: Mapping[str, str]) -> str | None:
    tags = {key.lower(): word for key, value in properties.items() if (word := value[:40].lower()) not in _NO}
    for key, values, role in _OSM:
        # Other layers have a column "natural" too, of yes and no.
        if key in tags and (tags[key] in values if values else key != "natural" or len(tags[key]) > 3):
            return _natural_role(tags[key]) if (key, values) == ("natural", None) else role
    from_osm = not _OSM_IDS.isdisjoint(tags) or tags.get("id", "").startswith(("way/", "relation/"))
    if _LAND_USES.fullmatch(tags.get("landuse", "")) and (from_osm or "landuse" in properties):
        return LAND
    if from_osm and "water" in tags:
        return WATER
    certain = tags.get("boundary") in ("administrative", "protected_area") or "highway" in tags or "waterway" in tags
    return OTHER if certain or (from_osm and any(key in tags for key in ("landuse", *_OSM_OTHERS))) else None


def _natural_role(value: str) -> str | None:
    return WATER if value in _WATER_WORDS else None if value in ("true", "natural", "unknown") else LAND


def _class_role(properties: Mapping[str, str], is_line: bool) -> str | None:
    roles: set[str | None] = set()
    for key, value in properties.items():
        key = plain(key)
        if key in ("island", "is island", "isle", "land", "is land") and plain(value) in ("1", "y", "yes", "t", "true"):
            roles.add(LAND)
        elif key in ("ftype", "fcode", "f type", "f code") and value.isdecimal() and len(value) in (3, 5):
            roles.add(OTHER if is_line and value[:3] in ("460", "336") else _NHD.get(value[:3]))
        elif value and _CLASS_KEY.fullmatch(key):
            words = {word if word in _VOCABULARY else word.removesuffix("s") for word in plain(value).split()}
            if words <= _VOCABULARY:
                role = next((role for known, role in _CLASS_WORDS if words & known), None)
                describes = role in (LAND, MARSH) and _DESCRIBES_THE_LAKE.search(key) and "island" not in words
                flows = is_line and role == WATER and words & {"river", "stream", "canal"}
                roles.add(None if describes or (is_line and role == MARSH) else OTHER if flows else role)
    return next((role for role in (LAND, WATER, MARSH, SHORE, OTHER) if role in roles), None)


def depth_of(properties: Mapping[str, str]) -> float | None:
    depth = _number_under(_DEPTH_KEY, properties)
    return None if depth is None or abs(depth) in _MISSING else depth


def elevation_of(properties: Mapping[str, str]) -> float | None:
    return _number_under(_ELEVATION_KEY, properties)


def _number_under(keys: re.Pattern[str], properties: Mapping[str, str]) -> float | None:
    for key, value in properties.items():
        if keys.fullmatch(plain(key)):
            with suppress(ValueError):
                return float(value)
    return None
