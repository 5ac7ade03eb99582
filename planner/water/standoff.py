"""Waypoints at the water's edge, which the boat visits from as near as the margin allows."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from planner.mission import LatLon, Waypoint
from planner.water.chart import Chart
from planner.water.waters import nearest_points

_ON_THE_FENCE = 1.0  # metres beyond it: ground stations end their survey lanes a little outside
_MOST_NAMED = 10


def clear_of_fence(chart: Chart, waypoints: Sequence[Waypoint]) -> tuple[list[LatLon], tuple[str, ...]]:
    """The waypoints' positions, with those on the fence or inside the margin moved to free water, and a warning.

    Any that lie further inland, or far up a creek, are left to be refused.
    """
    waters, positions = chart.waters, [waypoint.position for waypoint in waypoints]
    points = chart.frame.to_local_array(positions)
    not_free = np.flatnonzero(~waters.are_free(points))
    afloat = shapely.intersects_xy(waters.water, points[not_free])
    not_free = not_free[afloat | waters.are_near_shore(points[not_free], _ON_THE_FENCE)]

    if not len(not_free):
        return positions, ()
    waters, gaps = chart.free_waters(points[not_free]), {}
    for index, region in zip(not_free.tolist(), waters.region_of(points[not_free]).tolist(), strict=True):
        free = nearest_points(waters.regions[region], points[[index]])
        gap = math.dist(points[index], free[0])
        step = shapely.LineString([points[index], free[0]])
        # The factor of 2 allows for a corner, where free water is further off than it is from a straight shore.
        if gap <= 2 * (chart.margin + _ON_THE_FENCE) and waters.ashore(step) <= 1.5 * _ON_THE_FENCE:
            positions[index], gaps[index] = chart.positions(free)[0], gap
    if not gaps:
        return positions, ()
    names = ", ".join(f'"{waypoints[index].name}" ({gaps[index]:.1f} m away)' for index in list(gaps)[:_MOST_NAMED])
    more = f" and {len(gaps) - _MOST_NAMED:,} more" if len(gaps) > _MOST_NAMED else ""
    return positions, (
        f"Waypoints on the fence or inside its {chart.margin:g} m margin are visited from the nearest free water: "
        f"{names}{more}. A lower --margin goes closer.",
    )
