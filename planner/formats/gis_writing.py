"""Writes a plan as layers that a GIS opens: a GeoPackage, or shapefiles, loose or zipped."""

import io
import sqlite3
import struct
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapefile
import shapely

from planner.formats.content import HOME
from planner.formats.crs import CoordinateSystem, Warn, parse_crs
from planner.formats.export_route import ExportRoute, actions_of, settings_of
from planner.formats.feature_names import PLAN_NAME, SAIL_ORDER
from planner.formats.geopackage import identifier
from planner.formats.layers import GeometryKind
from planner.formats.roles import ROUTE, WAYPOINT, with_roles
from planner.frame import leg_lengths
from planner.mission import Circle, LatLon

_Row = Mapping[str, str | float]
_STOP_FIELDS = {SAIL_ORDER: int, "name": str, "radius": float, "speed": float, "dwell": float, "role": str}
_LONGEST_DBF_TEXT = 254  # bytes
_GEOMETRY_TYPES = {"point": "POINT", "line": "LINESTRING", "polygon": "POLYGON"}
_OWN_SRS_ID = 100_000
# OGC 12-128, annex C. The application id is "GPKG", and the version 1.2.
_GEOPACKAGE = """
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


class OutputLayer(NamedTuple):
    name: str
    kind: GeometryKind
    fields: Mapping[str, type]
    rows: Sequence[_Row]
    geometries: Sequence[shapely.Geometry]  # in x and y


def layers_of(export: ExportRoute, system: CoordinateSystem, warn: Warn) -> list[OutputLayer]:
    """Those that have a feature. The first is the stations."""
    stops = list(_numbered(export))
    fields = _STOP_FIELDS | {key: str for row, _, _ in stops for key in row if key not in _STOP_FIELDS}
    shapes = with_roles(export.fence)
    features: dict[str, list[tuple[_Row, Sequence[Sequence[LatLon]]]]] = {
        "stations": [(row, [[position]]) for row, position, is_bend in stops if not is_bend],
        "route": [
            ({"name": name, "role": ROUTE, "length_m": round(float(leg_lengths(line).sum()), 2)}, [line])
            for name, line in export.lines()
        ],
        "bends": [(row, [[position]]) for row, position, is_bend in stops if is_bend],
        "fence": [],
        "circles": [],
    }
    for shape, role in shapes:
        if isinstance(shape, Circle):
            features["circles"].append(({"name": shape.name, "role": role, "radius": shape.radius}, [[shape.centre]]))
        else:
            features["fence"].append(({"name": shape.name, "role": role}, [shape.outline, *shape.holes]))
    layouts: dict[str, tuple[GeometryKind, Mapping[str, type]]] = {
        "stations": ("point", fields),
        "route": ("line", {"name": str, "role": str, "length_m": float}),
        "bends": ("point", {SAIL_ORDER: float, "name": str, "speed": float}),
        "fence": ("polygon", {"name": str, "role": str}),
        "circles": ("point", {"name": str, "role": str, "radius": float}),
    }
    return [
        OutputLayer(
            name,
            kind,
            {**columns, PLAN_NAME: str},
            [{**row, PLAN_NAME: export.name} for row, _ in features[name]],
            _geometries(kind, [lines for _, lines in features[name]], system, warn),
        )
        for name, (kind, columns) in layouts.items()
        if features[name]
    ]


def _numbered(export: ExportRoute) -> Iterator[tuple[_Row, LatLon, bool]]:
    """Stations count from 1, after the home. A bend has a fraction, between the stations either side."""
    if export.home:
        yield {SAIL_ORDER: 0, "name": HOME}, export.home, False
    number = 0
    for are_bends, group in groupby(enumerate(export.stops), lambda stop: stop[0] in export.bends):
        stops = [stop for _, stop in group]
        for step, stop in enumerate(stops, start=1):
            number += not are_bends
            order = number + step / (len(stops) + 1) if are_bends else number
            row = {SAIL_ORDER: order, "name": stop.name, **settings_of(stop), **actions_of(stop), "role": WAYPOINT}
            yield row, stop.position, are_bends


def _geometries(
    kind: GeometryKind, features: Sequence[Sequence[Sequence[LatLon]]], system: CoordinateSystem, warn: Warn
) -> list[shapely.Geometry]:
    lines = [line for feature in features for line in feature]
    xy = system.from_wgs84([position for line in lines for position in line], warn)
    if kind == "point":
        return list(np.asarray(shapely.points(xy)))
    arrays = iter(np.split(xy, np.cumsum([len(line) for line in lines])))
    if kind == "line":
        return [shapely.LineString(next(arrays)) for _ in features]
    return [shapely.Polygon(next(arrays), [next(arrays) for _ in holes]) for _, *holes in features]


def geopackage(layers: Sequence[OutputLayer], system: CoordinateSystem) -> bytes:
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_GEOPACKAGE)
        for each in parse_crs("EPSG:4326"), system:  # the standard asks for the first in every file
            authority, code = each.crs.to_authority(min_confidence=100) or ("NONE", "")
            srs_id = int(code) if code.isdecimal() else _OWN_SRS_ID
            row = each.crs.name, srs_id, authority if code.isdecimal() else "NONE", srs_id, _wkt(each, "WKT1_GDAL")
            database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
        for layer in layers:
            _add_table(database, layer, srs_id)
        database.commit()
        return database.serialize()


def _add_table(database: sqlite3.Connection, layer: OutputLayer, srs_id: int) -> None:
    types, kind = {int: "INTEGER", float: "REAL", str: "TEXT"}, _GEOMETRY_TYPES[layer.kind]
    columns = ", ".join(f"{identifier(name)} {types[of]}" for name, of in layer.fields.items())
    database.execute(
        f"CREATE TABLE {layer.name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}, {columns})"
    )
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) "
        "VALUES (?, 'features', ?, ?, ?, ?, ?, ?)",
        (layer.name, layer.name, *shapely.total_bounds(layer.geometries).tolist(), srs_id),
    )
    database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)", (layer.name, kind, srs_id))
    header = struct.pack("<2sBBi", b"GP", 0, 1, srs_id)  # little-endian, with no envelope
    database.executemany(
        f"INSERT INTO {layer.name} VALUES (NULL, ?{', ?' * len(layer.fields)})",
        (
            (header + shapely.to_wkb(geometry), *map(row.get, layer.fields))
            for row, geometry in zip(layer.rows, layer.geometries, strict=True)
        ),
    )


def shapefile_parts(layer: OutputLayer, system: CoordinateSystem, warn: Warn) -> dict[str, bytes]:
    """By their suffixes."""
    shp, shx, dbf = io.BytesIO(), io.BytesIO(), io.BytesIO()
    rows = [[_fitted(row.get(name), of, warn) for name, of in layer.fields.items()] for row in layer.rows]
    with shapefile.Writer(shp=shp, shx=shx, dbf=dbf) as writer:
        for column, (name, of) in enumerate(layer.fields.items()):
            if of is str:
                writer.field(name, "C", max(1, *(len(str(row[column]).encode()) for row in rows)))
            else:
                writer.field(name, "N", *((9, 0) if of is int else (27, 16)))
        for row, geometry in zip(rows, layer.geometries, strict=True):
            writer.record(*row)
            if layer.kind == "polygon":
                rings = shapely.get_rings(shapely.orient_polygons(geometry, exterior_cw=True))
                writer.poly([shapely.get_coordinates(ring).tolist() for ring in rings])
            elif layer.kind == "line":
                writer.line([shapely.get_coordinates(geometry).tolist()])
            else:
                writer.point(*shapely.get_coordinates(geometry)[0].tolist())
    parts = {".shp": shp.getvalue(), ".shx": shx.getvalue(), ".dbf": dbf.getvalue()}
    return parts | {".prj": _wkt(system, "WKT1_ESRI").encode(), ".cpg": b"UTF-8"}


def zipped_shapefiles(layers: Sequence[OutputLayer], system: CoordinateSystem, warn: Warn) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for layer in layers:
            for suffix, part in shapefile_parts(layer, system, warn).items():
                member = zipfile.ZipInfo(layer.name + suffix)  # undated, since a Pi's clock may be before 1980
                member.external_attr = 0o644 << 16
                archive.writestr(member, part, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _fitted(value: str | float | None, of: type, warn: Warn) -> str | float | None:
    if of is not str:
        return value
    text = str(value or "").encode()
    if len(text) > _LONGEST_DBF_TEXT:
        warn(
            f"a name or an action is cut to the {_LONGEST_DBF_TEXT} bytes that a shapefile holds. A .gpkg holds it all."
        )
    return text[:_LONGEST_DBF_TEXT].decode(errors="ignore").rstrip()


def _wkt(system: CoordinateSystem, version: str) -> str:
    from pyproj.exceptions import CRSError

    try:
        return system.crs.to_wkt(version)
    except CRSError:  # some newer systems have no form in the first version of WKT
        return system.crs.to_wkt()
