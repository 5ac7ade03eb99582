import pytest
from shapely import box

from planner.water.chart import Chart
from planner.water.run_in import run_in_point
from tests.planner.water.lakes import FRAME, MARGIN, fence_of, geo

LAKE = box(-50, -50, 200, 50)


def run_in(water, metres, coming_from=None):
    """That of a lane from the origin to the east."""
    start, end = geo([(0, 0), (100, 0)])
    chart = water and Chart(fence_of(water), MARGIN, [start, end])
    point = run_in_point(chart, start, end, metres, coming_from and FRAME.to_geo(*coming_from))
    return point and FRAME.to_local(*point)


@pytest.mark.parametrize("water", [None, LAKE])
def test_it_is_in_line_with_the_lane(water):
    assert run_in(water, 20) == pytest.approx((-20, 0), abs=0.001)


def test_it_stops_short_of_a_rock_though_there_is_water_beyond():
    assert run_in(LAKE.difference(box(-16, -1, -15, 1)), 30) == pytest.approx((-11.8, 0), abs=0.1)


def test_there_is_none_from_the_margin():
    assert run_in(box(-3.2, -50, 200, 50), 20) is None


@pytest.mark.parametrize("coming_from", [(0, 0), (-10, 0.2)])
def test_a_boat_that_is_on_it_already_does_not_go_back(coming_from):
    assert run_in(LAKE, 20, coming_from) is None
