"""The public functions of the default TSP solver."""

import math
import os
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.mission import MAX_THREADS
from planner.tsp.costs import Costs
from planner.tsp.deadline import Deadline
from planner.tsp.distances import Distances
from planner.tsp.exact import MOST_NODES, shortest_cycle
from planner.tsp.graph import neighbour_graph
from planner.tsp.request import Request
from planner.tsp.strategy import TourSearch

_GRACE_SECONDS = 0.004  # the least that a search is given
_GRAPH_SHARE = 0.45  # of the time limit, for the neighbour graph; the rest is needed to build a tour
_MATRIX_GRAPH_SHARE = 0.1  # after this, matrix rows are scanned only if the embedding has been missing neighbours
_BRIEF_MEMBERS = 24
_OUTPUT_SECONDS = 2e-7  # reserved for each point, to convert and return the result


@dataclass(frozen=True)
class Tour:
    """Every point once. A closed tour's length includes the way back, but its order does not repeat the start."""

    order: list[int]
    length: float  # an int where the distances are whole numbers
    interrupted: bool = False  # by Ctrl-C or `cancel`: this is the best found until then


def solve_points(
    xy: ArrayLike,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    closed: bool = True,
    start: int | None = None,
    metric: str = "euclidean",
    cancel: Event | None = None,
) -> Tour:
    """The shortest tour found through points in a plane.

    `time_limit` is in seconds, for the whole call. Without one the search ends by its own count of work, and one seed
    always gives one answer. The order begins with `start`; an open route without one has both ends free. `metric` is
    "euclidean", or TSPLIB's "EUC_2D", "CEIL_2D", "ATT" or "GEO". Ctrl-C, or setting `cancel` from another thread, ends
    the search with the best tour so far. Bad input raises MissionError.
    """
    request = Request(time_limit, seed, threads, closed, start, cancel)
    return _solve(Distances.of_points(xy, metric), request)


def solve_matrix(
    distances: ArrayLike,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    closed: bool = True,
    start: int | None = None,
    cancel: Event | None = None,
) -> Tour:
    """As `solve_points`, for a symmetric matrix of finite distances, integer or float."""
    request = Request(time_limit, seed, threads, closed, start, cancel)
    return _solve(Distances.of_matrix(distances), request)


def solve_matrix_briefly(distances: ArrayLike, *, seed: int = 0, start: int | None = None) -> Tour:
    """As `solve_matrix` with no time limit, but with a small population: quicker, and a little longer."""
    return _solve(Distances.of_matrix(distances), Request(seed=seed, start=start), _BRIEF_MEMBERS)


def distance_matrix(xy: ArrayLike, metric: str = "euclidean") -> NDArray[Any]:
    """Every distance: float64 for "euclidean", int64 for TSPLIB's metrics."""
    return Distances.of_points(xy, metric).matrix()


def tour_length(xy: ArrayLike, order: ArrayLike, metric: str = "euclidean", closed: bool = True) -> float:
    """The length of the route through `order`: an int for TSPLIB's metrics."""
    return Distances.of_points(xy, metric).length(order, closed)


def _solve(distances: Distances, request: Request, members: int | None = None) -> Tour:
    request.check_start(distances.count)
    if distances.count == 0:
        return Tour([], distances.length([]))
    route = request.run(partial(_shortest_route, distances, request, members))
    return Tour(route.tolist(), distances.length(route, request.closed), request.deadline.stopped)


def _shortest_route(distances: Distances, request: Request, members: int | None) -> NDArray[np.intc]:
    deadline, closed = request.deadline, request.closed
    # Without a time limit the answer depends on the number of threads, and must not depend on the machine.
    threads = min(request.threads, (os.cpu_count() or 1) if deadline.limited else MAX_THREADS)
    ceiling = distances.largest
    while True:
        costs = Costs(distances, closed, request.start, ceiling)
        search = None
        if costs.count <= MOST_NODES:
            route = costs.route(shortest_cycle(costs))
        elif search := _begin_search(costs, distances.tabulated, deadline, request.seed):
            route = costs.route(search.best)
        else:
            return costs.route(costs.hilbert_cycle())
        # Huge distances that only forbid a leg leave too little precision for the real ones, so cap them and retry.
        if distances.tabulated and 0 < (length := distances.length(route, closed)) < ceiling / 1e6:
            ceiling = 2.0 * length
        else:
            return costs.route(search.run(threads, members)) if search else route


def _begin_search(costs: Costs, tabulated: bool, deadline: Deadline, seed: int) -> TourSearch | None:
    """None if there is no time even to find each point's neighbours."""
    left = deadline.seconds_left
    graph_seconds = _MATRIX_GRAPH_SHARE * left if tabulated else _GRAPH_SHARE * left + _GRACE_SECONDS
    graph = neighbour_graph(costs, deadline.branch(graph_seconds))
    if graph is None:
        return None
    # If reading a matrix has overrun the limit, allow half of the overrun again: it turns a poor tour into a good one.
    left = deadline.seconds_left
    seconds = max(left - costs.count * _OUTPUT_SECONDS, _GRACE_SECONDS, -left / 2 if tabulated else 0)
    # The first local search gains the most, and its time is negligible compared with reading a matrix.
    first_seconds = math.inf if tabulated else seconds + _GRACE_SECONDS / 2
    return TourSearch(costs, graph, deadline.branch(seconds), deadline.branch(first_seconds), seed)
