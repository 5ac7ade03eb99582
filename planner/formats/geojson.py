"""GeoJSON (RFC 7946). Positions are longitude first."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct

from planner.errors import MissionError
from planner.formats import json_text
from planner.formats.content import HOME, Content
from planner.formats.drawing import Drawing, Feature, name_among
from planner.formats.export_route import ExportRoute, actions_of, settings_of
from planner.formats.roles import role_of_stop, with_roles
from planner.formats.source import at, quoted
from planner.formats.text import cell_text
from planner.frame import LocalFrame
from planner.mission import Circle, LatLon

_Line = list[Annotated[list[float | None], Meta(min_length=2)]]
# EPSG numbers its geographic systems from 4000; NAD83(2011) and GDA2020 came later.
_GEOGRAPHIC = re.compile(r"CRS:?84|\b(4\d{3}|6318|7844)$", re.IGNORECASE)


class _Object(Struct):
    """Any GeoJSON object."""

    type: str
    id: Any = None
    name: Any = None
    crs: dict[str, Any] | None = None
    features: list[Any] = []
    properties: dict[str, Any] | list[Any] | None = None  # some programs write [] for none
    geometry: "_Object | None" = None
    geometries: "list[_Object]" = []
    coordinates: list[Any] | None = None


def read(document: object, content: Content) -> None:
    root = json_text.shaped(document, _Object, "GeoJSON")
    content.name = cell_text(root.name)
    system = (root.crs or {}).get("properties")
    if isinstance(system, dict) and (name := cell_text(system.get("name"))) and not _GEOGRAPHIC.search(name):
        raise MissionError(f"its coordinates are projected ({quoted(name)}). Export them as WGS84 (EPSG:4326).")

    drawing = Drawing(content)
    for number, member in enumerate(root.features if root.type == "FeatureCollection" else [document], start=1):
        with at(place := f"feature {number}"):
            found = json_text.shaped(member, _Object, "GeoJSON")
            given = found.properties if isinstance(found.properties, dict) else {}
            properties = {key: cell_text(value) for key, value in given.items()}
            feature = Feature(place, name_among(properties) or cell_text(found.id), properties)
            _read_geometry(drawing, feature, found.geometry if found.type == "Feature" else found)
    drawing.finish()


def _read_geometry(drawing: Drawing, feature: Feature, geometry: _Object | None) -> None:
    if geometry is None:
        drawing.add_nothing(feature)
        return
    kind = geometry.type.removeprefix("Multi")
    if kind not in ("Point", "LineString", "Polygon", "GeometryCollection"):
        raise MissionError(f"{quoted(geometry.type)} is not a GeoJSON geometry. Export the file as GeoJSON.")
    for member in geometry.geometries:
        _read_geometry(drawing, feature, member)
    if not geometry.coordinates:
        if not geometry.geometries:
            drawing.add_nothing(feature)
        return
    for part in [geometry.coordinates] if kind == geometry.type else geometry.coordinates:
        if kind == "Point":
            drawing.add_point(feature, _positions([part])[0])
        elif kind == "LineString":
            drawing.add_line(feature, _positions(part))
        else:
            drawing.add_polygon(feature, [_positions(ring) for ring in json_text.shaped(part, list[Any], "GeoJSON")])


def _positions(line: object) -> list[LatLon]:
    positions = []
    for lon, lat, *_ in json_text.shaped(line, _Line, "GeoJSON"):
        if lat is None or lon is None:
            raise MissionError("a coordinate is null. Give it a position, or remove it.")
        positions.append((lat, lon))
    return positions


def write(export: ExportRoute) -> str:
    features = []
    if len(export.route) > 1:
        features.append(_feature("LineString", _flipped(export.route), name="route"))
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
