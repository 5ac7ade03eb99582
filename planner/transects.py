"""Orders transects, each of which is sailed whole, from either end. Stops are numbered as in the tour."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.frame import LocalFrame
from planner.mission import LatLon, Mission

MOST_STOPS = 2000  # their costs take 32 MB


def other_ends(mission: Mission, first_waypoint: int) -> dict[int, int]:
    """For each stop that ends a transect, the stop at its other end."""
    ends = ((index, mission.other_end(index)) for index in range(len(mission.waypoints)))
    return {first_waypoint + index: first_waypoint + other for index, other in ends if other is not None}


def favouring_transects(
    stops: Sequence[LatLon], distances: NDArray[np.float64] | None, ends: Mapping[int, int]
) -> NDArray[np.float64]:
    """Every leg but a transect gets a large extra cost, so that the cheapest tour includes every transect."""
    if len(stops) > MOST_STOPS:
        raise MissionError(
            f"Ordering transects is limited to {MOST_STOPS:,} points, and this mission has {len(stops):,}. "
            "Split the mission, or give --keep-order."
        )
    if distances is None:
        east, north = LocalFrame.around(np.array(stops)).to_local_array(stops).T
        distances = np.hypot(east[:, None] - east, north[:, None] - north)
    costs: NDArray[np.float64] = distances + 2 * distances.max()
    costs[list(ends), list(ends.values())] = 0
    np.fill_diagonal(costs, 0)
    return costs


def with_whole_transects(order: list[int], ends: Mapping[int, int], closed: bool) -> list[int]:
    """Each transect is sailed from whichever end the tour meets first, even if a weak search has parted them."""
    if closed and ends.get(order[0]) == order[-1]:
        order = [order[0], *order[:0:-1]]
    return list(dict.fromkeys(stop for met in order for stop in (met, ends.get(met, met))))
