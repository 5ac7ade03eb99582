import csv
import io
import json
import math
import os

import pytest
from msgspec.structs import replace

from onboard.logs.reader import GAP
from onboard.logs.report import render_report
from onboard.logs.track import load_track
from onboard.records import GeoEvent, GeoReadings, Measurement, Setup
from tests.onboard.logs.test_export import export, table
from tests.onboard.logs.test_report import Page
from tests.onboard.logs.voyages import AWKWARD_NAMES, circuit, write_log


def measured(samples, seconds=4, **options):
    """A circuit with measurements. `samples` gives the values by source for each tick's number."""
    for record in circuit(seconds, **options):
        yield record
        if isinstance(record, GeoReadings):
            for source, values in samples(round(record.time * 20)).items():
                yield Measurement(record.time, source, values)


def everything_shown(track):
    tables = [export(track, name, stations_only=only) for name in ("csv", "gpx", "geojson") for only in (False, True)]
    return [*tables, render_report(track)]


def geojson_properties(track):
    """The track's arrays, and the first station's properties."""
    sailed, _, station, *_ = json.loads(export(track, "geojson"))["features"]
    return sailed["properties"]["coordinateProperties"], station["properties"]


@pytest.fixture
def track_of(tmp_path_factory):
    return lambda records: load_track(write_log(tmp_path_factory.mktemp("logs"), records))


@pytest.mark.parametrize("repeated_in_readings", [True, False])
def test_depth_is_shown_the_same_wherever_it_was_logged(track_of, repeated_in_readings):
    records = []
    for record in circuit(5):
        if isinstance(record, GeoReadings) and record.depth is not None:
            records.append(record if repeated_in_readings else replace(record, depth=None))
            records.append(Measurement(record.time, "sounder", {"depth_m": record.depth}))
        else:
            records.append(record)
    assert everything_shown(track_of(records)) == everything_shown(track_of(circuit(5)))


def test_a_new_quantity_is_in_the_exports_and_the_report(track_of):
    track = track_of(measured(lambda tick: {"sonde": {"temperature_c": 18 + tick / 1000}} if tick % 20 == 1 else {}))
    rows = table(track)
    assert list(rows[0])[-4:] == ["depth_m", "temperature_c", "battery_v", "battery_a"]
    samples = [(row["time_s"], row["temperature_c"]) for row in rows if row["temperature_c"]]
    assert samples == [("0.05", "18.001"), ("1.05", "18.021"), ("2.05", "18.041"), ("3.05", "18.061")]
    assert [row["temperature_c"] for row in table(track, stations_only=True)] == ["18.011", "", "", ""]

    arrays, station = geojson_properties(track)
    assert arrays["temperature_c"][:3] == [None, 18.001, None]
    assert station["temperature_c"] == 18.011

    page = Page(render_report(track))
    assert {"Temperature, °C", "Temperature", "18.011 °C"} <= set(page.texts)


def test_a_late_sample_is_placed_where_it_was_measured(track_of):
    late = [Measurement(time, "sonde", {"ph": value}) for time, value in ((2.01, 7.0), (1.49, 6.0), (-15.0, 5.0))]
    last = GeoReadings(4.0, depth=3.0), Measurement(3.5, "sounder", {"depth_m": 3.0})
    rows = table(track_of([*circuit(4, sensors=False), *late, *last]))
    assert [(row["time_s"], row["ph"]) for row in rows if row["ph"]] == [("1.50", "6"), ("2.00", "7")]
    assert [row["time_s"] for row in rows if row["depth_m"]] == ["3.50"]


def test_a_flagged_value_is_shown_nowhere(track_of):
    def with_bad_values(records):
        for record in records:
            if isinstance(record, GeoReadings) and round(20 * record.time) % 20 == 1:
                yield replace(record, depth=99.0)
                yield Measurement(record.time, "sounder", {"depth_m": 99.0}, {"depth_m": "low-confidence"})
                yield Measurement(record.time, "sonde", {"ph": 0.0}, {"ph": "error", "orp_mv": "error"})
            else:
                yield record

    assert everything_shown(track_of(with_bad_values(circuit(4)))) == everything_shown(track_of(circuit(4)))


@pytest.mark.parametrize("sounder", [True, False])
def test_a_sondes_depth_is_not_the_waters(track_of, sounder):
    track = track_of(measured(lambda tick: {"sonde": {"depth_m": 0.3}} if tick == 1 else {}, sensors=sounder))
    station = table(track, stations_only=True)[0]
    assert (station["sonde.depth_m"], station.get("depth_m")) == ("0.30", "4.01" if sounder else None)
    assert "<gpxtpx:depth>0.30" not in export(track, "gpx")


