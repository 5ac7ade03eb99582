"""From soundings to everything that is known of the bed."""

import math
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.capacity import measure_capacity
from onboard.results.bathymetry.contours import choose_interval, trace_contours
from onboard.results.bathymetry.coverage import describe_coverage, measure_coverage
from onboard.results.bathymetry.crossings import find_crossings
from onboard.results.bathymetry.extent import FencedWater, draw_fence, sounded_parts, within_survey
from onboard.results.bathymetry.flags import (
    far_from_survey,
    flag_readings,
    has_position,
    middle_of,
    on_land,
    position_jumps,
)
from onboard.results.bathymetry.gridding import fit_bed
from onboard.results.bathymetry.heights import reduce_depths
from onboard.results.bathymetry.latency import describe_latency, estimate_latency
from onboard.results.bathymetry.options import BathymetryOptions
from onboard.results.bathymetry.projection import MapProjection, choose_projection
from onboard.results.bathymetry.raster import allowed_cell, sample_grid, usual_cell
from onboard.results.bathymetry.result import Bathymetry, OutlineStretch
from onboard.results.bathymetry.shore import SoundedBed, describe_outline, divide_outline
from onboard.results.bathymetry.soundings import FixType, Floats, Indices, Mask, SoundingFlag, Soundings
from onboard.results.bathymetry.spikes import find_spikes, on_track
from onboard.results.bathymetry.thinning import block_means, convex_hull, line_spacing, spread_width
from planner.mission import Fence

_REACH_IN_SPACINGS, _REACH_IN_WIDTHS = 0.75, 0.15  # the lesser holds
_LEAST_WIDTH = 2.0  # metres: a narrower survey is one line or one place, with the scatter of its fixes
_FINEST_DETAIL = 20  # to a spacing: closer soundings are averaged
_MOST_RUNS = 20
_HULL_MARGIN = 0.002  # of the survey's width, so that its outermost soundings are inside


def process_soundings(soundings: Soundings, options: BathymetryOptions) -> Bathymetry:
    """Flags the soundings, and grids the good ones."""
    notes: list[str] = []
    flags = flag_readings(soundings, require_fixed=options.require_fixed)
    order = _order_measured(soundings)
    heights = reduce_depths(soundings, order, options, notes)
    fixed_share = float(np.mean(soundings.fix == FixType.FIXED)) if soundings.fix.any() else None
    unknown = np.broadcast_to(np.nan, len(soundings))
    result = Bathymetry(replace(soundings, flag=flags), None, unknown, unknown, heights, fixed_share, ())

    placed = result.good if result.good.any() else has_position(soundings)
    if placed.any():
        projection = choose_projection(options.crs, *middle_of(soundings.lat[placed], soundings.lon[placed]), notes)
        x, y = projection.to_map(np.where(has_position(soundings), soundings.lat, np.nan), soundings.lon)
        result = replace(result, projection=projection, x=x, y=y)
        result = _Processing(result, projection, order, options, notes).run()
    if result.grid is None:
        notes.append(_why_no_grid(result))
    return replace(result, notes=tuple(dict.fromkeys(notes)))


def _order_measured(soundings: Soundings) -> Indices:
    """Rows are sorted by time only if they are not in runs already, since two boats may have worked at once."""
    if np.isfinite(soundings.utc).all() and (np.diff(soundings.utc) < 0).sum() > _MOST_RUNS:
        return np.lexsort(np.vstack([soundings.utc, soundings.voyage]))
    return np.argsort(soundings.voyage, kind="stable")


def _why_no_grid(result: Bathymetry) -> str:
    good = int(result.good.sum())
    if not len(result.soundings):
        return "There is no depth grid, since there are no soundings."
    if not good:
        counts = ", ".join(f"{count:,} {label}" for label, count in result.flag_counts.items())
        return f"There is no depth grid, since every sounding is flagged: {counts}."
    if not (result.heights.reduced_depth[result.good] > 0).any():
        return "There is no depth grid, since the whole bed is above the reference level. Give a higher one."
    found = "only one sounding is good" if good == 1 else f"the {good:,} good soundings are at one place or on one line"
    return f"There is no depth grid, since {found}. A grid needs soundings that are spread over an area."


