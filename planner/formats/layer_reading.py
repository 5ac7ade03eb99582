"""Reads the layers of any GIS format into a mission or a fence."""

from collections.abc import Iterator, Sequence

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.choice import layers_to_read, listed
from planner.formats.content import Content
from planner.formats.drawing import Drawing, Feature
from planner.formats.feature_names import name_of
from planner.formats.lakes import LakeFeatures, find_lakes
from planner.formats.layers import Coordinates, GeometryPart, Layer, LayerRecord, counted, located, polygons_of
from planner.formats.roles import KEEP_OUT, meaning_of
from planner.formats.source import at, quoted
from planner.formats.tags import LAND, MARSH, WATER
from planner.mission import LatLon


def read_layers(layers: Sequence[Layer], content: Content) -> None:
    chosen = layers_to_read(layers, content.choice, content.for_fence, content.warn)
    wanted = [layer for layer, _ in chosen]
    lakes = find_lakes(wanted, content) if content.choice.lakes or content.near else None
    drawing = Drawing(content)
    try:
        for number, (layer, beside) in enumerate(chosen):
            _read_layer(drawing, layer, lakes[number] if lakes else None, beside, say_which=len(layers) > 1)
    except MissionError as error:
        if not content.has_too_many_vertices:
            raise
        raise MissionError(f"{error}{_way_to_fewer(layers, wanted, content)}") from None
    drawing.finish()


def _read_layer(drawing: Drawing, layer: Layer, lake: LakeFeatures | None, beside: bool, say_which: bool) -> None:
    content, prefix = drawing.content, f"layer {quoted(layer.name)}" if say_which else ""
    picked: set[int] = set()  # of the records in the batch that is being converted

    def records() -> Iterator[LayerRecord]:
        for index, record in enumerate(counted(layer.records())):
            if lake is None or lake.picked[index]:
                picked.add(id(record))
                yield record
            elif lake.near[index] and (layer.kind == "point" or _may_lie_in_a_lake(record, layer)):
                yield record

    with at(prefix):
        for record, parts in located(records(), layer.system(), content.crs, content.warn):
            in_other_lake = id(record) not in picked and any(part.kind == "polygon" for part in parts)
            picked.discard(id(record))
            place = f"{prefix} {record.place}".strip()
            group = record.attributes.get("folder") or layer.name
            feature = Feature(place, name_of(record), record.attributes, group, beside or in_other_lake)
            with at(record.place):
                _draw(drawing, feature, parts)


def _may_lie_in_a_lake(record: LayerRecord, layer: Layer) -> bool:
    role = meaning_of(name_of(record), record.attributes, layer.name, is_line=False).role
    if role in (LAND, MARSH, KEEP_OUT):
        return True
    return role != WATER or any(part.kind != "polygon" for part in record.parts())


def _draw(drawing: Drawing, feature: Feature, parts: Sequence[GeometryPart]) -> None:
    if not parts:
        drawing.add_nothing(feature)
    for kind, arrays in (each for part in parts for each in _regrouped(part)):
        if kind == "polygon":
            drawing.content.check_room_for(sum(len(ring) - 1 for ring in arrays))
            drawing.add_polygon(feature, [_positions(ring) for ring in arrays])
        elif kind == "line":
            drawing.add_line(feature, _positions(arrays[0]))
        else:
            for position in _positions(arrays[0]):
                drawing.add_point(feature, position)


def _regrouped(part: GeometryPart) -> list[GeometryPart]:
    """Some converters list a polygon's rings in any order, or put those of several polygons in one."""
    if part.kind != "polygon" or len(part.arrays) < 2 or min(map(len, part.arrays)) < 3:
        return [part]
    outline, *holes = (ring[:, :2] for ring in part.arrays)
    least, most = outline.min(axis=0), outline.max(axis=0)
    apart = (((hole.min(axis=0) > most) | (hole.max(axis=0) < least)).any() for hole in holes)
    round_it = (((hole.min(axis=0) < least) & (hole.max(axis=0) > most)).all() for hole in holes)
    spans_180 = most[1] - least[1] > 180
    return polygons_of(part.arrays) if not spans_180 and (any(apart) or any(round_it)) else [part]


def _positions(array: Coordinates) -> list[LatLon]:
    return list(zip(array[:, 0].tolist(), array[:, 1].tolist(), strict=True))


def _way_to_fewer(layers: Sequence[Layer], read: Sequence[Layer], content: Content) -> str:
    """What the user could pick, where the whole file is too much."""
    if content.can_retry_near:
        return ""
    if missing := [name for name in content.choice.lakes if ("lake", name) not in content.choice.found]:
        return f" {content.choice.not_found('lake', missing[0])}"
    if not content.choice.lakes:
        names: set[str] = set()
        for layer in (layer for layer in read if layer.kind != "point"):
            for record in counted(layer.records()):
                names |= {name_of(record)[: limits.MAX_NAME]} if len(names) < 50_000 else set()
        if len(names := names - {""}) > 1:
            return f" Or pick one water with --lake NAME: {listed(names)}."
    return f" Or pick from its layers with --layer NAME: {listed(each.name for each in layers)}." if read[1:] else ""