def test_a_unit_comes_from_the_logged_settings(track_of):
    setup = Setup("0.2.0", {"instruments": {"sonde": {"units": {"algae": "cells/mL"}}}})
    track = track_of([*measured(lambda tick: {"sonde": {"algae": 5.0}}), setup])
    assert "Algae, cells/mL" in Page(render_report(track)).texts


def test_a_thinned_track_has_only_fresh_samples(track_of):
    track = track_of(measured(lambda tick: {"sonde": {"ph": tick}} if tick in (30, 35, 45) else {}, seconds=5))
    assert [row["ph"] for row in table(track, every=2)] == ["", "35", "", ""]


def test_two_sources_of_one_quantity_are_kept_apart(track_of):
    track = track_of(measured(lambda tick: {"stern": {"temperature_c": 20.0}, "bow": {"temperature_c": 10.0}}))
    for row in table(track)[0], table(track, stations_only=True)[0]:
        assert (row["bow.temperature_c"], row["stern.temperature_c"]) == ("10", "20")
        assert "temperature_c" not in row
    assert {"Temperature (bow)", "Temperature (stern)"} <= set(Page(render_report(track)).texts)


def test_a_quantity_never_overwrites_a_fixed_column(track_of):
    def first_rows(track):
        return [table(track, every=0)[0], table(track, stations_only=True)[0], *geojson_properties(track)]

    plain = first_rows(track_of(measured(lambda tick: {}, seconds=0.1)))
    names = {name for row in plain for name in row} - {"depth_m"}
    track = track_of(measured(lambda tick: {"sonde": dict.fromkeys([*names, "Station"], 7.0)}, seconds=0.1))
    for before, after in zip(plain, first_rows(track), strict=True):
        assert before.items() <= after.items()
        assert {f"sonde.{name}" for name in names} <= after.keys()
    assert "<td>North</td>" in render_report(track)


def test_names_that_print_alike_get_a_column_each(track_of):
    track = track_of(measured(lambda tick: {"a": {"ph": 1.0, " depth_m": 3.0}, "a\n": {"ph": 2.0}}, sensors=False))
    assert list(table(track)[0].items())[-3:] == [("a.depth_m", "3"), ("a.ph", "1"), ("a.ph (2)", "2")]


def test_quantity_and_source_names_stay_text(track_of):
    sources = {"@sum": {"ph": 1.0}, "<script>": {"ph": 2.0}, "sonde": dict.fromkeys(AWKWARD_NAMES, 3.0)}
    track = track_of(measured(lambda tick: sources))
    for only in False, True:
        header = next(csv.reader(io.StringIO(export(track, "csv", stations_only=only))))
        assert {"'=1+1", "'@sum.ph", AWKWARD_NAMES[1], "a,b c", "浮山湾"} <= set(header)
    for properties in geojson_properties(track):
        assert {"=1+1", "@sum.ph", AWKWARD_NAMES[1], "a,b c", "浮山湾"} <= properties.keys()
    page = Page(render_report(track))
    assert "script" not in page.tags
    assert {AWKWARD_NAMES[1], "pH (<script>)"} <= set(page.texts)


@pytest.mark.parametrize("source", ["sonde", os.fsdecode(b"caf\xe9")], ids=["UTF-8", "not UTF-8"])
def test_values_that_are_not_finite_are_left_out(track_of, source):
    values = [math.nan, math.inf, 1e300, 7.5]
    track = track_of(measured(lambda tick: {source: {"ph": values[tick], "broken_v": math.nan}}, seconds=0.2))
    assert [row["ph"] for row in table(track, every=0)] == ["", "", "", "7.5"]
    assert table(track, stations_only=True)[0]["ph"] == "7.5"
    assert not any("broken_v" in shown for shown in everything_shown(track))


def test_a_measurement_whose_tick_was_lost_is_not_given_to_another(track_of):
    lost = [GeoEvent(9.0, "note", "Records are missing.", GAP), Measurement(9.0, "sonde", {"ph": 7.0})]
    assert track_of([*circuit(1, sensors=False), *lost]).measurements == []


def test_a_station_in_geojson_has_a_null_depth_without_a_sounder(track_of):
    arrays, station = geojson_properties(track_of(circuit(1, sensors=False)))
    assert "depth_m" not in arrays
    assert station["depth_m"] is None
