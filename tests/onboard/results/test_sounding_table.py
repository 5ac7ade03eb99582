import subprocess

import numpy as np
import pytest

from onboard.results.bathymetry import FixType, SoundingFlag
from onboard.results.sounding_table import read_sounding_table
from planner import MissionError
from tests.planner.formats.samples import xlsx

NOON = 1780228800.0  # on 31 May 2026


@pytest.fixture
def read(tmp_path):
    def read(text, crs=None, encoding="utf-8"):
        (tmp_path / "survey.csv").write_bytes(text.encode(encoding))
        return read_sounding_table(tmp_path / "survey.csv", crs)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,depth_m\n47.5,-9.25,3.048",
        "y,x,z\r\n47.5,-9.25,-3.048\r\n",
        "Longitude\tLatitude\tDepth (ft)\r-9.25\t47.5\t10\r",
        "Breite;Länge;Tiefe [cm]\n47,5;-9,25;304,8",
        'lat,lon,depth\n"47,5","-9,25","3,048"',
        "# lat lon depth\n47.5   -9.25  3.048",
        "Survey of lat, lon and depth\n\nlat,lon,depth\ndeg,deg,feet\n47.5,-9.25,10\n,,\nEnd of survey",
        "lat,lon,depth_m\ndeg,deg,m\n47.5,-9.25,3.048",
        "name,lat,lon,depth\n#1,47.5,-9.25,3.048\n# left out,47,9,2\nTotal,47.5,-9.25,3.048",
        "lat,lon,Secchi depth,DEPTH,DEPTH_M\n47.5,-9.25,1,10,3.048",
        "lat,lon,depth\n47°30'N,9°15'W,10 ft",
        "lat,lon (W),WaterDepthFeet\n47.5,9.25,10",
        "lat,NS,lon,EW,depth\n47.5,N,9.25,W,3.048",
        'position,depth\n"47.5, -9.25",3.048',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_one_sounding_as_people_write_it(read, text, encoding):
    table, _ = read(text, encoding=encoding)
    assert [*table.lat, *table.lon, *table.depth] == pytest.approx([47.5, -9.25, 3.048])


@pytest.mark.parametrize(
    "text",
    ["Easting,Northing,Depth\n500000,5260729.73,3", "500000 5260729.73 3", "x;y;z\n500.000,00;5.260.729,73;3"],
)
def test_eastings_and_northings_need_a_system(read, text):
    table, _ = read(text, "EPSG:32632")
    assert [*table.lat, *table.lon] == pytest.approx([47.5, 9], abs=1e-6)
    with pytest.raises(MissionError, match="--crs"):
        read(text)


def test_a_wild_easting_costs_only_its_own_position(read):
    table, _ = read("x,y,z\n500000,5260729,3\n0,0,3\n5e9,1,3\n500001,5260729,3", "EPSG:32632")
    assert np.isfinite(table.lat).tolist() == [True, False, False, True]


def test_bad_cells_keep_their_rows(read):
    rows = ["47,9,2", "47,9,", "47,9,n/a", "47,9,-9999", ",,3", 'x,9,4,"stray', "47,9", "lat,lon,depth", "47,9,5"]
    table, _ = read("\n".join(["lat,lon,depth", *rows]))
    assert table.depth == pytest.approx([2, np.nan, np.nan, np.nan, 3, 4, np.nan, 5], nan_ok=True)
    assert np.flatnonzero(np.isnan(table.lat)).tolist() == [4, 5]


def test_many_rows_of_no_echo_do_not_turn_the_sign(read):
    assert read("lat,lon,depth\n" + "47,9,-1\n" * 9 + "47,9,2\n47,9,3")[0].depth[-2:].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("heading", "cell", "utc"),
    [
        ("utc", "2026-05-31T12:00:00Z", NOON),
        ("time", "2026-05-31 14:00:00.5+02:00", NOON + 0.5),
        ("timestamp", "1780228800000", NOON),
        ("date,time", "31.05.2026,12:00:00", NOON),
        ("time", "5/31/2026 12:00", NOON),
        ("time", "05/06/2026 12:00", np.nan),
        ("time", "17.5", np.nan),
    ],
)
def test_times(read, heading, cell, utc):
    table, notes = read(f"{heading},lat,lon,depth_m\n{cell},47,9,2")
    assert table.utc[0] == pytest.approx(utc, rel=0, abs=1e-3, nan_ok=True)
    assert bool(notes) == np.isnan(utc)


