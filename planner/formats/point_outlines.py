"""An outline that is given as points in a row, as a table does. A shore and its islands may follow one another."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import shapely

from planner.errors import MissionError
from planner.frame import leg_lengths
from planner.mission import LatLon, Waypoint

_LEAST_CORNERS = 3
_TRACK_STEP = 20.0  # metres; a logged track has shorter ones, and its noise may make it cross itself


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
    if np.median(leg_lengths(line)) > _TRACK_STEP and not shapely.LineString(line).is_simple:
        raise MissionError(
            "no polygons or circles. In order, its points make a line that crosses itself, so they look like stations "
            "or soundings. If they are an outline, repeat the first at the end."
        )
