"""Compares what the battery has to spare with what the way home needs, and turns the boat back in time."""

import math
from typing import NamedTuple

import numpy as np

from control.commands import Mode
from onboard.records import Energy
from onboard.vehicle.energy.charge import ChargeFilter
from onboard.vehicle.energy.estimator import EnergyEstimator
from onboard.vehicle.energy.meter import EnergyMeter
from onboard.vehicle.energy.quantiles import Vectors
from onboard.vehicle.energy.way_home import WayHomeTracker, legs_by_bearing
from onboard.vehicle.loop import ControlLoop, Order
from onboard.vehicle.snapshot import Snapshot
from onboard.vehicle.tracker import StateTracker

_SPEED_SHARES = (0.55, 0.7, 0.85, 1.0)  # of the cruise speed; below these a boat steers badly, and people wait long
_SLOWEST = 0.6  # m/s
_WORTH_SLOWING = 0.95
_TURN_SECONDS = 6.0  # of cruising, for turning round and waiting for the way home
_RECOVERED = 0.1  # of the capacity, by which there must be energy to spare again before the fault clears
_STORE_SECONDS = 30.0
_MOST_MARKS = 2000


class _Need(NamedTuple):
    watt_hours: float
    speed: float


class EnergyManager:
    """Call `update` every second or so. The tick reads `failure`."""

    def __init__(self, loop: ControlLoop, state: StateTracker, way_home: WayHomeTracker) -> None:
        self.failure: str | None = None
        self.meter = EnergyMeter(state.settings)
        self._loop = loop
        self._state = state
        self._way_home = way_home
        self._battery = state.settings.battery
        self._estimator = EnergyEstimator(state.settings, state.energy)
        self._low = False
        self._slowed = 0  # the number of the last voyage that was slowed
        self._stored_at = -math.inf
        self._was_armed = False

    def update(self) -> None:
        estimator, boat = self._estimator, self._loop.snapshot
        readings = list(self.meter.take())
        for reading in readings:
            estimator.add(reading)
        charge = estimator.charge
        if charge is None:
            self.failure, self._low, self._state.endurance = estimator.problem, False, None
            return
        spare = charge.spare_wh
        legs = self._way_home.legs(boat)
        need = None if legs is None else self._need(boat, legs)
        if need is not None or not boat.armed:
            self._decide(boat, charge, spare, need or _Need(0.0, boat.config.boat.cruise_speed))
        if readings:
            self._publish(boat, charge, spare, need)

    def _need(self, boat: Snapshot, legs: Vectors) -> _Need:
        """At the most economical speed."""
        power, cruise = self._estimator.power, boat.config.boat.cruise_speed
        if not len(legs):
            return _Need(0.0, cruise)
        best = _Need(power.watt_hours(legs, cruise), cruise)
        turning = best.watt_hours * _TURN_SECONDS * cruise / float(np.abs(legs).sum())
        for speed in sorted({max(share * cruise, min(cruise, _SLOWEST)) for share in _SPEED_SHARES}, reverse=True)[1:]:
            if (watt_hours := power.watt_hours(legs, speed)) < _WORTH_SLOWING * best.watt_hours:
                best = _Need(watt_hours, speed)
        return best._replace(watt_hours=best.watt_hours + turning)

    def _decide(self, boat: Snapshot, charge: ChargeFilter, spare: float, need: _Need) -> None:
        left = spare - need.watt_hours
        self._way_home.spare_metres = left / self._wh_per_metre(boat)
        if left > (_RECOVERED * charge.full_wh if self._low else 0.0):
            self._low = False
        elif not self._low and (self._way_home.is_fresh or not boat.armed):
            onward = self._rest_of_route(boat)
            if onward is not None and onward.watt_hours < need.watt_hours:
                if onward.watt_hours >= spare:
                    self._slow_down(boat, onward.speed)
            else:
                self._low = True
        if self._low and boat.mode in (Mode.HOME, Mode.AUTO):
            self._slow_down(boat, need.speed)
        self.failure = self._describe(boat, charge) if self._low else None

    def _rest_of_route(self, boat: Snapshot) -> _Need | None:
        """Where the way home is back along the track, carrying on to the end may well be the shorter."""
        marks, home = boat.voyage.marks[boat.next_mark : boat.next_mark + _MOST_MARKS], boat.voyage.home
        if boat.mode is not Mode.AUTO or boat.position is None or not marks or (marks[-1].lat, marks[-1].lon) != home:
            return None
        legs = legs_by_bearing([boat.position, *((mark.lat, mark.lon) for mark in marks)])
        need, cruise = self._need(boat, legs), boat.config.boat.cruise_speed
        # Keeping station is taken to cost half as much as cruising.
        waits = max(0.0, (boat.seconds_to_go() or 0.0) * cruise - float(np.abs(legs).sum()))
        return need._replace(watt_hours=need.watt_hours + self._wh_per_metre(boat) * waits / 2)

    def _wh_per_metre(self, boat: Snapshot) -> float:
        """At the cruise speed, as the mean of two opposite directions."""
        return self._estimator.power.watt_hours(np.array([1.0, -1.0], complex), boat.config.boat.cruise_speed) / 2

    def _slow_down(self, boat: Snapshot, speed: float) -> None:
        """Once in a voyage, since each new speed makes the boat join its route afresh."""
        if speed < boat.config.boat.cruise_speed and self._slowed != boat.voyage_number:
            self._slowed = boat.voyage_number
            self._loop.submit(Order("speed", (speed,)))

    def _describe(self, boat: Snapshot, charge: ChargeFilter) -> str:
        reserve = f"the reserve of {self._battery.reserve_percent:g} %"
        has = f"just enough to get home with {reserve}" if boat.armed else f"nothing to spare beyond {reserve}"
        return f"The battery is at {100 * charge.summary().charge:.0f} %, which is {has}. Swap it, and `wherry resume`."

    def _publish(self, boat: Snapshot, charge: ChargeFilter, spare: float, need: _Need | None) -> None:
        summary = charge.summary()
        energy = Energy(
            charge=round(summary.charge, 4),
            charge_error=round(2 * summary.charge_spread, 3),
            full_wh=round(self._estimator.full_wh, 2),
            counted=self._battery.shunt_ohms is not None,
            way_home=None if need is None else round(need.watt_hours / charge.full_wh, 4),
            home_speed=None if need is None else round(need.speed, 2),
        )
        self._loop.sensors.post(energy)
        self._state.endurance = self._estimator.endurance(spare)
        if boat.time - self._stored_at >= _STORE_SECONDS * (1 if boat.armed else 10) or boat.armed != self._was_armed:
            self._state.energy, self._stored_at, self._was_armed = self._estimator.stored(), boat.time, boat.armed
