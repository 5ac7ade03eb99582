"""Writes stop pulses after the service has ended: the unit's ExecStopPost.

A bad configuration may be why the service ended, so this uses the outputs that the daemon saved when it started. It
must be quick on a small Pi, so it does not import `onboard.state.store`, which imports the planner.
"""

import os
import re
import sys
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from drivers import DeviceError, DeviceSettings, LinuxHardware
from drivers.outputs.motors import stop_motors
from drivers.outputs.settings import PwmSettings
from drivers.pins import open_pins
from onboard.config.file import beside, config_path, read_table, top_level_keys
from onboard.errors import Refusal
from onboard.state.file import StateFile

_RETRY_SECONDS = 1.0


def stop_outputs(config: Path) -> list[str]:
    """Returns what could not be stopped."""
    configured = _section(config, "pwm").pwm
    saved = _saved_outputs(config)
    # The file may have been edited since the start, and the saved stop pulse is the one that was in use.
    groups = [configured] if saved is None else [saved, _without(configured, saved)]
    groups = [group for group in groups if group.outputs]
    failures = [failure for group in groups if (failure := _stop(group))]
    if not groups:
        failures.append(f"No daemon has saved its outputs, and {config} has no sound [pwm] tables.")
    for table in "pins", "samplers":
        with suppress(DeviceError):  # reset the pins too, or a sampler's relay would stay on
            open_pins(_section(config, table), LinuxHardware()).close()
    return failures


def _stop(outputs: PwmSettings) -> str | None:
    deadline = time.monotonic() + _RETRY_SECONDS
    while True:
        try:
            stop_motors(outputs, LinuxHardware())
        except DeviceError as error:
            if time.monotonic() >= deadline:
                return str(error)
            time.sleep(0.05)
        else:
            return None


def _saved_outputs(config: Path) -> PwmSettings | None:
    named = top_level_keys(config).get("state_dir") if os.access(config, os.R_OK) and config.is_file() else None
    for folder in named, os.environ.get("STATE_DIRECTORY"):
        if isinstance(folder, str):
            with suppress(OSError, ValueError, Refusal):
                if saved := StateFile(beside(config, folder) / "outputs.json", PwmSettings).load():
                    return saved
    return None


def _section(config: Path, name: str) -> DeviceSettings:
    """The tables under one name, or defaults if any is invalid. A bad line is not skipped: it might be `stop_us`."""
    with suppress(OSError, ValueError, KeyError, RecursionError, msgspec.ValidationError):
        try:
            table, _ = read_table(config)
        except Refusal:
            parts = re.split(r"(?m)^(?=[ \t]*\[)", config.read_text(encoding="utf-8-sig", errors="replace"))
            table = tomllib.loads("".join(part for part in parts if re.match(rf"\s*\[\s*{name}\b", part)))
        return msgspec.convert({name: table[name]}, DeviceSettings)
    return DeviceSettings()


def _without(outputs: PwmSettings, others: PwmSettings) -> PwmSettings:
    """Leaves out the channels that `others` has too."""
    if outputs.driver != others.driver:
        return outputs
    taken = {output.channel for output in others.channels.values()}
    servos = {name: servo for name, servo in outputs.servos.items() if servo.channel not in taken}
    motors = {name: None for name, output in outputs.outputs.items() if output.channel in taken}
    return replace(outputs, servos=servos, **motors)


if __name__ == "__main__":
    if problems := stop_outputs(config_path(None)):
        sys.exit(" ".join(["Stop pulses could not be written.", *problems, "If a motor runs, cut its power."]))
