import pytest

from planner import MissionError, Waypoint, read_mission
from planner.formats.coordinates import parse_angle, parse_position

CLEAN = "name,lat,lon\nBaía,-33.5,-70.25\nMühle,-33.75,-70.125\n"
POINTS = (Waypoint("Baía", -33.5, -70.25), Waypoint("Mühle", -33.75, -70.125))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(read, encoding, ending):
    assert read(CLEAN.replace("\n", ending).encode(encoding)).waypoints == POINTS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Северный причал"),
        ("gbk", "浮山湾一号"),
        ("mac_roman", "Mühle"),
        ("cp850", "Pier"),
        ("cp932", "Pier"),
    ],
)
def test_legacy_code_pages(read, encoding, name):
    mission = read(f"name,lat,lon\n{name},36°30'N,120°15'E\n".encode(encoding))
    assert mission.waypoints == (Waypoint(name, 36.5, 120.25),)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",,\n,,,,\n\n"),
        CLEAN.replace("-", "−"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Stations, spring survey\n\n" + CLEAN,
        "Latitude, longitude and name of each station\n" + CLEAN,
        "Latitude and longitude\nLocation\n" + CLEAN.replace(",", ";"),
        'name,lat,lon\nBaía,"-33,5","-70,25"\n"Mühle","-33,75","-70,125"',
        'name,lat,lon,note\nBaía,-33.5,-70.25,"two\nlines"\nMühle,-33.75,-70.125,deep, cold',
        'name,Coordinates\nBaía,"-33.5, -70.25"\nMühle,33°45′S 70°7.5′W',
        "WKT,name\nPOINT (-70.25 -33.5),Baía\nPOINT Z (-70.125 -33.75 0),Mühle",
        "name,Latitude (°S),Longitude (°W)\nBaía,33.5,70.25\nMühle,33.75,70.125",
        "name,lat,N/S,lon,E/W\nBaía,33.5,S,70.25,W\nMühle,33.75,s,70.125,w",
        "name,LatDeg,LatMin,LatSec,LonDeg,LonMin,LonSec\nBaía,-33,30,0,-70,15,0\nMühle,33S,45,,70W,7,30",
    ],
)
def test_tables_as_people_save_them(read, text):
    mission = read(text)
    assert (mission.waypoints, mission.ordered, mission.warnings) == (POINTS, False, ())


@pytest.mark.parametrize(
    "header",
    [
        "NAME,LAT,LON",
        "Station,Latitude,Longitude",
        "site_id,lat_dd,long_dd",
        "StatName,LATDECDEG,LONGDECDEG",
        "id,lat,lng",
        "No.,Y,X",
        "label,POINT_Y,POINT_X",
        "name,decimalLatitude,decimalLongitude",
        "name,Location/LatitudeMeasure,Location/LongitudeMeasure",
        "Name,Breite,Länge",
        "name,Latitude (N/S),Longitude (E/W)",
        "# name,lat [deg],lon [deg]",
    ],
)
def test_the_usual_column_names(read, header):
    assert read(CLEAN.replace("name,lat,lon", header)).waypoints == POINTS


@pytest.mark.parametrize(
    "text",
    [
        *["-36.51", "36.51S", "s 36,51°", "36.51 South", "-3.651e1", "'-36.51", "36°30.6'S", "S36 30.6", "-36 30,6"],
        *["36°30′36″S", "S36º30’36”", "36° 30' 36'' S", "-36:30:36", "36-30-36S", "36d30m36s S", "-36d30m36s"],
    ],
)
def test_angles_as_people_type_them(text):
    assert parse_angle(text, "latitude") == pytest.approx(-36.51, abs=1e-12)


def test_the_sign_of_no_degrees_counts():
    assert parse_angle("-0°30′", "longitude") == -0.5


@pytest.mark.parametrize(
    "text", ["1.5,-2.25", "1.5 -2.25", "(1.5, -2.25)", "1,5; -2,25", "N1 30 W2 15", "2°15'W 1°30'N", "1.5N,2.25W"]
)
def test_positions_in_one_piece(text):
    assert parse_position(text) == (1.5, -2.25)


def test_settings_and_home(read):
    mission = read("name,lat,lon,radius,Speed (kn),dwell_min\nHome,1,2\na,1.1,2,3,2,1.5\n,1.2,2,,n/a,20 s")
    assert mission.home == (1, 2)
    assert mission.waypoints == (Waypoint("a", 1.1, 2, 3, 2 * 1852 / 3600, 90), Waypoint("2", 1.2, 2, dwell=20))


