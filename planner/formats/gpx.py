"""GPX 1.0 and 1.1: routes, or else waypoints, or else tracks."""

from xml.etree.ElementTree import Element, SubElement

from planner.formats import markup
from planner.formats.content import HOME, Content
from planner.formats.coordinates import parse_angle, parse_number
from planner.formats.drawing import Drawing, Feature
from planner.formats.export_route import ExportRoute, actions_of, decimal, settings_of
from planner.formats.source import Source, at
from planner.mission import LatLon, Waypoint

_PLACED_TAGS = {"wpt", "rtept", "trk", "trkpt"}
_OTHER_TAGS = {
    *("metadata", "name", "type", "rte", "trkseg", "extensions"),
    *("planned_speed", "rte_properties", "arrival_radius"),
    *("visit", "radius", "speed", "dwell", "action"),
}
_RETURN = "return"  # the type of a last point that only closes the route


def read(source: Source, content: Content) -> None:
    text = source.text
    content.check_before_parsing(text.count("<rtept ") or text.count("<wpt ") or text.count("<trkpt "), text)
    root = markup.parse(text, _PLACED_TAGS, _OTHER_TAGS)
    content.name = markup.text_of(root, "metadata/name") or markup.text_of(root, "name")
    routes = [route for route in root.findall("rte") if route.find("rtept") is not None]
    tracks = [track for track in root.findall("trk") if track.find("trkseg/trkpt") is not None]
    waypoints = root.findall("wpt")
    drawing = Drawing(content)

    if routes:
        _follow(drawing, routes, "rtept")
        on_route = {content.home, *(waypoint.position for waypoint in content.waypoints)}
        for point in waypoints:
            if _position(point) not in on_route:
                content.warn("not on the route, so left out.", _feature(point).label)
    elif waypoints:
        for point in waypoints:
            if position := _position(point):
                drawing.add_waypoint(_feature(point), position)
            else:
                drawing.add_nothing(_feature(point))
    else:
        _follow(drawing, tracks, "trkseg/trkpt")
        return
    for track in tracks:
        content.warn(f"a track, left out in favour of the {'route' if routes else 'waypoints'}.", _feature(track).label)


def _follow(drawing: Drawing, paths: list[Element], tag: str) -> None:
    content = drawing.content
    content.ordered = True
    if len(paths) > 1:
        content.warn(f"its {len(paths)} routes or tracks are joined end to end, in the file's order.")
    elif paths:
        content.name = markup.text_of(paths[0], "name") or content.name
    points = []
    for path in paths:
        knots = markup.text_of(path, "extensions/planned_speed")
        points += [(point, knots) for point in path.findall(tag)]
    for index, (point, knots) in enumerate(points):
        feature, position = _feature(point, knots), _position(point)
        if position is None:
            drawing.add_nothing(feature)
        elif 0 < index == len(points) - 1 and markup.text_of(point, "type") == _RETURN:
            content.return_home = True
        else:
            drawing.add_waypoint(feature, position, under_way=0 < index < len(points) - 1)


def _feature(point: Element, route_knots: str = "") -> Feature:
    properties = {}
    if route_knots or point.find("extensions") is not None:
        properties = {setting.tag: setting.text or "" for setting in point.findall("extensions/visit/*")}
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
    route = SubElement(root, "rte")
    markup.add_text(route, "name", export.name)
    points = [*([Waypoint(HOME, *export.home)] if export.home else []), *export.stops]
    for point in points:
        _add_point(route, point)
    if export.closed and len(points) > 1:
        markup.add_text(_add_point(route, Waypoint(points[0].name, *points[0].position)), "type", _RETURN)
    return markup.serialise(root)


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
