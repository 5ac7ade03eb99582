"""Lays out the report."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from onboard.logs.measurements import MeasurementSeries
from onboard.logs.report.charts import Series, Timeline, chart
from onboard.logs.report.drawing import text
from onboard.logs.report.figures import headline_figures
from onboard.logs.report.markup import document, figure_list, html_table, section
from onboard.logs.report.route_map import route_map
from onboard.logs.stations import Station, stations_of
from onboard.logs.track import Track, load_track
from onboard.logs.wording import clock_text, utc_text

_RTK_CHARTS = {"accuracy_m": "The receiver’s accuracy, m", "correction_age_s": "Age of corrections, s"}


def write_report(log_path: Path, html_path: Path) -> None:
    Path(html_path).write_text(render_report(load_track(log_path)), encoding="utf-8")


def render_report(track: Track) -> str:
    stations = stations_of(track)
    started = utc_text(float(track.rows["utc"][0]), "%Y-%m-%d, %H:%M")
    clock = "UTC" if track.gps_time else "UTC by the boat’s own clock, since the GPS gave no date"
    version = f" {text(track.setup.version)}" if track.setup else ""
    body = f"""<header><h1>{text(track.title)}</h1><p>{text(track.name)} · {started} {clock}</p></header>
<section id="overview">
{figure_list(headline_figures(track, stations))}
{route_map(track, stations) or "<p>The GPS never had a fix, so there is no track to draw.</p>"}
</section>
{section("Under way", _charts(track))}
{section("Events", _events(track))}
{section("Stations", _stations(track, stations))}
{_settings(track)}
<footer>Logged by Wherry{version}. Positions and distances are the boat’s own estimates.</footer>
"""
    return document(f"{track.title}: voyage report", body)


def _charts(track: Track) -> str:
    rows = track.rows
    timeline = Timeline(np.ascontiguousarray(rows["time"]), _fault_spans(track))
    speeds = [Series("wanted", "Wanted", rows["wanted_speed"]), Series("first", "Over ground", rows["speed"])]
    outputs = [
        Series(style, name.capitalize(), 100 * rows[f"{style}_output"])
        for style, name in zip(("first", "second"), track.outputs, strict=False)
    ]
    off = [Series("first", "", rows["cross_track"])]
    shares = ("first", "Left", "charge"), ("second", "Way home", "way_home")
    charges = [Series(style, label, 100 * rows[name].astype(np.float32)) for style, label, name in shares]
    charts = [
        chart("Cross-track error, m to starboard", timeline, off, shows=(-0.1, 0.1)),
        chart("Speed, m/s", timeline, speeds, shows=(0, 0.1)),
        chart("Thrust and helm, %" if "rudder" in track.outputs else "Thrust, %", timeline, outputs, shows=(0, 100)),
        *(_measurement_chart(series, timeline) for series in track.measurements),
        chart("Battery, V", timeline, [Series("first", "", rows["volts"])]),
        chart("Charge, %", timeline, charges, shows=(0, 100)),
        *(
            chart(title, timeline, [Series("first", "", track.fixes.by_tick(column, len(rows)))], shows=(0,))
            for column, title in _RTK_CHARTS.items()
            if track.fixes.has_rtk
        ),
    ]
    shading = " Faults are shaded." if timeline.faults else ""
    units = "hours, minutes and seconds" if timeline.times[-1] >= 3600 else "minutes and seconds"
    return f'<p class="note">Time is in {units} since arming.{shading}</p>' + "".join(charts) if any(charts) else ""


def _measurement_chart(series: MeasurementSeries, timeline: Timeline) -> str:
    style = series.style
    title = f"{style.label}, {style.unit}" if style.unit else style.label
    line = Series("first", "", series.by_tick(len(timeline.times)))
    return chart(title, timeline, [line], shows=(0,) if style.chart_from_zero else ())


def _fault_spans(track: Track) -> list[tuple[float, float]]:
    spans = []
    since: dict[str, float] = {}
    for event in track.events:
        if event.kind == "fault":
            since.setdefault(event.name, event.time)
        elif event.kind == "cleared" and event.name in since:
            spans.append((since.pop(event.name), event.time))
    return spans + [(start, math.inf) for start in since.values()]


def _stations(track: Track, stations: list[Station]) -> str:
    def metres(value: float) -> str:
        return f"{value:.2f} m" if math.isfinite(value) else ""

    def stay(station: Station) -> str:
        return clock_text(station.left - station.arrived) if station.left - station.arrived >= 1 else ""

    def median(station: Station, series: MeasurementSeries) -> str:
        value, style = station.median(series), series.style
        return f"{value:{style.number_format}} {style.unit}".rstrip() if math.isfinite(value) else ""

    columns = [
        ("Station", [station.name for station in stations]),
        ("Outcome", [station.status.capitalize() for station in stations]),
        ("UTC", [utc_text(station.arrived, "%H:%M:%S") for station in stations]),
        ("Stayed", [stay(station) for station in stations]),
        ("From target", [metres(station.distance) for station in stations]),
        *((series.style.label, [median(station, series) for station in stations]) for series in track.measurements),
    ]
    alarming = [station.status != "reached" for station in stations]
    return html_table("stations", columns, alarming, "<code>wherry log export --stations</code> lists them all")


def _events(track: Track) -> str:
    events = [event for event in track.events if event.kind not in ("arrived", "left")]  # those are in the stations
    columns = [
        ("Time", [clock_text(event.time) for event in events]),
        ("UTC", [utc_text(track.utc_of(event), "%H:%M:%S") for event in events]),
        ("Event", [event.message for event in events]),
    ]
    alarming = [event.kind in ("fault", "missed", "refused") for event in events]
    return html_table("events", columns, alarming, "the log’s <code>/events</code> topic has them all")


def _settings(track: Track) -> str:
    if not track.setup or not track.setup.settings:
        return ""
    lines = "\n".join(map(text, _setting_lines(track.setup.settings)))
    return f"<details><summary>Settings in force</summary><pre>{lines}</pre></details>"


def _setting_lines(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _setting_lines(value, f"{prefix}{name}.")
        elif value is not None:
            yield f"{prefix}{name} = {json.dumps(value, ensure_ascii=False)}"
