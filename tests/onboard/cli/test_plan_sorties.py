import csv
import json
import re
import subprocess
import sys

import gpxpy
import pytest

from onboard.errors import Refusal
from planner import MissionError, read_mission
from planner.frame import leg_lengths
from tests.onboard.cli.test_plan import TRIANGLE, plan, planned
from tests.planner.water.lakes import FRAME

START = "--start", "47,11"
POINTS = {"East": (400, 0), "West": (-300, 0), "Near east": (200, 0), "North": (0, 200)}


def table(points=POINTS, dwell=""):
    rows = ("{},{},{},{}\n".format(name, *FRAME.to_geo(*point), dwell) for name, point in points.items())
    return "name,lat,lon,dwell\n" + "".join(rows)


def check_consistent(document):
    sorties, start = document["sorties"], document["route"][0]
    assert document["order"] == [index for sortie in sorties for index in sortie["order"]]
    assert sorted(document["order"]) == list(range(len(document["waypoints"])))
    assert document["route"] == [start, *(point for sortie in sorties for point in sortie["route"][1:])]
    assert document["length"] == pytest.approx(leg_lengths(document["route"]).sum())
    assert [visit for visit in document["visits"] if visit is not None] == document["order"]
    for sortie in sorties:
        assert sortie["route"][0] == sortie["route"][-1] == start
        assert sortie["length"] == pytest.approx(leg_lengths(sortie["route"]).sum())


def test_a_range_splits_the_route_into_round_trips():
    document = planned(*START, "--range", 900, text=table())
    check_consistent(document)
    assert [sorted(sortie["order"]) for sortie in document["sorties"]] == [[1, 3], [0, 2]]
    assert "2 sorties: 96 and 89 % of the range." in plan(*START, "--range", 900, text=table()).stdout


def test_without_a_budget_there_are_no_sorties_and_their_code_is_not_loaded(examples):
    assert "sorties" not in planned()
    code = "import sys, planner as p; p.plan_route(p.read_mission(sys.argv[1]), p.PlanOptions()); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, examples / "fushan-bay-30.csv"], text=True)
    assert "planner.sorties" not in modules


def test_with_no_start_the_first_waypoint_is_visited_once_and_first():
    document = planned("--range", 1500, text=table(dwell=20))
    check_consistent(document)
    assert (document["order"][0], len(document["sorties"])) == (0, 2)
    assert document["duration_seconds"] == pytest.approx(document["length"] / 1.5 + 80)


def test_a_route_that_fits_is_the_same_as_without_a_budget():
    whole, one = planned(text=table()), planned("--range", 5000, text=table())
    assert (one["route"], one["visits"], len(one["sorties"])) == (whole["route"], whole["visits"], 1)


def test_a_single_point_is_a_sortie_of_no_length():
    assert planned("--range", 10, text=table({"Only": (0, 0)}))["sorties"][0]["order"] == [0]


def test_an_order_that_is_kept_is_only_split():
    assert planned(*START, "--range", 1000, "--keep-order", text=table())["order"] == [0, 1, 2, 3]


def test_a_dwell_counts_as_the_distance_that_its_time_would_sail():
    with pytest.raises(MissionError, match=r'"East" is out of reach: .* 95[01] m, counting its 100 s of work'):
        plan(*START, "--range", 900, text=table(dwell=100))


def test_a_battery_keeps_its_reserve():
    # 54 W at 1.5 m/s is 10 Wh a kilometre, and the whole round is 1,508 m. Two sorties are 1,047 and 600 m.
    options = *START, "--battery-wh", 17, "--watts", 54
    assert "2 sorties: 62 and 35 % of a battery." in plan(*options, text=table()).stdout
    assert "the boat then draws 44 W" in plan(*options, text=table()).stdout  # at 1.4 m/s
    assert "1 sortie: 89 % of a battery." in plan(*options, "--reserve", 10, text=table()).stdout


def test_the_slower_speed_that_it_suggests_does_save_a_battery():
    options = *START, "--battery-wh", 22
    speed = float(re.search(r"Sailing at (\S+) m/s in place of 1.5", plan(*options, text=table()).stdout)[1])
    counts = [len(planned(*options, "--speed", each, text=table())["sorties"]) for each in (speed, speed + 0.1)]
    assert counts == [1, 2]


