"""A real daemon as a process, with a simulated boat on its wires."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from drivers.stubs.pwm import FolderPwmChip
from onboard.bench.live import LiveBench, PseudoTerminal
from onboard.bench.own_daemon import OwnDaemon
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.world import World
from onboard.config.settings import load_settings
from onboard.ipc.client import Client

DOCK = (47.59, 11.34)
WHERRY = Path(sys.executable).with_name("wherry")
CONFIGURATION = """\
state_dir = "{folder}/state"
socket = "{folder}/control.sock"

[boat]
drive = "twin"
cruise_speed = 1.5

[gps]
port = "{folder}/gps"
baud = 115200

[compass]
driver = "nmea"

[pwm]
driver = "sysfs"
chip = "{folder}/pwmchip0"
[pwm.left]
channel = 0
[pwm.right]
channel = 1
"""


def eventually(condition, seconds=60.0):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return result


class Rig:
    def __init__(self, folder, more_settings="", program=(WHERRY,), channels=2):
        self.folder = folder
        self.config = folder / "boat.toml"
        self.config.write_text(CONFIGURATION.format(folder=folder) + more_settings)
        self.environment = {**os.environ, "WHERRY_CONFIG": str(self.config)}
        self.chip = FolderPwmChip(folder / "pwmchip0", channels)
        self.port = PseudoTerminal(folder / "gps")
        self.world = World(HULLS["heron"], SEAS["calm"].drawn(1), 1, DOCK, utc=1780315200.0)
        outputs = load_settings(self.config).pwm.outputs
        self.bench = LiveBench(self.world, self.port.write, outputs, self.chip.pulse_us)
        self.bench.start()
        self._own = OwnDaemon(self.config, self.environment, program)

    @property
    def daemon(self):
        return self._own.process

    def start_daemon(self):
        self._own.start()

    def close(self, allow_traceback=False):
        self._own.close()
        self.bench.close()
        self.port.close()
        assert allow_traceback or "Traceback" not in self.journal

    def wherry(self, *arguments, **options):
        command = [WHERRY, *map(str, arguments)]
        result = subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=60, **options)
        assert "Traceback" not in result.stderr, result.stderr
        return result

    def succeed(self, *arguments, **options):
        result = self.wherry(*arguments, **options)
        assert result.returncode == 0, result.stderr + self.journal
        return result.stdout

    def ask(self, command, **arguments):
        """Straight over the socket, which is quicker than a command."""
        with Client(self.config) as client:
            return client.ask(command, patient=True, **arguments)

    def status(self):
        with Client(self.config) as client:
            return client.status()

    def mission(self, *points):
        """CSV for points given in metres east and north of the dock."""
        rows = ["{},{:.8f},{:.8f}".format(n, *self.world.frame.to_geo(*point)) for n, point in enumerate(points, 1)]
        return "\n".join(["name,lat,lon", *rows, ""])

    def set_out(self, *points):
        self.succeed("upload", "-", "--keep-order", input=self.mission(*points))
        self.ask("start")
        eventually(lambda: not self.stopped)

    def stored(self, name):
        path = self.folder / "state" / f"{name}.json"
        return json.loads(path.read_text())["content"] if path.exists() else None

    @property
    def stopped(self):
        return [self.chip.pulse_us(channel) for channel in (0, 1)] == [1500, 1500]

    @property
    def journal(self):
        return self._own.journal

    @property
    def children(self):
        """The command line of each of the daemon's processes, by its id."""
        commands = {}
        for path in Path(f"/proc/{self.daemon.pid}/task").glob("*/children"):
            with suppress(OSError):  # the thread or the process has ended meanwhile
                commands |= {int(pid): Path(f"/proc/{pid}/cmdline").read_text() for pid in path.read_text().split()}
        return commands

    @property
    def guards(self):
        return [pid for pid, command in self.children.items() if "onboard.guard" in command]

    @property
    def planners(self):
        return [pid for pid, command in self.children.items() if "planning_process" in command]
