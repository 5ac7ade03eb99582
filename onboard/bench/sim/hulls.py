"""Hulls that move in surge, sway and yaw, after Fossen, Handbook of Marine Craft Hydrodynamics and Motion Control."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from onboard.bench.sim.sea import Sea

_LONGEST_STEP = 0.025
_CRUISE_SPEED = 1.5  # the wind's force is given as a share of the drag at this speed
_WATTS_PER_NEWTON = 7.4  # at full thrust, as a Blue Robotics T200 takes at 16 V


class Damping(NamedTuple):
    linear: float
    quadratic: float = 0.0

    def at(self, speed: float) -> float:
        return speed * (self.linear + self.quadratic * abs(speed))

    def scaled(self, factor: float) -> "Damping":
        return Damping(self.linear * factor, self.quadratic * factor)


@dataclass(frozen=True, kw_only=True)
class Thruster:
    ahead: float  # N
    astern: float
    lag: float
    deadband: float = 0.05  # 25 µs either side of the stop pulse, as on common ESCs
    curve: tuple[tuple[float, float], ...] = ()  # (command, share of full thrust); without one, the command squared

    def thrust(self, command: float) -> float:
        size = min(abs(command), 1.0)
        if size <= self.deadband:
            return 0.0
        if self.curve:
            above = min(bisect_right(self.curve, (size,)), len(self.curve) - 1)
            (low, low_share), (high, high_share) = self.curve[above - 1 : above + 1]
            share = low_share + (high_share - low_share) * (size - low) / (high - low)
        else:
            share = ((size - self.deadband) / (1 - self.deadband)) ** 2
        return share * (self.ahead if command > 0 else -self.astern)

    def watts(self, thrust: float) -> float:
        """By momentum theory, power goes with thrust to the power of 1.5."""
        return float(_WATTS_PER_NEWTON * self.ahead * abs(thrust / (self.ahead if thrust > 0 else self.astern)) ** 1.5)


@dataclass(frozen=True, kw_only=True)
class Rudder:
    lift: float  # N at full helm, for each (m/s)² of flow
    wash: float  # the (m/s)² of flow that each newton of thrust ahead adds
    rate: float  # of the servo, in full helms a second


@dataclass(frozen=True, kw_only=True)
class HullSpec:
    """A hull's parameters. The masses include added mass, the water that moves with the hull."""

    surge_mass: float
    sway_mass: float
    yaw_inertia: float
    surge_damping: Damping
    sway_damping: Damping
    yaw_damping: Damping
    thruster: Thruster
    arm: float  # from the centre to each thruster, or to the rudder
    rudder: Rudder | None = None
    munk: float = 1.0  # scales the Munk moment, which turns a hull with sideslip broadside

    @property
    def drive(self) -> Literal["twin", "rudder"]:
        return "rudder" if self.rudder else "twin"

    def scaled(self, mass: float = 1.0, thrust: float = 1.0, damping: float = 1.0) -> Self:
        """A hull of the same shape, with its mass, thrust and damping scaled."""
        return replace(
            self,
            surge_mass=self.surge_mass * mass,
            sway_mass=self.sway_mass * mass,
            yaw_inertia=self.yaw_inertia * mass,
            surge_damping=self.surge_damping.scaled(damping),
            sway_damping=self.sway_damping.scaled(damping),
            yaw_damping=self.yaw_damping.scaled(damping),
            thruster=replace(self.thruster, ahead=self.thruster.ahead * thrust, astern=self.thruster.astern * thrust),
        )


HULLS = {
    # Maritime Robotics' Otter, from otter.py in Fossen's PythonVehicleSimulator.
    "otter": HullSpec(
        surge_mass=85.5,
        sway_mass=162.5,
        yaw_inertia=42.0,
        surge_damping=Damping(77.6),
        sway_damping=Damping(162.5),
        yaw_damping=Damping(42.7, 427.0),
        thruster=Thruster(ahead=120.0, astern=67.0, lag=0.1),
        arm=0.395,
    ),
    # Clearpath's Heron, from its heron_description package.
    "heron": HullSpec(
        surge_mass=28.0,
        sway_mass=28.0,
        yaw_inertia=10.0,
        surge_damping=Damping(16.45, 2.94),
        sway_damping=Damping(15.8, 2.76),
        yaw_damping=Damping(6.0, 5.0),
        thruster=Thruster(
            ahead=33.6,
            astern=19.9,
            lag=0.05,
            curve=((0.05, 0.0), (0.2, 2.2 / 33.6), (0.4, 9.5 / 33.6), (0.6, 21.3 / 33.6), (1.0, 1.0)),
        ),
        arm=0.378,
    ),
    # The boat of Xin, Zhong, Li, Sheng and Cui, Sensors 19(21) 4620, 2019. Only its size, 1.8 m by 0.9 m, is
    # published: every figure here is an estimate.
    "paper": HullSpec(
        surge_mass=42.0,
        sway_mass=57.0,
        yaw_inertia=16.0,
        surge_damping=Damping(8.0, 8.0),
        sway_damping=Damping(90.0, 60.0),
        yaw_damping=Damping(35.0, 30.0),
        thruster=Thruster(ahead=90.0, astern=45.0, lag=0.2),
        arm=0.8,
        rudder=Rudder(lift=7.0, wash=0.02, rate=3.0),
    ),
}


