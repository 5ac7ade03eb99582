"""Lays out the report, and writes its maps as images too."""

import re
from dataclasses import replace
from importlib import metadata, resources
from pathlib import Path

import numpy as np

from onboard.logs.report.drawing import text
from onboard.logs.report.markup import document, figure_list, section
from onboard.logs.wording import utc_text
from onboard.results.findings import Findings
from onboard.results.report.base_map import ResultMap
from onboard.results.report.depth_maps import DepthMaps
from onboard.results.report.methods import methods
from onboard.results.report.station_maps import StationMaps
from onboard.results.report.summary import headline
from onboard.results.report.survey import capacity_part, quality_details, quality_figures
from onboard.results.report.tables import fault_table, flag_table, source_table, value_tables, visit_table

# The least width in pixels at which each set of names is shown: across the page, across half of it, and in a file.
_WHOLE, _HALF, _FILE = {"narrow": 340, "wide": 680}, {"": 340}, {"": 1000}


def write_results_report(findings: Findings, folder: Path) -> None:
    images: dict[str, ResultMap] = {}
    overview, coloured = _station_maps(findings, images)
    depth_map, survey_quality = _survey(findings, images)
    stations = (
        section("Stations", value_tables(findings) + overview + visit_table(findings)) if findings.stations else ""
    )
    capacity = capacity_part(findings.bathymetry) if findings.bathymetry else ""
    notes = "".join(f"<li>{text(note)}</li>" for note in map(_without_advice, findings.notes))
    flags = flag_table(findings)
    parts = [
        f"<header><h1>{text(findings.title)}</h1><p>{_subtitle(findings)}</p></header>",
        figure_list(headline(findings)),
        stations or ("" if depth_map or coloured else overview),
        section("Measurements", coloured),
        section("Depth", depth_map),
        section("Stage and volume", capacity),
        section("Quality", survey_quality + (flags and f"<h3>Flags</h3>{flags}")),
        section(
            "Faults and notes", (notes and f'<ul class="notes">{notes}</ul>') + fault_table(findings) or "<p>None.</p>"
        ),
        section("Sources", source_table(findings)),
        section("Methods", methods(findings)),
        f"<footer>Made by Wherry {metadata.version('wherry')}.</footer>\n",
    ]
    style = resources.files(__package__).joinpath("results.css").read_text(encoding="utf-8")
    page = document(f"{findings.title}: results", "\n".join(parts), style)
    (folder / "report.html").write_text(page, encoding="utf-8")
    for name, image in images.items():
        (folder / f"{name}.svg").write_text(image.svg(findings.title), encoding="utf-8")


def _station_maps(findings: Findings, images: dict[str, ResultMap]) -> tuple[str, str]:
    """The HTML of the map of the stations, and of the coloured maps."""
    maps = StationMaps.of(findings)
    if maps is None:
        return "", ""
    whole, half, in_file = map(maps.names, (_WHOLE, _HALF, _FILE))

    def named(result: ResultMap, names: str) -> ResultMap:
        return replace(result, symbols=result.symbols + names)

    overview, coloured = maps.overview(), []
    images["station-map"] = named(overview, in_file)
    gridded = findings.bathymetry is not None and findings.bathymetry.grid is not None
    for quantity in findings.quantities:
        if not (quantity.is_sounding and gridded) and (result := maps.coloured(quantity)):
            name = "map-" + re.sub(r"[^a-z0-9_]+", "-", quantity.column.lower())[:60]
            images[f"{name}-{len(images)}" if name in images else name] = named(result, in_file)
            coloured.append(result)
    if len(coloured) < 2:
        return named(overview, whole).html(), "".join(named(each, whole).html() for each in coloured)
    pairs = "".join(named(each, half).html() for each in coloured)
    return named(overview, whole).html(), f'<div class="pair">{pairs}</div>'


def _survey(findings: Findings, images: dict[str, ResultMap]) -> tuple[str, str]:
    """The HTML of the depth map, and of the survey's quality."""
    bathymetry = findings.bathymetry
    if bathymetry is None or (maps := DepthMaps.of(bathymetry, findings.fence)) is None:
        return "", ""
    quality = quality_figures(bathymetry) + maps.coverage().html() + quality_details(bathymetry)
    if bathymetry.grid is None:
        return "", quality
    images["depth-map"] = maps.depths(bathymetry.grid)
    return images["depth-map"].html(), quality


def _without_advice(note: str) -> str:
    """The reader of the report is not at the command line, so what names an option is left out."""
    sentences = re.split(r"(?<=\.) ", re.sub(r" \(--[a-z-]+\)", "", note))
    return " ".join(sentences[:1] + [each for each in sentences[1:] if " --" not in each])


def _subtitle(findings: Findings) -> str:
    times = [each.poses.utc_at(time) for each in findings.recordings for time in (0.0, each.end)]
    if findings.bathymetry and np.isfinite(utc := findings.bathymetry.soundings.utc).any():
        times += [float(np.nanmin(utc)), float(np.nanmax(utc))]
    days = dict.fromkeys(utc_text(pick(times), "%Y-%m-%d") for pick in (min, max) if times)
    counts = (len(findings.recordings), "voyage{}"), (len(findings.tables), "table{} of soundings")
    sources = (f"{count:,} {name.format('s' * (count > 1))}" for count, name in counts if count)
    return " · ".join(filter(None, ["Results", " to ".join(days), *sources]))
