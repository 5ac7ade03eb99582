"""Finds false depths: those that stand out from the soundings before and after them, or else from those around."""

import math

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from onboard.results.bathymetry.soundings import Floats, Mask

_LEAST_SPIKE = 0.25  # metres
_LEAST_SHARE = 0.05  # of the depth
_ORDINARY_SLOPE = 0.3  # a change that so gentle a slope explains is no spike
_ROUGHNESS_FACTOR = 6  # times the median change from one sounding to the next
_ROUGHNESS_WINDOW = 25
_BREAK = 4  # times the usual step
_SHORT_RUN, _USUAL_RUN, _LONGEST_RUN = 3, 5, 20  # soundings
_NARROWEST_FEATURE = 2.0  # metres along the track
_LONGEST_ECHO_RUN, _LONGEST_ECHO = 50, 10.0  # soundings, and metres
_ECHO_TOLERANCE = 0.12  # of the true depth
_NEIGHBOURS = 12
_AT_ONCE = 20_000


def steps_along(points: Floats) -> Floats:
    return np.asarray(np.hypot(np.diff(points[:, 0]), np.diff(points[:, 1])))


def on_track(points: Floats, spacing: float) -> Mask:
    """Whether each sounding is one of a line, in the order measured."""
    steps = steps_along(points)
    if len(steps) < 4:
        return np.zeros(len(points), bool)
    return np.asarray(ndimage.median_filter(np.append(steps, steps[-1]), 9, mode="mirror") < 0.6 * spacing)


def find_spikes(points: Floats, depths: Floats, spacing: float) -> Mask:
    tracked = on_track(points, spacing)
    spikes = np.zeros(len(depths), bool)
    track = np.flatnonzero(tracked)
    # A second pass finds those that were hidden by a spike beside them.
    for test in _double_echoes, _spikes_on_track, _spikes_on_track:
        track = track[~spikes[track]]
        if len(track) > _USUAL_RUN:
            spikes[track] = test(steps_along(points[track]), depths[track])
    if not tracked.all():
        spikes[~tracked] = _spikes_among_neighbours(points, depths, ~tracked, spacing)
    return spikes


def _spikes_on_track(steps: Floats, depths: Floats) -> Mask:
    """A running median follows slopes and drop-offs. A run that leaves it abruptly, and soon returns, is false."""
    usual_step = max(float(np.median(steps)), 1e-3)
    longest = int(np.clip(_NARROWEST_FEATURE / usual_step, _USUAL_RUN, _LONGEST_RUN))
    # Whether each sounding follows on from the one before, with no break in the track.
    local_step = ndimage.median_filter(steps, _ROUGHNESS_WINDOW, mode="mirror")
    joined = np.pad(steps <= np.maximum(_BREAK * local_step, _NARROWEST_FEATURE), 1)
    median = ndimage.median_filter(depths, 2 * longest + 1, mode="mirror")
    changes = np.abs(np.diff(depths, append=depths[-2]))
    roughness = ndimage.median_filter(changes, _ROUGHNESS_WINDOW, mode="mirror")
    least = np.maximum(_ROUGHNESS_FACTOR * roughness, np.maximum(_LEAST_SPIKE, _LEAST_SHARE * median))
    suspect = np.abs(depths - median) > least
    spikes = np.zeros(len(depths), bool)
    for start, end in np.flatnonzero(np.diff(suspect, prepend=False, append=False)).reshape(-1, 2).tolist():
        beside = [index for index, link in ((start - 1, start), (end, end)) if joined[link]]
        if not beside or end - start > len(beside) * longest or not joined[start + 1 : end].all():
            continue
        run, ends = depths[start:end], depths[beside].tolist()
        beyond = run - run.clip(min(ends), max(ends))
        step = local_step[start - 1 if start else 0]
        false = np.abs(beyond) > np.maximum(least[start:end], min(_ORDINARY_SLOPE * step, 0.5 * min(ends)))
        if false.any() and _is_abrupt(beyond, min(ends), step):
            spikes[start:end] = false
    return spikes


def _is_abrupt(beyond: Floats, depth: float, step: float) -> bool:
    """Tells a run of false depths from a narrow channel or a boulder. `beyond` is how far each stands out."""
    if len(beyond) < _SHORT_RUN or beyond.min() < 0 < beyond.max():
        return True
    size = np.abs(beyond)
    peak = int(size.argmax())
    has_one_summit = (np.diff(size[: peak + 1]) >= 0).all() and (np.diff(size[peak:]) <= 0).all()
    if has_one_summit and max(size[0], size[-1]) < 0.75 * size[peak]:
        return False
    return len(beyond) <= _SHORT_RUN or len(beyond) * step <= _NARROWEST_FEATURE or bool(size[peak] > 0.4 * depth)


def _double_echoes(steps: Floats, depths: Floats) -> Mask:
    """Runs that begin with a jump to twice the depth, and end with a jump to half."""
    ratios = depths[1:] / depths[:-1]
    downs = np.flatnonzero((np.abs(ratios - 2) < _ECHO_TOLERANCE) & (depths[:-1] > _LEAST_SPIKE))
    ups = np.flatnonzero(np.abs(1 / ratios - 2) < _ECHO_TOLERANCE)
    echoes = np.zeros(len(depths), bool)
    following = np.append(ups, math.inf)[np.searchsorted(ups, downs)]
    for down, up in zip(downs.tolist(), following.tolist(), strict=True):
        if up - down <= _LONGEST_ECHO_RUN and steps[down : int(up) + 1].sum() <= _LONGEST_ECHO:
            run = slice(down + 1, int(up) + 1)
            echoes[run] = depths[run].min() > 1.5 * min(depths[down], depths[run.stop])
    return echoes


def _spikes_among_neighbours(points: Floats, depths: Floats, tested: Mask, spacing: float) -> Mask:
    """A spike lies far outside the range of its neighbours, less the shallowest and the deepest.

    Where they are close enough to be of one line, two of each are dropped, since they may be of the same false run.
    """
    spikes = np.zeros(len(depths), bool)
    if len(depths) <= _NEIGHBOURS:
        return spikes[tested]
    # A millimetre's jitter keeps the tree balanced where many soundings share a position.
    points = points + np.random.default_rng(0).uniform(0, 1e-3, points.shape)
    tree = KDTree(points, balanced_tree=False)
    order = tree.indices[tested[tree.indices]]
    for start in range(0, len(order), _AT_ONCE):
        rows = order[start : start + _AT_ONCE]
        distances, neighbours = (np.asarray(found)[:, 1:] for found in tree.query(points[rows], _NEIGHBOURS + 1))
        around = np.sort(depths[neighbours], axis=1)
        dense = distances[:, -1] < spacing / 2
        low, high = np.where(dense, around[:, [2, -3]].T, around[:, [1, -2]].T)
        by_slope = np.minimum(_ORDINARY_SLOPE * distances[:, 1], 3 * high)
        least = np.maximum.reduce([2 * (high - low), by_slope, _LEAST_SPIKE + _LEAST_SHARE * high])
        spikes[rows] = np.abs(depths[rows] - depths[rows].clip(low, high)) > least
    return spikes[tested]
