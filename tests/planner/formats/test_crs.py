"""Coordinate systems. The right values are GDAL's (`gdaltransform`), or the agencies' own worked examples."""

import os
import subprocess
import sys

import numpy as np
import pytest
from pyproj import CRS

from planner import MissionError
from planner.formats.crs import locate, parse_crs
from planner.frame import distance


def converted(system, x, y):
    remarks = []
    return tuple(parse_crs(system).to_wgs84([(x, y)], remarks.append)[0]), remarks


@pytest.mark.parametrize(
    "name",
    [
        "EPSG:32633",
        "32633",
        "epsg 32633",
        "urn:ogc:def:crs:EPSG::32633",
        "http://www.opengis.net/def/crs/EPSG/0/32633",
        "UTM 33N",
        "utm zone 33U",
        "WGS 84 / UTM zone 33N",
        "UTM33N WGS84",
        "WGS_1984_UTM_Zone_33N",
        "+proj=utm +zone=33 +datum=WGS84",
        "EPSG:32633+5773",
        CRS(32633).to_wkt("WKT1_ESRI"),
        CRS(32633).to_wkt(),
    ],
    ids=lambda name: name[:30],
)
def test_a_system_is_known_by_any_of_its_names(name):
    position, remarks = converted(name, 363500, 5800900)
    assert position == pytest.approx((52.341394, 12.996289), abs=1e-6)
    assert not remarks


@pytest.mark.parametrize(
    ("system", "xy", "position", "words"),
    [
        ("NAD27", (-122.11, 38.5), (38.49988, -122.11105), ["NAD27", "92 m", "about 7 m"]),
        ("urn:ogc:def:crs:EPSG::4301", (140.4, 36.03), (36.03322, 140.39670), ["EPSG:4301", "465 m"]),
        ("NAD83", (-89.5, 45.5), (45.5, -89.5), ["NAD83", ": 0 m"]),
        ("CGCS2000", (120.4, 36.0), (36.0, 120.4), ["about 1 m"]),
        ("EPSG:27700", (651409.903, 313177.270), (52.65798, 1.71605), ["OSGB36"]),
        ("EPSG:2263", (984250, 200000), (40.71563, -74.0), ["ftUS"]),
        ("EPSG:2193", (1600000, 5400000), (-41.55166, 173.0), ["NZGD2000"]),  # its axes are northing, easting
        ("EPSG:27572", (600000, 2200000), (46.79995, 2.33653), ["Paris"]),  # in grads from Paris
    ],
)
def test_a_datum_is_applied_and_said_both_ways(system, xy, position, words):
    found, (remark,) = converted(system, *xy)
    assert distance(found, position) < 2
    assert all(word in remark for word in words), remark
    assert parse_crs(system).from_wgs84([found], lambda _: None)[0] == pytest.approx(xy, rel=1e-7)


def test_an_esri_prj_gets_its_datum_and_area():
    prj = CRS(26715).to_wkt("WKT1_ESRI")
    assert converted(prj, 500000, 5000000)[0] == pytest.approx(converted("NAD27 UTM 15", 500000, 5000000)[0])
    with pytest.raises(MissionError, match="far outside"):
        converted(prj, 5000000, 500000)


def test_a_files_own_shift_serves_an_unknown_datum():
    position, (remark,) = converted("+proj=longlat +ellps=WGS84 +towgs84=0,0,100", 0, 0)
    assert distance(position, (0, 0)) == pytest.approx(100, abs=0.1)
    assert "100 m" in remark


@pytest.mark.parametrize(
    ("system", "xy", "words"),
    [
        ("foo", (1, 1), '"foo" is not'),
        ("EPSG:99999", (1, 1), "EPSG:99999"),
        ("UTM 33", (1, 1), "33N"),
        ("UTM 61N", (1, 1), "1 to 60"),
        ("EPSG:5703", (1, 1), "neither"),
        ("EPSG:4978", (1, 1), "neither"),
        ("EPSG:4610", (110, 34), "Xian 1980"),
        ("NAD27", (11, 47), "NAD27"),
        ("EPSG:25832", (5800900, 363500), "swapped"),
        ("EPSG:25832", (np.nan, 1e30), "far outside"),
    ],
)
def test_what_cannot_be_applied_is_refused_by_name(system, xy, words):
    with pytest.raises(MissionError, match=words):
        converted(system, *xy)


def test_crs_is_only_for_eastings_in_a_file_that_names_no_system():
    utm, remarks = parse_crs("UTM 33N"), []
    assert locate([(11, 47)], None, utm, remarks.append).tolist() == [[47, 11]]
    assert locate([(500000, 0)], None, utm, remarks.append)[0] == pytest.approx((0, 15))
    assert locate([(500000, 0)], parse_crs("UTM 32N"), utm, remarks.append)[0] == pytest.approx((0, 9))
    assert not remarks
    with pytest.raises(MissionError, match="--crs"):
        locate([(500000, 0)], None, None, remarks.append)


def test_the_network_stays_off():
    script = (
        "import pyproj; from planner.formats.crs import parse_crs;"
        "parse_crs('NAD27').to_wgs84([(-122.11, 38.5)], print); print(pyproj.network.is_network_enabled())"
    )
    environment = os.environ | {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": "http://127.0.0.1:9"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.endswith("about 7 m.\nFalse\n")
