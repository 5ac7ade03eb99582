import math
from dataclasses import replace
from itertools import pairwise

import pytest

from control.signals import Steering
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import Sea
from onboard.errors import Refusal
from tests.onboard.lake import FAR, SQUARE


@pytest.mark.parametrize(("hull", "drift_to"), [("otter", 90), ("otter", 180), ("heron", 90), ("paper", 180)])
def test_weed_is_a_no_progress_fault_although_the_boat_drifts(launch, hull, drift_to):
    boat = launch(hull, Sea(current_speed=0.2, current_direction=math.radians(drift_to)))
    boat.start(FAR)
    boat.sail(seconds=40)
    boat.world.hull.thrust_factor = 0.1
    boat.sail(seconds=70, until=lambda: boat.raised)
    assert boat.raised == ["no-progress"]
    boat.sail(seconds=55)
    assert boat.mode != "auto"
    assert "no-progress" in boat.faults


def test_a_boat_held_fast_tries_to_go_home_and_then_stops(boat):
    boat.start(FAR)
    boat.sail(seconds=30)
    boat.world.hull.held = True
    boat.sail(seconds=125)
    assert boat.stopped
    assert {"no-progress", "no-progress-home"} <= boat.faults


def test_a_current_that_it_cannot_stem_is_reported(launch):
    boat = launch(HULLS["otter"].scaled(1, 0.5, 2), Sea(current_speed=1.0, current_direction=math.pi))
    boat.start(FAR)
    boat.sail(seconds=45)
    assert "no-progress" in boat.raised


def test_a_weak_boat_may_crawl_upstream(launch):
    boat = launch(HULLS["otter"].scaled(1, 0.5, 2), Sea(current_speed=0.5, current_direction=math.pi))
    boat.start([(0, 30)])
    boat.sail_until_idle()
    assert (boat.visited, boat.raised) == (1, [])


def test_a_strong_current_is_not_taken_for_a_wrong_compass(launch):
    boat = launch(sea=Sea(current_speed=1.3, current_direction=math.pi / 2))
    boat.start([(0, 60)])
    boat.sail_until_idle()
    assert (boat.visited, boat.raised) == (1, [])


def test_goes_home_when_it_is_carried_too_far(launch):
    boat = launch(limits={"stray_distance": 10})
    boat.start([(0, 20)], dwell=600)
    boat.sail(seconds=30)
    boat.world.hull.north += 40
    boat.sail_until_idle(seconds=200)
    assert boat.raised == ["too-far"]
    assert boat.at_home


def test_goes_home_when_its_time_is_up_and_will_not_be_sent_out_again(launch):
    boat = launch(limits={"mission_minutes": 0.5})
    boat.start(FAR)
    boat.sail(seconds=35)
    assert (boat.mode, boat.faults) == ("home", {"mission-time"})
    with pytest.raises(Refusal, match="mission_minutes"):
        boat.order("resume")
    boat.order("pause")
    boat.sail(seconds=5)
    assert boat.mode == "pause"


def test_a_low_battery_sends_it_home_and_a_critical_one_stops_it(launch):
    boat = launch(battery={"driver": "ina226"}, limits={"battery_low_volts": 14.0})
    boat.battery.volts = 16.4
    boat.sail(seconds=2)
    boat.start(FAR)
    boat.sail(seconds=60)
    boat.battery.volts = 12.0  # a sag under a burst of throttle
    boat.sail(seconds=3)
    boat.battery.volts = 14.4
    boat.sail(seconds=15)
    assert (boat.mode, boat.raised) == ("auto", [])

    boat.battery.volts = 13.9
    boat.sail(seconds=12)
    assert (boat.mode, boat.faults) == ("home", {"battery-low"})
    boat.battery.volts = 12.5
    boat.sail(seconds=12)
    assert (boat.mode, boat.faults) == ("idle", {"battery-low", "battery-critical"})
    assert boat.stopped
    with pytest.raises(Refusal, match=r"critically low: 12\.5 V"):
        boat.start(FAR)


def test_the_kill_switch_stops_it_at_once_and_closing_it_starts_nothing(launch):
    boat = launch(pins={"kill_switch": 5})
    with pytest.raises(Refusal, match="kill switch is open"):
        boat.start(FAR)
    boat.hardware.header.grounded.add(5)
    boat.sail(seconds=1)
    boat.start(FAR)
    boat.sail(seconds=10)
    boat.hardware.header.grounded.clear()
    boat.sail(seconds=0.15)
    assert boat.stopped
    assert boat.faults == {"kill-switch"}
    boat.hardware.header.grounded.add(5)
    boat.sail(seconds=10)
    assert (boat.mode, boat.stopped) == ("idle", True)


