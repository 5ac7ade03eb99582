"""GPS preprocessing: latency compensation, the noise of a fix, and the initial heading of a boat without a compass."""

import math
from collections import deque

from control.estimation.kalman import NoiseEstimator
from control.signals import LocalFix, Point

POSITION_STD = 0.35  # m
_MAX_POSITION_STD = 20.0  # m; a receiver's own figure is capped at this
_FIXED_STD, _MIN_FIXED_STD = 0.05, 0.02  # m; more than the receiver's, as a fix's time of arrival varies by a tick
_RTK_ACCURACY: dict[str | None, float] = {"fixed": 0.02, "float": 0.3}  # m, where the receiver gives no figure
_UNCORRECTED_ACCURACY = 1.0  # m, of an RTK receiver's other fixes
_MAX_SPEED = 50.0  # m/s; a greater reading is discarded
_MIN_VELOCITY_CHANGE = 0.5  # m/s, from which the heading can be told
_BASELINE_SECONDS = 2.0  # over a shorter time, noise dominates the difference of two positions


def velocity_of(fix: LocalFix) -> Point | None:
    if fix.speed is None or fix.course is None or not (abs(fix.speed) < _MAX_SPEED and math.isfinite(fix.course)):
        return None
    return Point(fix.speed * math.sin(fix.course), fix.speed * math.cos(fix.course))


class PositionNoise:
    """The standard deviation of a fix: the greater of its accuracy and of what the innovations show.

    An RTK receiver's positions are smooth even when they are a metre out, so the innovations do not show that it has
    lost its fixed solution. Its type of fix does.
    """

    def __init__(self) -> None:
        self.accuracy = 0.0  # of the last fix; zero if unknown
        self.improved = False  # whether that was of a better type than the one before, and so steps towards the truth
        self.is_fixed = self._is_rtk = False
        self._usual_accuracy = _UNCORRECTED_ACCURACY
        self._ordinary = [NoiseEstimator(POSITION_STD, min_std=0.1) for _ in range(2)]
        self._fixed = [NoiseEstimator(_FIXED_STD, min_std=_MIN_FIXED_STD) for _ in range(2)]

    def update(self, fix: LocalFix) -> None:
        usual = _RTK_ACCURACY.get(fix.fix_type, _UNCORRECTED_ACCURACY)
        self.improved, self._usual_accuracy = usual < self._usual_accuracy, usual
        self._is_rtk |= fix.fix_type in _RTK_ACCURACY
        self.is_fixed = fix.fix_type == "fixed"
        if fix.accuracy and fix.accuracy > 0:
            self.accuracy = min(fix.accuracy, _MAX_POSITION_STD)
        else:
            self.accuracy = usual if self._is_rtk else 0.0

    def std(self, axis: int, innovation: float) -> float:
        """Call it once for each axis of a fix that is fused."""
        return max((self._fixed if self.is_fixed else self._ordinary)[axis].update(innovation), self.accuracy)


class LatencyCompensator:
    """Keeps the model's recent velocity changes, with which a delayed fix is extrapolated to the present."""

    def __init__(self) -> None:
        self._changes: deque[tuple[float, float, float]] = deque(maxlen=128)  # newest first

    def add(self, dt: float, before: tuple[float, float], after: tuple[float, float]) -> None:
        self._changes.appendleft((dt, after[0] - before[0], after[1] - before[1]))

    def since(self, seconds: float) -> tuple[Point, Point]:
        """The change of velocity over the last `seconds`, and the acceleration at the start of that time."""
        east = north = 0.0
        for dt, change_east, change_north in self._changes:
            fraction = min(seconds / dt, 1.0)
            east, north, seconds = east + change_east * fraction, north + change_north * fraction, seconds - dt
            if seconds < 0:
                return Point(east, north), Point(change_east / dt, change_north / dt)
        return Point(east, north), Point(0.0, 0.0)


class YawInitialiser:
    """Finds the heading without a compass, as the direction in which thrust has changed the velocity over ground."""

    def __init__(self) -> None:
        self._drift: Point | None = None
        self._earlier: tuple[float, Point] | None = None

    def update(self, time: float, fix: LocalFix, surge: float, drifting: bool) -> float | None:
        """The heading, or None until it is observable. `surge` is the speed that the model predicts by now."""
        velocity = velocity_of(fix) or self._velocity_from_positions(time, fix.position)
        if velocity is None:
            return None
        if self._drift is None or drifting:
            self._drift = velocity
        east, north = velocity.east - self._drift.east, velocity.north - self._drift.north
        if abs(surge) > 2 * _MIN_VELOCITY_CHANGE and math.hypot(east, north) < _MIN_VELOCITY_CHANGE:
            east, north = velocity  # the drift was sampled when the boat was already under way
        if abs(surge) > _MIN_VELOCITY_CHANGE / 2 and math.hypot(east, north) > _MIN_VELOCITY_CHANGE:
            return math.atan2(east * surge, north * surge)
        return None

    def _velocity_from_positions(self, time: float, position: Point) -> Point | None:
        earlier_time, earlier = self._earlier = self._earlier or (time, position)
        if time - earlier_time < _BASELINE_SECONDS:
            return None
        self._earlier = time, position
        return Point(
            (position.east - earlier.east) / (time - earlier_time),
            (position.north - earlier.north) / (time - earlier_time),
        )
