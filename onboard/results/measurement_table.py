"""measurements.csv: every reading, in order of time."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from onboard.logs.quantities import logged_style
from onboard.results.bathymetry.files import decimal_cells, time_cells
from onboard.results.findings import Findings
from onboard.results.recording import Recording
from onboard.results.series import ReadingSeries
from onboard.results.visits import MISSED, StationVisit
from planner.formats.text import csv_text

_HEADER = "utc,lat,lon,source,quantity,value,unit,flag,station,averaged,voyage\n"
_ROWS_AT_ONCE = 20_000


def write_measurements(findings: Findings, folder: Path) -> None:
    with (folder / "measurements.csv").open("w", encoding="utf-8") as file:
        file.write(_HEADER)
        for recording in findings.recordings:
            visits = [visit for each in findings.stations for visit in each.visits if visit.recording is recording]
            file.writelines(_blocks(recording, [visit for visit in visits if visit.status != MISSED]))


def _blocks(recording: Recording, visits: Sequence[StationVisit]) -> Iterator[str]:
    if not recording.series:
        return
    formats = [_SeriesRows(recording, series, visits) for series in recording.series]
    step = max(1, _ROWS_AT_ONCE // len(formats))
    times = np.sort(np.concatenate([series.time[::step] for series in recording.series]))[:: len(formats)]
    for start, end in zip(times, [*times[1:], np.inf], strict=True):
        spans = [slice(*np.searchsorted(series.time, (start, end))) for series in recording.series]
        lines = [line for each, rows in zip(formats, spans, strict=True) for line in each.lines(rows)]
        order = np.concatenate([each.time[rows] for each, rows in zip(recording.series, spans, strict=True)])
        yield "".join([lines[index] for index in np.argsort(order, kind="stable").tolist()])


class _SeriesRows:
    def __init__(self, recording: Recording, series: ReadingSeries, visits: Sequence[StationVisit]) -> None:
        self._recording, self._series = recording, series
        unit = logged_style(recording.setup.settings, *series.key).unit
        self._what = f"{_cell(series.source)},{_cell(series.quantity)}"
        self._flags = [f"{_cell(unit)},{_cell(label)}" for label in series.labels]
        voyage = _cell(recording.label)
        self._endings = [f",,{voyage}\n"]
        self._ending = np.zeros(len(series.time), np.min_scalar_type(2 * len(visits)))
        for visit in visits:
            self._endings += [f"{_cell(visit.arrival.name)},{used},{voyage}\n" for used in ("no", "yes")]
            self._ending[series.between(*visit.window)] = len(self._endings) - 2
        for number, visit in enumerate(visits, 1):
            if summary := visit.summaries.get(series.key):
                rows = series.between(*summary.window)
                self._ending[rows] = 2 * number - (series.flag[rows] > 0)

    def lines(self, rows: slice) -> list[str]:
        series, what, flags, endings = self._series, self._what, self._flags, self._endings
        lat, lon = self._recording.positions(series, rows).T
        columns = (
            time_cells(self._recording.poses.utc(series.time[rows])),
            decimal_cells(8, lat),
            decimal_cells(8, lon),
            [f"{value:.10g}" if value == value else "" for value in series.value[rows].tolist()],
            series.flag[rows].tolist(),
            self._ending[rows].tolist(),
        )
        return [
            f"{utc},{lat},{lon},{what},{value},{flags[flag]},{endings[ending]}"
            for utc, lat, lon, value, flag, ending in zip(*columns, strict=True)
        ]


def _cell(text: str) -> str:
    """Guarded and quoted once, since the `csv` module would do it again for each of millions of rows."""
    text = csv_text(text)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
