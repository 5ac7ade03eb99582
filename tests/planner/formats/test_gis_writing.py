"""Plans written as GeoPackages and shapefiles."""

import json
import subprocess

import pytest
from msgspec.structs import replace

from planner import (
    Circle,
    Fence,
    Mission,
    MissionError,
    PlanOptions,
    Polygon,
    Sampling,
    Waypoint,
    plan_route,
    read_mission,
    write_plan,
)
from tests.planner.formats.maps import afloat, box, counts, place

FORMATS = ["gpkg", "shp", "zip"]
STATIONS = (
    Waypoint("far", *place(18, 18), radius=2.5, speed=0.75, dwell=30, samples=(Sampling("2", "B 7"),)),
    Waypoint("Restricted \"Süd'); --", *place(2, 1), radius=4, samples=()),
    Waypoint("again", *place(2, 1), settle=60, samples=()),
)
FENCE = Fence(
    (Polygon(tuple(box(0, 20)), (tuple(box(4, 9)),), "Mere"),),
    (Circle(place(3, 17), 12.5), Polygon(tuple(box(11, 16)), land=True)),
)


@pytest.fixture(scope="module")
def voyage():
    mission = Mission(STATIONS, "Tuesday", place(1, 2), fence=FENCE)
    return mission, plan_route(mission, PlanOptions())


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("crs", [None, "EPSG:2056"])
def test_it_reads_back_as_the_same_mission(tmp_path, voyage, extension, crs):
    write_plan(tmp_path / "out.geojson", *voyage)
    write_plan(tmp_path / f"out.{extension}", *voyage, crs=crs)
    back, expected = read_mission(tmp_path / f"out.{extension}"), read_mission(tmp_path / "out.geojson")

    assert {"bend", *(point.name for point in STATIONS)} == {point.name for point in back.waypoints}
    for ours, theirs in zip(back.waypoints, expected.waypoints, strict=True):
        assert ours.position == pytest.approx(theirs.position, abs=1e-7)
        assert replace(ours, lat=0, lon=0) == replace(theirs, lat=0, lon=0)
    assert (back.name, back.ordered, back.return_home) == ("Tuesday", True, True)
    assert back.home == pytest.approx(place(1, 2), abs=1e-7)
    assert (afloat(back.fence, -1, 2, 5, 12, (3, 17)), counts(back.fence)) == ("LWLLL", (1, 2))
    assert plan_route(back, PlanOptions()).length == pytest.approx(voyage[1].length, abs=0.05)
    assert back.warnings == () or crs


@pytest.mark.parametrize("extension", FORMATS)
def test_gdal_opens_it_in_the_system_that_was_asked_for(tmp_path, voyage, program, extension):
    write_plan(path := tmp_path / f"out.{extension}", *voyage, crs="EPSG:25832")
    opened = {"gpkg": path, "shp": tmp_path, "zip": f"/vsizip/{path}"}[extension]
    stations, route = ("out", "out_route") if extension == "shp" else ("stations", "route")
    about = subprocess.run([program("ogrinfo"), "-so", "-al", opened], capture_output=True, text=True, check=True)
    assert (about.stdout.count('ID["EPSG",25832]'), about.stderr) == (5, "")

    def features(layer):
        command = [program("ogr2ogr"), "-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", opened, layer]
        return json.loads(subprocess.check_output(command))["features"]

    names = ["home", *(STATIONS[index].name for index in voyage[1].order)]
    assert [(each["properties"]["sail_order"], each["properties"]["name"]) for each in features(stations)] == [
        *enumerate(names)
    ]
    for (lon, lat), position in zip(features(route)[0]["geometry"]["coordinates"], voyage[1].route, strict=True):
        assert (lat, lon) == pytest.approx(position, abs=1e-7)


def test_a_shapefile_replaces_all_of_an_earlier_plan_and_nothing_else(tmp_path, voyage):
    write_plan(tmp_path / "out.shp", *voyage)
    mission = Mission(STATIONS[:1])
    write_plan(tmp_path / "out.shp", mission, plan_route(mission, PlanOptions()))
    assert {path.stem for path in tmp_path.iterdir()} == {"out"}
    assert read_mission(tmp_path / "out.shp").fence is None

    (tmp_path / "out_fence.shp").write_text("the user's own")
    with pytest.raises(MissionError, match="would replace"):
        write_plan(tmp_path / "out.shp", *voyage)
