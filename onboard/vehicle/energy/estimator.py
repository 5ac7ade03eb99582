"""Gives the meter's readings to the estimates of the charge and of the power, and notices a new battery."""

import logging
from statistics import fmean

from onboard.config.settings import Settings
from onboard.missions.endurance import Endurance
from onboard.state.store import StoredEnergy, StoredPower
from onboard.vehicle.energy.charge import ChargeFilter
from onboard.vehicle.energy.chemistry import CHEMISTRIES
from onboard.vehicle.energy.meter import MeterReading
from onboard.vehicle.energy.power import PowerEstimator
from planner.energy import PowerModel

_WINDOW_SECONDS = 4.0
_STEADY = 0.25  # m/s by which the velocity may vary in a window
_LEAST_SPEED = 0.3
_ODD_READINGS = 4  # in a row, at rest, that show another battery
_USUAL_EXPONENT = 2.5
_MANOEUVRES = 1.05  # the power of a whole route over that of steady sailing

logger = logging.getLogger(__name__)


class EnergyEstimator:
    def __init__(self, settings: Settings, stored: StoredEnergy | None) -> None:
        battery = self._battery = settings.battery
        # What was learned with another battery's settings is in other units if there was no shunt.
        self._setup = f"{battery.capacity_wh} {battery.chemistry} {battery.cells} {battery.shunt_ohms}"
        same = stored is not None and stored.setup == self._setup
        self._last_charge = stored.charge if stored and same else None
        measured = stored is not None and stored.measured and battery.shunt_ohms is not None
        learned = stored.power if stored and (same or measured) else None
        self.power = PowerEstimator(learned or _first_guess(settings))
        self.charge: ChargeFilter | None = None
        self.problem: str | None = None  # why there is no charge
        self._learned = learned is not None
        self._window: list[MeterReading] = []
        self._odd = 0

    @property
    def knows_power(self) -> bool:
        return self._learned or self.power.has_sailed

    @property
    def full_wh(self) -> float:
        """With no shunt, nothing can be known of it but its label."""
        counted = self._battery.shunt_ohms is not None
        return self.charge.full_wh if self.charge and counted else self._battery.capacity_wh or 0.0

    def add(self, reading: MeterReading) -> None:
        if not reading.armed or self.charge is None:
            self._rest(reading)
        if self.charge is not None and not self._odd:
            self.charge.add(reading.seconds, reading.volts, reading.watts)
        self._window.append(reading)
        if reading.time - self._window[0].time >= _WINDOW_SECONDS:
            self._learn(self._window)
            self._window = []

    def endurance(self, spare_wh: float) -> Endurance | None:
        if self.charge is None:
            return None
        learned, power, full_wh = self.power.summary(), None, self.full_wh
        to_true = full_wh / self.charge.full_wh
        if self.knows_power:
            at_unit_speed = to_true * _MANOEUVRES * learned.watts / learned.speed**learned.exponent
            power = PowerModel(
                to_true * learned.hotel_watts, at_unit_speed, learned.exponent, max(learned.top_speed, learned.speed)
            )
        current = self.power.current
        known_current = (current.real, current.imag) if self.power.has_sailed else None
        return Endurance(
            to_true * spare_wh,
            self.charge.summary().charge,
            full_wh,
            self._battery.reserve_percent / 100,
            power,
            known_current,
        )

    def stored(self) -> StoredEnergy:
        charge = self.charge.summary() if self.charge else self._last_charge
        power = self.power.summary() if self.knows_power else None
        return StoredEnergy(self._setup, self._battery.shunt_ohms is not None, charge, power)

    def _rest(self, reading: MeterReading) -> None:
        battery = self._battery
        curve, per_cell = CHEMISTRIES[battery.chemistry or ""].volts, reading.volts / (battery.cells or 1)
        fits = 0.85 * curve[0] <= per_cell <= 1.08 * curve[-1]
        if self.charge is not None:
            self._odd = self._odd + 1 if not fits or self.charge.was_swapped(reading.volts) else 0
            if self._odd < _ODD_READINGS:
                return
            self._last_charge, self.charge, self._odd = self.charge.summary(), None, 0
        if not fits:
            self.problem = (
                f"The battery reads {reading.volts:.1f} V, which {battery.cells} {battery.chemistry} cells cannot. "
                "Connect it, or correct cells and chemistry in [battery]."
            )
            return
        self.charge, self.problem = ChargeFilter(battery, reading.volts, self._last_charge), None
        if not self.charge.carried_on:
            logger.info("A battery at %.0f %% is connected.", 100 * self.charge.summary().charge)

    def _learn(self, window: list[MeterReading]) -> None:
        watts, throttle = fmean(each.watts for each in window), fmean(each.throttle for each in window)
        velocities = [each.velocity for each in window if each.velocity is not None]
        if not throttle:
            self.power.add_rest(watts)
        elif len(velocities) == len(window):
            mean = sum(velocities) / len(velocities)
            if abs(mean) > _LEAST_SPEED and all(abs(each - mean) < _STEADY for each in velocities):
                self.power.add(window[-1].time, mean, watts, throttle)
                self.power.update(window[-1].time)


def _first_guess(settings: Settings) -> StoredPower:
    """A boat whose battery lasts two hours at its cruise speed, give or take a factor of seven."""
    capacity, speed = settings.battery.capacity_wh or 1.0, settings.boat.cruise_speed
    return StoredPower(0.0, speed, capacity / 2, _USUAL_EXPONENT, 2.0, 0.6, 1.5 * speed)
