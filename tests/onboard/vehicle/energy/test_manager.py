from dataclasses import replace

import pytest
from msgspec import json, structs

from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatterySpec, SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.virtual_payload import VirtualPayload, power_of
from onboard.bench.payload.water_quality import WaterQuality
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.job import store_power
from onboard.bench.sim.sea import SEAS
from onboard.errors import Refusal
from onboard.ipc.format_status import status_rows
from onboard.ipc.status import status_of
from onboard.logs.report import write_report
from planner import PlanOptions
from planner.frame import LocalFrame
from planner.mission import Survey
from tests.onboard.lake import DOCK, fence_of

POWER = power_of(HULLS["heron"], 1.5)


def watt_hours(metres):
    return metres * POWER.watts(1.5) / 5400


@pytest.fixture
def make_boat(make_day):
    """Makes Herons whose battery is stated to last so many metres."""

    def make(metres, weakness=1.0, learned=False, battery=None, **options):
        instruments = VirtualInstruments(LakeBed(None, LocalFrame(*DOCK)), WaterQuality([(0, 0)]), SounderSpec())
        payload = VirtualPayload(instruments, BatterySpec(weakness * watt_hours(metres), sag=0.005))
        table = {"capacity_wh": watt_hours(metres), "chemistry": "li-ion", "cells": 4, **(battery or {})}
        day = make_day(payload=payload, battery=table, limits={"battery_low_volts": 12}, **options)
        if learned:
            day.cut_power()
            store_power(day.store.folder, day.settings, POWER)
            day.power_on()
            day.sail(3)
        return day

    return make


def swap(day):
    day.world.hull.held = True
    day.payload.put_in()
    day.sail(5)
    day.world.hull.held = False


def test_it_turns_back_in_time_with_a_weak_battery_against_a_current(make_boat, tmp_path):
    day = make_boat(600, 0.8, learned=True, sea=replace(SEAS["calm"], current_speed=0.4))
    day.commander.uploads.set_mission(day.mission_of([(0, 40 * n) for n in range(1, 9)]), PlanOptions(closed=False))
    day.commander.mission.start()
    day.sail(400, until=lambda: day.mode == "home")
    battery = dict(status_rows(status_of(day.commander.state)))["Battery"]
    assert ("the way home needs" in battery, day.faults) == (True, {"energy-low"})
    with pytest.raises(Refusal, match="just enough to get home"):
        day.commander.mission.resume()
    day.sail_until_idle(900)
    assert day.at_home
    assert 0.15 < day.payload.battery.charge < 0.33
    write_report(day.snapshot.log_path, tmp_path / "report.html")
    assert "Way home" in (tmp_path / "report.html").read_text()

    with pytest.raises(Refusal, match="Swap it"):
        day.commander.mission.resume()
    swap(day)
    assert status_of(day.commander.state).battery.percent > 95
    assert "Carrying on" in day.commander.mission.resume()


def test_the_way_home_goes_round_land(make_boat):
    day = make_boat(5000, learned=True)
    day.start([(40, 0)], fence=fence_of((-20, -20, 60, 100), (15, -20, 25, 70)), dwell=60)
    day.sail(300, until=lambda: day.snapshot.activity)
    day.sail(5)
    round_land = 170 * POWER.watts(0.825) / (3600 * 0.825)
    assert status_of(day.commander.state).battery.way_home_wh > round_land


def test_with_no_fence_it_finishes_a_round_that_is_shorter_than_its_track_back(make_boat):
    day = make_boat(540, learned=True)
    day.start([(0, 80), (80, 80), (80, 0)])
    day.sail_until_idle(900)
    assert (day.visited, day.snapshot.voyage_number, day.payload.battery.charge > 0.17) == (3, 1, True)


def test_sorties_are_planned_afresh_from_the_charge_there_is(make_boat):
    day = make_boat(300, learned=True)
    day.upload([(0, 70), (10, 70), (0, -70), (10, -70)])
    assert "2 to visit in this sortie, the first of 2" in day.commander.mission.start()
    day.sail_until_idle()
    assert (day.raised, day.commander.state.remaining()) == ([], (2, 3))
    with pytest.raises(Refusal, match="too little left"):
        day.commander.mission.resume()
    swap(day)
    assert "2 to visit." in day.commander.mission.resume()


def test_a_lane_that_is_cut_is_visited_only_when_all_of_it_is_sailed(make_day):
    day = make_day()
    lane = structs.replace(day.mission_of([(-60, 20), (60, 20)]), survey=Survey(1, 10.0, 90.0))
    day.commander.uploads.set_mission(lane, PlanOptions(range_m=190))
    day.commander.mission.start()
    day.sail_until_idle()
    assert (status_of(day.commander.state).visited, day.sailed.length < 195) == (0, True)
    day.restart()
    day.commander.mission.resume()
    day.sail_until_idle()
    assert (status_of(day.commander.state).visited, day.commander.state.has_work_left()) == (2, False)
    assert day.sailed.bounds[::2] == pytest.approx((-60, 60), abs=3)


def test_a_station_out_of_reach_is_refused_by_name(make_boat):
    with pytest.raises(Refusal, match='"2" is out of reach'):
        make_boat(300, learned=True).upload([(0, 30), (0, 200)])


def test_the_power_is_learned_and_kept(make_boat):
    day = make_boat(2000, sea="standard")
    day.start([(0, 50), (50, 50), (50, 0)])
    day.sail_until_idle()
    day.restart()
    assert day.commander.state.endurance.power.watts(1.5) == pytest.approx(POWER.watts(1.5), rel=0.25)


def test_a_wrong_number_of_cells_is_named_and_blocks_the_start(make_boat):
    day = make_boat(1000)
    day.cut_power()
    day.settings = structs.replace(day.settings, battery=structs.replace(day.settings.battery, cells=3))
    day.power_on()
    day.sail(3)
    with pytest.raises(Refusal, match="3 li-ion cells cannot"):
        day.start([(0, 30)])


@pytest.mark.parametrize("given", [{"battery_wh": 5000.0}, {"reserve": 0.0}])
def test_an_upload_shows_the_sorties_that_the_boat_will_sail(make_boat, given):
    day = make_boat(310, learned=True)
    plan = day.commander.uploads.set_mission(day.mission_of([(0, 70), (0, -70)]), PlanOptions(**given))
    assert len(json.decode(plan)["sorties"]) == 2
    assert "the first of 2" in day.commander.mission.start()
