"""The EKF's measurement models. Each returns the innovation z - h(x) and the non-zero entries of the Jacobian H."""

import math

from control.estimation.hull_model import HullModel, State
from control.geometry import resolve, wrap
from control.signals import Offset, Point

Measurement = tuple[float, dict[State, float]]


def compass(hull: HullModel, reading: float, load: float) -> Measurement:
    """h = ψ + bias + load (motor_field_sine sin ψ + motor_field_cosine cos ψ), where ψ includes the yaw in waves.

    The magnetic field of the motors' leads is fixed in the boat, so the error that it causes is sinusoidal in ψ.
    `load` is the motors' mean absolute thrust. H neglects the derivative of that error with respect to ψ.
    """
    heading = hull[State.HEADING] + hull[State.WAVE_YAW]
    sine, cosine = load * math.sin(heading), load * math.cos(heading)
    deviation = sine * hull[State.MOTOR_FIELD_SINE] + cosine * hull[State.MOTOR_FIELD_COSINE]
    return wrap(reading - heading - hull[State.COMPASS_BIAS] - deviation), {
        State.HEADING: 1.0,
        State.WAVE_YAW: 1.0,
        State.COMPASS_BIAS: 1.0,
        State.MOTOR_FIELD_SINE: sine,
        State.MOTOR_FIELD_COSINE: cosine,
    }


def gyro(hull: HullModel, reading: float) -> Measurement:
    """h = turn_rate + wave_rate + gyro_bias."""
    innovation = reading - hull[State.TURN_RATE] - hull[State.WAVE_RATE] - hull[State.GYRO_BIAS]
    return innovation, {State.TURN_RATE: 1.0, State.WAVE_RATE: 1.0, State.GYRO_BIAS: 1.0}


def lever_arm(hull: HullModel, antenna: Offset) -> Point:
    """From the boat's centre to the antenna, east and north."""
    heading, (ahead, starboard) = hull[State.HEADING] + hull[State.WAVE_YAW], antenna
    sine, cosine = math.sin(heading), math.cos(heading)
    return Point(ahead * sine + starboard * cosine, ahead * cosine - starboard * sine)


def antenna_velocity(hull: HullModel, antenna: Offset) -> tuple[float, float]:
    """Over ground, east and north: that of the centre, plus the turn rate × the lever arm."""
    if not any(antenna):
        return hull.velocity()
    (east, north), arm = hull.velocity(), lever_arm(hull, antenna)
    turn_rate = hull[State.TURN_RATE] + hull[State.WAVE_RATE]
    return east + turn_rate * arm.north, north - turn_rate * arm.east


def gps_position(hull: HullModel, axis: int, position: Point, antenna: Offset = (0.0, 0.0)) -> Measurement:
    """h = position + lever arm - gps_delay × antenna velocity, on one axis: 0 for east and 1 for north.

    `position` has already been compensated for the delay. H neglects the derivatives through the velocity.
    """
    index = State.NORTH if axis else State.EAST
    innovation, jacobian = (
        position[axis] - hull[index],
        {index: 1.0, State.GPS_DELAY: -antenna_velocity(hull, antenna)[axis]},
    )
    if not any(antenna):
        return innovation, jacobian
    arm = lever_arm(hull, antenna)
    by_heading = (arm.north, -arm.east)[axis]
    jacobian |= {State.HEADING: by_heading, State.WAVE_YAW: by_heading}
    return innovation - arm[axis], jacobian


def precise_gps_position(hull: HullModel, axis: int, position: Point, antenna: Offset = (0.0, 0.0)) -> Measurement:
    """As `gps_position`, with the derivatives through the velocity, which are not negligible beside a centimetre."""
    innovation, jacobian = gps_position(hull, axis, position, antenna)
    for index, derivative in gps_velocity(hull, axis, Point(0.0, 0.0), Point(0.0, 0.0), antenna)[1].items():
        jacobian[index] = jacobian.get(index, 0.0) - hull[State.GPS_DELAY] * derivative
    return innovation, jacobian


def gps_velocity(
    hull: HullModel, axis: int, velocity: Point, acceleration: Point, antenna: Offset = (0.0, 0.0)
) -> Measurement:
    """h = current + (surge, sway) rotated by ψ - gps_delay × acceleration, on one axis: 0 for east and 1 for north.

    `velocity` has already been compensated for the delay, and `acceleration` is taken as known. An antenna off the
    centre adds the turn rate × its lever arm.
    """
    ahead, abeam = resolve(1 - axis, axis, hull[State.HEADING] + hull[State.WAVE_YAW])
    by_heading = hull[State.SURGE] * abeam - hull[State.SWAY] * ahead
    innovation = velocity[axis] - antenna_velocity(hull, antenna)[axis]
    jacobian = {
        State.CURRENT_NORTH if axis else State.CURRENT_EAST: 1.0,
        State.SURGE: ahead,
        State.SWAY: abeam,
        State.HEADING: by_heading,
        State.WAVE_YAW: by_heading,
        State.GPS_DELAY: -acceleration[axis],
    }
    if not any(antenna):
        return innovation, jacobian
    arm, turn_rate = lever_arm(hull, antenna), hull[State.TURN_RATE] + hull[State.WAVE_RATE]
    by_rate, by_heading = (arm.north, -arm.east)[axis], by_heading - turn_rate * arm[axis]
    jacobian |= {
        State.HEADING: by_heading,
        State.WAVE_YAW: by_heading,
        State.TURN_RATE: by_rate,
        State.WAVE_RATE: by_rate,
    }
    return innovation, jacobian
