"""Layers of features, as every GIS format holds them, and their conversion to latitude and longitude."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.crs import CoordinateSystem, Warn, locate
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
    if stated is not None and stated.on_wgs84 and not stated.is_projected:
        stated = None  # exporters write this by default, also over eastings and northings
    for batch in _batches(records):
        try:
            converted = _converted(batch, stated, given, warn)
        except MissionError:
            for each in batch:
                with at(each[0].place):
                    _converted([each], stated, given, warn)
            raise
        yield from converted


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
        size += sum(len(array) + 1 for part in parts for array in part.arrays) + len(record.attributes)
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
    positions, end = locate(np.concatenate(arrays), stated, given, warn), 0

    def following(array: Coordinates) -> Coordinates:
        nonlocal end
        end += len(array)
        own = positions[end - len(array) : end]
        return own if array.shape[1] == 2 else np.column_stack([own, array[:, 2]])

    return [
        (record, [GeometryPart(part.kind, list(map(following, part.arrays))) for part in parts])
        for record, parts in batch
    ]
