"""The run-in of a survey lane: a straight approach, so that the boat is on the lane before the lane begins."""

import math

import numpy as np

from planner.frame import LocalFrame, distance
from planner.mission import LatLon, Survey
from planner.water.chart import Chart
from planner.water.shapes import Points

_SHORTEST = 2.0  # metres; a shorter run-in is only one more corner
_PRECISION = 0.1  # metres
_IN_LINE = 0.5  # metres to the side of a lane's line


def with_run_ins(
    chart: Chart | None, stops: list[LatLon], survey: Survey
) -> tuple[list[LatLon], list[int], tuple[str, ...]]:
    """For stops that end with a survey's lanes: those and then the run-in points, the order of all, and any warning."""
    first = len(stops) - 2 * survey.lanes
    added: list[LatLon] = []
    order, cramped = list(range(first)), 0
    for start in range(first, len(stops), 2):
        lane, coming_from = (stops[start], stops[start + 1], survey.run_in), stops[start - 1] if start else None
        if point := run_in_point(chart, *lane, coming_from):
            order.append(len(stops) + len(added))
            added.append(point)
        order += [start, start + 1]
        if run_in_point(None, *lane, coming_from):
            cramped += point is None or distance(point, stops[start]) < survey.run_in / 2
    warning = (
        f"{cramped:,} of the lanes begin too near the fence for even half of the run-in. To make room, draw the survey "
        "area further from the shore, and give the shore with --fence."
    )
    return [*stops, *added], order, (warning,) if cramped else ()


def run_in_point(
    chart: Chart | None, start: LatLon, end: LatLon, metres: float, coming_from: LatLon | None = None
) -> LatLon | None:
    """The point `metres` before a lane's start and in line with the lane, or as far back as the margin allows.

    It is None if there is no room, or if the boat, `coming_from` its last stop, is on the run-in or at the start
    already. `chart` is None where there is no fence.
    """
    if metres <= 0:
        return None
    frame = chart.frame if chart else LocalFrame(*start)
    first, last = np.array(frame.to_local(*start)), np.array(frame.to_local(*end))
    if not (length := math.dist(first, last)):
        return None
    back = (first - last) / length
    if coming_from is not None:
        offset = frame.to_local(*coming_from) - first
        if math.dist(offset, np.clip(offset @ back, 0, metres) * back) <= _IN_LINE:
            return None
    room = _room(chart, first, back, metres) if chart else metres
    return frame.to_geo(*(first + room * back).tolist()) if room >= min(_SHORTEST, metres) else None


def _room(chart: Chart, start: Points, direction: Points, most: float) -> float:
    """How far a straight line from `start` stays in free water, found by bisection."""

    def fits(metres: float) -> bool:
        # The start itself is often on the margin.
        first, last = start + min(_SHORTEST, metres) / 2 * direction, start + metres * direction
        return chart.waters.is_clear(start, first) and chart.waters.has_room(first, last)

    if fits(most):
        return most
    low, high = min(_SHORTEST, most), most
    if not fits(low):
        return 0.0
    while high - low > _PRECISION:
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low
