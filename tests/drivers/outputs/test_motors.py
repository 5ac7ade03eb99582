import math
import subprocess
import sys
import threading
import time

import pytest

from drivers import DeviceError, LinuxHardware
from drivers.buses.hardware import find_pwm_chip
from drivers.outputs.motors import open_motors, pulse_us, stop_motors
from drivers.outputs.settings import OutputSettings, PwmSettings
from drivers.stubs.battery import StubIna226
from drivers.stubs.hardware import StubHardware
from drivers.stubs.pca9685 import StubPca9685
from drivers.stubs.pwm import FolderPwmChip, StubPwmChip
from tests.drivers.rig import TWIN, settings

FULL = {"left": 1.0, "right": -1.0}
STOPPED = pytest.approx([1500, 1500], abs=2.5)
every_driver = pytest.mark.parametrize("driver", ["sysfs", "pca9685", "gpio"])


class Boat:
    def __init__(self, driver, chip=None, **pwm):
        self.settings = settings(pwm={"driver": driver, **TWIN, **pwm}).pwm
        self.hardware = StubHardware()
        if driver == "sysfs":
            self.chip = self.hardware.attach_pwm(chip or StubPwmChip())
        else:
            self.chip = self.hardware.attach_i2c(chip or StubPca9685()) if driver == "pca9685" else self.hardware.header

    def open(self, **options):
        return open_motors(self.settings, self.hardware, **options)

    @property
    def pulses(self):
        return [self.chip.pulse_us(0), self.chip.pulse_us(1)]


@pytest.mark.parametrize(
    ("output", "demands", "pulses"),
    [
        ({}, [-2, -1, -0.5, 0, 0.2, 1, 7], [1000, 1000, 1250, 1500, 1600, 2000, 2000]),
        ({}, [math.nan, math.inf, -math.inf], [1500] * 3),
        ({"reversed": True}, [-1, 0, 0.5], [2000, 1500, 1250]),
        ({"min_us": 1100, "max_us": 1900, "deadband_us": 25}, [-1, -1e-9, 0, 1e-9, 1], [1100, 1475, 1500, 1525, 1900]),
        ({"stop_us": 1000, "deadband_us": 50}, [-1, 0, 1e-9, 1, math.nan], [1000, 1000, 1050, 2000, 1000]),
    ],
)
def test_pulses(output, demands, pulses):
    assert [pulse_us(OutputSettings(channel=0, **output), demand) for demand in demands] == pytest.approx(pulses)


@every_driver
def test_starts_stopped_runs_and_stops(driver):
    boat = Boat(driver)
    motors = boat.open()
    assert boat.pulses == STOPPED
    assert motors.write({"left": 0.5}) == {"left": 1750, "right": 1500}
    assert boat.pulses == pytest.approx([1750, 1500], abs=2.5)
    motors.stop()
    assert boat.pulses == STOPPED
    assert motors.blocking == (driver == "pca9685")
    assert bool(motors.warning) == (driver == "gpio")


@every_driver
def test_the_guard_stops_a_frozen_daemon_which_can_later_carry_on(driver):
    boat = Boat(driver)
    motors = boat.open()
    motors.write(FULL)
    stop_motors(boat.settings, boat.hardware)
    assert boat.pulses == ([None, None] if driver == "gpio" else STOPPED)
    motors.stop()
    assert boat.pulses == STOPPED
    motors.write(FULL)
    assert boat.pulses == pytest.approx([2000, 1000], abs=2.5)


@pytest.mark.parametrize("driver", ["sysfs", "pca9685"])
def test_a_restart_stops_the_old_throttle_and_closing_leaves_stop_pulses(driver):
    boat = Boat(driver)
    boat.open().write(FULL)
    boat.open(take_over=False)
    assert boat.pulses != STOPPED
    motors = boat.open()
    assert boat.pulses == STOPPED
    motors.write(FULL)
    motors.close()
    assert boat.pulses == STOPPED


