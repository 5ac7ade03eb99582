"""The station table and the table of readings."""

import json
import math

import numpy as np
import pytest
from msgspec.structs import replace

from onboard.results.deliver import deliver_logs
from onboard.results.settling import transient_length
from planner.mission import Sampling
from tests.onboard.logs.voyages import AWKWARD_NAMES, STARTED
from tests.onboard.results.sailing import (
    FRAME,
    PLACES,
    MadeUpBoat,
    by_name,
    lanes,
    marks,
    rows,
    store_mission,
    temperature,
)


@pytest.fixture
def results(tmp_path):
    """Logs the boats' voyages, and gives the stations by name."""

    def run(*boats):
        for boat in boats:
            boat.log(tmp_path / "logs")
        deliver_logs(tmp_path / "logs", tmp_path)
        return by_name(tmp_path / "stations.csv")

    return run


def mean(row, quantity="temperature_c"):
    return float(row[f"{quantity}_mean"])


def test_a_slow_sonde_gives_each_stations_true_value(results):
    stations = results(MadeUpBoat(marks(dwell=60), response=8).visit())
    assert list(stations) == list(PLACES)
    for name, row in stations.items():
        assert mean(row) == pytest.approx(temperature(*PLACES[name]), abs=0.02)
        assert (row["status"], row["settled"]) == ("reached", "")
        assert int(row["temperature_c_n"]) < 40 < int(row["ph_n"]), "only what had a transient is cut"
        assert float(row["ph_sd"]) == pytest.approx(0.02, abs=0.006)


def test_a_dwell_too_short_for_the_sonde_is_said_to_be(results):
    assert results(MadeUpBoat(marks(dwell=15), response=20).visit())["South"]["still_changing"] == "temperature_c"


def test_steady_readings_are_nearly_all_kept():
    noise = np.random.default_rng(1)
    dropped = [transient_length(noise.normal(20, 0.1, 60)) for _ in range(200)]
    assert np.mean([count for count, _ in dropped]) < 4
    assert not any(drifting for _, drifting in dropped)
    assert transient_length(np.array([9.0, 8.0, 7.1] + [7.1] * 20)) == (2, False)


@pytest.mark.parametrize(("kind", "settled"), [("settled", "yes"), ("unsettled", "no")])
def test_nothing_before_the_end_of_settling_is_averaged(results, tmp_path, kind, settled):
    north = marks(settle=60, dwell=10)[0]
    boat = MadeUpBoat([north])
    boat.sail_to(north)
    boat.event("arrived", north)
    boat.alter = lambda each: replace(each, values={"ph": 5.0})
    boat.stay(20.4)
    boat.event(kind, north)
    boat.alter = lambda each: replace(each, values={"ph": 7.0})
    boat.stay(10)
    boat.event("left", north)
    row = results(boat)["North"]
    assert (row["ph_mean"], row["ph_sd"], row["ph_n"], row["settled"]) == ("7.0", "0.0", "10", settled)
    at_station = [each for each in rows(tmp_path / "measurements.csv") if each["station"] == "North"]
    assert {(each["value"], each["averaged"]) for each in at_station[2:]} == {("5", "no"), ("7", "yes")}


@pytest.mark.parametrize(("kind", "response", "changing"), [("settled", 3, ""), ("unsettled", 60, "temperature_c")])
def test_with_no_dwell_the_last_ten_seconds_of_the_wait_are_averaged(results, kind, response, changing):
    north = marks(settle=30)[0]
    boat = MadeUpBoat([north], response=response)
    boat.sail_to(north)
    boat.event("arrived", north)
    boat.stay(30)
    boat.event(kind, north)
    boat.event("left", north)
    row = results(boat)["North"]
    assert 8 <= int(row["ph_n"]) <= 11
    assert (row["still_changing"], mean(row) == pytest.approx(18, abs=0.02)) == (changing, not changing)


def test_a_gap_in_a_lane_is_in_the_report(results, tmp_path):
    boat = MadeUpBoat(marks()).visit()
    boat.event("gap", message="30 m of a lane went unsounded, and is given up.")
    results(boat)
    assert "30 m of a lane went unsounded" in (tmp_path / "report.html").read_text()


