"""Sorties of a boat with no battery monitor, through the orders and mishaps of a day."""

import pytest
from msgspec import json
from msgspec.structs import replace

from onboard.errors import Refusal
from onboard.ipc.status import status_of
from planner import PlanOptions
from planner.mission import Survey

CROSS = [(0, 60), (60, 0), (0, -85)]


def upload(day, points, range_m, lanes=0, reorder=None, **each):
    mission = replace(day.mission_of(points, **each), survey=Survey(lanes, 10.0, 90.0) if lanes else None)
    day.commander.uploads.set_mission(mission, PlanOptions(range_m=range_m, reorder=reorder))


def planned(day):
    return [mark.waypoint for mark in day.snapshot.voyage.marks if mark.waypoint is not None]


@pytest.mark.parametrize("interruption", ["stop", "power cut"])
def test_a_boat_that_carries_on_out_on_the_water_has_no_fresh_battery(day, interruption):
    upload(day, CROSS, 240, reorder=False)
    day.commander.mission.start()
    first = planned(day)
    assert len(first) == 2
    day.sail(100, until=lambda: day.visited == 1)
    day.sail(35)
    if interruption == "stop":
        day.commander.stop()
        day.commander.mission.resume()
    else:
        day.restart(1.0)
    assert planned(day) == first[1:]
    day.sail_until_idle()
    day.commander.mission.resume()
    assert planned(day) == [2]


def test_a_boat_that_is_stopped_at_the_ramp_may_have_had_its_battery_swapped(day):
    upload(day, [(0, 60), (0, -55)], 130)
    day.commander.mission.start()
    day.sail(200, until=lambda: day.visited == 1 and abs(day.position[1]) < 10)
    day.commander.stop()
    assert "1 to visit" in day.commander.mission.resume()


def test_the_first_sortie_may_be_the_farthest(make_day):
    day = make_day(limits={"first_point": 50})
    upload(day, [(0, 30), (0, -100)], 210)
    day.commander.mission.start()
    assert planned(day) == [1]


def test_a_lane_in_other_waters_is_refused_though_it_is_cut(make_day):
    day = make_day(limits={"first_point": 10})
    upload(day, [(-60, 20), (60, 20)], 190, lanes=1)
    with pytest.raises(Refusal, match="first_point"):
        day.commander.mission.start()


def test_a_ground_station_s_choice_of_waypoint_comes_first(day):
    upload(day, [(0, 30), (40, 0), (0, -70), (-60, 0)], 145)
    day.commander.pause(arm=True)
    for first in day.commander.state.mission.order[1:]:
        day.commander.mission.sail(first)
        assert day.snapshot.next_waypoint().waypoint == first
        assert sorted(day.commander.state.remaining()) == [0, 1, 2, 3]


def test_a_skip_past_a_cut_lane_leaves_each_waypoint_once(day):
    upload(day, [(-60, 20), (60, 20), (20, -20), (-20, -20)], 190, lanes=2, reorder=False)
    day.commander.mission.start()
    day.commander.mission.sail(2)
    assert planned(day)[0] == 2
    assert sorted(day.commander.state.remaining()) == [0, 1, 2, 3]


def test_a_survey_that_keeps_its_order_finishes_a_cut_lane_before_the_next(day):
    upload(day, [(-60, 20), (60, 20), (20, -20), (-20, -20)], 190, lanes=2, reorder=False)
    day.commander.mission.start()
    day.sail_until_idle()
    assert day.sailed.bounds[0] == pytest.approx(-60, abs=4)
    assert "lanes partly sounded" in status_of(day.commander.state).start_warning
    day.commander.mission.resume()
    assert next(mark for mark in day.snapshot.voyage.marks if mark.lane).stretch is not None
    day.sail(200, until=lambda: len(day.commander.state.remaining()) == 2)
    assert (day.snapshot.armed, status_of(day.commander.state).visited) == (True, 2)


def test_a_transect_with_work_at_its_ends_is_not_cut(day):
    with pytest.raises(Refusal, match=r'The lane from "." to "." is out of reach'):
        upload(day, [(-60, 20), (60, 20)], 190, transect=1, dwell=2)


def test_a_station_that_waits_for_a_later_sortie_is_not_sampled_twice(day):
    upload(day, [(0, 30), (0, -60)], 140, reorder=False, dwell=5)
    day.commander.mission.start()
    day.sail(100, until=lambda: day.snapshot.sampled)
    day.commander.go_home()
    day.sail_until_idle()
    day.commander.pause(arm=True)
    day.commander.mission.sail(1)
    assert (planned(day), day.commander.state.mission_progress().sampled) == ([1], (0,))


def test_two_fresh_starts_of_a_cut_lane_can_be_undone(day):
    upload(day, [(0, 15), (-60, 20), (60, 20)], 190, lanes=1)
    day.commander.mission.start()
    day.sail(100, until=lambda: day.visited == 1)
    for _ in range(2):
        day.commander.stop()
        day.commander.mission.start()
    day.commander.stop()
    day.commander.mission.undo_start()
    assert sorted(day.commander.state.remaining()) == [1, 2]


def test_a_station_at_the_ramp_is_visited(day):
    upload(day, [(0, 0), (0, 30), (0, -30)], 70)
    day.commander.mission.start()
    day.sail_until_idle()
    day.commander.mission.resume()
    day.sail_until_idle()
    assert day.commander.state.remaining() == ()


def test_an_upload_says_that_a_reserve_does_nothing_without_a_battery(day):
    plan = day.commander.uploads.set_mission(day.mission_of([(0, 30)]), PlanOptions(reserve=0.3))
    assert "Give --battery-wh" in json.decode(plan)["warnings"][-1]
