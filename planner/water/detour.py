"""Shortest paths round land, with inputs and results in latitude and longitude."""

import contextlib
import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import GEOSException
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.frame import distance
from planner.mission import DEFAULT_MARGIN, Fence, LatLon, check_margin, check_position
from planner.water.chart import Chart
from planner.water.distances import MOST_EXACT
from planner.water.legs import LegPlanner
from planner.water.shapes import nearest, path_length
from planner.water.waters import REACH

_MANY_ISLANDS = 400
_GUIDE_ISLANDS = 30
_CORRIDOR_ISLANDS = 150  # about as many as the first corridor holds
_GOOD_ENOUGH = 0.007  # the share by which a path may be longer than the shortest
_MOST_NAMED = 10


class UnreachableStops(MissionError):
    """Some stops cannot be reached over water. The message has a line for each."""


def find_detour(fence: Fence, margin: float | None, start: LatLon, goal: LatLon) -> list[LatLon]:
    """The shortest path that keeps `margin` metres from the fence (None for the default), with both ends as given.

    Either end may lie inside the margin or a little beyond the fence. Raises MissionError if there is no path.
    """
    return find_widest_detour(fence, [DEFAULT_MARGIN if margin is None else margin], start, goal)


def find_widest_detour(fence: Fence, margins: Sequence[float], start: LatLon, goal: LatLon) -> list[LatLon]:
    """As `find_detour`, with the first of some falling `margins` that leaves a path."""
    for margin in margins:
        check_margin(margin)
    check_position(*start)
    check_position(*goal)
    chart = Chart(fence, margins[0], [start, goal], quick=True)
    if chart.unchecked:
        with contextlib.suppress(MissionError, GEOSException):
            return _widest(chart, margins, start, goal)
        chart = Chart(fence, margins[0], [start, goal])
    return _widest(chart, margins, start, goal)


def _widest(chart: Chart, margins: Sequence[float], start: LatLon, goal: LatLon) -> list[LatLon]:
    for margin in margins[:-1]:
        with contextlib.suppress(MissionError):
            return _among_islands(chart.with_margin(margin), start, goal)
    return _among_islands(chart.with_margin(margins[-1]), start, goal)


def _among_islands(chart: Chart, start: LatLon, goal: LatLon) -> list[LatLon]:
    """Many islands take seconds to prepare, so it looks first in a corridor along a path that ignores most."""
    if (islands := chart.islands()) <= _MANY_ISLANDS:
        return _detour(chart, start, goal)
    guide = shapely.LineString(
        chart.frame.to_local_array(_detour(chart.with_largest_islands(_GUIDE_ISLANDS), start, goal))
    )
    area = chart.waters.water.area
    reach = min(_CORRIDOR_ISLANDS * area / islands / max(2 * guide.length, 1.0), guide.length / 4) + 4 * chart.margin
    round_ends = shapely.MultiPoint(guide.coords[:: len(guide.coords) - 1]).buffer(2 * REACH + 4 * chart.margin)
    shortest = math.inf
    while (corridor := guide.buffer(reach, quad_segs=2).union(round_ends)).area < area / 2:
        with contextlib.suppress(MissionError):
            detour = _detour(chart, start, goal, corridor)
            length = path_length(chart.frame.to_local_array(detour))
            # No path is shorter than the guide. Failing that, stop once a wider corridor gains next to nothing.
            if length <= (1 + _GOOD_ENOUGH) * guide.length or shortest <= (1 + _GOOD_ENOUGH / 5) * length:
                return detour
            shortest = length
        reach *= 3
    return _detour(chart, start, goal)


def _detour(chart: Chart, start: LatLon, goal: LatLon, within: BaseGeometry | None = None) -> list[LatLon]:
    detours = Detours(chart, [start, goal], ["The start", "The goal"], tolerated=2, within=within)
    return [start, *detours.detour_points([0, 1])[0], goal]


class Detours:
    """Paths over water between stops, of which the first `tolerated` need not be in free water.

    The constructor raises UnreachableStops, which names any stops that cannot be reached.
    """

    def __init__(
        self,
        chart: Chart,
        stops: Sequence[LatLon],
        names: Sequence[str],
        tolerated: int,
        within: BaseGeometry | None = None,
    ) -> None:
        self.margin = chart.margin
        self.chart = chart
        self._stops = stops
        self._names = names
        self._points = chart.frame.to_local_array(stops)
        self._waters = chart.free_waters(self._points, within)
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

    def estimates_distances(self) -> bool:
        """Whether some of `distances` may be a little too long."""
        return self._waters.approximate or len(self._stops) > MOST_EXACT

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
