"""Shapefiles and GeoPackages, most of them written by GDAL."""

import json
import shutil
import sqlite3
import struct
import subprocess
from contextlib import closing
from itertools import chain

import pytest

from planner import MissionError, read_fence, read_mission
from planner.formats import limits
from planner.formats.reading import parse_fence
from planner.formats.source import Source
from planner.formats.wkb import read_wkb
from planner.water.summary import summarise
from tests.planner.formats.maps import ORIGIN, afloat, box, counts, line, place, station
from tests.planner.formats.samples import area, feature, geojson, zipped

NOWHERE = {"type": "Feature", "properties": {"name": "lost"}, "geometry": None}
STATIONS = geojson(station(2, 2, name="Süd", dwell=30), NOWHERE, station(18, 18, name="Nord"))
PARTS = [area(box(0, 20), box(4, 16)), area(box(7, 13))]
LAKE = geojson(feature("MultiPolygon", [part["geometry"]["coordinates"] for part in PARTS], name="Mere"))
UTM = "-t_srs", "EPSG:25832"


@pytest.fixture(scope="module")
def originals(tmp_path_factory, ogr2ogr):
    folder = tmp_path_factory.mktemp("gis")
    for name, text in ("sites", STATIONS), ("lakes", LAKE):
        ogr2ogr(folder / f"{name}.shp", text, *UTM, "-lco", "ENCODING=UTF-8")
        ogr2ogr(folder / "all.gpkg", text, *UTM, "-nln", name, *["-update"] * (name == "lakes"))
    return folder


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / "gis")


def assert_stations(mission):
    assert [(point.name, point.dwell) for point in mission.waypoints] == [("Süd", 30), ("Nord", None)]
    assert mission.waypoints[0].position == pytest.approx(place(2, 2), abs=1e-7)


def assert_lake(fence):
    assert afloat(fence, -1, 2, 5, 10) == "LWLW"


def change(path, *statements):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(";".join(statements))


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf", ".prj", ".cpg"])
def test_a_shapefile_is_given_by_any_part_in_any_letter_case(folder, suffix):
    assert_stations(read_mission(folder / f"sites{suffix}"))
    for path in list(folder.glob("lakes.*")):
        path.rename(path.with_suffix(path.suffix.upper()))
    assert_lake(read_fence(folder / f"lakes{suffix.upper()}"))


def test_a_zip_of_layers_in_folders_is_a_mission_and_its_fence(folder, read, fence_of):
    members = {f"GIS/data/{path.name}": path.read_bytes() for path in folder.iterdir() if path.suffix != ".gpkg"}
    shapefiles = zipped(members | {"__MACOSX/GIS/data/._lakes.shp": "junk", "GIS/report.pdf": ""})
    for data in (
        shapefiles,
        zipped({"a/all.gpkg": (folder / "all.gpkg").read_bytes()}),
        (folder / "all.gpkg").read_bytes(),
    ):
        assert_stations(mission := read(data))
        assert_lake(mission.fence)
        assert_lake(fence_of(data))


def test_a_shapefile_with_parts_missing(folder):
    for suffix in "shx", "cpg":
        (folder / f"sites.{suffix}").unlink()
    assert_stations(read_mission(folder / "sites.shp"))
    (folder / "sites.prj").unlink()
    with pytest.raises(MissionError, match="--crs"):
        read_mission(folder / "sites.shp")
    assert_stations(read_mission(folder / "sites.shp", crs="EPSG:25832"))
    (folder / "sites.shp").unlink()
    with pytest.raises(MissionError, match=r"no \.shp file beside it"):
        read_mission(folder / "sites.dbf")
    fence = parse_fence(Source("standard input", (folder / "lakes.shp").read_bytes()), crs="EPSG:25832")
    assert_lake(fence)
    assert "no .dbf file" in "".join(fence.warnings)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Озеро Белое", "CP1251"), ("Łódź", "ISO-8859-2"), ("Mühle", "LDID/87")]
)
def test_names_in_a_code_page(tmp_path, ogr2ogr, name, encoding):
    path = ogr2ogr(tmp_path / "a.shp", geojson(station(1, 1, name=name)), "-lco", f"ENCODING={encoding}")
    assert read_mission(path).waypoints[0].name == name


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
@pytest.mark.parametrize("dimensions", ["XYM", "XYZM"])
def test_heights_and_measures_are_passed_over(tmp_path, ogr2ogr, suffix, dimensions):
    assert_lake(read_fence(ogr2ogr(tmp_path / f"a.{suffix}", LAKE, "-dim", dimensions)))
    route = read_mission(ogr2ogr(tmp_path / f"b.{suffix}", geojson(line((1, 1), (2, 3))), "-dim", dimensions))
    assert ([point.position for point in route.waypoints], route.ordered) == ([place(1, 1), place(2, 3)], True)


