"""Puts the boat on a route from wherever it is, and reports the stations that it passes."""

import math
from collections.abc import Sequence

from control.commands import Event
from control.controller import MotionController
from control.faults.progress import Goal
from control.navigation.route import Route
from control.navigation.sequencer import WaypointSequencer
from control.signals import Passage, Point, Steering

_HOLD_RADIUS = 10.0  # m, within which a boat that holds position need make no progress
_MOST_CROSS_TRACK = 25.0  # m, beyond which the leg no longer shows that the water is clear
_DETOUR_POINT_TOLERANCE = 6.0  # m, beyond the mark's radius
_LANE_GAP = 3.0  # m of a lane that may go unsailed, as when the boat pauses


class Navigator:
    """With a geofence, a boat that is off its route holds position until it is given a detour round the land."""

    def __init__(self, controller: MotionController, fenced: bool) -> None:
        self.fenced = fenced
        self.speed: float | None = None  # overrides the marks'
        self.route: Route | None = None
        self.detour_request: tuple[Point, Point] | None = None  # the ends of the detour that it waits for
        self.off_route = False  # so far off that the route has to be joined afresh
        self._asks = fenced  # whether the present route is joined by a detour
        self._controller = controller
        self._sequencer: WaypointSequencer | None = None  # while it follows `route`
        self._hold_point: Point | None = None
        self._task = 0  # counts the routes and holds, so that each has goals of its own

    @property
    def wanted_way(self) -> tuple[Point, Point] | None:
        """The name that release 0.1.0 gave `detour_request`."""
        return self.detour_request

    @property
    def at_mark(self) -> bool:
        """Whether the boat has reached the next mark of its route, and holds position there."""
        return self._sequencer is not None and self._sequencer.hold_point is not None and not self._sequencer.finished

    def hold(self, point: Point) -> None:
        self.release()
        self._hold_point = point
        self._controller.hold(point)

    def hold_near(self, here: Point) -> None:
        """Holds position where the boat is, or further from land if it needs the room."""
        self.hold(self._controller.hold_point_near(here))

    def join(self, route: Route, here: Point, *, ask: bool = False) -> None:
        """Follows a route: along its present leg if the boat is near that, else from where the boat is.

        With `ask` it waits for a detour even with no geofence.
        """
        asks = self.fenced or ask
        near = route.distance_from_leg(here) <= (2.0 if asks or self.off_route or route.on_lane else 20.0)
        near = near and not (route.on_lane and route.along_leg(here) > route.covered + _LANE_GAP)
        if near or not (asks or route.on_lane):
            along_leg = near and route.leg_start != route.marks[route.next].position
            self._follow(route, route.leg_start if along_leg else here, ())
        elif not asks:
            self._follow(route, here, [route.rejoin_point()])
        else:
            route.skip_bends()
            self.hold_near(here)
            self.route = route
            self.detour_request = here, route.rejoin_point() if route.on_lane else route.marks[route.next].position
        self._asks = asks

    def rejoin(self, here: Point) -> None:
        if self.route is not None and not self.route.finished:
            self.join(self.route, here, ask=self._asks)

    def set_detour(self, points: Sequence[Point]) -> bool:
        """`points` run from end to end of `detour_request`. The answer to an earlier request is ignored."""
        if self.route is None or self.detour_request is None or len(points) < 2:
            return False
        start, goal = self.detour_request
        if math.dist(points[0], start) >= 1.0 or math.dist(points[-1], goal) >= 1.0:
            return False
        self._follow(self.route, start, points[1:] if self.route.on_lane else points[1:-1])
        return True

    def release(self) -> None:
        self.route = self.detour_request = self._sequencer = self._hold_point = None
        self.off_route = False
        self._task += 1

    def update(self, here: Point, steering: Steering) -> list[Event]:
        """The events at stations in this tick. It also sets `off_route`."""
        route = self.route
        if self._sequencer is None or route is None:
            return []
        events = []
        self.off_route = (self._asks or route.on_lane) and abs(steering.cross_track or 0.0) > _MOST_CROSS_TRACK
        for passage in steering.passages:
            mark = route.marks[passage.mark]
            if mark.station and not passage.detour:
                events.append(Event(_note_passage(route, passage), mark=passage.mark, distance=passage.distance))
            elif passage.kind != "left" and passage.distance > mark.radius + _DETOUR_POINT_TOLERANCE:
                # The sequencer passes such a point abeam at any distance. From this far off the next leg may cross
                # land, or home has been missed, so the point does not count as passed.
                self.off_route, route.next = True, passage.mark
                break
        if not self.off_route:
            route.cover(here)
        return events

    def goal(self, here: Point, steering: Steering, returning: bool) -> Goal | None:
        """What the boat should be nearing now, if anything."""
        sequencer, route = self._sequencer, self.route
        if self._hold_point is not None:
            point = self._hold_point
        elif sequencer is None or route is None or route.finished:
            return None
        elif sequencer.hold_point is not None:
            point = sequencer.hold_point
        else:
            mark = sequencer.mark
            distance = math.dist(here, mark.position) if steering.to_mark is None else steering.to_mark
            return Goal((self._task, route.next, len(route.detour)), distance, None if returning else mark.speed)
        distance = math.dist(here, point)
        return Goal((self._task, point), distance, None) if distance > _HOLD_RADIUS else None

    def _follow(self, route: Route, start: Point, detour: Sequence[Point]) -> None:
        self.release()
        self.route = route
        route.set_detour(detour)
        self._sequencer = self._controller.follow(route, start, self.speed)


def _note_passage(route: Route, passage: Passage) -> str:
    """The kind of its event. A boat that comes back to finish a dwell has "returned", so that nothing is done twice."""
    returned = passage.kind == "arrived" and passage.mark in route.sampled
    if passage.kind == "arrived":
        route.sampled |= {passage.mark}
    elif passage.kind == "left":
        route.sampled -= {passage.mark}
    return "returned" if returned else passage.kind
