"""The report's parts on a survey: its capacity, and its quality."""

import numpy as np

from onboard.logs.report.figures import Figure
from onboard.logs.report.markup import figure_list
from onboard.logs.wording import length_text
from onboard.results.bathymetry import Bathymetry
from onboard.results.report.depth_maps import MOST_GAPS
from onboard.results.report.graphs import histogram, stage_curve
from onboard.results.report.numbers import area_text, percent_text, volume_text
from onboard.results.report.tables import table

_MOST_STAGES = 12


def capacity_part(bathymetry: Bathymetry) -> str:
    if not bathymetry.capacity:
        return ""
    stages, level = bathymetry.capacity.stages, bathymetry.heights.reference_level
    drawdown, area, volume = np.array(stages).T
    heights, name = (drawdown, "drawdown in m") if level is None else (level - drawdown, "water level in m")
    curves = ""
    for title, amounts, units in (
        ("Volume", volume, {1.0: "m³", 1e3: "1,000 m³", 1e6: "million m³"}),
        ("Area", area, {1.0: "m²", 1e4: "ha", 1e6: "km²"}),
    ):
        unit = max((size for size in units if amounts[0] >= 2 * size), default=1.0)
        curves += stage_curve(f"{title} in {units[unit]}", amounts / unit, heights, name, downwards=level is None)
    every = next(step for step in (1, 2, 5, 10, len(stages)) if len(stages) <= step * _MOST_STAGES)
    rows = stages[::every]
    columns = [
        ("Drawdown", [f"{row.drawdown:.2f} m" for row in rows]),
        ("Water level", ["" if level is None else f"{level - row.drawdown:.2f} m" for row in rows]),
        ("Area", [f"{row.area:,.0f} m²" for row in rows]),
        ("Volume", [volume_text(row.volume) for row in rows]),
        ("Of the whole", [percent_text(row.volume / (stages[0].volume or 1)) for row in rows]),
    ]
    return f'<div class="pair">{curves}</div>{table("stages", columns)}'


def quality_figures(bathymetry: Bathymetry) -> str:
    figures = []
    if coverage := bathymetry.coverage:
        remark = f"at a spacing of {coverage.spacing:.3g} m"
        figures.append(Figure("Coverage", percent_text(coverage.share), remark, coverage.share < 0.8))
    if crossings := bathymetry.crossings:
        remark = f"{len(crossings.difference):,} crossings, mean {crossings.mean:+z.2f} m"
        figures.append(Figure("Where lines cross, RMS", f"{crossings.rms:.2f} m", remark))
    else:
        figures.append(Figure("Crossings", "None", "so the depths are unchecked"))
    if validation := bathymetry.validation:
        remark = f"with {validation.block:.3g} m blocks left out"
        figures.append(Figure("Grid error, RMS", f"{validation.rms:.2f} m", remark))
    if bathymetry.fixed_share is not None:
        figures.append(Figure("RTK fixed", percent_text(bathymetry.fixed_share), "of the soundings"))
    if latency := bathymetry.latency:
        seconds = "" if latency.seconds is None else f"{latency.seconds:.2f} s, "
        figures.append(Figure("Sounder’s lag", f"{latency.metres:.1f} m", f"{seconds}not corrected", alarming=True))
    return figure_list(figures)


def quality_details(bathymetry: Bathymetry) -> str:
    parts = ""
    if bathymetry.coverage and (gaps := bathymetry.coverage.gaps[:MOST_GAPS]):
        columns = [
            ("Gap", [str(number) for number in range(1, len(gaps) + 1)]),
            ("Area", [area_text(gap.area) for gap in gaps]),
            ("Farthest from a sounding", [length_text(gap.distance) for gap in gaps]),
            ("Latitude", [f"{gap.lat:.6f}" for gap in gaps]),
            ("Longitude", [f"{gap.lon:.6f}" for gap in gaps]),
        ]
        parts += f"<h3>The largest gaps</h3>{table('stages', columns)}"
    if (crossings := bathymetry.crossings) and len(crossings.difference) >= 5:
        parts += histogram("Differences at crossings, m", crossings.difference)
        parts += (
            f'<p class="note">The later depth less the earlier: 95 % are within {crossings.percentile_95:.2f} m.</p>'
        )
    return parts
