"""Tables as agencies and lake programmes publish them: datums, zones, transects, repeated visits and no header."""

from pathlib import Path

import pytest

from planner import MissionError, PlanOptions, Sampling, plan_route, read_fence, read_mission, write_plan
from planner.frame import distance
from tests.planner.formats.samples import xlsx

AWKWARD = Path(__file__).with_name("awkward")
DAM_NAD27 = 38.49988, -122.11105  # of 38.5, -122.11
A = 52.341394, 12.996289  # of 363500, 5800900 in UTM 33N


def names(mission):
    return [waypoint.name for waypoint in mission.waypoints]


def first(mission):
    return pytest.approx(mission.waypoints[0].position, abs=2e-5)


def said(mission, words):
    return sum(words in warning for warning in mission.warnings) == 1


def test_a_datum_for_each_row():
    mission = read_mission(AWKWARD / "datum-column.csv")
    assert first(mission) == DAM_NAD27
    assert mission.waypoints[2].position == (38.504, -122.111)
    (warning,) = mission.warnings
    assert "NAD27 (EPSG:4267) and WGS84 is applied: 92 m, uncertain by about 7 m" in warning


def test_the_portals_stations_have_their_own_names():
    assert names(read_mission(AWKWARD / "portal-names.csv")) == ["North basin", "Deep hole", "Outlet bay"]


def test_a_total_under_another_column_than_the_names_is_left_out(read):
    assert names(read("agency,station,lat,lon\nX,A,47,11\nX,B,47.1,11\nTotal,,94.1,22")) == ["A", "B"]


def test_usgs_sites():
    mission = read_mission(AWKWARD / "usgs-sites.rdb")
    assert names(mission) == ["EXAMPLE LAKE AT DAM", "EXAMPLE LAKE, DEEP HOLE"]
    assert mission.waypoints[0].position == (45.503, -89.501)


def test_a_zone_column():
    mission = read_mission(AWKWARD / "utm-stations.csv")
    assert (names(mission), mission.warnings) == (["A", "B"], ())
    assert mission.waypoints[0].position == pytest.approx(A, abs=1e-6)


def test_no_header():
    mission = read_mission(AWKWARD / "no-header.csv")
    assert (len(mission.waypoints), mission.waypoints[0].position) == (3, (35.4504, -118.9124))


def test_repeated_visits():
    mission = read_mission(AWKWARD / "repeat-visits.csv")
    assert names(mission) == ["North", "South"]
    assert said(mission, "repeated in 2 more rows, as at line 4")


def test_transects():
    mission = read_mission(AWKWARD / "transects.csv")
    plan = plan_route(mission, PlanOptions())
    assert [mission.waypoints[index].name for index in plan.order] == ["T1 start", "T1 end", "T2 end", "T2 start"]
    assert not mission.warnings


def test_an_outline_as_rows():
    fence = read_fence(AWKWARD / "open-outline.csv")
    assert len(fence.water[0].outline) == 5
    assert "11 m" in fence.warnings[0]


SHORE = "47,11", "47,11.01", "47.004,11.01", "47.004,11"
ISLAND = "47.001,11.004", "47.001,11.006", "47.003,11.006", "47.003,11.004"


@pytest.mark.parametrize(
    "rows",
    [
        ["lat,lon", *SHORE, SHORE[0], *ISLAND, ISLAND[0]],
        [
            "lat,lon,ring",
            *(f"{row},1" for row in (*SHORE, "47.0001,11")),
            *(f"{row},2" for row in (*ISLAND, ISLAND[0])),
        ],
    ],
)
def test_an_island_may_follow_the_shore(saved, rows):
    fence = read_fence(saved("\n".join(rows)))
    assert [len(water.holes) + len(fence.keep_out) for water in fence.water] == [1]