@pytest.mark.parametrize(
    ("cells", "labels"),
    [
        (["RTK Fixed", "rtk float", "No fix", "3D fix"], ["fixed", "float", "none", "single"]),
        ([4, 5, 0, 1], ["fixed", "float", "none", "single"]),
        ([6, 5, 4, 3], ["fixed", "float", "dgps", "single"]),
        ([4, 5, 6, 7, 8, 9], [""] * 6),
    ],
)
def test_kinds_of_fix(read, cells, labels):
    table, _ = read("lat,lon,depth,fix\n" + "".join(f"47,9,2,{cell}\n" for cell in cells))
    assert [FixType(fix).label for fix in table.fix] == labels


def test_a_word_added_to_our_own_table_rejects_its_row(read):
    rows = "".join(f"47,9,2,{flag},2\n" for flag in ("", "weed", "spike", "on-land"))
    table, _ = read("lat,lon,depth_m,flag,reduced_depth_m\n" + rows)
    assert [SoundingFlag(flag).label for flag in table.flag] == ["", "error", "spike", ""]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no columns of latitude"),
        ("47.5,9.2,3", "such as lat,lon,depth_m"),
        ("name,lat,lon\na,47,9", "no column of depths"),
        ("lat,lon,depth\n", "no soundings"),
        ("lat,lon,depth\n120.4,36.1,3", "swapped"),
        ("lat,lon,depth\n47,5,9,25,3,1", "semicolons"),
        ("lat,lon,depth\n475000000,92500000,3", "not in degrees"),
        ("x,y,z\n0,10,3\n20,50,4\n40,80,3", "local grid"),
        ("\x01\x00\x00\x02\x00\x05", "neither a log nor a table"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_remedy(read, text, words):
    with pytest.raises(MissionError, match=f"survey.csv.*{words}"):
        read(text)


def test_a_shapefile_gives_its_depths_in_metres(shared_data):
    table, _ = read_sounding_table(shared_data / "recordings/survey/LongLakeDepthSurvey.shp")
    assert (len(table), table.depth.min(), table.depth.max()) == (64, 0.6, 1.8)
    assert (table.lat[0], table.lon[0]) == pytest.approx((45.908405, -64.139008), abs=2e-5)
    with pytest.raises(MissionError, match="--fence"):
        read_sounding_table(shared_data / "recordings/survey/LongLakeMarshWaterPoly.shp")


@pytest.mark.parametrize(
    "text", ['{\n"features": [\n{"properties": {"depth_m": null}, "lat", "lon"}', '<?xml version="1.0"?>\n<kml/>']
)
def test_a_drawing_is_not_taken_for_a_table(read, text):
    with pytest.raises(MissionError, match=r"not a table.*--fence"):
        read(text)


def test_the_sheet_that_has_soundings_is_found_below_its_title(tmp_path):
    cells = {"A1": "Survey", "B3": "Latitude", "C3": "Longitude", "D3": "Depth (ft)", "B4": 47.5, "C4": -9.25, "D4": 10}
    (tmp_path / "survey.xlsx").write_bytes(xlsx(Notes={"A1": "Calm"}, Data=cells))
    table, _ = read_sounding_table(tmp_path / "survey.xlsx")
    assert np.column_stack([table.lat, table.lon, table.depth]).tolist() == [pytest.approx([47.5, -9.25, 3.048])]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "gpkg", "shp"])
def test_soundings_that_gdal_wrote(program, tmp_path, suffix):
    (tmp_path / "in.csv").write_text(
        "lat,lon,depth_m,utc\n47.5,9.25,3.5,2026-05-31T12:00:00Z\n47.6,9.26,,2026-05-31T12:00:01Z\n"
    )
    options = ["-oo", "AUTODETECT_TYPE=YES"] * (suffix != "shp")  # a shapefile has no type for a time
    if suffix not in ("xlsx", "ods"):
        options += ["-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-oo", "KEEP_GEOM_COLUMNS=NO"]
        options += ["-s_srs", "EPSG:4326", "-t_srs", "EPSG:25832"]
    subprocess.run([program("ogr2ogr"), f"out.{suffix}", "in.csv", *options], cwd=tmp_path, check=True)
    table, _ = read_sounding_table(tmp_path / f"out.{suffix}")
    assert [*table.lat, *table.lon] == pytest.approx([47.5, 47.6, 9.25, 9.26], abs=1e-7)
    assert table.depth.tolist() == pytest.approx([3.5, np.nan], nan_ok=True)
    assert table.utc.tolist() == pytest.approx([NOON, NOON + 1], abs=0.01, rel=0)
