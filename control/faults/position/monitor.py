"""Screens each fix for a jump or a stuck position, before the estimator and the other detectors get it."""

import math

from msgspec.structs import replace

from control.commands import Mode
from control.faults.position.jump import GpsJumpDetector
from control.faults.position.stuck import StuckGpsDetector
from control.faults.raw_motion import RawMotion
from control.signals import Estimate, Outputs, Point, Readings

_JUMPED_BACK = 30.0  # m, of net jump
_SUSPECT_SECONDS = 1.0  # of repeats
_STUCK_STEP = 10.0  # m; a repeated position that ends with such a step was stuck, whether or not that was detected
_ZERO = Point(0.0, 0.0)


class PositionMonitor:
    def __init__(self) -> None:
        self.stuck = StuckGpsDetector()
        self.jumps = GpsJumpDetector()
        self.total_jump = _ZERO
        self.voyage_jump = _ZERO  # the part of it since arming
        self.jumped = False  # while armed, since the last order
        self.discontinuous = False  # whether what was estimated before this tick's fix is to be discarded
        self._was_armed = self._was_stuck = False

    @property
    def home_trusted(self) -> bool:
        return math.hypot(*self.voyage_jump) < _JUMPED_BACK

    @property
    def suspect(self) -> bool:
        """Whether the position may be stuck, so that the motion that it shows is no evidence of another fault."""
        repeats = self.stuck.repeats
        return self.stuck.detected or (repeats.repeating and repeats.seconds >= _SUSPECT_SECONDS)

    def screen(
        self,
        time: float,
        dt: float,
        mode: Mode,
        readings: Readings,
        outputs: Outputs,
        motion: RawMotion,
        estimate: Estimate | None,
    ) -> Readings:
        """The readings, without a fix that may be a spike, and without the velocity of one that is stuck."""
        fix, stuck = readings.fix, self.stuck
        self._was_armed |= mode is not Mode.IDLE
        last_position = stuck.repeats.position
        was_doubted = last_position is not None and stuck.doubts(last_position)

        # To the jump detector a stuck spell is an outage, in which the boat may move. A position that repeats with
        # the motors off is taken to be right, or a long rest under static hold would excuse any jump.
        at_rest = was_doubted and not (stuck.detected or stuck.powered) and motion.velocity is not None
        if not at_rest:
            self.jumps.allow_for_motion(time, dt, motion.throttle)
        live_fix = None if fix is None or (stuck.doubts(fix.position) and not self.jumps.pending) else fix
        jump = self.jumps.update(time, live_fix, estimate.velocity if estimate else _ZERO)
        if jump is not None:
            self._add_jump(jump, mode)
        if self.jumps.pending:
            fix, readings = None, replace(readings, fix=None)
        stuck.update(time, dt, readings, outputs, motion, automatic=mode not in (Mode.IDLE, Mode.MANUAL))

        self.discontinuous = False
        if fix is None:
            return readings
        stepped = was_doubted and last_position is not None and math.dist(fix.position, last_position) > _STUCK_STEP
        self.discontinuous = jump is not None or stepped or stuck.detected != self._was_stuck
        self._was_stuck = stuck.detected
        return replace(readings, fix=replace(fix, speed=None, course=None)) if stuck.detected else readings

    def _add_jump(self, jump: Point, mode: Mode) -> None:
        self.total_jump = _sum(self.total_jump, jump)
        if self._was_armed:
            self.voyage_jump = _sum(self.voyage_jump, jump)
        self.jumped |= mode is not Mode.IDLE


def _sum(first: Point, second: Point) -> Point:
    return Point(first.east + second.east, first.north + second.north)