def test_what_is_passed_over_is_said(read):
    mission = read("name,lat,lon,lat_end,speed_furlongs\n,deg,deg\na,1,2,3,4\nlost buoy,,\n")
    assert mission.waypoints == (Waypoint("a", 1, 2),)
    assert 'mission, line 4 ("lost buoy"): no position' in mission.warnings[0]
    assert '"speed_furlongs" is not used' in mission.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "mission: the file is empty"),
        ("name,lat,lon\n", "no waypoints"),
        ("name,lat,lon\nhome,1,2", "no waypoints"),
        ("name,lat\na,1", 'no longitude column among "name", "lat" .line 1'),
        ("36.1,20.4\n36.2,20.5", "header such as name,lat,lon"),
        ("lat,lon\n1,2\n\n120,36", "mission, line 4: latitude 120 is beyond 90.*swapped"),
        ("lat,lon\n1,200", "line 2: longitude 200"),
        ("lat,lon\n1,2\nNaN,2", 'line 3: latitude "NaN" is not a number'),
        ("lat,lon\n1,2\nnan,nan", "line 3"),
        ("lat,lon\n1,1e999", "line 2: longitude inf"),
        ("lat,lon\n1,east", 'line 2: longitude "east"'),
        ("lat,lon\n1,2\n1", "line 3: the longitude is missing"),
        ("lat,lon\n36°61′,2", "60 or more"),
        ("lat,lon\n36.5°10′,2", "fraction"),
        ("lat,lon\n-36N,2", "minus sign"),
        ("lat,lon\n36,05,120,42", "line 2: 4 values under 2 headings"),
        ("name,depth,lat,lon\nPier, north,3.5,36.1,120.4", "5 values under 4 headings"),
        ('lat,lon,name\n1,2,"a\n1.1,2,b\n1.2,2,c', "line 2: a quotation mark"),
        ('lat,lon,name\n1,2,"a\n1.1,2,b\n1.2,2,"c"', "line 2: a quotation mark"),
        ("x,y\n268123.4,3993211.0", "projected"),
        ("X_UTM,Y_UTM\n268123,3993211", "projected"),
        ("Easting;Northing\n268.123,4;3.993.211,0", "projected"),
        ("x,y\n0,0\n40,10\n80,60", "projected"),
        ("x,y\n0,0\n5,3", "look like metres"),
        ("name,x,y\nhome,12.5,40\na,14.25,41", "look like metres"),
        ("lat,lon,speed\n1,2,-1", "line 2: speed -1"),
        ("lat,lon,radius\n1,2,wide", 'line 2: radius "wide"'),
        ("lat,lon,dwell\n1,2,nan", 'line 2: dwell "nan"'),
        ("name,lat,lon\nhome,1,2\nhome,1,3", "line 3: a second home"),
    ],
)
def test_a_bad_table_gets_a_message_that_names_the_cause(read, text, message):
    with pytest.raises(MissionError, match=message):
        read(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(MissionError, match=r"gone\.csv: No such file"):
        read_mission(tmp_path / "gone.csv")


@pytest.mark.parametrize("count", [30, 40])
def test_the_papers_tables_read_as_printed(shared_data, examples, count):
    printed = read_mission(shared_data / "fushan-bay" / f"q{count}-as-printed.csv").waypoints
    for point, clean in zip(printed, read_mission(examples / f"fushan-bay-{count}.csv").waypoints, strict=True):
        assert point.name == clean.name
        assert point.position == pytest.approx(clean.position, abs=1e-8)


def test_the_papers_third_table_is_told_of_its_letters(shared_data):
    with pytest.raises(MissionError, match=r"line 2: .*letters look swapped"):
        read_mission(shared_data / "fushan-bay" / "q50-as-printed.csv")


def test_a_table_can_carry_its_own_order(read):
    mission = read("name,lat,lon,route_order\nb,1.1,2,10\na,1,2,9\n")
    assert ([point.name for point in mission.waypoints], mission.ordered) == (["a", "b"], True)


def test_points_far_from_the_rest_are_pointed_out(read):
    mission = read(CLEAN + "unset,0,0\nunsigned,-33.6,70.2\n")
    assert [point.name for point in mission.waypoints] == ["Baía", "Mühle", "unsigned"]
    assert '"unset": at 0, 0' in mission.warnings[0]
    assert '"unsigned": far from all the other points' in mission.warnings[1]


def test_zero_zero_is_a_place_when_the_others_are_near_it(read):
    assert len(read("lat,lon\n0,0\n0,0.001\n").waypoints) == 2


def test_primes_in_a_chinese_code_page(read):
    assert read("lat,lon\nN36°30′0″,E120°15′0″\n".encode("gbk")).waypoints == (Waypoint("1", 36.5, 120.25),)


def test_a_stray_byte_does_not_spoil_the_other_names(read):
    assert read(CLEAN.encode() + b"\xe9\0,-33.6,-70.2").waypoints[:2] == POINTS


def test_a_row_of_averages_is_not_a_station(read):
    mission = read(CLEAN + "Average,-33.625,-70.1875\n")
    assert mission.waypoints == POINTS
    assert 'line 4 ("Average"): a summary' in mission.warnings[0]


def test_lines_are_whole_and_counted_across_the_pieces_of_a_long_file(read):
    rows = "".join(f"Baía {number},47.{number:05},11,{'é' * 500}\r\n" for number in range(400))
    mission = read(f"name,lat,lon,note\r\n{rows}lost,,\r\n")
    assert [point.name for point in mission.waypoints] == [f"Baía {number}" for number in range(400)]
    assert "line 402" in mission.warnings[0]


def test_a_guessed_code_page_is_said(read):
    assert "a guess (cp1252)" in read(CLEAN.encode("cp1252")).warnings[0]


def test_x_and_y_that_might_be_metres_are_not_taken_as_degrees_in_silence(read):
    (warning,) = read("x,y\n1.4142,2.7183\n3.1416,1.7321").warnings
    assert "taken as degrees" in warning
    assert read("x,y\n8.4142,47.7183\n8.4416,47.7321").warnings == ()
