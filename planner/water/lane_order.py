"""The order and directions in which to sail some lanes, solved as a tour over water.

In a cycle of ends, 0 is where the boat finishes, 1 is where it comes from, and lane k has ends 2k + 2 and 2k + 3.
"""

import functools

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.mission import LatLon, PlanOptions
from planner.progress import stage
from planner.solvers import solver_named
from planner.tsp.solve import solve_matrix_briefly
from planner.water.chart import Chart
from planner.water.detour import Detours
from planner.water.distances import quick_distance_matrix
from planner.water.mesh import Mesh
from planner.water.shapes import Points, simplified
from planner.water.survey_lines import whole_lanes
from planner.water.waters import nearest_points

Cycle = NDArray[np.intp]
Matrix = NDArray[np.float64]

_MANY_LANES = 120
_MANY_VERTICES = 5000
_ROUGHNESS = 0.05  # of the spacing


class LaneOrder:
    """`anchors` are where the route starts and where the boat comes from, with their names; or there are none."""

    def __init__(
        self,
        chart: Chart,
        region: shapely.Polygon,
        spacing: float,
        anchors: list[tuple[LatLon, str]],
        options: PlanOptions,
    ) -> None:
        self._chart = chart
        self._region = region
        self._spacing = spacing
        self._anchors = anchors
        self._options = options

    def is_large(self, lanes: int) -> bool:
        """Whether exact distances and a full search would take seconds."""
        return lanes > _MANY_LANES or int(shapely.get_num_coordinates(self._region)) > _MANY_VERTICES

    def places(self, ends: Points) -> Cycle:
        """The indexes of the ends, in the order to sail through them."""
        rough = self.is_large(len(ends) // 2)
        return self.solve(self.distances(ends, rough=rough), brief=rough)[2:] - 2

    def distances(self, ends: Points, *, rough: bool) -> Matrix:
        """Between the members of a cycle. `rough` ones are measured round a simplified shore."""
        distances = self._rough_distances(ends) if rough else self._detours(ends).distances()
        lanes = np.arange(len(self._anchors), len(distances)).reshape(-1, 2)
        distances[lanes, lanes[:, ::-1]] = np.hypot(*(ends[::2] - ends[1::2]).T)[:, None]  # a lane's length is exact
        if not self._anchors:
            distances = np.pad(distances, (2, 0))
            if self._options.closed:
                distances[:2] = distances[2]  # a closed tour of every lane can begin at any end, so use the first
                distances[:, :2] = distances[:, 2, None]
        if not self._options.closed:
            distances[0] = distances[:, 0] = 0
        distances[:2, :2] = 0
        return distances

    @stage("Ordering the lanes")
    def solve(self, distances: Matrix, *, brief: bool, searches: int = 1) -> Cycle:
        """`searches` is the number of them that share the time limit."""
        # Every edge but those along a lane gets a large extra cost, so that the shortest tour includes every lane.
        costs, ends = distances + 2 * distances.max(), np.arange(len(distances))
        costs[ends, ends ^ 1] = costs[ends, ends] = 0
        options = self._options
        if brief and options.time_limit is None and options.solver.lower() == "default":
            tour = solve_matrix_briefly(costs, seed=options.seed, start=0)
        else:
            limit = None if options.time_limit is None else options.time_limit / searches
            solve = solver_named(options.solver).on_matrix
            tour = solve(costs, time_limit=limit, seed=options.seed, threads=options.threads, start=0)
        if tour.interrupted:
            raise KeyboardInterrupt
        return whole_lanes(tour.order)

    def _detours(self, ends: Points) -> Detours:
        stops = [*(position for position, _ in self._anchors), *self._chart.positions(ends)]
        names = [*(name for _, name in self._anchors), *["The end of a lane"] * len(ends)]
        # The anchors are the same start twice, or waypoints that have been checked already.
        return Detours(self._chart, stops, names, tolerated=len(self._anchors))

    @stage("Measuring distances over water")
    def _rough_distances(self, ends: Points) -> Matrix:
        self._detours(ends[:2])  # refuses an anchor that is out of reach
        anchors = self._chart.frame.to_local_array([position for position, _ in self._anchors])
        region, mesh = self._rough_water
        return quick_distance_matrix(mesh, nearest_points(region, np.vstack([anchors, ends])))

    @functools.cached_property
    def _rough_water(self) -> tuple[shapely.Polygon, Mesh]:
        region = simplified(self._region, _ROUGHNESS * self._spacing)
        assert isinstance(region, shapely.Polygon), "simplifying keeps the topology"
        shapely.prepare(region)
        return region, Mesh.of(region)