WQX3 = """\
Org_Identifier,Org_FormalName,ProviderName,Location_Identifier,Location_Name,Location_Latitude,Location_Longitude,\
Location_HorzCoordReferenceSystemDatum,Location_LatitudeStandardized,Location_LongitudeStandardized,\
Location_HorzCoordStandardizedDatum,Activity_StartDate,SampleCollectionMethod_Name,Result_Characteristic
X,Trust,STORET,X-1,Dam,38.5,-122.11,NAD27,,,,2024-05-01,Grab,pH
X,Trust,STORET,X-2,,38.6,-122.2,NAD27,38.5999,-122.2011,NAD83,2024-05-01,Grab,pH
X,Trust,STORET,X-3,Inlet,38.7,-122.3,UNKWN,,,,2024-05-01,Grab,pH
X,Trust,STORET,X-4,Cove,38.6,-122.3,OTHER,,,,2024-05-01,Grab,pH
X,Trust,STORET,X-1,Dam,38.5,-122.11,NAD27,,,,2024-05-01,Grab,Nitrate
X,Trust,STORET,X-5,Lost,0,0,NAD27,,,,2024-05-01,Grab,pH
"""


def test_wqx_3_results(read):
    mission = read(WQX3)
    assert names(mission) == ["Dam", "X-2", "Inlet", "Cove"]
    assert first(mission) == DAM_NAD27
    assert [point.position for point in mission.waypoints[1:3]] == [(38.5999, -122.2011), (38.7, -122.3)]
    assert said(mission, 'line 4: the datum is "UNKWN"')
    assert said(mission, 'line 5: the datum is "OTHER"')
    assert {point.samples for point in mission.waypoints} == {None}


def test_legacy_results_whose_crews_stopped_in_slightly_different_places(read):
    mission = read(
        "OrganizationFormalName,ActivityStartDate,ProjectName,MonitoringLocationIdentifier,CharacteristicName,"
        "ActivityLocation/LatitudeMeasure,ActivityLocation/LongitudeMeasure\n"
        "Trust,2024-05-01,Lakes,X-1,pH,45.5030,-89.501\n"
        "Trust,2024-06-01,Lakes,X-1,pH,45.5031,-89.501\n"
        "Trust,2024-06-01,Lakes,X-2,pH,45.5032,-89.501\n"
    )
    assert names(mission) == ["X-1", "X-2"]


def test_results_with_no_positions_ask_for_the_sites(read):
    with pytest.raises(MissionError, match="site data"):
        read("OrganizationIdentifier,MonitoringLocationIdentifier,CharacteristicName\nX,X-1,pH\n")


def test_rdb_with_long_comments_and_packed_positions(read):
    comments = '#  dec_lat_va -- "Decimal latitude, dec_long_va\n' * 150
    mission = read(
        f"{comments}agency_cd\tsite_no\tstation_nm\tlat_va\tlong_va\tdec_lat_va\tdec_long_va\tcoord_datum_cd\t"
        "dec_coord_datum_cd\talt_datum_cd\n5s\t15s\t50s\t16s\t16s\t16n\t16n\t10s\t10s\t10s\n"
        'USGS\t01\t6" WELL\t383000\t1220636.00\t\t\tNAD27\t\tNGVD29\n'
        "USGS\t02\tDAM\t383000\t1220636\t38.4999\t-122.1111\tNAD27\tNAD83\tNGVD29\n"
    )
    assert (names(mission), first(mission)) == (['6" WELL', "DAM"], DAM_NAD27)
    assert mission.waypoints[1].position == (38.4999, -122.1111)


@pytest.mark.parametrize(
    "table",
    [
        "lat,lon,Horizontal Datum\n38.5,-122.11,North American Datum of 1927",
        "lat,lon,geodeticDatum\n38.5,-122.11,epsg:4267",
        "lat,lon,EPSG\n38.5,-122.11,4267",
        "lat,lon,Datum\n38.5,-122.11,NAD 27 (CONUS)",
        "Latitude (NAD27),Longitude (NAD27)\n38.5,-122.11",
        "LAT27,LONG27\n38.5,-122.11",
        "# Datum: NAD27\nlat,lon\n38.5,-122.11",
        "name,lat,lon\nDam,38.5,-122.11\nCoordinates are in NAD 1927.",
        "WKT\nSRID=4267;POINT(-122.11 38.5)",
    ],
)
def test_wherever_a_datum_is_stated(read, table):
    mission = read(table)
    assert (first(mission), said(mission, "92 m")) == (DAM_NAD27, True)


