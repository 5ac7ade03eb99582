"""Coverage planning for surveys: chooses the bearing and order of parallel lanes (a boustrophedon pattern)."""

import functools
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.mission import Fence, LatLon, Mission, PlanOptions, Polygon, Survey, Waypoint
from planner.route import plan_route
from planner.solvers import solver_named
from planner.water.chart import Chart
from planner.water.detour import Detours, UnreachableStops
from planner.water.shapes import Points, draw, polygons, simplified
from planner.water.survey_lines import TooManyLanes, lane_ends, missed_area, quick_order, whole_lanes

_LEAST_SPACING, _MOST_SPACING = 0.1, 100_000
_ANGLE_STEPS = (1, 3, 5, 15, 30)  # degrees
_LANES_TO_TRY = 4000  # over all the angles; the step is the finest that keeps within it
_EDGES_TO_TRY = 4
_FINALISTS = 3
_NOTICEABLE = 0.01  # share of the area
_LEAST_KEPT = 0.5  # of the area that the least margin leaves
_POORLY_COVERED = 0.1  # share of the area; any ragged shore leaves a few hundredths
# Lanes at a slant to an edge are shorter only because they miss area, so 1 % missed costs this many % of distance.
_MISSED_AREA_WEIGHT = 6


class _Trial(NamedTuple):
    cost: float  # metres sailed, multiplied by the penalty for missed area
    angle: float  # degrees from north
    order: NDArray[np.intp]
    missed: float  # share of the area


def with_survey(mission: Mission, area: Fence, spacing: float, angle: float | None, options: PlanOptions) -> Mission:
    """The mission's own waypoints, if it has any, and then the ends of the lanes in the order to sail them.

    `angle` is the lanes' bearing in degrees; without one, it is that which covers the area for the least sailing. Its
    holes and keep-out zones join the fence, and its outline serves as the water unless the mission has some.
    """
    _check(area, spacing, angle)
    own = mission.fence or Fence()
    try:
        return _with_lanes(mission, _fence(own, area), area, spacing, angle, options)
    except UnreachableStops as error:
        if own.water:
            raise
        raise UnreachableStops(
            f"{error}\nWithout --fence, the survey area is taken to be all the water there is."
        ) from None


def with_widest_survey(
    mission: Mission, area: Fence, spacing: float, angle: float | None, options: PlanOptions, margins: Sequence[float]
) -> Mission:
    """As `with_survey`, with the first of the `margins` that neither closes a channel nor takes most of the area."""
    _check(area, spacing, angle)
    *wider, last = margins
    fence, start = _fence(mission.fence or Fence(), area), options.start or mission.home

    def shares(margin: float) -> tuple[float, float]:
        """The area in free water that can be reached, and the area that is cut off."""
        chart = Chart(fence, margin, [*_corners(area), *([start] if start else [])])
        wanted, _ = draw(area.water, chart.frame, keep_out=False)
        reached = float(shapely.area(_reachable(chart, wanted, start)[0]).sum())
        return reached, float(shapely.area(shapely.intersection(chart.waters.regions, wanted)).sum()) - reached

    least_margin_shares = functools.cache(lambda: shares(last))
    for margin in wider:
        with suppress(MissionError):
            (reached, cut_off), (most_reached, least_cut_off) = shares(margin), least_margin_shares()
            if reached >= _LEAST_KEPT * most_reached and cut_off <= least_cut_off + _NOTICEABLE * most_reached:
                return with_survey(mission, area, spacing, angle, replace(options, margin=margin))
    return with_survey(mission, area, spacing, angle, replace(options, margin=last))


def _corners(area: Fence) -> list[LatLon]:
    return [shape.outline[0] if isinstance(shape, Polygon) else shape.centre for shape in area.water]


