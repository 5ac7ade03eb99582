"""Stands convex hulls in for a long shore, wherever its detail cannot matter to routes between given stops.

A shortest path enters no bay that holds neither a stop nor other land. So each stretch of shore is replaced by its
convex hull, grown by the margin. A stretch is split, again and again, while its hull

- comes near a stop,
- meets the hull of another ring, which could close a passage, or
- meets a hull of its own ring, and the water that the two cut off could hold a stop.

One that is too short to split is kept as it is. A hull holds all of its stretch, so the margin is never lost.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.water.shapes import Points

Geometries = NDArray[np.object_]
_Indexes = NDArray[np.intp]

ARC_STEPS = 6  # to a right angle

_LONGEST = 2048  # edges in a stretch, at first
_PARTS = 4  # into which a stretch is split
_SHORTEST = 4  # offsets of shore
_JOINED = 8
_CHORDS = 1.02  # allows for arcs drawn as chords, as an offset does already
_MITRE_LIMIT, _ISLAND_MITRE_LIMIT = 1.1, 1.5
_ROUNDED_WITHIN, _THIN_ROUNDED_WITHIN = 10, 40  # offsets of a stop
_THIN = 0.1  # an island's area over the square of its width; a route may turn right round the end of a thin one
# A hull is simplified outwards by a share of its width: the least of these, or up to one of the others if that is
# within the last share of its distance from any stop, since a leg that passes it is then long.
_FINE, _COARSE, _COARSE_ISLAND = 0.001, 0.003, 0.1
_OF_DISTANCE = 0.02


class Stretches(NamedTuple):
    """Each runs from one corner of a ring to a later one."""

    first: _Indexes
    last: _Indexes

    def chosen(self, which: NDArray[np.bool_]) -> "Stretches":
        return Stretches(self.first[which], self.last[which])

    def joined(self) -> "Stretches":
        """With those that follow on from each other made one, a few at a time."""
        first, last = np.sort(self.first), np.sort(self.last)
        begins = (first != np.roll(last, 1)) | (np.arange(len(first)) % _JOINED == 0)
        return Stretches(first[begins], last[np.roll(begins, -1)])

    def split(self, parts: _Indexes) -> "Stretches":
        owner, part = _expand(parts)
        edges = (self.last - self.first)[owner]
        first, last = (self.first[owner] + edges * (part + np.arange(2)[:, None]) // parts[owner]).astype(np.intp)
        return Stretches(first, last)


class ShoreRings:
    """The rings of a water, with their corners in one array."""

    def __init__(self, boundary: shapely.Geometry) -> None:
        corners, ring = shapely.get_coordinates(shapely.get_parts(boundary), return_index=True)
        distinct = np.append(True, np.diff(corners, axis=0).any(axis=1) | (np.diff(ring) != 0))
        self._corners, self._ring = corners[distinct], ring[distinct]
        self._along = np.concatenate([[0.0], np.hypot(*np.diff(self._corners, axis=0).T).cumsum()])
        first = np.flatnonzero(np.diff(self._ring, prepend=-1))
        self._rings = Stretches(first, np.append(first[1:], len(self._ring)) - 1)
        self._ring_lengths = self._lengths(self._rings)

    def hulls(
        self, offset: float, stops: Points, clearances: NDArray[np.float64], within: shapely.Geometry
    ) -> tuple[Geometries, Geometries]:
        """Polygons that hold the shore and `offset` metres round it, and as lines the shore that they leave out.

        No hull comes nearer a stop than its clearance. Shore that is well outside `within` is in neither.
        """
        places = np.asarray(shapely.points(stops))
        stop_tree = shapely.STRtree(places)
        new = self._rings.split(-((self._rings.first - self._rings.last) // _LONGEST))
        new = new.chosen(shapely.dwithin(within, self._boxes(new), 2 * offset))
        stretches = Stretches(new.first[:0], new.last[:0])
        hulls, to_stop, exact = np.empty(0, dtype=object), np.empty(0), np.empty(0, dtype=bool)
        while len(new.first):
            old = len(hulls)
            apart = stop_tree.query_nearest(
                shapely.points(self._corners[new.first]), return_distance=True, all_matches=False
            )[1]
            stretches = Stretches(np.append(stretches.first, new.first), np.append(stretches.last, new.last))
            hulls, to_stop = (
                np.append(hulls, self._grown_hulls(new, offset, stop_tree, apart)),
                np.append(to_stop, apart),
            )
            tree = shapely.STRtree(hulls)
            in_the_way = np.append(exact, np.zeros(len(new.first), dtype=bool))
            in_the_way[tree.query(places, "dwithin", clearances)[1]] = True
            one, other = tree.query(hulls[old:])
            in_the_way[self._blocking(stretches, hulls, one + old, other, to_stop, offset)] = True

            split = in_the_way & self._divisible(stretches, offset)
            new = stretches.chosen(split)
            new = new.split(np.minimum(new.last - new.first, _PARTS))
            stretches, hulls, to_stop, exact = (
                stretches.chosen(~split),
                hulls[~split],
                to_stop[~split],
                in_the_way[~split],
            )
        return hulls[~exact], self._lines(self._opened(stretches.chosen(exact).joined()))

    def _blocking(
        self,
        stretches: Stretches,
        hulls: Geometries,
        one: _Indexes,
        other: _Indexes,
        to_stop: NDArray[np.float64],
        offset: float,
    ) -> _Indexes:
        """Of pairs of stretches, those whose hulls must give way because together they could bar a route."""
        start, end = self._along[stretches.first], self._along[stretches.last]
        length, ring = end - start, self._ring[stretches.first]
        # The shore between the two and a line back through both hulls enclose all that they cut off.
        between = np.maximum(start[one], start[other]) - np.minimum(end[one], end[other])
        both = length[one] + length[other]
        radius = np.minimum(between, self._ring_lengths[ring[one]] - between - both) / 2 + both + 4 * offset
        matters = (one != other) & ((ring[one] != ring[other]) | (np.maximum(to_stop[one], to_stop[other]) <= radius))
        one, other = one[matters], other[matters]
        meet = shapely.intersects(hulls[one], hulls[other])
        one, other = one[meet], other[meet]
        longer, shorter = np.where(length[one] > length[other], [one, other], [other, one])
        return np.append(longer, shorter[~self._divisible(stretches, offset)[longer]])

    def _grown_hulls(
        self, stretches: Stretches, offset: float, stops: shapely.STRtree, to_stop: NDArray[np.float64]
    ) -> Geometries:
        hulls = shapely.convex_hull(self._lines(stretches))
        bounds = shapely.bounds(hulls)
        width = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T)
        whole = self._are_whole(stretches)
        coarse = np.where(whole, _COARSE_ISLAND, _COARSE) * width
        tolerance = np.clip(_OF_DISTANCE * (to_stop - width), _FINE * width, coarse)
        # As open lines, since GEOS simplifies a thin polygon to nothing, and a ring by up to twice the tolerance.
        corners, owner = shapely.get_coordinates(hulls, return_index=True)
        closing = (np.diff(owner, append=-1) != 0) & (shapely.get_dimensions(hulls) == 2)[owner]
        corners, owner = corners[~closing], owner[~closing]
        simple = shapely.simplify(shapely.linestrings(corners, indices=owner), tolerance, preserve_topology=False)
        simple = shapely.convex_hull(simple)
        # Mitred corners are few, but would add too much to a short leg, and are ill-defined on a sliver.
        fullness = shapely.area(simple) / width**2
        rounded = fullness <= _FINE
        reach = offset * np.where(whole & (fullness < _THIN), _THIN_ROUNDED_WITHIN, _ROUNDED_WITHIN)
        rounded[stops.query(simple, "dwithin", reach)[0]] = True
        hulls[rounded] = shapely.buffer(simple[rounded], offset + _CHORDS * tolerance[rounded], quad_segs=ARC_STEPS)
        for which, limit in (~rounded & whole, _ISLAND_MITRE_LIMIT), (~rounded & ~whole, _MITRE_LIMIT):
            hulls[which] = shapely.buffer(
                simple[which], offset + tolerance[which], join_style="mitre", mitre_limit=limit
            )
        return hulls

    def _opened(self, stretches: Stretches) -> Stretches:
        """With whole rings halved, since GEOS treats a closed line as a ring, which it simplifies further."""
        return stretches.split(1 + self._are_whole(stretches).astype(np.intp))

    def _are_whole(self, stretches: Stretches) -> NDArray[np.bool_]:
        return np.asarray(self._lengths(stretches) == self._ring_lengths[self._ring[stretches.first]])

    def _divisible(self, stretches: Stretches, offset: float) -> NDArray[np.bool_]:
        return (stretches.last - stretches.first > 1) & (self._lengths(stretches) > _SHORTEST * offset)

    def _lengths(self, stretches: Stretches) -> NDArray[np.float64]:
        return np.asarray(self._along[stretches.last] - self._along[stretches.first])

    def _lines(self, stretches: Stretches) -> Geometries:
        if not len(stretches.first):
            return np.empty(0, dtype=object)
        owner, step = _expand(stretches.last - stretches.first + 1)
        return np.asarray(shapely.linestrings(self._corners[stretches.first[owner] + step], indices=owner))

    def _boxes(self, stretches: Stretches) -> Geometries:
        """For stretches that are in order and leave out no corner."""
        low = np.minimum(np.minimum.reduceat(self._corners, stretches.first), self._corners[stretches.last])
        high = np.maximum(np.maximum.reduceat(self._corners, stretches.first), self._corners[stretches.last])
        return np.asarray(shapely.envelope(shapely.linestrings(np.stack([low, high], axis=1))))


def _expand(counts: _Indexes) -> tuple[_Indexes, _Indexes]:
    """For groups of these sizes laid end to end, each member's group and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