@pytest.mark.parametrize(
    "table",
    [
        *(f"lat;lon;Datum\n38.5;-122.11;{cell}" for cell in ("01.05.2024", "2024-05-01 10:00", "5 Mai 2024", "45413")),
        *(f"lat,lon,datum\n38.5,-122.11,{cell}" for cell in ("NAVD88", "MLLW", "WGS-84 (G1762)", "")),
        "lat,lon,vertical_datum,original_horizontal_datum\n38.5,-122.11,Local,NAD27",
        "lat_nad27,lon_nad27,lat_wgs84,lon_wgs84,datum\n1,2,38.5,-122.11,NAD27",
        "Tokyo Bay, updated 1950\nlat,lon\n38.5,-122.11",
        "lat,lon,x,y,EPSG\n38.5,-122.11,1,2,26710",
    ],
)
def test_what_is_no_datum_of_these_degrees(read, table):
    mission = read(table)
    assert mission.waypoints[0].position == (38.5, -122.11)
    assert not any("datum " in warning for warning in mission.warnings)


@pytest.mark.parametrize(
    ("table", "crs"),
    [
        ("x,y\n363500,5800900", "EPSG:32633"),
        ("X,Y\n5800900,363500", "EPSG:32633"),
        ("Rechtswert;Hochwert\n33363500,0;5800900,0", "EPSG:25833"),
        ("Easting (m);Northing (m)\n363.500;5.800.900", "UTM 33N"),
        ("E,N\n363500mE,5 800 900 mN", "UTM 33N"),
        ("lat,lon\n52.341394,12.996289", "EPSG:25832"),
        ("easting,northing,zone\n363500,5800900,2", "UTM 33N"),
        ("easting,northing,zone\n363500,5800900,33U", "EPSG:32632"),
        ("UTM_E,UTM_N,Zone,Hemisphere\n363500,5800900,33,North", None),
        ("UTMX,UTMY,UTM Zone,Band\n363500,5800900,33,U", None),
        ("X_UTM33N,Y_UTM33N\n363500,5800900", None),
        ("Easting (EPSG:25833),Northing (EPSG:25833)\n363500,5800900", None),
        ("Stations (ETRS89 / UTM zone 33N)\nx,y\n363500,5800900", None),
        ("x,y,crs\n363500,5800900,ETRS89 / UTM zone 33N", None),
        ("name,lat,lon,easting,northing,zone\nA,,,363500,5800900,33U", None),
        ("name,position\nA,33U 363500 5800900", None),
        ("WKT\nPOINT (363500 5800900)", "32633"),
        ("363500 5800900", "EPSG:32633"),
        ("1,5800900.00,363500.00,31.25,buoy", "EPSG:32633"),
        ("A,33U,363500,5800900", None),
        ("12.996289,52.341394", "EPSG:25833"),
        ("A;12°59′46.64″E;52°20′29.02″N", None),
    ],
)
def test_every_way_to_one_point(saved, table, crs):
    assert first(read_mission(saved(table), crs=crs)) == A


@pytest.mark.parametrize(
    ("cells", "latitude", "warning"),
    [
        ("6200000,56 S,", -34.3, ""),
        ("6200000,56H,", -34.3, ""),
        ("6200000,56,GDA94", -34.3, "GDA94"),
        ("4100000,33S,", 37.0, "taken as band S"),
        ("4100000,19S,", -53.2, "taken as the southern hemisphere"),
        ("4100000,18S,NAD83", 37.0, "NAD83"),
        ("4100000,18 south,", -53.2, ""),
        ("5000000,15,", 45.2, "taken to be north"),
        ("5000000,15R,", 45.2, "do not lie in band R"),
    ],
)
def test_bands_and_hemispheres(read, cells, latitude, warning):
    mission = read(f"easting,northing,utm_zone,datum\n500000,{cells}")
    assert mission.waypoints[0].lat == pytest.approx(latitude, abs=0.1)
    assert [warning in each for each in mission.warnings] == [True] * bool(warning), mission.warnings


