"""Shortest paths round land, with inputs and results in latitude and longitude."""

import contextlib
import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.frame import distance
from planner.mission import Fence, LatLon, check_margin, check_position
from planner.water.chart import Chart
from planner.water.entry import REACH
from planner.water.legs import LegPlanner
from planner.water.shapes import nearest, path_length

_LONG_SHORE = 5000  # vertices
_FIRST_REACH = 250.0  # metres: longer than any entry path into free water
_MOST_NAMED = 10


class UnreachableStops(MissionError):
    """Some stops cannot be reached over water. The message has a line for each."""


def find_detour(fence: Fence, margin: float | None, start: LatLon, goal: LatLon) -> list[LatLon]:
    """The shortest path that keeps `margin` metres from the fence (None for the default), with both ends as given.

    Either end may lie inside the margin or a little beyond the fence. Raises MissionError if there is no path.
    """
    check_margin(margin)
    check_position(*start)
    check_position(*goal)
    chart, direct = Chart(fence, margin, [start, goal]), distance(start, goal)

    def detour_on(chart: Chart) -> list[LatLon]:
        detours = Detours(chart, [start, goal], ["The start", "The goal"], tolerated=2)
        return [start, *detours.detour_points([0, 1])[0], goal]

    # A long shore takes seconds to prepare, so look nearby first.
    reach = _FIRST_REACH + direct / 4
    while chart.vertices() > _LONG_SHORE and (part := chart.nearby(reach)).vertices() < chart.vertices() / 2:
        with contextlib.suppress(MissionError):
            detour = detour_on(part)
            # Any path that left this part of the chart would be longer, so this one is the shortest.
            if path_length(chart.frame.to_local_array(detour)) <= math.hypot(direct, 2 * reach):
                return detour
        reach *= 3
    return detour_on(chart)


class Detours:
    """Paths over water between stops, of which the first `tolerated` need not be in free water.

    The constructor raises UnreachableStops, which names any stops that cannot be reached.
    """

    def __init__(self, chart: Chart, stops: Sequence[LatLon], names: Sequence[str], tolerated: int) -> None:
        self.margin = chart.margin
        self.chart = chart
        self._waters = chart.waters
        self._stops = stops
        self._names = names
        self._points = chart.frame.to_local_array(stops)
        self._tolerated = tolerated
        self._legs = LegPlanner(self._waters, self._points, tolerated)
        if unreachable := self._legs.unreachable:
            lines = dict.fromkeys(f"{names[stop]} {self._why_unreachable(stop)}" for stop in unreachable[:_MOST_NAMED])
            more = len(unreachable) - _MOST_NAMED
            raise UnreachableStops(
                "\n".join([*lines, *([f"{more:,} more points cannot be reached."] if more > 0 else [])])
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.chart.warnings + tuple(
            f"{self._names[stop]} {self._place(stop)}. The route takes the shortest way from there into free water."
            for stop in range(self._tolerated)
            if not self._legs.free[stop]
        )

    def all_straight(self) -> bool:
        return self._legs.all_straight()

    def distances(self) -> NDArray[np.float64]:
        """Metres over water between every two stops."""
        return self._legs.distances()

    def detour_points(self, order: Sequence[int]) -> list[list[LatLon]]:
        """For each leg of a route through these stops, the points at which it turns."""
        return [self.chart.positions(points) if len(points) else [] for points in self._legs.detour_points(order)]

    def distances_from(self, start: int) -> NDArray[np.float64]:
        """Metres over water from one stop to every stop."""
        return self._legs.distances_from(start)

    def bends(self, pairs: Sequence[tuple[int, int]]) -> list[list[LatLon]]:
        """For the leg between each pair of stops, the points at which it turns."""
        return [self.chart.positions(points) if len(points) else [] for points in self._legs.bends(pairs)]

    def _why_unreachable(self, stop: int) -> str:
        point = self._points[stop]
        if self._legs.free[stop] or (stop < self._tolerated and self._gap(stop, self._waters.water) <= REACH):
            remedy = "Move it, or plan it as a mission of its own."
            if self._joined(stop):
                remedy = (
                    f"The way there is too narrow for the {self.chart.margin:g} m margin: move it, or lower --margin."
                )
            gap = _metres(self._gap(stop, self._legs.region))
            return f"{self._at(stop)} is out of reach, {gap} from the free water that the route is on. {remedy}"
        if shapely.intersects_xy(self._waters.water, *point):
            return f"{self._place(stop)}. Move it further out, or lower --margin."
        if stop < self._tolerated:
            return f"{self._place(stop)}. Move it to within {REACH:g} m of the water, or give a --fence that holds it."
        return f"{self._place(stop)}. Move it on to the water, or check the fence."

    def _place(self, stop: int) -> str:
        point = self._points[stop]
        if shapely.intersects_xy(self._waters.water, *point):
            where = f"inside the {self.chart.margin:g} m margin"
        else:
            where = "in a keep-out zone" if shapely.intersects_xy(self.chart.keep_out, *point) else "on land"
        gap = self._gap(stop, shapely.MultiPolygon(self._waters.regions))
        return f"{self._at(stop)} is {where}, {_metres(gap)} from free water"

    def _at(self, stop: int) -> str:
        return "({:.6f}, {:.6f})".format(*self._stops[stop])

    def _gap(self, stop: int, area: shapely.Polygon | shapely.MultiPolygon) -> float:
        return distance(self._stops[stop], self.chart.frame.to_geo(*nearest(area, self._points[stop])))

    def _joined(self, stop: int) -> bool:
        """Whether a stop is on the same body of water as the route."""
        body = min(self._waters.water.geoms, key=shapely.Point(self._points[stop]).distance)
        return body.intersects(self._legs.region.representative_point())


def _metres(gap: float) -> str:
    return f"{math.ceil(gap * 10) / 10:,.1f} m" if gap < 10_000 else f"{gap / 1000:,.0f} km"
