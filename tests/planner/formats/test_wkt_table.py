"""Lines and polygons in a table's cells."""

import pytest

from planner import MissionError
from tests.planner.formats.maps import afloat, box
from tests.planner.formats.samples import area, geojson

LAKE = '"POLYGON ((8 47,8.02 47,8.02 47.02,8 47.02,8 47))"'


def test_a_lake_as_gdal_writes_it(ogr2ogr, tmp_path, fence_of):
    features = area(box(0, 20), box(3, 6), name="Long Lake", place=""), area(box(9, 12), name="Holm", place="islet")
    path = ogr2ogr(tmp_path / "lake.csv", geojson(*features), "-lco", "GEOMETRY=AS_WKT")
    fence = fence_of(path.read_bytes())
    assert (afloat(fence, 1, 4, 7, 10), fence.water[0].name, fence.warnings) == ("WLWL", "Long Lake", ())


def test_stations_beside_their_lake(read):
    mission = read(f"the_geom,name\nPOINT (8.01 47.01),Deep\n{LAKE},water")
    assert [(point.name, point.position) for point in mission.waypoints] == [("Deep", (47.01, 8.01))]
    assert len(mission.fence.water) == 1


def test_a_line_in_the_system_that_it_names(read):
    mission = read("name\tgeom\nT\tSRID=32633;LINESTRING Z (363500 5800900 1, 363600 5800900 2)")
    assert mission.waypoints[0].position == pytest.approx((52.341394, 12.996289), abs=1e-6)
    assert (len(mission.waypoints), mission.ordered) == (2, True)


def test_latitude_and_longitude_are_the_mission_and_shapes_the_fence(read, fence_of):
    table = f"name,lat,lon,WKT\nLong Lake,47.01,8.01,{LAKE}"
    assert [point.position for point in read(table).waypoints] == [(47.01, 8.01)]
    assert afloat(fence_of(table), 10, 30) == "WL"


def test_a_cell_that_was_cut_short_is_refused(fence_of):
    with pytest.raises(MissionError, match=r"line 2: .* cuts long cells short"):
        fence_of(f'name,WKT\nLake,{LAKE[:30]}"')


@pytest.mark.parametrize("title", ["Lakes of the county\n\n", "Exported:,today\n", "sep=,\n"])
def test_a_title_above_the_header(fence_of, title):
    assert [water.name for water in fence_of(f"{title}name,WKT\nLong Lake,{LAKE}").water] == ["Long Lake"]
