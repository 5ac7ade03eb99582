from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from onboard.bench.payload.models import SounderSpec
from onboard.bench.sim.sea import RTK_RECEIVER, SEAS
from onboard.errors import Refusal
from onboard.ipc.format_status import status_rows
from onboard.ipc.status import status_of
from onboard.logs.reader import read_log
from onboard.records import GeoEstimate, Measurement
from onboard.vehicle.replay import replay
from planner import PlanOptions
from planner.mission import Survey
from tests.onboard.lake import FAR, SQUARE
from tests.onboard.vehicle.payload.conftest import start_lane

RTK_SEA = replace(SEAS["calm"], receiver=RTK_RECEIVER)


def print_instead(day, fields):
    measure = day.payload.instruments.sonde.measure
    day.payload.instruments.sonde.measure = lambda values: measure(fields(values))
    return lambda: setattr(day.payload.instruments.sonde, "measure", measure)


def switch_off(day):
    day.payload.instruments.sonde.powered = False
    return lambda: setattr(day.payload.instruments.sonde, "powered", True)


def unplug(day):
    day.payload.instruments.sonde.unplug()
    return day.payload.instruments.sonde.plug_in


def change_baud(day):
    day.payload.instruments.sonde.baud = 1200
    return lambda: setattr(day.payload.instruments.sonde, "baud", None)


def freeze(day):
    day.payload.instruments.sonde_stuck = True
    return lambda: setattr(day.payload.instruments, "sonde_stuck", False)


def unplug_sounder(day):
    day.payload.instruments.sounder.unplug()
    return day.payload.instruments.sounder.plug_in


def freeze_sounder(day):
    day.payload.instruments.sounder_stuck = True
    return lambda: setattr(day.payload.instruments, "sounder_stuck", False)


FAILURES = {
    "switched off": (switch_off, "instrument-silent"),
    "unplugged": (unplug, "instrument-silent"),
    "wrong baud": (change_baud, "instrument-garbled"),
    "only errors": (lambda day: print_instead(day, lambda values: ["-9999"] * len(values)), "instrument-garbled"),
    "frozen": (freeze, "instrument-stuck"),
    "sounder unplugged": (unplug_sounder, "instrument-silent"),
}


def logged(day, kind):
    return [record for record in read_log(day.snapshot.log_path) if isinstance(record, kind)]


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failed_instrument_blocks_the_start_until_it_is_mended(sampling_day, failure):
    day, (fail, fault) = sampling_day, FAILURES[failure]
    day.upload(SQUARE)
    mend = fail(day)
    day.sail(70, until=lambda: fault in day.faults)
    assert fault in day.faults
    with pytest.raises(Refusal, match=r"Cannot start: the (instrument sonde|sounder)"):
        day.commander.mission.start()
    mend()
    day.sail(4)
    assert "Under way" in day.commander.mission.start()


@pytest.mark.parametrize("failure", [*FAILURES, "sounder frozen"])
def test_a_lane_is_sounded_whole_although_an_instrument_fails_on_it(sampling_day, failure):
    day, (fail, fault) = sampling_day, FAILURES.get(failure, (freeze_sounder, "instrument-stuck"))
    day.sail(40)
    start_lane(day, 90)
    day.sail(100, until=lambda: day.position[1] > 45)
    mend = fail(day)
    day.sail(40)
    assert (day.mode, fault in day.faults, day.visited) == ("pause", True, 1)
    assert "waiting for the fault to clear" in dict(status_rows(status_of(day.commander.state)))["Mission"]
    mend()
    day.sail_until_idle(400)
    assert (day.at_home, day.visited) == (True, 2)

    track = [each for each in logged(day, GeoEstimate) if each.mode == "auto"]
    left = next(event.time for event in day.events if (event.kind, event.name) == ("left", "2"))
    for source in "sonde", "sounder":
        good, last = [], None
        for each in logged(day, Measurement):
            if each.source == source and not each.flags and each.time < left:
                good, last = [*good, each.time] if each.values != last else good, each.values
        lats = np.interp(good, [each.time for each in track], [each.lat for each in track])
        norths = np.sort([day.frame.to_local(lat, day.frame.to_geo(0, 0)[1])[1] for lat in lats])
        assert norths[-1] > 87
        assert np.diff(norths).max() < 4


@pytest.mark.parametrize("dwell", [None, 10])
def test_a_station_is_not_counted_without_a_reading(sampling_day, dwell):
    day = sampling_day
    day.start([(0, 40), (0, 80)], dwell=dwell)
    day.sail(100, until=lambda: day.position[1] > 35)
    mend = switch_off(day)
    day.sail(60)
    assert (day.visited, day.snapshot.held_by_fault, abs(day.position[1] - 40) < 5) == (0, True, True)
    mend()
    day.sail_until_idle(400)
    assert (day.visited, day.at_home) == (2, True)
    assert replay(day.snapshot.log_path).differing == 0


