"""Lays out a survey: each of its patterns in turn, within the water that the boat can reach."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import shapely
from msgspec.structs import replace
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.mission import Fence, LatLon, Mission, PlanOptions, Polygon, Survey, Waypoint
from planner.progress import stage
from planner.route import plan_route
from planner.water.chart import Chart
from planner.water.detour import UnreachableStops
from planner.water.lane_order import LaneOrder
from planner.water.parallel_lanes import ParallelLanes, cross_lines
from planner.water.patterns import LaidOut, Patterns
from planner.water.sections import sections
from planner.water.shapes import draw, polygons
from planner.water.shore_run import shore_run
from planner.water.survey_lines import MOST_LANES, TooManyLanes

_NOTICEABLE = 0.01  # share of the area
_LEAST_KEPT = 0.5  # of the area that the least margin leaves


class _Reachable(NamedTuple):
    areas: list[shapely.Polygon]
    region: shapely.Polygon  # the free water that they are in
    warnings: list[str]


def with_survey(mission: Mission, area: Fence, spacing: float, angle: float | None, options: PlanOptions) -> Mission:
    """As `with_patterns`, for one set of parallel lanes."""
    return with_patterns(mission, area, Patterns(spacing=spacing, angles=() if angle is None else (angle,)), options)


@stage("Laying out the survey")
def with_patterns(mission: Mission, area: Fence, patterns: Patterns, options: PlanOptions) -> Mission:
    """The mission's own waypoints, if it has any, and then the ends of the lanes in the order to sail them.

    The area's holes and keep-out zones join the fence, and its outline serves as the water unless the mission has some.
    """
    _check(area)
    own = mission.fence or Fence()
    try:
        return _with_lanes(mission, _fence(own, area), area, patterns, options)
    except UnreachableStops as error:
        if own.water:
            raise
        raise UnreachableStops(
            f"{error}\nWithout --fence, the survey area is taken to be all the water there is."
        ) from None


def with_widest_survey(
    mission: Mission, area: Fence, patterns: Patterns, options: PlanOptions, margins: Sequence[float]
) -> Mission:
    """As `with_patterns`, with the first of the `margins` that neither closes a channel nor takes most of the area."""
    _check(area)
    *wider, last = margins
    fence, start = _fence(mission.fence or Fence(), area), options.start or mission.home

    def shares(margin: float) -> tuple[float, float]:
        """The area in free water that can be reached, and the area that is cut off."""
        chart = Chart(fence, margin, [*_corners(area), *([start] if start else [])])
        wanted, _ = draw(area.water, chart.frame, keep_out=False)
        reached = float(shapely.area(_reachable(chart, wanted, start, is_fence=fence.water == area.water).areas).sum())
        return reached, float(shapely.area(shapely.intersection(chart.waters.regions, wanted)).sum()) - reached

    least_margin_shares = functools.cache(lambda: shares(last))
    for margin in wider:
        with suppress(MissionError):
            (reached, cut_off), (most_reached, least_cut_off) = shares(margin), least_margin_shares()
            if reached >= _LEAST_KEPT * most_reached and cut_off <= least_cut_off + _NOTICEABLE * most_reached:
                return with_patterns(mission, area, patterns, replace(options, margin=margin))
    return with_patterns(mission, area, patterns, replace(options, margin=last))


def _corners(area: Fence) -> list[LatLon]:
    return [shape.outline[0] if isinstance(shape, Polygon) else shape.centre for shape in area.water]


def _with_lanes(mission: Mission, fence: Fence, area: Fence, patterns: Patterns, options: PlanOptions) -> Mission:
    mission = replace(mission, fence=fence)
    stations, start = _in_order(mission, options), options.start or mission.home
    before = [(start, "The start")] if start else []
    before += [(station.position, f'Waypoint "{station.name}"') for station in stations[:1] + stations[-1:]]

    chart = Chart(fence, options.margin, [*_corners(area), *(position for position, _ in before)])
    wanted, mended = draw(area.water, chart.frame, keep_out=False)
    reachable = _reachable(chart, wanted, before[0][0] if before else None, is_fence=fence.water == area.water)
    layout = _Layout(chart, reachable, patterns, before, options)
    sets = [each.summary for each in layout.sets]
    main = next((each for each in sets if each.pattern != "shore"), sets[0])
    lanes, bearing = len(layout.waypoints) // 2, main.bearing_degrees or 0.0
    warnings = [*reachable.warnings, *(warning for each in layout.sets for warning in each.warnings)]
    return replace(
        mission,
        waypoints=(*stations, *layout.waypoints),
        ordered=True,
        survey=Survey(lanes, main.spacing, bearing, chart.margin, patterns.run_in, tuple(sets)),
        warnings=(*mission.warnings, *area.warnings, *([] if fence.water == area.water else mended), *warnings),
    )


class _Layout:
    """The sets of lanes: along the shore, parallel, across those, and sections. Each begins where the last ended."""

    def __init__(
        self,
        chart: Chart,
        reachable: _Reachable,
        patterns: Patterns,
        before: list[tuple[LatLon, str]],
        options: PlanOptions,
    ) -> None:
        self.sets: list[LaidOut] = []
        self.waypoints: list[Waypoint] = []
        self._chart, self._areas, self._patterns = chart, reachable.areas, patterns
        self._visited = list(before)
        steps = self._steps()
        limit = options.time_limit and options.time_limit / len(steps)
        for number, (spacing, lay_out) in enumerate(steps, 1):
            own = replace(options, closed=options.closed and number == len(steps), time_limit=limit)
            anchors = self._visited[:1] + self._visited[-1:]
            self._add(lay_out(LaneOrder(chart, reachable.region, spacing, anchors, own)))

    def _steps(self) -> list[tuple[float, Callable[[LaneOrder], LaidOut]]]:
        """For each set, its scale in metres and the function that lays it out."""
        patterns = self._patterns
        steps: list[tuple[float, Callable[[LaneOrder], LaidOut]]] = [
            (distance, functools.partial(self._shore_run, distance)) for distance in patterns.shore
        ]
        if spacing := patterns.spacing:
            steps += [(spacing, functools.partial(self._lanes, spacing, angle)) for angle in patterns.angles or [None]]
            steps += [(spacing, self._cross_lines)] if patterns.crossed else []
        if patterns.sections:
            line = self._chart.frame.to_local_array(patterns.centre_line) if patterns.centre_line else None
            steps.append((patterns.sections, functools.partial(sections, self._areas, line, patterns.sections)))
        return steps

    def _shore_run(self, distance: float, order: LaneOrder) -> LaidOut:
        boat = self._chart.frame.to_local_array([self._visited[-1][0]])[0] if self._visited else None
        return shore_run(self._chart.waters, self._areas, distance, boat, order)

    def _lanes(self, spacing: float, angle: float | None, order: LaneOrder) -> LaidOut:
        earlier = sum(each.summary.lanes for each in self.sets if each.summary.pattern == "lanes")
        return ParallelLanes(self._areas, spacing, order).lay_out(angle, earlier + 1)

    def _cross_lines(self, order: LaneOrder) -> LaidOut:
        lanes = next(each.summary for each in self.sets if each.summary.pattern == "lanes")
        return cross_lines(self._areas, lanes, self._patterns, order)

    def _add(self, laid_out: LaidOut) -> None:
        names = (f"{name} {end}" for name in laid_out.names for end in ("start", "end"))
        added = [Waypoint(name, *at) for name, at in zip(names, self._chart.positions(laid_out.ends), strict=True)]
        self.sets.append(laid_out)
        self.waypoints += added
        self._visited += [(each.position, f'Waypoint "{each.name}"') for each in (added[0], added[-1])]
        if len(self.waypoints) > 2 * MOST_LANES:
            raise TooManyLanes


def _check(area: Fence) -> None:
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


def _reachable(chart: Chart, wanted: BaseGeometry, start: LatLon | None, *, is_fence: bool) -> _Reachable:
    """The parts of an area in one region of free water, and a warning if much lies elsewhere.

    `is_fence` if the area is all the water, which saves seconds on a long shore.
    """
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
    outside = 0.0 if is_fence else wanted.difference(chart.keep_out).difference(chart.waters.water).area / wanted.area
    parts = (cut_off, "cannot be reached from the rest"), (outside, "is beyond the fence")
    warnings = [
        f"{share:.0%} of the survey area {why}, and is left out." for share, why in parts if share > _NOTICEABLE
    ]
    return _Reachable(polygons(shares[chosen]), chart.waters.regions[chosen], warnings)