def test_a_deleted_record_is_left_out(folder):
    dbf = bytearray((folder / "sites.dbf").read_bytes())
    dbf[struct.unpack_from("<H", dbf, 8)[0]] = ord("*")
    (folder / "sites.dbf").write_bytes(dbf)
    assert [point.name for point in read_mission(folder / "sites.shp").waypoints] == ["Nord"]


def test_an_island_that_is_wound_as_an_outline_is_land(folder):
    shp = bytearray((folder / "lakes.shp").read_bytes())
    hole = 100 + 8 + 44 + 3 * 4 + 5 * 16
    shp[hole : hole + 80] = b"".join(shp[hole + 16 * n : hole + 16 * n + 16] for n in reversed(range(5)))
    (folder / "lakes.shp").write_bytes(shp)
    assert_lake(read_fence(folder / "lakes.shp"))


@pytest.mark.parametrize("name", ["lakes.shp", "lakes.dbf", "lakes.prj", "all.gpkg"])
def test_a_file_that_is_cut_short_is_refused(folder, name):
    data = (folder / name).read_bytes()
    (folder / name).write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(MissionError, match=r"damaged|\.prj file"):
        read_fence(folder / name)


def test_layers_are_picked_by_name_and_islands_are_always_read(tmp_path, ogr2ogr):
    path = tmp_path / "a.gpkg"
    for name, ring in ("north", box(0, 20)), ("south", box(-30, -10)), ("Islands", box(4, 16)):
        ogr2ogr(path, geojson(area(ring)), "-nln", name, *["-update"] * path.exists())
    with pytest.raises(MissionError, match=r'"north", "south"\. Pick one with --layer'):
        read_fence(path)
    with pytest.raises(MissionError, match='"north", "south"'):
        read_fence(path, layers=["east"])
    assert afloat(read_fence(path, layers=["NORTH"]), -20, 2, 10) == "LWL"


def test_edits_that_are_still_in_the_write_ahead_log_are_read(folder):
    with closing(sqlite3.connect(folder / "all.gpkg")) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM sites WHERE name = 'Nord'")
        before = sorted(folder.iterdir())
        assert [point.name for point in read_mission(folder / "all.gpkg").waypoints] == ["Süd"]
        assert sorted(folder.iterdir()) == before


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i AS geom FROM n WHERE i < 0"


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        (["DROP TABLE lakes", f"CREATE VIEW lakes AS {ENDLESS}"], "a view"),
        (
            ["DROP TABLE gpkg_geometry_columns", f"CREATE VIEW gpkg_geometry_columns AS {ENDLESS}"],
            "no GeoPackage layers",
        ),
        (["DROP TABLE lakes", "CREATE TABLE lakes (geom)", "INSERT INTO lakes VALUES ('text')"], "geometry is damaged"),
        ([f"CREATE VIEW v{n} AS SELECT '{'a' * 300_000}'" for n in range(4)], "too many tables"),
    ],
    ids=["view", "view of layers", "text", "schema"],
)
def test_a_database_cannot_run_for_ever_or_fill_the_memory(folder, statements, message):
    change(folder / "all.gpkg", *statements)
    with pytest.raises(MissionError, match=message):
        read_fence(folder / "all.gpkg")


def test_nested_geometry_has_a_limit():
    with pytest.raises(MissionError, match="nested deeper"):
        read_wkb(struct.pack("<BII", 1, 7, 1) * 100_000)


def test_curves_are_cut_into_edges(tmp_path, program):
    half_disc = (
        "COMPOUNDCURVE(CIRCULARSTRING(424000 5205000,424100 5205100,424200 5205000),(424200 5205000,424000 5205000))"
    )
    island = "CIRCULARSTRING(424090 5205050,424110 5205050,424090 5205050)"
    (tmp_path / "a.csv").write_text(
        f'WKT,name\n"MULTISURFACE(CURVEPOLYGON({half_disc},{island}))",a\n"POLYGON EMPTY",b\n'
    )
    subprocess.run([program("ogr2ogr"), "-a_srs", "EPSG:32632", "a.gpkg", "a.csv"], cwd=tmp_path, check=True)
    fence = read_fence(tmp_path / "a.gpkg")
    assert summarise(fence, ORIGIN).hectares == pytest.approx(3.14159 * (100**2 / 2 - 10**2) / 1e4, rel=2e-3)
    assert (counts(fence), max(lat for lat, _ in fence.water[0].outline) > fence.water[0].outline[0][0] + 8e-4) == (
        (1, 1),
        True,
    )