def test_it_goes_home_if_the_instrument_stays_dead_and_keeps_the_rest(make_sampling_day):
    day = make_sampling_day(limits={"wait_minutes": 0.5})
    day.start(SQUARE)
    day.sail(100, until=lambda: day.visited)
    mend = switch_off(day)
    day.sail(15)
    with pytest.raises(Refusal, match="carries on by itself"):
        day.commander.mission.resume()
    day.sail_until_idle(300)
    assert (day.at_home, day.commander.state.remaining()) == (True, (1, 2))
    with pytest.raises(Refusal, match="fallen silent"):
        day.commander.mission.resume()
    mend()
    day.sail(3)
    day.commander.mission.resume()
    day.sail_until_idle(300)
    assert day.commander.state.remaining() == ()


@pytest.mark.parametrize(("order", "mode"), [("pause", "pause"), ("stop", "idle")])
def test_an_order_given_while_it_waits_is_not_undone_when_the_fault_clears(sampling_day, order, mode):
    day = sampling_day
    day.start(FAR)
    day.sail(20)
    mend = switch_off(day)
    day.sail(10)
    getattr(day.commander, order)()
    mend()
    day.sail(20)
    assert (day.mode, day.faults) == (mode, set())


def test_a_restart_with_a_dead_instrument_holds_position_and_carries_on_later(sampling_day):
    day = sampling_day
    day.start(FAR)
    day.sail(40)
    mend = switch_off(day)
    day.sail(10)
    day.restart()
    day.sail(5)
    assert (day.mode, day.snapshot.held_by_fault) == ("pause", True)
    mend()
    day.sail(8)
    assert day.mode == "auto"


def test_the_way_home_is_not_held_up(sampling_day):
    day = sampling_day
    day.start([(0, 60)])
    day.sail(100, until=lambda: day.visited)
    switch_off(day)
    day.sail_until_idle(70)
    assert day.at_home


@pytest.mark.parametrize("options", [{"sonde": {"required": False}}, {"faults": {"instrument-silent": "warn"}}])
def test_an_owner_may_sail_without_an_instrument(make_sampling_day, options):
    day = make_sampling_day(**options)
    switch_off(day)
    day.sail(10)
    day.start(SQUARE, dwell=1)
    day.sail_until_idle(200)
    assert (day.visited, day.at_home) == (3, True)


def test_the_boat_stops_at_each_station_for_a_slow_instrument(sampling_day):
    day = sampling_day
    day.payload.instruments.sonde_period = 20.0
    day.sail(70)
    day.start(SQUARE)
    day.sail_until_idle(400)
    assert (day.visited, day.raised) == (3, [])
    times = [each.time for each in logged(day, Measurement) if each.source == "sonde"]
    arrivals, leavings = ([e.time for e in day.events if e.kind == kind] for kind in ("arrived", "left"))
    assert all(any(came <= time <= went for time in times) for came, went in zip(arrivals, leavings, strict=True))


def test_one_broken_probe_is_flagged_and_named_and_the_others_carry_on(sampling_day):
    day = sampling_day
    day.start(FAR)
    print_instead(day, lambda values: [values[0], "NaN", *values[2:]])
    day.sail(10)
    assert (day.mode, day.faults) == ("auto", {"instrument-error"})
    assert "oxygen_mg_l" in day.snapshot.faults["instrument-error"]
    status = status_of(day.commander.state)
    assert "oxygen_mg_l" not in status.measurements["sonde"]
    assert (status.flags["sonde"], status.units["sonde"]["temperature_c"]) == ({"oxygen_mg_l": "error"}, "°C")
    assert any("Oxygen (error)" in text and "µS/cm" in text for _, text in status_rows(status))


def test_a_sounder_that_finds_no_bottom_may_start_but_does_not_finish_a_survey(make_sampling_day):
    day = make_sampling_day(spec=SounderSpec(dropouts=1.0))
    day.sail(10)
    start_lane(day, 300)
    day.sail_until_idle(300)
    assert (day.raised, day.at_home, day.commander.state.remaining()) == (["no-bottom"], True, (1,))


def test_a_sounder_on_the_port_of_the_gps_is_missed_once_it_has_been_heard(day):
    day.start(FAR)
    for metres in range(3, 13):
        day.gps.send_depth(metres)
        day.sail(1)
    day.sail(6)
    assert (day.mode, day.faults) == ("pause", {"instrument-silent"})
    day.commander.stop()
    day.sail(1)
    assert "Carrying on" in day.commander.mission.resume()
    day.sail(10)
    assert (day.mode, day.faults) == ("auto", set())


