"""The differences in depth where a survey's lines cross."""

import math

import numpy as np
import shapely

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import LineCrossings
from onboard.results.bathymetry.soundings import Floats, Indices
from onboard.results.bathymetry.spikes import steps_along
from onboard.results.bathymetry.thinning import one_per_block

_MOST_CHORDS = 20_000
_FEWEST_BETWEEN = 5  # chords, so that a tight turn is no crossing
_SHORTEST_CHORD = 3.0  # metres: a boat at rest draws shorter ones
_LEAST_SINE = 0.5  # of the angle between two lines
_LONGEST_STEP = 3  # times a long ordinary step: a longer one is a break in the track
_AT_ONCE = 500


def find_crossings(points: Floats, depths: Floats, projection: MapProjection) -> LineCrossings | None:
    """The soundings are in the order measured. Their track is cut into short chords, and those are intersected."""
    if len(points) < 2:
        return None
    starts, ends = _chords(points)
    vectors = points[ends] - points[starts]
    lengths = np.hypot(*vectors.T)

    def depth_at(chords: Indices, shares: Floats) -> Floats:
        before, beyond = np.divmod(starts[chords] + shares.clip(0, 1 - 1e-6) * (ends - starts)[chords], 1)
        return np.asarray(depths[before.astype(int)] * (1 - beyond) + depths[before.astype(int) + 1] * beyond)

    lines = np.asarray(shapely.linestrings(np.stack([points[starts], points[ends]], axis=1)))
    tree, found = shapely.STRtree(lines), [np.empty((0, 3))]
    for first in range(0, len(lines), _AT_ONCE):
        a, b = tree.query(lines[first : first + _AT_ONCE], "intersects")
        a += first
        sine = _cross(vectors[a], vectors[b])
        crossing = (b - a > _FEWEST_BETWEEN) & (abs(sine) > _LEAST_SINE * lengths[a] * lengths[b])
        a, b, sine = a[crossing], b[crossing], sine[crossing]
        apart = points[starts[b]] - points[starts[a]]
        on_a, on_b = _cross(apart, vectors[b]) / sine, _cross(apart, vectors[a]) / sine
        places = points[starts[a]] + on_a[:, None] * vectors[a]
        found.append(np.column_stack([places, depth_at(b, on_b) - depth_at(a, on_a)]))
    rows = np.vstack(found)
    if not len(rows):
        return None
    rows = rows[one_per_block(rows[:, :2], _SHORTEST_CHORD / 2)]
    x, y = projection.from_local(rows[:, :2]).T
    return LineCrossings(x, y, rows[:, 2])


def _chords(points: Floats) -> tuple[Indices, Indices]:
    """The first and last sounding of each."""
    steps = steps_along(points)
    breaks = steps > max(_LONGEST_STEP * np.percentile(steps, 90), _SHORTEST_CHORD)
    length = max(_SHORTEST_CHORD, steps[~breaks].sum() / _MOST_CHORDS)
    every = len(points) // (5 * _MOST_CHORDS) + 1
    corners, last = [0], points[0].tolist()
    for number, point in enumerate(zip(*points[::every].T.tolist(), strict=True)):
        if math.dist(point, last) >= length:
            corners.append(number * every)
            last = point
    starts, ends = np.array(corners[:-1], np.intp), np.array(corners[1:], np.intp)
    broken = np.append(0, breaks.cumsum())
    whole = broken[starts] == broken[ends]
    return starts[whole], ends[whole]


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