def test_the_sampler_is_pulsed_at_each_station_and_the_heartbeat_toggles(launch):
    boat = launch(pins={"sampler": 6, "heartbeat": 13})
    boat.start(SQUARE, dwell=3)
    levels = []
    while boat.mode != "idle":
        boat.tick()
        levels.append((boat.hardware.header.level(6), boat.hardware.header.level(13)))
    assert sum(now[0] and not before[0] for before, now in pairwise(levels)) == 3
    assert all(now[1] != before[1] for before, now in pairwise(levels))


def test_an_output_that_fails_stops_the_other(boat):
    boat.start(FAR)
    boat.sail(seconds=10)
    boat.pwm.broken = {0}
    boat.sail(seconds=1)
    assert boat.faults == {"outputs-failed"}
    assert boat.commands["right"] == 0
    boat.pwm.broken = set()
    boat.sail(seconds=1)
    assert boat.stopped
    boat.sail(seconds=5)
    assert not boat.stopped


def test_steering_is_unaffected_when_logging_stops(boat):
    boat.start(SQUARE)
    boat.errors = {"storage": "The disk is full."}
    boat.sail_until_idle()
    assert (boat.visited, boat.raised) == (3, ["logging-stopped"])


def test_late_ticks_send_it_home(boat):
    boat.start(FAR)
    boat.sail(seconds=30)
    for _ in range(60):
        boat.world.advance(0.15, boat.commands)
        boat.tick()
    assert (boat.mode, boat.faults) == ("home", {"late-ticks"})


@pytest.mark.parametrize(("action", "mode"), [("warn", "auto"), ("pause", "pause"), ("home", "home"), ("stop", "idle")])
def test_the_action_is_a_setting(launch, action, mode):
    boat = launch(faults={"logging-stopped": action})
    boat.start(FAR)
    boat.sail(seconds=20)
    boat.errors = {"storage": "The disk is full."}
    boat.sail(seconds=1)
    assert boat.mode == mode


def test_a_station_that_it_is_swept_off_is_given_up(launch):
    boat = launch(HULLS["otter"].scaled(1, 0.5, 2), Sea())
    boat.start([(0, 15), (400, 15)])
    boat.sail(seconds=45)
    boat.order("pause")
    boat.world.sea = replace(boat.world.sea, current_speed=1.5)
    boat.sail_until_idle(seconds=180)
    assert "no-progress-home" in boat.faults
    assert boat.stopped


def test_a_controller_that_loses_its_numbers_stops_the_boat_and_is_replaced(boat, monkeypatch):
    boat.start(FAR)
    boat.sail(seconds=10)
    controller = boat.loop._geo.autopilot.controller
    monkeypatch.setattr(controller, "steer", lambda: Steering({"left": math.nan, "right": 1.0}))
    boat.tick()
    assert boat.stopped
    boat.sail(seconds=1)
    assert (boat.mode, boat.faults) == ("idle", {"estimate-lost"})
    boat.start([(0, 30)])
    boat.sail_until_idle()
    assert boat.visited == 1


def test_a_boat_held_for_a_minute_says_so_and_then_carries_on(boat):
    boat.start([(0, 100)])
    boat.sail(seconds=20)
    boat.world.hull.held = True
    boat.sail(seconds=60)
    assert boat.faults == {"no-progress"}
    boat.world.hull.held = False
    boat.sail_until_idle()
    assert (boat.visited, boat.faults, boat.at_home) == (1, set(), True)


def test_a_boat_that_has_waited_long_for_gps_does_not_start_in_someones_hands(boat):
    boat.start(FAR)
    boat.sail(seconds=10)
    boat.gps.lose_fix()
    boat.sail(seconds=310)
    boat.gps.regain_fix()
    boat.sail(seconds=10)
    assert (boat.mode, boat.stopped) == ("idle", True)


def test_passing_abeam_of_home_is_not_being_there(boat):
    boat.start([(0, 60)])
    boat.sail(seconds=200, until=lambda: boat.visited and boat.position[1] < 25)
    boat.world.hull.east, boat.world.hull.north = 60, -5
    boat.sail_until_idle()
    assert boat.at_home


def test_a_low_battery_on_the_last_leg_does_not_send_the_boat_back_round_its_track(make_day):
    day = make_day(battery={"driver": "ina226"}, limits={"battery_low_volts": 12.0})
    day.start([(0, 60), (60, 60), (60, 0)])
    day.sail(300, until=lambda: day.visited == 3)
    day.battery.volts = 11.5
    day.sail_until_idle(60)
    assert (day.at_home, day.raised) == (True, ["battery-low"])
