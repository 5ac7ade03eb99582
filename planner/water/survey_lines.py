"""Boustrophedon survey lanes over an area, and the order in which to sail them. Lane k has ends 2k and 2k + 1."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.water.shapes import Points

MOST_LANES = 1500
SHORTEST_LANE = 1.0  # metres; shorter lanes are dropped

_LEEWAY = 0.01  # of the spacing, by which an area may be wider than its lanes cover
_STRIPS = 12  # to a spacing


class TooManyLanes(MissionError):
    def __init__(self) -> None:
        super().__init__(f"A survey is limited to {MOST_LANES:,} lanes. Give a wider spacing, or split the area.")


class _Outline(NamedTuple):
    """The corners of an area, in metres along and across its lanes."""

    along: NDArray[np.float64]
    across: NDArray[np.float64]
    rings: NDArray[np.intp]


def lane_ends(areas: Sequence[BaseGeometry], spacing: float, angle: float) -> Points:
    """Lanes on a bearing of `angle` radians, centred on each area and cut wherever they leave it."""
    axes = _axes(angle)
    lanes = np.concatenate([_cut(_turned(area, axes), spacing) for area in areas])
    lanes = lanes[lanes[:, 1, 0] - lanes[:, 0, 0] >= SHORTEST_LANE]
    if len(lanes) > MOST_LANES:
        raise TooManyLanes
    return np.asarray(lanes.reshape(-1, 2) @ axes)


def missed_area(area: BaseGeometry, ends: Points, spacing: float) -> float:
    """Square metres that are over half a spacing from every lane, as where a lane meets the edge at a slant."""
    swaths = shapely.buffer(shapely.linestrings(ends.reshape(-1, 2, 2)), (1 + _LEEWAY) * spacing / 2, quad_segs=3)
    return area.difference(shapely.union_all(swaths)).area


def estimated_missed_area(areas: Sequence[BaseGeometry], spacing: float, angle: float) -> float:
    """As `missed_area` for the lanes on a bearing, but summed over narrow strips, which is several times as quick."""
    missed = 0.0
    for area in (_turned(area, _axes(angle)) for area in areas):
        # Each line is laid after the one before, so that one array of positions describes them all.
        unrolled = np.array([1, np.ptp(area.along) / spacing + 4])
        if not len(lanes := _cut(area, spacing) @ unrolled):
            continue
        for shift in spacing * ((np.arange(_STRIPS) + 0.5) / _STRIPS - 0.5):
            reach = math.sqrt(((1 + _LEEWAY) * spacing / 2) ** 2 - shift**2)
            swaths = np.maximum.accumulate((lanes + np.array([-reach, reach])).ravel())
            covered = np.append(0.0, (np.diff(swaths) * (np.arange(len(swaths) - 1) % 2 == 0)).cumsum())
            strips = _cut(area, spacing, shift) @ unrolled
            missed += float((np.diff(strips) - np.diff(np.interp(strips, swaths, covered))).sum())
    return missed * spacing / _STRIPS


def estimated_sailing(ends: Points) -> float:
    """The length of some lanes and their turns, if each end leads straight to one of the two nearest other lanes."""
    east, north = (ends - ends[0]).T.astype(np.float32)
    squares, own = (east[:, None] - east) ** 2 + (north[:, None] - north) ** 2, np.arange(len(ends))
    metres = np.sqrt(squares[own, own ^ 1]).sum() / 2
    squares[own, own] = squares[own, own ^ 1] = squares.max()
    for _ in range(2):
        nearest = squares.argmin(axis=1)
        metres += np.sqrt(squares[own, nearest]).sum() / 4
        squares[own, nearest] = squares[own, own]
    return float(metres)


def quick_order(distances: NDArray[np.float64]) -> NDArray[np.intp]:
    """A cycle through pairs of ends from end 0, by the nearest-neighbour heuristic and then 2-opt."""
    order, waiting = [0, 1], np.arange(len(distances)) > 1
    while waiting.any():
        end = int(np.where(waiting, distances[order[-1]], np.inf).argmin())
        order += [end, end ^ 1]
        waiting[[end, end ^ 1]] = False
    cycle = np.array([*order, 0])
    exits, entries = cycle[1::2], cycle[2::2]  # views, which follow each reversal
    improved = True
    while improved:
        improved = False
        for first in range(len(exits) - 1):
            later = slice(first + 1, None)
            gains = distances[exits[first], entries[first]] + distances[exits[later], entries[later]]
            gains -= distances[exits[first], exits[later]] + distances[entries[first], entries[later]]
            if gains[best := int(gains.argmax())] > 1e-6:
                reversed_part = slice(2 * first + 2, 2 * (first + best) + 4)
                cycle[reversed_part] = cycle[reversed_part][::-1]
                improved = True
    return cycle[:-1]


def whole_lanes(tour: list[int]) -> NDArray[np.intp]:
    """A cycle of ends from end 0, in which each lane is sailed whole from whichever end the tour meets first."""
    if tour[1] != 1:
        tour = [0, *tour[:0:-1]]
    entries: dict[int, int] = {}
    for end in tour:
        entries.setdefault(end // 2, end)
    return np.array([(end, end ^ 1) for end in entries.values()]).ravel()


def _axes(angle: float) -> Points:
    return np.array([[math.sin(angle), math.cos(angle)], [math.cos(angle), -math.sin(angle)]])


def _turned(area: BaseGeometry, axes: Points) -> _Outline:
    corners, rings = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    # A matrix product rounds its rows differently on ARM, so that a ring would not end exactly where it began.
    along, across = (corners[:, 0] * east + corners[:, 1] * north for east, north in axes)
    return _Outline(along, across, rings)


def _cut(area: _Outline, spacing: float, shift: float = 0.0) -> Points:
    """Each lane's two ends, as metres along and across. They are those that it would have if moved by `shift`."""
    along, across, rings = area
    lines = max(math.ceil(np.ptp(across) / spacing - _LEEWAY), 1)
    if lines > 2 * MOST_LANES:
        raise TooManyLanes
    first_line = (across.min() + across.max() - (lines - 1) * spacing) / 2
    across = across - shift

    # `above` is the first line at or above each corner. An edge crosses the half-open range between its ends' values.
    above = np.clip(np.ceil((across - first_line) / spacing), 0, lines).astype(np.intp)
    counts = np.abs(np.diff(above)) * (np.diff(rings) == 0)
    if counts.sum() > 20 * MOST_LANES:
        raise TooManyLanes
    edge = np.repeat(np.arange(len(counts)), counts)
    line = np.minimum(above[edge], above[edge + 1]) + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    level = first_line + line * spacing
    share = np.clip((level - across[edge]) / (across[edge + 1] - across[edge]), 0, 1)
    crossing = along[edge] + share * (along[edge + 1] - along[edge])
    return np.column_stack([crossing, level])[np.lexsort((crossing, line))].reshape(-1, 2, 2)
