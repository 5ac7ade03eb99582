"""A made-up lake bed, in metres east and north of the start."""

import math
import random

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from planner.frame import LocalFrame
from planner.mission import Fence
from planner.water.shapes import draw

_CELLS = 500  # along the longer side of the water
_SHALLOWEST = 0.3  # m, under a boat that lies at or beyond the shore


class LakeBed:
    """Within a fence's water it shelves from zero at the shore. Without one it only undulates."""

    def __init__(self, fence: Fence | None, frame: LocalFrame, seed: int = 0) -> None:
        self._phases = [random.Random(f"bed {seed} {n}").uniform(0, math.tau) for n in range(3)]
        self._wavelength = 250.0
        self._grid: NDArray[np.float64] | None = None
        if fence is not None and fence.water:
            self._fill(draw(fence.water, frame, keep_out=False)[0])

    @property
    def volume(self) -> float:
        return math.inf if self._grid is None else float(self._grid.sum()) * self._cell**2

    def depth(self, east: float, north: float) -> float:
        if self._grid is None:
            return 6.0 * float(self._undulation(east, north))
        x, y = (east - self._west) / self._cell, (north - self._south) / self._cell
        column, row = math.floor(x), math.floor(y)
        if not (0 <= row < self._grid.shape[0] - 1 and 0 <= column < self._grid.shape[1] - 1):
            return _SHALLOWEST
        (a, b), (c, d) = self._grid[row : row + 2, column : column + 2].tolist()
        x, y = x - column, y - row
        return max(_SHALLOWEST, float((a + (b - a) * x) * (1 - y) + (c + (d - c) * x) * y))

    def _fill(self, water: BaseGeometry) -> None:
        from scipy.ndimage import distance_transform_edt, gaussian_filter

        west, south, east, north = water.bounds
        cell = self._cell = max(east - west, north - south) / _CELLS
        self._west, self._south = west - 2 * cell, south - 2 * cell
        x, y = np.meshgrid(np.arange(self._west, east + 3 * cell, cell), np.arange(self._south, north + 3 * cell, cell))
        wet = np.asarray(shapely.contains_xy(water, x, y))
        offshore = cell * np.maximum(np.asarray(distance_transform_edt(wet)) - 0.5, 0.0)
        widest = max(float(offshore.max()), cell)
        # Smoothing removes the ridges where two shores are equally near. Close inshore it would move the shore.
        blend = np.minimum(offshore / (0.3 * widest), 1.0)
        offshore += blend * (gaussian_filter(offshore, 0.15 * widest / cell) - offshore)
        self._wavelength = 3 * widest
        deepest = min(max(0.12 * widest, 2.0), 40.0)
        self._grid = deepest * -np.expm1(-1.5 * offshore / widest) * self._undulation(x, y)

    def _undulation(self, east: float | NDArray[np.float64], north: float | NDArray[np.float64]) -> NDArray[np.float64]:
        x, y, phases = math.tau * east / self._wavelength, math.tau * north / self._wavelength, self._phases
        return np.asarray(
            1 + 0.2 * np.sin(x + phases[0]) * np.sin(0.8 * y + phases[1]) + 0.08 * np.sin(1.7 * x - 1.3 * y + phases[2])
        )