@pytest.mark.parametrize(("heading", "crs"), [("MGA zone", None), ("UTM zone", "EPSG:28356")])
def test_an_australian_zone_is_in_the_south(saved, heading, crs):
    assert read_mission(saved(f"x,y,{heading}\n500000,6200000,56"), crs=crs).waypoints[0].lat < 0


def test_a_rows_datum_outranks_that_of_crs(saved):
    table = "x,y,datum\n500000,5000000,NAD27\n500000,5000000,NAD83"
    old, new = read_mission(saved(table), crs="EPSG:26915").waypoints
    assert distance(old.position, new.position) == pytest.approx(216, abs=10)


@pytest.mark.parametrize(
    ("table", "crs", "message"),
    [
        ("x,y\n363500,5800900", None, "line 2: .* --crs"),
        ("363500,5800900", None, "--crs"),
        ("lat,lon,datum\n1,2,WGS84\n1,2.1,Lake grid", None, 'line 3: "Lake grid" is not'),
        ("lat,lon,datum\n34,110,Xian 1980", None, "Xian 1980"),
        ("x,y,zone\n500000,4100000,18S", None, "band S.*or the southern"),
        ("x,y,UTM zone\n500000,4100000,61N", None, "no UTM zone 61"),
        ("x (ft),y (ft)\n363500,5800900", "UTM 33N", "in feet"),
        ("x,y\n363500,5800900\n363500,580090", "EPSG:25833", "line 3: .*far outside"),
        (",-118.91\n35.45,-118.92\n35.46,-118.93", None, "line 1: the latitude is missing"),
        ("x,y,zone\n#REF!,5800900,33U", None, '"#REF!" under "x" is not a number'),
        ("47.1,11.1\n47.2,11.2", None, "which is the latitude"),
        ("12.5,140.2\n33.1,95.8", None, "which is the latitude"),
        ("363500,312900", "EPSG:27700", "either way round"),
    ],
)
def test_what_is_in_doubt_is_refused(saved, table, crs, message):
    with pytest.raises(MissionError, match=message):
        read_mission(saved(table), crs=crs)


def test_no_header_but_names_and_depths(read):
    mission = read("# May\nInlet,3.5,-118.9124,35.4504\nDam,12.25,-118.9125,35.4506\n")
    assert (names(mission), first(mission)) == (["Inlet", "Dam"], (35.4504, -118.9124))
    assert said(mission, "column 1 as name, column 3 as longitude, column 4 as latitude")


def test_a_sheet_with_no_header(read):
    assert first(read(xlsx(Lake={"B2": 35.4504, "C2": -118.9124}))) == (35.4504, -118.9124)


@pytest.mark.parametrize(
    "header",
    [
        "Line,Start Latitude,Start Longitude,End Latitude,End Longitude",
        "id,LatStart,LongStart,LatEnd,LongEnd",
        "name,BEGLAT,BEGLON,ENDLAT,ENDLON",
        "name,from_y,from_x,to_y,to_x",
        "name,lat,lon,lat_end,lon_end",
        "name,lat1,lon1,lat2,lon2",
        ",Start,,End,\nname,lat,lon,lat,lon",
    ],
)
def test_headings_of_transects(read, header):
    mission = read(f"{header}\nT,47.001,11.001,47.002,11.009\n")
    assert [(point.name, point.position, point.transect) for point in mission.waypoints] == [
        ("T start", (47.001, 11.001), 1),
        ("T end", (47.002, 11.009), 1),
    ]


