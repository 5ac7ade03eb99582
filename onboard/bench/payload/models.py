"""What a sounder, a sonde and a battery make of the truth."""

import math
import random
from collections import deque
from dataclasses import dataclass

import numpy as np

_SONDE_NOISE = (0.005, 0.01, 0.004, 0.3, 0.08)  # in the order of the water's quantities; estimates
_CELL_CHARGE = (0.0, 0.05, 0.1, 0.2, 0.5, 0.8, 1.0)
_CELL_VOLTS = (3.0, 3.35, 3.5, 3.65, 3.8, 4.0, 4.2)  # of a lithium-ion cell at rest; typical, and of no one make


@dataclass(frozen=True, kw_only=True)
class SounderSpec:
    rate: float = 5.0
    latency: float = 0.5
    noise: float = 0.02  # m
    spikes: float = 0.02  # the share of readings that are of fish, weed or a second echo
    dropouts: float = 0.005


class SounderModel:
    def __init__(self, spec: SounderSpec, seed: int) -> None:
        self._spec = spec
        self._chance = random.Random(f"sounder {seed}")
        self._due = 0.0
        self._undelivered: deque[tuple[float, float]] = deque()

    def pings(self, time: float) -> bool:
        """Whether it is time to call `ping`."""
        return time >= self._due - 1e-6

    def ping(self, time: float, metres: float) -> None:
        """`metres` is the true range from the transducer to the bed."""
        spec, chance = self._spec, self._chance
        self._due = time + 1 / spec.rate
        luck = chance.random()
        if luck < spec.spikes:
            metres *= 2.0 if chance.random() < 0.3 else chance.uniform(0.1, 0.8)
        measured = 0.0 if luck > 1 - spec.dropouts else max(0.0, chance.gauss(metres, spec.noise))
        self._undelivered.append((time + spec.latency, measured))

    def deliver(self, time: float) -> float | None:
        """A reading that is now due. Zero is no bottom."""
        due = self._undelivered and self._undelivered[0][0] <= time + 1e-6
        return self._undelivered.popleft()[1] if due else None


class SondeModel:
    """Every probe follows the water with a first-order lag."""

    def __init__(self, time_constant: float, seed: int) -> None:
        self._time_constant = time_constant
        self._noise = random.Random(f"sonde {seed}").gauss
        self._probes: list[float] = []

    def read(self, elapsed: float, water: list[float]) -> list[float]:
        kept = math.exp(-elapsed / self._time_constant)
        self._probes = [true + (old - true) * kept for true, old in zip(water, self._probes or water, strict=True)]
        return list(map(self._noise, self._probes, _SONDE_NOISE))


class BatteryModel:
    """A pack of lithium-ion cells in series, with an internal resistance."""

    def __init__(self, watt_hours: float, cells: float = 4) -> None:
        self.watt_hours = watt_hours
        self.used_watt_hours = 0.0
        self._cells = cells

    def draw(self, seconds: float, watts: float) -> tuple[float, float]:
        """The volts and amps at its terminals."""
        self.used_watt_hours += watts * seconds / 3600
        charge = 1 - self.used_watt_hours / self.watt_hours
        at_rest = self._cells * float(np.interp(charge, _CELL_CHARGE, _CELL_VOLTS))
        amps = watts / at_rest
        # Each cell loses 0.05 V at the current that would empty it in an hour.
        return at_rest - self._cells * 0.05 * watts / self.watt_hours, amps
