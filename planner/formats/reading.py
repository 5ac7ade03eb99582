"""Tells a file's format from its content, and makes a mission or a fence of it."""

import re
from pathlib import PurePath

import numpy as np

from planner.errors import MissionError
from planner.formats import archive, delimited, geojson, gpx, json_text, kml, qgc_plan, roles, tsplib, workbook, wpl
from planner.formats.actions import apply_actions
from planner.formats.content import Content, clean_name
from planner.formats.crs import given_crs
from planner.formats.drawing import is_ring
from planner.formats.source import Source, at, quoted
from planner.frame import LocalFrame
from planner.mission import Fence, Mission

_KNOWN = "Give CSV, xlsx, GPX, KML, KMZ, GeoJSON, a QGroundControl plan or QGC WPL 110."
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_BINARY = b"\x00\x00\x27\x0a", b"\x1f\x8b", b"%PDF"  # a shapefile, gzip and PDF
_WPL = re.compile(r"(?:#.*\n\s*)*+QGC WPL", re.IGNORECASE)
_POLYGON_FILE = re.compile(r"#saved by (?:Mission|APM) Planner")
_XML_ROOT = re.compile(r"<(?:\w{1,20}:)?(gpx|kml|Document|Folder)[\s>/]")
_JSON = re.compile(r'\{\s*["}]|\[\s*[\[{\]]')
_PLAN_WAYPOINT = re.compile(r'"command": ?16\b')
_FAR = 50e3  # metres from the other points


def parse_mission(source: Source, *, crs: str | None = None, keep_order: bool = False) -> Mission:
    content = Content(keep_order=keep_order, crs=given_crs(crs))
    with at(source.name):
        _read(source, content)
        if not content.waypoints:
            raise _no_waypoints(content)
        apply_actions(content)
        _check_outliers(content)
        roles.settle_unmarked(content)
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


def parse_fence(source: Source, *, crs: str | None = None) -> Fence:
    content = Content(for_fence=True, crs=given_crs(crs))
    with at(source.name):
        _read(source, content)
        path = [waypoint.position for waypoint in content.waypoints]
        if content.shapes:
            if path:
                content.warn(f"points ({len(path):,}) that are no part of a polygon or circle are left out.")
        elif is_ring(path):
            content.water.append(content.polygon(content.name, [path]))
        else:
            raise MissionError(
                "no polygons or circles. Draw the water as a polygon, or a path that ends where it began."
            )
        roles.settle_unmarked(content)
    return Fence(tuple(content.water), tuple(content.keep_out), content.warnings(source.name))


def _read(source: Source, content: Content) -> None:
    if source.data.startswith(_ZIP):
        _read_zip(source, content)
    elif source.data.startswith(_OLD_EXCEL):
        workbook.read(source.data, content)
    else:
        _read_text(source, content)
        names = [each.name for each in content.waypoints] + [shape.name for shape in content.shapes]
        if source.decoded.guess and not all(map(str.isascii, names)):
            content.warn(f"its encoding is a guess ({source.decoded.guess}). If names look wrong, save it as UTF-8.")


def _read_zip(source: Source, content: Content) -> None:
    members = archive.unzip(source.data)
    maps = [name for name in members if name.lower().endswith(".kml") and not name.startswith("__MACOSX")]
    if maps:
        first, *others = sorted(maps, key=lambda name: name.lower() != "doc.kml")
        kml.read(Source(first, members[first]), content)
        for other in others:
            content.warn(f"left out, as only {quoted(first)} is read.", quoted(other))
    elif "content.xml" in members or any(name.startswith("xl/") for name in members):
        workbook.read(source.data, content)
    else:
        raise MissionError(f"a zip file with neither KML nor a spreadsheet in it. {_KNOWN}")


def _read_text(source: Source, content: Content) -> None:
    head = source.text.lstrip()[:10_000]
    if not head:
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


def _read_xml(source: Source, content: Content) -> None:
    root = _XML_ROOT.search(source.text)
    if root is None:
        raise MissionError(f"XML or a web page, but neither GPX nor KML. {_KNOWN}")
    (gpx if root[1] == "gpx" else kml).read(source, content)


def _read_json(source: Source, content: Content) -> None:
    content.check_before_parsing(source.text.count('"Point"'), source.text)
    content.check_count(len(_PLAN_WAYPOINT.findall(source.text)))
    document = json_text.parse(source.text)
    keys = document.keys() if isinstance(document, dict) else set()
    if keys & {"mission", "geoFence"}:
        qgc_plan.read(document, content)
    elif "type" in keys:
        geojson.read(document, content)
    else:
        raise MissionError(f"JSON, but neither GeoJSON nor a QGroundControl plan. {_KNOWN}")


def _no_waypoints(content: Content) -> MissionError:
    if content.shapes:
        return MissionError("a fence, with no waypoints. Give it with --fence, beside a file of points to visit.")
    reasons = "".join(f" {warning[0].upper()}{warning[1:]}" for warning in content.warnings("")[:5])
    return MissionError(f"no waypoints.{reasons} Give at least one point to visit.")


def _check_outliers(content: Content) -> None:
    """Looks for a point far from all the rest, which has usually lost its sign or never had a position."""
    positions = np.array([waypoint.position for waypoint in content.waypoints])
    unset = ~positions.any(axis=1)
    if unset.any() and not unset.all() and np.abs(positions[~unset]).max(axis=1).min() > 2:
        for waypoint in content.waypoints:
            if waypoint.position == (0, 0):
                content.warn("at 0, 0, which is taken as no position, so left out.", f"point {quoted(waypoint.name)}")
        content.waypoints = [waypoint for waypoint in content.waypoints if waypoint.position != (0, 0)]
        positions = positions[~unset]

    points = LocalFrame.around(positions).to_local_array(positions)
    spread = np.hypot(*(points - np.median(points, axis=0)).T)
    for index in np.flatnonzero(spread > max(_FAR, 20 * np.median(spread))):
        name = quoted(content.waypoints[index].name)
        content.warn("far from all the other points. Check for a lost sign or digit.", f"point {name}")
