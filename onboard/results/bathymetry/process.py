"""From soundings to everything that is known of the bed."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from onboard.results.bathymetry.capacity import measure_capacity, round_step
from onboard.results.bathymetry.contours import choose_interval, trace_contours
from onboard.results.bathymetry.coverage import measure_coverage
from onboard.results.bathymetry.options import BathymetryOptions
from onboard.results.bathymetry.projection import choose_projection
from onboard.results.bathymetry.result import Bathymetry, DepthGrid, Heights, OutlineStretch
from onboard.results.bathymetry.soundings import FixType, SoundingFlag, Soundings


def process_soundings(soundings: Soundings, options: BathymetryOptions) -> Bathymetry:
    """Flags the soundings, and grids the good ones."""
    notes: list[str] = []
    flag = soundings.flag.copy()
    flag[(flag == 0) & ~(soundings.depth > 0)] = SoundingFlag.DROPOUT
    placed = np.isfinite(soundings.lat + soundings.lon)
    flag[(flag == 0) & ~placed] = SoundingFlag.NO_POSITION
    unknown = np.full(len(flag), np.nan)
    heights = Heights(soundings.depth, unknown, unknown)
    fixed = float(np.mean(soundings.fix == FixType.FIXED)) if soundings.fix.any() else None
    too_few = ("There are too few good soundings for a grid.",)
    result = Bathymetry(replace(soundings, flag=flag), None, unknown, unknown, heights, fixed, too_few)
    if not placed.any():
        return result
    lat, lon = (float(np.median(column[placed])) for column in (soundings.lat, soundings.lon))
    projection = choose_projection(options.crs, lat, lon, notes)
    x, y = projection.to_map(soundings.lat, soundings.lon)
    result = replace(result, projection=projection, x=x, y=y)
    points = np.column_stack([x, y])[result.good]
    hull = shapely.multipoints(points).convex_hull
    if hull.area < 1:
        return result
    west, south, east, north = hull.bounds
    pixel = round_step(max(east - west, north - south) / 300)
    cells = np.stack(np.meshgrid(np.arange(west, east, pixel), np.arange(north, south, -pixel)), -1)
    cells += (pixel / 2, -pixel / 2)
    depth = LinearNDInterpolator(points, soundings.depth[result.good])(cells).astype(np.float32)
    distance = np.where(np.isnan(depth), np.nan, KDTree(points).query(cells)[0]).astype(np.float32)
    spacing = 4 * float(np.nanmedian(distance))
    grid = DepthGrid(depth, distance, spacing, west, north, pixel, pixel * projection.metres_per_unit)
    capacity = measure_capacity(grid, hull.area * projection.metres_per_unit**2)
    interval = choose_interval(grid, options.contour_interval, notes)
    return replace(
        result,
        grid=grid,
        outline=(OutlineStretch(shapely.get_coordinates(hull), hull.length, False, "the edge of the survey"),),
        capacity=capacity,
        contours=trace_contours(grid, interval),
        contour_interval=interval,
        coverage=measure_coverage(grid, capacity, spacing, projection),
        notes=tuple(notes),
    )
