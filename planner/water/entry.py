"""The entry path into free water from a dock, or from where a boat has drifted."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from planner.water.graph import VisibilityGraph
from planner.water.shapes import Points, nearest, path_length, polygons
from planner.water.simplify import simplify_detour
from planner.water.waters import LEAST_MARGIN, REACH, Waters

_NARROWER = (1 / 2, 1 / 4, 1 / 16, 0)  # shares of the margin to try in a creek or a marina
_STRAIGHT_OUT = 1.5  # in margins; a longer straight path could run close along the shore
_TOLERANCE = 0.001


def entry_path(point: Points, waters: Waters, region: shapely.Polygon) -> Points | None:
    """The path from a point that is not free to the edge of a region, or None if there is no safe one.

    A point beyond the fence goes back over the nearest shore, which is taken to be the one that it crossed. No path
    crosses any other land.
    """
    place = shapely.Point(point)
    body = min(_bodies(waters, place), key=place.distance)
    if place.distance(body) > REACH or not body.intersects(region.representative_point()):
        return None
    shore = nearest(body, point)
    reach = REACH + 2 * waters.margin
    # Clip with room to spare, so that the clipped edge is never mistaken for a shore.
    nearby = body.intersection(shapely.Point(shore).buffer(reach + 2 * waters.margin))
    afloat = nearby.buffer(_TOLERANCE)

    entry_point = nearest(region, shore)
    path: Points | None = np.array([shore, entry_point])
    straight = shapely.LineString([shore, entry_point])
    if straight.length > _STRAIGHT_OUT * waters.margin or not afloat.covers(straight):
        path = _through_narrows(shore, nearby, afloat, region, waters.margin)
    if path is None or path_length(path) > reach:
        return None
    # Skip the point on the shore, unless the path would then cross more land.
    ashore = shapely.LineString([point, path[1]]).difference(afloat).length
    return np.vstack([point, path[1:] if ashore <= 1.01 * place.distance(body) else path])


def _bodies(waters: Waters, place: shapely.Point) -> list[shapely.Polygon]:
    """The bodies of water that hold free water or the point. The rest are too small for the boat to have come from."""
    bodies = polygons(waters.water)
    with_room = set(shapely.STRtree(bodies).query(shapely.point_on_surface(waters.regions), "within")[1].tolist())
    return [body for index, body in enumerate(bodies) if index in with_room or body.intersects(place)]


def _through_narrows(
    start: Points, nearby: BaseGeometry, afloat: BaseGeometry, region: shapely.Polygon, margin: float
) -> Points | None:
    """A path through a narrow channel to the region, which keeps as much of the margin as there is room for."""
    edge = region.boundary.intersection(nearby)
    entry_points = shapely.get_coordinates(edge.segmentize(max(margin, 1.0)))
    for share in _NARROWER:
        narrow = Waters(nearby, max(share * margin, LEAST_MARGIN))
        if not narrow.regions:
            continue
        channel = narrow.regions[narrow.region_of(start[None])[0]]
        first = nearest(channel, start)
        reachable = entry_points[shapely.intersects_xy(channel, entry_points)]
        if len(reachable) and shapely.covers(afloat, shapely.LineString([start, first])):
            graph = VisibilityGraph(narrow.mesh(channel), np.vstack([first, reachable]))
            best = int(graph.distances(0).argmin())
            path = simplify_detour(np.vstack([first, graph.detour_points(0, best + 1), reachable[best]]), narrow)
            return path if (first == start).all() else np.vstack([start, path])
    return None