def test_a_reading_is_dated_less_its_latency(sampling_day):
    day = sampling_day
    day.payload.instruments.bed.depth = lambda east, north: 5 + north
    day.start(FAR)
    day.sail(30)
    day.commander.stop()
    track = logged(day, GeoEstimate)
    soundings = [each for each in logged(day, Measurement) if "depth_m" in each.values and each.time > 10]
    norths = [day.frame.to_local(each.lat, each.lon)[1] for each in track]
    then = np.interp([each.time for each in soundings], [each.time for each in track], norths)
    assert np.median([each.values["depth_m"] - 5 for each in soundings] - then) == pytest.approx(0, abs=0.2)


def test_a_survey_can_require_a_fixed_solution(make_day):
    day = make_day(sea=RTK_SEA)
    day.world.fix_type = "float"
    day.sail(2)
    with pytest.raises(Refusal, match="RTK fixed solution is required, and the receiver has a float one"):
        start_lane(day, require_fixed=True)
    day.world.fix_type = "fixed"
    day.sail(2)
    day.commander.mission.start()
    day.sail(100, until=lambda: day.position[1] > 60)
    day.world.fix_type = "float"
    day.sail(30)
    assert (day.mode, day.faults) == ("pause", {"rtk-not-fixed"})
    day.world.fix_type = "fixed"
    del day.track[:]
    day.sail(200, until=lambda: day.visited == 2)
    assert day.visited == 2
    assert day.sailed.bounds[1] < 58


def test_a_float_solution_stops_no_other_mission(make_day):
    day = make_day(sea=RTK_SEA)
    day.world.fix_type = "float"
    day.sail(2)
    start_lane(day, 40)
    day.sail_until_idle(200)
    assert (day.visited, day.raised) == (2, [])


def test_a_slow_instrument_gives_a_reading_at_each_station_after_a_restart(sampling_day):
    day = sampling_day
    day.payload.instruments.sonde_period = 12.0
    day.restart()
    day.sail(30, until=lambda: not day.faults)
    day.start([(0, 20), (0, 37), (0, 55)])
    day.sail(60, until=lambda: day.visited)
    assert day.raised == []
    day.sail(2)
    day.restart()
    del day.events[:]
    day.sail(200, until=lambda: day.visited == 3)
    day.commander.stop()
    times = [each.time for each in logged(day, Measurement) if each.source == "sonde"]
    arrivals, leavings = ([e.time for e in day.events if e.kind == kind] for kind in ("arrived", "left"))
    stays = list(zip(arrivals, leavings, strict=True))
    assert [any(came <= time <= went for time in times) for came, went in stays] == [True, True]


def test_short_lanes_with_no_bottom_add_up(make_sampling_day):
    day = make_sampling_day(spec=SounderSpec(dropouts=1.0))
    lanes = day.mission_of([(0, 10), (0, 60), (10, 60), (10, 10), (20, 10), (20, 60)])
    day.commander.uploads.set_mission(structs.replace(lanes, survey=Survey(3, 10.0, 0.0)), PlanOptions())
    day.commander.mission.start()
    day.sail_until_idle(400)
    assert (day.raised, day.commander.state.has_work_left()) == (["no-bottom"], True)


def test_a_sonde_that_pauses_to_wipe_lengthens_a_dwell_but_does_not_restart_it(sampling_day):
    day = sampling_day
    day.start([(0, 15)], dwell=40)
    for _ in range(3):
        day.sail(25, until=lambda: day.visited)
        mend = switch_off(day)
        day.sail(8)
        mend()
    came, went = (event.time for event in day.events if event.kind in ("arrived", "returned", "left"))
    assert 45 < went - came < 60


def test_a_dead_instrument_does_not_keep_the_boat_at_a_station_for_ever(make_sampling_day):
    day = make_sampling_day(limits={"wait_minutes": 0.5})
    day.start([(0, 30)], dwell=10)
    day.sail(100, until=lambda: day.snapshot.activity)
    switch_off(day)
    day.sail_until_idle(120)
    assert (day.at_home, day.visited) == (True, 0)


def test_a_sounder_with_no_settings_that_fell_silent_at_the_dock_is_not_waited_for(day):
    for metres in range(3, 13):
        day.gps.send_depth(metres)
        day.sail(1)
    day.sail(6)
    day.start(FAR)
    day.sail(10)
    assert (day.mode, day.faults) == ("auto", set())
