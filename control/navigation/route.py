"""A route in local metres, and the one record of how far along it the boat is."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from control.geometry import Leg, clamp
from control.signals import Mark, Point

_ON_LANE = 5.0  # m off the line, within which a lane counts as being sailed
_RUN_IN = 12.0  # m
_REJOIN_STEP = 5.0  # m


class Route:
    """It runs from `origin` through `marks`, of which `next` is the first that the boat has not yet left.

    `detour` holds the points that lead round land to that mark, for a boat that has left the planned legs.
    """

    def __init__(self, origin: Point, marks: Sequence[Mark]) -> None:
        self.origin = origin
        self.marks = marks
        self.next = 0
        self.detour: deque[Point] = deque()
        self.detour_length = 0.0  # m, from its first point to the mark
        self.sampled: frozenset[int] = frozenset()  # the stations that the boat has reached and not yet left
        self.work_pending = False  # while it is, no station is left and no more of a lane is covered
        self._covered = 0, 0.0  # a mark's index, and the metres sailed of the lane that leads to it

    @property
    def finished(self) -> bool:
        return self.next >= len(self.marks)

    @property
    def has_work_ahead(self) -> bool:
        """Whether a station or a lane is still to come."""
        return self.next <= self._last_work

    @cached_property
    def _last_work(self) -> int:
        marks = self.marks
        return next((n for n in reversed(range(len(marks))) if marks[n].station or marks[n].lane), -1)

    @property
    def on_last_leg(self) -> bool:
        return not self.detour and self.next >= len(self.marks) - 1

    @property
    def leg_start(self) -> Point:
        return self.marks[self.next - 1].position if self.next else self.origin

    @property
    def on_lane(self) -> bool:
        return not self.finished and self.marks[self.next].lane

    @property
    def covered(self) -> float:
        """The metres sailed of the lane that leads to the next mark."""
        return self._covered[1] if self._covered[0] == self.next else 0.0

    def ahead(self) -> Iterator[Mark]:
        """The detour and then the remaining marks. It is lazy, because a tick cannot copy 100,000 marks."""
        goal = self.marks[self.next]
        yield from (Mark(point, goal.radius, goal.speed, station=False) for point in self.detour)
        yield from (self.marks[index] for index in range(self.next, len(self.marks)))

    def advance(self) -> None:
        """The boat has left the first point ahead."""
        if self.detour:
            passed = self.detour.popleft()
            self.detour_length -= math.dist(passed, self.detour[0] if self.detour else self.marks[self.next].position)
        else:
            self.next += 1
            self._covered = self.next, 0.0

    def set_detour(self, points: Sequence[Point]) -> None:
        self.detour = deque(points)
        self.detour_length = sum(math.dist(*leg) for leg in pairwise([*points, self.marks[self.next].position]))

    def cover(self, here: Point) -> None:
        """Notes how much of a lane is sailed."""
        if self.on_lane and not (self.detour or self.work_pending) and self.distance_from_leg(here) <= _ON_LANE:
            self._covered = self.next, max(self.covered, self.along_leg(here))

    def rejoin_point(self) -> Point:
        """A little before the place where the lane was left, so that the boat is on the line by then."""
        start, end = complex(*self.leg_start), complex(*self.marks[self.next].position)
        # In whole steps, so that the stored progress does not change at every tick.
        along = max(0.0, self.covered - _RUN_IN) // _REJOIN_STEP * _REJOIN_STEP
        point = start + along * (end - start) / (abs(end - start) or 1.0)
        return Point(point.real, point.imag)

    def along_leg(self, here: Point) -> float:
        leg = Leg(self.leg_start, self.marks[self.next].position)
        return clamp(leg.length - leg.locate(here)[0], 0.0, leg.length)

    def distance_from_leg(self, here: Point) -> float:
        start, end = complex(*self.leg_start), complex(*self.marks[self.next].position)
        along = ((complex(*here) - start) / (end - start)).real if end != start else 0.0
        return abs(complex(*here) - start - min(max(along, 0.0), 1.0) * (end - start))

    def skip_bends(self) -> None:
        """Moves on to the next station. The marks before it lead round land only from the last station."""
        while self.next < len(self.marks) - 1 and not (self.marks[self.next].station or self.on_lane):
            self.next += 1

    def seconds_after_each_mark(self) -> list[float]:
        """The planned time from the origin, then from reaching each mark, to the end."""
        seconds = [0.0]
        for index in reversed(range(len(self.marks))):
            mark, start = self.marks[index], self.marks[index - 1].position if index else self.origin
            seconds.append(seconds[-1] + math.dist(start, mark.position) / mark.speed + mark.dwell + mark.work)
        seconds.reverse()
        return seconds
