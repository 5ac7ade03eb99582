"""Tells an instrument that repeats its last reading from one in water that does not change."""

from collections.abc import Mapping

_MEMORY = 20  # readings, over which the shares are averaged
_LEAST_READINGS = 8  # from which noise can be told
_NOISY_CHANGES, _NOISY_REVERSALS = 0.8, 0.25
_NOISY_SECONDS, _SEVERAL_SECONDS, _COARSE_SECONDS = 15.0, 60.0, 300.0
_LEAST_REPEATS = 8
_SUSPECT_SECONDS, _SUSPECT_REPEATS = 2.0, 4


class StuckDetector:
    """How long readings may repeat depends on how unlikely that is.

    A noisy instrument never repeats for long, and several quantities with two decimals seldom stand still together.
    Anything coarser can stand still for as long as the boat does, so for that only time under way counts.
    """

    def __init__(self, seconds: float | None, *, only_under_way: bool = False) -> None:
        """`seconds` overrides all that, and 0 turns the detector off."""
        self._fixed_seconds = seconds
        self._only_under_way = only_under_way
        self._values: dict[str, float] = {}
        self._rising: dict[str, bool] = {}
        self._fine: set[str] = set()  # the quantities that have shown a second decimal
        self._readings = 0
        self._changes = self._reversals = 0.0  # shares of the recent readings
        self._noisy = False  # as it was at the last change
        self._repeats = 0
        self._seconds = 0.0
        self._counting = False

    def update(self, elapsed: float, values: Mapping[str, float], under_way: bool) -> None:
        """`elapsed` is the time since the last reading."""
        changed = reversed_ = False
        for quantity, value in values.items():
            last = self._values.get(quantity)
            if value != last:
                rising = last is None or value > last
                changed, reversed_ = True, reversed_ or rising != self._rising.get(quantity, rising)
                self._values[quantity], self._rising[quantity] = value, rising
                if quantity not in self._fine and round(value, 1) != round(value, 4):
                    self._fine.add(quantity)
        self._readings = readings = min(self._readings + 1, _MEMORY)
        self._changes += (changed - self._changes) / readings
        self._reversals += (reversed_ - self._reversals) / readings
        if changed:
            self._noisy = (
                readings >= _LEAST_READINGS and self._changes > _NOISY_CHANGES and self._reversals > _NOISY_REVERSALS
            )
            self._repeats, self._seconds = 0, 0.0
            return
        coarse = self._only_under_way or not (self._noisy or len(self._fine) > 1)
        self._counting = under_way or not coarse or self._fixed_seconds is not None
        if self._counting:
            self._repeats += 1
            self._seconds += elapsed

    @property
    def stuck(self) -> bool:
        if self._fixed_seconds is not None:
            return 0 < self._fixed_seconds <= self._seconds
        limit = _NOISY_SECONDS if self._noisy else _SEVERAL_SECONDS if len(self._fine) > 1 else _COARSE_SECONDS
        return self._seconds >= limit and self._repeats >= _LEAST_REPEATS

    @property
    def suspect(self) -> bool:
        """Whether it will soon be found stuck, unless it changes."""
        watched = self._noisy and self._counting and self._fixed_seconds != 0
        return watched and self._seconds >= _SUSPECT_SECONDS and self._repeats >= _SUSPECT_REPEATS
