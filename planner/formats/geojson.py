"""GeoJSON (RFC 7946), and the like of it that ArcGIS servers give. Positions are longitude first."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct, field

from planner.errors import MissionError
from planner.formats import json_text, limits
from planner.formats.content import HOME, Content
from planner.formats.crs import CoordinateSystem, parse_crs
from planner.formats.export_route import ExportRoute, actions_of, settings_of
from planner.formats.feature_names import name_among
from planner.formats.layer_reading import read_layers
from planner.formats.layers import Coordinates, GeometryPart, Layer, LayerRecord, polygons_of
from planner.formats.roles import role_of_stop, with_roles
from planner.formats.source import at, quoted
from planner.formats.tags import unpacked
from planner.formats.text import cell_text
from planner.frame import LocalFrame
from planner.mission import Circle, LatLon

_Line = list[Annotated[list[float | None], Meta(min_length=2)]]


class _Object(Struct):
    """Any GeoJSON object. The fields from `attributes` on are Esri's."""

    type: str = ""
    id: Any = None
    name: Any = None
    crs: dict[str, Any] | None = None
    features: list[Any] = []
    properties: dict[str, Any] | list[Any] | None = None  # some programs write [] for none
    geometry: "_Object | None" = None
    geometries: "list[_Object]" = []
    coordinates: list[Any] | None = None
    attributes: Any = None
    spatial_reference: dict[str, Any] | None = field(name="spatialReference", default=None)
    cut_short: Any = field(name="exceededTransferLimit", default=None)
    x: Any = None
    y: Any = None
    points: Any = None
    paths: Any = None
    rings: Any = None


def read(document: object, features: Iterable[object] | None, content: Content) -> None:
    """`features` are those of a collection, if they were cut out of the document."""
    root = json_text.shaped(document, _Object, "GeoJSON")
    content.name = cell_text(root.name)[: limits.MAX_NAME]
    members = (features or root.features) if root.type in ("FeatureCollection", "") else [document]
    if root.cut_short or (isinstance(root.properties, dict) and root.properties.get("exceededTransferLimit")):
        content.warn("the server cut this export short, so islands or stations may be missing. Ask for less.")

    def system() -> CoordinateSystem | None:
        first = next(iter(members), None)
        with at("feature 1"):  # PostGIS names the system in each geometry
            geometry = None if first is None else json_text.shaped(first, _Object, "GeoJSON").geometry
        with at("its crs"):
            return _system(root) or (_system(geometry) if geometry else None)

    read_layers([Layer(content.name, None, partial(_records, members), system)], content)


def _system(owner: _Object) -> CoordinateSystem | None:
    if esri := owner.spatial_reference:
        code = cell_text(esri.get("latestWkid") or esri.get("wkid"))
        return parse_crs(f"{'ESRI' if len(code) > 5 else 'EPSG'}:{code}" if code else cell_text(esri.get("wkt")))
    given = (owner.crs or {}).get("properties")
    if not isinstance(given, dict):
        return None
    code = cell_text(given.get("code"))  # in the drafts before 2008
    name = cell_text(given.get("name")) or (code and f"EPSG:{code}") or cell_text(given.get("href"))
    return parse_crs(name) if name and not name.upper().endswith(("CRS84", "CRS:84", ":4326")) else None


def _records(members: Iterable[object]) -> Iterator[LayerRecord]:
    return map(_record, count(1), members)  # a loop would keep each parsed feature until it had the next


def _record(number: int, member: object) -> LayerRecord:
    with at(place := f"feature {number}"):
        found = json_text.shaped(member, _Object, "GeoJSON")
        parts = _parts(found.geometry if found.type in ("Feature", "") else found)
    given, identity = found.properties or found.attributes, cell_text(found.id)[: limits.MAX_NAME]
    properties = unpacked(given) if isinstance(given, dict) else {}
    if identity.startswith(("way/", "relation/")):
        properties.setdefault("@id", identity)
    return LayerRecord(place, properties, lambda: parts, name_among(properties) or identity)