def test_the_parts_of_a_shapefile_share_the_limit_of_size(folder, monkeypatch, fence_of):
    members = {path.name: path.read_bytes() for path in folder.glob("lakes.*")}
    monkeypatch.setattr(limits, "MAX_BYTES", len(members["lakes.shp"]) + 50)
    with pytest.raises(MissionError, match="with its other parts"):
        read_fence(folder / "lakes.shp")
    with pytest.raises(MissionError, match="once unzipped"):
        parse_fence(Source("zip", zipped(members)))


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "kml"])
def test_one_lake_of_a_layer_that_is_over_the_limit(tmp_path, ogr2ogr, monkeypatch, suffix):
    lakes = [area(box(30 * n, 30 * n + 20), name=f"Lake {n}") for n in range(30)]
    path = ogr2ogr(tmp_path / f"a.{suffix}", geojson(*lakes, area(box(34, 46), name="")), *UTM * (suffix != "kml"))
    monkeypatch.setattr(limits, "MAX_FENCE_VERTICES", 50)
    with pytest.raises(MissionError, match='--lake NAME: "Lake 0", "Lake 1"'):
        read_fence(path)
    with pytest.raises(MissionError, match=r'no lake named "Lake 29x"\. Choose from "Lake 29"'):
        read_fence(path, lakes=["Lake 29x"])
    for fence in read_fence(path, lakes=["lake 1"]), parse_fence(Source.load(path), near=[place(32, 32)]):
        assert afloat(fence, 2, 32, 40) == "LWL"


def test_the_real_lakes_have_the_areas_that_their_file_states(shared_data):
    path = shared_data / "recordings" / "survey" / "LongLakeMarshWaterPoly.shp"
    for name, hectares in ("Round Lake", 80.8612), ("Long Lake", 97.1004):
        fence = read_fence(path, lakes=[name])
        assert summarise(fence, fence.water[0].outline[0]).hectares == pytest.approx(hectares, rel=2e-3)


def test_a_geopackage_on_standard_input_and_a_choice_that_one_of_two_files_has(originals, wherry):
    options = "plan", originals / "sites.dbf", "--fence", "-", "--json", "--layer", "lakes", "--lake"
    done = wherry(*options, "mere", input=(originals / "all.gpkg").read_bytes(), text=False)
    assert json.loads(done.stdout)["water"]["names"] == ["Mere"]
    refused = wherry(*options, "Tarn", input=(originals / "all.gpkg").read_bytes(), text=False)
    assert (refused.returncode, refused.stdout) == (1, b"")
    assert b'Choose from "Mere"' in refused.stderr


@pytest.mark.parametrize(
    "properties",
    [
        {"LAKE_NAME": "Mere", "STATION_NA": "right"},
        {"WAYPOINT_I": "right", "NOTES": "inlet"},
        {"COUNTY_NAM": "Rock", "QUAD_NAME": "East", "pw_basin_n": "right"},
    ],
    ids=str,
)
def test_the_name_among_fields_that_a_shapefile_has_cut_short(read, properties):
    assert read(geojson(station(1, 1, **properties))).waypoints[0].name == "right"


def test_openstreetmap_as_gdal_converts_it(tmp_path, program):
    rings = box(0, 20), box(4, 16), box(-9, 30)
    nodes = "".join(f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in enumerate(chain(*rings), start=1))
    tags = "", '<tag k="place" v="islet"/><tag k="name" v="Pond Holm"/>', '<tag k="leisure" v="park"/>'
    ways = "".join(
        f'<way id="{way + 1}">' + "".join(f'<nd ref="{4 * way + n}"/>' for n in (1, 2, 3, 4, 1)) + f"{tags[way]}</way>"
        for way in range(3)
    )
    members = '<member type="way" ref="1" role="outer"/><member type="way" ref="2" role="inner"/>'
    lake = f'<relation id="1">{members}<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>'
    (tmp_path / "map.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}{lake}</osm>')
    subprocess.run([program("ogr2ogr"), "map.gpkg", "map.osm"], cwd=tmp_path, check=True, capture_output=True)
    fence = read_fence(tmp_path / "map.gpkg")
    assert (afloat(fence, -5, 2, 10), counts(fence)) == ("LWL", (1, 1))
