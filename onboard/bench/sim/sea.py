"""The water and the weather of a simulated voyage, and the quality of the instruments that sail in it."""

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """A GPS receiver. Errors are standard deviations on each axis."""

    rate: float = 5.0
    delay: float = 0.15
    noise: float = 0.3
    velocity_noise: float = 0.05  # what u-blox states for its M8 receivers
    wander: float = 0.0  # slowly varying position error, a first-order Gauss-Markov process
    wander_time: float = 60.0  # its correlation time
    rtk: bool = False  # its errors of position are then those of SOLUTIONS, and it reports heights and its accuracy


class SolutionError(NamedTuple):
    """An RTK receiver's horizontal errors with one type of fix, as in `Receiver`. Vertical ones are twice these."""

    noise: float
    wander: float

    @property
    def total(self) -> float:
        return math.hypot(self.noise, self.wander)


# u-blox states 0.01 m for a ZED-F9P's fixed solution and 1.5 m CEP without corrections. The rest are estimates.
SOLUTIONS = {
    "fixed": SolutionError(0.007, 0.007),
    "float": SolutionError(0.02, 0.3),
    "dgps": SolutionError(0.05, 0.6),
    "single": SolutionError(0.1, 1.2),
}
RTK_RECEIVER = Receiver(noise=0.0, rtk=True)
WANDERING_RECEIVER = Receiver(rate=1.0, delay=0.3, velocity_noise=0.1, wander=1.5)


@dataclass(frozen=True, kw_only=True)
class Sea:
    """Directions are those towards which the water flows and the wind blows, clockwise from north."""

    current_speed: float = 0.0
    current_direction: float = 0.0
    wind_share: float = 0.0  # of the thrust that the hull needs at 1.5 m/s
    wind_direction: float = 0.0
    wind_arm: float = 0.0  # how far ahead of the centre the wind pushes
    wave_yaw: float = 0.0  # the largest swing to either side
    wave_periods: tuple[float, ...] = (2.2, 2.8)
    receiver: Receiver = Receiver()
    compass_rate: float = 10.0
    compass_noise: float = math.radians(2.0)
    compass_bias: float = math.radians(5.0)
    gyro_rate: float = 20.0
    gyro_noise: float = math.radians(0.1)
    gyro_bias: float = math.radians(0.5)

    def drawn(self, seed: int) -> Self:
        """A random instance: the seed picks the directions, the waves' periods and the signs of the biases."""
        draw = random.Random(f"sea {seed}")
        return replace(
            self,
            current_direction=draw.uniform(0, math.tau),
            wind_direction=draw.uniform(0, math.tau),
            wave_periods=(draw.uniform(2.0, 2.5), draw.uniform(2.5, 3.0)),
            compass_bias=self.compass_bias * draw.choice((-1, 1)),
            gyro_bias=self.gyro_bias * draw.choice((-1, 1)),
        )

    @cached_property
    def current(self) -> tuple[float, float]:
        """East and north."""
        return (
            self.current_speed * math.sin(self.current_direction),
            self.current_speed * math.cos(self.current_direction),
        )

    def wave_turn_rate(self, time: float) -> float:
        """The waves' yaw is added to the hull's own, so that it is the same few degrees for every hull."""
        rate = 0.0
        for period in self.wave_periods:
            rate += math.cos(math.tau * time / period) * math.tau / period
        return rate * self.wave_yaw / len(self.wave_periods)


SEAS = {
    "standard": Sea(current_speed=0.5, wind_share=0.1, wave_yaw=math.radians(3.0)),
    "calm": Sea(),
    "rough": Sea(
        current_speed=0.8, wind_share=0.25, wind_arm=0.2, wave_yaw=math.radians(7.0), receiver=WANDERING_RECEIVER
    ),
}
