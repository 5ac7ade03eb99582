"""Well-known binary geometry (ISO 13249-3), with circular arcs cut into short straight edges.

GEOS reads it too, but follows nesting to any depth, and shapely refuses the curved types that cadastral data uses.
"""

import math
import struct

import numpy as np

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.layers import Coordinates, GeometryPart

_POINT, _LINE, _POLYGON, _ARCS, _COMPOUND_CURVE, _CURVE_POLYGON, _TRIANGLE = 1, 2, 3, 8, 9, 10, 17
_COLLECTIONS = 4, 5, 6, 7, 11, 12, 15, 16
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29  # as PostGIS and older GDAL mark them
_ARC_STEP = math.radians(2)  # an edge then strays 0.015 % of the radius from its arc


def read_wkb(data: bytes, offset: int = 0) -> list[GeometryPart]:
    try:
        return _WkbReader(data, offset).geometry(1)
    except MissionError:
        raise
    except (struct.error, ValueError, IndexError):
        raise MissionError("its geometry is damaged. Export the layer again.") from None


class _WkbReader:
    def __init__(self, data: bytes, offset: int) -> None:
        self._data, self._offset = data, offset
        self._order, self._width, self._kept = "<", 2, 2
        self._vertices = 0

    def geometry(self, depth: int) -> list[GeometryPart]:
        limits.check_depth(depth)
        kind = self._header()
        if kind == _POINT:
            point = self._coordinates(1)
            return [] if np.isnan(point[0, :2]).all() else [GeometryPart("point", [point])]
        if kind in (_LINE, _ARCS):
            line = self._coordinates(self._count())
            return [GeometryPart("line", [self._cut_arcs(line) if kind == _ARCS else line])] if len(line) else []
        if kind in (_POLYGON, _TRIANGLE):
            rings = [self._coordinates(self._count()) for _ in range(self._count())]
            return [GeometryPart("polygon", rings)] if rings and len(rings[0]) else []
        if kind not in (*_COLLECTIONS, _COMPOUND_CURVE, _CURVE_POLYGON):
            raise MissionError(f"a geometry of unknown type {kind}. Export it as points, lines or polygons.")
        members = [part for _ in range(self._count()) for part in self.geometry(depth + 1)]
        if kind in _COLLECTIONS or not members:
            return members
        curves = [member.arrays[0] for member in members]
        if kind == _CURVE_POLYGON:
            return [GeometryPart("polygon", curves)]
        return [GeometryPart("line", [np.concatenate([curves[0], *(curve[1:] for curve in curves[1:])])])]

    def _header(self) -> int:
        self._order = "><"[self._data[self._offset]]
        self._offset += 1
        code = self._count()
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        has_z, has_m = bool(code & _HAS_Z or dimensions & 1), bool(code & _HAS_M or dimensions & 2)
        self._width, self._kept = 2 + has_z + has_m, 2 + has_z
        self._offset += 4 * bool(code & _HAS_SRID)
        return kind

    def _count(self) -> int:
        self._offset += 4
        return int(struct.unpack_from(f"{self._order}I", self._data, self._offset - 4)[0])

    def _coordinates(self, count: int) -> Coordinates:
        numbers = np.frombuffer(self._data, f"{self._order}f8", count * self._width, self._offset)
        self._offset += numbers.nbytes
        self._add_vertices(max(count, 1))
        return numbers.reshape(count, self._width)[:, : self._kept].astype(np.float64)

    def _add_vertices(self, count: int) -> None:
        self._vertices += count
        limits.check_feature_vertices(self._vertices)

    def _cut_arcs(self, points: Coordinates) -> Coordinates:
        """Each arc is a start, a point on the way, and an end that starts the next."""
        pieces = [points[:1]]
        for first in range(0, len(points) - 1, 2):
            start, middle, end = (complex(*points[first + step, :2]) for step in range(3))
            between = _arc(start, middle, end)
            self._add_vertices(len(between))
            piece = np.repeat(points[first + 2 : first + 3], len(between) + 1, axis=0)
            piece[:-1, :2] = [(point.real, point.imag) for point in between]
            pieces.append(piece)
        return np.concatenate(pieces)


def _arc(start: complex, middle: complex, end: complex) -> list[complex]:
    """Points along an arc, without its ends."""
    to_middle, to_end = middle - start, end - start
    if not all(abs(value) < 1e12 for value in (to_middle.real, to_middle.imag, to_end.real, to_end.imag)):
        raise ValueError
    turn = (to_middle.conjugate() * to_end).imag
    if start == end:
        radius, sweep = to_middle / 2, math.tau
    elif abs(turn) <= 1e-9 * abs(to_middle) * abs(to_end):
        return [middle]
    else:
        radius = (abs(to_middle) ** 2 * to_end - abs(to_end) ** 2 * to_middle) / (2j * turn)
        sweep = float(np.angle((radius - to_end) * radius.conjugate())) % math.copysign(math.tau, turn)
    steps = max(2, math.ceil(abs(sweep) / _ARC_STEP))
    return list(start + radius * (1 - np.exp(1j * sweep * np.arange(1, steps) / steps)))
