"""The names that people and agencies give to coordinate systems, datums and UTM zones."""

import re
import warnings
from contextlib import suppress
from typing import NamedTuple

from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.exceptions import ProjError

from planner.errors import MissionError
from planner.formats.source import quoted

_LONGEST = 20_000
# Names without their spaces and punctuation, and the EPSG code of each. The short ones are the codes of the Water
# Quality Exchange and of the USGS.
_CODES = {
    "w(?:orld)?g(?:eodetic)?s(?:ystem)?(?:of)?(?:19)?84|crs84": 4326,
    "w(?:orld)?g(?:eodetic)?s(?:ystem)?(?:of)?(?:19)?72": 4322,
    "(?:nad|northamerican(?:datum)?(?:of)?)(?:19)?27(?:conus)?": 4267,
    "(?:nad|northamerican(?:datum)?(?:of)?)(?:19)?83(?:1986)?": 4269,
    "(?:nad(?:19)?83)?harn": 4152,
    "nad(?:19)?83csrs": 4617,
    "nad(?:19)?832011": 6318,
    "oldhi|oldhawaiian": 4135,
    "pr|puertorico": 4139,
    "guam(?:1963)?": 4675,
    "amsma|americansamoa(?:1962)?": 4169,
    "wake(?:island)?(?:1952)?": 4733,
    "jhnsn|johnstonisland(?:1961)?": 4725,
    "astro|midway(?:astro)?(?:1961)?": 4727,
    "etrs(?:19)?89|euref(?:89|fin)": 4258,
    "ed(?:19)?50|european(?:datum)?1950": 4230,
    "osgb(?:19)?36": 4277,
    "bng|britishnationalgrid": 27700,
    "tokyo(?:datum)?|日本測地系|旧日本測地系": 4301,
    "jgd2000": 4612,
    "jgd2011|世界測地系": 6668,
    "gda(?:19)?94": 4283,
    "gda2020": 7844,
    "agd(?:19)?66": 4202,
    "agd(?:19)?84": 4203,
    "nzgd2000": 4167,
    "nzgd(?:19)?49": 4272,
    "nztm(?:2000)?": 2193,
    "nzmg": 27200,
    "cgcs2000": 4490,
    "sirgas2000": 4674,
    "dhdn|potsdam": 4314,
    "(?:ch1903)?lv95": 2056,
    "(?:ch1903)?lv03": 21781,
    "sweref99tm": 3006,
    "(?:etrs(?:89)?)?tm35fin": 3067,
    "rdnew": 28992,
    "(?:rgf93)?lambert93": 2154,
}
_CODE = re.compile(r"(?:(EPSG|ESRI|SRID)[\s:=_-]*)?(\d{4,6})(?:\.0)?", re.IGNORECASE)
_CODE_WITHIN = re.compile(r"(?<![a-z])EPSG[\s:=_#-]*(\d{4,5})(?!\d)", re.IGNORECASE)
_DEFINITION = re.compile(
    r"[A-Z_]+\s*[\[(]\s*\"|\{|\+\w+=|urn:|https?://www\.opengis\.net/def/|\w+:[\w.+]+$", re.IGNORECASE
)
_UTM = re.compile(
    r"(?P<before>.*?)(?P<grid>utm|mga)(?:zone|z)?(?P<zone>\d\d?(?:north|south|[c-x])?)"
    r"(?P<after>(?:(?:wgs|nad|etrs|ed|gda|agd|sirgas).*)?)"
)
_ZONE = re.compile(r"(?:utm)?(?:zone|z)?(\d\d?)(north|south|[c-hj-np-x])?")
# In a heading or a title, only names that can mean nothing else: not "Tokyo" or "PR".
_NAME_WITHIN = re.compile(
    r"(?:nad|wgs|etrs|osgb|gda|agd|nzgd|jgd|cgcs|sirgas|sweref|\bed|\blv) ?(?:\d{4}|\d\d)(?: ?(?:2011|harn|csrs|tm\b))?"
    r"|nztm|nzmg|\bbng\b|british national grid|tm35fin|lambert 93|north american datum (?:of )?\d{4}|tokyo datum"
    r"|old hawaiian|日本測地系|世界測地系"
)
_ZONE_WITHIN = re.compile(r"(?:(?:utm|mga) ?(?:zone|z)?|\bzone) ?(\d\d?(?!\d)(?: ?(?:north|south|[c-hj-np-x])\b)?)")
_FILLERS = re.compile(r"\b(?:utm|mga|lat\w*|lon\w*|geographic|decimal|degrees|dd|gps|datum|met(?:er|re)s|m|g\d+)\b")
_BANDS = "cdefghjklmnpqrstuvwx"  # each 8° of latitude, from 80° S


class StatedSystem(NamedTuple):
    """What a cell, a heading or a title says."""

    systems: tuple[CRS, ...] = ()  # a datum is a geographic system
    zone: str = ""  # of UTM