@pytest.mark.parametrize("driver", ["pca9685", "gpio"])
def test_no_pulse_is_clipped_by_a_shutdown_or_a_restart(driver):
    boat = Boat(driver)
    for _ in range(2):
        motors = boat.open()
        motors.write(FULL)
        motors.close()
        stop_motors(boat.settings, boat.hardware)
    assert boat.chip.clipped == 0


def test_when_one_output_fails_the_other_stops():
    boat = Boat("sysfs")
    motors = boat.open()
    for action in (motors.stop, lambda: motors.write(FULL)):
        motors.write(FULL)
        boat.chip.broken = {0}
        with pytest.raises(DeviceError, match="pwm0/duty_cycle"):
            action()
        assert boat.chip.pulse_us(1) == 1500
        boat.chip.broken = set()


def test_sysfs_waits_for_udev_but_not_for_ever():
    boat = Boat("sysfs", StubPwmChip(udev_delay=100))
    boat.open()
    assert boat.pulses == STOPPED
    with pytest.raises(DeviceError, match="gpio group"):
        Boat("sysfs", StubPwmChip(udev_delay=10_000)).open()


def test_sysfs_takes_over_a_channel_in_any_state():
    boat = Boat("sysfs", StubPwmChip(udev_delay=0), frequency_hz=400)
    boat.chip.write("export", "0")
    for name, value in {"period": "20000000", "duty_cycle": "19000000", "polarity": "inversed", "enable": "1"}.items():
        boat.chip.write(f"pwm0/{name}", value)
    boat.open()
    assert boat.pulses == STOPPED
    assert boat.chip.read("pwm0/period") == "2500000"


def test_sysfs_refusals_name_the_remedy():
    with pytest.raises(DeviceError, match=r"pwm\.right\.channel is 3, but the PWM chip has only 0 to 1"):
        Boat("sysfs", right={"channel": 3}).open()
    with pytest.raises(DeviceError, match="dtoverlay=pwm-2chan"):
        open_motors(settings(pwm=TWIN).pwm, StubHardware())


def test_stopping_channels_that_never_ran_starts_nothing():
    boat = Boat("sysfs")
    stop_motors(boat.settings, boat.hardware)
    assert boat.pulses == [None, None]


@pytest.mark.parametrize(
    ("devices", "expected"),
    [
        (["fe20c000.pwm"], "pwmchip0"),
        (["1f0009c000.pwm", "1f00098000.pwm"], "pwmchip1"),
        (["1-0040", "3f20c000.pwm"], "pwmchip1"),
        (["1f0009c000.pwm"], None),
        ([], None),
    ],
)
def test_the_chip_of_the_header_is_found_and_never_that_of_the_fan(tmp_path, devices, expected):
    for number, device in enumerate(devices):
        (tmp_path / f"pwmchip{number}").mkdir()
        (tmp_path / f"pwmchip{number}" / "device").symlink_to(tmp_path / device)
    if expected:
        assert find_pwm_chip(tmp_path).name == expected
    else:
        with pytest.raises(FileNotFoundError):
            find_pwm_chip(tmp_path)


def test_a_folder_whose_channels_appear_after_export(tmp_path):
    (tmp_path / "export").touch()

    def kernel():
        for channel in range(2):
            while (tmp_path / "export").read_text().strip() != str(channel):
                time.sleep(0.005)
            FolderPwmChip(tmp_path / "fresh", channels=channel + 1)
            (tmp_path / "fresh" / f"pwm{channel}").rename(tmp_path / f"pwm{channel}")

    threading.Thread(target=kernel, daemon=True).start()
    open_motors(settings(pwm={"chip": str(tmp_path), **TWIN}).pwm, LinuxHardware())
    assert [FolderPwmChip(tmp_path).pulse_us(channel) for channel in range(2)] == STOPPED


