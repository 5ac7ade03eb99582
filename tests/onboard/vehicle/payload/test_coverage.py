from dataclasses import replace

import pytest
from msgspec import structs

from onboard.bench.sim.sea import RTK_RECEIVER, SEAS
from onboard.errors import Refusal
from onboard.ipc.status import status_of
from onboard.vehicle.replay import replay
from planner import PlanOptions
from planner.mission import Survey
from tests.onboard.vehicle.payload.conftest import start_lane


def lose_bottom(day, south, north, times=1):
    """Between those places on the lane, for so many passes."""
    bed, passes = day.payload.instruments.bed, []
    depth = bed.depth

    def sound(east, at):
        if south < at < north and day.snapshot.work_ahead and day.mode == "auto":
            if not passes or day.world.time - passes[-1][-1] > 3:
                passes.append([])
            passes[-1].append(day.world.time)
            return -1.0 if len(passes) <= times else depth(east, at)
        return depth(east, at)

    bed.depth = sound
    return passes


def stretches(day):
    ends = ((each.start, each.end) for each in day.commander.state.mission_progress().stretches)
    return [sorted(round(day.frame.to_local(*end)[1]) for end in pair) for pair in ends]


def test_a_gap_is_sailed_again_before_the_boat_comes_home(sampling_day):
    day = sampling_day
    passes = lose_bottom(day, 50, 70)
    start_lane(day, 110)
    day.sail(200, until=lambda: day.position[1] > 90)
    assert status_of(day.commander.state).gaps == 1
    assert stretches(day) == [pytest.approx([48, 73], abs=2)]
    day.sail_until_idle(400)
    assert (len(passes), day.at_home, day.commander.state.has_work_left()) == (2, True, False)
    assert replay(day.snapshot.log_path).differing == 0


@pytest.mark.parametrize("attempts", [0, 2])
def test_a_place_with_no_bottom_is_given_up(make_sampling_day, attempts):
    day = make_sampling_day(mission={"gap_attempts": attempts})
    passes = lose_bottom(day, 50, 60, times=9)
    start_lane(day, 90)
    day.sail_until_idle(900)
    assert (day.at_home, day.commander.state.has_work_left()) == (True, False)
    assert sum(event.kind == "gap" for event in day.events) == (attempts and attempts + 1)
    assert len(passes) >= attempts + 1


def test_where_a_fixed_solution_dropped_out_is_a_gap(make_day):
    day = make_day(sea=replace(SEAS["calm"], receiver=RTK_RECEIVER))
    start_lane(day, 120)
    for north, fix_type in (40, "float"), (60, "fixed"), (80, "fixed"):
        day.sail(100, until=lambda north=north: day.position[1] > north)
        day.world.fix_type = fix_type
    assert stretches(day) == [pytest.approx([38, 62], abs=2)]


def test_where_the_boat_was_pushed_off_the_lane_is_a_gap(day):
    start_lane(day, 120)
    day.sail(100, until=lambda: day.position[1] > 40)
    day.world.sea = replace(SEAS["calm"], current_speed=3.5, current_direction=1.0)
    day.sail(7)
    day.world.sea = SEAS["calm"]
    day.sail(100, until=lambda: day.position[1] > 100)
    ((south, north),) = stretches(day)
    assert 38 < south < south + 8 < north < 90


@pytest.mark.parametrize("interruption", ["home", "power cut"])
def test_a_gap_outlasts_the_voyage_even_if_that_ends_in_it(sampling_day, interruption):
    day = sampling_day
    lose_bottom(day, 30, 75)
    start_lane(day, 110)
    day.sail(200, until=lambda: day.position[1] > 70)
    if interruption == "home":
        day.commander.go_home()
        day.sail_until_idle()
        assert stretches(day) == [pytest.approx([28, 70], abs=5)]
        assert "1 part of lanes" in day.commander.mission.resume()
    else:
        day.restart()
    assert any(mark.stretch is not None for mark in day.snapshot.voyage.marks)
    day.sail_until_idle(900)
    assert (day.at_home, day.commander.state.has_work_left()) == (True, False)


@pytest.mark.parametrize(("order", "mode"), [("stop", "idle"), ("pause", "pause"), ("go_home", "home")])
def test_an_order_given_while_the_gaps_are_planned_stands(sampling_day, order, mode):
    day = sampling_day
    lose_bottom(day, 40, 60)
    start_lane(day, 90)
    day.planning_seconds = 4.0
    day.sail(200, until=lambda: day.visited == 2)
    day.sail(2)
    getattr(day.commander, order)()
    day.sail(10)
    assert (day.mode, day.snapshot.voyage_number, len(stretches(day))) == (mode, 1, 1)


def test_a_boat_that_lands_while_the_gaps_are_planned_does_not_set_out_again(sampling_day):
    day = sampling_day
    lose_bottom(day, 20, 30)
    start_lane(day, 40)
    day.planning_seconds = 60.0
    day.sail_until_idle(200)
    day.sail(60)
    assert (day.mode, day.snapshot.voyage_number, day.commander.state.has_work_left()) == ("idle", 1, True)


@pytest.mark.parametrize("closed", [True, False])
def test_a_run_in_is_sailed_from_the_start_and_after_a_resume(day, closed):
    lanes = day.mission_of([(20, 20), (20, 60), (40, 60), (40, 20)])
    mission = structs.replace(lanes, survey=Survey(2, 20.0, 0.0, run_in=10.0))
    day.commander.uploads.set_mission(mission, PlanOptions(closed=closed))

    def route():
        return [tuple(round(each) for each in day.frame.to_local(m.lat, m.lon)) for m in day.snapshot.voyage.marks]

    day.commander.mission.start()
    assert route()[:6] == [(20, 10), (20, 20), (20, 60), (40, 70), (40, 60), (40, 20)]
    day.sail(100, until=lambda: day.visited == 2)
    day.commander.stop()
    day.commander.mission.resume()
    assert (route()[:3], route()[-1]) == ([(40, 70), (40, 60), (40, 20)], (0, 0) if closed else (40, 20))


def test_a_gap_in_the_fixed_solution_is_not_closed_without_one(make_day):
    day = make_day(sea=replace(SEAS["calm"], receiver=RTK_RECEIVER))
    start_lane(day, 50)
    day.sail(100, until=lambda: day.position[1] > 35)
    day.world.fix_type = "float"
    day.sail_until_idle(400)
    assert [event.message for event in day.events if event.kind == "gap"][-1].endswith("is given up.")


def test_gaps_are_not_closed_once_another_mission_is_stored(sampling_day):
    day = sampling_day
    start_lane(day, 60)
    day.sail(10)
    day.upload([(30, 0)])
    with pytest.raises(Refusal, match="has changed"):
        day.commander.mission.close_gaps(day.snapshot)
