import numpy as np
import pytest
import shapely

from planner.mission import Circle, Fence
from tests.onboard.results.bathymetry.surveys import FRAME, bowl, depth_at, disc, fence, lanes, outline, survey

BOX = shapely.box(-50, -40, 50, 40)


def shore_length(result):
    return sum(stretch.length for stretch in result.outline if stretch.is_shore)


def sounded(water, fenced=None, depth=bowl, **options):
    points = lanes(water, step=2)
    return survey(points, depth(points), fence=fenced or fence(water), **options)


@pytest.mark.parametrize("water", [BOX, BOX.segmentize(2), disc(60)], ids=["box", "densified box", "many-sided"])
def test_a_limit_drawn_in_open_water_is_not_shore(water):
    result = sounded(water)
    assert shore_length(result) == 0
    assert depth_at(result, [(49, 0)]) == pytest.approx(bowl(np.array([(49, 0)])), abs=0.3)


def test_a_box_is_shore_where_the_bed_rises_to_it():
    basin = sounded(BOX, depth=lambda points: shapely.distance(BOX.exterior, shapely.points(points)) / 8)
    assert shore_length(basin) == pytest.approx(BOX.length, rel=0.001)


def test_a_closing_line_across_a_lake_is_open_and_the_rest_is_shore():
    water = disc() & shapely.box(-200, -200, 200, 60)
    result = sounded(water)
    assert shore_length(result) == pytest.approx(water.length - 160, abs=3)
    assert depth_at(result, [(0, 59), (0, -99)]) == pytest.approx([5.2, 0.15], abs=0.2)
    assert any("160 m where the bed stays deep" in note for note in result.notes)


def test_the_user_has_the_last_word():
    assert depth_at(sounded(BOX, shore="all"), [(49.7, 0)]) < 1
    assert shore_length(sounded(disc(), shore="none")) == 0


def test_circles_are_not_shore():
    circles = Fence((Circle(FRAME.to_geo(0, 0), 70),), (Circle(FRAME.to_geo(20, 0), 15),))
    result = sounded(disc(70) - disc(15, (20, 0)), circles)
    assert shore_length(result) == 0
    assert depth_at(result, [(20, 16)]) == pytest.approx(7.5, abs=0.2)


def test_an_island_is_left_out_and_a_sounding_on_it_is_flagged():
    water = disc() - disc(25)
    points = np.vstack([lanes(water), [(0, 0), (0, 130)]])
    depths = np.append(shapely.distance(water.boundary, shapely.points(points[:-2])) / 6, [1, 1])
    result = survey(points, depths, fence=fence(water, disc(50, (400, 0))))
    assert result.capacity.area == pytest.approx(water.area, rel=0.001)
    assert result.capacity.omitted_area == 0
    assert shore_length(result) == pytest.approx(water.length, rel=0.002)
    assert np.isnan(depth_at(result, [(0, 0), (400, 0)])).all()
    assert result.flag_counts == {"on-land": 2}


def test_a_keep_out_box_in_deep_water_is_left_out_but_is_not_shore():
    zone = shapely.box(-15, -15, 15, 15)
    result = sounded(disc() - zone, Fence((outline(disc()),), (outline(zone),)))
    assert shore_length(result) == pytest.approx(disc().length, rel=0.002)
    assert depth_at(result, [(0, 0), (0, 16)]) == pytest.approx([np.nan, 7.8], abs=0.2, nan_ok=True)


def test_a_swimming_area_on_a_traced_shore_does_not_pull_the_bed_to_zero():
    lake, zone = disc() | disc(40, (0, 90)), shapely.box(-18, -120, 18, -65)

    def depth(points):
        return 6 * np.tanh(shapely.distance(lake.exterior, shapely.points(points)) / 25)

    result = sounded(lake - zone, Fence((outline(lake),), (outline(zone),)), depth)
    beside = np.array([(0, -64), (-19, -70), (19, -80), (0, -55)])
    assert depth_at(result, beside) == pytest.approx(depth(beside), abs=0.4)
    assert shore_length(result) == pytest.approx((lake.exterior - zone).length, abs=2)
    assert any(f"Keep-out zones cover {(lake & zone).area / 1000:.1f}".replace(".", ",") in n for n in result.notes)


def test_soundings_beyond_an_open_edge_stay_good():
    result = sounded(disc(), fence(BOX))
    assert result.flag_counts == {}
    assert result.capacity.area == pytest.approx(BOX.area, rel=0.001)


@pytest.mark.parametrize("away", [1000, 2e6])
def test_the_fence_of_another_lake_is_not_used(away):
    result = sounded(BOX, fence(disc(100, (away, 0))))
    assert result.flag_counts == {}
    assert result.grid is not None
    assert any("Is it of another water?" in note for note in result.notes)
