"""The headline figures of the results."""

from onboard.logs.report.figures import Figure
from onboard.results.bathymetry import Bathymetry
from onboard.results.findings import Findings
from onboard.results.report.numbers import area_text, percent_text, volume_text
from onboard.results.visits import REACHED


def headline(findings: Findings) -> list[Figure]:
    figures = []
    if stations := findings.stations:
        reached = sum(station.status == REACHED for station in stations)
        figures.append(
            Figure("Stations reached", f"{reached:,} of {len(stations):,}", alarming=reached < len(stations))
        )
    if samples := [sample for station in stations for sample in station.samples]:
        doubtful = sum(sample.outcome != "confirmed" for sample in samples)
        figures.append(
            Figure("Samples", f"{len(samples):,}", f"{doubtful:,} not confirmed" * bool(doubtful), doubtful > 0)
        )
    if series := [series for each in findings.quantities if not each.is_sounding for _, series in each.series]:
        total, flagged = sum(len(each.time) for each in series), sum(each.flag_counts().total() for each in series)
        figures.append(Figure("Readings", f"{total:,}", _flagged(flagged, total)))
    return figures + (_survey(findings.bathymetry) if findings.bathymetry else [])


def _survey(bathymetry: Bathymetry) -> list[Figure]:
    total, capacity, coverage = len(bathymetry.soundings), bathymetry.capacity, bathymetry.coverage
    figures = [Figure("Soundings", f"{total:,}", _flagged(total - int(bathymetry.good.sum()), total))]
    if capacity and coverage:
        unsurveyed = capacity.unsurveyed_volume / capacity.volume if capacity.volume > 0 else 0.0
        doubt = f"{percent_text(unsurveyed)} unsurveyed" if unsurveyed >= 0.005 else ""
        extent = f"{percent_text(coverage.share)} covered"
        if capacity.omitted_area:
            extent = f"of {area_text(capacity.area + capacity.omitted_area)} of water"
        part = "" if all(stretch.is_shore for stretch in bathymetry.outline) else " mapped"
        figures += [
            Figure(f"Area{part}", area_text(capacity.area), extent),
            Figure(f"Volume{part}", volume_text(capacity.volume), doubt, unsurveyed > 0.2),
            Figure("Greatest depth", f"{capacity.greatest_depth:.2f} m", f"{capacity.mean_depth:.2f} m mean"),
        ]
    return figures


def _flagged(count: int, total: int) -> str:
    return f"{percent_text(count / total)} flagged" if count else "none flagged"
