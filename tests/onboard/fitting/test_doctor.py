import json
import re

import pytest

from drivers import LinuxHardware
from drivers.outputs.motors import open_motors
from drivers.stubs.battery import StubIna226
from drivers.stubs.compasses import StubQmc5883l
from drivers.stubs.gps import StubGps
from drivers.stubs.hardware import StubHardware
from drivers.stubs.mpu6050 import StubMpu6050
from drivers.stubs.pca9685 import StubPca9685
from drivers.stubs.pwm import FolderPwmChip
from onboard.config.settings import load_settings
from onboard.fitting.doctor import run_checks
from onboard.fitting.install import UNIT
from onboard.fitting.pi import Pi
from onboard.fitting.system_checks import check_pi, check_service_folders
from tests.conftest import ROOT
from tests.drivers.rig import UTC
from tests.onboard.daemon.rig import DOCK, eventually
from tests.onboard.fitting.boot import fresh_pi

TWO_CHANNELS = "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"
SOUND_BOOT = f"dtparam=i2c_arm=on\nenable_uart=1\ndtoverlay=disable-bt\n{TWO_CHANNELS}\n"
GROUND_STATION = '[mavlink]\nendpoints = ["udpin:127.0.0.1:14550"]\n'
CONFIGURATION = """\
state_dir = "state"
socket = "control.sock"
imu.driver = "mpu6050"
battery = {{driver = "ina226", address = 0x41}}
limits.battery_low_volts = 10.5
pins.kill_switch = 17
pwm = {{chip = "{folder}/pwmchip0", left.channel = 0, right.channel = 1}}
"""


class Workshop(StubHardware):
    """A working boat, for each test to break."""

    def __init__(self, folder):
        super().__init__()
        self.root = fresh_pi(folder, "4 Model B Rev 1.5", SOUND_BOOT, "console=tty1")
        self.write("boat.toml", CONFIGURATION.format(folder=folder))
        self.write("dev/i2c-1", "")
        self.chip = FolderPwmChip(folder / "pwmchip0")
        self.gps = self.attach_serial("/dev/serial0", StubGps(baud=9600))
        for chip in StubQmc5883l(), StubMpu6050(), StubIna226(address=0x41):
            self.attach_i2c(chip)
        self.header.grounded.add(17)
        self.talking = True

    def sleep(self, seconds):
        super().sleep(0.2 if seconds == 0.005 else seconds)  # a real port's read waits
        if self.talking:
            self.gps.send_fix(UTC + self.slept, 47.59, 11.34)

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def edit(self, old, new):
        self.write("boat.toml", (self.root / "boat.toml").read_text().replace(old, new))

    def findings(self, verdict):
        found = run_checks(self.root / "boat.toml", self, self.root)
        return {each.check: each.message for each in found if each.verdict == verdict and each.check != "groups"}


@pytest.fixture
def boat(tmp_path):
    return Workshop(tmp_path)


def test_a_sound_boat_has_no_problem_and_is_sent_no_pulse(boat):
    sound = boat.findings("ok")
    assert sound.keys() >= {"configuration", "boot", "storage", "outputs", "imu", "battery", "kill-switch"}
    assert sound["gps"].startswith("A fix at 47.590000, 11.340000")
    assert sound["compass"] == "QMC5883L at 0x0d: the bow points to 333°."
    assert boat.findings("problem") == {}
    assert boat.findings("warning").keys() == {"service", "daemon", "calibration"}
    assert boat.chip.pulse_us(0) is None


def test_samplers_are_listed_and_a_servo_without_a_pin_is_a_problem(boat):
    samplers = 'samplers = {pump = {pin = 22, active_low = true}, bottle.servo = "latch"}'
    boat.edit("pwm = {", f"{samplers}\npwm = {{servos.latch.channel = 2, ")
    boat.edit(f'chip = "{boat.root}/pwmchip0", ', "")
    settings = load_settings(boat.root / "boat.toml")
    assert ["PCA9685" in each.message for each in check_pi(settings, boat.root) if each.verdict != "ok"] == [True]
    assert boat.findings("ok")["samplers.pump"].startswith("It sets GPIO22 low for 1 s. `wherry motor-test pump`")


def test_the_uart_is_set_up_for_a_receivers_second_port(boat):
    boat.edit("imu.", 'gps.port = "/dev/ttyACM0"\nrtk.receiver_port = "/dev/serial0"\nimu.')
    edits = Pi.find(boat.root).edits(load_settings(boat.root / "boat.toml"))
    assert "enable_uart=1" in [edit.line for edit in edits]


