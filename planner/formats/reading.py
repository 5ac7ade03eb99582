"""Tells a file's format from its content, and makes a mission or a fence of it."""

import re
from collections.abc import Sequence
from itertools import compress
from pathlib import PurePath

import numpy as np

from planner.errors import MissionError
from planner.formats import archive, delimited, geojson, gis, gpx, json_text, kml, land, qgc_plan, tsplib, workbook, wpl
from planner.formats.actions import apply_actions
from planner.formats.choice import Choice, listed
from planner.formats.content import Content, clean_name
from planner.formats.crs import given_crs
from planner.formats.layer_reading import read_layers
from planner.formats.outlines import DrawnLine, add_lines
from planner.formats.point_outlines import split_outlines
from planner.formats.source import Source, at, quoted
from planner.formats.transect_names import pair_ends
from planner.frame import LocalFrame
from planner.mission import Fence, LatLon, Mission

_KNOWN = "Give CSV, xlsx, GPX, KML, KMZ, GeoJSON, a shapefile, a GeoPackage, a QGroundControl plan or QGC WPL 110."
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OTHER_BINARY = b"\x1f\x8b", b"%PDF"  # gzip and PDF
_ZIPPED_TEXT = ".geojson", ".json", ".gpx", ".plan", ".csv", ".tsv", ".rdb"
_WPL = re.compile(r"(?:#.*\n\s*)*+QGC WPL", re.IGNORECASE)
_POLYGON_FILE = re.compile(r"#saved by (?:Mission|APM) Planner")
_XML_ROOT = re.compile(rb"<(?:\w{1,20}:)?(gpx|kml|Document|Folder)[\s>/]")
_JSON = re.compile(r'\{\s*["}]|\[\s*[\[{\]]')
_JSON_LISTS = {"features": 1, "items": 2}  # the long list of GeoJSON and of a plan, and its depth
_ZERO = 1e-12  # degrees
_FAR = 50e3  # metres from the other points


def parse_mission(
    source: Source, *, crs: str | None = None, keep_order: bool = False, choice: Choice | None = None
) -> Mission:
    content = Content(keep_order=keep_order, crs=given_crs(crs), choice=choice or Choice())
    with at(source.name):
        _read(source, content)
        if not content.waypoints:
            raise _no_waypoints(content)
        apply_actions(content)
        _check_outliers(content)
        pair_ends(content)
        land.settle(content)
    has_fence = content.water or content.keep_out
    return Mission(
        waypoints=tuple(content.waypoints),
        name=clean_name(content.name) or PurePath(source.name).stem,
        home=content.home,
        ordered=content.ordered,
        warnings=content.warnings(source.name),
        fence=Fence(tuple(content.water), tuple(content.keep_out)) if has_fence else None,
        return_home=content.return_home,
    )


def parse_fence(
    source: Source, *, crs: str | None = None, choice: Choice | None = None, near: Sequence[LatLon] = ()
) -> Fence:
    """Of a file with more than a fence can hold, only the waters among the positions `near` are read."""
    content = Content(for_fence=True, crs=given_crs(crs), choice=choice or Choice(), can_retry_near=bool(near))
    with at(source.name):
        try:
            _read(source, content)
        except MissionError:
            if not (near and content.has_too_many_vertices):
                raise
        if content.has_too_many_vertices:
            box = *np.min(near, axis=0), *np.max(near, axis=0)
            content = Content(for_fence=True, crs=content.crs, choice=content.choice, near=box)
            _read(source, content)
            content.warn("too much for one fence, so only the waters where the waypoints lie are read.")
        _outline_of_points(content)
        land.settle(content)
        if not (content.water or content.keep_out):
            remedy = "Draw the water as a polygon, or a path that ends where it began."
            raise MissionError(f"no polygons or circles.{_reasons(content)} {remedy}")
    return Fence(tuple(content.water), tuple(content.keep_out), content.warnings(source.name))


def _outline_of_points(content: Content) -> None:
    count, has_shapes = len(content.waypoints), bool(content.shapes)
    lines = list(split_outlines(content.waypoints)) if count > 3 and not has_shapes else []
    content.waypoints = []
    if count and has_shapes:
        content.warn(f"points ({count:,}) that are no part of a polygon or circle are left out.")
    elif lines:
        add_lines(content, [DrawnLine(line, name or content.name, "", None) for name, line in lines])


def _read(source: Source, content: Content) -> None:
    try:
        _read_by_kind(source, content)
    except MemoryError:
        raise MissionError("too large for the memory that is free here. Export only the part you need.") from None


def _read_by_kind(source: Source, content: Content) -> None:
    if gis.matches(source):
        with gis.open_layers(source, content.warn) as layers:
            read_layers(layers, content)
    elif source.data.startswith(archive.SIGNATURE):
        _read_zip(source, content)
    elif source.data.startswith(_OLD_EXCEL):
        workbook.read(source.data, content)
    else:
        _read_text(source, content)