def test_each_remedy_for_a_station_out_of_reach_works():
    with pytest.raises(MissionError, match=r'^Waypoint "East" is out of reach') as refusal:
        plan(*START, "--battery-wh", 15, text=table())
    speed, capacity = re.search(r"Sail at (\S+) m/s, use a battery of (\d+) Wh", str(refusal.value)).groups()
    assert planned(*START, "--battery-wh", 15, "--speed", speed, text=table())["sorties"]
    assert planned(*START, "--battery-wh", capacity, text=table())["sorties"]


@pytest.mark.parametrize("budget", [("--battery-wh", 500), ("--range", 50_000)])
def test_a_current_takes_more(budget):
    still, river = (
        planned(*START, *budget, *current, text=table())["sorties"][0] for current in ((), ("--current", "0.5,90"))
    )
    assert 1.2 < river["share"] / still["share"] < 1.5


def test_a_cut_lane_is_listed_in_each_sortie_that_sails_a_part(tmp_path):
    ring = [FRAME.to_geo(*corner)[::-1] for corner in [(-400, -20), (400, -20), (400, 20), (-400, 20), (-400, -20)]]
    (area := tmp_path / "strip.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    document = planned(*START, "--survey", area, "--spacing", 40, "--range", 1000, text=table({"Buoy": (10, 0)}))
    check_consistent(document)
    first, second = (cut for sortie in document["sorties"] for cut in sortie["cuts"])
    assert sorted(first["lane"]) == sorted(second["lane"]) == [1, 2]
    assert first["end"] == second["start"]
    assert max(sortie["length"] for sortie in document["sorties"]) <= 1000


@pytest.mark.parametrize("suffix", ["csv", "gpx", "kml", "geojson", "gpkg", "plan", "waypoints"])
def test_every_format_holds_every_station_or_those_of_one_sortie(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    for more, names in ((), POINTS), (("--sortie", 2), ["East", "Near east"]):
        result = plan(*START, "--range", 900, "-o", path, *more, text=table())
        assert ("--sortie N" in result.stderr) == (suffix in ("plan", "waypoints") and not more)
        places = {tuple(round(x) for x in FRAME.to_local(*each.position)) for each in read_mission(path).waypoints}
        assert places - {(0, 0)} == {POINTS[name] for name in names}


def test_files_and_the_plot_keep_the_sorties_apart(tmp_path):
    for suffix in "csv", "gpx", "geojson":
        plan(*START, "--range", 900, "-o", tmp_path / f"out.{suffix}", text=table())
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    numbers = {row["name"]: row["sortie"] for row in rows if row["name"] in POINTS}
    assert numbers == {"West": "1", "North": "1", "East": "2", "Near east": "2"}
    assert [len(route.points) for route in gpxpy.parse((tmp_path / "out.gpx").read_text()).routes] == [4, 4]
    assert (tmp_path / "out.geojson").read_text().count("LineString") == 2
    plan(*START, "--range", 900, "--plot", tmp_path / "out.svg", text=table())
    assert "sortie 2" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--range", 0], "Give metres"),
        (["--range", "nan"], "Give metres"),
        (["--battery-wh", -3], "Give watt-hours"),
        (["--range", 900, "--battery-wh", 50], "Give one of them"),
        (["--range", 900, "--open"], "Leave out --open"),
        (["--range", 900, "--reserve", 10], "--reserve is for a battery"),
        (["--battery-wh", 50, "--reserve", 100], "Give 0 to 90"),
        (["--battery-wh", 50, "--reserve", 0.2], "per cent"),
        (["--battery-wh", 50, "--watts", 0], "--watts is 0"),
        (["--watts", 50], "--battery-wh N"),
        (["--range", 900, "--current", "0.5"], "such as 0.4,90"),
        (["--range", 900, "--current", "90,0.5"], "such as 0.4,90"),
        (["--range", 900, "--current", "3,0"], "against the current"),
        (["--range", 900, "--sortie", 1], "Give -o FILE"),
    ],
)
def test_what_makes_no_sense_is_refused(arguments, words):
    with pytest.raises((MissionError, Refusal), match=words):
        plan(*arguments)


def test_a_tsplib_instance_has_no_sorties():
    with pytest.raises(Refusal, match="Leave out --range"):
        plan("--range", 100, text=TRIANGLE.format("EUC_2D"))
