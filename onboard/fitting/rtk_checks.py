"""Checks RTK corrections. Nothing is written to the receiver."""

import os
import pwd
import stat
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from drivers import DeviceError, Fix, Hardware, NoFix, open_sensors
from drivers.errors import serial_failure
from drivers.readings import RTK_FIXED
from drivers.rtk.ntrip import NtripClient
from drivers.rtk.ntrip_request import read_password
from drivers.rtk.rtcm import message_type
from onboard.config.rtk import RtkSettings
from onboard.config.settings import Settings
from onboard.fitting.finding import Finding
from onboard.ipc.format_status import correction_words
from onboard.ipc.protocol import Status

_FIX_SECONDS = 2.5
_SLOWEST_BAUD = 38400  # MSM7 of four constellations is about 1,000 bytes a second, all that 9600 baud carries


def check_rtk(settings: Settings, hardware: Hardware, status: Status | None) -> Iterator[Finding]:
    """A running daemon is asked instead of the caster, since most accounts allow one connection at a time."""
    rtk = settings.rtk
    yield from _check_password_file(rtk)
    if status is not None:
        yield from _ask_daemon(status)
    else:
        yield from _try_receiver_port(settings, hardware)
        if rtk.host is not None and _has_password(rtk):
            yield _try_caster(rtk, _position(settings, hardware))
    if rtk.host is None:
        return
    own_port = rtk.receiver_port is not None
    key, baud = ("rtk.receiver_baud", rtk.receiver_baud) if own_port else ("gps.baud", settings.gps.baud)
    if baud < _SLOWEST_BAUD and (own_port or settings.gps.driver == "nmea"):
        remedy = f"Unless the receiver is on USB, raise its speed and {key} to 115200."
        yield Finding("corrections", "warning", f"{baud} baud may be too slow for them. {remedy}")
    if settings.gps.height_m is None:
        remedy = "Set gps.height_m to the antenna's height above the water."
        yield Finding("antenna", "warning", f"Heights from RTK cannot be carried down to the bed. {remedy}")


def _check_password_file(rtk: RtkSettings) -> Iterator[Finding]:
    if rtk.password_file is None:
        return
    path = Path(rtk.password_file)
    if os.path.exists(path) and not os.access(path, os.R_OK):  # noqa: PTH110 (Path.exists can raise)
        yield Finding("password", "warning", "You may not read the password_file. To check it, run this with sudo.")
        return
    try:
        read_password(rtk)
    except DeviceError as error:
        yield Finding("password", "problem", str(error))
        return
    details, remedy = path.stat(), "Give it mode 640 and the group wherry."
    if details.st_mode & (stat.S_IROTH | stat.S_IWOTH):
        yield Finding("password", "warning", f"{path} is open to every user. {remedy}")
    elif not _service_may_read(details):
        yield Finding("password", "problem", f"The service may not read {path}. {remedy}")


def _service_may_read(details: os.stat_result) -> bool:
    """True where the service is not installed."""
    try:
        service = pwd.getpwnam("wherry")
    except KeyError:
        return True
    in_group = details.st_gid in os.getgrouplist(service.pw_name, service.pw_gid)
    return details.st_uid == service.pw_uid or (in_group and bool(details.st_mode & stat.S_IRGRP))


def _has_password(rtk: RtkSettings) -> bool:
    with suppress(DeviceError):
        read_password(rtk)
        return True
    return False


def _ask_daemon(status: Status) -> Iterator[Finding]:
    corrections, fix_type = status.corrections, status.sensors.fix_type
    if corrections is None or corrections.lost:  # a fault is reported with the others
        return
    healthy = corrections.frames > 0 and corrections.problem is None and not corrections.too_slow
    yield Finding("corrections", "ok" if healthy else "warning", correction_words(corrections))
    if healthy and fix_type not in (None, RTK_FIXED):
        remedy = "If it stays so, check the sky, the distance to the base, and that the receiver's port takes RTCM 3."
        yield Finding("rtk", "warning", f"The solution is {fix_type}, not fixed. {remedy}")


def _try_receiver_port(settings: Settings, hardware: Hardware) -> Iterator[Finding]:
    if (path := settings.rtk.receiver_port) is not None:
        try:
            hardware.serial(path, settings.rtk.receiver_baud).close()
        except OSError as error:
            yield Finding("corrections", "problem", str(serial_failure(path, "rtk.receiver_port", error)))


def _try_caster(rtk: RtkSettings, fix: Fix | None) -> Finding:
    try:
        frames = NtripClient(rtk, lambda: fix).first_frames()
    except DeviceError as error:
        return Finding("caster", "problem", str(error))
    types = ", ".join(map(str, sorted(set(map(message_type, frames)))))
    return Finding("caster", "ok", f"{rtk.address} sends RTCM 3 on {rtk.mount_name}, beginning with {types}.")


def _position(settings: Settings, hardware: Hardware) -> Fix | None:
    """A network's mount sends nothing without one. A failure of the GPS has a check of its own."""
    gps = next(sensor for sensor in open_sensors(settings, hardware) if sensor.name == "gps")
    deadline = hardware.clock() + _FIX_SECONDS
    with closing(gps), suppress(DeviceError):
        while hardware.clock() < deadline:
            for reading in gps.poll(hardware.clock()):
                if isinstance(reading, Fix | NoFix):
                    return reading if isinstance(reading, Fix) else None
            hardware.sleep(0.005)
    return None
