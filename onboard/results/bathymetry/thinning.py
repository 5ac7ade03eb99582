"""Fewer points that stand for many, and how far apart a survey's lines are."""

import math

import numpy as np
import shapely
from scipy.spatial import Delaunay
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.soundings import Floats, Indices

_THINNING_CELLS = 150  # across the survey


def block_numbers(points: Floats, side: float) -> Indices:
    """Numbers the squares that hold a point from 0 up, and gives each point's."""
    return np.unique(_keys(points, side), return_inverse=True)[1]


def one_per_block(points: Floats, side: float) -> Indices:
    return np.unique(_keys(points, side), return_index=True)[1]


def block_means(points: Floats, depths: Floats, side: float) -> tuple[Floats, Floats]:
    blocks = block_numbers(points, side)
    counts = np.bincount(blocks)
    x, y, depth = (np.bincount(blocks, column) / counts for column in (*points.T, depths))
    return np.column_stack([x, y]), depth


def convex_hull(points: Floats) -> BaseGeometry:
    # As one line, since a geometry for each point would take far more memory.
    return shapely.LineString(np.vstack([points, points[:1]])).convex_hull


def line_spacing(points: Floats, area: float) -> float:
    """The usual width of the largest empty circle beside a sounding. `area` is that of their convex hull."""
    side = math.sqrt(area) / _THINNING_CELLS
    spacing = _empty_circle_width(points[one_per_block(points, side)])
    if spacing < 3 * side:
        # The lines may be closer than the thinning can show, so look closely at the middle of the survey.
        middle = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()]
        near = points[(np.abs(points - middle) < 10 * side).all(axis=1)]
        spacing = min(spacing, _empty_circle_width(near[one_per_block(near, side / 6)]))
    return min(spacing, math.sqrt(area))


def _empty_circle_width(points: Floats) -> float:
    if len(points) < 4:
        return math.inf
    triangles = Delaunay(points - points[0], qhull_options="QJ").simplices
    sides = points[triangles] - points[np.roll(triangles, 1, axis=1)]
    longest = np.zeros(len(points))
    np.maximum.at(longest, triangles, np.hypot(sides[..., 0], sides[..., 1]).max(axis=1, keepdims=True))
    return float(np.percentile(longest, 50))


def _keys(points: Floats, side: float) -> Floats:
    column, row = np.floor(points[:, 0] / side), np.floor(points[:, 1] / side)
    return np.asarray((column - column.min()) * (np.ptp(row) + 1) + row - row.min())


def spread_width(points: Floats) -> float:
    """The width of an evenly filled rectangle that is spread as the points are."""
    if len(points) < 3:
        return 0.0
    places = points[one_per_block(points, 1.0)]
    return math.sqrt(12 * max(0, np.linalg.eigvalsh(np.cov(places.T, bias=True))[0]))
