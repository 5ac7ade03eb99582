"""How the results were made, in words for whoever is handed the report."""

from collections.abc import Iterator

from onboard.logs.report.drawing import text
from onboard.results.bathymetry import Bathymetry
from onboard.results.findings import Findings

_HEIGHTS = {
    "rtk": "The height of the water comes from RTK fixed solutions, less the antenna’s height above the water.",
    "water-level": "The height of the water is as it was given.",
}


def methods(findings: Findings) -> str:
    entries = "".join(f"<dt>{name}</dt><dd>{text(words)}</dd>" for name, words in _entries(findings))
    return f'<dl class="methods">{entries}</dl>'


def _entries(findings: Findings) -> Iterator[tuple[str, str]]:
    if findings.recordings:
        yield (
            "Positions",
            "Latitudes and longitudes are WGS84, and times are UTC. A reading is dated by its arrival less its "
            "instrument’s latency, and placed where that instrument then was, between two GPS fixes. The boat’s "
            "position is the receiver’s own with an RTK fixed solution, and otherwise the autopilot’s estimate.",
        )
    if findings.stations and findings.quantities:
        yield (
            "Stations",
            "Where the boat waited for the readings to settle, all before that are left out, but for the last 10 s "
            "if it had no dwell. On any other stay, each quantity’s transient is found by the marginal standard error "
            "rule (MSER) and left out. A station that was passed without a stay has the readings within 2 s of it. "
            "The standard deviation is that of the readings, and says nothing of the instrument’s calibration.",
        )
    if any(not quantity.is_sounding for quantity in findings.quantities):
        yield (
            "Maps",
            "Nothing is interpolated: a colour is drawn only where it was measured. A slow sensor lags behind the "
            "water while the boat moves, so station means are more to be trusted than the track.",
        )
    if findings.quantities or findings.bathymetry:
        yield (
            "Flags",
            "A flagged reading is kept in the tables with its flag, and is never averaged or gridded.",
        )
    if findings.bathymetry:
        yield from _survey(findings.bathymetry)


def _survey(bathymetry: Bathymetry) -> Iterator[tuple[str, str]]:
    grid, projection, heights = bathymetry.grid, bathymetry.projection, bathymetry.heights
    datum = "Depths are as measured, below the surface at the time."
    if heights.reference_level is not None:
        datum = f"Depths are below a water level of {heights.reference_level:.2f} m. {_HEIGHTS.get(heights.source, '')}"
    yield "Depths", datum
    if grid and projection:
        yield (
            "Grid",
            f"Cells of {grid.cell:.3g} m in {projection.name} ({projection.code[:40]}), from a smooth surface fitted "
            f"to the soundings and the shore. Water over {grid.reach:.3g} m from any sounding is hatched: its depth is "
            "an estimate, and counts in the area and the volume. The map is not for navigation.",
        )
