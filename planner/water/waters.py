"""Water, and the part of it that is free: at least a margin from every shore."""

import copy
import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from planner.progress import stage
from planner.water.hulls import ARC_STEPS, ShoreRings
from planner.water.mesh import Mesh
from planner.water.shapes import Points, polygons, simplified

LEAST_MARGIN = 0.01  # so that even with no margin a route does not touch the shore
REACH = 100.0  # metres that a start may lie beyond the fence, and that it may sail inside the margin besides

_LONG_SHORE = 3000  # vertices
_EXACT_ROUND_STOPS = 3  # margins
_SIMPLIFY = 0.005  # of the margin, before the shore is moved and again after
# GEOS draws an arc as chords of up to one and a half steps, and smooths what it is given by a hundredth.
_OFFSET = (1 + 2 * _SIMPLIFY + 0.01) / math.cos(1.5 * math.pi / 4 / ARC_STEPS)
IN_REGION = _OFFSET + 2 * _SIMPLIFY  # margins from the shore, beyond which all water is in a region
_PIECE = 100  # edges
_ROUNDING = 0.001  # metres: what a position loses in a file


class Waters:
    """`regions` are the connected pieces of free water, inset by a few hundredths more than the margin for safety.

    Whether a point or a leg keeps the margin is tested against the shore itself.
    """

    def __init__(self, water: BaseGeometry, margin: float) -> None:
        self.water = water if isinstance(water, shapely.MultiPolygon) else shapely.MultiPolygon(polygons(water))
        self.margin = max(margin, LEAST_MARGIN)
        self.approximate = False  # whether `regions` serve only some stops: see `between`
        self._shore = self.water.boundary
        self._meshes: dict[int, Mesh] = {}
        self._regions: list[shapely.Polygon] | None = None
        shapely.prepare([self.water, self._shore])

    @property
    def regions(self) -> list[shapely.Polygon]:
        if self._regions is None:
            with stage("Finding the free water"):
                self._regions = self.inset(self.margin)
            shapely.prepare(self._regions)
        return self._regions

    def inset(self, distance: float) -> list[shapely.Polygon]:
        """The water that is at least this far from the shore, and at most a few hundredths further."""
        tolerance = _SIMPLIFY * distance
        return polygons(simplified(_inset(simplified(self.water, tolerance), _OFFSET * distance), tolerance))

    def between(self, stops: Points, within: BaseGeometry | None = None) -> "Waters":
        """The same waters, with regions that serve only for routes between these stops, and perhaps `within` an area.

        On a long shore they have far fewer corners, and are far quicker to find.
        """
        if within is None and (self._regions is not None or shapely.get_num_coordinates(self.water) <= _LONG_SHORE):
            return self
        part = copy.copy(self)
        with stage("Finding the free water"):
            part._regions = self._regions_between(stops, self.water.envelope if within is None else within)
        part._meshes, part.approximate = {}, True
        shapely.prepare(part._regions)
        return part

    def _regions_between(self, stops: Points, within: BaseGeometry) -> list[shapely.Polygon]:
        clearances = np.full(len(stops), _EXACT_ROUND_STOPS * self.margin, dtype=np.float64)
        not_free = ~self.are_free(stops)
        to_shore = shapely.length(shapely.shortest_line(self._shore, shapely.points(stops[not_free])))
        clearances[not_free] += to_shore + REACH  # so that the shore is exact along any entry path
        shapely.prepare(within)
        offset, tolerance = _OFFSET * self.margin, _SIMPLIFY * self.margin
        hulls, lines = ShoreRings(self._shore).hulls(offset, stops, clearances, within)
        strips = shapely.buffer(shapely.simplify(lines, tolerance), offset, quad_segs=ARC_STEPS)
        off_shore = within.difference(shapely.disjoint_subset_union_all(np.append(hulls, strips)))
        # No shore crosses a part, so each is all water or all land.
        return [part for part in polygons(off_shore) if self.water.intersects(part.representative_point())]

    def mesh(self, region: shapely.Polygon) -> Mesh:
        if id(region) not in self._meshes:
            with stage("Triangulating the water"):
                self._meshes[id(region)] = Mesh.of(region)
        return self._meshes[id(region)]

    def are_free(self, points: Points) -> NDArray[np.bool_]:
        afloat = shapely.intersects_xy(self.water, points)
        return np.asarray(afloat & ~self.are_near_shore(points, self.margin - _ROUNDING))

    def are_near_shore(self, points: Points, distance: float) -> NDArray[np.bool_]:
        return np.asarray(shapely.dwithin(self._shore, shapely.points(points), distance))

    def ashore(self, line: shapely.LineString) -> float:
        """The length of a line that is not on the water, in metres."""
        return 0.0 if self.water.covers(line) else line.difference(self.water).length

    def are_clear(self, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Whether straight legs, each from a free point, keep the margin."""
        legs = shapely.linestrings(np.stack([starts, ends], axis=1))
        return np.asarray(~shapely.dwithin(self._shore, legs, self.margin - _ROUNDING))

    def is_clear(self, *path: tuple[float, float] | Points) -> bool:
        return not shapely.dwithin(self._shore, shapely.linestrings(np.array(path)), self.margin - _ROUNDING)

    def has_room(self, *path: Points) -> bool:
        """Whether a path that is afloat keeps so far from the shore that it must lie in one region."""
        return not shapely.dwithin(self._shore, shapely.linestrings(np.array(path)), IN_REGION * self.margin)

    def region_of(self, points: Points) -> NDArray[np.intp]:
        """The index of the region that is nearest to each point."""
        if len(self.regions) == 1 or not len(points):
            return np.zeros(len(points), dtype=np.intp)
        places, tree = np.asarray(shapely.points(points)), shapely.STRtree(self.regions)
        found = np.full(len(points), -1)
        regions, inside = shapely.STRtree(places).query(self.regions, "intersects")
        found[inside] = regions
        found[found < 0] = tree.nearest(places[found < 0])
        return found


def nearest_points(region: shapely.Polygon, points: Points) -> Points:
    """Each point itself if it is in the region, or else the nearest point that is."""
    outside = ~shapely.intersects_xy(region, points)
    moved = points.copy()
    moved[outside] = shapely.get_coordinates(shapely.shortest_line(region, shapely.points(points[outside])))[::2]
    return moved


def _inset(water: BaseGeometry, distance: float) -> BaseGeometry:
    """Subtracts a buffer round each short piece of shore. One buffer of a whole lake needs far more time and memory."""
    pieces = []
    for ring in shapely.get_rings(np.array(polygons(water), dtype=object)):
        corners = shapely.get_coordinates(ring)
        step = min(_PIECE, len(corners) // 2)
        pieces += [shapely.LineString(corners[first : first + step + 1]) for first in range(0, len(corners) - 1, step)]
    return water.difference(shapely.union_all(shapely.buffer(pieces, distance, quad_segs=ARC_STEPS)))
