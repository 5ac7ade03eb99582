"""Tells a UTM zone's hemisphere. Its letter may be a hemisphere (33S, south) or a band of latitude (33S, Sicily)."""

import re

import numpy as np
from pyproj import CRS

from planner.errors import MissionError
from planner.formats.crs import CoordinateSystem, Pairs, Warn
from planner.formats.crs_names import band_latitudes, hemisphere_of, utm_crs

_DEGREE = 110_900.0  # metres of northing, to within a third of a degree at any latitude
_FALSE_NORTHING = 1e7  # in the south
_MOST_NORTHING = 9.33e6  # in the north, where UTM ends at 84°
# Northings of band S, 32° to 40° N, are those of 50° to 58° S. These zones have land there, and only 18 has it in both.
_SOUTHERN_ZONES, _BOTH = (19, 20, 21, 24), 18


def zone_system(
    zone: tuple[int, str], hemisphere: str, datum: CRS | None, given: CoordinateSystem | None, xy: Pairs, warn: Warn
) -> CoordinateSystem:
    """`hemisphere` is a cell of its own. `given`, from --crs, supplies what the table leaves unsaid."""
    number, letter = zone
    given_utm = given.crs if given and re.search("UTM|MGA", given.name) else None
    if datum is None and given_utm:
        datum = given_utm.geodetic_crs
    side = hemisphere.casefold().removesuffix("ern")
    if side in ("n", "s") and letter:
        side = "north" if side == "n" else "south"
    elif not letter and len(side) == 1 and side in "cdefghjklmnpqrstuvwx":
        letter = side
    if side not in ("north", "south"):
        given_side = {"N": "north", "S": "south"}.get((given_utm.utm_zone or "")[-1:]) if given_utm else None
        known = given_side or hemisphere_of(datum)
        side = _side(number, letter, known, float(np.median(xy[:, 1])), warn)
    return CoordinateSystem(utm_crs(number, side == "south", datum))


def _side(number: int, letter: str, known: str, northing: float, warn: Warn) -> str:
    if letter in ("north", "south", "n"):
        return "south" if letter == "south" else "north"
    if letter == "s":
        return known or (_band_or_south(number, warn) if _in_band(letter, northing) else "south")
    if letter:
        if not _in_band(letter, northing):
            warn(f"the northings do not lie in band {letter.upper()} of zone {number}. Check the zone.")
        return "south" if band_latitudes(letter)[0] < 0 else "north"
    if known or northing > _MOST_NORTHING:
        return known or "south"
    warn(f'UTM zone {number} is taken to be north of the equator. For the south, write "{number} south" or give --crs.')
    return "north"


def _band_or_south(number: int, warn: Warn) -> str:
    remedy = f'Write "{number} north" or "{number} south", or give --crs.'
    if number == _BOTH:
        raise MissionError(f"zone {number}S may be band S, at 32° to 40° north, or the southern hemisphere. {remedy}")
    south = number in _SOUTHERN_ZONES
    meaning = (
        "the southern hemisphere, not band S" if south else "band S, at 32° to 40° north, not the southern hemisphere"
    )
    warn(
        f"zone {number}S is taken as {meaning}, where it would be open sea. To be sure: {remedy[0].lower()}{remedy[1:]}"
    )
    return "south" if south else "north"


def _in_band(letter: str, northing: float) -> bool:
    south, north = band_latitudes(letter)
    return south - 0.5 <= (northing - _FALSE_NORTHING * (south < 0)) / _DEGREE <= north + 0.5
