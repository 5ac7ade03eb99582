"""Finds the centre line of a river from its outline.

The chordal axis of a polygon joins the middles of the inner sides of its constrained Delaunay triangles. Without
islands it is a tree, in which the path through the most water runs the length of the main stream. That path ends in
corners, so its ends are cut back, and it is then smoothed over about the river's width.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.water.mesh import Mesh
from planner.water.shapes import Points, path_length, polygons, simplified

_CORNER = 0.75  # a branch into a corner is shorter than this many times the chord across it
_SHORTEST = 1.0  # widths, once the ends are cut back
_SMOOTHING = 0.5  # widths


def find_centre_line(area: shapely.Polygon) -> Points:
    """From one end of the area to a little beyond the other, beginning at the more westerly."""
    banks = shapely.Polygon(area.exterior)
    (outline,) = polygons(simplified(banks, banks.area / banks.length / 10))
    width = 2 * outline.area / outline.length
    middles, chords = _main_path(Mesh.of(outline.segmentize(width / 4)))
    along = _chainage(middles)
    first = np.flatnonzero(along < _CORNER * chords).max(initial=-1) + 1
    last = np.flatnonzero(along[-1] - along < _CORNER * chords).min(initial=len(along)) - 1
    if last <= first or along[last] - along[first] < _SHORTEST * width:
        raise MissionError("The survey area is too round to have a centre line. Draw one, and give --centre-line FILE.")
    line = _smoothed(middles[first : last + 1], _SMOOTHING * width)
    line = np.vstack([_beyond(line[::-1], along[first]), line, _beyond(line, along[-1] - along[last])])
    return line if line[0, 0] <= line[-1, 0] else line[::-1]


def points_at(line: Points, chainage: NDArray[np.float64]) -> Points:
    """The points at these distances along a line."""
    return np.column_stack([np.interp(chainage, _chainage(line), column) for column in line.T])


def _smoothed(line: Points, length: float) -> Points:
    """The line in even steps, under a Gaussian filter of this standard deviation. Its ends stay where they are."""
    even = points_at(line, np.linspace(0, path_length(line), math.ceil(4 * path_length(line) / length) + 1))
    weights = np.exp(-0.5 * (np.arange(-12, 13) / 4) ** 2)
    padded = np.pad(even, ((12, 12), (0, 0)), "reflect", reflect_type="odd")
    return np.column_stack([np.convolve(column, weights / weights.sum(), "valid") for column in padded.T])


def _chainage(line: Points) -> NDArray[np.float64]:
    return np.append(0.0, np.hypot(*np.diff(line, axis=0).T).cumsum())


def _beyond(line: Points, metres: float) -> Points:
    """The point that far on from the end of a line."""
    step = line[-1] - line[-min(len(line), 5)]
    return np.asarray(line[-1] + step * metres / np.hypot(*step))


def _main_path(mesh: Mesh) -> tuple[Points, NDArray[np.float64]]:
    """The middle and the length of each side that it crosses. A tree's longest path ends furthest from any node."""
    starts = mesh.vertices[mesh.origins]
    ends = np.roll(starts.reshape(-1, 3, 2), -1, axis=1).reshape(-1, 2)
    middles, chords = (starts + ends) / 2, np.hypot(*(ends - starts).T)
    sides = _to_furthest(mesh, middles, chords, 0)
    sides = _to_furthest(mesh, middles, chords, sides[0])
    return middles[sides], chords[sides]


def _to_furthest(mesh: Mesh, middles: Points, chords: NDArray[np.float64], start: int) -> list[int]:
    """The sides from the one that is furthest from a side back to that one. A step counts as the area swept."""
    twins, places, widths = mesh.twins.tolist(), middles.tolist(), chords.tolist()
    reached: dict[int, tuple[float, int | None]] = {start: (0.0, None)}
    waiting = [(start, side) for side in (start, twins[start]) if side >= 0]
    while waiting:
        parent, entered = waiting.pop()
        for side in range(entered - entered % 3, entered - entered % 3 + 3):
            if side != entered:
                swept = math.dist(places[parent], places[side]) * (widths[parent] + widths[side]) / 2
                reached[side] = reached[parent][0] + swept, parent
                if twins[side] >= 0:
                    waiting.append((side, twins[side]))
    path = [max(reached, key=lambda side: reached[side][0])]
    while (previous := reached[path[-1]][1]) is not None:
        path.append(previous)
    return path
