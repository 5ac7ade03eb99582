"""An outline that is given as points in a row, as a table does. A shore and its islands may follow one another."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import shapely

from planner.errors import MissionError
from planner.mission import LatLon, Waypoint

_LEAST_CORNERS, _MOST_CORNERS = 3, 1000
_SMALL_LOOPS = 0.05  # of the area; the noise of a logged track makes loops too


def split_outlines(points: Sequence[Waypoint]) -> Iterator[tuple[str, list[LatLon]]]:
    """Each line with its name. One ends where it closes, or where a name that its points share changes."""
    runs = sum(1 for _ in groupby(points, key=lambda point: point.name))
    is_named = runs * _LEAST_CORNERS <= len(points)
    for name, group in groupby(points, key=lambda point: point.name if is_named else ""):
        line: list[LatLon] = []
        for point in group:
            if not line or point.position != line[-1]:
                line.append(point.position)
            if len(line) > _LEAST_CORNERS and line[0] == line[-1]:
                yield name if runs > 1 else "", line
                line = []
        if len(line) > 1:
            _check_open(line)
            yield name if runs > 1 else "", line


def _check_open(line: Sequence[LatLon]) -> None:
    if (path := shapely.LineString(line)).is_simple:
        return
    # Simplified, since a long and tangled line would take too long to cut at every crossing.
    corners = shapely.get_coordinates(path.simplify(path.length / _MOST_CORNERS, preserve_topology=False))
    ring = shapely.node(shapely.LineString([*corners, corners[0]]))
    loops = shapely.area(shapely.get_parts(shapely.polygonize([ring])))
    if loops.sum() - loops.max(initial=0) > _SMALL_LOOPS * loops.sum():
        raise MissionError(
            "no polygons or circles. In order, its points make a line that crosses itself, so they look like stations "
            "or soundings. If they are an outline, repeat the first at the end."
        )
