"""The report and its maps, on days that went badly or measured little."""

import re
import warnings
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from onboard.records import GeoEstimate, GeoReadings
from onboard.results.deliver import deliver_logs
from onboard.results.report.colours import VALUE_RAMP, ColourScale
from tests.onboard.logs.voyages import circuit, write_log
from tests.onboard.results.sailing import SHORE, MadeUpBoat, marks

NEAR = marks({"A": (0, 4), "B": (4, 4)}, dwell=3)


def report(logs, out):
    with warnings.catch_warnings(action="error"):
        deliver_logs(logs, out)
    for image in out.glob("*.svg"):
        ElementTree.parse(image)
    page = (out / "report.html").read_text()
    assert not re.search(r"\b(nan|inf)\b", re.sub(r'base64,[^"]*', "", page))
    return page


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ({"values": {"ph": 7.0}}, "7.00 ± 0.00 (4)"),
        ({"values": {"ph": 0.0}}, "0.00 ± 0.00 (4)"),
        ({"values": {"cells": 3e25}}, "3e+25"),
        ({"values": {}, "flags": {"ph": "error"}}, "10 error"),
        ({"values": {"depth_m": 0.0}}, "10 dropout"),
        ({"values": {"depth_m": 2.0}}, "taken as soundings"),
    ],
)
def test_readings_that_make_no_picture(tmp_path, change, shown):
    boat = MadeUpBoat(NEAR, fence=SHORE)
    boat.alter = lambda each: replace(each, **change)
    assert shown in report(boat.visit().log(tmp_path), tmp_path)


def test_a_voyage_that_never_had_a_fix(tmp_path):
    boat = MadeUpBoat([], sounder=True)
    boat.stay(3)
    boat.records = [each for each in boat.records if not isinstance(each, GeoEstimate | GeoReadings)]
    assert "15 no-position" in report(boat.log(tmp_path), tmp_path)


def test_a_lake_across_the_180th_meridian_is_drawn_to_its_own_scale(tmp_path):
    page = report(write_log(tmp_path, circuit(120, centre=(-16.8, 179.9995))), tmp_path)
    assert set(re.findall(r'dy="-5">([^<]*)<', page)) <= {"20 m", "50 m"}


def test_a_station_has_the_colour_that_the_legend_gives_its_mean(tmp_path):
    report(MadeUpBoat(marks(dwell=5)).visit().log(tmp_path), tmp_path)
    image = ElementTree.parse(tmp_path / "map-temperature_c.svg")
    legend = [box.get("fill") for box in image.iterfind(".//{*}g[@shape-rendering]/{*}rect")]
    dots = {
        float(dot.get("cy").rstrip("%")): group.get("fill")
        for group in image.iterfind(".//{*}g[@fill]")
        for dot in group.iterfind("{*}circle")
    }
    north, _, south = (legend.index(dots[y]) for y in sorted(dots))
    assert (north >= len(legend) - 2, south <= 1) == (True, True), "18 °C and 12 °C"


def test_a_scale_has_round_classes_that_hold_every_value():
    scale = ColourScale.spanning(7.93, 8.12, VALUE_RAMP)
    assert (scale.low, scale.step, scale.count) == (pytest.approx(7.92), 0.02, 10)
    assert scale.classes([0, 7.93, 7.95, 8.119, 99]).tolist() == [0, 0, 1, 9, 9]


def test_advice_on_options_stays_out_of_the_report(tmp_path):
    page = report(MadeUpBoat(marks(), sounder=True, fence=SHORE).visit().log(tmp_path), tmp_path)
    assert re.findall(r"<li>[^<]*shore[^<]*</li>", page)
    assert "--shore" not in page.partition("<body>")[2]
