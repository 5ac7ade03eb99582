"""An unchanged daemon that the bench starts for itself, with all its files and devices in one folder."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from control.config import AutopilotConfig
from onboard.config.settings import OUTPUTS_OF_DRIVE
from onboard.errors import Refusal
from onboard.fitting.devices import daemon_status

_HEADING = "# Written afresh by each `wherry bench`."
_WHERRY = ("-P", "-c", "from onboard.cli import main; main()")
_START_SECONDS = 60.0
_END_SECONDS = 20.0


def write_configuration(
    folder: Path,
    drive: str,
    policy: AutopilotConfig,
    mavlink: str | None = None,
    more: Mapping[str, dict[str, Any]] | None = None,
) -> Path:
    """The daemon's port is `folder/gps`, and its PWM chip `folder/pwmchip0`. `more` are further tables."""
    defaults = msgspec.to_builtins(AutopilotConfig())
    tables: dict[str, dict[str, Any]] = {
        name: {key: value for key, value in table.items() if value != defaults[name].get(key)}
        for name, table in msgspec.to_builtins(policy).items()
    }
    tables["boat"]["drive"] = drive
    tables |= {
        "gps": {"port": str(folder.absolute() / "gps"), "baud": 115200},
        "compass": {"driver": "nmea"},
        "pwm": {"driver": "sysfs", "chip": str(folder.absolute() / "pwmchip0")},
        **{f"pwm.{name}": {"channel": channel} for channel, name in enumerate(OUTPUTS_OF_DRIVE[drive])},
        "mavlink": {"endpoints": [mavlink]} if mavlink else {},
        **(more or {}),
    }
    lines = [_HEADING, 'state_dir = "state"', 'socket = "control.sock"']
    for name, table in tables.items():
        if table:
            lines += ["", f"[{name}]", *(f"{key} = {json.dumps(table[key], ensure_ascii=False)}" for key in table)]
    path = folder / "boat.toml"
    if path.exists() and not path.read_bytes().startswith(_HEADING.encode()):
        raise Refusal(f"{path} is not the bench's, and is left alone. Name another folder with --out.")
    if status := daemon_status(path):
        raise Refusal(
            f"A bench is already running in {folder}, with its daemon in process {status.pid}. "
            "End it, or name another folder with --out."
        )
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


class OwnDaemon:
    def __init__(
        self, config: Path, environment: Mapping[str, str] | None = None, program: Sequence[str] = _WHERRY
    ) -> None:
        """`program` is what Python is told to run."""
        self._command = [sys.executable, *program, "run", "--config", str(config)]
        self.process: subprocess.Popen[bytes] | None = None
        self.running = False  # neither ended nor frozen by us
        self._config = config
        self._environment = environment
        self._journal = config.with_name("journal")

    @property
    def journal(self) -> str:
        """What every run of it has written to standard error."""
        return self._journal.read_text(errors="replace") if self._journal.exists() else ""

    def start(self) -> None:
        """Starts the daemon, and returns once it answers a status request."""
        with self._journal.open("a") as journal:
            # In a session of its own, so that Ctrl-C reaches the bench alone, which then ends it.
            self.process = subprocess.Popen(
                self._command,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=journal,
                stderr=journal,
                start_new_session=True,
            )
        self.running = True
        deadline = time.monotonic() + _START_SECONDS
        while daemon_status(self._config) is None:
            self.check()
            if time.monotonic() > deadline:
                raise Refusal(f"The daemon has not answered in {_START_SECONDS:g} s. See {self._journal}.")
            time.sleep(0.05)

    def check(self) -> None:
        if self.running and self.process is not None and self.process.poll() is not None:
            last_line = self.journal.strip().rpartition("\n")[2]
            raise Refusal(f"The daemon ended by itself, with status {self.process.returncode}. {last_line}")

    def apply(self, action: str) -> None:
        if action == "restart":
            self.close()
            self.start()
        elif self.process is not None:
            signals = {"kill": signal.SIGKILL, "terminate": signal.SIGTERM, "freeze": signal.SIGSTOP}
            self.process.send_signal(signals.get(action, signal.SIGCONT))
            self.running = action == "thaw"

    def close(self) -> None:
        if self.process is not None:
            self.process.terminate()
            self.process.send_signal(signal.SIGCONT)
            try:
                self.process.wait(_END_SECONDS)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
        self.running = False
