import numpy as np
import pytest

from onboard.results.bathymetry import BathymetryOptions, FixType, Soundings
from onboard.results.bathymetry.heights import reduce_depths

COUNT = 600
VOYAGE = np.repeat([1, 2], COUNT // 2)
LEVEL = np.where(VOYAGE == 1, 400.0, 399.4)
BED = 395.0


def reduced(depth, options=None, **known):
    table = Soundings.of(np.full(COUNT, 47.0), 11, depth, voyage=VOYAGE, **known)
    return reduce_depths(table, np.arange(COUNT), options or BathymetryOptions(), [])


def test_rtk_takes_out_heave_and_the_level_of_each_voyage():
    surface = LEVEL + 0.1 * np.sin(np.arange(COUNT))
    heights = reduced(surface - BED, fix=FixType.FIXED, surface_altitude=surface, surface_ellipsoid_height=surface + 47)
    assert heights.bed_height == pytest.approx(BED)
    assert heights.bed_ellipsoid_height == pytest.approx(BED + 47)
    assert heights.reduced_depth == pytest.approx(heights.reference_level - BED)


def test_a_float_spell_and_a_false_fix_are_bridged_with_the_voyages_own_surface():
    fix, surface = np.full(COUNT, FixType.FIXED), LEVEL.copy()
    fix[250:350] = FixType.FLOAT
    surface[250:350] += 0.3
    surface[100:105] += 2
    assert reduced(LEVEL - BED, fix=fix, surface_altitude=surface).bed_height == pytest.approx(BED)


def test_heights_with_no_fixed_solution_are_not_used():
    heights = reduced(5, fix=FixType.FLOAT, surface_altitude=LEVEL)
    assert np.isnan(heights.bed_height).all()
    assert (heights.reduced_depth == 5).all()


def test_gauge_readings_reduce_each_voyage_to_the_reference_level():
    heights = reduced(LEVEL - BED, BathymetryOptions(water_level=400, voyage_levels={2: 399.4}, reference_level=401))
    assert heights.bed_height == pytest.approx(BED)
    assert heights.reduced_depth == pytest.approx(6)