class _Processing:
    """The steps that need positions. Each works on the soundings that are still good, in the order measured."""

    def __init__(
        self,
        result: Bathymetry,
        projection: MapProjection,
        order: Indices,
        options: BathymetryOptions,
        notes: list[str],
    ) -> None:
        self._result = result
        self._projection = projection
        self._options = options
        self._notes = notes
        self._flags: NDArray[np.uint8] = result.soundings.flag
        self._rows = order[result.good[order]]
        self._points = projection.to_local(np.column_stack([result.x[self._rows], result.y[self._rows]]))

    def run(self) -> Bathymetry:
        if not len(self._rows):
            return self._result
        fenced = self._flag_far_positions()
        if not len(self._rows):
            return self._result
        hull = convex_hull(self._points)
        spacing = line_spacing(self._points, hull.area) if self._is_spread() else max(hull.length / 4, _LEAST_WIDTH)
        self._check_track(spacing)
        if not self._is_spread() or not (self._depths > 0).any():
            return self._result
        if fenced is not None and not self._is_spread(shapely.intersects_xy(fenced.water, self._points)):
            self._notes.append("The fence holds too few of the soundings, so it is not used. Is it of another water?")
            fenced = None
        return self._grid(fenced, spacing)

    @property
    def _depths(self) -> Floats:
        return self._result.heights.reduced_depth[self._rows]

    def _keep(self, kept: Mask) -> None:
        self._rows, self._points = self._rows[kept], self._points[kept]

    def _flag(self, which: Mask, flag: SoundingFlag) -> None:
        self._flags[self._rows[which]] = flag
        self._keep(~which)

    def _is_spread(self, which: Mask | slice = slice(None)) -> bool:
        return spread_width(self._points[which]) > _LEAST_WIDTH

    def _hull(self) -> BaseGeometry:
        hull = convex_hull(self._points)
        return hull.buffer(_HULL_MARGIN * math.sqrt(hull.area), quad_segs=1)

    def _flag_far_positions(self) -> FencedWater | None:
        """Returns the fence, if it has an outline. No sounding within that is too far from the others."""
        far, fence, fenced = far_from_survey(self._points), self._options.fence, None
        if fence and fence.water:
            fenced = draw_fence(fence, self._projection, shapely.Polygon(), self._notes)
            far[far] = ~shapely.intersects_xy(fenced.water, self._points[far])
        self._flag(far, SoundingFlag.POSITION_OUTLIER)
        return fenced

    def _check_track(self, spacing: float) -> None:
        self._flag(position_jumps(self._points, on_track(self._points, spacing)), SoundingFlag.POSITION_OUTLIER)
        soundings = self._result.soundings
        self._flag(find_spikes(self._points, soundings.depth[self._rows], spacing), SoundingFlag.SPIKE)
        tracked = on_track(self._points, spacing)
        points, depths = self._points[tracked], self._depths[tracked]
        latency = estimate_latency(points, depths, soundings.utc[self._rows[tracked]], spacing)
        self._result = replace(
            self._result, latency=latency, crossings=find_crossings(points, depths, self._projection)
        )
        if latency:
            self._notes.append(describe_latency(latency))

    def _grid(self, fenced: FencedWater | None, spacing: float) -> Bathymetry:
        projection, options, notes = self._projection, self._options, self._notes
        outlined = fenced is not None
        if fenced is None:
            zones = options.fence.keep_out if options.fence else ()
            fenced = draw_fence(Fence(keep_out=zones), projection, self._hull(), notes)
            notes.append("With no outline (--fence), the grid, area and volume are of the surveyed area only.")
        inside = shapely.intersects_xy(fenced.water, self._points)
        if not self._is_spread(inside):
            self._flag(~inside, SoundingFlag.ON_LAND)
            return self._result
        points, depths = self._points[inside], self._depths[inside].clip(min=0)
        self._keep(~inside)  # only these can still be flagged
        whole = sounded_parts(fenced.water, points)
        hull_area = convex_hull(points).area
        if not inside.all():
            spacing = line_spacing(points, hull_area)
        reach = _REACH_IN_SPACINGS * options.lane_spacing if options.lane_spacing else _reach(spacing, whole)
        water = within_survey(whole, points, math.sqrt(hull_area), spacing, reach)
        outline = divide_outline(water, fenced, options.shore, SoundedBed(water, points, depths, spacing))
        if outlined or any(stretch.is_shore for stretch in outline):
            notes.append(describe_outline(outline))
        if zoned := round((fenced.outline & fenced.keep_out).area):
            notes.append(f"Keep-out zones cover {zoned:,} m² within the outline. The area and volume leave them out.")
        self._flag_land(water, outline)

        points, depths = block_means(points, depths, min(spacing, reach) / _FINEST_DETAIL)
        shore = shapely.MultiLineString([stretch.points for stretch in outline if stretch.is_shore])
        bed, validation = fit_bed(water, shore, points, depths, spacing)
        if bed.lattice.step > spacing:
            notes.append(
                f"The survey is so wide that the grid shows no detail under {bed.lattice.step:.1f} m, though its lines "
                f"are {spacing:.1f} m apart. For more, give a part of it at a time."
            )
        # The figures and contours come from the usual grid, so that a coarse cell does not spoil them.
        grid = sample_grid(bed, water, points, reach, usual_cell(water, spacing), projection)
        omitted = whole - water if outlined else shapely.Polygon()
        capacity = measure_capacity(grid, water.area, omitted.area)
        coverage = measure_coverage(grid, capacity, omitted, points, spacing, projection)
        notes.extend(describe_coverage(capacity, reach))
        interval = choose_interval(grid, options.contour_interval, notes)
        contours = trace_contours(grid, interval)
        if options.cell is not None and (cell := allowed_cell(water, options.cell, notes)) != grid.cell:
            grid = sample_grid(bed, water, points, reach, cell, projection)
        return replace(
            self._result,
            grid=grid,
            outline=tuple(stretch._replace(points=projection.from_local(stretch.points)) for stretch in outline),
            contours=contours,
            contour_interval=interval,
            capacity=capacity,
            coverage=coverage,
            validation=validation,
        )

    def _flag_land(self, water: BaseGeometry, outline: list[OutlineStretch]) -> None:
        ashore = on_land(self._points, water, outline)
        if beyond := int((~ashore).sum()):
            self._notes.append(
                f"Good soundings outside the fence, which are in the tables but not the grid: {beyond:,}."
            )
        self._flag(ashore, SoundingFlag.ON_LAND)


def _reach(spacing: float, water: BaseGeometry) -> float:
    """How far a sounding speaks for the bed. One line round a lake's edge has a wide spacing, but not a long reach."""
    return min(_REACH_IN_SPACINGS * spacing, _REACH_IN_WIDTHS * math.sqrt(water.area))