@pytest.mark.parametrize(("headings", "cells"), [("Start,End", "10:00,10:30"), ("x1,y1,x2,y2", "1,2,3,4")])
def test_what_is_no_transect(read, headings, cells):
    mission = read(f"Trip to the start\nlat,lon,{headings}\n47,11,{cells}")
    assert ([point.position for point in mission.waypoints], mission.warnings) == ([(47, 11)], ())


def test_half_of_a_transects_end_is_said(read):
    mission = read("start_lat,start_lon,end_lat\n47,11,47.1")
    assert (first(mission), said(mission, '"end_lat" is not used')) == ((47, 11), True)


def test_transects_in_utm_beside_a_station(read):
    mission = read("name,start_x,start_y,end_x,end_y,zone\nS,363000,5800000,,,33U\nT,363000,5800900,363500,5800900,33U")
    assert [point.transect for point in mission.waypoints] == [None, 1, 1]
    assert mission.waypoints[2].position == pytest.approx(A, abs=1e-6)


ROUTE = "name,lat,lon{}\nA,47,11{}\nB,47.001,11{}\nA,47,11{}\n"


@pytest.mark.parametrize(
    ("column", "keep_order", "visits"),
    [
        (["", "", "", ""], False, "ABA"),
        ([",route_order", ",1", ",2", ",3"], False, "ABA"),
        ([",seq", ",1", ",2", ",3"], False, "ABA"),
        ([",note", ",out", ",turn", ",back"], True, "ABA"),
        ([",secchi", ",1", ",2", ",3"], False, "AB"),
        ([",year", ",2024", ",2024", ",2025"], True, "AB"),
    ],
)
def test_a_route_may_come_back_to_a_point(saved, column, keep_order, visits):
    assert "".join(names(read_mission(saved(ROUTE.format(*column)), keep_order=keep_order))) == visits


def test_two_bottles_at_one_station(read):
    a, b = read(ROUTE.format(",bottle", ",1", ",", ",2")).waypoints
    assert (a.samples, b.samples) == ((Sampling(bottle="1"), Sampling(bottle="2")), ())


def test_a_name_that_every_row_shares_is_passed_over(read):
    assert names(read("Name,Site,lat,lon\nMendota,1,47,11\nMendota,2,47.001,11")) == ["1", "2"]


@pytest.mark.parametrize(
    "heading",
    ["MonitoringLocationHorizontalCoordinateReferenceSystem", "LatLongDatumSRSName", "GPS Datum Used", "HORIZ_DTM"],
)
def test_other_headings_of_a_datum(read, heading):
    assert first(read(f"lat,lon,{heading}\n38.5,-122.11,NAD27")) == DAM_NAD27


@pytest.mark.parametrize(
    ("heading", "cell", "warning"),
    [
        ("original_horizontal_datum", "NAD27", ""),
        ("Gage datum source", "survey", ""),
        ("Datum der Probe", "Mai", ""),
        ("Notes", "from a NAD27 map", '"Notes" names NAD27'),
        ("Datum", "NR", "WGS84 is assumed"),
    ],
)
def test_what_shifts_nothing(read, heading, cell, warning):
    mission = read(f"lat,lon,{heading}\n38.5,-122.11,{cell}")
    assert mission.waypoints[0].position == (38.5, -122.11)
    assert [warning in each for each in mission.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    "headings", ["sampleID,namedLocation", "@id,sample.samplingPoint.label", "lake_id,name_display", "id,Lake", "n,STA"]
)
def test_programmes_headings_of_names(read, headings):
    assert names(read(f"{headings},lat,lon\na,Dam,47,11\nb,Bay,47.01,11")) == ["Dam", "Bay"]


@pytest.mark.parametrize("headings", ["WTM83_X,WTM83_Y", "CoordXStation,CoordYStation", "Koordinat_X,Koordinat_Y"])
def test_axes_named_after_their_grid(saved, headings):
    mission = read_mission(saved(f"name,{headings}\nA,363500,5800900"), crs="EPSG:32633")
    assert (first(mission), names(mission), mission.warnings) == (A, ["A"], ())


