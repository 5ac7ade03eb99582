"""Samples the fitted bed on a north-up grid in the output's coordinate system."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.capacity import round_step
from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import DepthGrid
from onboard.results.bathymetry.soundings import Floats
from onboard.results.bathymetry.spline import Surface
from onboard.results.bathymetry.thinning import one_per_block

_USUAL_WATER_CELLS, _USUAL_CELLS, _MOST_CELLS = 400_000, 1_500_000, 12_000_000
_CELLS_AT_ONCE = 50_000
_FINEST, _COARSEST = 0.01, 10_000.0  # metres


def usual_cell(water: BaseGeometry, spacing: float) -> float:
    least = math.sqrt(water.area / _USUAL_WATER_CELLS), _cell_for(water, _USUAL_CELLS)
    return round_step(max(*least, min(spacing / 50, math.sqrt(water.area) / 200), _FINEST))


def allowed_cell(water: BaseGeometry, asked: float, notes: list[str]) -> float:
    least = max(_cell_for(water, _MOST_CELLS), _FINEST)
    if asked < least:
        notes.append(f"Cells of {asked:g} m would make too large a grid, so they are {round_step(least):g} m.")
        return round_step(least)
    if asked > _COARSEST:
        notes.append(f"Cells of {asked:g} m would be larger than the map, so they are {_COARSEST:g} m.")
    return min(asked, _COARSEST)


def _cell_for(water: BaseGeometry, cells: int) -> float:
    west, south, east, north = water.bounds
    return math.sqrt((east - west) * (north - south) / cells)


def sample_grid(
    bed: Surface, water: BaseGeometry, points: Floats, reach: float, cell: float, projection: MapProjection
) -> DepthGrid:
    """A cell has a depth if its centre is on the water, or if it holds a sounding."""
    pixel = cell / projection.nominal_metres_per_unit
    corners = projection.from_local(np.reshape(water.bounds, (2, 2))) / pixel
    (west, south), (east, north) = np.floor(corners[0]), np.floor(corners[1]) + 1
    shape = int(north - south), int(east - west)
    depth, distance = np.full(shape, np.nan, np.float32), np.full(shape, np.nan, np.float32)
    grid = DepthGrid(depth, distance, reach, float(west * pixel), float(north * pixel), pixel, cell)

    points = points[one_per_block(points, min(cell, reach / 8) / 2)]
    tree = KDTree(points, leafsize=32)
    columns, rows = np.floor(projection.from_local(points) / pixel).T
    sounded = np.zeros(shape, bool)
    sounded[
        (north - 1 - rows).astype(int).clip(0, shape[0] - 1), (columns - west).astype(int).clip(0, shape[1] - 1)
    ] = 1

    shapely.prepare(water)
    xs, ys = grid.centres
    band = max(1, _CELLS_AT_ONCE // len(xs))
    for top in range(0, len(ys), band):
        part = slice(top, top + band)
        centres = projection.to_local(np.stack(np.meshgrid(xs, ys[part]), axis=-1))
        wet = shapely.intersects_xy(water, centres[..., 0], centres[..., 1]) | sounded[part]
        depth[part][wet] = bed.at(centres[wet])
        distance[part][wet] = tree.query(centres[wet])[0]
    return grid
