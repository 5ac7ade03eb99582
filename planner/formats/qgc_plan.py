"""QGroundControl's .plan files. Positions are latitude first."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

from msgspec import Meta, Struct, field

from planner.errors import MissionError
from planner.formats import json_text
from planner.formats.content import Content
from planner.formats.export_route import ExportRoute
from planner.formats.items import FRAME_GLOBAL, Item, items_of, read_items, warn_of_overlaps
from planner.formats.roles import with_roles
from planner.formats.source import at, quoted
from planner.formats.tags import WATER
from planner.mission import Circle, LatLon

_Whole = Annotated[float, Meta(ge=0, le=65535)]
_ARDUPILOT, _GROUND_ROVER = 3, 10  # QGroundControl plans for a boat as for a rover


class _Position(Struct, array_like=True):
    """An altitude may follow."""

    lat: float | None
    lon: float | None

    @property
    def pair(self) -> LatLon:
        return _number(self.lat), _number(self.lon)


class _Transects(Struct):
    items: "list[_Item]" = field(name="Items", default_factory=list)


class _Item(Struct, rename="camel"):
    command: _Whole | None = None
    frame: _Whole = FRAME_GLOBAL
    params: list[float | None] = []
    coordinate: list[float | None] = []  # older files keep the last three parameters here
    name: str = ""
    complex_item_type: str = ""
    transects: _Transects | None = field(name="TransectStyleComplexItem", default=None)


class _Mission(Struct, rename="camel"):
    items: list[_Item] = []
    planned_home_position: _Position | None = None


class _Polygon(Struct):
    polygon: list[_Position]
    inclusion: bool = True


class _Disc(Struct):
    center: _Position
    radius: float


class _Circle(Struct):
    circle: _Disc
    inclusion: bool = True


class _Fence(Struct):
    polygons: list[_Polygon] = []
    circles: list[_Circle] = []
    polygon: list[_Position] = []  # older files have just the one


class _RallyPoints(Struct):
    points: list[Any] = []


class _File(Struct, rename="camel"):
    mission: _Mission = field(default_factory=_Mission)
    geo_fence: _Fence = field(default_factory=_Fence)
    rally_points: _RallyPoints = field(default_factory=_RallyPoints)


def read(document: object, items: Iterable[object] | None, content: Content) -> None:
    """`items` are the mission's, if they were cut out of the document."""
    file = json_text.shaped(document, _File, "as a QGroundControl plan")
    home = file.mission.planned_home_position
    if home and (home.lat or home.lon):
        with at("planned home"):
            content.set_home(home.pair)
    read_items(_items(file.mission.items or _shaped(items or ()), content), content)
    _read_fence(file.geo_fence, content)
    if count := len(file.rally_points.points):
        content.warn(f"rally points ({count}) are left out. The boat goes home instead.")


def _shaped(items: Iterable[object]) -> Iterator[_Item]:
    for number, item in enumerate(items, start=1):
        with at(f"item {number}"):
            entry = json_text.shaped(item, _Item, "as a QGroundControl plan")
        yield entry


def _items(entries: Iterable[_Item], content: Content) -> Iterator[Item]:
    """Numbered as QGroundControl shows them, with each survey unpacked."""
    number = 0
    for entry in entries:
        for simple in entry.transects.items if entry.transects and entry.transects.items else [entry]:
            number += 1
            place, params = f"item {number}", [_number(value) for value in simple.params + simple.coordinate]
            if simple.complex_item_type:
                content.warn(f"a {quoted(simple.complex_item_type)} pattern holds no waypoints, so is left out.", place)
            elif simple.command is None or len(params) < 7:
                with at(place):
                    raise MissionError("an item needs a command and seven parameters. Save the plan again.")
            else:
                yield Item(int(simple.command), int(simple.frame), params, simple.name or str(number), place)


def _read_fence(fence: _Fence, content: Content) -> None:
    for number, polygon in enumerate(fence.polygons + ([_Polygon(fence.polygon)] if fence.polygon else []), start=1):
        with at(f"fence polygon {number}"):
            shapes = content.water if polygon.inclusion else content.keep_out
            shapes.append(content.polygon("", [[vertex.pair for vertex in polygon.polygon]]))
    for number, circle in enumerate(fence.circles, start=1):
        with at(f"fence circle {number}"):
            shapes = content.water if circle.inclusion else content.keep_out
            shapes.append(content.circle("", circle.circle.center.pair, circle.circle.radius))
    warn_of_overlaps(content)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def write(export: ExportRoute) -> str:
    items = [
        {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": item.command,
            "frame": item.frame,
            "params": item.params,
            "autoContinue": True,
            **({"name": item.name} if item.name else {}),
        }
        for number, item in enumerate(items_of(export), start=1)
    ]
    mission = {
        "version": 2,
        "firmwareType": _ARDUPILOT,
        "vehicleType": _GROUND_ROVER,
        "plannedHomePosition": [*export.route[0], 0],
        "items": items,
    }
    return json_text.serialise(
        {
            "fileType": "Plan",
            "version": 1,
            "groundStation": "Wherry",
            "mission": mission,
            "geoFence": _fence_of(export),
            "rallyPoints": {"version": 2, "points": []},
        }
    )


def _fence_of(export: ExportRoute) -> dict[str, object]:
    polygons, circles = [], []
    for shape, role in with_roles(export.fence):
        zone = {"version": 1, "inclusion": role == WATER}
        if isinstance(shape, Circle):
            circles.append({**zone, "circle": {"center": shape.centre, "radius": shape.radius}})
            continue
        polygons.append({**zone, "polygon": shape.outline})
        # The format has no holes: an island is a zone of its own, and a keep-out zone is filled in.
        polygons += [{**zone, "inclusion": False, "polygon": hole} for hole in shape.holes if role == WATER]
    return {"version": 2, "polygons": polygons, "circles": circles}
