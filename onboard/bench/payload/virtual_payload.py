"""Feeds the stubs of a virtual boat's sounder, sonde and battery monitor, and watches its samplers' wires."""

from typing import NamedTuple

from drivers.samplers import SamplerSettings
from drivers.stubs.battery import StubIna226
from drivers.stubs.gps import StubGps
from drivers.stubs.hardware import StubHardware
from drivers.stubs.line_sonde import StubLineSonde
from drivers.stubs.pwm import StubPwmChip
from onboard.bench.payload.equipment import CELL_LOW_VOLTS, SHUNT_OHMS, SONDE_PORT, SOUNDER_PORT
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatteryModel, SondeModel, SounderModel, SounderSpec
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
    """For settings from `with_payload`. The public attributes are for staging faults and for judging."""

    def __init__(
        self,
        bed: LakeBed,
        water: WaterQuality,
        sounder: SounderSpec,
        watt_hours: float,
        seed: int = 0,
        sonde_time_constant: float = 5.0,
    ) -> None:
        self.bed = bed
        self.water = water
        self.sounder = StubGps()
        self.sonde = StubLineSonde()
        self.sonde_period = 1.0
        self.sonde_stuck = self.sounder_stuck = False
        self.bottles: list[Bottle] = []
        self._watt_hours = watt_hours
        self._sounder_model = SounderModel(sounder, seed)
        self._sonde_model = SondeModel(sonde_time_constant, seed)
        self._reading: list[float] = []
        self._metres = 0.0
        self._sonde_at = self._battery_at = 0.0
        self._firing: set[str] = set()

    def attach(self, settings: Settings, hardware: StubHardware, monitor: StubIna226, pwm: StubPwmChip) -> None:
        self.battery = BatteryModel(self._watt_hours, (settings.limits.battery_low_volts or 0.0) / CELL_LOW_VOLTS)
        self._settings, self._header, self._monitor, self._pwm = settings, hardware.header, monitor, pwm
        self._samplers = settings.all_samplers
        monitor.shunt_ohms = SHUNT_OHMS
        monitor.volts, monitor.amps = self.battery.draw(0.0, _HOTEL_WATTS)
        hardware.attach_serial(SOUNDER_PORT, self.sounder)
        hardware.attach_serial(SONDE_PORT, self.sonde)

    def feed(self, world: World) -> None:
        """Call it every tick."""
        time, hull = world.time, world.hull
        if self._sounder_model.pings(time):
            self._sounder_model.ping(time, self.bed.depth(hull.east, hull.north))
        if (metres := self._sounder_model.deliver(time)) is not None:
            self._metres = self._metres if self.sounder_stuck else metres
            self.sounder.send_depth(self._metres)
        if (elapsed := time - self._sonde_at) >= self.sonde_period - 1e-6:
            if not self.sonde_stuck:
                self._reading = self._sonde_model.read(elapsed, self.water.at(hull.east, hull.north))
            self.sonde.measure(self._reading)
            self._sonde_at = time
        if (elapsed := time - self._battery_at) >= _BATTERY_PERIOD - 1e-6:
            self._monitor.volts, self._monitor.amps = self.battery.draw(elapsed, _HOTEL_WATTS + hull.watts)
            self._battery_at = time
        firing = {name for name, sampler in self._samplers.items() if self._fires(sampler)}
        self.bottles += [Bottle(name, time, hull.east, hull.north) for name in firing - self._firing]
        self._firing = firing

    def _fires(self, sampler: SamplerSettings) -> bool:
        if sampler.servo is None:
            return sampler.pin is not None and self._header.level(sampler.pin) == (not sampler.active_low)
        pulse_us = self._pwm.pulse_us(self._settings.pwm.servos[sampler.servo].channel)
        return pulse_us is not None and abs(pulse_us - sampler.pulse_us) < 50


def payload_for(voyage: Voyage, model: HullSpec, sounder: SounderSpec, seconds: float, seed: int) -> VirtualPayload:
    """On a lake that suits the voyage, with a battery that lasts its `seconds` even at full throttle."""
    assert voyage.origin is not None, "a planned voyage has an origin"
    frame = LocalFrame(*voyage.origin)
    places = [frame.to_local(mark.lat, mark.lon) for mark in voyage.marks] or [(0.0, 0.0)]
    most_watts = _HOTEL_WATTS + 2 * model.thruster.watts(model.thruster.ahead)
    watt_hours = most_watts * max(2 * seconds / 3600, 1.0)
    return VirtualPayload(LakeBed(voyage.fence, frame, seed), WaterQuality(places, seed), sounder, watt_hours, seed)
