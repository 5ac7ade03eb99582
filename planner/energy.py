"""The energy that a boat needs to sail a leg, or to keep station, in a uniform current.

    P = hotel + k |w|^n        w = v - c

P is electrical power in watts, and w, v and c are the velocities through the water, over the ground and of the current.
The boat crabs to hold its track. Vectors are (east, north). The daemon uses this module, so it imports nothing heavy.
"""

import math
from collections.abc import Iterable

from msgspec import Struct

from planner.errors import MissionError

EastNorth = tuple[float, float]

STILL: EastNorth = (0.0, 0.0)
LEAST_SPEED = 0.3  # m/s over the ground: slower than this, a small boat hardly steers

_SPEED_STEP = 0.05
_SECTORS = 72  # of the compass, in which the legs of a long path are summed


class PowerModel(Struct, frozen=True):
    """The default is Blue Robotics' fit for a BlueBoat with a sounder, and an allowance for the electronics."""

    hotel_w: float = 8.0  # drawn whether or not the boat moves
    propulsion_w: float = 21.94  # k: drawn by the motors at 1 m/s through the water
    exponent: float = 3.33
    top_speed: float = 2.78  # through the water

    def __post_init__(self) -> None:
        positive = self.propulsion_w, self.exponent, self.top_speed
        if not (0 <= self.hotel_w < math.inf and all(0 < value < math.inf for value in positive)):
            raise MissionError(f"{self} is not the power of a boat. Give numbers above 0.")

    def watts(self, water_speed: float) -> float:
        return self.hotel_w + self.propulsion_w * math.pow(abs(water_speed), self.exponent)

    def drawing(self, watts: float, water_speed: float) -> "PowerModel":
        """A boat with a curve of this shape, which draws `watts` in all at that speed and can reach it."""
        scale = watts / self.watts(water_speed)
        top_speed = max(self.top_speed, water_speed)
        return PowerModel(self.hotel_w * scale, self.propulsion_w * scale, self.exponent, top_speed)


def current_towards(speed: float, bearing_degrees: float) -> EastNorth:
    bearing = math.radians(bearing_degrees)
    return speed * math.sin(bearing), speed * math.cos(bearing)


def leg_speeds(power: PowerModel, leg: EastNorth, speed: float, current: EastNorth = STILL) -> tuple[float, float]:
    """The speeds over the ground and through the water, on a leg that is to be sailed at `speed` over the ground.

    The boat goes no faster through the water than its top speed. The first is 0 if it then makes no headway.
    """
    length = math.hypot(*leg)
    east, north = (leg[0] / length, leg[1] / length) if length else (0.0, 1.0)
    along, across = current[0] * east + current[1] * north, current[0] * north - current[1] * east
    if abs(across) > power.top_speed:
        return 0.0, power.top_speed
    spare = math.sqrt(power.top_speed**2 - across**2)
    ground_speed = min(max(speed, along - spare), along + spare)
    return max(ground_speed, 0.0), math.hypot(ground_speed - along, across)


def leg_seconds(power: PowerModel, leg: EastNorth, speed: float, current: EastNorth = STILL) -> float:
    """Infinite for a leg that the boat cannot make."""
    length, ground_speed = math.hypot(*leg), leg_speeds(power, leg, speed, current)[0]
    if not length:
        return 0.0
    return length / ground_speed if ground_speed else math.inf


def leg_wh(power: PowerModel, leg: EastNorth, speed: float, current: EastNorth = STILL) -> float:
    """Watt-hours for a leg, given in metres, at `speed` over the ground. Infinite if the boat cannot make it."""
    water_speed = leg_speeds(power, leg, speed, current)[1]
    seconds = leg_seconds(power, leg, speed, current)
    return power.watts(water_speed) * seconds / 3600 if seconds < math.inf else math.inf


def path_wh(power: PowerModel, legs: Iterable[EastNorth], speed: float, current: EastNorth = STILL) -> float:
    return sum((leg_wh(power, leg, speed, current) for leg in legs), 0.0)


def station_wh(power: PowerModel, seconds: float, current: EastNorth = STILL) -> float:
    """Watt-hours to keep station. Infinite in a current that is faster than the boat."""
    drift = math.hypot(*current)
    return math.inf if seconds and drift > power.top_speed else power.watts(drift) * seconds / 3600


def economical_speed(
    power: PowerModel,
    legs: Iterable[EastNorth],
    current: EastNorth = STILL,
    least: float = LEAST_SPEED,
    most: float = math.inf,
) -> float:
    """The speed over the ground, from `least` to `most`, at which a path takes the least energy."""
    summed = _by_sector(legs)
    most = min(most, power.top_speed + math.hypot(*current))
    steps = max(math.ceil((most - least) / _SPEED_STEP), 0)
    speeds = [most, *(round(least + step * _SPEED_STEP, 6) for step in reversed(range(steps)))]
    return min(speeds, key=lambda speed: path_wh(power, summed, speed, current))


def _by_sector(legs: Iterable[EastNorth]) -> list[EastNorth]:
    sums: dict[int, EastNorth] = {}
    for east, north in legs:
        sector = round(math.atan2(east, north) / math.tau * _SECTORS)
        before = sums.get(sector, (0.0, 0.0))
        sums[sector] = before[0] + east, before[1] + north
    return list(sums.values())