def test_a_station_that_is_passed_takes_the_readings_near_it(results):
    route = marks({"A": (0, 20), "B": (0, 40)})
    row = results(MadeUpBoat(route).visit())["A"]
    assert (mean(row), row["temperature_c_n"]) == (pytest.approx(temperature(0, 20), abs=0.02), "5")


def test_flagged_readings_are_kept_and_never_averaged(results, tmp_path):
    def failing(measurement):
        if round(measurement.time) % 4 == 0:
            return replace(
                measurement, values=measurement.values | {"temperature_c": -127.0}, flags={"temperature_c": "error"}
            )
        return (
            replace(measurement, values=measurement.values | {"ph": math.nan})
            if measurement.time == 21
            else measurement
        )

    boat = MadeUpBoat(marks(dwell=20))
    boat.alter = failing
    row = results(boat.visit())["North"]
    assert (mean(row), mean(row, "ph")) == (pytest.approx(18, abs=0.02), pytest.approx(8, abs=0.02))
    flagged = [each for each in rows(tmp_path / "measurements.csv") if each["flag"]]
    assert {(each["quantity"], each["value"], each["flag"]) for each in flagged} == {
        ("temperature_c", "-127", "error"),
        ("ph", "", "error"),
    }
    assert "yes" not in {each["averaged"] for each in flagged}


def test_a_stuck_instrument_is_stuck_from_its_first_repeated_reading(results, tmp_path):
    def sticking(measurement):
        time = measurement.time
        values = {"ph": 7.0, "temperature_c": 10 + min(time, 20) / 1000}  # a coarse probe may well stand still
        return replace(measurement, values=values, flags=dict.fromkeys(values, "stuck") if time > 30 else {})

    boat = MadeUpBoat(marks(dwell=30)[:1])
    boat.alter = sticking
    assert results(boat.visit())["North"]["ph_n"] == "5"  # from arriving at 15 s
    flags = [each["flag"] for each in rows(tmp_path / "measurements.csv") if each["quantity"] == "ph"]
    assert flags == [""] * 19 + ["stuck"] * 26


def test_a_dwell_that_a_power_cut_ended_is_finished_in_the_next_voyage(results, tmp_path):
    north, east, south = route = marks(dwell=20, samples=(Sampling("pump"),))
    first = MadeUpBoat(route).visit(north)
    first.sail_to(east)
    first.event("arrived", east)
    first.event("sampling", east, sampler="pump", bottle="E1")
    first.alter = lambda each: replace(each, values={"temperature_c": 99.0})
    first.stay(5)
    stations = results(first)
    assert [row["status"] for row in stations.values()] == ["reached", "incomplete", "not reached"]
    assert (stations["South"]["sample"], stations["South"]["temperature_c_n"]) == ("not taken", "0")

    second = MadeUpBoat([east, south], started=STARTED + 600, afresh=False, total=3, visited=1)
    second.sail_to(east)
    second.event("returned", east)
    second.event("sampling", east, sampler="valve", bottle="E2")
    second.stay(20)
    second.event("sampled", east, sampler="valve", bottle="E2")
    second.event("left", east)
    second.event("missed", south)
    stations = results(second)
    assert [row["status"] for row in stations.values()] == ["reached", "reached", "missed"]
    row = stations["East"]
    assert mean(row) == pytest.approx(temperature(30, 0), abs=0.02)
    assert (row["voyage"], row["bottle"], row["sample"]) == ("2", "E1; E2", "unconfirmed; confirmed")
    assert [(each["bottle"], each["voyage"]) for each in rows(tmp_path / "samples.csv")] == [("E1", "1"), ("E2", "2")]


def test_readings_on_the_way_home_are_not_those_of_the_station_that_was_abandoned(results):
    north = marks(dwell=60)[0]
    boat = MadeUpBoat([north])
    boat.sail_to(north)
    boat.event("arrived", north)
    boat.stay(10)
    boat.event("mode", name="home")
    boat.sail_to(marks()[2])
    assert mean(results(boat)["North"]) == pytest.approx(18, abs=0.02)


