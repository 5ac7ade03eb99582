"""Pairs each reading of the battery monitor with what the boat was doing."""

import cmath
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from drivers import Battery
from onboard.config.settings import Settings
from onboard.vehicle.snapshot import Snapshot

_LONGEST_STEP = 5.0  # s


class MeterReading(NamedTuple):
    time: float
    seconds: float  # since the last one
    volts: float
    watts: float
    armed: bool
    throttle: float  # the mean of the motors', as a share of the most that is allowed
    velocity: complex | None  # over ground, east + i north


class EnergyMeter:
    """The tick calls `observe`. With no shunt the watts are a guess: full throttle empties the battery in an hour."""

    def __init__(self, settings: Settings) -> None:
        self._full_watts = settings.battery.capacity_wh or 0.0
        self._has_shunt = settings.battery.shunt_ohms is not None
        self._readings: deque[MeterReading] = deque(maxlen=2000)
        self._last: Battery | None = None
        self._last_time = -math.inf
        self._most_watts = 0.0

    def observe(self, boat: Snapshot) -> None:
        battery = boat.reading(Battery)
        if battery is None or battery is self._last:
            return
        seconds, self._last, self._last_time = min(boat.time - self._last_time, _LONGEST_STEP), battery, boat.time
        motors = [abs(demand) for name, demand in boat.outputs.demands.items() if name != "rudder"] or [0.0]
        if not self._has_shunt:
            watts = self._full_watts * (0.02 + sum(demand**3 for demand in motors) / len(motors))
        elif battery.amps is None:  # beyond the shunt's range
            watts = 1.2 * self._most_watts
        else:
            watts = battery.volts * abs(battery.amps)  # a shunt may be wired either way
            self._most_watts = max(self._most_watts, watts)
        estimate = boat.estimate if boat.position else None
        velocity = cmath.rect(estimate.speed, math.pi / 2 - estimate.course) if estimate else None
        throttle = sum(motors) / len(motors) / boat.config.boat.max_throttle
        self._readings.append(MeterReading(boat.time, seconds, battery.volts, watts, boat.armed, throttle, velocity))

    def take(self) -> Iterator[MeterReading]:
        while self._readings:
            yield self._readings.popleft()
