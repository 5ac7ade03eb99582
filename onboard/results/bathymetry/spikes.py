"""Finds false depths: those that stand out from the soundings before and after them, or else from those around."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy.spatial import KDTree

from onboard.results.bathymetry.soundings import Floats, Mask

_LEAST_SPIKE = 0.25  # metres
_LEAST_SHARE = 0.05  # of the depth
_ORDINARY_SLOPE = 0.3  # a change that so gentle a slope explains is no spike
_ROUGHNESS_FACTOR = 6  # times the median change from one sounding to the next
_ROUGHNESS_WINDOW = 25
_END_FACTOR, _END_SHARE = 4, 0.45  # times the change before it; and of the depth
_BEND_FACTOR = 4  # times the change of slope on either side
_FLAT_TOP = 0.75  # of a run's peak: a real feature has lower shoulders
_BREAK = 4  # times the usual step
_SHORT_RUN, _USUAL_RUN, _LONGEST_RUN = 3, 5, 20  # soundings
_NARROWEST_FEATURE = 2.0  # metres along the track
_LONGEST_ECHO_RUN, _LONGEST_ECHO = 50, 10.0  # soundings, and metres
_ECHO_TOLERANCE = 0.12  # of the true depth
_BED_WINDOW = 7  # soundings on each side of a double echo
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
    # Each pass may uncover spikes that were hidden by another beside them.
    for test in _double_echoes, _spikes_on_track, _spikes_on_slopes, _spikes_on_track:
        track = track[~spikes[track]]
        if len(track) > _USUAL_RUN:
            spikes[track] = test(steps_along(points[track]), depths[track])
    if not tracked.all():
        spikes[~tracked] = _spikes_among_neighbours(points, depths, ~tracked, spacing)
    return spikes


def _continuity(steps: Floats) -> tuple[Floats, Mask]:
    """The usual step at each place, and whether each sounding follows on from the one before with no break."""
    usual = ndimage.median_filter(steps, _ROUGHNESS_WINDOW, mode="mirror")
    return usual, np.pad(steps <= np.maximum(_BREAK * usual, _NARROWEST_FEATURE), 1)


def _spikes_on_slopes(steps: Floats, depths: Floats) -> Mask:
    """Where a steep bed changes much at every sounding, a short run is false if it breaks an even slope."""
    local_step, joined = _continuity(steps)
    bends = ndimage.median_filter(np.abs(np.diff(depths, 2)), _ROUGHNESS_WINDOW, mode="mirror")
    spikes = np.zeros(len(depths), bool)
    for count in range(1, min(_SHORT_RUN, len(depths) - 4) + 1):
        # Each window is a run with two soundings before it and two after.
        windows = sliding_window_view(depths, count + 4)
        starts = np.flatnonzero(np.abs(windows[:, 2] - windows[:, 1]) > _LEAST_SPIKE)
        starts = starts[sliding_window_view(joined[1:-1], count + 3)[starts].all(axis=1)]
        earlier, before, *run, after, later = windows[starts].T
        beyond = run - (before + np.outer(np.arange(1, count + 1), after - before) / (count + 1))
        slope = (after - before) / (count + 1)
        bend = np.maximum(np.abs(before - earlier - slope), np.abs(later - after - slope))
        shallower = np.minimum(before, after)
        least = np.maximum.reduce(
            [
                np.maximum(_ROUGHNESS_FACTOR * bends[starts], _BEND_FACTOR * bend),
                np.maximum(_LEAST_SPIKE, _LEAST_SHARE * shallower) + np.abs(slope),
                np.minimum(_ORDINARY_SLOPE * local_step[starts], 0.4 * shallower),
                _FLAT_TOP * np.abs(beyond).max(axis=0),
            ]
        )
        false = starts[(np.abs(beyond) > least).all(axis=0)]
        spikes[false[:, None] + 2 + np.arange(count)] = True
    return spikes


def _spikes_on_track(steps: Floats, depths: Floats) -> Mask:
    """A running median follows slopes and drop-offs. A run that leaves it abruptly, and soon returns, is false."""
    usual_step = max(float(np.median(steps)), 1e-3)
    longest = int(np.clip(_NARROWEST_FEATURE / usual_step, _USUAL_RUN, _LONGEST_RUN))
    local_step, joined = _continuity(steps)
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
        if len(beside) == 1:
            # At the end of a line nothing shows that the bed returns, so the jump must dwarf the slope before it.
            jump, before = (0, start - 2) if joined[start] else (-1, end)
            false &= false[jump] and abs(beyond[jump]) > max(_END_FACTOR * changes[before], _END_SHARE * ends[0])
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
    if has_one_summit and max(size[0], size[-1]) < min(_FLAT_TOP * size[peak], 0.7 * depth):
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
            # Medians, because the true bed between two fish at half its depth has the same jumps.
            sides = depths[: run.start][-_BED_WINDOW:], depths[run.stop :][:_BED_WINDOW]
            echoes[run] = depths[run].min() > 1.5 * min(map(np.median, sides))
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
        around = np.sort(_less_slope(points[neighbours] - points[rows, None], depths[neighbours]), axis=1)
        dense = distances[:, -1] < spacing / 2
        low, high = np.where(dense, around[:, [2, -3]].T, around[:, [1, -2]].T)
        by_slope = np.minimum(_ORDINARY_SLOPE * distances[:, 1], 3 * np.abs(high))
        least = np.maximum.reduce([2 * (high - low), by_slope, _LEAST_SPIKE + _LEAST_SHARE * high])
        spikes[rows] = np.abs(depths[rows] - depths[rows].clip(low, high)) > least
    return spikes[tested]


def _less_slope(offsets: Floats, depths: Floats) -> Floats:
    """Each row of neighbours' depths, carried to their middle along a plane that fits all but the most extreme."""
    ranked = np.sort(depths, axis=1)
    used = (depths >= ranked[:, 2:3]) & (depths <= ranked[:, -3:-2])
    mean = (offsets * used[..., None]).sum(axis=1, keepdims=True) / used.sum(axis=1)[:, None, None]
    centred = ((offsets - mean) * used[..., None]).transpose(0, 2, 1)
    moments = centred @ centred.transpose(0, 2, 1)
    # Along one line the slope across it is unknown, and this keeps it near zero.
    moments += (0.01 * np.trace(moments, axis1=1, axis2=2) + 1e-3)[:, None, None] * np.eye(2)
    slopes = np.linalg.solve(moments, centred @ depths[..., None])
    return np.asarray(depths - (offsets @ slopes)[..., 0])
