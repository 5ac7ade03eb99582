"""KML, as Google Earth and My Maps write it."""

from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from planner.errors import MissionError
from planner.formats import limits, markup
from planner.formats.content import HOME, Content
from planner.formats.drawing import Drawing, Feature, name_among
from planner.formats.export_route import ExportRoute, actions_of, decimal, settings_of
from planner.formats.roles import KEEP_OUT, role_of_stop, with_roles
from planner.formats.source import Source, at, quoted
from planner.mission import Circle, LatLon

_NOT_FOLLOWED = ("NetworkLink", "GroundOverlay", "PhotoOverlay")
_OTHER_TAGS = {
    *("Document", "Folder", "name", "description", "ExtendedData", "Data", "value", "SchemaData", "SimpleData"),
    *("MultiGeometry", "Point", "LineString", "LinearRing", "Polygon", "outerBoundaryIs", "innerBoundaryIs"),
    *("coordinates", "MultiTrack", "Track", "coord"),
}
# Colours are alpha, blue, green, red.
_ROUTE_COLOUR, _WATER_COLOUR, _KEEP_OUT_COLOUR = "ff00d7ff", "40ffaa00", "600000ff"


def read(source: Source, content: Content) -> None:
    content.check_before_parsing(source.text.count("<Point>"), source.text)
    root = markup.parse(source.text, {"Placemark", *_NOT_FOLLOWED}, _OTHER_TAGS)
    content.name = markup.text_of(root, "Document/name").removesuffix(".kml").removesuffix(".kmz")
    drawing = Drawing(content)
    _read_folder(drawing, root, markup.text_of(root, "name") if root.tag == "Folder" else "")
    drawing.finish()


def _read_folder(drawing: Drawing, folder: Element, folder_name: str) -> None:
    for child in folder:
        if child.tag == "Placemark":
            _read_placemark(drawing, child, folder_name)
        elif child.tag in ("Document", "Folder"):
            _read_folder(drawing, child, markup.text_of(child, "name") if child.tag == "Folder" else folder_name)
        elif child.tag in _NOT_FOLLOWED:
            drawing.content.warn("a link or a picture, which is not opened.", markup.place_of(child))


def _read_placemark(drawing: Drawing, placemark: Element, folder_name: str) -> None:
    data = {item.get("name", ""): markup.text_of(item, "value") for item in placemark.iter("Data")}
    data |= {item.get("name", ""): (item.text or "").strip() for item in placemark.iter("SimpleData")}
    name = markup.text_of(placemark, "name") or name_among(data)
    properties = {"folder": folder_name, "description": markup.text_of(placemark, "description"), **data}
    feature = Feature(markup.place_of(placemark), name, properties)
    with at(feature.place):
        if not _read_geometry(drawing, feature, placemark):
            drawing.add_nothing(feature)


def _read_geometry(drawing: Drawing, feature: Feature, parent: Element) -> int:
    """Returns how many geometries it found."""
    found = 0
    for element in parent:
        match element.tag:
            case "MultiGeometry" | "MultiTrack":
                found += _read_geometry(drawing, feature, element)
                continue
            case "Point" if positions := _coordinates(element):
                for position in positions:
                    drawing.add_point(feature, position)
            case "LineString":
                drawing.add_line(feature, _coordinates(element))
            case "Track":
                drawing.add_line(feature, [_position((coord.text or "").split()) for coord in element.iter("coord")])
            case "LinearRing":
                drawing.add_polygon(feature, [_coordinates(element)])
            case "Polygon":
                rings = element.findall("outerBoundaryIs/LinearRing") + element.findall("innerBoundaryIs/LinearRing")
                drawing.add_polygon(feature, [_coordinates(ring) for ring in rings])
            case _:
                continue
        found += 1
    return found


def _coordinates(geometry: Element) -> list[LatLon]:
    most_words = 3 * (limits.MAX_FENCE_VERTICES + 1)
    words = markup.text_of(geometry, "coordinates").split(maxsplit=most_words)
    # People put spaces after the commas, and Google Earth lets them.
    tuples = " ".join(words[:most_words]).replace(", ", ",").replace(" ,", ",").split()
    if len(tuples) > limits.MAX_FENCE_VERTICES + 1 or len(words) > most_words:
        (limits.check_points if geometry.tag == "LineString" else limits.check_fence_vertices)(len(words))
    return [_position(text.split(",", maxsplit=3)) for text in tuples]


def _position(numbers: Sequence[str]) -> LatLon:
    try:
        lon, lat = numbers[:2] if len(numbers) < 4 else ()
        return float(lat), float(lon)
    except ValueError:
        raise MissionError(f"{quoted(','.join(numbers))} is not a position. KML gives longitude,latitude.") from None


def write(export: ExportRoute) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    markup.add_text(document, "name", export.name)
    if len(export.route) > 1:
        line = SubElement(_add_placemark(document, "route", {}, _ROUTE_COLOUR), "LineString")
        markup.add_text(line, "tessellate", "1")
        _add_coordinates(line, export.route)
    if export.home:
        _add_point(document, HOME, export.home, {})
    for stop in export.stops:
        settings = {key: decimal(value) for key, value in settings_of(stop).items()}
        _add_point(document, stop.name, stop.position, settings | actions_of(stop) | role_of_stop(stop.name))
    for shape, role in with_roles(export.fence):
        if isinstance(shape, Circle):
            _add_point(document, shape.name, shape.centre, {"role": role, "radius": decimal(shape.radius)})
            continue
        colour = _KEEP_OUT_COLOUR if role == KEEP_OUT else _WATER_COLOUR
        polygon = SubElement(_add_placemark(document, shape.name, {"role": role}, colour), "Polygon")
        for index, ring in enumerate([shape.outline, *shape.holes]):
            boundary = SubElement(polygon, "innerBoundaryIs" if index else "outerBoundaryIs")
            _add_coordinates(SubElement(boundary, "LinearRing"), [*ring, ring[0]])
    return markup.serialise(root)


def _add_point(document: Element, name: str, position: LatLon, data: Mapping[str, str]) -> None:
    _add_coordinates(SubElement(_add_placemark(document, name, data), "Point"), [position])


def _add_placemark(document: Element, name: str, data: Mapping[str, str], colour: str = "") -> Element:
    placemark = SubElement(document, "Placemark")
    markup.add_text(placemark, "name", name)
    if colour:
        style = SubElement(placemark, "Style")
        for part in "LineStyle", "PolyStyle":
            markup.add_text(SubElement(style, part), "color", colour)
    if data:
        extended = SubElement(placemark, "ExtendedData")
        for key, value in data.items():
            markup.add_text(SubElement(extended, "Data", name=key), "value", value)
    return placemark


def _add_coordinates(geometry: Element, positions: Iterable[LatLon]) -> None:
    markup.add_text(geometry, "coordinates", " ".join(f"{decimal(lon)},{decimal(lat)}" for lat, lon in positions))
