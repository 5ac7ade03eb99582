"""Connects the bench to a daemon that runs with a boat's own configuration."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from drivers import LinuxHardware
from drivers.buses.hardware import Bus, Port, find_pwm_chip
from drivers.errors import serial_failure
from drivers.outputs.settings import PwmSettings
from drivers.stubs.pca9685 import StubPca9685
from drivers.stubs.pwm import FolderPwmChip
from onboard.bench.live import PseudoTerminal
from onboard.bench.sim.hulls import HULLS
from onboard.config.settings import Settings
from onboard.errors import Refusal

_LEAST_BAUD = 19200  # the bench sends up to 1,400 bytes a second
_MODE1, _CHANNELS, _PRESCALE = 0x00, 0x06, 0xFE


def check_attachable(settings: Settings) -> None:
    """Refuses settings that the bench cannot work with. A real motion sensor would contradict the simulated hull."""
    gps, compass = settings.gps, settings.compass
    wanted = {
        'gps.driver = "nmea"': gps.driver == "nmea",
        f"gps.baud = {_LEAST_BAUD} or more": gps.baud >= _LEAST_BAUD,
        'compass.driver = "nmea"': compass.driver in ("nmea", "none"),
        "no compass.port": compass.port in (None, gps.port),
        "no compass.yaw_deg": compass.yaw_deg == 0,
        'imu.driver = "none"': settings.imu.driver == "none",
        'pwm.driver = "sysfs" or "pca9685"': settings.pwm.driver != "gpio",
    }
    if missing := [setting for setting, satisfied in wanted.items() if not satisfied]:
        raise Refusal(f"The bench needs {', '.join(missing)}. Run the daemon with a copy of its file that says so.")


def wrong_drive(settings: Settings, hull: str) -> str | None:
    """Why this hull cannot simulate the boat, or None if it has the same kind of drive."""
    drive = settings.boat.drive
    if HULLS[hull].drive == drive:
        return None
    choices = " or ".join(name for name, model in HULLS.items() if model.drive == drive)
    return f"The {hull} hull has no {drive} drive, as this boat has. Use --hull {choices}."


def open_line(settings: Settings, serial: str | None) -> Port | PseudoTerminal:
    """An adapter that is wired to the daemon's GPS port, or else a pseudo-terminal in that port's place."""
    if serial is None:
        return PseudoTerminal(Path(settings.gps.port), group=Path(settings.socket).stat().st_gid)
    try:
        return LinuxHardware().serial(serial, settings.gps.baud)
    except OSError as error:
        raise serial_failure(serial, "--serial", error) from None


def pulse_reader(pwm: PwmSettings, cleanup: ExitStack) -> Callable[[int], float | None]:
    """Returns a function that reads a channel's pulse width. It never writes to the PWM device."""
    if pwm.driver == "pca9685":
        return partial(pca9685_pulse_us, cleanup.enter_context(closing(LinuxHardware().i2c(pwm.bus))), pwm)
    chip = find_pwm_chip() if pwm.chip is None else Path(pwm.chip).resolve(strict=True)
    return FolderPwmChip(chip, channels=0).pulse_us


def pca9685_pulse_us(bus: Bus, pwm: PwmSettings, channel: int) -> float | None:
    """Copies the real chip's registers into a stub, which decodes them to a pulse width."""
    stub = StubPca9685(pwm.oscillator_hz)
    for register, count in (_MODE1, 1), (_PRESCALE, 1), (_CHANNELS + 4 * channel, 4):
        stub.registers[register : register + count] = bus.read(pwm.address, register, count)
    return stub.pulse_us(channel)