def test_another_process_never_reads_half_a_value(tmp_path):
    chip = FolderPwmChip(tmp_path)
    motors = open_motors(
        settings(pwm={"chip": str(tmp_path), "left": {"channel": 0, "min_us": 987.654}}).pwm, LinuxHardware()
    )
    reader = "import sys; print(*sorted({int(open(sys.argv[1]).read()) for _ in range(20000)}))"
    with subprocess.Popen(
        [sys.executable, "-c", reader, tmp_path / "pwm0/duty_cycle"], stdout=subprocess.PIPE
    ) as other:
        while other.poll() is None:
            for demand in (-1, 0.3, 1):
                motors.write({"left": demand})
        seen = set(map(int, other.stdout.read().split()))
    assert seen
    assert seen <= {987654, 1500000, 1650000, 2000000}
    assert chip.pulse_us(0) == 2000


def test_pca9685_worked_bytes():
    boat = Boat("pca9685")
    boat.open()
    assert boat.chip.registers[0xFE] == 121
    assert boat.chip.registers[0x06:0x0E] == bytes.fromhex("00 00 33 01") * 2


@pytest.mark.parametrize("oscillator_hz", [23e6, 27e6])
def test_pca9685_with_a_slow_or_fast_clock(oscillator_hz):
    boat = Boat("pca9685", StubPca9685(oscillator_hz), oscillator_hz=oscillator_hz)
    boat.open()
    assert boat.pulses == STOPPED


def test_pca9685_resumes_no_old_throttle_on_any_channel():
    boat = Boat("pca9685")
    open_motors(settings(pwm={"driver": "pca9685", "left": {"channel": 5}}).pwm, boat.hardware).write(FULL)
    boat.chip.write(0x00, b"\x10")
    boat.open()
    assert boat.pulses == STOPPED
    assert boat.chip.pulse_us(5) is None


def test_pca9685_is_set_up_again_after_a_brown_out_and_missed_when_unplugged():
    boat = Boat("pca9685")
    motors = boat.open()
    boat.chip.brown_out()
    motors.write({})
    assert boat.pulses == STOPPED
    boat.chip.unplug()
    with pytest.raises(DeviceError, match="PCA9685 at 0x40 does not answer"):
        motors.write({})


def test_one_corrupt_read_does_not_restart_a_running_pca9685(monkeypatch):
    boat = Boat("pca9685")
    motors = boat.open()
    noise, read = [b"\xff"], boat.chip.read
    monkeypatch.setattr(boat.chip, "read", lambda *where: noise.pop() if noise else read(*where))
    motors.write(FULL)
    assert (noise, boat.chip.clipped) == ([], 0)


def test_a_battery_monitor_is_not_taken_for_a_pca9685():
    with pytest.raises(DeviceError, match="PCA9685"):
        Boat("pca9685", StubIna226()).open()


def test_a_pin_that_another_process_holds_cannot_be_stopped_and_says_so():
    boat = Boat("gpio")
    boat.chip.busy = {0}
    with pytest.raises(DeviceError, match="GPIO0: GPIO busy"):
        stop_motors(boat.settings, boat.hardware)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, drivers; print(*{'numpy', 'serial', 'pynmea2', 'smbus2', 'pygeomag', 'RPi'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == []


def test_a_chip_is_driven_by_one_process_at_a_time_but_any_can_stop_it(tmp_path):
    chip = FolderPwmChip(tmp_path)
    pwm = PwmSettings(chip=str(tmp_path), left=OutputSettings(channel=0))
    first = open_motors(pwm, LinuxHardware())
    with pytest.raises(DeviceError, match="Another Wherry"):
        open_motors(pwm, LinuxHardware())

    first.write({"left": 1.0})
    stop_motors(pwm, LinuxHardware())
    assert chip.pulse_us(0) == 1500

    first.close()
    open_motors(pwm, LinuxHardware()).close()
