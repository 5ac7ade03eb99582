"""Layers of features, as every GIS format holds them, and their conversion to latitude and longitude."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.crs import CoordinateSystem, Warn, locate
from planner.formats.rings import nest
from planner.formats.source import at

Coordinates = NDArray[np.float64]  # a row for each vertex: two coordinates, and perhaps a height
GeometryKind = Literal["point", "line", "polygon"]

_BATCH_RECORDS, _BATCH_VERTICES = 500, 20_000


class GeometryPart(NamedTuple):
    """A polygon has its outline and then its holes. A line, or any number of points, has one array."""

    kind: GeometryKind
    arrays: list[Coordinates]


class LayerRecord(NamedTuple):
    """A feature as it is stored. Its geometry, in x and y, is decoded only if it is wanted."""

    place: str
    attributes: Mapping[str, str]
    parts: Callable[[], list[GeometryPart]]
    name: str = ""  # where the format has a name apart from the attributes
    box: tuple[float, ...] | None = None  # least x and y, then greatest, where the format stores them


class Layer(NamedTuple):
    name: str
    kind: GeometryKind | None  # None if it may hold any
    records: Callable[[], Iterator[LayerRecord]]  # each call starts again
    system: Callable[[], CoordinateSystem | None] = lambda: None


Located = tuple[LayerRecord, list[GeometryPart]]


def located(
    records: Iterable[LayerRecord], stated: CoordinateSystem | None, given: CoordinateSystem | None, warn: Warn
) -> Iterator[Located]:
    """Each record with its geometry in WGS84, latitude first. Records are converted in batches, for speed."""
    stated = stated_system(stated)
    for batch in _batches(records):
        try:
            converted = _converted(batch, stated, given, warn)
        except MissionError:
            for each in batch:
                with at(each[0].place):
                    _converted([each], stated, given, warn)
            raise
        yield from converted


def polygons_of(rings: list[Coordinates]) -> list[GeometryPart]:
    """From Esri's rings. They are meant to tell holes by their winding, which many programs get wrong."""
    rings = [ring for ring in rings if len(ring) > 2]
    if not all((np.abs(ring[:, :2]) < 1e30).all() for ring in rings):
        raise MissionError("a coordinate is not a number. Repair the geometry, and export it again.")
    polygons = nest([ring[:, :2] for ring in rings]) if rings else []
    return [GeometryPart("polygon", [rings[index] for index in polygon]) for polygon in polygons]


def stated_system(system: CoordinateSystem | None) -> CoordinateSystem | None:
    """None for WGS84, which exporters write by default, also over eastings and northings."""
    return None if system is None or (system.on_wgs84 and not system.is_projected) else system


def counted(records: Iterable[LayerRecord]) -> Iterator[LayerRecord]:
    for count, record in enumerate(records, start=1):
        limits.check_parts(count, "features")
        yield record


def _batches(records: Iterable[LayerRecord]) -> Iterator[list[Located]]:
    batch: list[Located] = []
    size = 0
    for record in records:
        with at(record.place):
            parts = record.parts()
        batch.append((record, parts))
        size += sum(len(array) + 1 for part in parts for array in part.arrays) + sum(
            1 + len(value) // 16 for value in record.attributes.values()
        )
        if len(batch) == _BATCH_RECORDS or size > _BATCH_VERTICES:
            yield batch
            batch, size = [], 0
    yield batch


def _converted(
    batch: list[Located], stated: CoordinateSystem | None, given: CoordinateSystem | None, warn: Warn
) -> list[Located]:
    arrays = [array[:, :2] for _, parts in batch for part in parts for array in part.arrays]
    if not arrays:
        return batch
    xy = np.concatenate(arrays)
    if stated is not None and stated.is_projected and xy.any() and (np.abs(xy) <= (180, 90)).all():
        raise MissionError(
            f"its coordinates look like degrees, but its system, {stated.name}, is projected. "
            "Assign the right system in a GIS, and export it again."
        )
    positions, end = locate(xy, stated, given, warn), 0

    def following(array: Coordinates) -> Coordinates:
        nonlocal end
        end += len(array)
        own = positions[end - len(array) : end]
        return own if array.shape[1] == 2 else np.column_stack([own, array[:, 2]])

    return [
        (record, [GeometryPart(part.kind, list(map(following, part.arrays))) for part in parts])
        for record, parts in batch
    ]
