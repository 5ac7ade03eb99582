"""Checks a boat: its configuration, its Pi and its devices."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from control.faults.table import FAULTS
from drivers import Hardware
from onboard.config.file import config_path
from onboard.config.settings import Settings, load_settings
from onboard.errors import Refusal
from onboard.fitting.device_checks import check_outputs, check_sensors
from onboard.fitting.devices import daemon_status, exclusive_access
from onboard.fitting.finding import Finding
from onboard.fitting.instrument_checks import check_instruments, report_instruments
from onboard.fitting.mavlink_checks import check_mavlink
from onboard.fitting.rtk_checks import check_rtk
from onboard.fitting.system_checks import check_groups, check_pi, check_service, check_service_folders, check_storage
from onboard.ipc.format_status import status_rows
from onboard.ipc.protocol import Status
from onboard.state.store import StateStore


def run_checks(config: Path | None, hardware: Hardware, root: Path = Path("/")) -> Iterator[Finding]:
    try:
        settings = load_settings(config)
    except Refusal as refusal:
        yield Finding("configuration", "problem", str(refusal))
        settings = None
    else:
        yield Finding("configuration", "ok", str(config_path(config)))
    yield from check_service(root)
    yield from check_groups()
    if settings is None:
        return
    yield from check_service_folders(settings, config_path(config), root)
    yield from check_pi(settings, root)
    yield from check_storage(Path(settings.state_dir))
    yield from check_mavlink(settings.mavlink)
    yield from _check_one_way(settings)
    yield from _list_samplers(settings)
    if settings.pins.kill_switch is None:
        yield Finding("kill-switch", "warning", "None is configured. Fit one, and set pins.kill_switch.")
    try:
        status = daemon_status(config)
        yield from _try_devices(settings, config, hardware) if status is None else _ask_daemon(settings, status)
        yield from check_rtk(settings, hardware, status)
    except Refusal as refusal:
        yield Finding("devices", "problem", f"They could not be tried. {refusal}")


def _check_one_way(settings: Settings) -> Iterator[Finding]:
    """Warns of an ESC whose stop pulse is at mid-travel, if other settings suggest that the ESCs are one-way."""
    motors = {name: output for name, output in settings.pwm.outputs.items() if name != "rudder"}
    if not settings.boat.reverse or any(motor.one_way for motor in motors.values()):
        for name, motor in motors.items():
            if not motor.one_way:
                risk = f"If the {name} ESC is one-way, it runs on its stop pulse of {motor.stop_us:g} µs."
                yield Finding("outputs", "warning", f"{risk} Then set pwm.{name}.stop_us = {motor.min_us:g}.")


def _list_samplers(settings: Settings) -> Iterator[Finding]:
    for name, each in settings.all_samplers.items():
        level = "low" if each.active_low else "high"
        action = f"servo {each.servo} to {each.pulse_us:g} µs" if each.servo else f"GPIO{each.pin} {level}"
        trial = f"`wherry motor-test {shlex.quote(name)}` fires it."
        yield Finding(f"samplers.{name}", "ok", f"It sets {action} for {each.seconds:g} s. {trial}")


def _try_devices(settings: Settings, config: Path | None, hardware: Hardware) -> Iterator[Finding]:
    with exclusive_access(settings, config) as store:
        yield Finding("daemon", "warning", "It is not running. Start it with `sudo systemctl start wherry`.")
        try:
            calibration = store.calibration.load()
        except Refusal as refusal:
            yield Finding("calibration", "problem", f"{refusal} Run `wherry calibrate`.")
            calibration = None
        yield from check_outputs(settings, hardware)
        yield from check_sensors(settings, hardware, calibration)
        yield from check_instruments(settings, hardware)


def _ask_daemon(settings: Settings, status: Status) -> Iterator[Finding]:
    rows = dict(status_rows(status))
    yield Finding("daemon", "ok", f"It is running ({rows['Mode']}) and has the devices, so what follows is its report.")
    yield Finding("sensors", "ok" if status.sensors.gps else "warning", rows["Sensors"])
    if "Pulses" in rows:
        yield Finding("pulses", "ok", rows["Pulses"])
    yield from report_instruments(settings, status)
    for name, message in status.fault_messages.items():
        harmless = name in FAULTS and FAULTS[name].action == "warn" and not FAULTS[name].blocks
        yield Finding(name, "warning" if harmless else "problem", message)
    if not status.sensors.gps:
        hint = "If it stays so under a clear sky, stop the service and run this again: it then looks for the baud."
        yield Finding("gps", "warning", f"There is no fix. {hint}")
    chip = settings.compass.driver not in ("none", "nmea", "bno055")
    if chip and not StateStore(Path(settings.state_dir)).calibration.path.exists():
        yield Finding("calibration", "warning", "The compass has none. Unless it is a BNO055, run `wherry calibrate`.")
