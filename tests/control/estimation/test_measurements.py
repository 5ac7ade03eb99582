"""Each H against central differences of h. Where H neglects a term, h holds that term's argument at the estimate."""

import numpy as np
import pytest

from control.estimation import measurements
from control.signals import Point
from tests.control.estimation.states import STATES, hull_at, named, random_state
from tests.control.numerics import central_differences


@pytest.fixture(params=range(4))
def x(request):
    return random_state(request.param)


def ground_velocity(s):
    psi = s.heading + s.wave_yaw
    to_world = np.array([[np.sin(psi), np.cos(psi)], [np.cos(psi), -np.sin(psi)]])
    return to_world @ [s.surge, s.sway] + [s.current_east, s.current_north]


def check(measurement, h, x, reading):
    innovation, jacobian = measurement
    assert innovation == pytest.approx(reading - h(named(x)))
    expected = central_differences(lambda x: h(named(x)), x)
    np.testing.assert_allclose([jacobian.get(state, 0.0) for state in STATES], expected, atol=1e-8)


@pytest.mark.parametrize("turns", [-1, 0, 1])
def test_compass(x, turns):
    psi = named(x).heading + named(x).wave_yaw

    def h(s):
        deviation = 0.7 * (s.motor_field_sine * np.sin(psi) + s.motor_field_cosine * np.cos(psi))
        return s.heading + s.wave_yaw + s.compass_bias + deviation

    check(measurements.compass(hull_at(x), psi + 0.2 + 2 * np.pi * turns, 0.7), h, x, psi + 0.2)


def test_gyro(x):
    check(measurements.gyro(hull_at(x), 0.3), lambda s: s.turn_rate + s.wave_rate + s.gyro_bias, x, 0.3)


@pytest.mark.parametrize("axis", [0, 1])
def test_gps_position(x, axis):
    fix, velocity = np.array([1.0, -2.0]), ground_velocity(named(x))
    measurement = measurements.gps_position(hull_at(x), axis, Point(*fix + named(x).gps_delay * velocity))
    check(measurement, lambda s: ([s.east, s.north] - s.gps_delay * velocity)[axis], x, fix[axis])


@pytest.mark.parametrize("axis", [0, 1])
def test_gps_velocity(x, axis):
    fix, acceleration = np.array([1.0, -2.0]), np.array([0.4, -0.3])
    compensated = Point(*fix + named(x).gps_delay * acceleration)
    measurement = measurements.gps_velocity(hull_at(x), axis, compensated, Point(*acceleration))
    check(measurement, lambda s: (ground_velocity(s) - s.gps_delay * acceleration)[axis], x, fix[axis])


def lever_arm(s, ahead=-0.8, starboard=0.3):
    psi = s.heading + s.wave_yaw
    return np.array([[np.sin(psi), np.cos(psi)], [np.cos(psi), -np.sin(psi)]]) @ [ahead, starboard]


def antenna_velocity(s):
    turn_rate = s.turn_rate + s.wave_rate
    return ground_velocity(s) + turn_rate * lever_arm(s, ahead=-0.3, starboard=-0.8)  # the arm, turned to starboard


@pytest.mark.parametrize("axis", [0, 1])
def test_precise_gps_position_of_an_antenna_off_the_centre(x, axis):
    fix = np.array([1.0, -2.0])
    compensated = Point(*fix + named(x).gps_delay * antenna_velocity(named(x)))
    measurement = measurements.precise_gps_position(hull_at(x), axis, compensated, (-0.8, 0.3))
    check(
        measurement,
        lambda s: (lever_arm(s) + np.array([s.east, s.north]) - s.gps_delay * antenna_velocity(s))[axis],
        x,
        fix[axis],
    )


@pytest.mark.parametrize("axis", [0, 1])
def test_gps_velocity_of_an_antenna_off_the_centre(x, axis):
    measurement = measurements.gps_velocity(hull_at(x), axis, Point(1.0, -2.0), Point(0.0, 0.0), (-0.8, 0.3))
    check(measurement, lambda s: antenna_velocity(s)[axis], x, (1.0, -2.0)[axis])