class Hull:
    """A hull afloat. `thrust_factor` (weed on the propellers) and `held` (moored or stuck) inject faults."""

    def __init__(self, model: HullSpec, east: float = 0.0, north: float = 0.0, heading: float = 0.0) -> None:
        self.model = model
        self.east = east
        self.north = north
        self.heading = heading % math.tau
        self.turn_rate = 0.0
        self.velocity = (0.0, 0.0)  # east and north, over ground
        self.thrust_factor = 1.0
        self.held = False
        self._surge = self._sway = self._yaw_rate = 0.0  # through the water, and without the waves
        self._thrusts = [0.0, 0.0]
        self._helm = 0.0

    @property
    def watts(self) -> float:
        """What the motors take from the battery."""
        return sum(self.model.thruster.watts(thrust) for thrust in self._thrusts if thrust)

    def step(self, dt: float, commands: Mapping[str, float], sea: Sea, time: float) -> None:
        """Moves on from `time` by `dt`. Commands run from -1 to 1; one that is left out is zero."""
        steps = math.ceil(dt / _LONGEST_STEP - 1e-6)
        for step in range(steps):
            forces = self._propel(dt / steps, commands)
            if self.held:
                self._stay_moored(sea)
            else:
                self._move(dt / steps, forces, sea, time + (step + 0.5) * dt / steps)

    def _propel(self, dt: float, commands: Mapping[str, float]) -> tuple[float, float, float]:
        """The force ahead, the force to starboard and the turning moment."""
        model, thrusts = self.model, self._thrusts
        response = 1 - math.exp(-dt / model.thruster.lag)
        for index, name in enumerate(("throttle",) if model.rudder else ("left", "right")):
            wanted = model.thruster.thrust(commands.get(name, 0.0)) * self.thrust_factor
            thrusts[index] += (wanted - thrusts[index]) * response
        if not model.rudder:
            return thrusts[0] + thrusts[1], 0.0, (thrusts[0] - thrusts[1]) * model.arm
        travel = model.rudder.rate * dt
        self._helm += max(-travel, min(travel, max(-1.0, min(1.0, commands.get("rudder", 0.0))) - self._helm))
        flow = self._surge * abs(self._surge) + model.rudder.wash * max(thrusts[0], 0.0)
        lift = model.rudder.lift * flow * self._helm
        return thrusts[0] - 0.3 * abs(lift * self._helm), -lift, lift * model.arm

    def _stay_moored(self, sea: Sea) -> None:
        sin, cos = math.sin(self.heading), math.cos(self.heading)
        east, north = sea.current
        self._surge, self._sway = -east * sin - north * cos, north * sin - east * cos
        self._yaw_rate = self.turn_rate = 0.0
        self.velocity = (0.0, 0.0)

    def _move(self, dt: float, forces: tuple[float, float, float], sea: Sea, time: float) -> None:
        model, surge, sway = self.model, self._surge, self._sway
        wave_rate = sea.wave_turn_rate(time)
        yaw_rate = self._yaw_rate + wave_rate
        ahead, abeam, moment = forces
        wind = sea.wind_share * model.surge_damping.at(_CRUISE_SPEED)
        wind_abeam = wind * math.sin(sea.wind_direction - self.heading)
        ahead += wind * math.cos(sea.wind_direction - self.heading) + model.sway_mass * sway * yaw_rate
        abeam += wind_abeam - model.surge_mass * surge * yaw_rate
        moment += wind_abeam * sea.wind_arm + model.munk * (model.surge_mass - model.sway_mass) * surge * sway

        self._surge = surge = _accelerate(surge, ahead, model.surge_mass, model.surge_damping, dt)
        self._sway = sway = _accelerate(sway, abeam, model.sway_mass, model.sway_damping, dt)
        self._yaw_rate = _accelerate(self._yaw_rate, moment, model.yaw_inertia, model.yaw_damping, dt)

        self.turn_rate = self._yaw_rate + wave_rate
        self.heading = (self.heading + self.turn_rate * dt) % math.tau
        sin, cos = math.sin(self.heading), math.cos(self.heading)
        east, north = sea.current
        self.velocity = (east + surge * sin + sway * cos, north + surge * cos - sway * sin)
        self.east += self.velocity[0] * dt
        self.north += self.velocity[1] * dt


def _accelerate(speed: float, force: float, mass: float, damping: Damping, dt: float) -> float:
    """One Euler step with implicit damping, which is stable however light the hull."""
    return (mass * speed + force * dt) / (mass + (damping.linear + damping.quadratic * abs(speed)) * dt)
