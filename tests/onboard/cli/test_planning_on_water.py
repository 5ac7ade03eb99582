import json

import pytest

from onboard.cli.format_plan import describe_order
from onboard.cli.planning import Planning
from onboard.errors import Refusal
from planner import PlanOptions, plan_route, write_plan
from planner.formats import read_fence


@pytest.fixture
def lake(examples):
    return str(examples / "lake.geojson")


@pytest.fixture
def stations(examples):
    return str(examples / "lake-stations.csv")


def test_the_example_bends_round_land_and_its_plot_shows_the_fence(wherry, lake, stations, tmp_path):
    plot = tmp_path / "lake.svg"
    plan = json.loads(wherry("plan", stations, "--fence", lake, "--margin", 8, "--json", "--plot", plot).stdout)
    assert len(plan["route"]) > len(plan["waypoints"]) + 1
    assert plan["length"] > plan_route(*Planning(stations, fence=lake).read()).length
    assert "<!-- water -->" in plot.read_text()
    assert "<!-- keep out -->" in plot.read_text()


def test_the_json_holds_every_warning_and_python_prints_none(wherry, tmp_path):
    path = tmp_path / "bay.csv"
    path.write_text("name,lat,lon\n青岛,36.05,120.42\n浮山,36.06,120.42\n", encoding="utf-8")
    result = wherry("plan", path, "--margin", 5, "--plot", tmp_path / "bay.png", "--json")
    margin, font = json.loads(result.stdout)["warnings"]
    assert "no fence" in margin
    assert "font lacks" in font
    assert result.stderr.startswith(f"Warning: {margin}\nWarning: {font}\nA closed route")


def test_an_order_longer_than_the_files_is_not_called_the_shortest():
    assert "the file's own order is shorter by 1,500;" in describe_order(380_000, 378_500, reordered=True)


def test_a_survey_needs_no_mission_file(wherry, lake):
    result = wherry("plan", "--survey", lake, "--spacing", 100, "--angle", 90, "--start", "47,10.9992")
    assert "lanes, 100 m apart, on a bearing of 90°" in result.stdout
    assert "Warning: The start (47.000000, 10.999200) is on land" in result.stderr


def test_a_fence_file_replaces_the_missions_water_and_keeps_its_zones(lake, stations, tmp_path, capsys):
    mission, _ = Planning(stations, fence=lake).read()
    write_plan(tmp_path / "mission.geojson", mission, plan_route(mission, PlanOptions(reorder=False)))
    square = tmp_path / "square.geojson"
    square.write_text('{"type": "Polygon", "coordinates": [[[10, 46], [12, 46], [12, 48], [10, 48], [10, 46]]]}')

    merged, _ = Planning(str(tmp_path / "mission.geojson"), fence=str(square)).read()
    assert merged.fence.water == read_fence(square).water
    assert len(merged.fence.keep_out) == 1
    assert "takes the place of the mission's own" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("planning", "message"),
    [
        (Planning(), "nothing to plan"),
        (Planning(survey="area.kml"), "Give --spacing"),
        (Planning("points.csv", angles=[10]), "are for a survey"),
        (Planning("-", fence="-"), "only once"),
    ],
)
def test_options_that_do_not_go_together(planning, message):
    with pytest.raises(Refusal, match=message):
        planning.read()


def test_a_start_with_latitude_and_longitude_swapped_gets_a_warning(examples):
    mission, _ = Planning(str(examples / "lake-stations.csv"), start="11,47").read()
    assert "km from the first point" in mission.warnings[0]


def test_a_survey_is_planned_though_the_boat_is_not_at_the_lake_yet(examples):
    planning = Planning(survey=str(examples / "lake.geojson"), spacing=100, angles=[0])
    assert planning.read(lambda: (47.1, 11.1)) == planning.read()
