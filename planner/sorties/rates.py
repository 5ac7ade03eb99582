"""What sailing and keeping station take from a budget, for many legs at once."""

import math

import numpy as np
from numpy.typing import NDArray

from planner.energy import STILL, PowerModel, station_wh
from planner.sorties.job import Budget

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]  # east + i north, in metres

_COMPASS = np.exp(2j * np.pi * np.arange(16) / 16)


class Rates:
    """The array form of `planner.energy`.

    A budget in metres is a range at cruise speed in still water. Time at a station counts as the distance that it would
    sail. In a current, a metre counts for more by the ratio of the energy of sailing it there and back. It never counts
    for less than a metre, so no sortie is longer than the range.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._power = budget.power or PowerModel(top_speed=max(PowerModel().top_speed, budget.speed))
        self._current = complex(*budget.current)

    def per_metre(self, legs: Vectors, speeds: Floats) -> Floats:
        """Infinite on a leg that the boat cannot make."""
        if self._budget.power:
            return self._wh_per_metre(legs, speeds, self._current)
        if not self._current:
            return np.ones(legs.shape)
        cruise = np.array(self._budget.speed)
        both_ways = self._wh_per_metre(legs, cruise, self._current) + self._wh_per_metre(-legs, cruise, self._current)
        return np.maximum(both_ways / (2 * self._wh_per_metre(legs, cruise, 0j)), 1.0)

    def mean_per_metre(self, speeds: Floats) -> Floats:
        """Over the directions that the boat can make, for legs whose direction is not yet known."""
        rates = self.per_metre(np.broadcast_to(_COMPASS, (len(speeds), len(_COMPASS))), speeds[:, None])
        possible = np.isfinite(rates)
        return np.asarray(np.where(possible, rates, 0.0).sum(axis=1) / np.maximum(possible.sum(axis=1), 1))

    def sailing(self, legs: Vectors, speeds: Floats, lengths: Floats | None = None) -> Floats:
        """`lengths` are the legs' geodesic lengths, where those on the plane are not exact enough."""
        lengths = np.abs(legs) if lengths is None else lengths
        return np.asarray(np.where(lengths > 0, self.per_metre(legs, speeds), 0.0) * lengths)

    def seconds(self, legs: Vectors, speeds: Floats, lengths: Floats) -> Floats:
        ground = speeds if self._budget.current == STILL and not self._budget.power else None
        with np.errstate(divide="ignore", invalid="ignore"):
            seconds = lengths / (self._speeds(legs, speeds, self._current)[0] if ground is None else ground)
        return np.where(lengths > 0, seconds, 0.0)

    def keeping_station(self, seconds: float) -> float:
        if self._budget.power:
            return station_wh(self._power, seconds, self._budget.current)
        return seconds * self._budget.speed

    def _wh_per_metre(self, legs: Vectors, speeds: Floats, current: complex) -> Floats:
        power = self._power
        ground, water = self._speeds(legs, speeds, current)
        watts = power.hotel_w + power.propulsion_w * water**power.exponent
        rates = np.where(ground > 0, watts / np.maximum(3600 * ground, 1e-9), math.inf)
        return np.broadcast_to(rates, legs.shape)

    def _speeds(self, legs: Vectors, speeds: Floats, current: complex) -> tuple[Floats, Floats]:
        """Over the ground and through the water."""
        top = self._power.top_speed
        if not current:
            return np.minimum(speeds, top), np.minimum(speeds, top)
        relative = current * legs.conjugate() / np.maximum(np.abs(legs), 1e-300)
        along, across = relative.real, relative.imag
        spare = np.sqrt(np.maximum(top**2 - across**2, 0.0))
        ground = np.where(np.abs(across) > top, 0.0, np.clip(speeds, along - spare, along + spare))
        return np.maximum(ground, 0.0), np.hypot(ground - along, across)
