import sys

import pytest

from drivers import DeviceError, KillSwitch, LinuxHardware
from drivers.pins import open_pins
from tests.drivers.rig import TICK, Rig, settings


def levels(rig, pins, pin, seconds, light="ready"):
    seen = []
    for _ in range(round(seconds / TICK)):
        rig.now += TICK
        pins.update(rig.now, light)
        seen.append(rig.wires.header.level(pin))
    return seen


def test_the_kill_switch_trips_when_its_loop_opens_for_any_reason():
    rig = Rig(pins={"kill_switch": 17})
    assert rig.poll("kill-switch") == [KillSwitch(tripped=True)]  # nothing is wired
    rig.wires.header.grounded = {17}
    assert set(rig.run(2, "kill-switch")) == {KillSwitch(tripped=False)}
    rig.wires.header.grounded = set()
    assert rig.poll("kill-switch") == [KillSwitch(tripped=True)]


def test_a_spike_does_not_trip_it():
    rig = Rig(pins={"kill_switch": 17})
    rig.wires.header.grounded = {17}
    rig.poll("kill-switch")
    rig.wires.header.grounded = set()
    rig.wires.sleep = lambda seconds: rig.wires.header.grounded.add(17)
    assert set(rig.run(1, "kill-switch")) == {KillSwitch(tripped=False)}


def test_the_heartbeat_toggles_and_each_light_looks_different():
    rig = Rig(pins={"heartbeat": 5, "status_led": 6})
    pins = open_pins(rig.settings, rig.wires)
    assert levels(rig, pins, 5, 0.2) == [True, False, True, False]
    lights = {light: tuple(levels(rig, pins, 6, 2, light)) for light in ("off", "waiting", "ready", "armed", "fault")}
    assert len(set(lights.values())) == 5
    assert all(lights["armed"])
    assert rig.wires.slept == 0


@pytest.mark.parametrize("active_low", [False, True])
def test_a_sampler_fires_alone_and_is_left_at_rest(active_low):
    rig = Rig(pins={"sampler": 22, "sampler_active_low": active_low}, samplers={"pump": {"pin": 23}})
    pins = open_pins(rig.settings, rig.wires)
    assert rig.wires.header.level(22) == active_low
    pins.update(rig.now, "armed", [22])
    assert (rig.wires.header.level(22), rig.wires.header.level(23)) == (not active_low, False)
    pins.update(rig.now, "armed", [23])
    assert (rig.wires.header.level(22), rig.wires.header.level(23)) == (active_low, True)
    assert levels(rig, pins, 22, 0.1) == [active_low] * 2
    pins.close()
    assert levels(rig, pins, 22, 0.1) == [None] * 2


def test_the_gpio_module_is_needed_only_when_a_pin_is_set(monkeypatch):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    open_pins(settings(), LinuxHardware()).update(0.0, "armed")
    with pytest.raises(DeviceError, match=r"wherry\[pi\]"):
        open_pins(settings(pins={"heartbeat": 5}), LinuxHardware())
