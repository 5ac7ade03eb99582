"""Extended Kalman filter (EKF) for navigation and online identification of the hull.

    x⁺ = f(x, u) + w,   w ~ N(0, Q dt)    f is in hull_model.pyx; u is the actuator commands, after a first-order lag
    z  = h(x) + v,      v ~ N(0, R)       h is in measurements.py: compass, gyro, GPS position and GPS velocity

The updates are in kalman.pyx, and Q and the initial covariance in priors.py. R is estimated from the innovations.

State                           Unit      Meaning
east, north                     m         position of the boat's centre
heading                         rad       clockwise from north, without the yaw in waves
surge, sway                     m/s       velocity through the water, ahead and to starboard
turn_rate                       rad/s     without the yaw in waves
current_east, _north            m/s       velocity of the water
wind_east, _north               m/s²      acceleration by the wind
wind_yaw_sine, _cosine          rad/s²    yaw acceleration by the wind, as a sinusoid of the heading
surge_disturbance               m/s²      unmodelled acceleration
yaw_disturbance                 rad/s²    unmodelled yaw acceleration
wave_yaw                        rad       yaw in waves
wave_rate                       rad/s     its rate
compass_bias                    rad       reading minus true heading
motor_field_sine, _cosine       rad       compass error at full thrust, as a sinusoid of the heading
gyro_bias                       rad/s     reading minus true turn rate
gps_delay                       s         age of a fix when it arrives
broaching ... astern_thrust               the hull's 12 parameters, with the units given in settings.Gains

Source: Welch and Bishop, "An Introduction to the Kalman Filter", TR 95-041, University of North Carolina at Chapel
Hill, 2006.
"""

import math

import msgspec

from control.estimation import measurements
from control.estimation.gps import POSITION_STD, LatencyCompensator, PositionNoise, YawInitialiser, velocity_of
from control.estimation.hull_model import HullModel, State
from control.estimation.kalman import Kalman, NoiseEstimator
from control.estimation.priors import INITIAL_STD, PARAMETER_STD, PROCESS_NOISE, RANGES
from control.estimation.release_detector import ReleaseDetector
from control.geometry import wrap
from control.settings import Gains
from control.signals import ActuatorPair, Estimate, LocalFix, Offset, Point, Readings

_MAX_TURN_RATE = 20.0  # rad/s; a greater reading is discarded
_MAX_DISTANCE = 1e8  # m from the origin; a farther fix is discarded
_GATE = 3.5  # standard deviations; an outlier has less weight, but inflates P in case the next reading agrees
_COLLISION_INNOVATION = 0.8  # m/s, summed over two successive velocity outliers
_SAME_HEADING = math.radians(0.01)
_HEADING_OUTLIER = 0.5  # rad of innovation
_MAX_HEADING_OUTLIERS = 2  # in succession, after which the heading is reset to the compass
_COMPASS_TIMEOUT = 3.0  # s
_MAX_LIKELY_CURRENT = 1.2  # m/s; without a compass, a stronger estimate more likely means a wrong heading
_MOTOR_LAG = 0.08  # s, the time constant of the actuators
_MAX_STEP = 0.1  # s, of one prediction
_MAX_GAP = 5.0  # s; predicting for longer between two ticks would add no information
_GLITCH_DISTANCE = 4.5  # m; a fix this far beyond two standard deviations is rejected
_GLITCH_TIMEOUT = 2.0  # s of rejected fixes, after which the position is reset to the fix
_COMPASS_ERRORS = (State.COMPASS_BIAS, State.MOTOR_FIELD_SINE, State.MOTOR_FIELD_COSINE)


