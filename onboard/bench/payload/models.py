"""What a sounder, a sonde and a battery make of the truth."""

import math
import random
from collections import deque
from dataclasses import dataclass

import numpy as np

_SONDE_NOISE = (0.005, 0.01, 0.004, 0.3, 0.08)  # in the order of the water's quantities; estimates
# A lithium-ion cell at rest; typical, and of no one make.
_CELL_CHARGE = (0.0, 0.03, 0.08, 0.15, 0.25, 0.45, 0.55, 0.75, 0.85, 0.95, 1.0)
_CELL_VOLTS = (2.9, 3.2, 3.39, 3.49, 3.58, 3.69, 3.78, 3.95, 4.05, 4.11, 4.19)
_RELAXATION_SECONDS = 40.0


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


@dataclass(frozen=True)
class BatterySpec:
    watt_hours: float  # what it really holds
    charge: float = 1.0
    sag: float = 0.05  # V in each cell, at the power that would empty it in an hour
    offset: float = 0.0  # V by which the middle of each cell's curve differs from the usual


class BatteryModel:
    """Lithium-ion cells in series, as a Thévenin circuit: two thirds of the sag come at once, and the rest slowly."""

    def __init__(self, spec: BatterySpec, cells: float) -> None:
        self.charge = spec.charge
        self._spec = spec
        self._cells = cells
        self._slow_sag = 0.0

    def draw(self, seconds: float, watts: float) -> tuple[float, float]:
        """The volts and amps at its terminals."""
        spec = self._spec
        self.charge -= watts * seconds / (3600 * spec.watt_hours)
        sag = spec.sag * watts / spec.watt_hours
        self._slow_sag += (sag / 3 - self._slow_sag) * -math.expm1(-seconds / _RELAXATION_SECONDS)
        at_rest = float(np.interp(self.charge, _CELL_CHARGE, _CELL_VOLTS)) + spec.offset * math.sin(
            math.pi * self.charge
        )
        volts = self._cells * max(at_rest - 2 * sag / 3 - self._slow_sag, 1.0)
        return volts, watts / volts
