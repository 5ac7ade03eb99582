"""Flags soundings for their depth, their fix and their position."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.result import OutlineStretch
from onboard.results.bathymetry.soundings import FixType, Floats, Mask, SoundingFlag, Soundings
from onboard.results.bathymetry.spikes import steps_along
from onboard.results.bathymetry.thinning import block_numbers, one_per_block

_DEEPEST = 9000.0  # metres: more is a sounder's value for no echo, such as 9999
_WORST_HDOP, _WORST_ACCURACY = 5.0, 5.0
_FARTHEST = 200e3  # metres from the middle of the survey
_PLACE = 5.0  # metres: the soundings in such a square count as one, so that a boat at rest has no weight
_LEAST_ISOLATION = 100.0  # metres
_MOST_STRAY_PLACES, _MOST_STRAY_SHARE = 50, 0.1
_LEAST_JUMP, _JUMP_FACTOR = 15.0, 10  # metres, and times the usual step
_SHORE_TOLERANCE = 2.0  # metres, for the errors of a fix and of an outline


def has_position(soundings: Soundings) -> Mask:
    """Receivers and loggers write 0, 0 for none."""
    lat, lon = soundings.lat, soundings.lon
    return np.asarray((np.abs(lat) <= 90) & (np.abs(lon) <= 360) & ((lat != 0) | (lon != 0)))


def flag_readings(soundings: Soundings, *, require_fixed: bool) -> NDArray[np.uint8]:
    """The flags that each sounding earns by itself."""
    poor = (soundings.fix == FixType.NONE) | (soundings.hdop > _WORST_HDOP) | (soundings.accuracy > _WORST_ACCURACY)
    flags = soundings.flag.copy()
    for flag, earned in (
        (SoundingFlag.DROPOUT, ~((soundings.depth > 0) & (soundings.depth < _DEEPEST))),
        (SoundingFlag.NO_POSITION, ~has_position(soundings)),
        (SoundingFlag.POOR_FIX, poor | (require_fixed & (soundings.fix != FixType.FIXED))),
    ):
        flags[earned & (flags == SoundingFlag.GOOD)] = flag
    return flags


def middle_of(lat: Floats, lon: Floats) -> tuple[float, float]:
    """One of the positions, from among most of them, even across 180°."""
    every = len(lat) // 2000 + 1
    lat, lon = lat[::every], lon[::every]
    north, east = np.radians(lat), np.radians(lon)
    vectors = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    index = np.abs(vectors - np.median(vectors, axis=0)).sum(axis=1).argmin()
    return float(lat[index]), float(lon[index])


def far_from_survey(points: Floats) -> Mask:
    """Small groups of soundings that are farther from the rest than most of the survey is from its middle."""
    far = np.asarray(~(np.hypot(*points.T) < _FARTHEST))
    if far.all():
        return far
    points = points[~far]
    places = points[one_per_block(points, _PLACE)]
    isolation = max(1.5 * np.percentile(np.hypot(*(places - np.median(places, axis=0)).T), 75), _LEAST_ISOLATION)
    blocks = block_numbers(points, isolation / 4)
    centres = points[one_per_block(points, isolation / 4)]
    pairs = KDTree(centres).query_pairs(isolation, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(centres), len(centres)))
    groups = connected_components(links, directed=False)[1][blocks]
    sizes = np.bincount(groups[one_per_block(points, _PLACE)], minlength=groups.max() + 1)
    far[~far] = (sizes <= min(_MOST_STRAY_PLACES, _MOST_STRAY_SHARE * sizes.max()))[groups]
    return far


def position_jumps(points: Floats, tracked: Mask) -> Mask:
    """Single fixes that leave a track and come straight back."""
    jumps = np.zeros(len(points), bool)
    if tracked.any():
        steps = steps_along(points)
        away = np.minimum(steps[:-1], steps[1:])
        usual = ndimage.median_filter(steps, 9, mode="mirror")[1:]
        across = np.hypot(*(points[2:] - points[:-2]).T)
        jumps[1:-1] = (away > np.maximum(_LEAST_JUMP, _JUMP_FACTOR * usual)) & (across < 0.3 * away)
    return jumps & tracked


def on_land(points: Floats, water: BaseGeometry, outline: list[OutlineStretch]) -> Mask:
    """Of points that are outside the water, those beyond a shore. Beyond an open edge there is more water."""
    if not len(points):
        return np.zeros(0, bool)
    step = max(_SHORE_TOLERANCE / 2, water.length / 50_000)
    lines = [shapely.get_coordinates(shapely.LineString(stretch.points).segmentize(step)) for stretch in outline]
    is_shore = np.repeat([stretch.is_shore for stretch in outline], [len(line) for line in lines])
    distance, nearest = KDTree(np.vstack(lines)).query(points)
    return np.asarray(is_shore[nearest] & (np.asarray(distance) > _SHORE_TOLERANCE))