def test_lane_ends_are_no_stations_and_the_stored_mission_adds_what_no_voyage_set_out_for(results, tmp_path):
    route = marks()
    store_mission(tmp_path, "a", route)
    boat = MadeUpBoat([route[0], *(replace(each, waypoint=each.waypoint + 3) for each in lanes()[:2])], sonde=False)
    stations = results(boat.visit())
    assert {name: row["status"] for name, row in stations.items()} == {
        "North": "reached",
        "East": "not reached",
        "South": "not reached",
    }
    assert rows(tmp_path / "measurements.csv") == []


def test_a_transect_that_is_sailed_backwards_has_a_station_only_where_there_is_work(results):
    first, second, third, fourth = lanes()[:4]
    route = [
        replace(first, waypoint=1, name="T1 end"),
        replace(second, waypoint=0, name="T1 start", dwell=5),
        replace(third, waypoint=3, name="T2 end"),
        replace(fourth, waypoint=2, name="T2 start"),
    ]
    assert list(results(MadeUpBoat(route, sonde=False).visit())) == ["T1 start"]


def test_a_reading_is_placed_where_its_instrument_was_when_it_was_measured(results, tmp_path):
    mounting = {"forward_m": -1.0, "starboard_m": 0.5, "units": {"cdom": "ppb"}}
    boat = MadeUpBoat(marks()[1:2], settings={"instruments": {"sonde": mounting}})
    boat.alter = lambda each: replace(each, time=each.time - 2.7, values={"cdom": each.time})
    results(boat.visit())
    first, *_, last = rows(tmp_path / "measurements.csv")
    assert (first["lat"], first["flag"]) == ("", "no-position")
    assert (last["utc"], last["value"], last["unit"]) == ("2026-06-01T12:00:12.300Z", "15", "ppb")
    assert FRAME.to_local(float(last["lat"]), float(last["lon"])) == pytest.approx((2 * 12.3 - 1, -0.5), abs=0.01)


def test_a_reading_made_without_gps_has_no_position(results, tmp_path):
    boat = MadeUpBoat(marks()).visit(marks()[0])
    boat.has_fix = False
    boat.stay(10)
    boat.has_fix = True
    results(boat.visit(marks()[1]))
    flags = [each["flag"] for each in rows(tmp_path / "measurements.csv") if each["quantity"] == "ph"]
    assert flags[14:26] == ["", *["no-position"] * 9, "", ""]


def test_two_sources_of_a_quantity_are_told_apart(results):
    boat = MadeUpBoat(marks(dwell=10)[:1])
    boat.alter = lambda each: replace(each, source="probe", values={"ph": 6.0}) if each.time % 2 else each
    row = results(boat.visit())["North"]
    assert (mean(row, "probe.ph"), round(mean(row, "sonde.ph")), round(mean(row))) == (6, 8, 18)


def test_names_stay_text(results, tmp_path):
    boat = MadeUpBoat(marks(dict(zip(AWKWARD_NAMES, [(0, 9), (9, 0), (0, -9), (-9, 0)], strict=True))), name="<i>Lake")
    boat.alter = lambda each: replace(each, source='@"x",', values={"=cmd()/../<b>": 1.0})
    stations = results(boat.visit())
    assert list(stations) == ["'=1+1", AWKWARD_NAMES[1], "a,b c", "浮山湾"]
    assert stations["浮山湾"]["'=cmd()/../<b>_mean"] == "1.0"
    readings = rows(tmp_path / "measurements.csv")
    assert {each["station"] for each in readings} == {"", *stations}
    assert {(each["source"], each["quantity"]) for each in readings} == {('\'@"x",', "'=cmd()/../<b>")}
    assert json.loads((tmp_path / "stations.geojson").read_text())["features"][0]["properties"]["name"] == "=1+1"
    for page in tmp_path / "report.html", *tmp_path.glob("*.svg"):
        assert not [tag for tag in ("<script", "<i>", "<b>_", "/<b>") if tag in page.read_text()]
