"""A square lattice over the water, with finite differences and bilinear interpolation on it."""

import math
from collections.abc import Mapping

import numpy as np
import shapely
from scipy import ndimage, sparse
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.soundings import Floats, Mask

Stencil = Mapping[tuple[int, int], float]  # weights, by steps east and north

_CORNERS = (0, 0), (1, 0), (0, 1), (1, 1)
_MOST_IN_BOUNDS = 12  # times the nodes asked for: a narrow, winding water fills little of its bounds


class Lattice:
    """Its nodes are the corners of the cells that touch the water, so no difference is taken across wider land.

    Arrays of the whole rectangle are indexed east, then north. Values on the lattice are a vector, one for each node.
    """

    def __init__(self, water: BaseGeometry, nodes: int) -> None:
        west, south, east, north = water.bounds
        # The root of area / step² + perimeter / step = nodes.
        self.step: float = (water.length + math.sqrt(water.length**2 + 4 * nodes * water.area)) / (2 * nodes)
        self.step = max(self.step, math.sqrt((east - west) * (north - south) / (_MOST_IN_BOUNDS * nodes)))
        self.origin = np.array([west, south]) - 1.5 * self.step
        shape = int((east - west) / self.step) + 5, int((north - south) / self.step) + 5
        x, y = (self.origin[axis] + (np.arange(shape[axis]) + 0.5) * self.step for axis in (0, 1))
        cells = shapely.intersects_xy(water, x[:, None], y)
        edge = shapely.get_coordinates(water.boundary.segmentize(self.step / 4))
        cells[tuple(((edge - self.origin) // self.step).astype(int).T)] = True
        self.active: Mask = np.logical_or.reduce([np.roll(cells, corner, (0, 1)) for corner in _CORNERS])
        self.nodes = np.argwhere(self.active).astype(np.int32)
        self._number = np.full(shape, -1, np.int32)
        self._number[self.active] = np.arange(len(self.nodes))
        nearest = ndimage.distance_transform_edt(~self.active, return_distances=False, return_indices=True)
        self._nearest = self._number[tuple(nearest)]

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def points(self) -> Floats:
        return np.asarray(self.origin + self.nodes * self.step)

    def difference(self, stencil: Stencil) -> sparse.csr_array:
        """A row for each node, which is empty where the stencil leaves the water."""
        columns = np.column_stack([self._number[tuple((self.nodes + offset).T)] for offset in stencil])
        whole = (columns >= 0).all(axis=1)
        starts = np.append(0, np.cumsum(whole * len(stencil))).astype(np.int32)
        weights = np.tile(list(stencil.values()), int(whole.sum())).astype(np.float64)
        return sparse.csr_array((weights, columns[whole].ravel(), starts), shape=(len(self), len(self)))

    def interpolation(self, points: Floats) -> sparse.csr_array:
        """A row for each point. Off the lattice, the nearest nodes serve."""
        place = np.clip((points - self.origin) / self.step, 0, np.array(self.active.shape) - 1.001)
        cell = place.astype(np.int32)
        shares = 1 - (place - cell), place - cell
        columns = np.column_stack([self._nearest[cell[:, 0] + i, cell[:, 1] + j] for i, j in _CORNERS])
        weights = np.column_stack([shares[i][:, 0] * shares[j][:, 1] for i, j in _CORNERS])
        starts = np.arange(0, columns.size + 1, 4, dtype=np.int32)
        return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(points), len(self)))

    def blur(self, values: Floats, metres: float) -> Floats:
        """A Gaussian mean over the water."""
        whole = np.zeros(self.active.shape, np.float32)
        whole[self.active] = values
        total, weight = (
            ndimage.gaussian_filter(each, metres / self.step, mode="constant", truncate=3)[self.active]
            for each in (whole, self.active.astype(np.float32))
        )
        return np.asarray(total / weight, np.float64)