def test_the_mark_of_a_missing_value_is_no_position(read):
    mission = read("site,lat,lon\nA,45,9\nB,-9999,-9999.0")
    assert (names(mission), said(mission, "no position")) == (["A"], True)


@pytest.mark.parametrize(("start", "end"), [("SOL", "EOL"), ("ini", "fin"), ("Left", "Right")])
def test_surveyors_words_for_a_transects_ends(read, start, end):
    mission = read(f"name,{start}_lat,{start}_lon,{end}_lat,{end}_lon\nT,47,11,47,11.01")
    assert [(point.lon, point.transect) for point in mission.waypoints] == [(11, 1), (11.01, 1)]
    assert bool(mission.warnings) == (start == "Left")


def test_a_row_for_each_end_of_a_transect(read):
    rows = (f"T{n},Start,47.000{n},11\nT{n},End,47.000{n},11.01\n" for n in (1, 2, 3, 4))
    mission = read("Transect,Point,Lat,Lon\n" + "".join(rows))
    assert names(mission)[:2] == ["T1 start", "T1 end"]
    sailed = [mission.waypoints[index].transect for index in plan_route(mission, PlanOptions()).order]
    assert sailed[::2] == sailed[1::2]
    assert set(sailed) == {1, 2, 3, 4}


def test_a_start_and_an_end_of_different_things_are_no_transect(read):
    mission = read("name,lat,lon\nStart,47,11\nEnd,47.01,11\nNorth end,47.02,11\nSouth end,47.03,11")
    assert ({point.transect for point in mission.waypoints}, mission.warnings) == ({None}, ())


@pytest.mark.parametrize("suffix", ["csv", "gpx", "kml", "geojson", "gpkg", "shp", "zip"])
def test_transects_are_read_back_as_transects(tmp_path, suffix):
    mission = read_mission(AWKWARD / "transects.csv")
    write_plan(path := tmp_path / f"plan.{suffix}", mission, plan_route(mission, PlanOptions()))
    back = read_mission(path)
    assert names(back) == ["T1 start", "T1 end", "T2 end", "T2 start"]
    assert ([point.transect for point in back.waypoints], back.warnings) == ([1, 1, 2, 2], ())


def test_soundings_are_no_outline(fence_of):
    round_twice = "0,0 3,0 3,3 0,3 1,1 4,1 4,4 0,5 0,1"
    rows = "".join(f"47.00{corner[0]},11.00{corner[2]}\n" for corner in round_twice.split())
    with pytest.raises(MissionError, match="look like stations or soundings"):
        fence_of(f"lat,lon\n{rows}")


def test_four_corners_are_an_outline_once_the_first_is_repeated(fence_of):
    table = "lat,lon\n47,11\n47,11.01\n47.01,11.01\n47.01,11\n"
    fence = fence_of(table + "47,11\n")
    assert ([len(water.outline) for water in fence.water], fence.warnings) == ([4], ())
    with pytest.raises(MissionError, match="close the line"):
        fence_of(table)


def test_visits_are_merged_however_the_name_is_typed(read):
    mission = read("station,date,lat,lon\nNorth,2024-05-01,47,11\nNORTH,2024-06-01,47,11\nnorth.,2024-07-01,47,11")
    assert names(mission) == ["North"]


def test_a_usgs_file_with_a_column_added(read):
    mission = read("station_nm\tdec_lat_va\tdec_long_va\tmine\n50s\t16s\t16s\tx\nDAM\t45.5\t-89.5\tx")
    assert (names(mission), mission.warnings) == (["DAM"], ())


def test_a_logged_shore_may_cross_itself_a_little(fence_of):
    corners = (0, 0), (50, 0), (52, 1), (51, 2), (51, -1), (100, 0), (100, 100), (0, 100), (0, 2)
    fence = fence_of("lat,lon\n" + "".join(f"{47 + y / 1e4},{11 + x / 1e4}\n" for x, y in corners))
    assert len(fence.water) == 1
