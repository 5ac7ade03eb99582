"""Depth contours of a grid."""

import math
from itertools import pairwise

import contourpy
import numpy as np

from onboard.results.bathymetry.capacity import round_step
from onboard.results.bathymetry.result import DepthContour, DepthGrid
from onboard.results.bathymetry.soundings import Floats

_USUAL_LEVELS, _MOST_LEVELS = 15, 200
_FINEST = 0.1  # metres, unless the user asks for less


def choose_interval(grid: DepthGrid, asked: float | None, notes: list[str]) -> float:
    span = float(np.nanmax(grid.depth) - np.nanmin(grid.depth))
    if asked is None:
        return round_step(max(span / _USUAL_LEVELS, _FINEST))
    least = max(span / _MOST_LEVELS, 0.001)
    if asked >= least:
        return asked
    notes.append(f"Contours every {asked:g} m would be too many to read, so they are every {round_step(least):g} m.")
    return round_step(least)


def trace_contours(grid: DepthGrid, interval: float) -> tuple[DepthContour, ...]:
    """A line is divided where it passes into unsurveyed water."""
    if min(grid.depth.shape) < 2:
        return ()
    generator = contourpy.contour_generator(*grid.centres, np.ma.masked_invalid(grid.depth), line_type="Separate")
    first, last = (math.floor(float(depth) / interval) for depth in (np.nanmin(grid.depth), np.nanmax(grid.depth)))
    levels = [round(number * interval, 6) for number in range(first + 1, last + 1)]
    return tuple(
        part for level in levels for line in generator.lines(level) for part in _divide(grid, level, np.asarray(line))
    )


def _divide(grid: DepthGrid, level: float, line: Floats) -> list[DepthContour]:
    middles = (line[:-1] + line[1:]) / 2
    rows, columns = (grid.north - middles[:, 1]) // grid.pixel, (middles[:, 0] - grid.west) // grid.pixel
    surveyed = grid.distance[rows.astype(int), columns.astype(int)] <= grid.reach
    cuts = [0, *(np.flatnonzero(np.diff(surveyed)) + 1), len(middles)]
    parts = [(line[start : end + 1], start) for start, end in pairwise(cuts)]
    return [DepthContour(level, points, bool(surveyed[start])) for points, start in parts if np.ptp(points, 0).any()]
