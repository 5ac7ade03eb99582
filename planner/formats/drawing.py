"""Points, lines and polygons, as GPX, KML and GIS files hold them, and the mission that they make together."""

import sys
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.errors import MissionError
from planner.formats import limits, shoreline
from planner.formats.action_columns import action_heading
from planner.formats.actions import note_actions
from planner.formats.columns import UNITS, Header
from planner.formats.content import Content, Outline, is_home, shared_mapping
from planner.formats.coordinates import parse_number
from planner.formats.feature_names import PLAN_NAME, SAIL_ORDER
from planner.formats.land import label
from planner.formats.outlines import DrawnLine, add_lines
from planner.formats.quantities import parse_quantity
from planner.formats.rings import Ring
from planner.formats.roles import (
    BESIDE,
    KEEP_OUT,
    ROUTE,
    WAYPOINT,
    Meaning,
    is_called_water,
    layer_role,
    meaning_of,
    stated_role,
)
from planner.formats.shoreline import is_ring
from planner.formats.source import at, quoted
from planner.formats.tags import COAST, LAND, MARSH, OTHER, SHORE, WATER, depth_of, elevation_of
from planner.frame import LocalFrame
from planner.mission import LatLon, Waypoint, check_position


class Feature(NamedTuple):
    """What a file says of a point, a line or a polygon, other than where it is."""

    place: str
    name: str
    properties: Mapping[str, str]
    layer: str = ""
    beside: bool = False  # it is not among the waters or the routes that were chosen

    @property
    def label(self) -> str:
        return f"{self.place} ({quoted(self.name)})" if self.name else self.place


class _MarkedLine(NamedTuple):
    feature: Feature
    vertices: Sequence[LatLon]
    meaning: Meaning
    elevation: float | None


