"""GPX, KML and GeoJSON."""

import json

import pytest

from planner import MissionError, Waypoint, read_fence
from planner.mission import Circle, Polygon
from tests.planner.formats.samples import ISLAND, SQUARE, area, feature, geojson, gpx, kml, placemark, zipped

STATION = feature("Point", [8.002, 47.001], name="a")


def positions(mission):
    return [point.position for point in mission.waypoints]


def test_gpx_prefers_a_route_then_waypoints_then_a_track(read):
    route = '<rte><rtept lat="1" lon="2"/><rtept lat="1.1" lon="2"/></rte>\n'
    waypoint = '<wpt lat="1.2" lon="2"><name>buoy</name></wpt>\n'
    track = '<trk><trkseg><trkpt lat="1.3" lon="2"/></trkseg><trkseg><trkpt lat="1.4" lon="2"/></trkseg></trk>'

    mission = read(gpx(waypoint + route + track))
    assert (positions(mission), mission.ordered) == ([(1, 2), (1.1, 2)], True)
    assert 'line 3 ("buoy"): not on the route' in mission.warnings[0]
    assert "line 5: a track" in mission.warnings[1]

    mission = read(gpx(waypoint + track))
    assert (mission.waypoints, mission.ordered) == ((Waypoint("buoy", 1.2, 2),), False)

    mission = read(gpx(track))
    assert (positions(mission), mission.ordered, mission.warnings) == ([(1.3, 2), (1.4, 2)], True, ())


def test_a_call_at_home_in_the_middle_of_a_route_is_kept(read):
    stops = [("Home", 1), ("a", 1.1), ("Home", 1), ("b", 1.2), ("Home", 1)]
    mission = read(
        gpx("<rte>{}</rte>".format("".join(f'<rtept lat="{y}" lon="2"><name>{n}</name></rtept>' for n, y in stops)))
    )
    assert [point.name for point in mission.waypoints] == ["a", "via Home", "b"]
    assert (mission.home, mission.return_home) == ((1, 2), True)


def test_a_declared_encoding_is_obeyed(read):
    text = gpx('<wpt lat="1" lon="2"><name>Łódź</name></wpt>').replace("?>", ' encoding="ISO-8859-2"?>')
    assert read(text.encode("iso-8859-2")).waypoints[0].name == "Łódź"


def test_kml_as_google_earth_lets_it_be_written(read):
    text = kml(
        '<Folder xsi:undeclared="yes"><Placemark><ExtendedData><SchemaData><SimpleData name="Station">a</SimpleData>'
        '<SimpleData name="dwell">30</SimpleData></SchemaData></ExtendedData>'
        "<MultiGeometry><Point><coordinates>\n 2, 1, 0\n</coordinates></Point></MultiGeometry></Placemark></Folder>",
        "<Placemark><name>note</name></Placemark><NetworkLink/>",
    )
    for file in text, zipped({"files/icon.png": "", "doc.kml": text}):
        mission = read(file)
        assert mission.waypoints == (Waypoint("a", 1, 2, dwell=30),)
        assert '("note"): no position' in mission.warnings[1]
        assert "a link" in mission.warnings[0]


def test_a_recorded_kml_track_is_a_route(read):
    mission = read(
        kml("<Placemark><gx:Track><gx:coord>2 1 0</gx:coord><gx:coord>2 1.1 0</gx:coord></gx:Track></Placemark>")
    )
    assert (positions(mission), mission.ordered) == ([(1, 2), (1.1, 2)], True)


def test_a_line_is_followed_and_the_points_on_it_name_its_vertices(read):
    mission = read(
        kml(
            placemark("on", "Point", SQUARE[1:2]),
            placemark("off", "Point", ISLAND[:1]),
            placemark("", "LineString", SQUARE),
        )
    )
    assert (positions(mission), mission.ordered) == (SQUARE, True)
    assert [point.name for point in mission.waypoints] == ["1", "on", "3", "4"]
    assert '("off"): not on the line' in mission.warnings[0]


def test_a_closed_path_round_the_stations_is_their_shore(read):
    mission = read(kml(placemark("a", "Point", ISLAND[:1]), placemark("", "LineString", [*SQUARE, SQUARE[0]])))
    assert (positions(mission), mission.fence.water) == (ISLAND[:1], (Polygon(tuple(SQUARE)),))


def test_geojson_of_any_kind(read):
    point = {"type": "Point", "coordinates": [2, 1, 30]}
    for document in (
        point,
        {"type": "Feature", "geometry": point},
        {"type": "GeometryCollection", "geometries": [point]},
    ):
        assert read(json.dumps(document)).waypoints == (Waypoint("1", 1, 2),)


def test_geojson_properties_give_names_and_settings(read):
    mission = read(
        geojson(
            feature("Point", [2, 1], Name=None, station_id=7, radius=3, speed_kn=2, dwell="1 min"),
            feature("Point", [2, 1.1], name="b", radius="large"),
            {"type": "Feature", "properties": {"name": "lost"}, "geometry": None},
        )
    )
    assert mission.waypoints == (Waypoint("7", 1, 2, 3, 2 * 1852 / 3600, 60), Waypoint("b", 1.1, 2))
    assert 'feature 2 ("b"): its radius' in mission.warnings[0]
    assert 'feature 3 ("lost"): no position' in mission.warnings[1]


