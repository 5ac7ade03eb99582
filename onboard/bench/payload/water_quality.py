"""Made-up surface water: a cold and muddy inflow, in a lake that warms towards one side."""

import cmath
import math
import random
from collections.abc import Sequence

QUANTITIES = ("temperature_c", "oxygen_mg_l", "ph", "specific_conductance_us_cm", "turbidity_fnu")


class WaterQuality:
    def __init__(self, places: Sequence[tuple[float, float]], seed: int = 0) -> None:
        """The fields vary across `places`, which are in metres east and north."""
        points, chance = [complex(*place) for place in places], random.Random(f"water {seed}")
        self._middle = sum(points) / len(points)
        self._size = max(20.0, *(abs(point - self._middle) for point in points))
        self._inflow = chance.choice(points)
        self._warm_side = cmath.rect(1.0, chance.uniform(0, math.tau))

    def at(self, east: float, north: float) -> list[float]:
        """In the order of QUANTITIES."""
        here = complex(east, north)
        warmth = math.tanh(((here - self._middle) / self._warm_side).real / self._size)
        inflow = math.exp(-((abs(here - self._inflow) / (0.5 * self._size)) ** 2))
        return [
            19.0 + 2.0 * warmth - 4.0 * inflow,
            9.0 - 0.9 * warmth + 1.2 * inflow,
            8.1 + 0.25 * warmth - 0.6 * inflow,
            310.0 + 8.0 * warmth + 140.0 * inflow,
            2.5 + 0.5 * warmth + 14.0 * inflow,
        ]
