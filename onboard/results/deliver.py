"""From the chosen voyages and tables to a folder of results."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from onboard.logs.retention import mark_fetched
from onboard.results.bathymetry import BathymetryOptions, write_bathymetry
from onboard.results.findings import Findings, gather_findings
from onboard.results.measurement_table import write_measurements
from onboard.results.output_folder import drafting, publish
from onboard.results.report import write_results_report
from onboard.results.selection import Selection, select_sources
from onboard.results.station_tables import Cells, station_rows, write_station_tables


class Delivery(NamedTuple):
    findings: Findings
    stations: list[Cells]  # the rows of stations.csv
    files: list[Path]
    warnings: list[str]  # of what was left out or set aside

    def document(self) -> dict[str, Any]:
        """For `--json`."""
        findings = self.findings
        flags = sum(
            (each.flag_counts() for recording in findings.recordings for each in recording.series), Counter[str]()
        )
        return {
            "title": findings.title,
            "files": list(map(str, self.files)),
            "voyages": [each.number for each in findings.recordings],
            "quantities": [each.column for each in findings.quantities],
            "readings": sum(each.reading_count for each in findings.recordings),
            "flags": dict(flags),
            "stations": self.stations,
            "bathymetry": findings.bathymetry and findings.bathymetry.summary(),
            "notes": findings.notes,
            "warnings": self.warnings,
        }


def deliver(
    selection: Selection,
    out: Path,
    options: BathymetryOptions | None = None,
    *,
    title: str | None = None,
    other_sources: Sequence[Path] = (),
) -> Delivery:
    """Writes the results into the folder `out`, which exists. `other_sources` are files not to be written over."""
    hints = list(selection.hints)
    with drafting(out) as drafts:
        findings = gather_findings(selection, options or BathymetryOptions(), title)
        rows = station_rows(findings)
        if findings.recordings:
            write_station_tables(findings, rows, drafts)
            write_measurements(findings, drafts)
        if findings.bathymetry:
            write_bathymetry(findings.bathymetry, drafts)
        write_results_report(findings, drafts)
        files = publish(drafts, [*selection.tables, *other_sources], hints)
    mark_fetched(findings.taken)
    return Delivery(findings, rows, files, hints)


def deliver_logs(logs: Path, out: Path, options: BathymetryOptions | None = None) -> Delivery:
    """The results of one log, or of the newest mission in a folder of them."""
    return deliver(select_sources([str(logs)], lambda: logs), out, options)
