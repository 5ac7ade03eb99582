"""GPX 1.0 and 1.1: routes, or else waypoints, or else tracks."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from planner.formats import limits, markup
from planner.formats.content import HOME, Content
from planner.formats.coordinates import parse_angle, parse_number
from planner.formats.drawing import Drawing, Feature
from planner.formats.export_route import ExportRoute, actions_of, decimal, settings_of
from planner.formats.roles import meaning_of
from planner.formats.source import Source, at
from planner.formats.tags import SHORE, unpacked
from planner.mission import LatLon, Waypoint

_RECORD_TAGS = {"wpt", "rte", "rtept", "trk", "trkpt"}
_PREFERRED_TO_TRACKS = re.compile(rb"<(?:\w{1,20}:)?(?:wpt|rtept)[\s/>]")
_OTHER_TAGS = {
    *("metadata", "name", "type", "trkseg", "extensions"),
    *("planned_speed", "rte_properties", "arrival_radius"),
    *("visit", "radius", "speed", "dwell", "action"),
}
_RETURN = "return"  # the type of a last point that only closes the route


class _GpxPath(NamedTuple):
    """A route or a track."""

    feature: Feature
    points: list["_GpxPoint"]


class _GpxPoint(NamedTuple):
    feature: Feature
    position: LatLon | None
    closes: bool = False  # it is marked as only closing the route


def read(source: Source, content: Content) -> None:
    drawing = Drawing(content)
    waypoints, routes, tracks = _gather(source.utf8.data, drawing)
    if content.for_fence:
        shores, routes, tracks = routes + tracks, [], []
    else:
        shores = [path for path in routes + tracks if _is_shore(path.feature.name)]
        if not waypoints and len(shores) == len(routes + tracks):
            shores = []
        routes, tracks = (
            [path for path in paths if not shores or not _is_shore(path.feature.name)] for paths in (routes, tracks)
        )
    for path in shores:
        line = [point.position for point in path.points if point.position]
        path.points.clear()
        drawing.add_line(path.feature if content.for_fence else path.feature._replace(properties={"role": SHORE}), line)
    drawing.finish()

    if routes:
        _follow(drawing, routes)
        on_route = {content.home, *(waypoint.position for waypoint in content.waypoints)}
        for point in waypoints:
            if point.position not in on_route:
                content.warn("not on the route, so left out.", point.feature.label)
    elif waypoints:
        for feature, position, _ in waypoints:
            if position:
                drawing.add_waypoint(feature, position)
            else:
                drawing.add_nothing(feature)
    else:
        _follow(drawing, tracks)
        return
    for track in tracks:
        content.warn(f"a track, left out in favour of the {'route' if routes else 'waypoints'}.", track.feature.label)


def _gather(data: bytes, drawing: Drawing) -> tuple[list[_GpxPoint], list[_GpxPath], list[_GpxPath]]:
    """The waypoints, routes and tracks. A track that will not be used keeps none of its points."""
    content = drawing.content
    tracks_used = content.for_fence or not _PREFERRED_TO_TRACKS.search(data)
    waypoints: list[_GpxPoint] = []
    paths: dict[str, list[_GpxPath]] = {"rte": [], "trk": []}
    points: list[_GpxPoint] = []
    kept, has_points = Counter[str](), False
    for element, round_it in markup.stream(data, _RECORD_TAGS, _OTHER_TAGS):
        tags = (*(each.tag for each in round_it[1:]), element.tag)
        if tags in (("wpt",), ("rte", "rtept"), ("trk", "trkseg", "trkpt")):
            has_points |= element.tag != "wpt"
            if element.tag == "trkpt" and not (tracks_used or _is_shore(markup.text_of(round_it[1], "name"))):
                continue
            knots = markup.text_of(round_it[1], "extensions/planned_speed") if round_it[1:] else ""
            feature = drawing.reduced(_feature(element, knots))
            point = _GpxPoint(feature, _position(element), markup.text_of(element, "type") == _RETURN)
            (waypoints if element.tag == "wpt" else points).append(point)
            kept[element.tag] += 1
            content.check_count(kept[element.tag] - 2)  # the ends may be the home
            limits.check_fence_vertices(kept.total() - 4)
        elif tags in (("rte",), ("trk",)) and has_points:
            paths[element.tag].append(_GpxPath(drawing.reduced(_feature(element)), points))
            content.check_shape_count(len(paths[element.tag]))
            points, has_points = [], False
        elif not round_it:
            content.name = markup.text_of(element, "metadata/name") or markup.text_of(element, "name")
    return waypoints, paths["rte"], paths["trk"]


@lru_cache(maxsize=1)
def _is_shore(name: str) -> bool:
    return meaning_of(name, {}, "", is_line=True).role == SHORE


def _follow(drawing: Drawing, paths: list[_GpxPath]) -> None:
    content = drawing.content
    content.ordered = True
    if len(paths) > 1:
        content.warn(f"its {len(paths)} routes or tracks are joined end to end, in the file's order.")
    elif paths:
        content.name = paths[0].feature.name or content.name
    points = [point for path in paths for point in path.points]
    for index, (feature, position, closes) in enumerate(points):
        if position is None:
            drawing.add_nothing(feature)
        elif 0 < index == len(points) - 1 and closes:
            content.return_home = True
        else:
            drawing.add_waypoint(feature, position, under_way=0 < index < len(points) - 1)


def _feature(point: Element, route_knots: str = "") -> Feature:
    properties = {}
    if route_knots or point.find("extensions") is not None:
        properties = unpacked({setting.tag: setting.text for setting in point.findall("extensions/visit/*")})
        # OpenCPN gives knots and nautical miles, and zero for a value that is not set.
        leg = point.find("extensions/rte_properties")
        leg_knots = "" if leg is None else leg.get("planned_speed", "")
        knots = leg_knots if parse_number(leg_knots) else route_knots
        miles = markup.text_of(point, "extensions/arrival_radius")
        properties |= {key: value for key, value in (("speed_kn", knots), ("radius_nm", miles)) if parse_number(value)}
    return Feature(markup.place_of(point), markup.text_of(point, "name"), properties)


def _position(point: Element) -> LatLon | None:
    lat, lon = point.get("lat", ""), point.get("lon", "")
    with at(markup.place_of(point)):
        return (parse_angle(lat, "latitude"), parse_angle(lon, "longitude")) if lat or lon else None


def write(export: ExportRoute) -> str:
    namespaces = {"xmlns": "http://www.topografix.com/GPX/1/1", "xmlns:wherry": "urn:wherry:mission"}
    root = Element("gpx", {"version": "1.1", "creator": "Wherry", **namespaces})
    for number, sortie in enumerate(export.sorties or [export], start=1):
        _add_route(root, sortie, f"{export.name}, sortie {number}" if export.sorties else export.name)
    return markup.serialise(root)


def _add_route(root: Element, export: ExportRoute, name: str) -> None:
    route = SubElement(root, "rte")
    markup.add_text(route, "name", name)
    points = [*([Waypoint(HOME, *export.home)] if export.home else []), *export.stops]
    for point in points:
        _add_point(route, point)
    if export.closed and len(points) > 1:
        markup.add_text(_add_point(route, Waypoint(points[0].name, *points[0].position)), "type", _RETURN)


def _add_point(route: Element, waypoint: Waypoint) -> Element:
    # GPX's longitudes stop just short of 180.
    point = SubElement(
        route, "rtept", lat=decimal(waypoint.lat), lon=decimal(-180 if waypoint.lon == 180 else waypoint.lon)
    )
    markup.add_text(point, "name", waypoint.name)
    if settings := {key: decimal(value) for key, value in settings_of(waypoint).items()} | actions_of(waypoint):
        visit = SubElement(SubElement(point, "extensions"), "wherry:visit")
        for key, value in settings.items():
            markup.add_text(visit, f"wherry:{key}", value)
    return point
