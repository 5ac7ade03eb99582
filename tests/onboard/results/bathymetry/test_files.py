"""The files, as GDAL's own tools read them."""

import csv
import json
import subprocess

import numpy as np
import pytest
import shapely

from onboard.results.bathymetry import BathymetryOptions, FixType, process_soundings, write_bathymetry
from onboard.results.sounding_table import read_sounding_table
from planner import MissionError
from planner.frame import LocalFrame
from tests.onboard.results.bathymetry.surveys import FRAME, disc, fence, lanes, soundings, survey

POINTS = lanes(disc(), spacing=25, step=2)
PLACES = np.array([(0, 0), (60, 10), (-20, 70), (-30, -50.0)])


def tilted(points):
    """No mirror image or quarter turn of it is the same."""
    return 9 + 0.05 * points[:, 0] + 0.02 * points[:, 1]


@pytest.fixture(scope="module")
def gdal(program):
    def run(name, *arguments, text=None):
        command = [program(name), *map(str, arguments)]
        done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
        assert done.stderr == ""
        return done.stdout

    return run


@pytest.mark.parametrize(
    ("place", "crs", "name", "pixel"),
    [
        ((47.5, 11.3), None, "UTM zone 32N", 2),
        ((-41.3, 173.2), "EPSG:4326", "UTM zone 59S", 2),
        ((-16.8, 180), None, "WGS 84 / UTM zone", 2),
        ((30.4, -97.9), "EPSG:2277", "Texas Central (ftUS)", 2 * 3937 / 1200),
        ((48, 11.6), "EPSG:31468", "Gauss-Kruger zone 4", 2),
        ((60, 10), "EPSG:3857", "Pseudo-Mercator", 4),
        ((47.5, 11.3), "+proj=tmerc +lon_0=11 +x_0=1000 +datum=WGS84", "Transverse Mercator", 2),
    ],
)
def test_gdal_finds_each_depth_at_its_place(gdal, tmp_path, place, crs, name, pixel):
    frame = LocalFrame(*place)
    result = survey(POINTS, tilted(POINTS), frame, fence=fence(disc(), frame=frame), crs=crs, cell=2, shore="none")
    write_bathymetry(result, tmp_path)
    info = json.loads(gdal("gdalinfo", "-json", tmp_path / "depth.tif"))
    assert name in info["coordinateSystem"]["wkt"]
    assert [info["geoTransform"][n] for n in (1, 2, 4, 5)] == pytest.approx([pixel, 0, 0, -pixel], rel=0.002)
    assert [(band["noDataValue"], band["unit"]) for band in info["bands"]] == [(-9999, "m")]

    asked = "".join(f"{lon} {lat}\n" for lat, lon in frame.to_geo_array([*PLACES, (85, 85)]))
    found = gdal("gdallocationinfo", "-valonly", "-wgs84", tmp_path / "depth.tif", text=asked).split()
    assert list(map(float, found)) == pytest.approx([*tilted(PLACES), -9999], abs=0.1)
    assert result.capacity.area == pytest.approx(disc().area, rel=0.0002)
    assert result.capacity.volume == pytest.approx(9 * disc().area, rel=0.002)

    for feature in json.loads((tmp_path / "contours.geojson").read_text())["features"]:
        line = shapely.geometry.shape(feature["geometry"])
        assert line.length < 0.01  # in degrees, so none goes round the world
        on_line = frame.to_local_array(shapely.get_coordinates(line)[:, ::-1])
        assert tilted(on_line) == pytest.approx(feature["properties"]["depth_m"], abs=0.1)


def test_the_contours_are_those_that_gdal_draws(gdal, tmp_path):
    write_bathymetry(survey(POINTS, tilted(POINTS), contour_interval=2), tmp_path)
    summary = gdal("ogrinfo", "-so", "-al", tmp_path / "contours.geojson")
    assert "Line String" in summary
    assert "depth_m: Real" in summary
    gdal("gdal_contour", "-q", "-a", "depth_m", "-i", 2, tmp_path / "depth.tif", tmp_path / "theirs.geojson")
    gdal("ogr2ogr", "-t_srs", "EPSG:32632", tmp_path / "ours.geojson", tmp_path / "contours.geojson")

    def lines(name, depth):
        features = json.loads((tmp_path / name).read_text())["features"]
        level = [each for each in features if each["properties"]["depth_m"] == depth]
        return shapely.union_all([shapely.geometry.shape(each["geometry"]) for each in level])

    for depth in 6, 8, 10, 12:
        assert lines("ours.geojson", depth).hausdorff_distance(lines("theirs.geojson", depth)) < 1.5


def test_the_tables_keep_every_row_and_can_be_read_again(tmp_path):
    depths = 3 + np.arange(50) / 100
    depths[[5, 20]] = np.nan, 30
    points = np.column_stack([np.arange(50.0), np.zeros(50)])
    given = soundings(points, depths, utc=1.8e9 + np.arange(50) / 4, fix=FixType.FIXED, surface_altitude=400, voyage=7)
    written = write_bathymetry(process_soundings(given, BathymetryOptions(crs="EPSG:25832")), tmp_path)
    assert [path.name for path in written] == ["soundings.csv", "soundings.xyz"]

    rows = list(csv.DictReader(written[0].read_text().splitlines()))
    assert {number: row["flag"] for number, row in enumerate(rows) if row["flag"]} == {5: "dropout", 20: "spike"}
    assert [rows[1][key] for key in ("utc", "bed_height_m", "fix_type")] == [
        "2027-01-15T08:00:00.250Z",
        "396.990",
        "fixed",
    ]
    xyz = np.loadtxt(written[1])
    assert len(xyz) == 48
    assert xyz[0] == pytest.approx([float(rows[0]["x"]), float(rows[0]["y"]), 3])

    again, _ = read_sounding_table(written[0])
    for name in "lat", "lon", "depth", "utc", "fix", "surface_altitude", "voyage":
        assert getattr(again, name) == pytest.approx(getattr(given, name), rel=0, abs=1e-6, nan_ok=True)
    assert read_sounding_table(written[1], "EPSG:25832")[0].lat[0] == pytest.approx(FRAME.lat, abs=1e-7)


def test_a_system_for_another_continent_is_refused():
    with pytest.raises(MissionError, match=r"--crs.*far outside"):
        survey(POINTS, 3, crs="EPSG:2277")
