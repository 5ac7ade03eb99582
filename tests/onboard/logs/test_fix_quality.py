"""The type of each fix, its heights and its accuracy, in the exports and the report."""

import json

import gpxpy
import pytest
from msgspec.structs import replace

from onboard.logs.report import render_report
from onboard.logs.track import load_track
from onboard.records import GeoReadings
from tests.onboard.logs.test_export import export, table
from tests.onboard.logs.test_report import Page
from tests.onboard.logs.voyages import circuit, write_log

FIXED = {"fix_type": "fixed", "altitude": 3812.345, "ellipsoid_height": 3855.678, "correction_age": 1.2}
FIXED |= {"accuracy": 0.012, "vertical_accuracy": 0.02}
SINGLE = {"fix_type": "single", "altitude": 3810.0}
COLUMNS = ["fix_type", "altitude_m", "ellipsoid_height_m", "accuracy_m", "vertical_accuracy_m", "correction_age_s"]


@pytest.fixture(scope="module")
def track(tmp_path_factory):
    """Fixed for 3 s, single for 1 s, and then without a fix."""

    def with_quality(record):
        if not isinstance(record, GeoReadings) or record.fix is None:
            return record
        return replace(
            record, fix=replace(record.fix, **FIXED if record.time < 3 else SINGLE) if record.time < 4 else None
        )

    return load_track(write_log(tmp_path_factory.mktemp("logs"), map(with_quality, circuit(7))))


def test_each_row_of_the_csv_has_the_newest_fix_while_it_is_fresh(track):
    rows = {row["time_s"]: row for row in table(track, every=0)}
    assert [rows["2.95"][name] for name in COLUMNS] == ["fixed", "3812.345", "3855.678", "0.012", "0.020", "1.2"]
    assert [rows["3.00"][name] for name in COLUMNS] == ["single", "3810.000", "", "", "", ""]
    assert [rows["6.00"][name] for name in COLUMNS] == [""] * 6
    assert len(rows["0.00"]["lat"].partition(".")[2]) == 8


def test_gpx_and_geojson(track):
    point = gpxpy.parse(export(track, "gpx")).tracks[0].segments[0].points[0]
    extensions = {each.tag.partition("}")[2]: each.text for each in point.extensions}
    assert (point.elevation, extensions["fix_type"], extensions["ellipsoid_height_m"]) == (
        3812.345,
        "fixed",
        "3855.678",
    )
    arrays = json.loads(export(track, "geojson"))["features"][0]["properties"]["coordinateProperties"]
    assert [arrays[name][0] for name in COLUMNS] == ["fixed", 3812.345, 3855.678, 0.012, 0.02, 1.2]
    assert arrays["fix_type"][-1] is None


def test_the_report_gives_the_share_of_fixed_solutions_and_their_heights(track):
    texts = set(Page(render_report(track)).texts)
    assert {"RTK fixed", "75 %", "single 25 %; corrections up to 1 s old", "0.012 m", "0.020 m in height"} <= texts
    assert {"3812.345 m", "3855.678 m above the ellipsoid", "Age of corrections, s"} <= texts


def test_a_log_without_them_has_no_such_columns(tmp_path):
    track = load_track(write_log(tmp_path, circuit(1)))
    assert not set(COLUMNS) & table(track)[0].keys()
    assert "RTK" not in render_report(track)
