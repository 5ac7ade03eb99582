"""Learns the boat's power against its speed through the water, together with the current.

    ln (P - hotel) = a + n ln (|v - c| / reference)         v is the velocity over ground, and c the current

A boat that has only sailed one way cannot tell a fair current from an easy hull, and the way home depends on which it
is. So the whole posterior is kept: on a grid of currents, each with the Bayesian linear regression for a and n. Wind
counts as the current that would cost as much. The compass plays no part, since its error would pass for a current.
"""

import math
from dataclasses import dataclass

import numpy as np

from onboard.state.store import StoredPower
from onboard.vehicle.energy.quantiles import Floats, Vectors, mean_and_spread, quantile

_CAUTION = 0.75  # the chance that a way takes no more than is said
_CAUTION_SPREADS = 0.3  # likewise for a and n, less because both are seldom bad at once
_SPREAD = 0.07  # of ln P about the model, for one velocity that is well measured
_WINDOW_SPREAD = 0.15  # of one window about that
_DRIFT_PER_HOUR = 0.25  # of ln P, as wind and current change
_BIN = 0.3  # m/s
_MOST_BINS, _MEMORY = 40, 12.0
_LEAST_WATER_SPEED = 0.15
_AXIS = np.linspace(-1.2, 1.2, 35)
_CURRENTS = (_AXIS[:, None] + 1j * _AXIS[None, :]).ravel()  # east + i north
_CURRENT_PRIOR = np.log(
    sum(share * np.exp(-(abs(_CURRENTS / s) ** 2) / 2) / s**2 for share, s in ((0.8, 0.25), (0.2, 0.6)))
)


@dataclass
class _Bin:
    """The running mean of the windows sailed at about one velocity."""

    velocity: complex
    log_watts: float
    throttle: float
    time: float
    count: float = 1.0


class PowerEstimator:
    def __init__(self, prior: StoredPower) -> None:
        self.hotel_watts = prior.hotel_watts
        self._prior = prior
        self._bins: dict[tuple[int, int], _Bin] = {}
        self.update(0.0)

    @property
    def has_sailed(self) -> bool:
        return bool(self._bins)

    def add_rest(self, watts: float) -> None:
        self.hotel_watts += 0.1 * (watts - self.hotel_watts)

    def add(self, time: float, velocity: complex, watts: float, throttle: float) -> None:
        """The means over some seconds of steady sailing. `throttle` is a share of the most that is allowed."""
        if watts < 1.05 * self.hotel_watts + 1e-6:
            return
        key, log_watts = (round(velocity.real / _BIN), round(velocity.imag / _BIN)), math.log(watts - self.hotel_watts)
        if (old := self._bins.pop(key, None)) is None:
            self._bins[key] = _Bin(velocity, log_watts, throttle, time)
        else:
            count = min(old.count * math.exp((old.time - time) / 1800) + 1, _MEMORY)
            velocity = old.velocity + (velocity - old.velocity) / count
            log_watts = old.log_watts + (log_watts - old.log_watts) / count
            self._bins[key] = _Bin(velocity, log_watts, old.throttle + (throttle - old.throttle) / count, time, count)
        if len(self._bins) > _MOST_BINS:
            del self._bins[next(iter(self._bins))]

    def update(self, time: float) -> None:
        prior, bins = self._prior, list(self._bins.values())
        x = self._log_speeds(np.array([each.velocity for each in bins], complex), _CURRENTS)
        y = np.array([each.log_watts for each in bins]) - math.log(prior.watts) - prior.exponent * x
        precision = np.array(
            [
                1 / (_SPREAD**2 + _WINDOW_SPREAD**2 / each.count + (_DRIFT_PER_HOUR * (time - each.time) / 3600) ** 2)
                for each in bins
            ]
        )
        # The information matrix and vector, for the departures of a and n from the prior.
        aa = prior.watts_spread**-2 + precision.sum()
        an, nn = x @ precision, prior.exponent_spread**-2 + x**2 @ precision
        ya, yn = y @ precision, (x * y) @ precision
        determinant = aa * nn - an**2
        a, n = (nn * ya - an * yn) / determinant, (aa * yn - an * ya) / determinant
        log_weights = _CURRENT_PRIOR - (y**2 @ precision - a * ya - n * yn + np.log(determinant)) / 2
        kept = log_weights > log_weights.max() - 7
        weights = np.exp(log_weights[kept] - log_weights.max())
        self._weights, self._currents = weights / weights.sum(), _CURRENTS[kept]
        self._a, self._n = a[kept] + math.log(prior.watts), n[kept] + prior.exponent
        self._covariance = [(each / determinant)[kept] for each in (nn, -an, aa)]

    @property
    def current(self) -> complex:
        return complex(self._weights @ self._currents)

    def summary(self) -> StoredPower:
        (a, a_spread), (n, n_spread) = (mean_and_spread(each, self._weights) for each in (self._a, self._n))
        a_variance, _, n_variance = (float(self._weights @ each) for each in self._covariance)
        hardest = max(self._bins.values(), key=lambda each: each.throttle * min(each.count, 3.0), default=None)
        return StoredPower(
            self.hotel_watts,
            self._prior.speed,
            math.exp(a),
            min(max(n, 1.2), 4.0),
            # The next outing's boat may carry more, or have weed on its hull.
            watts_spread=max(math.sqrt(a_variance + a_spread**2), 0.12),
            exponent_spread=max(math.sqrt(n_variance + n_spread**2), 0.3),
            top_speed=abs(hardest.velocity - self.current) / hardest.throttle if hardest else self._prior.top_speed,
        )

    def watt_hours(self, legs: Vectors, speed: float) -> float:
        """To sail these legs, in metres east + i north, at a speed over ground. It errs on the safe side."""
        lengths = np.abs(legs)
        x = self._log_speeds(speed * legs / lengths, self._currents)
        aa, an, nn = (each[:, None] for each in self._covariance)
        spread = np.sqrt(aa + 2 * an * x + nn * x**2 + _SPREAD**2)
        watts = np.exp(self._a[:, None] + self._n[:, None] * x + _CAUTION_SPREADS * spread) + self.hotel_watts
        return quantile(watts @ lengths / (3600 * speed), self._weights, _CAUTION)

    def _log_speeds(self, velocities: Vectors, currents: Vectors) -> Floats:
        """Through the water, with a row for each current."""
        speeds = np.maximum(np.abs(velocities[None, :] - currents[:, None]), _LEAST_WATER_SPEED)
        return np.asarray(np.log(speeds / self._prior.speed))
