"""`wherry bench` in real time. The deadlines are wide, since these tests are of the bench and not of speed."""

import json
import os
import signal
import subprocess
import threading
import tty
from contextlib import closing, suppress
from xml.etree import ElementTree

import msgspec
import pytest

from control.config import AutopilotConfig
from control.settings import Gains
from drivers.outputs.motors import open_motors
from drivers.outputs.settings import OutputSettings, PwmSettings
from drivers.stubs.hardware import StubHardware
from drivers.stubs.pca9685 import StubPca9685
from drivers.stubs.pwm import FolderPwmChip
from onboard.bench.attachment import check_attachable, pca9685_pulse_us
from onboard.bench.live import PseudoTerminal
from onboard.bench.own_daemon import OwnDaemon, write_configuration
from onboard.config.settings import Settings
from onboard.errors import Refusal
from onboard.fitting.devices import daemon_status
from onboard.state.file import StateFile
from tests.onboard.daemon.rig import WHERRY, eventually

SETS_OUT = """\
waypoints = [[0, 200]]
[[step]]
command = "start"
expect = { mode = "auto", motors = "running", farther_than = 0.5 }
within = 30
"""
SIGNALS = """\
[[step]]
daemon = "freeze"
expect = { motors = "stopped" }
within = 10
[[step]]
daemon = "thaw"
expect = { faults = ["daemon-stalled"] }
within = 10
[[step]]
daemon = "restart"
command = "resume"
expect = { motors = "running", faults = [] }
within = 10
[[step]]
daemon = "kill"
expect = { motors = "stopped" }
within = 10
"""
TWIN = {"left": {"channel": 0}, "right": {"channel": 1}}


def scenario(folder, name, text):
    (folder / f"{name}.toml").write_text(text)
    return folder / f"{name}.toml"


def test_scenarios_run_side_by_side_and_one_that_fails_is_reported(tmp_path, wherry):
    good = scenario(tmp_path, "good", SETS_OUT + SIGNALS)
    bad = scenario(tmp_path, "bad", SETS_OUT + '[[step]]\nexpect = { motors = "stopped" }\n')
    junit = tmp_path / "reports" / "bench.xml"
    done = wherry(
        "bench", good, bad, "--jobs", 2, "--json", "--junit", junit, env={**os.environ, "TMPDIR": str(tmp_path)}
    )

    assert (done.returncode, done.stderr) == (1, "Failed: bad.\n"), done.stdout
    commands = json.loads(done.stdout)
    passed, failed = commands["scenarios"]
    assert (commands["passed"], passed["verdict"], len(passed["steps"])) == (False, "pass", 5)
    assert "Step 2: after" in failed["reason"]
    assert "the motors are running" in failed["reason"]
    assert [str(kept) for kept in tmp_path.glob("wherry-*")] == [failed["folder"]]
    assert daemon_status(f"{failed['folder']}/boat.toml") is None

    suite = ElementTree.parse(junit).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase[@name='bad']/failure").get("message") == failed["reason"]
    assert suite.find("testcase[@name='good']/failure") is None


def test_the_practice_boat_obeys_the_commands_that_it_prints(tmp_path, wherry):
    command = [WHERRY, "bench", "--hull", "paper", "--start", "-33.5,151.2"]
    gains_of_another_hull = StateFile(tmp_path / "wherry-bench/state/gains.json", Gains)
    gains_of_another_hull.path.parent.mkdir(parents=True)
    gains_of_another_hull.save(Gains(drag=5))
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as bench:
        try:
            lines = [bench.stdout.readline().strip() for _ in range(6)]
            script = " && ".join(lines[3:])
            subprocess.run(script, shell=True, check=True, env={"PATH": str(WHERRY.parent)}, timeout=60)
            config = tmp_path / "wherry-bench" / "boat.toml"
            eventually(lambda: daemon_status(config).position.speed_mps > 0.3)
            assert daemon_status(config).home == pytest.approx((-33.5, 151.2), abs=1e-4)
            assert gains_of_another_hull.load() is None
            assert "already running" in wherry("bench", cwd=tmp_path).stderr
        finally:
            bench.send_signal(signal.SIGTERM)
    assert bench.returncode == 0
    assert daemon_status(config) is None


@pytest.fixture
def null_modem(tmp_path):
    """An adapter whose bytes come out at the daemon's port."""
    ours, adapter = os.openpty()
    tty.setraw(adapter)

    def carry():
        with suppress(OSError):
            while True:
                port.write(os.read(ours, 4096))

    with closing(PseudoTerminal(tmp_path / "gps")) as port:
        cable = threading.Thread(target=carry)
        cable.start()
        yield os.ttyname(adapter)
        os.close(adapter)
        cable.join()
        os.close(ours)


def test_attaches_through_a_serial_adapter_only_when_allowed_and_leaves_the_boat_stopped(tmp_path, wherry, null_modem):
    config, chip = write_configuration(tmp_path, "twin", AutopilotConfig()), FolderPwmChip(tmp_path / "pwmchip0")
    # The first leaves a fault behind, which must not fail the last.
    command = [
        "bench",
        "motor-reversed",
        "daemon-killed",
        "rudder-reversed",
        scenario(tmp_path, "out", SETS_OUT),
        "--attach",
        "--config",
        config,
    ]
    command += ["--serial", null_modem]
    with closing(OwnDaemon(config)) as daemon:
        daemon.start()
        unasked = wherry(*command, stdin=subprocess.DEVNULL)
        assert (unasked.returncode, daemon_status(config).total) == (1, 0)
        assert "REAL MOTORS WILL TURN" in unasked.stderr

        done = wherry(*command, "--yes", "--json")
        results = json.loads(done.stdout)["scenarios"]
        assert [each["verdict"] for each in results] == ["pass", "skip", "skip", "pass"]
        assert "Use --hull otter or heron" in results[2]["reason"]
        assert (daemon_status(config).armed, chip.pulse_us(0), chip.pulse_us(1)) == (False, 1500, 1500)


@pytest.mark.parametrize("kind", ["file", "link"])
def test_a_pseudo_terminal_never_replaces_a_real_port(tmp_path, kind):
    port = tmp_path / "serial0"
    port.touch() if kind == "file" else port.symlink_to("ttyAMA0")
    with pytest.raises(Refusal, match="replaces no real port"):
        PseudoTerminal(port)
    assert os.path.lexists(port)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"compass": {"driver": "auto"}}, 'needs compass.driver = "nmea"'),
        ({"gps": {"baud": 9600}}, "needs gps.baud = 19200 or more"),
        ({"imu": {"driver": "mpu6050"}}, 'needs imu.driver = "none"'),
    ],
)
def test_a_boat_that_the_bench_cannot_stand_in_for_is_refused(tables, message):
    table = {"gps": {"baud": 115200}, "compass": {"driver": "nmea"}, "pwm": TWIN} | tables
    with pytest.raises(Refusal, match=message):
        check_attachable(msgspec.convert(table, Settings))


def test_the_pulses_of_a_pca9685_are_read_from_its_registers():
    wires = StubHardware()
    chip = wires.attach_i2c(StubPca9685())
    pwm = PwmSettings(driver="pca9685", left=OutputSettings(channel=3), right=OutputSettings(channel=15))
    assert pca9685_pulse_us(wires.i2c(1), pwm, 3) is None
    open_motors(pwm, wires).write({"left": 0.5, "right": -1.0})
    writes = chip.writes
    assert [pca9685_pulse_us(wires.i2c(1), pwm, channel) for channel in (3, 15)] == pytest.approx([1750, 1000], abs=3)
    assert chip.writes == writes
