"""stations.csv, stations.geojson, visits.csv and samples.csv."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from onboard.logs.wording import iso_text
from onboard.results.findings import Findings, MeasuredQuantity
from onboard.results.stations import StationResult
from onboard.results.visits import NOT_REACHED, REACHED, StationVisit, WaterSample
from planner.formats.text import csv_text, xml_text

Cells = dict[str, str | float | None]

_FIXED_COLUMNS = (
    *("name", "status", "voyage", "arrived_utc", "left_utc", "lat", "lon", "target_lat", "target_lon", "distance_m"),
    *("settled", "still_changing", "bottle", "sampler", "sample"),
)
_SAMPLE_COLUMNS = ("bottle", "sampler", "sample", "station", "voyage", "utc", "lat", "lon")


def station_cells(
    station: StationResult,
    visit: StationVisit | None,
    samples: Sequence[WaterSample],
    quantities: Sequence[MeasuredQuantity],
) -> Cells:
    """What is unknown is None."""
    cells: Cells = dict.fromkeys(_FIXED_COLUMNS)
    cells |= {"name": station.name, "status": visit.status if visit else NOT_REACHED}
    cells |= {"target_lat": _rounded(station.mark.lat, 8), "target_lon": _rounded(station.mark.lon, 8)}
    summaries = visit.summaries if visit else {}
    if visit:
        poses, (lat, lon, metres) = visit.recording.poses, visit.place(station.target)
        changing = [each.column for each in quantities if each.key in summaries and summaries[each.key].drifting]
        cells |= {
            "voyage": visit.recording.label,
            "arrived_utc": iso_text(poses.utc_at(visit.arrival.time)),
            "left_utc": iso_text(poses.utc_at(visit.end)) if visit.status == REACHED else None,
            "lat": _rounded(lat, 8),
            "lon": _rounded(lon, 8),
            "distance_m": _rounded(metres, 2),
            "settled": ("yes" if visit.settling.kind == "settled" else "no") if visit.settling else None,
            "still_changing": "; ".join(changing) or None,
        }
    if samples:
        cells["bottle"] = "; ".join(each.event.bottle for each in samples).strip("; ") or None
        cells["sampler"] = "; ".join(each.event.sampler for each in samples)
        cells["sample"] = "; ".join(each.outcome for each in samples)
    elif station.lacks_samples:
        cells["sample"] = "not taken"
    for quantity in quantities:
        summary = summaries.get(quantity.key)
        cells[f"{quantity.column}_mean"] = summary and _significant(summary.mean, 8)
        cells[f"{quantity.column}_sd"] = summary and _significant(summary.sd, 4)
        cells[f"{quantity.column}_n"] = summary.readings if summary else 0
    return cells


def station_rows(findings: Findings) -> list[Cells]:
    return [
        station_cells(each, each.visit, each.samples, findings.quantities) | {"status": each.status}
        for each in findings.stations
    ]


def write_station_tables(findings: Findings, rows: Sequence[Cells], folder: Path) -> None:
    statistics = (f"{each.column}_{name}" for each in findings.quantities for name in ("mean", "sd", "n"))
    columns = [*_FIXED_COLUMNS, *statistics]
    _write_csv(folder / "stations.csv", columns, rows)
    if rows:
        _write_geojson(folder / "stations.geojson", rows)
    if any(len(station.visits) > 1 for station in findings.stations):
        visits = ((station, visit) for station in findings.stations for visit in station.visits)
        each_visit = (station_cells(*each, each[1].samples, findings.quantities) for each in visits)
        _write_csv(folder / "visits.csv", columns, each_visit)
    if samples := [_sample_cells(sample) for station in findings.stations for sample in station.samples]:
        _write_csv(folder / "samples.csv", _SAMPLE_COLUMNS, sorted(samples, key=lambda cells: str(cells["utc"])))


def _sample_cells(sample: WaterSample) -> Cells:
    event, poses = sample.event, sample.recording.poses
    lat, lon = poses.mean_position(event.time, event.time) or (math.nan, math.nan)
    where = event.name, sample.recording.label, iso_text(poses.utc_at(event.time)), _rounded(lat, 8), _rounded(lon, 8)
    return dict(zip(_SAMPLE_COLUMNS, (event.bottle, event.sampler, sample.outcome, *where), strict=True))


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Cells]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(map(csv_text, columns))
        table.writerows([csv_text(cell) if isinstance(cell, str) else cell for cell in row.values()] for row in rows)


def _write_geojson(path: Path, rows: Sequence[Cells]) -> None:
    """Each station is where it was measured, or else at its target."""
    features = []
    for row in rows:
        prefix = "" if row["status"] == REACHED and row["lat"] is not None else "target_"
        geometry = {"type": "Point", "coordinates": [row[f"{prefix}lon"], row[f"{prefix}lat"]]}
        properties = {name: xml_text(cell) if isinstance(cell, str) else cell for name, cell in row.items()}
        features.append(json.dumps({"type": "Feature", "geometry": geometry, "properties": properties}))
    path.write_text('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n", encoding="utf-8")


def _rounded(value: float, places: int) -> float | None:
    return round(value, places) if math.isfinite(value) else None


def _significant(value: float, digits: int) -> float | None:
    return float(f"{value:.{digits}g}") if math.isfinite(value) else None
