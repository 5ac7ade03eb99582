"""The settings of a bench boat that does a whole job."""

from itertools import count

from msgspec.structs import replace

from drivers.instruments.settings import LinesSettings
from drivers.outputs.settings import PwmSettings, ServoSettings
from drivers.samplers import SamplerSettings
from drivers.settings import BatterySettings, DeviceSettings, GpsSettings, SounderSettings
from onboard.bench.payload.models import SounderSpec
from onboard.bench.payload.water_quality import QUANTITIES
from onboard.config.settings import Settings
from planner import Mission

SONDE = "sonde"
SOUNDER_PORT, SONDE_PORT = "/dev/sounder", "/dev/sonde"
SHUNT_OHMS = 0.001
CELL_LOW_VOLTS = 3.5

_PINS, _CHANNELS = 28, 16
_SAMPLER_SECONDS = 3.0


def with_payload(settings: Settings, sounder: SounderSpec, samplers_of: DeviceSettings) -> Settings:
    """Adds the bench's sounder, sonde and battery monitor, and another boat's samplers."""
    servos = samplers_of.pwm.servos
    free = (channel for channel in count() if all(servo.channel != channel for servo in servos.values()))
    motors = {name: replace(output, channel=next(free)) for name, output in settings.pwm.outputs.items()}
    return replace(
        settings,
        gps=GpsSettings(height_m=0.4),
        sounder=SounderSettings(port=SOUNDER_PORT, latency_seconds=sounder.latency),
        instruments={SONDE: LinesSettings(port=SONDE_PORT, columns=QUANTITIES)},
        battery=BatterySettings(driver="ina226", shunt_ohms=SHUNT_OHMS),
        limits=replace(settings.limits, battery_low_volts=settings.limits.battery_low_volts or 4 * CELL_LOW_VOLTS),
        pins=replace(samplers_of.pins, kill_switch=None, status_led=None, heartbeat=None),
        samplers=samplers_of.samplers,
        pwm=replace(settings.pwm, servos=servos, **motors),
    )


def samplers_for(mission: Mission) -> DeviceSettings:
    """A boat that has each sampler that the mission names, or else one pump."""
    asked = [sampling for point in mission.waypoints for sampling in point.samples or ()]
    on_pins: dict[str, int | None] = {each.sampler.casefold(): None for each in asked if each.sampler}
    on_pins |= {f"relay {each.relay}": each.relay for each in asked if each.relay is not None}
    numbers = {each.servo for each in asked if each.servo is not None and 0 < each.servo <= _CHANNELS}
    unnamed = sum(not each.sampler and each.relay is None and each.servo is None for each in asked)
    if unnamed:
        on_pins |= {f"spare {n + 1}": None for n in range(unnamed)} if on_pins or numbers else {"pump": None}
    samplers = {
        name: SamplerSettings(pin=pin, seconds=_SAMPLER_SECONDS, number=number)
        for pin, (name, number) in zip(range(_PINS), on_pins.items(), strict=False)
    }
    samplers |= {f"servo {n}": SamplerSettings(servo=str(n), seconds=_SAMPLER_SECONDS) for n in sorted(numbers)}
    servos = {str(n): ServoSettings(channel=n - 1) for n in numbers}
    return DeviceSettings(pwm=PwmSettings(servos=servos), samplers=samplers)


def with_capacity(settings: Settings, watt_hours: float, reserve: float | None = None) -> Settings:
    """The boat then counts its energy, and its voltage limits only back that up."""
    battery = replace(settings.battery, capacity_wh=watt_hours, chemistry="li-ion", cells=4)
    battery = battery if reserve is None else replace(battery, reserve_percent=min(100 * reserve, 80.0))
    limits = replace(settings.limits, battery_low_volts=4 * 3.0, battery_critical_volts=None)
    return replace(settings, battery=battery, limits=limits)