@pytest.mark.parametrize(
    "properties",
    [
        {"name": "Keep out"},
        {"name": "NO-GO 2"},
        {"name": "exclusion_zone"},
        {"name": "Goose Island"},
        {"role": "keep-out"},
        {"type": "obstacle"},
        {"keep_out": True},
        {"keepOut": 1},
        {"inclusion": False},
        {"description": "Swimmers: keep out!"},
    ],
)
def test_in_a_fence_file_a_zone_is_kept_out_of_if_it_says_so(saved, properties):
    fence = read_fence(saved(geojson(area(SQUARE), area(ISLAND, **properties))))
    assert [shape.outline for shape in fence.water + fence.keep_out] == [tuple(SQUARE), tuple(ISLAND)]
    assert len(fence.keep_out) == 1


@pytest.mark.parametrize(
    "properties",
    [{}, {"name": "Island Lake"}, {"name": "Holland"}, {"keep_out": False}, {"name": "Rocks", "role": "water"}],
)
def test_in_a_fence_file_any_other_polygon_is_water(saved, properties):
    fence = read_fence(saved(geojson(area(SQUARE, ISLAND, **properties))))
    assert fence.water == (Polygon(tuple(SQUARE), (tuple(ISLAND),), properties.get("name", "")),)
    assert fence.keep_out == fence.warnings == ()


def test_a_kml_folder_can_mark_its_polygons(saved):
    folder = f"<Folder><name>No-go areas</name>{placemark('weed', 'Polygon', ISLAND)}</Folder>"
    assert read_fence(saved(kml(folder))).keep_out == (Polygon(tuple(ISLAND), name="weed"),)


def test_an_island_drawn_as_a_second_polygon_is_land(saved):
    fence = read_fence(saved(kml(placemark("Mere", "Polygon", SQUARE), placemark("Holm", "Polygon", ISLAND))))
    assert [shape.name for shape in fence.water] == ["Mere"]
    assert fence.keep_out == (Polygon(tuple(ISLAND), name="Holm", land=True),)
    assert '"Holm": lies within the water, so is taken as an island' in fence.warnings[0]


def test_a_point_with_a_radius_is_a_circle_in_a_fence_and_a_waypoint_in_a_mission(saved, read):
    text = geojson(feature("Point", [8, 47], radius=90), feature("Point", [8, 47.0001], radius=5, name="keep out"))
    fence, mission = read_fence(saved(text)), read(text)
    assert fence.water == (Circle((47, 8), 90),)
    assert fence.keep_out == mission.fence.keep_out == (Circle((47.0001, 8), 5, "keep out"),)
    assert mission.waypoints == (Waypoint("1", 47, 8, radius=90),)


def test_a_path_round_the_shore_is_a_fence_but_a_list_of_stations_is_not(saved):
    ring = [*SQUARE, SQUARE[0]]
    table = "lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in ring)
    for text in kml(placemark("", "LineString", ring)), table:
        assert read_fence(saved(text)).water == (Polygon(tuple(SQUARE)),)
    with pytest.raises(MissionError, match="no polygons or circles"):
        read_fence(saved(geojson(STATION)))


def test_in_a_mission_an_unmarked_polygon_is_water_only_if_it_holds_every_waypoint(read):
    elsewhere = [(lat + 0.1, lon) for lat, lon in ISLAND]
    mission = read(geojson(STATION, area(SQUARE, name="big"), area(elsewhere, name="small")))
    assert mission.fence.water == (Polygon(tuple(SQUARE), name="big"),)
    assert '"big": holds every waypoint' in mission.warnings[0]
    assert '"small": not used' in mission.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gpx('<wpt lat="120" lon="36"/>'), "line 3: latitude 120"),
        (gpx('<wpt lat="NaN" lon="36"/>'), 'line 3: latitude "NaN"'),
        (gpx('<wpt lat="1" lon="2">'), "line 3: damaged XML"),
        (gpx(""), "no waypoints"),
        (kml(placemark("", "Point", [("north", 2)])), "line 2: .* not a position"),
        (kml(placemark("", "Point", [("47,5", "8,5")])), "not a position"),
        (kml(placemark("", "Polygon", SQUARE[:2])), "fewer than three corners"),
        (kml(placemark("", "Polygon", SQUARE)), "--fence"),
        (geojson(STATION, feature("Point", [500000, 5200000])), "feature 2: .*projected"),
        (geojson(STATION, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}), "projected"),
        (geojson(feature("Point", [float("nan"), 1])), "feature 1: longitude nan"),
        (geojson(feature("Point", [1])), "feature 1: not valid GeoJSON"),
        (geojson(feature("Blob", [1, 2])), '"Blob" is not a GeoJSON geometry'),
        (geojson(STATION)[:-5], "line 1: damaged JSON"),
        ("<html><body>Sign in</body></html>", "neither GPX nor KML"),
        ("[[1, 2]]", "neither GeoJSON nor"),
        (zipped({"lake.pdf": ""}), "no map, shapefile or spreadsheet"),
        (zipped({"doc.kml": kml()})[:60], "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a kind of file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 32 else "",
)
def test_a_bad_file_gets_a_message_that_names_the_cause(read, text, message):
    with pytest.raises(MissionError, match=message):
        read(text)


def test_coordinates_that_are_written_as_text_are_read(read):
    assert positions(read(geojson(feature("Point", ["8.5", "47.25"])))) == [(47.25, 8.5)]


def test_a_fence_whose_names_depend_on_a_guessed_encoding_says_so(saved):
    (warning,) = read_fence(saved(kml(placemark("Mühlsee", "Polygon", SQUARE)).encode("cp1252"))).warnings
    assert "encoding is a guess" in warning


def test_a_point_that_is_all_but_zero_has_no_position(read):
    assert positions(read(geojson(STATION, feature("Point", [3e-306, -1e-305])))) == [(47.001, 8.002)]
