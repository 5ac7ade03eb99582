"""Smoothing spline in tension, by finite differences on a lattice that covers only the water.

    depth = b u,    b = 1 - exp(-d / (bank s))

d is the distance to the shore and s the spacing of the lines. The factor b makes the bank, so u need not bend down to
zero there: a spline that has to overshoots on the flat bed beyond. Over the soundings z, u minimises

    sum of w (b u - z)²  +  (smoothing s)⁴ ∫ [ curvature + (tension / s)² slope ]

    curvature = (u_xx² + 2 u_xy² + u_yy² + a u_tt²) / sqrt(1 + a)
    slope     = (u_x² + u_y² + a u_t²) / sqrt(1 + a)

With a = 0 this is a smoothed form of the spline of Smith and Wessel (1990), as in GMT's `surface`. t is the direction
of the contours of a first, isotropic fit, from its structure tensor, and a grows with that tensor's coherence. So a
channel carries on from line to line.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree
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

_POINTS_TO_A_BANK, _MOST_SHORE_POINTS = 20, 100_000
_WIDEST_BANK = 7  # times its width, where the factor is within a thousandth of 1
_TENSOR_BLUR = 1.5  # spacings
_LEAST_SMOOTHING = 0.3  # steps: with less, the lattice rings between soundings that it cannot resolve
_DETAIL_RANGE, _DETAIL_STIFFNESS = 0.2, 0.5  # spacings; and against the mean weight of the soundings, which is 1
_PULL_TO_MEAN = 1e-7  # gives a value to a part of the lattice that holds no sounding
_OVERSHOOT = 0.1  # beyond the deepest sounding


class SplineSettings(NamedTuple):
    smoothing: float = 0.12
    tension: float = 1.0
    anisotropy: float = 60.0  # `a`, where the contours are parallel
    bank: float = 0.3


class Bank:
    """The share of the full depth that the water has near a shore."""

    def __init__(self, shore: BaseGeometry, width: float) -> None:
        self._width = width
        step = max(width / _POINTS_TO_A_BANK, shore.length / _MOST_SHORE_POINTS)
        self._tree = KDTree(shapely.get_coordinates(shore.segmentize(step)), leafsize=32)

    def factor(self, points: Floats) -> Floats:
        distance = self._tree.query(points, eps=0.01, distance_upper_bound=_WIDEST_BANK * self._width)[0]
        return np.asarray(1 - np.exp(-distance / self._width))


class Surface(NamedTuple):
    lattice: Lattice
    values: Floats  # u
    bank: Bank
    deepest: float

    def at(self, points: Floats) -> Floats:
        depths: Floats = self.bank.factor(points) * (self.lattice.interpolation(points) @ self.values)
        return depths.clip(0, self.deepest)


class Spline:
    """Some soundings and a bank, ready to be fitted with any of the other settings."""

    def __init__(self, lattice: Lattice, points: Floats, depths: Floats, bank: Bank, spacing: float) -> None:
        self._lattice = lattice
        self._bank = bank
        self._spacing = spacing / lattice.step
        self._deepest = (1 + _OVERSHOOT) * float(depths.max())
        points, depths = block_means(points, depths, lattice.step / 2)
        factors = bank.factor(points)
        observe = sparse.diags_array(factors) @ lattice.interpolation(points)
        weights = np.full(len(points), len(lattice) / (factors @ factors + 1e-3))
        self._mean = float(depths.mean())
        self._misfit = _squared(observe, weights) + _PULL_TO_MEAN * sparse.eye_array(len(lattice), format="csr")
        self._right = observe.T @ (weights * depths) + _PULL_TO_MEAN * self._mean

    def fit(self, settings: SplineSettings, first: Surface | None = None) -> Surface:
        """Without a first fit to give the direction of the contours, it is isotropic."""
        lattice = self._lattice
        guess = (
            first.lattice.interpolation(lattice.points) @ first.values if first else np.full(len(lattice), self._mean)
        )
        stiffness = max(settings.smoothing * self._spacing, _LEAST_SMOOTHING) ** 4
        tension = (settings.tension / self._spacing) ** 2
        matrix, weights = self._misfit, np.full(len(lattice), stiffness)
        if first and settings.anisotropy:
            east, north, coherence = self._contour_directions(first)
            along = settings.anisotropy * coherence**2
            weights /= np.sqrt(1 + along)
            matrix = matrix + self._along_contours(east, north, weights * along, tension)
        isotropic = (_XX, 1.0), (_YY, 1.0), (_TWIST, 2.0), *((edge, tension) for edge in _EDGES)
        for stencil, share in isotropic:
            matrix = matrix + _squared(lattice.difference(stencil), share * weights)
        return Surface(lattice, solve_on_lattice(matrix, self._right, lattice.nodes, guess), self._bank, self._deepest)

    def add_detail(self, surface: Surface) -> Surface:
        """Fits what the smoothing left over, with a membrane whose effect dies away near each sounding."""
        lattice = self._lattice
        weights = np.full(len(lattice), max(_DETAIL_RANGE * self._spacing, 1.0) ** 2)
        east, north = (_squared(lattice.difference(edge), weights) for edge in _EDGES)
        matrix = self._misfit + _DETAIL_STIFFNESS * (sparse.eye_array(len(lattice), format="csr") + east + north)
        left_over = self._right - self._misfit @ surface.values
        detail = solve_on_lattice(matrix, left_over, lattice.nodes, np.zeros(len(lattice)))
        return surface._replace(values=surface.values + detail)

    def _contour_directions(self, first: Surface) -> tuple[Floats, Floats, Floats]:
        """A unit vector at each node, and how well the directions round it agree, from 0 to 1."""
        depths = first.at(first.lattice.points)
        x, y = (first.lattice.difference(stencil) @ depths for stencil in (_X, _Y))
        blur = _TENSOR_BLUR * self._spacing * self._lattice.step
        to_nodes = first.lattice.interpolation(self._lattice.points)
        xx, yy, xy = (to_nodes @ first.lattice.blur(product, blur) for product in (x * x, y * y, x * y))
        downhill = np.arctan2(2 * xy, xx - yy) / 2
        return -np.sin(downhill), np.cos(downhill), np.hypot(xx - yy, 2 * xy) / (xx + yy + 1e-12)

    def _along_contours(self, east: Floats, north: Floats, weights: Floats, tension: float) -> sparse.csr_array:
        def combined(*terms: tuple[Floats, Stencil]) -> sparse.csr_array:
            head, *rest = (sparse.diags_array(share) @ self._lattice.difference(stencil) for share, stencil in terms)
            return sparse.csr_array(sum(rest, head))

        weights = weights * (np.diff(self._lattice.difference(_XY).indptr) > 0)
        curvature = combined((east * east, _XX), (north * north, _YY), (2 * east * north, _XY))
        rows = sparse.vstack([curvature, combined((east, _X), (north, _Y))], format="csr")
        return _squared(rows, np.append(weights, tension * weights))


def _squared(rows: sparse.csr_array, weights: Floats) -> sparse.csr_array:
    """The matrix of the weighted sum of the squares of some linear forms."""
    return sparse.csr_array(rows.T.tocsr() @ (sparse.diags_array(weights) @ rows))