def _parts(geometry: _Object | None) -> list[GeometryPart]:
    if geometry is None:
        return []
    if not geometry.type and geometry.coordinates is None:
        return _esri_parts(geometry)
    kind = geometry.type.removeprefix("Multi")
    if kind not in ("Point", "LineString", "Polygon", "GeometryCollection"):
        raise MissionError(f"{quoted(geometry.type)} is not a GeoJSON geometry. Export the file as GeoJSON.")
    parts = [part for member in geometry.geometries for part in _parts(member)]
    if not geometry.coordinates:
        return parts
    members = [geometry.coordinates] if kind == geometry.type else geometry.coordinates
    if kind == "Point":
        return [*parts, GeometryPart("point", [_xy(members)])]
    if kind == "LineString":
        return [*parts, *(GeometryPart("line", [line]) for line in _lines(members))]
    return [*parts, *(GeometryPart("polygon", _lines(rings)) for rings in members)]


def _esri_parts(geometry: _Object) -> list[GeometryPart]:
    points = geometry.points or ([] if geometry.x in (None, "NaN") else [[geometry.x, geometry.y]])
    return [
        *([GeometryPart("point", [_xy(points)])] if points else []),
        *(GeometryPart("line", [path]) for path in _lines(geometry.paths or [])),
        *polygons_of(_lines(geometry.rings or [])),
    ]


def _lines(lines: object) -> list[Coordinates]:
    listed = json_text.shaped(lines, list[Any], "GeoJSON")
    limits.check_parts(len(listed), "lines and polygons")
    return [_xy(line) for line in listed]


def _xy(line: object) -> Coordinates:
    listed, pieces = json_text.shaped(line, list[Any], "GeoJSON") if not isinstance(line, list) else line, []
    for first in range(0, len(listed), 10_000):  # checking copies what it checks
        pairs = [position[:2] for position in json_text.shaped(listed[first : first + 10_000], _Line, "GeoJSON")]
        if any(None in pair for pair in pairs):
            raise MissionError("a coordinate is null. Give it a position, or remove it.")
        pieces.append(np.array(pairs, dtype=np.float64))
    return pieces[0] if len(pieces) == 1 else np.concatenate([np.empty((0, 2)), *pieces])


def write(export: ExportRoute) -> str:
    features = [_feature("LineString", _flipped(route), name=name) for name, route in export.lines()]
    if export.home:
        features.append(_feature("Point", export.home[::-1], name=HOME))
    features += [
        _feature(
            "Point",
            stop.position[::-1],
            name=stop.name,
            **settings_of(stop),
            **actions_of(stop),
            **role_of_stop(stop.name),
        )
        for stop in export.stops
    ]
    for shape, role in with_roles(export.fence):
        if isinstance(shape, Circle):
            features.append(_feature("Point", shape.centre[::-1], name=shape.name, role=role, radius=shape.radius))
        else:
            rings = [
                _ring(shape.outline, anticlockwise=True),
                *(_ring(hole, anticlockwise=False) for hole in shape.holes),
            ]
            features.append(_feature("Polygon", rings, name=shape.name, role=role))
    return json_text.serialise({"type": "FeatureCollection", "name": export.name, "features": features})


def _feature(kind: str, coordinates: object, **properties: object) -> dict[str, object]:
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def _ring(vertices: Sequence[LatLon], *, anticlockwise: bool) -> list[tuple[float, float]]:
    """Closed, and wound as the standard asks."""
    ring = [*vertices, vertices[0]]
    east, north = LocalFrame(*ring[0]).to_local_array(ring).T
    area = np.dot(east[:-1], north[1:]) - np.dot(east[1:], north[:-1])
    return _flipped(ring if (area > 0) == anticlockwise else reversed(ring))


def _flipped(positions: Iterable[LatLon]) -> list[tuple[float, float]]:
    return [(lon, lat) for lat, lon in positions]
