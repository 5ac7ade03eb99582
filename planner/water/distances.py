"""The matrix of distances over water between stops, from which the solver chooses their order."""

import numpy as np
from numpy.typing import NDArray

from planner.progress import counted
from planner.water.graph import VisibilityGraph
from planner.water.mesh import Mesh
from planner.water.shapes import Points

MOST_EXACT = 500  # stops: each takes a search of the whole water

_NEIGHBOURS = 64
_LANDMARKS = 100
_LANDMARKS_TRIED = 8
_FEW_NEIGHBOURS, _FEW_LANDMARKS = 10, 20
_LITTLE_WORK = 1_000_000  # stops times vertices


def distance_matrix(mesh: Mesh, stops: Points) -> NDArray[np.float64]:
    """Exact up to MOST_EXACT stops. With more, distant stops with land between them may be slightly overestimated."""
    return _exact(mesh, stops) if len(stops) <= MOST_EXACT else _estimated(mesh, stops, _NEIGHBOURS, _LANDMARKS)


def quick_distance_matrix(mesh: Mesh, stops: Points) -> NDArray[np.float64]:
    """As `distance_matrix`, but on a large mesh it estimates between fewer stops too. Those from stop 0 are exact."""
    if len(stops) > MOST_EXACT or len(stops) <= 2 * _FEW_NEIGHBOURS or len(stops) * len(mesh.vertices) <= _LITTLE_WORK:
        return distance_matrix(mesh, stops)
    matrix = _estimated(mesh, stops, _FEW_NEIGHBOURS, _FEW_LANDMARKS)
    for via in range(len(stops)):  # Floyd-Warshall: a chain of neighbours is seldom much longer than the best path
        np.minimum(matrix, matrix[via, :, None] + matrix[via], out=matrix)
    return matrix


def _exact(mesh: Mesh, stops: Points) -> NDArray[np.float64]:
    # Each search covers only the stops after it. Taking the outermost first shrinks the area that is left to search.
    inwards = np.argsort(-np.hypot(*(stops - stops.mean(axis=0)).T), kind="stable")
    graph, matrix = VisibilityGraph(mesh, stops[inwards]), np.zeros((len(stops), len(stops)))
    for place in counted(range(len(stops) - 1)):
        stop, later = inwards[place], inwards[place + 1 :]
        matrix[stop, later] = matrix[later, stop] = graph.distances(place)
    return matrix


def _estimated(mesh: Mesh, stops: Points, neighbours: int, landmark_count: int) -> NDArray[np.float64]:
    """Searches only for each stop's neighbours, which a short route joins. Other distances go through a landmark."""
    graph = VisibilityGraph(mesh, stops)
    landmarks = _from_landmarks(graph, len(stops), landmark_count)
    matrix = np.empty((len(stops), len(stops)))
    for stop in counted(range(len(stops))):
        near = np.argsort(landmarks[:, stop])[:_LANDMARKS_TRIED]
        by_landmark = (landmarks[near] + landmarks[near, stop, None]).min(axis=0)
        matrix[stop] = np.minimum(graph.nearest(stop, neighbours), by_landmark)
        matrix[stop, :stop] = matrix[:stop, stop] = np.minimum(matrix[stop, :stop], matrix[:stop, stop])
    return matrix


def _from_landmarks(graph: VisibilityGraph, stops: int, count: int) -> NDArray[np.float64]:
    """Farthest-point sampling: a row of distances for each landmark, the stop furthest from the earlier landmarks."""
    rows = np.empty((count, stops))
    apart = np.full(stops, np.inf)
    for row in rows:
        row[:] = graph.nearest(int(apart.argmax()), stops)
        apart = np.minimum(apart, row)
    return rows