def stated_within(text: str) -> StatedSystem:
    """From a heading such as "Easting_NAD83_UTM15N", or a title."""
    plain = _spaced(text[:1000])
    codes = [_defined(f"EPSG:{code}") for code in dict.fromkeys(_CODE_WITHIN.findall(plain))]
    named = codes or [_listed(key) for key in dict.fromkeys(map(_key, _NAME_WITHIN.findall(plain)))]
    zone = _ZONE_WITHIN.search(plain) if "utm" in plain or "mga" in plain else None
    return StatedSystem(tuple(filter(None, named)), zone[1] if zone else "")


def stated_by(cell: str) -> StatedSystem:
    """From a cell that should be a system's name. A zone is kept apart, since its datum may be in another cell."""
    if len(cell) <= _LONGEST and (crs := _find(cell)):
        return StatedSystem((crs,))
    within = stated_within(cell)
    rest = _FILLERS.sub("", _ZONE_WITHIN.sub("", _spaced(cell[:1000]))).strip()
    if len(within.systems) == 1 or not rest:
        return within
    if crs := _find(rest):
        return StatedSystem((crs,), within.zone)
    raise _unknown(cell)


def crs_named(text: str) -> CRS:
    text = text.strip("\ufeff\0 \t\r\n")
    crs = _find(text) or _utm_named(_key(text)) if len(text) <= _LONGEST else None
    if crs is None:
        raise _unknown(text)
    return crs


def utm_crs(zone: int, south: bool, datum: CRS | None = None) -> CRS:
    if not 1 <= zone <= 60:
        raise MissionError(f"there is no UTM zone {zone}. Give 1 to 60.")
    if datum is None or datum.geodetic_crs is None:
        return CRS.from_epsg((32700 if south else 32600) + zone)
    name = f"{datum.geodetic_crs.name} / UTM zone {zone}{'S' if south else 'N'}"
    return ProjectedCRS(UTMConversion(str(zone), "S" if south else "N"), name, geodetic_crs=datum.geodetic_crs)


def split_zone(text: str) -> tuple[int, str] | None:
    """A UTM zone's number, and what follows it in lower case: nothing, "north", "south" or a letter."""
    zone = _ZONE.fullmatch(_key(text.removesuffix(".0")))
    return (int(zone[1]), zone[2] or "") if zone else None


def band_latitudes(letter: str) -> tuple[float, float]:
    """The southern and northern edges of a latitude band of the military grid."""
    south = -80.0 + 8 * _BANDS.index(letter)
    return south, south + (12 if letter == "x" else 8)


def hemisphere_of(datum: CRS | None) -> str:
    """For a datum that is used on one side of the equator only, "north" or "south". Else nothing."""
    area = datum.area_of_use if datum else None
    return "" if area is None else "north" if area.south >= 0 else "south" if area.north <= 0 else ""


def _find(text: str) -> CRS | None:
    if code := _CODE.fullmatch(text):
        return _defined(f"EPSG:{code[2]}") or _defined(f"ESRI:{code[2]}")
    if _DEFINITION.match(text) and (crs := _defined(text)):
        return crs
    if len(text) > 200:
        return None
    if code := _CODE_WITHIN.search(text):
        return _defined(f"EPSG:{code[1]}")
    return _listed(_key(text)) or _by_exact_name(text)


def _unknown(text: str) -> MissionError:
    return MissionError(
        f"{quoted(text)} is not a coordinate system or datum that Wherry knows. Give its code, such as EPSG:25832."
    )


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _listed(key: str) -> CRS | None:
    key = re.sub("^(?:gcs|datum)|^d(?=north|wgs|etrs)", "", key)
    return next((CRS.from_epsg(code) for names, code in _CODES.items() if re.fullmatch(names, key)), None)


def _by_exact_name(text: str) -> CRS | None:
    """PROJ takes the nearest name that it has, however unlike: "foo" would be Amersfoort."""
    crs = _defined(text) if len(text) > 3 and text.isascii() else None
    return crs if crs and _key(text) in (_key(crs.name), _key(_esri_name(crs))) else None


def _esri_name(crs: CRS) -> str:
    with suppress(ProjError, IndexError):
        return crs.to_wkt("WKT1_ESRI").split('"')[1]
    return ""


def _utm_named(key: str) -> CRS | None:
    """Such as "UTM 33N" or "NAD83 UTM zone 15". Here S is the south, as it is in EPSG's names."""
    parts = _UTM.fullmatch(key)
    if parts is None or (zone := split_zone(parts["zone"])) is None:
        return None
    named = parts["before"] + parts["after"] or ("gda94" if parts["grid"] == "mga" else "")
    datum = _listed(named) if named else None
    if named and datum is None:
        return None
    side = {"n": "north", "s": "south"}.get(zone[1], zone[1]) or hemisphere_of(datum)
    if not side:
        raise MissionError(f"UTM zone {zone[0]} has two halves. Write UTM {zone[0]}N, or UTM {zone[0]}S for the south.")
    return utm_crs(zone[0], side == "south" or (side != "north" and band_latitudes(side)[0] < 0), datum)


def _defined(text: str) -> CRS | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # of the old "+init=" spelling
            return CRS.from_user_input(text)
    except (ProjError, ValueError, TypeError, RecursionError):
        return None


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
