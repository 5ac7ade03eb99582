"""Checks the Pi itself: its boot files, its power, the service and permissions."""

import grp
import os
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from onboard.config.file import DEFAULT_CONFIG, DEFAULT_SOCKET
from onboard.config.settings import Settings
from onboard.fitting.finding import Finding, Verdict
from onboard.fitting.install import COMMAND, DEVICE_GROUPS, ENABLED, STATE, UNIT, USER, accounts_in
from onboard.fitting.pi import Pi, i2c_buses, read_text

_LEAST_FREE_BYTES = 200e6
_MADE_BY_SYSTEMD = (Path(STATE), Path(DEFAULT_SOCKET).parent)
_PROTECTED = ("home", "root", "run/user", "usr", "boot", "etc")  # by the unit's ProtectHome and ProtectSystem


def check_pi(settings: Settings, root: Path) -> Iterator[Finding]:
    pi = Pi.find(root)
    if pi is None:
        yield Finding("pi", "warning", "This is no Raspberry Pi, so its boot files are not checked.")
        return
    yield Finding("pi", "ok", pi.model)
    missing_edits = [Finding("boot", "problem", f"{edit}, and reboot.") for edit in pi.edits(settings) if not edit.done]
    yield from missing_edits or [Finding("boot", "ok", "config.txt and cmdline.txt suit the devices.")]

    if pi.is_five and settings.gps.driver == "nmea" and settings.gps.port == "/dev/serial0":
        yield Finding("gps", "warning", f'serial0 can be a Pi 5\'s debug connector. Set gps.port = "{pi.uart}".')
    if 1 in i2c_buses(settings) and not missing_edits and not (root / "dev/i2c-1").exists():
        yield Finding("i2c", "problem", "There is no /dev/i2c-1. Run `sudo wherry install`, and reboot.")
    if settings.pwm.driver == "sysfs" and not pi.is_five and not settings.pwm.chip:
        for name in (name for name, output in settings.pwm.outputs.items() if output.channel > 1):
            yield Finding("outputs", "problem", f"Set pwm.{name}.channel to 0 or 1: this Pi has no others.")
    if settings.pwm.driver == "sysfs" and not settings.pwm.chip:
        verdict: Verdict = "warning" if pi.is_five else "problem"  # a Pi 5 has four, for an overlay of one's own
        for name in settings.pwm.servos:
            remedy = 'Put the outputs on a PCA9685, and set pwm.driver = "pca9685".'
            yield Finding("servos", verdict, f"The motors take both of the Pi's PWM pins, so {name} has none. {remedy}")
    taken = pi.pins_taken(settings)
    for name, pin in settings.header_pins.items():
        if pin in taken:
            yield Finding("pins", "problem", f"GPIO{pin} belongs to {taken[pin]}. Give {name} another.")
    for monitor in root.glob("sys/class/hwmon/hwmon*"):
        if read_text(monitor / "name").strip() == "rpi_volt" and read_text(monitor / "in0_lcrit_alarm").strip() == "1":
            yield Finding("power", "problem", "The Pi's voltage is too low. Give it a 5 V supply of its own, of 3 A.")


def check_service(root: Path) -> Iterator[Finding]:
    unit, enabled, command = (root / path.lstrip("/") for path in (UNIT, ENABLED, COMMAND))
    if not unit.exists():
        yield Finding("service", "warning", "It is not installed. Run `sudo wherry install`.")
    elif not enabled.is_symlink():
        yield Finding("service", "warning", "It does not start at boot. Run `sudo systemctl enable wherry`.")
    elif not command.exists():
        yield Finding("service", "problem", f"{COMMAND} leads nowhere. Run `wherry install` again, as root.")
    else:
        yield Finding("service", "ok", "It is installed, and starts at boot.")


def check_service_folders(settings: Settings, config: Path, root: Path) -> Iterator[Finding]:
    """The service may read and write in fewer places than whoever runs this, unless the unit has been edited."""
    unit = root / UNIT.lstrip("/")
    if config.absolute() != root / DEFAULT_CONFIG.relative_to("/") or not unit.exists() or Path(f"{unit}.d").exists():
        return
    account = accounts_in(root / "etc/passwd").get(USER)
    for key, folder in ("state_dir", Path(settings.state_dir)), ("socket", Path(settings.socket).parent):
        if any(map(folder.is_relative_to, _MADE_BY_SYSTEMD)):
            continue
        if any(Path(os.path.realpath(folder)).is_relative_to(root / top) for top in _PROTECTED):
            yield Finding("service", "problem", f"{folder} is read-only to it. Remove {key}, or choose another.")
        elif account and not _has_access(os.W_OK, folder, account):
            remedy = f"Run `sudo install -d -o {USER} -g {USER} -m 2775 {shlex.quote(str(folder))}`."
            yield Finding("service", "problem", f"Its user may not write to {folder}. {remedy}")
    key_file = settings.mavlink.key_file if settings.mavlink.endpoints else None
    if key_file and account and os.path.lexists(key_file) and not _has_access(os.R_OK, Path(key_file), account):
        remedy = f"Keep it in {DEFAULT_CONFIG.parent}, with mode 640 and the group {USER}."
        yield Finding("service", "problem", f"Its user may not read {key_file}. {remedy}")


def check_groups() -> Iterator[Finding]:
    groups = {group.gr_name: group for group in grp.getgrall()}
    if USER not in groups or os.geteuid() == 0:
        return
    held = {os.getegid(), *os.getgroups()}
    missing = [name for name in (USER, *DEVICE_GROUPS) if name in groups and groups[name].gr_gid not in held]
    if missing:
        remedy = f"Run `sudo usermod -aG {','.join(missing)} $USER`, and log in again."
        yield Finding("groups", "problem", f"This login is not in {', '.join(missing)}. {remedy}")
    else:
        yield Finding("groups", "ok", "This login may use the socket, the logs and the devices.")


def check_storage(folder: Path) -> Iterator[Finding]:
    nearest = _nearest_existing(folder)
    if not os.access(nearest, os.W_OK) or not nearest.is_dir():
        remedy = "Run `sudo wherry install` and log in again, or choose another state_dir."
        yield Finding("storage", "problem", f"You may not write to {folder}. {remedy}")
    elif (free := shutil.disk_usage(nearest).free) < _LEAST_FREE_BYTES:
        yield Finding("storage", "warning", f"Only {free / 1e6:.0f} MB is free for the logs. Make room in {folder}.")
    else:
        yield Finding("storage", "ok", f"{free / 1e9:.1f} GB is free in {folder}.")


def _nearest_existing(folder: Path) -> Path:
    """The folder, or the one in which it would be made."""
    return next(each for each in (folder, *folder.parents) if os.path.lexists(each))


def _has_access(access: int, path: Path, account: list[str]) -> bool:
    """As `os.access`, for the user of a row of /etc/passwd."""
    found = _nearest_existing(Path(os.path.realpath(path))).lstat()
    shift = 6 if found.st_uid == int(account[2]) else 3 if found.st_gid == int(account[3]) else 0
    return bool(found.st_mode >> shift & access)
