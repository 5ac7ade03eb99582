"""Points, lines and polygons, as GPX, KML and GeoJSON hold them, and the mission that they make together."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats.action_columns import is_yes_or_no
from planner.formats.actions import note_actions
from planner.formats.columns import UNITS, Header
from planner.formats.content import Content, is_home
from planner.formats.quantities import parse_quantity
from planner.formats.roles import WAYPOINT, add_shape, stated_role
from planner.formats.source import at, quoted
from planner.mission import LatLon, Waypoint, check_position

_MOST_PROPERTIES = 500


class Feature(NamedTuple):
    """What a file says of a point, a line or a polygon, other than where it is."""

    place: str
    name: str
    properties: Mapping[str, str]

    @property
    def label(self) -> str:
        return f"{self.place} ({quoted(self.name)})" if self.name else self.place


class Drawing:
    """A line is a route and gives the order. Points on its vertices name them; points alone are an unordered list."""

    def __init__(self, content: Content) -> None:
        self.content = content
        self._points: list[tuple[Feature, LatLon]] = []
        self._lines: list[tuple[Feature, Sequence[LatLon]]] = []
        self._line_vertices = 0

    def add_point(self, feature: Feature, position: LatLon) -> None:
        check_position(*position)
        radius = self._settings(feature).get("radius")
        if radius and feature.properties.get("role") != WAYPOINT and self._is_fence(feature):
            add_shape(self.content, self.content.circle(feature.name, position, radius), feature.properties)
        else:
            self._points.append((feature, position))
            self.content.check_count(len(self._points) - 1)  # one may be the home

    def add_line(self, feature: Feature, vertices: Sequence[LatLon]) -> None:
        if is_ring(vertices) and self._is_fence(feature):
            self.add_polygon(feature, [vertices])
        elif not vertices:
            self.add_nothing(feature)
        else:
            self._line_vertices += len(vertices)
            self.content.check_count(self._line_vertices - 2)  # the ends may be the home
            self._lines.append((feature, vertices))

    def add_polygon(self, feature: Feature, rings: Sequence[Sequence[LatLon]]) -> None:
        add_shape(self.content, self.content.polygon(feature.name, rings), feature.properties)

    def add_nothing(self, feature: Feature) -> None:
        self.content.warn("no position, so left out.", feature.label)

    def finish(self) -> None:
        stations = {position for feature, position in self._points if not is_home(feature.name)}
        lines, self._lines = self._lines, []
        for feature, vertices in lines:
            # A ring that passes through none of the stations is taken as a shore, not as a route.
            if stations and is_ring(vertices) and stations.isdisjoint(vertices):
                with at(feature.place):
                    self.add_polygon(feature, [vertices])
            else:
                self._lines.append((feature, vertices))
        if self._lines:
            self._follow_lines()
            return
        for feature, position in self._points:
            self.add_waypoint(feature, position)

    def add_waypoint(self, feature: Feature, position: LatLon, *, under_way: bool = False) -> None:
        """Adds a point. With `under_way`, one named as the home is an ordinary waypoint in the middle of the route."""
        name = f"via {feature.name}" if under_way and is_home(feature.name) else feature.name
        with at(feature.place):
            self.content.add_point(name, position, **self._settings(feature))
        if not is_home(name):
            note_actions(self.content, feature.place, feature.properties.items())

    def _is_fence(self, feature: Feature) -> bool:
        return self.content.for_fence or stated_role(feature.name, feature.properties) is not None

    def _follow_lines(self) -> None:
        self.content.ordered = True
        if len(self._lines) > 1:
            self.content.warn(f"its {len(self._lines)} lines are joined end to end, in the file's order.")
        unused: dict[LatLon, deque[Feature]] = defaultdict(deque)
        for feature, position in self._points:
            if is_home(feature.name):
                self.add_waypoint(feature, position)
            else:
                unused[position].append(feature)

        vertices = [(line._replace(name=""), vertex) for line, vertices in self._lines for vertex in vertices]
        start = vertices[0][1]
        marked_start = start == self.content.home or start in unused
        for index, (line, position) in enumerate(vertices):
            if index == 0 and position == self.content.home:
                continue
            if unused.get(position):
                self.add_waypoint(unused[position].popleft(), position)
            elif index == len(vertices) - 1 and position == start and marked_start:
                self.content.return_home = True
            else:
                self.add_waypoint(line, position)
        for feature in (feature for features in unused.values() for feature in features):
            self.content.warn("not on the line that is followed, so left out. Remove the line to visit.", feature.label)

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


def is_ring(vertices: Sequence[LatLon]) -> bool:
    return len(vertices) > 3 and vertices[0] == vertices[-1]


def name_among(properties: Mapping[str, str]) -> str:
    keys = tuple(key for key, value in properties.items() if value and not _asks_for_sample(key, value))
    column = _header(keys).name if keys else None
    return "" if column is None else properties[keys[column]]


def _asks_for_sample(key: str, value: str) -> bool:
    return key.casefold() == "sample" and is_yes_or_no(value)


@lru_cache(maxsize=64)
def _header(keys: tuple[str, ...]) -> Header:
    return Header(keys[:_MOST_PROPERTIES])


@lru_cache(maxsize=64)
def _setting_keys(keys: tuple[str, ...]) -> list[tuple[str, str, float]]:
    return [(setting, keys[found[0]], found[1]) for setting in UNITS if (found := _header(keys).setting(setting))]
