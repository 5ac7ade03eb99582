"""Tries each device through its real driver. No pulse is sent, so no motor can move."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from drivers import (
    Battery,
    Calibration,
    Depth,
    DeviceError,
    DeviceSettings,
    Fix,
    Hardware,
    Heading,
    KillSwitch,
    NoFix,
    Reading,
    Sample,
    Sensor,
    TurnRate,
    open_sensors,
)
from drivers.buses.gpio import open_header
from drivers.buses.hardware import find_pwm_chip
from drivers.compasses.compass import Compass
from drivers.errors import i2c_failure
from drivers.nmea.decoder import NmeaDecoder
from drivers.outputs.motors import open_motors
from drivers.outputs.settings import PwmSettings
from drivers.outputs.sysfs import SysfsPwm
from drivers.readings import DEPTH, SOUNDER
from onboard.fitting.finding import Finding, Verdict
from onboard.fitting.instrument_checks import describe_sounder
from onboard.fitting.pi import read_text

_LISTEN_SECONDS = 6.5  # a serial port is reported silent after 5
_EPOCH_SECONDS = 1.5
_BAUDS = (9600, 38400, 115200, 4800, 57600, 19200, 230400, 460800)
# The reading that shows that a sensor works.
_READINGS: dict[str, type] = {
    "gps": Fix,
    "compass": Heading,
    "imu": TurnRate,
    "sounder": Depth,
    "battery": Battery,
    "kill-switch": KillSwitch,
}


def check_sensors(settings: DeviceSettings, hardware: Hardware, calibration: Calibration | None) -> Iterator[Finding]:
    """All but the instruments."""
    sensors = [each for each in open_sensors(settings, hardware, calibration=calibration) if each.name in _READINGS]
    heading_from_gps = settings.compass.driver == "nmea" and all(sensor.name != "compass" for sensor in sensors)
    carriers = _depth_carriers(settings, [sensor.name for sensor in sensors])
    for sensor in sensors:
        names = ["gps", "compass"] if sensor.name == "gps" and heading_from_gps else [sensor.name]
        expected = {name: _READINGS[name] for name in names if name != SOUNDER}
        try:
            with closing(sensor):
                latest = _listen(sensor, hardware, {*expected.values(), *([Depth] if sensor.name in carriers else [])})
        except DeviceError as error:
            verdict: Verdict = "warning" if sensor.name == SOUNDER and not settings.sounder.required else "problem"
            yield Finding(sensor.name, verdict, _other_baud(sensor.name, settings, hardware) or str(error))
            continue
        for name, kind in expected.items():
            yield _describe_reading(name, latest.get(kind) or (latest.get(NoFix) if name == "gps" else None), sensor)
        depth = latest.get(Depth)
        if sensor.name in carriers and (depth or sensor.name == carriers[-1]):
            yield describe_sounder(settings.sounder, depth if isinstance(depth, Depth | Sample) else None)
            carriers = []
        if isinstance(sensor.device, Compass) and sensor.device.sample is not None and calibration is None:
            yield Finding("calibration", "warning", "The compass has none. Run `wherry calibrate`.")


def _depth_carriers(settings: DeviceSettings, sensors: list[str]) -> list[str]:
    """The sensors on whose ports the sounder may be."""
    if SOUNDER in sensors:
        return [SOUNDER]
    shared = ["gps", "compass"] if settings.compass.port else ["gps"]
    return [name for name in sensors if name in shared] if settings.sounder.is_fitted else []


def check_outputs(settings: DeviceSettings, hardware: Hardware) -> Iterator[Finding]:
    pwm = settings.pwm
    probes: dict[str, Callable[[PwmSettings, Hardware], object]] = {
        "sysfs": _probe_sysfs,
        "pca9685": _probe_pca9685,
        "gpio": lambda _, hardware: open_header(hardware),
    }
    try:
        probes[pwm.driver](pwm, hardware)
    except DeviceError as error:
        yield Finding("outputs", "problem", str(error))
    else:
        stops = ", ".join(f"{name} stops at {output.stop_us:g} µs" for name, output in pwm.outputs.items())
        warning = open_motors(pwm, hardware, take_over=False).warning
        yield Finding("outputs", "warning" if warning else "ok", warning or f"{pwm.driver}: {stops}.")
    if settings.header_pins.keys() - {"pins.kill_switch"}:
        try:
            open_header(hardware)
        except DeviceError as error:
            yield Finding("pins", "problem", str(error))


def _listen(sensor: Sensor, hardware: Hardware, wanted: set[type]) -> dict[type, Reading]:
    """The latest reading of each kind, as soon as there is one of each that is wanted."""
    latest: dict[type, Reading] = {}
    deadline = hardware.clock() + _LISTEN_SECONDS
    while wanted - {Fix if kind is NoFix else kind for kind in latest} and hardware.clock() < deadline:
        latest |= {_kind(reading): reading for reading in sensor.poll(hardware.clock())}
        hardware.sleep(min(sensor.period, 0.05) or 0.005)
    return latest


def _kind(reading: Reading) -> type:
    return Depth if isinstance(reading, Sample) and DEPTH in reading.flags else type(reading)


def _describe_reading(name: str, reading: Reading | None, sensor: Sensor) -> Finding:
    match reading:
        case Fix(lat=lat, lon=lon, satellites=satellites):
            return Finding(
                name, "ok", f"A fix at {lat:.6f}, {lon:.6f}{f', {satellites} satellites' * bool(satellites)}."
            )
        case NoFix():
            return Finding(name, "warning", "The receiver talks, but has no fix. Give the antenna a clear sky.")
        case Heading(angle=angle):
            chip = sensor.device.chip if isinstance(sensor.device, Compass) else None
            source = "NMEA" if chip is None else f"{chip.name} at {chip.address:#04x}"
            return Finding(name, "ok", f"{source}: the bow points to {math.degrees(angle):.0f}°.")
        case TurnRate(rate=rate):
            return Finding(name, "ok", f"Turning at {math.degrees(rate):+.1f}°/s.")
        case Battery(volts=volts):
            return Finding(name, "ok", f"{volts:.1f} V.")
        case KillSwitch(tripped=True):
            return Finding(name, "problem", "It is open. Close it, or mend the wire from its pin to ground.")
        case KillSwitch():
            return Finding(name, "ok", "It is closed.")
    remedy = "It must send HDT, THS, HDG or HDM. Check" if name == "compass" and not sensor.period else "Check"
    return Finding(name, "problem", f"It gives no readings. {remedy} its wiring and [{name}].")


def _other_baud(name: str, settings: DeviceSettings, hardware: Hardware) -> str | None:
    """Tries the usual speeds on a port that sends bytes, but no sentences."""
    section = {"gps": settings.gps, "compass": settings.compass, "sounder": settings.sounder}.get(name)
    path, configured = getattr(section, "port", None), getattr(section, "baud", 0)
    if path is None or getattr(section, "driver", None) != "nmea":
        return None
    with suppress(OSError):
        for baud in (baud for baud in _BAUDS if baud != configured):
            with closing(hardware.serial(path, baud)) as port:
                decoder, heard, deadline = NmeaDecoder(), 0, hardware.clock() + _EPOCH_SECONDS
                while not decoder.sentences and hardware.clock() < deadline:
                    heard += len(data := port.read())
                    decoder.feed(data)
                    hardware.sleep(0.005)
            if decoder.sentences:
                return f"{path} talks at {baud} baud, not {configured}. Set {name}.baud = {baud}."
            if not heard:
                break
    return None


def _probe_sysfs(pwm: PwmSettings, hardware: Hardware) -> None:
    try:
        chip = find_pwm_chip() if pwm.chip is None else Path(pwm.chip).resolve(strict=True)
        for name, output in pwm.channels.items():
            file = chip / f"pwm{output.channel}/duty_cycle"
            if not file.exists():
                channels = (chip / "npwm").read_text(errors="replace").strip()
                if channels.isdecimal() and output.channel >= int(channels):
                    raise DeviceError(f"{chip} has {channels} channels, counted from 0. Correct pwm.{name}.channel.")
                file = chip / "export"
            os.close(os.open(file, os.O_WRONLY))
            if (pulse_us := _pulse_us(chip / f"pwm{output.channel}")) and abs(pulse_us - output.stop_us) >= 1:
                raise DeviceError(
                    f"The {name} output is still being sent {pulse_us:g} µs, and stops at {output.stop_us:g}. "
                    "Cut the motors' power until `sudo systemctl start wherry` or `wherry motor-test` has run."
                )
    except OSError as error:
        raise SysfsPwm(pwm, hardware).explain(error) from None


def _pulse_us(channel: Path) -> float:
    """The pulse width that the kernel is still sending, as the channel's last user set it. 0 is no pulse."""
    duty, enable = (read_text(channel / name).strip() for name in ("duty_cycle", "enable"))
    return int(duty) / 1000 if enable == "1" and duty.isdecimal() else 0.0


def _probe_pca9685(pwm: PwmSettings, hardware: Hardware) -> None:
    try:
        with closing(hardware.i2c(pwm.bus)) as bus:
            bus.read(pwm.address, 0, 1)
    except OSError as error:
        raise i2c_failure(f"PCA9685 at {pwm.address:#04x}", pwm.bus, error) from None
