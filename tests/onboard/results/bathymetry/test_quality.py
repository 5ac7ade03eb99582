import numpy as np
import pytest
import shapely

from onboard.results.bathymetry.crossings import find_crossings
from onboard.results.bathymetry.latency import estimate_latency
from onboard.results.bathymetry.projection import choose_projection
from onboard.results.bathymetry.thinning import convex_hull, line_spacing
from tests.onboard.results.bathymetry.surveys import FRAME, bowl, disc, lanes

PROJECTION = choose_projection(None, FRAME.lat, FRAME.lon, [])
SPEED = 1.5


@pytest.mark.parametrize("late", [0, 0.5, -1])
def test_latency_is_found_from_opposite_lanes(late):
    points = lanes(disc(), spacing=10, step=0.3)
    northward = np.where(np.round((points[:, 0] + 95) / 10) % 2, -1, 1)
    rng = np.random.default_rng(0)
    depths = bowl(points - np.outer(northward, (0, late * SPEED))) + rng.normal(0, 0.03, len(points))
    utc = np.arange(len(points)) * 0.3 / SPEED
    found = estimate_latency(points + rng.normal(0, 0.1, points.shape), depths, utc, 10)
    assert (found and found.seconds) == (pytest.approx(late, abs=0.07) if late else None)


@pytest.mark.parametrize("count", [3, 5])
def test_a_sloping_trough_under_a_few_lanes_is_not_taken_for_latency(count):
    points = lanes(shapely.box(0, 0, 10 * count, 100), spacing=10, step=0.3)
    x, y = (points - points.mean(axis=0)).T
    depths = 5 + 0.03 * y - 0.002 * x**2
    assert estimate_latency(points, depths, np.full(len(points), np.nan), 10) is None


def test_cross_lines_give_their_difference_at_each_crossing():
    main = lanes(disc(), step=0.7)
    cross = np.vstack([np.column_stack([np.arange(-80, 80, 0.7), np.full(229, y)]) for y in (-20.3, 20.3)])
    found = find_crossings(np.vstack([main, cross]), np.append(bowl(main), bowl(cross) + 0.2), PROJECTION)
    assert found.difference == pytest.approx([0.2] * 16, abs=0.005)
    assert np.abs(PROJECTION.to_local(np.column_stack([found.x, found.y]))[:, 1]) == pytest.approx(20.3)


def test_parallel_lanes_and_a_boat_at_rest_cross_nothing():
    points = np.vstack([np.random.default_rng(0).normal(0, 0.3, (3000, 2)), lanes(disc())])
    assert find_crossings(points, bowl(points), PROJECTION) is None


@pytest.mark.parametrize(("spacing", "step"), [(40, 0.1), (20, 5), (5, 0.3), (1.5, 0.3)])
def test_the_spacing_of_lanes_is_found(spacing, step):
    points = lanes(disc(), spacing, step)
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    assert line_spacing(points, convex_hull(points).area) == pytest.approx(spacing, rel=0.15)