class Drawing:
    """A line is a route and gives the order, unless it is a shore. Points on a route's vertices name them."""

    def __init__(self, content: Content) -> None:
        self.content = content
        self._points: deque[tuple[Feature, LatLon]] = deque()
        self._lines: list[_MarkedLine] = []
        self._line_vertices = self._kept_values = 0
        self._last: tuple[Feature | None, int] = None, 0  # the feature of the last polygon, and a number for it

    def add_point(self, feature: Feature, position: LatLon) -> None:
        check_position(*position)
        radius = self._settings(feature).get("radius")
        if radius and feature.properties.get("role") != WAYPOINT and self._add_circle(feature, position, radius):
            return
        self.content.name = feature.properties.get(PLAN_NAME) or self.content.name
        self._points.append((self.reduced(feature), position))
        self.content.check_count(len(self._points) - 1)  # one may be the home

    def add_line(self, feature: Feature, vertices: Sequence[LatLon]) -> None:
        meaning = meaning_of(feature.name, feature.properties, feature.layer, is_line=True)
        if not vertices:
            self.add_nothing(feature)
        elif self.content.for_fence and meaning == Meaning(OTHER):
            self.content.warn("marked as neither a shore nor land, so not used.", feature.label)
        else:
            self._line_vertices += len(vertices)
            if self.content.for_fence or meaning.role not in (None, ROUTE):
                self.content.check_room_for(self._line_vertices - len(self._lines) - 1)
            elif self._line_vertices > limits.MAX_FENCE_VERTICES:  # below that, it may yet prove to be a shore
                self.content.check_count(self._line_vertices - 2)
            for vertex in vertices:
                check_position(*vertex)
            self._lines.append(_MarkedLine(self.reduced(feature), vertices, meaning, elevation_of(feature.properties)))
            self.content.check_shape_count(len(self._lines))

    def add_polygon(self, feature: Feature, rings: Sequence[Sequence[LatLon]]) -> None:
        polygon = self.content.polygon(feature.name, rings)
        role, guessed = meaning_of(feature.name, feature.properties, feature.layer, is_line=False)
        if role == KEEP_OUT:
            self.content.keep_out.append(polygon)
            return
        if role == LAND and guessed:
            self.content.warn('taken as keep-out, by name. If it is water, put "water" in the name.', label(polygon))
        role = LAND if role == COAST or (role == MARSH and feature.beside) else None if role == ROUTE else role
        if self._last[0] is not feature:
            self._last = feature, self._last[1] + 1
        role = BESIDE if feature.beside and role in (None, SHORE) else role
        of_lakes, depth = layer_role(feature.layer) == WATER, depth_of(feature.properties)
        is_tagged = role == WATER and not is_called_water(feature.name, feature.properties)
        self.content.outlines.append(Outline(polygon, role, self._last[1], of_lakes, depth, is_tagged=is_tagged))
        self.content.check_shape_count(len(self._lines))

    def add_nothing(self, feature: Feature) -> None:
        self.content.warn("no position, so left out.", feature.label)

    def add_waypoint(self, feature: Feature, position: LatLon, *, under_way: bool = False) -> None:
        """Adds a point. With `under_way`, one named as the home is an ordinary waypoint in the middle of the route."""
        name = f"via {feature.name}" if under_way and is_home(feature.name) else feature.name
        with at(feature.place):
            self.content.add_point(name, position, **self._settings(feature))
        if not is_home(name):
            note_actions(self.content, feature.place, feature.properties.items())

    def reduced(self, feature: Feature) -> Feature:
        """With only the properties that a waypoint uses, since a large file's would fill the memory."""
        keys = () if self.content.for_fence else _waypoint_keys(tuple(feature.properties))
        kept = shared_mapping(tuple((sys.intern(key), feature.properties[key]) for key in keys))
        self._kept_values += sum(1 + len(value) // 16 for value in (*kept.values(), feature.name[: limits.MAX_NAME]))
        limits.check_parts(self._kept_values, "names and settings")
        name = feature.name.strip()[: limits.MAX_NAME]
        return Feature(feature.place, name, kept, beside=feature.beside)

    def finish(self) -> None:
        routes, shores = self._routes_and_shores()
        self._lines = []
        add_lines(self.content, [_drawn(line) for line in shores])
        orders = [parse_number(feature.properties.get(SAIL_ORDER, "")) for feature, _ in self._points]
        if orders and None not in orders:
            self.content.ordered = True
            self.content.return_home = any(line.vertices[0] == line.vertices[-1] for line in routes)
            points = list(self._points)
            self._points = deque(points[index] for index in np.argsort(np.array(orders), kind="stable"))
            del points
        elif routes:
            self._follow(routes)
            return
        while self._points:
            self.add_waypoint(*self._points.popleft())

    def _add_circle(self, feature: Feature, centre: LatLon, radius: float) -> bool:
        if not self.content.for_fence and stated_role(feature.name, feature.properties) is None:
            return False
        role, guessed = meaning_of(feature.name, feature.properties, feature.layer, is_line=False)
        circle = self.content.circle(feature.name, centre, radius)
        if role == LAND and guessed:
            self.content.warn('taken as keep-out, by name. If it is water, put "water" in the name.', label(circle))
        (self.content.keep_out if role in (KEEP_OUT, LAND, MARSH) else self.content.water).append(circle)
        return True

    def _routes_and_shores(self) -> tuple[list[_MarkedLine], list[_MarkedLine]]:
        lines = self._lines
        if self.content.for_fence:
            # A route is an outline only in a file that has no other.
            shores = [line for line in lines if line.meaning != Meaning(ROUTE) and line.meaning.role != OTHER]
            return [], shores if shores or self.content.shapes else lines
        stations = {position for feature, position in self._points if not is_home(feature.name)}
        is_route = self._routes_beside(stations) if stations else self._routes_alone()
        routes = [line for line, route in zip(lines, is_route, strict=True) if route]
        others = [line for line, route in zip(lines, is_route, strict=True) if not route]
        for line in others:
            if line.meaning.role == OTHER:
                self.content.warn("marked as neither a route nor a shore, so not used.", line.feature.label)
        return routes, [line for line in others if line.meaning.role != OTHER]

    def _routes_alone(self) -> list[bool]:
        """Which lines are the route, in a mission with no stations."""

        def is_marked(line: _MarkedLine) -> bool:
            role, guessed = line.meaning
            return not guessed and role not in (ROUTE, OTHER) and (role != KEEP_OUT or is_ring(line.vertices))

        for roles in (SHORE, OTHER), (SHORE,), ():
            routes = [not is_marked(line) and line.meaning.role not in roles for line in self._lines]
            if any(routes):
                if not roles:
                    self.content.warn("its line is named as a shore, but is sailed, as the file has no other route.")
                break
        return routes

    def _routes_beside(self, stations: set[LatLon]) -> list[bool]:
        """Which lines are the route, in a mission that has stations too."""
        routes, doubtful = [], []
        for index, (feature, vertices, (role, guessed), _) in enumerate(self._lines):
            if role not in (None, ROUTE) and not guessed:
                routes.append(role in (KEEP_OUT, OTHER) and not is_ring(vertices) and stations.issuperset(vertices))
            elif not stations.isdisjoint(vertices):
                routes.append(role != SHORE or stations.issuperset(vertices[1:-1]))
            elif role == ROUTE and not guessed:
                routes.append(True)
            else:
                routes.append(role in (None, ROUTE) and not feature.beside and not is_ring(vertices))
                doubtful += [index] if role in (None, SHORE) and not is_ring(vertices) else []
        if any(routes[index] for index in doubtful) and _enclose([self._lines[i].vertices for i in doubtful], stations):
            for index in doubtful:
                routes[index] = False
        return routes

    def _follow(self, routes: Sequence[_MarkedLine]) -> None:
        self.content.ordered = True
        if len(routes) > 1:
            self.content.warn(f"its {len(routes)} lines are joined end to end, in the file's order.")
        unused: dict[LatLon, list[Feature]] = defaultdict(list)  # the next to use is last
        while self._points:
            feature, position = self._points.pop()
            if is_home(feature.name):
                self.add_waypoint(feature, position)
            else:
                unused[position].append(feature)

        start, last = routes[0].vertices[0], sum(len(route.vertices) for route in routes) - 1
        marked_start = start == self.content.home or start in unused
        vertices = ((route.feature, vertex) for route in routes for vertex in route.vertices)
        for index, (line, position) in enumerate(vertices):
            if index == 0 and position == self.content.home:
                continue
            if unused.get(position):
                self.add_waypoint(unused[position].pop(), position)
            elif index == last and position == start and marked_start:
                self.content.return_home = True
            else:
                self.add_waypoint(line._replace(name=""), position)
        for feature in reversed([feature for features in unused.values() for feature in features]):
            remedy = 'To visit it, remove the line, or name the line "shoreline" if it is one.'
            self.content.warn(f"not on the line that is followed, so left out. {remedy}", feature.label)

    def _settings(self, feature: Feature) -> dict[str, float]:
        """Other programs use these words for other things, so a value that makes no sense is passed over."""
        settings = {}
        for setting, key, unit in _setting_keys(tuple(feature.properties)):
            try:
                if (value := parse_quantity(setting, feature.properties[key].strip(), unit)) is not None:
                    Waypoint("", 0, 0, samples=None, transect=None, **{setting: value})
                    settings[setting] = value
            except MissionError:
                self.content.warn(f"its {setting} is not one that a boat can keep, so is not used.", feature.label)
        return settings


def _drawn(line: _MarkedLine) -> DrawnLine:
    return DrawnLine(line.vertices, line.feature.name, line.feature.label, line.meaning.role, line.elevation)


def _enclose(lines: Sequence[Sequence[LatLon]], stations: set[LatLon]) -> bool:
    frame = LocalFrame(*lines[0][0])
    points = frame.to_local_array(list(stations))
    return any(Ring(frame.to_local_array(ring)).covers(points).any() for ring in shoreline.join(lines).rings)


@lru_cache(maxsize=64)
def _header(keys: tuple[str, ...]) -> Header:
    return Header(keys)


@lru_cache(maxsize=64)
def _setting_keys(keys: tuple[str, ...]) -> list[tuple[str, str, float]]:
    return [(setting, keys[found[0]], found[1]) for setting in UNITS if (found := _header(keys).setting(setting))]


@lru_cache(maxsize=64)
def _waypoint_keys(keys: tuple[str, ...]) -> list[str]:
    settings = {key for _, key, _ in _setting_keys(keys)}
    return [key for key in keys if key in settings or key == SAIL_ORDER or action_heading(key)]
