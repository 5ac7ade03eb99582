"""Keeps the way home up to date, with few searches."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from onboard.errors import Refusal
from onboard.vehicle.detours import DetourService
from onboard.vehicle.energy.quantiles import Vectors
from onboard.vehicle.snapshot import Snapshot
from planner.frame import LocalFrame, distance
from planner.mission import LatLon

_STEP_METRES = 5.0
_LEAST_METRES, _MOST_METRES = 20.0, 400.0  # sailed between two searches
_SECTORS = 16
_SLICE = 200  # points in one call, since NumPy keeps the GIL while it converts them


class WayHomeTracker:
    """A search round land takes seconds on a Pi. Until the next, the way is back to where the last one began."""

    def __init__(self, detours: DetourService) -> None:
        self.spare_metres = math.inf  # how much farther the boat could sail; the less, the sooner it searches again
        self._detours = detours
        self._way: tuple[LatLon, ...] = ()  # from home to the boat, so that it grows at its end
        self._since_search = 0.0
        self._voyage = 0

    @property
    def is_fresh(self) -> bool:
        return self._since_search <= 2 * _LEAST_METRES

    def search(self, boat: Snapshot) -> None:
        """For a worker of its own, since it blocks."""
        here, home = boat.position, boat.voyage.home
        if not boat.armed or here is None or home is None:
            return
        due = min(max(self.spare_metres / 4, _LEAST_METRES), _MOST_METRES)
        if self._voyage == boat.voyage_number and self._since_search < due:
            return
        way = [here, home]  # if no way is found, none is shorter than this
        if distance(here, home) > _LEAST_METRES:
            with suppress(Refusal, OSError):
                way = self._detours.way_home(boat, here, home)
        self._way, self._since_search, self._voyage = tuple(reversed(way)), 0.0, boat.voyage_number

    def legs(self, boat: Snapshot) -> Vectors | None:
        """From the boat to home, or None while that is unknown."""
        here, way = boat.position, self._way
        if here is None or not boat.armed or self._voyage != boat.voyage_number:
            return None
        if (step := distance(way[-1], here)) >= _STEP_METRES:
            self._way, self._since_search = (*way, here), self._since_search + step
        return legs_by_bearing((here, *reversed(way)))


def legs_by_bearing(path: Sequence[LatLon]) -> Vectors:
    """A few legs that are as long, on each bearing, as those of the path together."""
    frame = LocalFrame(*path[0])
    points = np.concatenate([frame.to_local_array(path[n : n + _SLICE]) for n in range(0, len(path), _SLICE)])
    legs = np.diff(points[:, 0] + 1j * points[:, 1])
    sectors = np.round(np.angle(legs) * _SECTORS / math.tau).astype(int) % _SECTORS
    sums = np.bincount(sectors, legs.real, _SECTORS) + 1j * np.bincount(sectors, legs.imag, _SECTORS)
    return np.asarray(sums[np.abs(sums) > 0.01])
