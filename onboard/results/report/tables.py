"""The report's tables of stations, flags, faults and voyages."""

import math
from collections import Counter
from collections.abc import Sequence

from onboard.logs.report.markup import html_table
from onboard.logs.wording import clock_text, duration_text, utc_text
from onboard.results.findings import Findings, MeasuredQuantity
from onboard.results.report.numbers import percent_text, quantity_title, value_format
from onboard.results.stations import StationResult
from onboard.results.visits import INCOMPLETE, REACHED, ReadingSummary, StationVisit

_MOST_QUANTITIES = 5  # in one table, so that it fits across a printed page
_ALL_STATIONS = "stations.csv has them all"

Column = tuple[str, list[str]]


def table(style: str, columns: list[Column], alarming: Sequence[bool] = (), remedy: str = "") -> str:
    """It scrolls sideways on a phone."""
    content = html_table(style, columns, list(alarming) or [False] * len(columns[0][1]), remedy)
    return f'<div class="scroll">{content}</div>' if content else ""


def value_tables(findings: Findings) -> str:
    stations = findings.stations
    columns = [column for each in findings.quantities if any((column := _values(stations, each))[1])]
    if not columns:
        return ""
    size = math.ceil(len(columns) / math.ceil(len(columns) / _MOST_QUANTITIES))
    names, alarming = ("Station", list(map(_qualified_name, stations))), [each.status != REACHED for each in stations]
    tables = (
        table("values", [names, *columns[start : start + size]], alarming, _ALL_STATIONS)
        for start in range(0, len(columns), size)
    )
    drifting = any("*" in cell for _, cells in columns for cell in cells)
    note = "Mean ± standard deviation (number of readings), without the time that the readings took to settle."
    return f'<p class="note">{note}{" * Still changing when the boat left." * drifting}</p>{"".join(tables)}'


def _outcome(station: StationResult) -> str:
    return "cut short" if station.status == INCOMPLETE else station.status


def _qualified_name(station: StationResult) -> str:
    return station.name if station.status == REACHED else f"{station.name} ({_outcome(station)})"


def _values(stations: list[StationResult], quantity: MeasuredQuantity) -> Column:
    summaries = [each.visit.summaries.get(quantity.key) if each.visit else None for each in stations]
    pattern = value_format(quantity.style, [each.mean for each in summaries if each] or [1.0])

    def cell(summary: ReadingSummary) -> str:
        spread = f" ± {summary.sd:{pattern}}" if summary.readings > 1 else ""
        return f"{'*' * summary.drifting}{summary.mean:{pattern}}{spread} ({summary.readings:,})"

    return quantity_title(quantity.style), [cell(each) if each else "" for each in summaries]


def visit_table(findings: Findings) -> str:
    stations = findings.stations
    if not stations:
        return ""
    visits = [each.visit for each in stations]
    times = [visit.recording.poses.utc_at(visit.arrival.time) if visit else None for visit in visits]
    one_day = len({utc_text(time, "%Y-%m-%d") for time in times if time is not None}) < 2
    metres = [visit.place(each.target)[2] if visit else math.nan for each, visit in zip(stations, visits, strict=True)]
    columns = [
        ("Station", [each.name for each in stations]),
        ("Outcome", [_outcome(each).capitalize() for each in stations]),
        ("Latitude", [f"{each.mark.lat:.6f}" for each in stations]),
        ("Longitude", [f"{each.mark.lon:.6f}" for each in stations]),
        ("From target", [f"{each:.1f} m" if math.isfinite(each) else "" for each in metres]),
        ("UTC", [utc_text(time, "%H:%M:%S" if one_day else "%Y-%m-%d %H:%M") for time in times]),
        ("Stayed", [clock_text(visit.end - visit.arrival.time) if visit and visit.stayed else "" for visit in visits]),
        ("Settled", [_settled(visit) for visit in visits]),
        ("Samples", [_samples(each) for each in stations]),
    ]
    alarming = [each.status != REACHED or any(one.outcome != "confirmed" for one in each.samples) for each in stations]
    return table("visits", columns, alarming, _ALL_STATIONS)


def _settled(visit: StationVisit | None) -> str:
    if not (visit and visit.settling):
        return ""
    return f"in {visit.settling.time - visit.arrival.time:.0f} s" if visit.settling.kind == "settled" else "No"


def _samples(station: StationResult) -> str:
    bottles = (
        (sample.event.bottle or sample.event.sampler)
        + ("" if sample.outcome == "confirmed" else f" ({sample.outcome})")
        for sample in station.samples
    )
    return ", ".join(bottles) or ("Not taken" if station.lacks_samples else "")


def flag_table(findings: Findings) -> str:
    rows = [
        (
            each.style.label,
            sum(len(series.time) for _, series in each.series),
            sum((series.flag_counts() for _, series in each.series), Counter[str]()),
        )
        for each in findings.quantities
        if not each.is_sounding
    ]
    if bathymetry := findings.bathymetry:
        rows.append(("Soundings", len(bathymetry.soundings), Counter(bathymetry.flag_counts)))
    columns = [
        ("Quantity", [name for name, _, _ in rows]),
        ("Readings", [f"{count:,}" for _, count, _ in rows]),
        ("Used", [percent_text(1 - flags.total() / max(count, 1)) for _, count, flags in rows]),
        ("Flagged", [", ".join(f"{count:,} {label}" for label, count in flags.most_common()) for _, _, flags in rows]),
    ]
    return table("flags", columns)


def fault_table(findings: Findings) -> str:
    kinds = ("fault", "missed", "unsettled", "sample-failed", "gap", "note")
    rows: list[tuple[str, ...]] = []
    for recording in findings.recordings:
        cleared: dict[str, float] = {}
        own = []
        for event in reversed(recording.events):
            if event.kind == "cleared":
                cleared[event.name] = event.time
            elif event.kind in kinds:
                lasted = (
                    duration_text(cleared.pop(event.name, recording.end) - event.time) if event.kind == "fault" else ""
                )
                own.append(
                    (recording.label, utc_text(recording.poses.utc_at(event.time), "%H:%M:%S"), lasted, event.message)
                )
        rows += reversed(own)
    columns = [(name, [row[place] for row in rows]) for place, name in enumerate(("Voyage", "UTC", "Lasted", "Event"))]
    return table("events", columns, remedy="<code>wherry log report</code> shows each voyage’s")


def source_table(findings: Findings) -> str:
    rows = [
        (
            f"Voyage {each.label}",
            each.voyage.name,
            utc_text(each.poses.utc_at(0.0), "%Y-%m-%d %H:%M"),
            duration_text(each.end),
            ", ".join(
                dict.fromkeys(_instrument(each.mounting(one.source).get("driver"), one.source) for one in each.series)
            ),
        )
        for each in findings.recordings
    ]
    rows += [(path.name, "", "", "", "") for path in findings.tables]
    headings = ("Source", "Mission", "Began, UTC", "Lasted", "Instruments")
    return table("sources", [(name, [row[place] for row in rows]) for place, name in enumerate(headings)])


def _instrument(driver: object, name: str) -> str:
    return f"{name} ({driver})" if driver else name
