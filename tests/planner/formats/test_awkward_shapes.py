"""Small likenesses of real GIS files that were once misread or refused, each with its right value."""

import json
from pathlib import Path

import pytest
from msgspec.structs import replace

from planner import PlanOptions, plan_route, read_fence, read_mission
from planner.frame import distance
from planner.water.summary import summarise

AWKWARD = Path(__file__).with_name("awkward")


@pytest.mark.parametrize(
    ("name", "length"),
    [
        ("island-filled-silent.geojson", 1248.7),
        ("island-filled.geojson", 1248.7),
        ("island-separate.geojson", 1248.7),
        ("shore-rings.geojson", 1248.7),
        ("shore-piece-reversed.geojson", 1329.0),
        ("shore-pieces.geojson", 1216.9),
        ("lake.shp", 1216.9),
        ("lake.gpkg", 1216.9),
        ("utm-crs.geojson", 1216.9),
        ("open-outline.csv", 1216.9),
        ("lake-named-island.geojson", 1216.9),
    ],
)
def test_the_route_keeps_to_the_water(name, length):
    mission = replace(read_mission(AWKWARD / "across.csv"), fence=read_fence(AWKWARD / name))
    assert plan_route(mission, PlanOptions()).length == pytest.approx(length, abs=0.06)


@pytest.mark.parametrize("name", ["lake.shp", "lake.gpkg", "utm-crs.geojson"])
def test_the_area_of_the_lake(name):
    assert summarise(read_fence(AWKWARD / name), (47, 11)).hectares == pytest.approx(33.8196, abs=0.002)


def test_the_gap_that_is_closed_is_said():
    assert "a gap of 11 m" in read_fence(AWKWARD / "open-outline.csv").warnings[0]


def test_a_datum_in_geojson_is_applied():
    mission = read_mission(AWKWARD / "datum-crs.geojson")
    assert distance(mission.waypoints[0].position, (36.03322, 140.39670)) < 10
    assert "EPSG:4301" in mission.warnings[0]


def test_stations_beside_a_shoreline_are_the_mission():
    assert [point.name for point in read_mission(AWKWARD / "stations-and-shore.geojson").waypoints] == ["West", "East"]


def test_survey_lanes_stop_at_the_island_and_the_water_is_described(wherry):
    done = wherry("plan", "--survey", AWKWARD / "island-filled.geojson", "--spacing", 40, "--angle", 90, "--json")
    plan = json.loads(done.stdout)
    assert plan["survey"]["lanes"] == 14
    assert (plan["water"]["waters"], plan["water"]["islands"]) == (1, 1)
    assert "The fence has 1 water (Beispielsee) of 32.1 hectares, with 1 island." in done.stderr