def _read_zip(source: Source, content: Content) -> None:
    zipped = archive.ZipArchive(source.data)
    maps = sorted(
        (name for name in zipped.names if name.lower().endswith(".kml")), key=lambda name: name.lower() != "doc.kml"
    )
    texts = [name for name in zipped.names if name.lower().endswith(_ZIPPED_TEXT)]
    if maps:
        kml.read(Source(maps[0], zipped.read(maps[0])), content)
        for other in maps[1:]:
            content.warn(f"left out, as only {quoted(maps[0])} is read.", quoted(other))
    elif "content.xml" in zipped.names or any(name.startswith("xl/") for name in zipped.names):
        zipped.check_all()
        workbook.read(source.data, content)
    elif len(texts) == 1:
        with at(quoted(texts[0])):
            _read_text(Source(texts[0], zipped.read(texts[0])), content)
    elif texts:
        raise MissionError(f"a zip of several files: {listed(texts)}. Unzip it, and give one of them.")
    elif any(name.lower().endswith(".gdbtable") for name in zipped.names):
        raise MissionError(
            "an Esri file geodatabase, which is not read. Export the layer as a GeoPackage or shapefile."
        )
    else:
        raise MissionError(f"a zip file with no map, shapefile or spreadsheet in it. {_KNOWN}")


def _read_text(source: Source, content: Content) -> None:
    head = source.head
    if not head and not source.utf8.data.strip():
        raise MissionError("the file is empty. Give it a header such as name,lat,lon and a line for each point.")
    if source.data.startswith(_OTHER_BINARY) or head.count("\0") > 2:
        raise MissionError(f"not a kind of file that Wherry reads. {_KNOWN}")
    if head.startswith("<"):
        _read_xml(source, content)
    elif _JSON.match(head):
        _read_json(source, content)
    elif _WPL.match(head):
        wpl.read(source, content)
    elif _POLYGON_FILE.match(head):
        wpl.read_polygon(source, content)
    elif tsplib.matches(source):
        raise MissionError(
            "a TSPLIB instance has no place on earth, so it cannot be sailed. Use it with `wherry plan`, "
            "or give a file of latitudes and longitudes."
        )
    else:
        delimited.read(source, content)
    names = [each.name for each in content.waypoints] + [shape.name for shape in content.shapes]
    if not all(map(str.isascii, names)) and (guess := source.guessed_encoding):
        content.warn(f"its encoding is a guess ({guess}). If names look wrong, save it as UTF-8.")


def _read_xml(source: Source, content: Content) -> None:
    root = _XML_ROOT.search(source.utf8.data)
    if root is None:
        raise MissionError(f"XML or a web page, but neither GPX nor KML. {_KNOWN}")
    (gpx if root[1] == b"gpx" else kml).read(source, content)


def _read_json(source: Source, content: Content) -> None:
    content.check_before_parsing(source.utf8.data.count(b'"Point"'))
    document, items = json_text.parse_apart(source.utf8.data, _JSON_LISTS)
    keys = document.keys() if isinstance(document, dict) else set()
    if keys & {"mission", "geoFence"}:
        qgc_plan.read(document, items, content)
    elif keys & {"type", "features"}:
        geojson.read(document, items, content)
    else:
        raise MissionError(f"JSON, but neither GeoJSON nor a QGroundControl plan. {_KNOWN}")


def _reasons(content: Content) -> str:
    return "".join(f" {warning[0].upper()}{warning[1:]}" for warning in content.warnings("")[:5])


def _no_waypoints(content: Content) -> MissionError:
    if content.shapes:
        return MissionError("a fence, with no waypoints. Give it with --fence, beside a file of points to visit.")
    return MissionError(f"no waypoints.{_reasons(content)} Give at least one point to visit.")


def _check_outliers(content: Content) -> None:
    """Looks for a point far from all the rest, which has usually lost its sign or never had a position."""
    positions = np.array([waypoint.position for waypoint in content.waypoints])
    unset = (np.abs(positions) < _ZERO).all(axis=1)
    if unset.any() and not unset.all() and np.abs(positions[~unset]).max(axis=1).min() > 2:
        for waypoint in compress(content.waypoints, unset):
            content.warn("at 0, 0, which is taken as no position, so left out.", f"point {quoted(waypoint.name)}")
        content.waypoints = list(compress(content.waypoints, ~unset))
        positions = positions[~unset]

    points = LocalFrame.around(positions).to_local_array(positions)
    spread = np.hypot(*(points - np.median(points, axis=0)).T)
    for index in np.flatnonzero(spread > max(_FAR, 20 * np.median(spread))):
        name = quoted(content.waypoints[index].name)
        content.warn("far from all the other points. Check for a lost sign or digit.", f"point {name}")
