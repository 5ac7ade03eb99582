"""The map of the stations, and a coloured map of each quantity."""

import numpy as np

from onboard.logs.report.drawing import Floats
from onboard.logs.report.sheet import WIDTH, circles, name_labels, stroke_path
from onboard.results.findings import Findings, MeasuredQuantity
from onboard.results.report.base_map import (
    BaseMap,
    ResultMap,
    dot_path,
    line_symbol,
    sample_rows,
    square_numbers,
    stroked,
    with_halo,
)
from onboard.results.report.colours import INK, ORANGE, RED, VALUE_RAMP, ColourScale
from onboard.results.report.numbers import quantity_title, value_format
from onboard.results.visits import INCOMPLETE, MISSED, NOT_REACHED, REACHED

_TRACK = "#8499ab"
_SQUARE = 6  # of the sheet's 1000 units. The readings in each are drawn as their mean
_BLOCK = 100_000
_STYLES = {
    REACHED: ("Reached", f'fill="{INK}" stroke="#fff"'),
    INCOMPLETE: ("Cut short", f'fill="{ORANGE}" stroke="#fff"'),
    MISSED: ("Missed", f'fill="{RED}" stroke="#fff"'),
    NOT_REACHED: ("Not reached", f'fill="#fff" stroke="{RED}" stroke-width="1.5"'),
}
_NO_VALUE = 'fill="#fff" stroke="#8795a3" stroke-width="1.2"'


class StationMaps:
    def __init__(self, findings: Findings, tracks: list[Floats], targets: Floats) -> None:
        self._stations = findings.stations
        self._base = BaseMap(sample_rows([*tracks, targets]), findings.fence)
        sheet = self._base.sheet
        self._points = sheet.place(targets)
        self._route = sheet.place(sample_rows(tracks, 500)) if tracks else np.empty((0, 2))
        self._track = stroked(stroke_path([sheet.place(track) for track in tracks]), _TRACK, 1)
        self._radius = 6.5 if len(targets) <= 60 else 4.5 if len(targets) <= 400 else 2.5

    @classmethod
    def of(cls, findings: Findings) -> "StationMaps | None":
        """None if nothing has a position."""
        tracks = [track for each in findings.recordings for track in each.poses.tracks()]
        targets = np.array([station.target for station in findings.stations]).reshape(-1, 2)
        return cls(findings, tracks, targets) if tracks or len(targets) else None

    def overview(self) -> ResultMap:
        result = ResultMap("Stations and track" if self._stations else "Track", self._base, self._track)
        result.key = [(line_symbol(_TRACK, 1.5), "Track")] * bool(self._track)
        for status, (meaning, style) in _STYLES.items():
            if chosen := [number for number, station in enumerate(self._stations) if station.status == status]:
                result.symbols += (
                    f"<g {style}>{circles(self._points[chosen], self._base.sheet, min(4.5, 0.7 * self._radius))}</g>"
                )
                result.key.append((f'<circle r="4.5" {style}/>', meaning))
        return result

    def names(self, layouts: dict[str, int]) -> str:
        """`layouts` has the map's least width in pixels, by the class of each set of names."""
        names = [station.name for station in self._stations]
        return with_halo(name_labels(names, self._points, self._route, self._base.sheet, layouts) if names else "")

    def coloured(self, quantity: MeasuredQuantity) -> ResultMap | None:
        """None if the quantity has no good reading."""
        places, along_track = self._track_means(quantity)
        summaries = [each.visit.summaries.get(quantity.key) if each.visit else None for each in self._stations]
        means = np.array([summary.mean if summary else np.nan for summary in summaries])
        measured = np.isfinite(means)
        ends = [*(np.percentile(along_track, (2, 98)) if len(along_track) else ()), *means[measured]]
        if not ends:
            return None
        scale = ColourScale.spanning(float(min(ends)), float(max(ends)), VALUE_RAMP)
        result = ResultMap(quantity_title(quantity.style), self._base, self._track, scale=scale)
        track_classes, station_classes = scale.classes(along_track), scale.classes(means[measured])
        for number, colour in enumerate(scale.colours):
            result.lines += stroked(dot_path(places[track_classes == number]), colour, 7)
            if dots := circles(self._points[measured][station_classes == number], self._base.sheet, self._radius):
                result.symbols += f'<g fill="{colour}" stroke="{INK}" stroke-width="1.2">{dots}</g>'
        example = scale.colours[scale.count // 2]
        result.key = [(line_symbol(example, 4), "Under way")] * bool(len(places))
        if measured.any():
            result.key.append((f'<circle r="6" fill="{example}" stroke="{INK}" stroke-width="1.2"/>', "Station mean"))
            low, high = means[measured].min(), means[measured].max()
            pattern = value_format(quantity.style, means[measured])
            result.remark = f"Station means run from {low:{pattern}} to {high:{pattern}}."
        if not measured.all():
            result.symbols += (
                f"<g {_NO_VALUE}>{circles(self._points[~measured], self._base.sheet, 0.6 * self._radius)}</g>"
            )
            result.key.append((f'<circle r="4" {_NO_VALUE}/>', "No value"))
        return result

    def _track_means(self, quantity: MeasuredQuantity) -> tuple[Floats, Floats]:
        """The mean place and value of the good readings in each square of the sheet that has any."""
        base = self._base
        sums = np.zeros((4, (WIDTH // _SQUARE + 1) * (base.sheet.height // _SQUARE + 1)))
        for recording, series in quantity.series:
            for start in range(0, len(series.time), _BLOCK):
                rows = slice(start, start + _BLOCK)
                points = base.sheet.place(recording.positions(series, rows))
                good = (series.flag[rows] == 0) & base.on_sheet(points)
                squares = square_numbers(points[good], _SQUARE)
                for total, weights in zip(sums, (None, *points[good].T, series.value[rows][good]), strict=True):
                    total += np.bincount(squares, weights, minlength=len(total))
        count, x, y, value = sums[:, sums[0] > 0]
        return np.column_stack([x, y]) / count[:, None], value / count
