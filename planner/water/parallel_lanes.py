"""Parallel lanes (a boustrophedon pattern) on the bearing of least sailing, and cross lines square to them."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from planner.errors import MissionError
from planner.mission import LaneSet
from planner.progress import counted, stage
from planner.water.lane_order import Cycle, LaneOrder, Matrix
from planner.water.patterns import LaidOut, Patterns
from planner.water.shapes import Points, simplified
from planner.water.survey_lines import (
    TooManyLanes,
    estimated_missed_area,
    estimated_sailing,
    lane_ends,
    missed_area,
    quick_order,
)

T = TypeVar("T")

_ANGLE_STEPS = (1, 3, 5, 15, 30)  # degrees
_LANES_TO_TRY = 4000  # over all the angles; the step is the finest that keeps within it
_EDGES_TO_TRY = 4
_FINALISTS = 3
_LANES_TO_SOLVE = 900  # over all the finalists of a large survey
_POORLY_COVERED = 0.1  # share of the area; any ragged shore leaves a few hundredths
# Lanes at a slant to an edge are shorter only because they miss area, so 1 % missed costs this many % of distance.
_MISSED_AREA_WEIGHT = 6
_CLOSE_COSTS = 1.003  # within this factor estimates cannot tell bearings apart, and the shorter route is taken
_CROSS_SPACING = 10  # lane spacings, so that cross lines add about a tenth to the sounding
_FEWEST_CROSS_LINES = 2


class _Trial(NamedTuple):
    length: float  # metres sailed
    missed: float  # share of the area
    angle: float  # degrees from north
    order: Cycle

    @property
    def cost(self) -> float:
        return _cost(self.length, self.missed)


class ParallelLanes:
    """Evaluates lanes at any angle."""

    def __init__(self, areas: list[shapely.Polygon], spacing: float, order: LaneOrder) -> None:
        self._areas = areas
        self._whole = simplified(shapely.MultiPolygon(areas), spacing / 100)
        self._spacing = spacing
        self._order = order

    def lay_out(self, angle: float | None, first_number: int) -> LaidOut:
        best = self._best_of_all() if angle is None else self._best([angle % 180])
        warnings = []
        if best.missed > _POORLY_COVERED:
            warnings.append(
                f"{best.missed:.0%} of the survey area is more than half a spacing from any lane. "
                f"Give a smaller --spacing{'' if angle is None else ', or another --angle'}."
            )
        ends = self._ends(best.angle)[best.order[2:] - 2]
        names = [f"Lane {first_number + index}" for index in range(len(ends) // 2)]
        return LaidOut(LaneSet("lanes", len(names), self._spacing, best.angle), ends, names, warnings)

    def _ends(self, angle: float) -> Points:
        return lane_ends(self._areas, self._spacing, math.radians(angle))

    def _best_of_all(self) -> _Trial:
        """Tries the bearings along the area's longest sides, which are often best, and then in even steps."""
        outline = max(self._areas, key=lambda area: area.area).exterior.simplify(self._spacing / 4)
        sides = np.diff(shapely.get_coordinates(outline), axis=0)
        longest = sides[np.argsort(-np.hypot(*sides.T))[:_EDGES_TO_TRY]]
        along = (np.degrees(np.arctan2(*longest.T)).round(2) % 180).round(2).tolist()
        lanes = len(self._ends(along[0])) // 2
        step = next((step for step in _ANGLE_STEPS if 180 / step * lanes <= _LANES_TO_TRY), _ANGLE_STEPS[-1])
        angles = list(dict.fromkeys([*along, *map(float, range(0, 180, step))]))
        return self._best_by_estimates(angles) if self._order.is_large(lanes) else self._best(angles)

    def _best(self, angles: list[float]) -> _Trial:
        """Orders the lanes quickly on every bearing, and then fully on the best few."""

        def trial(angle: float, ends: Points) -> _Trial:
            distances = self._order.distances(ends, rough=False)
            order = quick_order(distances)
            missed = missed_area(self._whole, ends, self._spacing) / self._whole.area
            return _Trial(_length(distances, order), missed, angle, order)

        finalists = sorted(self._on_each(angles, trial), key=lambda trial: trial.cost)[:_FINALISTS]
        solved = [self._solved(each.angle, each.missed, _FINALISTS, rough=False) for each in finalists]
        return min([*finalists, *solved], key=lambda trial: trial.cost)

    def _best_by_estimates(self, angles: list[float]) -> _Trial:
        """Ranks the bearings with no search, and orders the lanes briefly on the best few."""

        def estimate(angle: float, ends: Points) -> tuple[float, float, float, int]:
            missed = estimated_missed_area(self._areas, self._spacing, math.radians(angle)) / self._whole.area
            return _cost(estimated_sailing(ends), missed), angle, missed, len(ends) // 2

        ranked = sorted(self._on_each(angles, estimate))
        count = min(max(_LANES_TO_SOLVE // ranked[0][3], 1), _FINALISTS)
        solved = [self._solved(angle, missed, count, rough=True) for _, angle, missed, _ in ranked[:count]]
        least = min(trial.cost for trial in solved)
        return min((trial for trial in solved if trial.cost <= _CLOSE_COSTS * least), key=lambda trial: trial.length)

    @stage("Trying bearings")
    def _on_each(self, angles: list[float], evaluate: Callable[[float, Points], T]) -> list[T]:
        """The result for each bearing that gives some lanes, and not too many."""
        results = []
        refusal = MissionError("The survey area is too small for a lane. Draw it larger, or lower --margin.")
        for angle in counted(angles):
            try:
                if len(ends := self._ends(angle)):
                    results.append(evaluate(angle, ends))
            except TooManyLanes as error:
                refusal = error
        if not results:
            raise refusal
        return results

    def _solved(self, angle: float, missed: float, searches: int, *, rough: bool) -> _Trial:
        distances = self._order.distances(self._ends(angle), rough=rough)
        order = self._order.solve(distances, brief=rough, searches=searches)
        return _Trial(_length(distances, order), missed, angle, order)


def cross_lines(areas: list[shapely.Polygon], lanes: LaneSet, patterns: Patterns, order: LaneOrder) -> LaidOut:
    """Lines square to some lanes, spread evenly along them."""
    assert lanes.bearing_degrees is not None, "parallel lanes have a bearing"
    along, bearing = math.radians(lanes.bearing_degrees), round((lanes.bearing_degrees + 90) % 180, 6)
    extent = float(np.ptp(shapely.get_coordinates(areas) @ (math.sin(along), math.cos(along))))
    count = patterns.cross_count or max(math.ceil(extent / (_CROSS_SPACING * lanes.spacing)), _FEWEST_CROSS_LINES)
    spacing = patterns.cross_spacing or extent / count
    ends = lane_ends([shapely.MultiPolygon(areas)], spacing, math.radians(bearing))
    if not len(ends):
        raise MissionError("No cross line meets the survey area. Give a smaller --cross-spacing.")
    names = [f"Cross line {index + 1}" for index in range(len(ends) // 2)]
    return LaidOut(LaneSet("cross lines", len(names), round(spacing, 1), bearing), ends[order.places(ends)], names, [])


def _cost(length: float, missed: float) -> float:
    return length * math.exp(_MISSED_AREA_WEIGHT * missed)


def _length(distances: Matrix, order: Cycle) -> float:
    return float(distances[order, np.roll(order, -1)].sum())