def _with_lanes(
    mission: Mission, fence: Fence, area: Fence, spacing: float, angle: float | None, options: PlanOptions
) -> Mission:
    mission = replace(mission, fence=fence)
    stations, start = _in_order(mission, options), options.start or mission.home
    before = [(start, "The start")] if start else []
    before += [(station.position, f'Waypoint "{station.name}"') for station in stations[:1] + stations[-1:]]

    chart = Chart(fence, options.margin, [*_corners(area), *(position for position, _ in before)])
    wanted, mended = draw(area.water, chart.frame, keep_out=False)
    areas, left_out = _reachable(chart, wanted, before[0][0] if before else None)
    lanes = _Lanes(chart, areas, spacing, before[:1] + before[-1:], options)
    best = lanes.best(lanes.angles() if angle is None else [angle % 180])
    if best.missed > _POORLY_COVERED:
        left_out.append(
            f"{best.missed:.0%} of the survey area is more than half a spacing from any lane. "
            f"Give a smaller --spacing{'' if angle is None else ', or another --angle'}."
        )

    ends = chart.positions(lanes.ends(best.angle)[best.order[2:] - 2])
    names = [f"Lane {index // 2 + 1} {'end' if index % 2 else 'start'}" for index in range(len(ends))]
    return replace(
        mission,
        waypoints=(*stations, *(Waypoint(name, *end) for name, end in zip(names, ends, strict=True))),
        ordered=True,
        survey=Survey(len(ends) // 2, spacing, best.angle, chart.margin),
        warnings=(*mission.warnings, *area.warnings, *([] if fence.water == area.water else mended), *left_out),
    )


class _Lanes:
    """Evaluates lanes at any angle. In a cycle of ends, 0 is where the boat finishes and 1 is where it comes from."""

    def __init__(
        self,
        chart: Chart,
        areas: list[shapely.Polygon],
        spacing: float,
        anchors: list[tuple[LatLon, str]],
        options: PlanOptions,
    ) -> None:
        self._chart = chart
        self._areas = areas
        self._whole = simplified(shapely.MultiPolygon(areas), spacing / 100)
        self._spacing = spacing
        self._anchors = anchors
        self._options = options

    def ends(self, angle: float) -> Points:
        return lane_ends(self._areas, self._spacing, math.radians(angle))

    def angles(self) -> list[float]:
        """The bearings to try: along the area's longest sides, which are often best, and then in even steps."""
        outline = max(self._areas, key=lambda area: area.area).exterior.simplify(self._spacing / 4)
        sides = np.diff(shapely.get_coordinates(outline), axis=0)
        longest = sides[np.argsort(-np.hypot(*sides.T))[:_EDGES_TO_TRY]]
        along = (np.degrees(np.arctan2(*longest.T)).round(2) % 180).round(2).tolist()
        lanes = len(self.ends(along[0])) // 2
        step = next((step for step in _ANGLE_STEPS if 180 / step * lanes <= _LANES_TO_TRY), _ANGLE_STEPS[-1])
        return list(dict.fromkeys([*along, *map(float, range(0, 180, step))]))

    def best(self, angles: list[float]) -> _Trial:
        trials = []
        refusal = MissionError("The survey area is too small for a lane. Draw it larger, or lower --margin.")
        for angle in angles:
            try:
                if len(self.ends(angle)):
                    distances = self._distances(angle)
                    trials.append(self._trial(distances, angle, quick_order(distances)))
            except TooManyLanes as error:
                refusal = error
        if not trials:
            raise refusal
        finalists = sorted(trials, key=_cost)[:_FINALISTS]
        return min([*finalists, *(self._solved(trial.angle) for trial in finalists)], key=_cost)

    def _solved(self, angle: float) -> _Trial:
        distances = self._distances(angle)
        # Every edge but those along a lane gets a large extra cost, so that the shortest tour includes every lane.
        costs, ends = distances + 2 * distances.max(), np.arange(len(distances))
        costs[ends, ends ^ 1] = costs[ends, ends] = 0
        options = self._options
        limit = None if options.time_limit is None else options.time_limit / _FINALISTS
        solve = solver_named(options.solver).on_matrix
        tour = solve(costs, time_limit=limit, seed=options.seed, threads=options.threads, start=0)
        if tour.interrupted:
            raise KeyboardInterrupt
        return self._trial(distances, angle, whole_lanes(tour.order))

    def _trial(self, distances: NDArray[np.float64], angle: float, order: NDArray[np.intp]) -> _Trial:
        missed = missed_area(self._whole, self.ends(angle), self._spacing) / self._whole.area
        length = float(distances[order, np.roll(order, -1)].sum())
        return _Trial(length * math.exp(_MISSED_AREA_WEIGHT * missed), angle, order, missed)

    def _distances(self, angle: float) -> NDArray[np.float64]:
        points = self.ends(angle)
        ends = self._chart.positions(points)
        stops = [*(position for position, _ in self._anchors), *ends]
        names = [*(name for _, name in self._anchors), *["The end of a lane"] * len(ends)]
        # The anchors are the same start twice, or waypoints that have been checked already.
        distances = Detours(self._chart, stops, names, tolerated=len(self._anchors)).distances()
        lanes = np.arange(len(self._anchors), len(stops)).reshape(-1, 2)
        distances[lanes, lanes[:, ::-1]] = np.hypot(*(points[::2] - points[1::2]).T)[
            :, None
        ]  # a lane's length is exact
        if not self._anchors:
            distances = np.pad(distances, (2, 0))
            if self._options.closed:
                distances[:2] = distances[2]  # a closed tour of every lane can begin at any end, so use the first
                distances[:, :2] = distances[:, 2, None]
        if not self._options.closed:
            distances[0] = distances[:, 0] = 0
        distances[:2, :2] = 0
        return distances


def _cost(trial: _Trial) -> float:
    return trial.cost


def _check(area: Fence, spacing: float, angle: float | None) -> None:
    if not _LEAST_SPACING <= spacing <= _MOST_SPACING:
        raise MissionError(f"--spacing is {spacing:g}. Give metres, from {_LEAST_SPACING} to {_MOST_SPACING:,}.")
    if angle is not None and not abs(angle) <= 360:
        raise MissionError(f"--angle is {angle:g}. Give degrees clockwise from north, from 0 to 360.")
    if not area.water:
        raise MissionError("The survey file has only keep-out zones. Add a polygon of the area to cover.")


def _fence(own: Fence, area: Fence) -> Fence:
    keep_out = own.keep_out + area.keep_out
    if own.water and own.water != area.water:
        keep_out += tuple(
            Polygon(hole, land=True) for shape in area.water if isinstance(shape, Polygon) for hole in shape.holes
        )
    return Fence(own.water or area.water, tuple(dict.fromkeys(keep_out)))


def _in_order(mission: Mission, options: PlanOptions) -> list[Waypoint]:
    if not mission.waypoints:
        return []
    plan = plan_route(mission, replace(options.without_budget(), closed=False))
    if plan.interrupted:
        raise KeyboardInterrupt
    return [mission.waypoints[index] for index in plan.order]


def _reachable(chart: Chart, wanted: BaseGeometry, start: LatLon | None) -> tuple[list[shapely.Polygon], list[str]]:
    """The parts of an area in one region of free water, and a warning if much lies elsewhere."""
    shares = shapely.intersection(chart.free_waters().regions, wanted)
    sizes = shapely.area(shares)
    if not sizes.any():
        raise MissionError("None of the survey area is in free water. Check the fence, or lower --margin.")
    chosen = int(sizes.argmax())
    if start is not None and chart.waters.are_free(point := chart.frame.to_local_array([start]))[0]:
        chosen = int(chart.waters.region_of(point)[0])
        if not sizes[chosen]:
            raise MissionError("The survey area is out of reach from the start. Move the start, or lower --margin.")
    cut_off = 1 - sizes[chosen] / sizes.sum()
    outside = wanted.difference(chart.keep_out).difference(chart.waters.water).area / wanted.area
    parts = (cut_off, "cannot be reached from the rest"), (outside, "is beyond the fence")
    warnings = [
        f"{share:.0%} of the survey area {why}, and is left out." for share, why in parts if share > _NOTICEABLE
    ]
    return polygons(shares[chosen]), warnings