class NavigationEkf:
    """Keeps its estimate in `hull`, where guidance and the PID loops read it."""

    def __init__(self, gains: Gains, hull: HullModel) -> None:
        self._gains = gains
        self._hull = hull
        self._time = 0.0
        self._commands = (0.0, 0.0)  # after the actuators' lag
        self._antenna: Offset = (0.0, 0.0)  # of the last fix
        self.diverged = False  # once the state or its covariance is not finite; the filter is then of no further use
        self._reset()

    def _reset(self) -> None:
        self._kalman = Kalman(self._hull, PROCESS_NOISE, RANGES)
        for index, std in INITIAL_STD.items():
            self._kalman.reset_state(index, 0.0, std)
        self._reset_parameters()
        self._position_noise = PositionNoise()
        self._velocity_noise = [NoiseEstimator(0.12, min_std=0.07) for _ in range(2)]
        self._compass_noise = NoiseEstimator(math.radians(2.2), min_std=math.radians(0.9))
        self._gyro_noise = NoiseEstimator(math.radians(0.6), min_std=math.radians(0.6))
        self._latency = LatencyCompensator()
        self._yaw_initialiser = YawInitialiser()
        self._release_detector = ReleaseDetector()
        self._velocity_outlier = 0.0  # m/s: the last fix's velocity innovation, on the axes where it was gated
        self._last_heading = (-math.inf, math.inf)  # the time and value of the last new compass reading
        self._heading_outliers = 0
        self._position_initialised = False
        self._glitch_since: float | None = None
        self.heading_initialised = False

    def update(self, dt: float, commands: ActuatorPair, readings: Readings) -> Estimate | None:
        """`commands` are those in force over the last `dt` seconds. Returns None before a fix, or once diverged."""
        self._time += dt
        dt = min(dt, _MAX_GAP)
        steps = math.ceil(dt / _MAX_STEP - 1e-3)
        for _ in range(steps):
            self._predict(dt / steps, commands)
        self.diverged |= not self._kalman.is_finite()  # before a reading can reset the state that would show it
        if self.diverged:
            return None
        if readings.heading is not None and math.isfinite(readings.heading):
            self._fuse_heading(wrap(readings.heading))
        if readings.turn_rate is not None and abs(readings.turn_rate) < _MAX_TURN_RATE:
            self._fuse_turn_rate(readings.turn_rate)
        if readings.fix is not None and math.hypot(*readings.fix.position) < _MAX_DISTANCE:
            self._fuse_fix(readings.fix)
        self.diverged = not self._kalman.is_finite()
        return self._estimate() if self._position_initialised and not self.diverged else None

    def restart(self) -> None:
        """Discards all that was estimated from false fixes. The next fix sets the position."""
        self.diverged |= not self._kalman.is_finite()
        heading_time, heading = self._last_heading
        self._reset()
        if self._time - heading_time <= _COMPASS_TIMEOUT:
            self._last_heading = heading_time, heading
            self._reset_heading(heading, 1.0)

    @property
    def negative_log_likelihood(self) -> float:
        """The negative log-likelihood of all readings so far."""
        return self._kalman.negative_log_likelihood

    def actuation(self) -> ActuatorPair:
        """The present inputs of the hull model: left and right thrust, or thrust and rudder."""
        left_or_throttle, right_or_rudder = self._commands
        if self._hull.rudder:
            return self._hull.thrust(left_or_throttle), right_or_rudder
        return self._hull.thrust(left_or_throttle), self._hull.thrust(right_or_rudder)

    def reset_parameter_uncertainty(self) -> None:
        """Resets the hull's parameters to the configured values, with the uncertainty of an untuned hull."""
        self._gains = msgspec.structs.replace(self._gains, uncertainty=1.0)
        self._reset_parameters()

    def parameter_std(self) -> float:
        """The relative standard deviation of `acceleration` or `turn_acceleration`, whichever is greater."""
        return math.sqrt(max(map(self._kalman.variance, (State.ACCELERATION, State.TURN_ACCELERATION))))

    def identified_gains(self, uncertainty: float) -> Gains:
        """The gains, with the hull's parameters as now estimated."""
        parameters = {index.name.lower(): round(self._hull[index], 4) for index in PARAMETER_STD}
        return msgspec.structs.replace(self._gains, uncertainty=uncertainty, **parameters)

    def _reset_parameters(self) -> None:
        for index, std in PARAMETER_STD.items():
            self._kalman.reset_state(index, getattr(self._gains, index.name.lower()), std * self._gains.uncertainty)

    def _reinitialise(self, heading: float) -> None:
        """Discards the estimates that are false after the hull is caught or released, or the heading is lost."""
        hull = self._hull
        self._velocity_outlier = 0.0
        for index, std in INITIAL_STD.items():
            self._kalman.reset_state(index, hull[index] if index in (State.SURGE, State.TURN_RATE) else 0.0, std)
        self._reset_heading(heading, 0.3)
        self._reset_parameters()

    def _estimate(self) -> Estimate:
        hull = self._hull
        return Estimate(
            position=Point(hull[State.EAST], hull[State.NORTH]),
            velocity=Point(*hull.velocity()),
            heading=(hull[State.HEADING] + hull[State.WAVE_YAW]) % math.tau,
            turn_rate=hull[State.TURN_RATE] + hull[State.WAVE_RATE],
            compass_bias=hull[State.COMPASS_BIAS],
            current=Point(hull[State.CURRENT_EAST], hull[State.CURRENT_NORTH]),
            motor_deviation=math.hypot(hull[State.MOTOR_FIELD_SINE], hull[State.MOTOR_FIELD_COSINE]),
            compass_doubt=math.sqrt(sum(map(self._kalman.variance, _COMPASS_ERRORS))),
        )

    def _predict(self, dt: float, commands: ActuatorPair) -> None:
        alpha = dt / (dt + _MOTOR_LAG)
        left_or_throttle, right_or_rudder = self._commands
        self._commands = (
            left_or_throttle + (commands[0] - left_or_throttle) * alpha,
            right_or_rudder + (commands[1] - right_or_rudder) * alpha,
        )
        before = measurements.antenna_velocity(self._hull, self._antenna)
        self._kalman.predict(dt, *self._commands)
        self._latency.add(dt, before, measurements.antenna_velocity(self._hull, self._antenna))

    def _fuse_heading(self, reading: float) -> None:
        hull = self._hull
        if abs(reading - self._last_heading[1]) < _SAME_HEADING:
            return  # a repeated value is no new sample, and the compass may be frozen
        self._last_heading = self._time, reading
        if not self.heading_initialised or self._heading_outliers >= _MAX_HEADING_OUTLIERS:
            self._reset_heading(reading - hull[State.COMPASS_BIAS], 1.0)
        left_or_throttle, right_or_rudder = self.actuation()
        load = abs(left_or_throttle) if hull.rudder else (abs(left_or_throttle) + abs(right_or_rudder)) / 2
        innovation, jacobian = measurements.compass(hull, reading, load)
        self._heading_outliers = self._heading_outliers + 1 if abs(innovation) > _HEADING_OUTLIER else 0
        if self._kalman.correct(jacobian, innovation, self._compass_noise.update(innovation), _GATE):
            self._kalman.inflate(State.HEADING, 0.03)
            self._kalman.inflate(State.YAW_DISTURBANCE, 0.1)

    def _fuse_turn_rate(self, reading: float) -> None:
        innovation, jacobian = measurements.gyro(self._hull, reading)
        if self._kalman.correct(jacobian, innovation, self._gyro_noise.update(innovation), _GATE):
            self._kalman.inflate(State.TURN_RATE, 0.05)
            self._kalman.inflate(State.YAW_DISTURBANCE, 0.1)

    def _reset_heading(self, heading: float, std: float) -> None:
        self._kalman.reset_state(State.HEADING, heading, std)
        self.heading_initialised = True

    def _fuse_fix(self, fix: LocalFix) -> None:
        hull, self._antenna = self._hull, fix.antenna
        if not self.heading_initialised:
            heading = self._yaw_initialiser.update(self._time, fix, hull[State.SURGE], self._commands == (0.0, 0.0))
            if heading is not None:
                self._reset_heading(heading, 0.4)
        delay, (east, north) = hull[State.GPS_DELAY], measurements.antenna_velocity(hull, self._antenna)
        velocity_change, acceleration = self._latency.since(delay)
        position = Point(
            fix.position.east + delay * (east - velocity_change.east / 2),
            fix.position.north + delay * (north - velocity_change.north / 2),
        )
        self._position_noise.update(fix)
        if self._position_initialised and self.heading_initialised:
            self._fuse_position(position)
        else:
            self._reset_position(position)
        if self.heading_initialised and (velocity := velocity_of(fix)):
            self._fuse_velocity(
                Point(velocity.east + velocity_change.east, velocity.north + velocity_change.north), acceleration
            )

    def _reset_position(self, position: Point) -> None:
        offset = measurements.lever_arm(self._hull, self._antenna) if self.heading_initialised else Point(0.0, 0.0)
        std = max(self._position_noise.accuracy, POSITION_STD, math.hypot(*self._antenna))
        self._kalman.reset_state(State.EAST, position.east - offset.east, std)
        self._kalman.reset_state(State.NORTH, position.north - offset.north, std)
        self._position_initialised = True
        self._glitch_since = None

    def _fuse_position(self, position: Point) -> None:
        hull, kalman, accuracy = self._hull, self._kalman, self._position_noise.accuracy
        std = math.sqrt(kalman.variance(State.EAST) + kalman.variance(State.NORTH) + accuracy**2)
        offset = measurements.lever_arm(hull, self._antenna)
        expected = hull[State.EAST] + offset.east, hull[State.NORTH] + offset.north
        is_plausible = math.dist(position, expected) < _GLITCH_DISTANCE + 2 * std
        if is_plausible and self._position_noise.improved:
            self._reset_position(position)  # fused, the step to a better fix would be taken for a velocity too
        elif is_plausible:
            self._glitch_since = None
            model = measurements.precise_gps_position if self._position_noise.is_fixed else measurements.gps_position
            for axis, index in enumerate((State.EAST, State.NORTH)):
                innovation, jacobian = model(hull, axis, position, self._antenna)
                if kalman.correct(jacobian, innovation, self._position_noise.std(axis, innovation), _GATE):
                    kalman.inflate(index, 0.1)
        elif self._glitch_since is None:
            self._glitch_since = self._time
        elif self._time - self._glitch_since >= _GLITCH_TIMEOUT:
            self._reset_position(position)

    def _fuse_velocity(self, velocity: Point, acceleration: Point) -> None:
        hull, kalman = self._hull, self._kalman
        outlier = 0.0
        for axis in range(2):
            innovation, jacobian = measurements.gps_velocity(hull, axis, velocity, acceleration, self._antenna)
            if kalman.correct(jacobian, innovation, self._velocity_noise[axis].update(innovation), _GATE):
                kalman.inflate(State.SURGE, 0.1)
                kalman.inflate(State.SWAY, 0.05)
                kalman.inflate(State.SURGE_DISTURBANCE, 0.2)
                outlier = math.hypot(outlier, innovation)
        self._check_consistency(velocity, outlier)

    def _check_consistency(self, velocity: Point, outlier: float) -> None:
        """Reinitialises the filter if the heading is lost, or the hull has been caught or released."""
        hull = self._hull
        last_outlier, self._velocity_outlier = self._velocity_outlier, outlier
        moving_without_compass = (
            self._time - self._last_heading[0] > _COMPASS_TIMEOUT and math.hypot(*velocity) > _MAX_LIKELY_CURRENT / 2
        )
        largest_command = max(map(abs, self._commands[:1] if hull.rudder else self._commands))
        released = self._release_detector.update(
            self._time, math.hypot(*velocity), hull[State.TURN_RATE], largest_command
        )
        if (
            moving_without_compass
            and math.hypot(hull[State.CURRENT_EAST], hull[State.CURRENT_NORTH]) > _MAX_LIKELY_CURRENT
        ):
            direction = math.copysign(1.0, hull[State.SURGE])
            self._reinitialise(math.atan2(direction * velocity.east, direction * velocity.north))
        elif released or (outlier and last_outlier and outlier + last_outlier > _COLLISION_INNOVATION):
            self._reinitialise(hull[State.HEADING] + hull[State.COMPASS_BIAS])
