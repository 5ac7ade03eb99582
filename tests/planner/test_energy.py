import math

import pytest

from planner import MissionError
from planner.energy import PowerModel, current_towards, economical_speed, leg_seconds, leg_wh, path_wh, station_wh

BOAT = PowerModel(hotel_w=10, propulsion_w=20, exponent=3, top_speed=2)
NORTH = (0.0, 3600.0)  # an hour at 1 m/s


def test_the_default_boat_draws_what_a_blueboat_was_measured_to():
    assert [PowerModel().watts(speed) for speed in (1.5, 2.0)] == pytest.approx([91.2, 251.0], rel=0.1)


@pytest.mark.parametrize(
    ("current", "wh"),
    [((0, 0), 30), ((0, -0.5), 10 + 20 * 1.5**3), ((0, 0.5), 12.5), ((0.75, 0), 10 + 20 * 1.25**3)],
)
def test_a_leg_takes_the_power_of_its_speed_through_the_water(current, wh):
    assert leg_wh(BOAT, NORTH, 1.0, current) == pytest.approx(wh)


def test_above_its_top_speed_the_boat_goes_slower():
    assert leg_seconds(BOAT, NORTH, 1.0, (0, -1.5)) == pytest.approx(7200)
    assert leg_wh(BOAT, NORTH, 1.0, (0, -1.5)) == pytest.approx(2 * 170)


@pytest.mark.parametrize("current", [(0, -2), (2.1, 1), (1.5, -1.5)])
def test_a_leg_that_the_boat_cannot_make_is_infinite(current):
    assert leg_wh(BOAT, NORTH, 1.0, current) == math.inf
    assert leg_wh(BOAT, (0, 0), 1.0, current) == 0


def test_keeping_station_stems_the_current():
    assert [station_wh(BOAT, 1800, (0, drift)) for drift in (0, 1, 2.1)] == [5, 15, math.inf]


def test_the_economical_speed_in_still_water_is_where_the_motors_draw_half_of_the_hotel_load():
    assert economical_speed(BOAT, [NORTH]) == pytest.approx((10 / 40) ** (1 / 3), abs=0.03)
    assert economical_speed(BOAT, [NORTH], most=0.5) == 0.5


@pytest.mark.parametrize("bearing", [0, 90, 180])
def test_no_speed_is_cheaper_than_the_economical_one(bearing):
    legs, current = [NORTH, (500.0, 200.0)], current_towards(0.6, bearing)
    least = min(path_wh(BOAT, legs, speed / 100, current) for speed in range(30, 260))
    assert path_wh(BOAT, legs, economical_speed(BOAT, legs, current), current) == pytest.approx(least, rel=0.005)


def test_a_boat_can_be_given_by_its_watts_at_one_speed():
    assert PowerModel().drawing(60, 1.2).watts(1.2) == pytest.approx(60)
    with pytest.raises(MissionError, match="above 0"):
        PowerModel(propulsion_w=0)