def old_stop_pulse(boat):
    open_motors(load_settings(boat.root / "boat.toml").pwm, LinuxHardware())
    boat.edit("left.channel", "left.stop_us = 1000, left.channel")


def under_voltage(boat):
    boat.write("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
    boat.write("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "1\n")


@pytest.mark.parametrize(
    ("damage", "check", "remedy"),
    [
        (lambda boat: boat.edit("kill_switch", "kil_switch"), "configuration", "Did you mean kill_switch?"),
        (lambda boat: setattr(boat.gps, "baud", 115200), "gps", "Set gps.baud = 115200"),
        (lambda boat: setattr(boat, "talking", False), "gps", "TX goes to the Pi's RX"),
        (lambda boat: boat.gps.unplug(), "gps", "does not exist"),
        (lambda boat: boat.i2c(1).chips.pop(0), "compass", "Check its wiring"),
        (lambda boat: boat.edit("imu.", 'compass.driver = "nmea"\nimu.'), "compass", "must send HDT"),
        (lambda boat: boat.i2c(1).chips.pop(), "battery", "does not answer"),
        (lambda boat: boat.header.grounded.clear(), "kill-switch", "Close it"),
        (lambda boat: boat.edit("pwmchip0", "pwmchip7"), "outputs", "correct pwm.chip"),
        (lambda boat: boat.edit("channel = 1", "channel = 2"), "outputs", "Correct pwm.right.channel"),
        (lambda boat: boat.edit("{chip", '{driver = "pca9685", chip'), "outputs", "PCA9685 at 0x40 does not answer"),
        (lambda boat: boat.edit("imu.", "pins.status_led = 14\nimu."), "pins", "belongs to the UART"),
        (lambda boat: boat.write("boot/firmware/cmdline.txt", "console=ttyS0,9600 ro"), "boot", "remove console=ttyS0"),
        (lambda boat: (boat.root / "dev/i2c-1").unlink(), "i2c", "sudo wherry install"),
        (lambda boat: boat.write("state/calibration.json", "{"), "calibration", "wherry calibrate"),
        (old_stop_pulse, "outputs", "still being sent 1500 µs"),
        (under_voltage, "power", "5 V supply"),
    ],
)
def test_each_fault_is_named_alone_with_its_remedy(boat, damage, check, remedy):
    damage(boat)
    problems = boat.findings("problem")
    assert problems.keys() == {check}
    assert remedy in problems[check]


@pytest.mark.parametrize(
    ("old", "new"), [("imu.", "boat.reverse = false\nimu."), ("left.channel", "left.stop_us = 1000, left.channel")]
)
def test_a_one_way_esc_that_may_still_have_the_default_stop_pulse_is_pointed_out(boat, old, new):
    boat.edit(old, new)
    assert "set pwm.right.stop_us = 1000" in boat.findings("warning")["outputs"]


@pytest.mark.parametrize(
    ("state_dir", "remedy"),
    [
        ("/var/lib/wherry", None),
        ("{root}/mnt/open/wherry", None),
        ("{root}/mnt/stick", "sudo install -d -o wherry"),
        ("{root}/home/pi/wherry", "read-only"),
        ("state", "read-only"),
    ],
)
def test_a_folder_that_the_service_cannot_write_is_a_problem(boat, state_dir, remedy):
    config = boat.root / "etc/wherry/boat.toml"
    boat.write(config, f'state_dir = "{state_dir.format(root=boat.root)}"\npwm.left.channel = 0\npwm.right.channel = 1')
    boat.write(UNIT.lstrip("/"), "")
    boat.write("etc/passwd", "wherry:x:54321:54321::/:/bin/false\n")
    for name, mode in ("mnt", 0o755), ("mnt/open", 0o777):
        (boat.root / name).mkdir()
        (boat.root / name).chmod(mode)
    findings = check_service_folders(load_settings(config), config, boat.root)
    assert [remedy in finding.message for finding in findings] == [True] * bool(remedy)


def test_a_key_that_the_service_cannot_read_is_a_problem(boat):
    config, key = boat.root / "etc/wherry/boat.toml", boat.root / "etc/wherry/key"
    boat.write(config, f'pwm.left.channel = 0\npwm.right.channel = 1\n{GROUND_STATION}key_file = "key"')
    boat.write(UNIT.lstrip("/"), "")
    boat.write("etc/passwd", "wherry:x:54321:54321::/:/bin/false\n")
    key.touch(0o600)
    (finding,) = check_service_folders(load_settings(config), config, boat.root)
    assert finding.message.startswith(f"Its user may not read {key}")


@pytest.mark.parametrize(
    ("key", "mode", "verdict", "message"),
    [
        (None, None, "problem", "Cannot read the key_file"),
        ("short", 0o600, "problem", "holds no key"),
        ("a long passphrase", 0o644, "warning", "Every user may read"),
        ("a long passphrase", 0o640, "ok", "udpin:127.0.0.1:14550"),
    ],
)
def test_the_mavlink_key_is_checked(boat, key, mode, verdict, message):
    boat.edit("right.channel = 1}\n", f'right.channel = 1}}\n{GROUND_STATION}key_file = "key"')
    if key:
        boat.write("key", key)
        (boat.root / "key").chmod(mode)
    assert message in boat.findings(verdict)["mavlink"]


def test_endpoints_need_pymavlink_and_their_radio(boat, monkeypatch):
    boat.edit("right.channel = 1}\n", f'right.channel = 1}}\nmavlink.endpoints = ["{boat.root}/radio"]')
    monkeypatch.setattr("onboard.mavlink.find_spec", lambda _: None)
    assert "need pymavlink" in boat.findings("problem")["mavlink"]
    assert "Plug the radio in" in boat.findings("warning")["mavlink"]


def test_a_pca9685_is_found_without_being_started(boat):
    boat.edit("{chip", '{driver = "pca9685", chip')
    board = boat.attach_i2c(StubPca9685())
    assert "pca9685" in boat.findings("ok")["outputs"]
    assert board.pulse_us(0) is None


@pytest.mark.parametrize(
    ("model", "config", "wanting"),
    [
        ("4 Model B", SOUND_BOOT.replace("i2c_arm=on", "spi=on,i2c_arm").replace("\n", "  # mine\r\n"), []),
        ("4 Model B", f"[pi5]\ndtparam=audio=on\n[pi4]\n{SOUND_BOOT}", []),
        ("4 Model B", SOUND_BOOT + "dtparam=i2c_arm=off\ndtparam=audio=on", ["dtparam=i2c_arm=on", "dtparam=audio=on"]),
        ("4 Model B", SOUND_BOOT.replace("dtoverlay=pwm", "[cm4]\ndtoverlay=pwm"), [TWO_CHANNELS]),
        ("4 Model B", SOUND_BOOT.replace(",func=4", ""), [TWO_CHANNELS]),
        ("Zero 2 W", SOUND_BOOT.replace(TWO_CHANNELS, "[pi02]\ndtoverlay=pwm-2chan"), []),
        ("5 Model B", "dtparam=i2c_arm=on,uart0=on\ndtoverlay=pwm-2chan", [TWO_CHANNELS]),
    ],
)
def test_config_txt_is_read_as_the_firmware_reads_it(tmp_path, model, config, wanting):
    pi = Pi.find(fresh_pi(tmp_path, model, config, "console=tty1"))
    assert [edit.line for edit in pi.edits(load_settings(ROOT / "systemd/boat.toml")) if not edit.done] == wanting


def test_beside_the_daemon_doctor_asks_it_and_the_others_say_to_stop_it(ashore):
    def findings():
        return {
            each["check"]: each["message"] for each in json.loads(ashore.wherry("doctor", "--json").stdout)["findings"]
        }

    position = map(float, re.findall(r"\d+\.\d+", findings()["gps"]))
    assert tuple(position) == pytest.approx(DOCK, abs=1e-4)
    ashore.start_daemon()
    eventually(lambda: ashore.status().sensors.gps)
    assert findings()["sensors"].startswith("GPS fix")
    ashore.config.write_text(ashore.config.read_text().replace("/state", "/elsewhere"))
    for command in ["motor-test", "left"], ["calibrate"]:
        result = ashore.wherry(*command)
        assert result.returncode == 1
        assert "The daemon is running" in result.stderr
        assert "sudo systemctl stop wherry" in result.stderr


def test_a_daemon_without_a_fix_is_not_called_ok(ashore):
    ashore.config.write_text(ashore.config.read_text().replace("/gps", "/unplugged"))
    ashore.start_daemon()
    verdicts = {each.check: each.verdict for each in run_checks(ashore.config, LinuxHardware())}
    assert (verdicts["sensors"], verdicts["pulses"]) == ("warning", "ok")
