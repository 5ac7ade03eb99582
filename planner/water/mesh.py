"""Constrained Delaunay triangulation of one region of water, as half-edge arrays for the compiled search."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.water.shapes import Points

_MANY_ISLANDS = 300
_ISLANDS_IN_A_STRIP = 60


@dataclass(frozen=True)
class Mesh:
    """Triangle t has sides 3t, 3t + 1 and 3t + 2, anticlockwise."""

    vertices: Points
    origins: NDArray[np.intc]  # the vertex at which each side begins
    twins: NDArray[np.intc]  # the same side in the triangle across it, or -1 along the shore

    @classmethod
    def of(cls, water: shapely.Polygon) -> "Mesh":
        triangles = shapely.constrained_delaunay_triangles(_in_strips(water))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
        clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
        corners[clockwise] = corners[clockwise, ::-1]
        vertices, origins = np.unique(corners.reshape(-1, 2).view(np.complex128).ravel(), return_inverse=True)

        ends = np.roll(origins.reshape(-1, 3), -1, axis=1).ravel()
        keys, twin_keys = origins * len(vertices) + ends, ends * len(vertices) + origins
        by_key = np.argsort(keys)
        found = by_key[np.searchsorted(keys, twin_keys, sorter=by_key) % len(keys)]
        twins = np.where(keys[found] == twin_keys, found, -1)
        return cls(vertices.view(np.float64).reshape(-1, 2), origins.astype(np.intc), twins.astype(np.intc))


def _in_strips(water: shapely.Polygon) -> list[shapely.Polygon]:
    """Cuts up a water with many islands, since GEOS takes time in proportion to islands times vertices.

    A cut ends at the shore, so it adds no vertex in open water.
    """
    if len(water.interiors) <= _MANY_ISLANDS:
        return [water]
    _, south, _, north = water.bounds
    middles = np.sort(shapely.get_x(shapely.centroid(shapely.get_rings(water)[1:])))
    cuts = [[(east, south - 1), (east, north + 1)] for east in middles[_ISLANDS_IN_A_STRIP::_ISLANDS_IN_A_STRIP]]
    faces = shapely.get_parts(shapely.polygonize([water.boundary.union(shapely.MultiLineString(cuts))]))
    shapely.prepare(water)
    return list(faces[shapely.intersects(water, shapely.point_on_surface(faces))])
