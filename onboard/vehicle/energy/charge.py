"""Point-mass (grid) Bayes filter for one battery's starting charge s0 and its true capacity q C.

    s = s0 - used / (q C)               `used` is counted in watt-hours
    V = cells OCV(s) - R (P + b P') + v

R is found by regressing each change of V on the change of the power P. P' is P behind a lag, for polarisation.

Counting alone would trust the label, and the voltage alone is poor on the flat middle of a curve. The error v is that
of the curve, so it lasts for about a fifth of a discharge: each percent adds a twentieth of one measurement.
"""

import math

import numpy as np

from drivers.settings import BatterySettings
from onboard.state.store import StoredCharge
from onboard.vehicle.energy.chemistry import CHARGES, CHEMISTRIES
from onboard.vehicle.energy.quantiles import Floats, mean_and_spread, quantile

_STEP = 0.01  # of the capacity, between two updates
_STEP_WEIGHT = 0.05
_MOST_STEPS = 3.0  # that one update counts for
_LEAST_SAMPLES = 4
_POLARISATION, _POLARISATION_SECONDS = 0.4, 60.0  # b, and the lag; typical figures
_CAUTION = 0.25  # the chance that there is less to spare than is said
_SAG_AT_1C = 0.013  # of the voltage, until it is measured
_OTHER_BATTERY = 3.0  # spreads between the resting voltage and the expected one


class ChargeFilter:
    """With no shunt, the watts are a guess from the throttle, and q also absorbs how wrong that guess is."""

    def __init__(self, battery: BatterySettings, resting_volts: float, last: StoredCharge | None) -> None:
        """`last` is what was known before, of this battery or the one that it has replaced."""
        assert battery.capacity_wh is not None, "only a battery with a capacity has a filter"
        self._capacity, self._cells = battery.capacity_wh, battery.cells or 1
        self._chemistry = CHEMISTRIES[battery.chemistry or ""]
        self._reserve = battery.reserve_percent / 100
        counted = battery.shunt_ohms is not None
        scales = np.geomspace(0.1, 1.5, 80) if counted else np.geomspace(0.004, 20.0, 140)
        self._start, self._scale = (each.ravel() for each in np.meshgrid(np.linspace(0.0, 1.02, 52), scales))
        self._used = self._updated_at = 0.0
        self._volts_sum = self._sag_sum = self._samples = 0.0  # since the last update
        self._lagged_watts = 0.0
        self._lowest = self._by_voltage(resting_volts)  # the least charge that the voltage alone has shown
        self._previous: tuple[float, float] | None = None
        prior_swing = (0.3 * self._capacity) ** 2
        self._swings = prior_swing  # the sum of squared changes of power, and of their products with those of voltage
        self._sags = prior_swing * _SAG_AT_1C * resting_volts / self._capacity

        self.carried_on = last is not None and not self._is_other_battery(resting_volts, last.charge)
        if last is not None and self.carried_on:
            self._log_weights = _log_normal(self._start, last.charge, max(last.charge_spread, 0.015))
            self._log_weights += _log_normal(np.log(self._scale), math.log(last.scale), max(last.scale_spread, 0.03))
        else:
            self._log_weights = np.where(self._start > 0.95, 2.0, 0.0)  # most batteries are put in full
            middle, spread = (0.95, 0.12) if counted else (last.scale, 0.3) if last else (0.5, 1.5)
            self._log_weights += _log_student(np.log(self._scale / middle) / spread)
        self._update(resting_volts, 0.0, 0.0, 0.3 if self.carried_on else 1.0)

    def add(self, seconds: float, volts: float, watts: float) -> None:
        if self._previous is not None:
            volts_change, watts_change = volts - self._previous[0], watts - self._previous[1]
            self._swings += watts_change**2
            self._sags -= volts_change * watts_change
        self._previous = volts, watts
        self._used += watts * seconds / 3600
        self._lagged_watts += (watts - self._lagged_watts) * -math.expm1(-seconds / _POLARISATION_SECONDS)
        self._sag_sum += max(self._sags / self._swings, 0.0) * (watts + _POLARISATION * self._lagged_watts)
        self._volts_sum, self._samples = self._volts_sum + volts, self._samples + 1

        sag = self._sag_sum / self._samples
        open_circuit = self._volts_sum / self._samples + sag
        # The voltage has a say in when to update, since a battery may be far smaller than the count assumes.
        by_voltage = self._by_voltage(open_circuit)
        steps = max((self._used - self._updated_at) / self.full_wh, self._lowest - by_voltage) / _STEP
        if steps >= 1 and self._samples >= _LEAST_SAMPLES:
            self._update(open_circuit, sag, (self._used + self._updated_at) / 2, min(steps, _MOST_STEPS) * _STEP_WEIGHT)
            self._updated_at, self._lowest = self._used, min(self._lowest, by_voltage)
            self._volts_sum = self._sag_sum = self._samples = 0.0

    def was_swapped(self, resting_volts: float) -> bool:
        return self._is_other_battery(resting_volts, self.summary().charge)

    def summary(self) -> StoredCharge:
        charge = self._start_mean - self._used / self.full_wh
        return StoredCharge(
            min(max(charge, 0.0), 1.0), self._charge_spread, self.full_wh / self._capacity, self._scale_spread
        )

    @property
    def spare_wh(self) -> float:
        """What may be used before the charge is down to the reserve, on the safe side. Below it, this is negative."""
        return self._spare_at_start - self._used

    def _charges(self, used: float) -> Floats:
        return np.asarray(self._start - used / (self._scale * self._capacity))

    def _by_voltage(self, open_circuit: float) -> float:
        return float(np.interp(open_circuit / self._cells, self._chemistry.volts, CHARGES))

    def _is_other_battery(self, resting_volts: float, charge: float) -> bool:
        curve = self._chemistry.volts
        measured = min(max(resting_volts / self._cells, curve[0]), curve[-1])
        return abs(measured - float(np.interp(charge, CHARGES, curve))) > _OTHER_BATTERY * self._chemistry.spread

    def _update(self, open_circuit: float, sag: float, used: float, weight: float) -> None:
        expected = np.interp(self._charges(used), CHARGES, self._chemistry.volts)
        spread = math.hypot(self._chemistry.spread, 0.3 * sag / self._cells)
        self._log_weights += weight * _log_student((open_circuit / self._cells - expected) / spread, 8.0)
        self._log_weights -= self._log_weights.max()
        self._weights = np.exp(self._log_weights)
        self._weights /= self._weights.sum()
        log_scale, self._scale_spread = mean_and_spread(np.log(self._scale), self._weights)
        self.full_wh = math.exp(log_scale) * self._capacity
        charge, self._charge_spread = mean_and_spread(self._charges(self._used), self._weights)
        self._start_mean: float = charge + self._used / self.full_wh
        spare = (self._start - self._reserve) * self._scale * self._capacity
        self._spare_at_start: float = quantile(spare, self._weights, _CAUTION)


def _log_normal(values: Floats, mean: float, spread: float) -> Floats:
    return np.asarray(-0.5 * ((values - mean) / spread) ** 2)


def _log_student(deviations: Floats, freedom: float = 5.0) -> Floats:
    """Its heavy tails let a battery turn out far from what was expected."""
    return np.asarray(-(freedom + 1) / 2 * np.log1p(deviations**2 / freedom))
