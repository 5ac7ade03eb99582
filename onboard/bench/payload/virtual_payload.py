"""A virtual boat's instruments and battery, and the wires of its samplers."""

from typing import NamedTuple

from drivers.samplers import SamplerSettings
from drivers.stubs.battery import StubIna226
from drivers.stubs.hardware import StubHardware
from drivers.stubs.pwm import StubPwmChip
from onboard.bench.payload.equipment import CELL_LOW_VOLTS, SHUNT_OHMS, SONDE_PORT, SOUNDER_PORT
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatteryModel, SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.water_quality import WaterQuality
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.world import World
from onboard.config.settings import Settings
from onboard.records import Voyage
from planner.frame import LocalFrame

_HOTEL_WATTS = 8.0  # of the computer and the instruments
_BATTERY_PERIOD = 0.5


class Bottle(NamedTuple):
    """A firing as the wire shows it."""

    sampler: str
    time: float
    east: float
    north: float


class VirtualPayload:
    """For settings from `with_payload`."""

    def __init__(self, instruments: VirtualInstruments, watt_hours: float) -> None:
        self.instruments = instruments
        self.bottles: list[Bottle] = []
        self._watt_hours = watt_hours
        self._battery_at = 0.0
        self._firing: set[str] = set()

    def attach(self, settings: Settings, hardware: StubHardware, monitor: StubIna226, pwm: StubPwmChip) -> None:
        self.battery = BatteryModel(self._watt_hours, (settings.limits.battery_low_volts or 0.0) / CELL_LOW_VOLTS)
        self._header, self._monitor, self._pwm = hardware.header, monitor, pwm
        self._samplers, self._servos = settings.all_samplers, settings.pwm.servos
        monitor.shunt_ohms = SHUNT_OHMS
        monitor.volts, monitor.amps = self.battery.draw(0.0, _HOTEL_WATTS)
        hardware.attach_serial(SOUNDER_PORT, self.instruments.sounder)
        hardware.attach_serial(SONDE_PORT, self.instruments.sonde)

    def feed(self, world: World) -> None:
        """Call it every tick."""
        time, hull = world.time, world.hull
        self.instruments.feed(world)
        if (elapsed := time - self._battery_at) >= _BATTERY_PERIOD - 1e-6:
            self._monitor.volts, self._monitor.amps = self.battery.draw(elapsed, _HOTEL_WATTS + hull.watts)
            self._battery_at = time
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


def payload_for(voyage: Voyage, model: HullSpec, sounder: SounderSpec, seconds: float, seed: int) -> VirtualPayload:
    """On a lake that suits the voyage, with a battery that lasts its `seconds` even at full throttle."""
    assert voyage.origin is not None, "a planned voyage has an origin"
    frame = LocalFrame(*voyage.origin)
    places = [frame.to_local(mark.lat, mark.lon) for mark in voyage.marks] or [(0.0, 0.0)]
    instruments = VirtualInstruments(LakeBed(voyage.fence, frame, seed), WaterQuality(places, seed), sounder, seed)
    most_watts = _HOTEL_WATTS + 2 * model.thruster.watts(model.thruster.ahead)
    return VirtualPayload(instruments, most_watts * max(2 * seconds / 3600, 1.0))
