import numpy as np
import pytest
import shapely
from scipy.interpolate import LinearNDInterpolator

from planner.frame import LocalFrame
from tests.onboard.results.bathymetry.surveys import (
    BOWL_VOLUME,
    DEEPEST,
    RADIUS,
    add_spikes,
    blocks_left_out,
    bowl,
    depth_at,
    disc,
    fence,
    lanes,
    reservoir,
    survey,
)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.fixture(scope="module")
def lake():
    points = lanes(disc())
    depths = bowl(points) + np.random.default_rng(0).normal(0, 0.03, len(points))
    return survey(points, add_spikes(depths, 0.02)[0], fence=fence(disc()))


def test_a_bowl_with_spikes_has_its_true_area_volume_and_depths(lake):
    assert lake.capacity.area == pytest.approx(np.pi * RADIUS**2, rel=0.001)
    assert lake.capacity.volume == pytest.approx(BOWL_VOLUME, rel=0.005)
    assert lake.capacity.mean_depth == pytest.approx(DEEPEST / 2, rel=0.005)
    assert lake.capacity.greatest_depth == pytest.approx(DEEPEST, abs=0.1)
    assert lake.coverage.share > 0.99
    assert lake.validation.rms < 0.1
    assert lake.latency is None


def test_the_stages_of_a_bowl_follow_its_formula(lake):
    drawdown, area, volume = np.array(lake.capacity.stages).T
    left = (1 - drawdown / DEEPEST).clip(min=0)
    assert area == pytest.approx(np.pi * RADIUS**2 * left, abs=400)
    assert volume == pytest.approx(BOWL_VOLUME * left**2, abs=700)
    assert (drawdown[0], volume[-1]) == (0, 0)


def test_a_reservoir_with_blocks_left_out_is_gridded_better_than_by_a_tin():
    water, depth = reservoir()
    points = lanes(water, spacing=60, step=3)
    out = blocks_left_out(points, 120, 0)
    shore = shapely.get_coordinates(water)
    tin = LinearNDInterpolator(np.vstack([points[~out], shore]), np.append(depth(points[~out]), 0 * shore[:, 0]))
    result = survey(points[~out], depth(points[~out]), fence=fence(water))
    truth = depth(points[out])
    assert rms(depth_at(result, points[out]) - truth) < 0.8 * rms(tin(points[out]) - truth)
    assert result.flag_counts == {}
    assert np.nanmin(result.grid.depth) >= 0


def test_lake_227_with_blocks_left_out_is_gridded_better_than_by_a_tin(shared_data):
    rows = np.loadtxt(shared_data / "recordings/survey/227_LA.csv", delimiter=",", skiprows=7)
    frame = LocalFrame.around(rows[:, :2])
    points, depths = frame.to_local_array(rows[:, :2]), -rows[:, 2]
    out = blocks_left_out(points, 40, 0)
    tin = LinearNDInterpolator(points[~out], depths[~out])(points[out]) - depths[out]
    grid = depth_at(survey(points[~out], depths[~out], frame), points[out], frame) - depths[out]
    assert rms(grid[np.isfinite(tin)]) < rms(tin[np.isfinite(tin)])


def test_depth_does_not_cross_a_peninsula_even_where_no_shore_holds_it():
    water = shapely.box(-100, -60, 100, 60) - shapely.box(-5, -60, 5, 50)
    points = lanes(water, spacing=25)
    result = survey(points, np.where(points[:, 0] < 0, 2.0, 12.0), fence=fence(water), shore="none")
    assert depth_at(result, [(-7, -30), (7, -30)]) == pytest.approx([2, 12], abs=0.2)


def test_half_a_lake_gives_the_volume_of_that_half_and_says_so():
    points = lanes(disc(), spacing=10)
    points = points[points[:, 0] < 0]
    result = survey(points, bowl(points), fence=fence(disc()))
    assert result.capacity.volume == pytest.approx(BOWL_VOLUME / 2, rel=0.1)
    assert result.capacity.area + result.capacity.omitted_area == pytest.approx(disc().area, rel=0.001)
    assert result.coverage.share == pytest.approx(0.5, abs=0.03)
    assert result.coverage.gaps[0].area == pytest.approx(disc().area / 2, rel=0.1)
    assert np.isnan(depth_at(result, [(30, 0), (80, 0)])).all()
    assert any("not those of the whole water" in note for note in result.notes)


def test_missed_lanes_are_interpolated_and_marked_as_a_gap():
    points = lanes(disc(), spacing=10)
    points = points[np.abs(points[:, 0] - 20) > 10]
    result = survey(points, bowl(points), fence=fence(disc()))
    gap = result.coverage.gaps[0]
    assert gap.area == pytest.approx(15 * 195, rel=0.15)
    assert gap.distance == pytest.approx(15, abs=1.5)
    assert depth_at(result, [(20, 0)]) == pytest.approx(bowl(np.array([(20, 0)])), abs=0.1)
    assert 0.08 < result.capacity.unsurveyed_volume / result.capacity.volume < 0.15
    assert {contour.surveyed for contour in result.contours} == {True, False}


def test_one_line_round_the_edge_does_not_survey_the_middle():
    points = shapely.get_coordinates(disc(90).exterior.segmentize(1))
    assert survey(points, bowl(points), fence=fence(disc())).coverage.share < 0.65


def test_with_no_fence_two_ponds_are_not_joined_and_no_edge_is_shore():
    pond = lanes(disc(), spacing=25, step=2)
    result = survey(np.vstack([pond, pond + np.array([2000, 0])]), np.tile(bowl(pond), 2))
    assert np.isfinite(depth_at(result, [(0, 0), (1000, 0), (2000, 0)])).tolist() == [True, False, True]
    assert not any(stretch.is_shore for stretch in result.outline)


def test_a_long_straight_canal_is_not_taken_for_one_line():
    points = lanes(shapely.box(0, 0, 15, 5000), spacing=5, step=4, margin=1)
    assert survey(points, 2.0).capacity.mean_depth == pytest.approx(2)


LINE = np.column_stack([np.arange(300.0), np.arange(300.0) / 2])
SCATTER = np.random.default_rng(0).normal(0, 0.3, LINE.shape)


@pytest.mark.parametrize("fenced", [None, fence(disc(400))])
@pytest.mark.parametrize(
    ("points", "depth", "words"),
    [
        (LINE[:0], 3, "there are no soundings"),
        (LINE, np.nan, "every sounding is flagged: 300 dropout"),
        (LINE[:1], 3, "only one sounding"),
        (LINE[:2], 3, "on one line"),
        (LINE, 3, "on one line"),
        (LINE + SCATTER, 3, "on one line"),
        (LINE * 0, 3, "at one place"),
        (SCATTER, 3, "at one place"),
    ],
)
def test_soundings_that_cover_no_area_get_a_sentence(points, depth, words, fenced):
    result = survey(points, depth, fence=fenced)
    assert result.grid is None
    assert words in result.notes[-1]


@pytest.mark.parametrize(("cell", "used"), [(1e-6, 0.01), (3, 3), (500, 500), (1e300, 10_000)])
def test_three_soundings_make_a_grid_of_the_same_volume_at_any_cell(cell, used):
    result = survey(np.array([(0, 0), (10, 0), (0, 10.0)]), 2.0, cell=cell)
    assert result.grid.cell == used
    assert result.capacity.volume == pytest.approx(100, rel=0.015)
    assert np.nanmax(result.grid.depth) == pytest.approx(2)
    assert any("Cells of" in note for note in result.notes) == (cell != used)
