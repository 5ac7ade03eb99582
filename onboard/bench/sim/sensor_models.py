"""Sensor models: they add noise, delay and bias to the hull's true state, each at its own rate."""

import cmath
import math
import random
from collections import deque
from typing import NamedTuple

from drivers.settings import GpsSettings
from onboard.bench.sim.hulls import Hull
from onboard.bench.sim.sea import SOLUTIONS, Sea

_TIME_TOLERANCE = 1e-6  # so that rounding never puts a sample off by a whole tick


class Epoch(NamedTuple):
    time: float  # when it was measured, which is before it is delivered
    east: float
    north: float
    speed: float
    course: float
    fix_type: str = "single"
    height_error: float = 0.0


class SimulatedReadings(NamedTuple):
    """None where an instrument has nothing new."""

    epoch: Epoch | None
    heading: float | None
    turn_rate: float | None


class _SampleTimer:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._period_index: int | None = None

    def due(self, time: float) -> bool:
        last, self._period_index = self._period_index, math.floor(time * self._rate + _TIME_TOLERANCE)
        return self._period_index != last


def stuck_epoch(live: Epoch, stuck_at: Epoch, speed: str) -> Epoch:
    """What a receiver reports whose position has stuck while its time runs on. Its speed is held, zero or live."""
    match speed:
        case "held":
            return stuck_at._replace(time=live.time)
        case "zero":
            return stuck_at._replace(time=live.time, speed=0.0)
        case "live":
            return live._replace(east=stuck_at.east, north=stuck_at.north)
    raise ValueError(f'a stuck receiver\'s speed is "held", "zero" or "live", not {speed!r}')


class SensorModels:
    """A GPS receiver, a compass and a gyro. A boat without one of them ignores its part of the sample."""

    def __init__(self, sea: Sea, seed: int = 0, antenna: GpsSettings | None = None) -> None:
        self._sea = sea
        self._antenna = complex(antenna.starboard_m, antenna.forward_m) if antenna else 0j
        self._noise = random.Random(f"instruments {seed}").gauss
        self._gps, self._compass, self._gyro = map(_SampleTimer, (sea.receiver.rate, sea.compass_rate, sea.gyro_rate))
        self._wander = [self._noise(0, sea.receiver.wander) for _ in range(2)]
        self._solution_wander: dict[str, list[float]] = {}  # east, north and up, of the present type of fix alone
        self._undelivered: deque[Epoch] = deque()

    def sample(self, time: float, hull: Hull, fix_type: str = "fixed") -> SimulatedReadings:
        """Call it every tick. `fix_type` matters only to an RTK receiver."""
        sea = self._sea
        epoch = heading = turn_rate = None
        if self._gps.due(time):
            measured = self._measure(time, hull)
            self._undelivered.append(self._with_solution_error(measured, fix_type) if sea.receiver.rtk else measured)
        while self._undelivered and self._undelivered[0].time + sea.receiver.delay <= time + _TIME_TOLERANCE:
            epoch = self._undelivered.popleft()
        if self._compass.due(time):
            heading = self._noise(hull.heading + sea.compass_bias, sea.compass_noise) % math.tau
        if self._gyro.due(time):
            turn_rate = self._noise(hull.turn_rate + sea.gyro_bias, sea.gyro_noise)
        return SimulatedReadings(epoch, heading, turn_rate)

    def _measure(self, time: float, hull: Hull) -> Epoch:
        receiver = self._sea.receiver
        self._wander = self._wandered(self._wander, receiver.wander)
        offset = self._antenna * cmath.exp(-1j * hull.heading)  # east + i north
        velocity = complex(*hull.velocity) - 1j * hull.turn_rate * offset
        east, north = (self._noise(speed, receiver.velocity_noise) for speed in (velocity.real, velocity.imag))
        return Epoch(
            time,
            self._noise(hull.east + offset.real + self._wander[0], receiver.noise),
            self._noise(hull.north + offset.imag + self._wander[1], receiver.noise),
            math.hypot(east, north),
            math.atan2(east, north) % math.tau,
        )

    def _with_solution_error(self, epoch: Epoch, fix_type: str) -> Epoch:
        """Each change of the type of fix draws a new error, so the position steps."""
        error = SOLUTIONS[fix_type]
        wander = self._solution_wander.get(fix_type) or [self._noise(0, error.wander) for _ in range(3)]
        self._solution_wander = {fix_type: self._wandered(wander, error.wander)}
        east, north, up = (self._noise(each, error.noise) for each in wander)
        return epoch._replace(east=epoch.east + east, north=epoch.north + north, fix_type=fix_type, height_error=2 * up)

    def _wandered(self, errors: list[float], std: float) -> list[float]:
        """One epoch of a first-order Gauss-Markov process."""
        receiver = self._sea.receiver
        kept = math.exp(-1 / (receiver.rate * receiver.wander_time))
        return [self._noise(error * kept, std * math.sqrt(1 - kept**2)) for error in errors]
