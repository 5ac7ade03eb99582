"""Files that are easy to read as something else."""

import json
import random

import pytest

from planner import MissionError, PlanOptions, Waypoint, plan_route, read_fence, read_mission, write_plan
from planner.formats.coordinates import parse_angle, parse_position
from planner.mission import Mission

HOME_ROW = "QGC WPL 110\n0 1 0 16 0 0 0 0 36 20 0 1\n"


def positions(mission):
    return [waypoint.position for waypoint in mission.waypoints]


@pytest.mark.parametrize(
    "headings",
    [
        "Latitude (south negative),Longitude (west negative)",
        "Latitude (- for south),Longitude (-ve = W)",
        "Latitude(s),Longitude(s)",
        "sitelat,sitelong",
        "LAT83,LONG83",
        "WGS84_Y,WGS84_X",
        "lat1,lon1",
    ],
)
def test_headings_that_give_no_hemisphere(read, headings):
    assert positions(read(f"{headings}\n51.5,0.25\n51.5,-0.25\n")) == [(51.5, 0.25), (51.5, -0.25)]


@pytest.mark.parametrize(
    "table",
    [
        "lat,lon\n°S,°W\n33.5,70.25",
        "lat,lon\ndegrees_north,degrees_west\n-33.5,70.25",
        "Lat-S,Lon-W\n33.5,70.25",
        "Latitude,,Longitude,\n33.5,S,70.25,W",
        "Latitude,Hemisphere,Longitude,Hemisphere\n33.5,S,70.25,W",
        "Latitude,N or S,Longitude,E or W\n33.5,S,70.25,W",
        "Latitude,min,Longitude,min\n-33,30,-70,15",
        "Latitude,,,Longitude,,\ndeg,min,,deg,min,\n33,30,S,70,15,W",
        "lat,lon,minutes\n-33.5,-70.25,10",
        "lat,lon,wind\n-33.5,-70.25,E",
        "lat,lon,lat_min,lat_max,lon_min,lon_max\n-33.5,-70.25,-34,-33,-71,-70",
        "lat_err,lon_err,start_lat,start_lon\n0.1,0.1,-33.5,-70.25",
        "dx,dy,x,y\n0.1,0.2,-70.25,-33.5",
        "lat_deg,lat_min,lon_deg,lon_min,lat_dd,lon_dd\n33,30,70,15,-33.5,-70.25",
        "Long name,Y,X\nDeep hole,-33.5,-70.25",
        "Länge;Breite;lat;lon\n3;2;-33,5;-70,25",
        '"name,lat,lon"\n"""a, b"",-33.5,-70.25"',
    ],
)
def test_the_whole_position_is_found(read, table):
    assert positions(read(table)) == [(-33.5, -70.25)]


def test_a_second_table_is_read_by_its_own_header(read):
    mission = read("name,lat,lon\nA,36.5,20.5\n\nname,lon,lat\nB,20.25,36.25\n")
    assert (positions(mission), mission.warnings) == ([(36.5, 20.5), (36.25, 20.25)], ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon (W)\n51.5,0.25\n51.5,-0.25", "line 3: .* both signs"),
        ("name,lat,lon,depth,notes\nA,36,055,120,425", "line 2: .* split at their commas"),
        ("name,x_m,y_m\nA,1,2\nB,3,1", "projected"),
        ("lat,lon\n3603.354N,12025.548E", "run together"),
        (b"\x00\x00\x27\x0a" + bytes(96), "its .shp file is damaged"),
    ],
)
def test_refused_with_the_cause(read, content, message):
    with pytest.raises(MissionError, match=message):
        read(content)


@pytest.mark.parametrize(
    "text", ["36°03'.5N", "36°03'30\".0N", "36o03'30\"N", "36度03分30秒", "36 degrees 3 minutes 30 seconds North"]
)
def test_other_spellings_of_an_angle(text):
    assert parse_angle(text, "latitude") == pytest.approx(36 + 3.5 / 60, abs=1e-12)


@pytest.mark.parametrize("text", ["MULTIPOINT ((20.5 36.5))", "POINT ZM (20.5 36.5 0 0)", "SRID=4326;POINT(20.5 36.5)"])
def test_points_as_a_gis_exports_them(read, text):
    assert positions(read(f'WKT,name\n"{text}",A')) == [parse_position(text)] == [(36.5, 20.5)]


def test_a_dwell_by_the_clock_and_zeros_for_what_is_not_set(read):
    mission = read("name,lat,lon,radius,speed,dwell\nA,36.5,20.5,0,0,0:02:30")
    assert mission.waypoints == (Waypoint("A", 36.5, 20.5, dwell=150),)


@pytest.mark.parametrize(
    ("name", "description", "is_water"),
    [
        ("Lake", "Survey here, and avoid the swimmers", True),
        ("Area 1", "Restricted to electric motors", True),
        ("Swimming bay", "Keep out in summer", False),
        ("no-sail zone", "", False),
        ("Exclusions", "", False),
        ("nogozone", "", False),
    ],
)
def test_what_marks_a_polygon_as_keep_out(saved, name, description, is_water):
    ring = "<LinearRing><coordinates>20,36 21,36 21,37</coordinates></LinearRing>"
    kml = f"<kml><Placemark><name>{name}</name><description>{description}</description>{ring}</Placemark></kml>"
    fence = read_fence(saved(kml))
    assert (len(fence.water), len(fence.keep_out)) == (is_water, not is_water)


@pytest.mark.parametrize("return_point", ["", "36.18 20.12\n"])
def test_a_polygon_saved_by_mission_planner_is_a_fence(saved, return_point):
    ring = "36.1 20.1\n36.2 20.1\n36.2 20.2\n36.1 20.1\n"
    fence = read_fence(saved(f"#saved by Mission Planner 1.3.80\n{return_point}{ring}"))
    assert len(fence.warnings) == bool(return_point)
    assert fence.water[0].outline == ((36.1, 20.1), (36.2, 20.1), (36.2, 20.2))


def test_a_scrambled_outline_is_passed_on_as_it_is_drawn(saved):
    chance = random.Random(0)
    scrambled = [[20 + chance.random(), 36 + chance.random()] for _ in range(5000)]
    shapes = {"type": "MultiPolygon", "coordinates": [[scrambled], [[[22, 36], [22.001, 36], [22, 36.001]]]]}
    assert [len(shape.outline) for shape in read_fence(saved(json.dumps(shapes))).water] == [5000, 3]


def test_accents_are_joined_to_their_letters(read):
    assert read("name,lat,lon\nMu\u0308hle,36.5,20.5").waypoints[0].name == "M\u00fchle"


def test_a_change_of_speed_that_no_waypoint_follows_is_listed(read):
    mission = read(f"# Tuesday\n{HOME_ROW}1 0 3 16 0 0 0 0 36.1 20 0 1\n2 0 3 178 1 0.5 0 0 0 0 0 1\n")
    (warning,) = mission.warnings
    assert warning.endswith("line 5: a change of speed after the last waypoint is left out.")


@pytest.mark.parametrize("extension", ["csv", "kml", "geojson"])
def test_names_that_mean_something_else_read_back_as_waypoints(tmp_path, extension):
    waypoints = Waypoint("Total", 36.5, 20.5), Waypoint("Restricted buoy", 36.501, 20.5, radius=2)
    mission, path = Mission(waypoints, ordered=True), tmp_path / f"route.{extension}"
    write_plan(path, mission, plan_route(mission, PlanOptions()))
    again = read_mission(path)
    assert (again.waypoints, again.fence) == (waypoints, None)
