"""KML, as Google Earth and My Maps write it."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from planner.errors import MissionError
from planner.formats import limits, markup
from planner.formats.content import HOME, Content
from planner.formats.export_route import ExportRoute, actions_of, decimal, settings_of
from planner.formats.layer_reading import read_layers
from planner.formats.layers import Coordinates, GeometryPart, Layer, LayerRecord
from planner.formats.roles import layer_role, role_of_stop, with_roles
from planner.formats.source import Source, at, quoted
from planner.formats.tags import WATER, unpacked
from planner.mission import Circle, LatLon

_NOT_FOLLOWED = ("NetworkLink", "GroundOverlay", "PhotoOverlay")
_OTHER_TAGS = {
    *("Document", "name", "description", "ExtendedData", "Data", "value", "SchemaData", "SimpleData"),
    *("MultiGeometry", "Point", "LineString", "LinearRing", "Polygon", "outerBoundaryIs", "innerBoundaryIs"),
    *("coordinates", "MultiTrack", "Track", "coord"),
}
# People put spaces round the commas, and Google Earth lets them.
_TUPLE = re.compile(r"(?:[^\s,]++|,\s*+)(?:[^\s,]++|\s*+,\s*+)*+")
# ArcGIS exports a feature's attributes only as a table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]{0,200}>([^<>]{1,100})</t[dh]>\s{0,200}<td[^<>]{0,200}>([^<>]{0,500})</td>", re.I)
# Colours are alpha, blue, green, red.
_ROUTE_COLOUR, _WATER_COLOUR, _KEEP_OUT_COLOUR = "ff00d7ff", "40ffaa00", "600000ff"


def read(source: Source, content: Content) -> None:
    """Its folders are layers, where the user asks for one."""
    content.check_before_parsing(source.utf8.data.count(b"<Point>"))
    records = partial(_records, source.utf8.data, content)
    layers = [Layer("", None, records)]
    if content.choice.layers:
        names = dict.fromkeys(name for _, folders in _placemarks(source.utf8.data, content) for name in folders)
        folders = [Layer(name, None, partial(records, name)) for name in names]
        if named := content.choice.named_layers(folders):
            layers = [layer for layer in folders if layer in named or layer_role(layer.name) is not None]
    read_layers(layers, content)


def _placemarks(data: bytes, content: Content) -> Iterator[tuple[Element, list[str]]]:
    """Each with the names of the folders that it is in."""
    for element, round_it in markup.stream(data, {"Placemark", "Folder", *_NOT_FOLLOWED}, _OTHER_TAGS):
        if element.tag == "Placemark":
            yield (
                element,
                [markup.text_of(each, "name")[: limits.MAX_NAME] for each in round_it if each.tag == "Folder"],
            )
        elif element.tag in _NOT_FOLLOWED:
            content.warn("a link or a picture, which is not opened.", markup.place_of(element))
        elif not round_it:
            name = markup.text_of(element, "Document/name").removesuffix(".kml").removesuffix(".kmz")
            content.name = name or content.name


def _records(data: bytes, content: Content, folder: str | None = None) -> Iterator[LayerRecord]:
    for placemark, folders in _placemarks(data, content):
        if folder is None or folder in folders:
            record = _record(placemark, folders[-1] if folders else "")
            placemark.clear()
            yield record


def _record(placemark: Element, folder: str) -> LayerRecord:
    description = placemark.findtext("description", "")[: limits.MAX_ATTRIBUTE].strip()
    values = {html.unescape(key).strip(): html.unescape(text).strip() for key, text in _TABLE_ROW.findall(description)}
    values |= {item.get("name", ""): markup.text_of(item, "value") for item in placemark.iter("Data")}
    values |= {item.get("name", ""): (item.text or "").strip() for item in placemark.iter("SimpleData")}
    with at(place := markup.place_of(placemark)):
        parts = _parts(placemark)
    properties = unpacked({"folder": folder, "description": description, **values})
    return LayerRecord(place, properties, lambda: parts, markup.text_of(placemark, "name")[: limits.MAX_NAME])


def _parts(parent: Element) -> list[GeometryPart]:
    parts = []
    for element in parent:
        match element.tag:
            case "MultiGeometry" | "MultiTrack":
                parts += _parts(element)
            case "Point" if len(points := _coordinates(element)):
                parts.append(GeometryPart("point", [points]))
            case "LineString":
                parts.append(GeometryPart("line", [_coordinates(element)]))
            case "Track":
                track = [_xy((coord.text or "").split(maxsplit=3)) for coord in element.iter("coord")]
                parts.append(GeometryPart("line", [np.array(track).reshape(-1, 2)]))
            case "LinearRing":
                parts.append(GeometryPart("polygon", [_coordinates(element)]))
            case "Polygon":
                rings = element.findall("outerBoundaryIs/LinearRing") + element.findall("innerBoundaryIs/LinearRing")
                parts.append(GeometryPart("polygon", [_coordinates(ring) for ring in rings]))
    return parts


def _coordinates(geometry: Element) -> Coordinates:
    tuples = islice(_TUPLE.finditer(geometry.findtext("coordinates", "")), limits.MAX_FENCE_VERTICES + 2)
    pairs = [_xy(found[0].split(",", maxsplit=3)) for found in tuples]
    if len(pairs) > limits.MAX_FENCE_VERTICES + 1:
        (limits.check_points if geometry.tag == "LineString" else limits.check_fence_vertices)(len(pairs))
    return np.array(pairs).reshape(-1, 2)


def _xy(numbers: Sequence[str]) -> tuple[float, float]:
    try:
        lon, lat = numbers[:2] if len(numbers) < 4 else ()
        return float(lon), float(lat)
    except ValueError:
        raise MissionError(f"{quoted(','.join(numbers))} is not a position. KML gives longitude,latitude.") from None


def write(export: ExportRoute) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    markup.add_text(document, "name", export.name)
    for name, route in export.lines():
        line = SubElement(_add_placemark(document, name, {}, _ROUTE_COLOUR), "LineString")
        markup.add_text(line, "tessellate", "1")
        _add_coordinates(line, route)
    if export.home:
        _add_point(document, HOME, export.home, {})
    for stop in export.stops:
        settings = {key: decimal(value) for key, value in settings_of(stop).items()}
        _add_point(document, stop.name, stop.position, settings | actions_of(stop) | role_of_stop(stop.name))
    for shape, role in with_roles(export.fence):
        if isinstance(shape, Circle):
            _add_point(document, shape.name, shape.centre, {"role": role, "radius": decimal(shape.radius)})
            continue
        colour = _WATER_COLOUR if role == WATER else _KEEP_OUT_COLOUR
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
