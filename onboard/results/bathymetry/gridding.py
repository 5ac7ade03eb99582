"""Fits the bed, with the settings that best predict blocks of soundings that are left out."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.lattice import Lattice
from onboard.results.bathymetry.result import GridValidation
from onboard.results.bathymetry.soundings import Floats
from onboard.results.bathymetry.spline import Bank, Spline, SplineSettings, Surface
from onboard.results.bathymetry.thinning import block_means, block_numbers
from planner.water.shapes import polygons

_CHOICES = {
    "smoothing": (0.04, 0.07, 0.12, 0.2, 0.3),
    "bank": (0.1, 0.3, 0.8),
    "tension": (0.3, 1.0, 3.0),
    "anisotropy": (0.0, 10.0, 60.0),
}
_LEAST_GAIN = 0.005  # of the error, for which a setting is changed
_FOLDS = 5
_FEWEST_BLOCKS = 10
_BLOCK = 1.5  # spacings
_WIDEST_TRIAL = 35  # spacings: of a larger survey, only a part is cross-validated
# Nodes to a square of one spacing, and the fewest and the most in all.
_TRIAL_NODES, _EDGE_NODES, _FINAL_NODES = (16, 1500, 6000), (100, 3000, 20_000), (150, 5000, 60_000)


def fit_bed(
    water: BaseGeometry, shore: BaseGeometry, points: Floats, depths: Floats, spacing: float
) -> tuple[Surface, GridValidation | None]:
    settings, validation = _cross_validate(water, shore, points, depths, spacing)
    bank = Bank(shore, settings.bank * spacing)
    coarse = Spline(_lattice(water, spacing, *_TRIAL_NODES), points, depths, bank, spacing)
    first = coarse.fit(SplineSettings(smoothing=settings.smoothing))
    fine = Spline(_lattice(water, spacing, *_FINAL_NODES), points, depths, bank, spacing)
    return fine.add_detail(fine.fit(settings, first)), validation


def fit_without_shore(water: BaseGeometry, points: Floats, depths: Floats, spacing: float) -> Surface:
    """A quick fit that carries the slope of the outermost soundings on to the water's edge."""
    spline = Spline(_lattice(water, spacing, *_EDGE_NODES), points, depths, Bank(shapely.LineString(), 1), spacing)
    return spline.fit(SplineSettings(tension=0.1))


def _lattice(water: BaseGeometry, spacing: float, density: int, fewest: int, most: int) -> Lattice:
    return Lattice(water, int(np.clip(density * water.area / spacing**2, fewest, most)))


def _cross_validate(
    water: BaseGeometry, shore: BaseGeometry, points: Floats, depths: Floats, spacing: float
) -> tuple[SplineSettings, GridValidation | None]:
    if max(water.area, water.envelope.area / 10) > (_WIDEST_TRIAL * spacing) ** 2:
        middle = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()]
        window = shapely.Point(middle).buffer(_WIDEST_TRIAL * spacing / 2, cap_style="square")
        inside = shapely.contains_xy(window, points)
        water, shore = shapely.MultiPolygon(polygons(water & window)), shore & window
        points, depths = points[inside], depths[inside]
    lattice = _lattice(water, spacing, *_TRIAL_NODES)
    points, depths = block_means(points, depths, lattice.step / 4)
    blocks = block_numbers(points, _BLOCK * spacing)
    best = SplineSettings()
    if blocks.max() + 1 < _FEWEST_BLOCKS:
        return best, None
    folds = np.random.default_rng(0).permutation(blocks.max() + 1)[blocks] % _FOLDS

    @cache
    def splines(width: float) -> list[Spline]:
        bank = Bank(shore, width * spacing)
        return [Spline(lattice, points[folds != n], depths[folds != n], bank, spacing) for n in range(_FOLDS)]

    firsts = [spline.fit(best) for spline in splines(best.bank)]

    @cache
    def error(settings: SplineSettings) -> float:
        fits = (spline.fit(settings, first) for spline, first in zip(splines(settings.bank), firsts, strict=True))
        misses = np.concatenate([fit.at(points[folds == n]) - depths[folds == n] for n, fit in enumerate(fits)])
        return float(np.sqrt(np.mean(misses**2)))

    # Each setting in turn moves to a neighbouring value for as long as that lowers the error.
    for name, choices in _CHOICES.items():
        for direction in () if name == "bank" and shore.is_empty else (1, -1):
            for value in choices[choices.index(getattr(best, name)) :: direction][1:]:
                if error(trial := best._replace(**{name: value})) >= (1 - _LEAST_GAIN) * error(best):
                    break
                best = trial
    return best, GridValidation(error(best), _BLOCK * spacing, len(points))
