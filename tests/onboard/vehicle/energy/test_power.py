import cmath

import numpy as np
import pytest

from onboard.state.store import StoredPower
from onboard.vehicle.energy.power import PowerEstimator

UNKNOWN = StoredPower(10.0, 1.5, 300.0, 2.5, 2.0, 0.6, 2.5)
KNOWN = StoredPower(10.0, 1.5, 20 * 1.5**3, 3.0, 0.12, 0.3, 2.5)
CURRENT = 0.5j
BACK = np.array([-1000j])


def watts(velocity):
    return 10 + 20 * abs(velocity - CURRENT) ** 3


def sailed(prior, velocities):
    power = PowerEstimator(prior)
    for time, velocity in enumerate(velocities * 10):
        power.add(time, velocity, watts(velocity), abs(velocity - CURRENT) / 2.5)
    power.update(100)
    return power


def test_a_few_headings_give_the_power_and_the_current():
    power = sailed(UNKNOWN, [cmath.rect(speed, angle) for angle in (0, 1.5, 3, 4.6) for speed in (1.0, 1.5)])
    learned = power.summary()
    assert power.current == pytest.approx(CURRENT, abs=0.07)
    assert (learned.watts, learned.exponent, learned.top_speed) == pytest.approx((20 * 1.5**3, 3, 2.5), rel=0.12)
    assert 1 <= power.watt_hours(BACK, 1.5) / (watts(-1.5j) / 5.4) < 1.25


def test_a_boat_that_knows_its_power_feels_a_fair_current_before_it_turns():
    assert 0.9 <= sailed(KNOWN, [1.5j]).watt_hours(BACK, 1.5) / (watts(-1.5j) / 5.4) < 1.6


def test_one_that_does_not_allows_for_a_current_that_it_cannot_rule_out():
    assert sailed(UNKNOWN, [1.5j]).watt_hours(BACK, 1.5) > 2 * watts(1.5j) / 5.4
