"""Waypoint sequencing: decides when a mark is reached or missed, and moves the route on."""

import math
from collections.abc import Iterator
from itertools import islice

from msgspec.structs import replace

from control.geometry import Leg, clamp
from control.navigation.route import Route
from control.signals import Mark, Passage, Point

_STOP_DISTANCE = 0.2  # m; a boat that is to stop at a mark has arrived once it is this near
_SAME_POINT = 0.001  # m
_MOST_ATTEMPTS = 2
_MARKS_AHEAD = 60
_MARKS_A_TICK = 32  # bounds the work of one tick where a point is repeated many times
_SPEED_TO_HOLD_POINT = 1.0


class WaypointSequencer:
    """At any time the boat is either sailing `leg` to `mark`, or holding position at `hold_point`.

    The first leg begins at `start`, and a route with no marks holds position there. `speed` overrides the marks' own.
    `revision` is replaced whenever the path ahead changes, which tells guidance to discard its plan.
    """

    def __init__(self, route: Route, start: Point, speed: float | None = None) -> None:
        self.finished = False
        self.hold_point: Point | None = start
        self.going_around = False  # sailing away from a missed mark, to get room for another attempt
        self.revision = object()
        self._route = route
        self._speed = speed
        self._progress = 0.0  # m along the route, at the start of the leg
        self._previous_leg: Leg | None = None
        self._dwell_left = 0.0
        self._held_up = False  # at a mark that it was only to pass
        if not route.finished:
            self._begin_leg(start)

    @property
    def stops(self) -> bool:
        """Whether the boat is to stop at the next mark."""
        return self.mark.stops or self._route.on_last_leg

    def nearest(self, position: Point) -> tuple[float, float]:
        """The progress of the nearest point of the leg, and the distance from it."""
        if self.hold_point is not None:
            return self._progress, math.dist(position, self.hold_point)
        to_go, across = self.leg.locate(position)
        left = clamp(to_go, 0.0, self.leg.length)
        return self._progress + self.leg.length - left, math.hypot(across, to_go - left)

    def ahead(self, seconds: float) -> tuple[list[Point], list[float], float]:
        """The points from the leg before this one to the next stop, or to `seconds` beyond the next mark.

        With them come the speed from each point on, and the progress at the first.
        """
        if self.hold_point is not None:
            return [self.hold_point], [_SPEED_TO_HOLD_POINT], self._progress
        points, speeds, progress = [self.leg.start], [], self._progress
        if self._previous_leg is not None:
            points, speeds = [self._previous_leg.start, self.leg.start], [self.mark.speed]
            progress -= self._previous_leg.length
        for index, mark in enumerate(islice(self._marks_ahead(), _MARKS_AHEAD)):
            length = math.dist(points[-1], mark.position)
            if length > _SAME_POINT:
                points.append(mark.position)
                speeds.append(mark.speed)
            if index:
                seconds -= length / mark.speed
            if mark.stops or seconds <= 0:
                break
        return points, [*speeds, mark.speed], progress

    def update(
        self, dt: float, position: Point, reference_progress: float, go_around_distance: float
    ) -> tuple[Passage, ...]:
        """`reference_progress` is that of guidance's reference point, which may pass a corner that the boat cuts."""
        passages: list[Passage] = []
        route, revision = self._route, self.revision
        self._dwell_left -= dt
        while not route.finished and len(passages) < 2 * _MARKS_A_TICK:
            distance = math.dist(position, self.mark.position)
            if self.hold_point is None:
                progress = reference_progress if self.revision is revision else -math.inf
                kind = self._check_arrival(position, distance, progress, go_around_distance)
            else:
                kind = "left" if self._may_leave() else None
            if kind is None:
                break
            reported = distance if self.hold_point and self.mark.stops else self._closest
            passages.append(Passage(kind, route.next, reported, detour=bool(route.detour)))
            if kind == "arrived":
                self.hold_point, self._dwell_left = self.mark.position, self.mark.dwell
                if self.mark.work:
                    break  # `work_pending` tells of this mark only from the next tick
            else:
                self._advance()
        return tuple(passages)

    def _may_leave(self) -> bool:
        if not (self._route.work_pending and self.mark.station):
            return self._dwell_left <= 0
        if not (self.mark.stops or self._held_up):
            self._held_up, self.revision = True, object()  # guidance had planned to sail on
        return False

    def _marks_ahead(self) -> Iterator[Mark]:
        marks, speed = self._route.ahead(), self._speed
        return marks if speed is None else (replace(mark, speed=speed) for mark in marks)

    def _begin_leg(self, start: Point) -> None:
        self.mark = next(self._marks_ahead())
        self.leg = Leg(start, self.mark.position)
        self.hold_point = None
        self.going_around = False
        self._first_tick = True
        self._closest = math.inf
        self._attempts = 1
        self._held_up = False

    def _check_arrival(
        self, position: Point, distance: float, reference_progress: float, go_around_distance: float
    ) -> str | None:
        """A mark is passed once the boat is abeam of it and no longer nearing it, so the boat never orbits."""
        mark, leg, first_tick = self.mark, self.leg, self._first_tick
        abeam = leg.length <= _SAME_POINT or leg.locate(position)[0] <= 0
        beyond = abeam or reference_progress >= self._progress + leg.length
        passed = beyond and (first_tick or distance >= self._closest)
        self._closest, self._first_tick = min(self._closest, distance), False
        last_attempt = self._attempts == _MOST_ATTEMPTS
        if self._closest <= mark.radius:
            passed |= self.going_around and distance > self._closest  # it came within the radius while turning
            return "arrived" if passed or (self.stops and distance <= _STOP_DISTANCE) else None
        if self.going_around:
            if distance >= go_around_distance:
                self._approach_from(position)
        elif passed and first_tick:
            self._approach_from(position)
        elif passed and not mark.station and (last_attempt or not self.stops):  # home gets a second attempt too
            return "arrived"
        elif passed and last_attempt:
            return "missed"
        elif passed:
            self._attempts += 1
            self.going_around = True
            self.leg = Leg(mark.position, leg.start)  # back along the leg, which is known to be water
        return None

    def _approach_from(self, position: Point) -> None:
        self.leg, self._previous_leg = Leg(position, self.mark.position), None
        self.revision, self.going_around = object(), False

    def _advance(self) -> None:
        self._route.advance()
        if self._route.finished:
            self.finished, self.hold_point = True, self.mark.position
            return
        self._progress += self.leg.length
        if self.mark.stops or self._held_up:
            self._previous_leg, self.revision = None, object()
        elif self.leg.length > _SAME_POINT:
            self._previous_leg = self.leg
        self._begin_leg(self.mark.position)
