"""A virtual boat's instruments and battery, and the wires of its samplers."""

import math
from typing import NamedTuple

from drivers.samplers import SamplerSettings
from drivers.stubs.battery import StubIna226
from drivers.stubs.hardware import StubHardware
from drivers.stubs.pwm import StubPwmChip
from onboard.bench.payload.equipment import CELL_LOW_VOLTS, SHUNT_OHMS, SONDE_PORT, SOUNDER_PORT
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatteryModel, BatterySpec, SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.water_quality import WaterQuality
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.world import World
from onboard.config.settings import Settings
from onboard.records import Voyage
from planner.energy import PowerModel
from planner.frame import LocalFrame

HOTEL_WATTS = 8.0  # of the computer and the instruments
_BATTERY_PERIOD = 0.5


class Bottle(NamedTuple):
    """A firing as the wire shows it."""

    sampler: str
    time: float
    east: float
    north: float


class VirtualPayload:
    """For settings from `with_payload`."""

    def __init__(self, instruments: VirtualInstruments, battery: BatterySpec) -> None:
        self.instruments = instruments
        self.bottles: list[Bottle] = []
        self.used_watt_hours = 0.0
        self._first_battery = battery
        self._battery_at = 0.0
        self._firing: set[str] = set()

    def attach(self, settings: Settings, hardware: StubHardware, monitor: StubIna226, pwm: StubPwmChip) -> None:
        self._cells = settings.battery.cells or (settings.limits.battery_low_volts or 0.0) / CELL_LOW_VOLTS
        self._header, self._monitor, self._pwm = hardware.header, monitor, pwm
        self._samplers, self._servos = settings.all_samplers, settings.pwm.servos
        monitor.shunt_ohms = SHUNT_OHMS
        self.put_in(self._first_battery)
        hardware.attach_serial(SOUNDER_PORT, self.instruments.sounder)
        hardware.attach_serial(SONDE_PORT, self.instruments.sonde)

    def put_in(self, battery: BatterySpec | None = None) -> None:
        """Swaps the battery, by default for one like the first."""
        self.battery, self._battery_at = BatteryModel(battery or self._first_battery, self._cells), math.inf
        self._monitor.volts, self._monitor.amps = self.battery.draw(0.0, HOTEL_WATTS)

    def feed(self, world: World) -> None:
        """Call it every tick."""
        time, hull = world.time, world.hull
        self.instruments.feed(world)
        self._battery_at = min(self._battery_at, time)
        if (elapsed := time - self._battery_at) >= _BATTERY_PERIOD - 1e-6:
            watts, self._battery_at = HOTEL_WATTS + hull.watts, time
            self._monitor.volts, self._monitor.amps = self.battery.draw(elapsed, watts)
            self.used_watt_hours += watts * elapsed / 3600
            if self.battery.charge <= 0:
                hull.thrust_factor = 0.0
        firing = {name for name, sampler in self._samplers.items() if self._fires(sampler)}
        self.bottles += [Bottle(name, time, hull.east, hull.north) for name in firing - self._firing]
        self._firing = firing

    def _fires(self, sampler: SamplerSettings) -> bool:
        """A servo fires whichever of its samplers has the nearest pulse, unless it is at rest."""
        if sampler.servo is None:
            return sampler.pin is not None and self._header.level(sampler.pin) == (not sampler.active_low)
        servo = self._servos[sampler.servo]
        pulse_us = self._pwm.pulse_us(servo.channel) or servo.stop_us
        sharing = (each for each in self._samplers.values() if each.servo == sampler.servo)
        return pulse_us != servo.stop_us and sampler is min(sharing, key=lambda each: abs(each.pulse_us - pulse_us))


def payload_for(
    voyage: Voyage, model: HullSpec, sounder: SounderSpec, seconds: float, seed: int, watt_hours: float | None = None
) -> VirtualPayload:
    """On a lake that suits the voyage, and by default with a battery that lasts its `seconds` at full throttle."""
    assert voyage.origin is not None, "a planned voyage has an origin"
    frame = LocalFrame(*voyage.origin)
    places = [frame.to_local(mark.lat, mark.lon) for mark in voyage.marks] or [(0.0, 0.0)]
    instruments = VirtualInstruments(LakeBed(voyage.fence, frame, seed), WaterQuality(places, seed), sounder, seed)
    most_watts = HOTEL_WATTS + 2 * model.thruster.watts(model.thruster.ahead)
    watt_hours = watt_hours or most_watts * max(2 * seconds / 3600, 1.0)
    # A small pack is taken to be of cells that can deliver full throttle.
    return VirtualPayload(instruments, BatterySpec(watt_hours, sag=min(0.05, 0.2 * watt_hours / most_watts)))


def power_of(model: HullSpec, speed: float) -> PowerModel:
    """A hull's power in steady sailing, fitted at `speed` and at two thirds of it."""
    motors = 1 if model.rudder else 2
    high, low = (motors * model.thruster.watts(model.surge_damping.at(each) / motors) for each in (speed, speed / 1.5))
    exponent, top_speed = math.log(high / low) / math.log(1.5), 0.1
    while model.surge_damping.at(top_speed + 0.05) < motors * model.thruster.ahead:
        top_speed += 0.05
    return PowerModel(HOTEL_WATTS, high / speed**exponent, exponent, top_speed)
