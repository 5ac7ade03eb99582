import signal
import subprocess

import msgspec
import pytest

from drivers.samplers import SamplerSettings
from drivers.stubs.hardware import StubHardware
from drivers.stubs.pwm import StubPwmChip
from onboard.config.settings import Settings
from onboard.errors import Refusal
from onboard.fitting.motor_test import MotorTest, SamplerTest
from tests.onboard.daemon.rig import WHERRY, eventually

KILL_SWITCH, HEARTBEAT = 17, 22


class Slipway(StubHardware):
    """Records the pulses at each tick, and stands in for the guard."""

    def __init__(self, **left):
        super().__init__()
        pwm = {"left": {"channel": 0, **left}, "right": {"channel": 1}}
        pins = {"kill_switch": KILL_SWITCH, "heartbeat": HEARTBEAT}
        self.settings = msgspec.convert({"pwm": pwm, "pins": pins, "boat": {"max_throttle": 0.8}}, Settings)
        self.chip = self.attach_pwm(StubPwmChip())
        self.header.grounded.add(KILL_SWITCH)
        self.ticks, self.heartbeats, self.troubles = [], [], {}
        self.when_running = lambda: None

    def keep_alive(self):
        return True

    def beat(self, now, armed):
        self.ticks.append(self.pulses)
        self.heartbeats.append(self.header.level(HEARTBEAT))
        if self.pulses != (1500, 1500):
            assert armed
            self.when_running()
        return self.troubles

    def run(self, name="left", demand=0.2, seconds=1.0):
        return MotorTest(self.settings, name, demand, seconds).run(self, self, print)[name]

    @property
    def pulses(self):
        return self.chip.pulse_us(0), self.chip.pulse_us(1)


def test_one_output_runs_after_the_arming_wait_and_then_stops():
    slipway = Slipway(reversed=True)
    assert slipway.run() == 1400
    assert set(slipway.ticks[:40]) == {(1500, 1500)}
    assert slipway.ticks.count((1400, 1500)) == pytest.approx(20, abs=1)
    assert slipway.heartbeats[1:5] == [True, False, True, False]
    assert slipway.pulses == (1500, 1500)


def test_a_sampler_fires_for_its_own_time_while_the_motors_stay_stopped():
    slipway, levels = Slipway(), []
    settings = msgspec.structs.replace(slipway.settings, samplers={"pump": SamplerSettings(pin=5, seconds=0.5)})
    slipway.sleep = lambda seconds: (levels.append(slipway.header.level(5)), StubHardware.sleep(slipway, seconds))
    SamplerTest(settings, "pump", None).run(slipway, slipway, print)
    assert levels.count(True) == pytest.approx(10, abs=1)
    assert (set(slipway.ticks), bool(slipway.header.level(5))) == ({(1500, 1500)}, False)


def test_nothing_runs_while_the_kill_switch_is_open():
    slipway = Slipway()
    slipway.header.grounded.clear()
    with pytest.raises(Refusal, match="kill switch is open"):
        slipway.run()
    assert (slipway.ticks, slipway.pulses) == ([], (1500, 1500))


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (lambda slipway: slipway.header.grounded.clear(), "kill switch is open"),
        (lambda slipway: slipway.header.cleanup(KILL_SWITCH), "kill switch cannot be read"),
        (lambda slipway: slipway.troubles.update(guard="gone"), "lost its guard"),
    ],
)
def test_a_mishap_ends_it_within_a_tick(mishap, message):
    slipway = Slipway()
    slipway.when_running = lambda: mishap(slipway)
    with pytest.raises(Refusal, match=message):
        slipway.run()
    assert (slipway.ticks.count((1600, 1500)), slipway.pulses) == (1, (1500, 1500))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"name": "rudder"}, "Choose left or right"),
        ({"demand": 0.9}, "from -0.8 to 0.8"),
        ({"demand": float("nan")}, "share of full throttle"),
        ({"demand": -0.2}, "one-way"),
        ({"seconds": 60}, "at most 10 s"),
    ],
)
def test_a_bad_request_touches_nothing(asked, message):
    slipway = Slipway(stop_us=1000)
    with pytest.raises(Refusal, match=message):
        slipway.run(**asked)
    assert slipway.pulses == (None, None)


@pytest.fixture
def running(ashore):
    command = [WHERRY, "motor-test", "right", "--seconds", "10"]
    with subprocess.Popen(command, env=ashore.environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        eventually(lambda: ashore.chip.pulse_us(1) == 1600)
        yield process
        process.kill()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP, signal.SIGTSTP])
def test_a_signal_ends_it_with_stop_pulses(ashore, running, ending):
    running.send_signal(ending)
    assert running.stderr.read() == b"Interrupted. The motors are stopped.\n"
    assert ashore.stopped


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGSTOP])
def test_the_guard_stops_it_when_it_cannot(ashore, running, ending):
    running.send_signal(ending)
    eventually(lambda: ashore.stopped)


def test_its_stop_pulses_are_saved_for_the_service_to_fall_back_on(ashore):
    ashore.config.write_text(ashore.config.read_text() + "stop_us = 1000\n")
    ashore.succeed("motor-test", "right", "--seconds", "0.1")
    assert ashore.stored("outputs")["right"]["stop_us"] == 1000


def test_it_ends_when_nobody_reads_its_output_any_more(ashore, running):
    running.stdout.close()
    assert b"Interrupted" in running.stderr.read()
    assert ashore.stopped
