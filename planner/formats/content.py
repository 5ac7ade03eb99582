"""What a reader finds in a file."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.choice import Choice
from planner.formats.text import xml_text
from planner.mission import MAX_RADIUS, Circle, LatLon, Polygon, Shape, Waypoint, check_position

if TYPE_CHECKING:
    from planner.formats.crs import CoordinateSystem

HOME = "home"

_PLACES_LISTED, _PLACES_KEPT = 50, 10_000


class StationCells(NamedTuple):
    """The cells of a row, or the properties of a feature, that may hold actions."""

    waypoint: int  # its index
    place: str
    cells: Mapping[str, str]  # by heading


class Outline(NamedTuple):
    """A polygon that is yet to be settled as water or land."""

    polygon: Polygon
    role: str | None
    feature: int | None = None  # the parts of one feature share it
    in_layer_of_lakes: bool = False
    depth: float | None = None
    is_shore: bool = False  # it was drawn as lines
    is_tagged: bool = False  # its role comes from attributes that an island may have copied from its lake


@dataclass
class Content:
    for_fence: bool = False  # the file was given as a fence, not as a mission
    crs: "CoordinateSystem | None" = None  # --crs: of eastings and northings, if the file names no system
    keep_order: bool = False  # --keep-order: a list of points is a route, which may come back to one of them
    name: str = ""
    waypoints: list[Waypoint] = field(default_factory=list)
    home: LatLon | None = None
    ordered: bool = False
    return_home: bool = False
    water: list[Shape] = field(default_factory=list)
    keep_out: list[Shape] = field(default_factory=list)
    unmarked: list[Shape] = field(default_factory=list)  # shapes not marked as water or keep-out
    station_cells: list[StationCells] = field(default_factory=list)  # until `actions.apply_actions` reads them
    outlines: list[Outline] = field(default_factory=list)  # until `land.settle` sorts them
    choice: Choice = field(default_factory=Choice)
    near: tuple[float, ...] | None = None  # south, west, north and east: only the waters that reach here are wanted
    can_retry_near: bool = False
    has_too_many_vertices: bool = False
    _vertices: int = 0
    _remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _unlisted: Counter[str] = field(default_factory=Counter)

    @property
    def shapes(self) -> list[Shape]:
        return [*self.water, *self.keep_out, *self.unmarked, *(outline.polygon for outline in self.outlines)]

    def add_point(
        self,
        name: str,
        position: LatLon,
        *,
        radius: float | None = None,
        speed: float | None = None,
        dwell: float | None = None,
    ) -> None:
        """Adds a waypoint, or the home if that is its name."""
        name = clean_name(name)
        if is_home(name):
            self.set_home(position)
            return
        self.waypoints.append(Waypoint(name or str(len(self.waypoints) + 1), *position, radius, speed, dwell))
        self.check_count(len(self.waypoints))

    def complete_samples(self) -> None:
        """If the file speaks of samples at any waypoint, the others are to take none."""
        if any(waypoint.samples is not None for waypoint in self.waypoints):
            self.waypoints = [each if each.samples else replace(each, samples=()) for each in self.waypoints]

    def check_count(self, points: int) -> None:
        """In a fence file, points can only be the vertices of an outline."""
        (limits.check_fence_vertices if self.for_fence else limits.check_points)(points)

    def check_before_parsing(self, points: int) -> None:
        """Refuses a file from a quick count of the points in its text, before the work of parsing it."""
        if not (self.choice.layers or self.choice.lakes):
            self.check_count(points - 2)  # the ends may be the home

    def check_room_for(self, vertices: int) -> None:
        self.has_too_many_vertices = self._vertices + vertices > limits.MAX_FENCE_VERTICES
        limits.check_fence_vertices(self._vertices + vertices)

    def check_shape_count(self, lines: int) -> None:
        count = lines + len(self.outlines)
        self.has_too_many_vertices = count > limits.MAX_PARTS["lines and polygons"]
        limits.check_parts(count, "lines and polygons")

    def set_home(self, position: LatLon) -> None:
        check_position(*position)
        if self.home not in (None, position):
            raise MissionError("a second home, in another place. Rename or remove one of them.")
        if self.home is not None:
            self.return_home = True
        self.home = position

    def polygon(self, name: str, rings: Sequence[Sequence[LatLon]]) -> Polygon:
        """Checks a polygon, and counts it against the limit. The first ring is the outline."""
        outline, *holes = [self._ring(ring) for ring in rings or [[]]]
        return Polygon(outline, tuple(holes), clean_name(name))

    def circle(self, name: str, centre: LatLon, radius: float) -> Circle:
        check_position(*centre)
        if not 0 < radius <= MAX_RADIUS:
            raise MissionError(f"a circle of radius {radius:g}. Give metres, above zero and up to 1,000 km.")
        self._count_vertices(1)
        return Circle(centre, radius, clean_name(name))

    def warn(self, remark: str, place: str = "") -> None:
        """Records a warning. The same remark about several places becomes one warning."""
        places = self._remarks[remark]
        if place and len(places) < _PLACES_KEPT:
            places.append(place)
        elif place:
            self._unlisted[remark] += 1

    def warnings(self, file_name: str) -> tuple[str, ...]:
        return tuple(
            f"{_listed([file_name, *places], self._unlisted[remark])}: {remark}".removeprefix(": ")
            for remark, places in self._remarks.items()
        )

    def _ring(self, ring: Sequence[LatLon]) -> tuple[LatLon, ...]:
        vertices = tuple(ring[:-1] if ring and ring[0] == ring[-1] else ring)
        self._count_vertices(len(vertices))
        for vertex in vertices:
            check_position(*vertex)
        if len(set(vertices)) < 3:
            raise MissionError("a polygon with fewer than three corners. Draw it again, or remove it.")
        return vertices

    def _count_vertices(self, count: int) -> None:
        self.check_room_for(count)
        self._vertices += count


@lru_cache(maxsize=64)
def shared_mapping(items: tuple[tuple[str, str], ...]) -> Mapping[str, str]:
    """Most points of a file have the same settings, and can share one mapping."""
    return dict(items)


def is_home(name: str) -> bool:
    return name.strip().casefold() == HOME


def clean_name(name: str) -> str:
    composed = unicodedata.normalize("NFC", name.strip()[: limits.MAX_NAME])  # macOS stores accents decomposed
    return " ".join(xml_text(composed).split())


def _listed(places: Iterable[str], unlisted: int) -> str:
    places = list(dict.fromkeys(filter(None, places)))
    more = len(places) + unlisted - _PLACES_LISTED
    return ", ".join(places[:_PLACES_LISTED]) + (f" and {more:,} more" if more > 0 else "")
