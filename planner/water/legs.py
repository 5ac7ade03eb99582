"""Plans the legs over water between the stops of a route, in local metres."""

import itertools
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.progress import counted, stage
from planner.water.distances import distance_matrix, quick_distance_matrix
from planner.water.entry import entry_path
from planner.water.graph import VisibilityGraph
from planner.water.shapes import Points, path_length
from planner.water.simplify import simplify_detour
from planner.water.waters import Waters, nearest_points

_LEGS_AT_ONCE = 250  # every stop of a graph adds to the work of each search in it


class LegPlanner:
    """The first `tolerated` points may lie inside the margin or a little on land. The others must be free.

    `unreachable` lists the points that break this rule or have no path. The methods are valid only if it is empty.
    """

    def __init__(self, waters: Waters, points: Points, tolerated: int) -> None:
        self._waters = waters
        self.free = waters.are_free(points)
        self.region = self._choose_region(points, tolerated)
        self._entry_paths: dict[int, Points] = {}
        self._ends = points.copy()  # where each stop's legs through free water end
        usable = self.free.copy()
        for stop in np.flatnonzero(~self.free[:tolerated]).tolist():
            if (entry := entry_path(points[stop], waters, self.region)) is not None:
                self._entry_paths[stop], self._ends[stop], usable[stop] = entry, entry[-1], True
        # A free point may lie just outside the region, which is inset by slightly more than the margin.
        self._on_mesh = nearest_points(self.region, self._ends)
        off = usable & (self._on_mesh != self._ends).any(axis=1)
        usable[off] = waters.are_clear(self._ends[off], self._on_mesh[off])
        self.unreachable: list[int] = np.flatnonzero(~usable).tolist()

    def all_straight(self) -> bool:
        """Whether every possible leg is straight, with no land in the way."""
        return not self._entry_paths and self.region.covers(shapely.MultiPoint(self._on_mesh).convex_hull)

    @stage("Measuring distances over water")
    def distances(self) -> NDArray[np.float64]:
        measure = quick_distance_matrix if self._waters.approximate else distance_matrix
        matrix = measure(self._waters.mesh(self.region), self._on_mesh)
        for stop, entry in self._entry_paths.items():
            others = np.arange(len(matrix)) != stop
            matrix[stop, others] = matrix[others, stop] = matrix[stop, others] + path_length(entry)
        return matrix

    def distances_from(self, start: int) -> NDArray[np.float64]:
        row = VisibilityGraph(self._waters.mesh(self.region), self._on_mesh).nearest(start, len(self._on_mesh))
        for stop, entry in self._entry_paths.items():
            row[slice(None) if stop == start else stop] += path_length(entry)
        row[start] = 0.0
        return row

    def detour_points(self, order: Sequence[int]) -> list[Points]:
        """For each leg of a route through these stops, the points at which it turns."""
        return self.bends(list(itertools.pairwise(order)))

    @stage("Finding the legs round land")
    def bends(self, pairs: Sequence[tuple[int, int]]) -> list[Points]:
        """For the leg between each pair of stops, the points at which it turns."""
        legs = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        detour_points = [np.empty((0, 2))] * len(legs)
        blocked = np.flatnonzero(~self._waters.are_clear(self._ends[legs[:, 0]], self._ends[legs[:, 1]]))
        for first in counted(range(0, len(blocked), _LEGS_AT_ONCE)):
            batch = blocked[first : first + _LEGS_AT_ONCE]
            graph = VisibilityGraph(self._waters.mesh(self.region), self._on_mesh[legs[batch].ravel()])
            for index, leg in enumerate(batch):
                start, goal = legs[leg]
                shortest = graph.detour_points(2 * index, 2 * index + 1)
                path = np.vstack(
                    [self._ends[start], self._on_mesh[start], shortest, self._on_mesh[goal], self._ends[goal]]
                )
                detour_points[leg] = simplify_detour(path, self._waters)[1:-1]
        for leg, (start, goal) in enumerate(legs.tolist()):
            if self._are_neighbours(start, goal):
                detour_points[leg] = np.empty((0, 2))
                continue
            if start in self._entry_paths:
                detour_points[leg] = np.vstack([self._entry_paths[start][1:], detour_points[leg]])
            if goal in self._entry_paths:
                detour_points[leg] = np.vstack([detour_points[leg], self._entry_paths[goal][:0:-1]])
        return detour_points

    def _are_neighbours(self, start: int, goal: int) -> bool:
        """Whether two stops inside the margin are nearer each other, over water, than they are to free water."""
        if start not in self._entry_paths or goal not in self._entry_paths:
            return False
        out, back = self._entry_paths[start], self._entry_paths[goal]
        direct = shapely.LineString([out[0], back[0]])
        short = direct.length <= path_length(out) + path_length(back)
        return direct.length == 0 or (short and self._waters.water.covers(direct))

    def _choose_region(self, points: Points, tolerated: int) -> shapely.Polygon:
        """The region of a free start; or else that with the most free points; or else the largest near a point."""
        regions = self._waters.regions
        if not self.free.any():
            near: list[int] = np.unique(self._waters.region_of(points)).tolist()
            return regions[max(near, key=lambda index: regions[index].area)]
        indexes = self._waters.region_of(points[self.free])
        return regions[int(indexes[0 if self.free[:tolerated].any() else np.bincount(indexes)[indexes].argmax()])]
