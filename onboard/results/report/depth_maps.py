"""The depth map, and the map of what was sounded."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from onboard.logs.report.drawing import Floats, path_data
from onboard.logs.report.sheet import WIDTH, circles, stroke_path, thinned
from onboard.results.bathymetry import Bathymetry
from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import DepthContour, DepthGrid
from onboard.results.bathymetry.soundings import Mask
from onboard.results.report.base_map import (
    BaseMap,
    ResultMap,
    dot_path,
    line_symbol,
    one_in_each_square,
    sample_rows,
    stroked,
    with_halo,
)
from onboard.results.report.colours import DEPTH_RAMP, INK, ORANGE, RED, ColourScale
from onboard.results.report.raster import depth_image
from planner.mission import Fence

MOST_GAPS = 8

_CONTOUR, _SOUNDING = "#0d2c54", "#1565b0"
_DASHED = 'stroke-dasharray="5 4" stroke-linecap="butt"'
_HATCH_SYMBOL = (
    '<rect x="-9" y="-6" width="18" height="12" fill="#d5e8f2"/>'
    '<path d="M-9,2l8,-8M-6,6l12,-12M1,6l8,-8" stroke="#787878"/>'
)
_MOST_CLASSES = 100
_MOST_CONTOUR_POINTS = 40_000
_MOST_FLAGS_ON_TOP = 2000  # more would hide the good soundings, so they show only where there are none
_MOST_DOTS = 25_000
_LABEL_SPACING = {"narrow": 130, "wide": 60}  # in the sheet's units
_BLOCK = 100_000


class DepthMaps:
    def __init__(self, bathymetry: Bathymetry, projection: MapProjection, fence: Fence | None, shown: Floats) -> None:
        self._bathymetry = bathymetry
        self._base = BaseMap(np.column_stack(projection.to_geo(*shown.T)), fence)
        # Over one sheet, the output's projection and the sheet's own differ only by a turn and a scale.
        samples = np.vstack([shown, shown[0] + (10, 0), shown[0] + (0, 10)])
        places = self._base.sheet.place(np.column_stack(projection.to_geo(*samples.T)))
        self._origin = samples.mean(axis=0)
        self._turn = np.linalg.lstsq(samples - self._origin, places - places.mean(axis=0), rcond=None)[0]
        self._middle = places.mean(axis=0)
        self._edge = [(stretch.is_shore, self._place(stretch.points)) for stretch in bathymetry.outline]

    @classmethod
    def of(cls, bathymetry: Bathymetry, fence: Fence | None) -> "DepthMaps | None":
        """None if no sounding has a position."""
        rows = bathymetry.good if bathymetry.good.any() else slice(None)
        outline = [stretch.points for stretch in bathymetry.outline]
        shown = sample_rows(outline or [np.column_stack([bathymetry.x[rows], bathymetry.y[rows]])])
        return cls(bathymetry, bathymetry.projection, fence, shown) if bathymetry.projection and len(shown) else None

    def depths(self, grid: DepthGrid) -> ResultMap:
        low, high = float(np.nanmin(grid.depth)), float(np.nanmax(grid.depth))
        interval = self._bathymetry.contour_interval or 1.0
        step = interval * math.ceil((high - low + interval) / interval / _MOST_CLASSES)
        scale = ColourScale.spanning(low, high, DEPTH_RAMP, step)
        result = ResultMap("Depth, m", self._base, self._image(grid, scale, "depths"), scale=scale)
        contours = list(self._contours())
        for surveyed, style in (True, 'opacity="0.6"'), (False, f'opacity="0.6" {_DASHED}'):
            data = "".join(path_data(points) for contour, points in contours if contour.surveyed == surveyed)
            result.lines += stroked(data and f'<path d="{data}"/>', _CONTOUR, 0.7, style)
        result.key = [(line_symbol(_CONTOUR, 0.8), f"Contours, every {interval:g} m")] * bool(contours)
        self._add_edge_and_gaps(result, grid)
        result.symbols = with_halo(self._contour_labels(contours), _CONTOUR)
        level = self._bathymetry.heights.reference_level
        result.remark = "" if level is None else f"Depths are below a water level of {level:.2f} m."
        return result

    def coverage(self) -> ResultMap:
        bathymetry, result = self._bathymetry, ResultMap("Soundings", self._base)
        if bathymetry.grid:
            plain = ColourScale(0, 1, 1, ("#d9ebf6", "#d9ebf6"))
            result.lines = self._image(bathymetry.grid, plain, "coverage")
        layers = [(bathymetry.good, _SOUNDING, "Used"), (~bathymetry.good, RED, "Flagged")]
        if np.count_nonzero(~bathymetry.good) > _MOST_FLAGS_ON_TOP:
            layers.reverse()
        for chosen, colour, meaning in layers:
            if dots := self._dots(chosen):
                result.lines += stroked(dots, colour, 2.2 if len(chosen) > 3000 else 4)
                result.key.append((f'<circle r="2.5" fill="{colour}"/>', meaning))
        if bathymetry.grid:
            self._add_edge_and_gaps(result, bathymetry.grid)
        gaps = bathymetry.coverage.gaps[:MOST_GAPS] if bathymetry.coverage else ()
        points, sheet = self._place(np.array([(gap.x, gap.y) for gap in gaps]).reshape(-1, 2)), self._base.sheet
        numbers = "".join(f'<text {sheet.percent(point)} dy="4">{n}</text>' for n, point in enumerate(points, 1))
        result.symbols = (
            f'<g fill="{INK}">{circles(points, sheet, 9)}</g><g class="gap" text-anchor="middle">{numbers}</g>'
        )
        return result

    def _place(self, points: Floats) -> Floats:
        return np.asarray((points - self._origin) @ self._turn + self._middle)

    def _image(self, grid: DepthGrid, scale: ColourScale, name: str) -> str:
        back = np.linalg.inv(self._turn)
        to_map = np.vstack([back, self._origin - self._middle @ back])
        image = depth_image(grid, to_map, self._base.sheet.height, scale)
        lines = [shapely.LineString(points) for _, points in self._edge if len(points) > 1]
        water = shapely.build_area(shapely.union_all(lines, grid_size=0.01))
        rings = shapely.get_rings(shapely.get_parts(water))
        outline = "".join(path_data(thinned(shapely.get_coordinates(ring))) + "Z" for ring in rings)
        clip = f'<clipPath id="{name}"><path clip-rule="evenodd" d="{outline}"/></clipPath>'
        return f'{clip}<g clip-path="url(#{name})">{image}</g>'

    def _add_edge_and_gaps(self, result: ResultMap, grid: DepthGrid) -> None:
        for is_shore, colour, more, meaning in (True, INK, "", "Shore"), (False, ORANGE, _DASHED, "Edge of the survey"):
            if lines := [points for shore, points in self._edge if shore == is_shore]:
                result.lines += stroked(stroke_path(lines), colour, 1.3, more)
                result.key.append((line_symbol(colour, 1.3, more), meaning))
        if grid.unsurveyed.any():
            result.key.append((_HATCH_SYMBOL, f"Over {grid.reach:.3g} m from any sounding"))

    def _contours(self) -> Iterator[tuple[DepthContour, Floats]]:
        """The longest first, for as long as the page stays small."""
        left = _MOST_CONTOUR_POINTS
        for contour in sorted(self._bathymetry.contours, key=lambda each: -len(each.points)):
            points = self._place(contour.points)
            if np.ptp(points, axis=0).max() > 2:
                yield contour, (points := thinned(points))
                if (left := left - len(points)) < 0:
                    return

    def _contour_labels(self, contours: list[tuple[DepthContour, Floats]]) -> str:
        """A label on each long line, at the first of several places that is clear of the other labels."""
        sheet, groups = self._base.sheet, ""
        lines = [(contour.depth, shapely.LineString(points)) for contour, points in contours[:300] if len(points) > 1]
        for layout, spacing in _LABEL_SPACING.items():
            taken, labels = np.empty((0, 2)), ""
            for number, (depth, line) in enumerate(lines):
                shares = (0.5 + 0.382 * number + np.arange(12) / 12) % 0.9 + 0.05
                places = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
                clear = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1, initial=WIDTH) > spacing
                if line.length > 1.5 * spacing and clear.any():
                    taken = np.vstack([taken, places[clear.argmax()]])
                    labels += f"<text {sheet.percent(taken[-1])}>{depth:g}</text>"
            shown = "none" if layout == "narrow" else "inline"  # in a file; the page's own style overrides it
            groups += f'<g class="{layout}" display="{shown}">{labels}</g>'
        return groups

    def _dots(self, chosen: Mask) -> str:
        rows, spacing = np.flatnonzero(chosen), 2.0
        points = np.empty((0, 2))
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            placed = self._place(np.column_stack([self._bathymetry.x[block], self._bathymetry.y[block]]))
            points = one_in_each_square(np.vstack([points, placed[self._base.on_sheet(placed)]]), spacing)
        while len(points) > _MOST_DOTS:
            points = one_in_each_square(points, spacing := spacing + 1)
        return dot_path(points)
