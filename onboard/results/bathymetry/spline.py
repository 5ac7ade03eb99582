"""Smoothing spline in tension, by finite differences on a lattice that covers only the water.

The depth u minimises

    sum of w (u - z)²  +  (smoothing s)⁴ ∫ [ curvature + (tension / s)² slope ]

    curvature = (u_xx² + 2 u_xy² + u_yy² + a u_tt²) / sqrt(1 + a)
    slope     = (u_x² + u_y² + a u_t²) / sqrt(1 + a)

over soundings z and points of the shore, where s is the spacing of the lines. With a = 0 this is a smoothed form of the
spline of Smith and Wessel (1990), as in GMT's `surface`. t is the direction of the contours of a first, isotropic fit,
from its structure tensor, and a grows with that tensor's coherence. So a channel carries on from line to line.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.lattice import Lattice, Stencil
from onboard.results.bathymetry.multigrid import solve_on_lattice
from onboard.results.bathymetry.soundings import Floats
from onboard.results.bathymetry.thinning import block_means

_X: Stencil = {(-1, 0): -0.5, (1, 0): 0.5}
_Y: Stencil = {(0, -1): -0.5, (0, 1): 0.5}
_XX: Stencil = {(-1, 0): 1, (0, 0): -2, (1, 0): 1}
_YY: Stencil = {(0, -1): 1, (0, 0): -2, (0, 1): 1}
_XY: Stencil = {(1, 1): 0.25, (-1, -1): 0.25, (1, -1): -0.25, (-1, 1): -0.25}
_TWIST: Stencil = {(0, 0): 1, (1, 1): 1, (1, 0): -1, (0, 1): -1}
_EDGES: tuple[Stencil, ...] = {(0, 0): -1, (1, 0): 1}, {(0, 0): -1, (0, 1): 1}

_TENSOR_BLUR = 1.5  # spacings
_LEAST_SMOOTHING = 0.3  # steps: with less, the lattice rings between soundings that it cannot resolve
_DETAIL_RANGE, _DETAIL_STIFFNESS = 0.2, 0.5  # spacings; and against the mean weight of the soundings, which is 1
_PULL_TO_MEAN = 1e-7  # gives a value to a part of the lattice that holds no sounding
_OVERSHOOT = 0.1  # beyond the deepest sounding


class SplineSettings(NamedTuple):
    smoothing: float = 0.12
    tension: float = 0.3
    anisotropy: float = 60.0  # `a`, where the contours are parallel


class Surface(NamedTuple):
    lattice: Lattice
    values: Floats

    def at(self, points: Floats) -> Floats:
        return self.lattice.interpolation(points) @ self.values


class Spline:
    """Some soundings and a shore, ready to be fitted with any settings."""

    def __init__(self, lattice: Lattice, points: Floats, depths: Floats, shore: BaseGeometry, spacing: float) -> None:
        self._lattice = lattice
        self._spacing = spacing / lattice.step
        points, depths = block_means(points, depths, lattice.step / 2)
        zeros, lengths = _points_along(shore, lattice.step)
        # A length of shore weighs as much as that length of a survey line.
        weights = np.append(np.full(len(points), len(lattice) / len(points)), lengths / lattice.step * self._spacing)
        observe = lattice.interpolation(np.vstack([points, zeros]))
        self._mean = float(depths.mean())
        self._misfit = _squared(observe, weights) + _PULL_TO_MEAN * sparse.eye_array(len(lattice), format="csr")
        self._right = observe.T @ (weights * np.append(depths, np.zeros(len(zeros)))) + _PULL_TO_MEAN * self._mean
        self._deepest = (1 + _OVERSHOOT) * depths.max()

    def fit(self, settings: SplineSettings, first: Surface | None = None) -> Surface:
        """Without a first fit to give the direction of the contours, it is isotropic."""
        lattice = self._lattice
        guess = first.at(lattice.points) if first else np.full(len(lattice), self._mean)
        stiffness = max(settings.smoothing * self._spacing, _LEAST_SMOOTHING) ** 4
        tension = (settings.tension / self._spacing) ** 2
        matrix, weights = self._misfit, np.full(len(lattice), stiffness)
        if first and settings.anisotropy:
            east, north, coherence = self._contour_directions(first)
            along = settings.anisotropy * coherence**2
            weights /= np.sqrt(1 + along)
            matrix = matrix + self._along_contours(east, north, weights * along, tension)
        isotropic = (_XX, 1.0), (_YY, 1.0), (_TWIST, 2.0), *((edge, tension) for edge in _EDGES)
        matrix = matrix + sum(_squared(lattice.difference(stencil), share * weights) for stencil, share in isotropic)
        values = solve_on_lattice(matrix, self._right, lattice.nodes, guess)
        return Surface(lattice, np.clip(values, 0, self._deepest))

    def add_detail(self, surface: Surface) -> Surface:
        """Fits what the smoothing left over, with a membrane whose effect dies away near each sounding."""
        lattice = self._lattice
        weights = np.full(len(lattice), max(_DETAIL_RANGE * self._spacing, 1.0) ** 2)
        membrane = sum(_squared(lattice.difference(edge), weights) for edge in _EDGES)
        matrix = self._misfit + _DETAIL_STIFFNESS * (sparse.eye_array(len(lattice), format="csr") + membrane)
        left_over = self._right - self._misfit @ surface.values
        detail = solve_on_lattice(matrix, left_over, lattice.nodes, np.zeros(len(lattice)))
        return Surface(lattice, np.clip(surface.values + detail, 0, self._deepest))

    def _contour_directions(self, first: Surface) -> tuple[Floats, Floats, Floats]:
        """A unit vector at each node, and how well the directions round it agree, from 0 to 1."""
        x, y = (first.lattice.difference(stencil) @ first.values for stencil in (_X, _Y))
        blur = _TENSOR_BLUR * self._spacing * self._lattice.step
        to_nodes = first.lattice.interpolation(self._lattice.points)
        xx, yy, xy = (to_nodes @ first.lattice.blur(product, blur) for product in (x * x, y * y, x * y))
        downhill = np.arctan2(2 * xy, xx - yy) / 2
        return -np.sin(downhill), np.cos(downhill), np.hypot(xx - yy, 2 * xy) / (xx + yy + 1e-12)

    def _along_contours(self, east: Floats, north: Floats, weights: Floats, tension: float) -> sparse.csr_array:
        def combined(*terms: tuple[Floats, Stencil]) -> sparse.csr_array:
            rows = (sparse.diags_array(share) @ self._lattice.difference(stencil) for share, stencil in terms)
            return sparse.csr_array(sum(rows))

        weights = weights * (np.diff(self._lattice.difference(_XY).indptr) > 0)
        curvature = combined((east * east, _XX), (north * north, _YY), (2 * east * north, _XY))
        return _squared(curvature, weights) + _squared(combined((east, _X), (north, _Y)), tension * weights)


def _squared(rows: sparse.csr_array, weights: Floats) -> sparse.csr_array:
    """The matrix of the weighted sum of the squares of some linear forms."""
    return sparse.csr_array(rows.T.tocsr() @ (sparse.diags_array(weights) @ rows))


def _points_along(lines: BaseGeometry, step: float) -> tuple[Floats, Floats]:
    """Points at most a step apart, and the length that each stands for."""
    points, lengths = [np.empty((0, 2))], [np.empty(0)]
    for line in shapely.get_parts(lines):
        if line.length:
            corners = shapely.get_coordinates(line)
            along = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
            count = int(line.length / step) + 1
            places = (np.arange(count) + 0.5) * line.length / count
            points.append(np.column_stack([np.interp(places, along, column) for column in corners.T]))
            lengths.append(np.full(count, line.length / count))
    return np.vstack(points), np.concatenate(lengths)
