"""The autopilot's step in latitude and longitude. Still pure: the boat, the bench and log replay all run it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from control import signals
from control.autopilot import Autopilot, Step
from control.commands import Command, Event
from control.config import AutopilotConfig
from control.navigation.route import Route
from control.settings import InstalledSensors
from control.signals import Health, Offset, Point
from onboard.bulk.freeing import REAPER, free_in_slices
from onboard.missions import geofence
from onboard.missions.voyages import work_seconds
from onboard.records import GeoCommand, GeoEstimate, GeoEvent, GeoReadings, Voyage
from onboard.vehicle.waypoint_list import WaypointList
from planner.frame import LocalFrame
from planner.mission import LatLon

NO_VOYAGE = Voyage(name="", home=None, origin=None)


class Tick(NamedTuple):
    demands: dict[str, float]
    estimate: GeoEstimate | None
    events: list[GeoEvent]


class GeoAutopilot:
    """Steers one voyage in its local frame. Making one takes time in line with its marks, so is done off the tick."""

    def __init__(
        self, config: AutopilotConfig, sensors: InstalledSensors, voyage: Voyage, antenna: Offset = (0.0, 0.0)
    ) -> None:
        """Its estimate is of the boat's centre, from which the GPS antenna is offset by `antenna`."""
        self._antenna = antenna
        self.config = config
        self.voyage = voyage
        places = 1 + max((mark.waypoint or 0 for mark in voyage.marks), default=0)
        self.visited, self.missed = WaypointList(places), WaypointList(places)
        self._frame = LocalFrame(*voyage.home) if voyage.home else None
        self.jump: tuple[LatLon, LatLon] | None = None  # the last large one of the position: from where, and to where
        self._convergence = 0.0
        self._utc_offset: float | None = None
        home = route = None
        if voyage.home and voyage.origin:
            boat = config.boat
            marks = [
                signals.Mark(
                    self._to_local((mark.lat, mark.lon)),
                    mark.radius or boat.arrival_radius,
                    mark.speed or boat.cruise_speed,
                    mark.dwell or 0.0,
                    station=mark.waypoint is not None,
                    lane=mark.lane,
                    work=work_seconds(voyage, index),
                )
                for index, mark in enumerate(voyage.marks)
            ]
            home, route = self._to_local(voyage.home), Route(self._to_local(voyage.origin), free_in_slices(marks))
            route.sampled = frozenset(index for index, mark in enumerate(voyage.marks) if mark.sampled)
        fence = geofence.to_local(voyage.fence, self._frame) if voyage.fence and self._frame and home else None
        self.autopilot = Autopilot(
            config,
            sensors,
            home,
            route,
            fence,
            asks_way_home=voyage.asks_way_home,
            sent_out=voyage.sent_out,
            home_trusted=voyage.home_trusted,
        )
        free_in_slices(self.autopilot.planned_seconds)
        if fence is not None:
            REAPER.hold(fence)  # or the tick would free its arrays when the next voyage begins

    @property
    def armed(self) -> bool:
        return self.autopilot.armed

    @property
    def detour_request(self) -> tuple[LatLon, LatLon] | None:
        """The ends of the detour that the autopilot is waiting for."""
        ends = self.autopilot.navigator.detour_request
        return ends and (self._to_geo(ends[0]), self._to_geo(ends[1]))

    @property
    def sampled(self) -> tuple[int, ...]:
        """The waypoints that the boat has reached and not yet left."""
        waypoints = (self.voyage.marks[index].waypoint for index in sorted(self.autopilot.route.sampled))
        return tuple(each for each in waypoints if each is not None)

    @property
    def lane_point(self) -> tuple[int, LatLon] | None:
        """The waypoint that ends the present lane, and where that lane is to be rejoined."""
        route, marks = self.autopilot.route, self.voyage.marks
        if not route.on_lane or marks[route.next].stretch is not None:
            return None
        end = next(each for n in range(route.next, len(marks)) if (each := marks[n].waypoint) is not None)
        return end, self._to_geo(route.rejoin_point())

    def step(self, readings: GeoReadings, commands: Sequence[GeoCommand] = ()) -> Tick:
        fix, volts = readings.fix, readings.battery.volts if readings.battery else None
        if fix is not None and fix.utc is not None:
            self._utc_offset = fix.utc - readings.time
        health = Health(volts, readings.kill_switch, fix.hdop if fix else None, readings.troubles)
        local = self._local_readings(readings)
        local_commands = [Command(each.name, each.values, tuple(map(self._to_local, each.points))) for each in commands]
        jumps = complex(*self.autopilot.position_jump)
        step = self.autopilot.step(readings.time, local, health, local_commands)
        if (jump := complex(*self.autopilot.position_jump) - jumps) and step.estimate is not None:
            east, north = after = step.estimate.position
            self.jump = self._to_geo(Point(east - jump.real, north - jump.imag)), self._to_geo(after)
        estimate = self._estimate(readings.time, step)
        events = [self._event(readings.time, event, estimate) for event in step.notices]
        return Tick(step.steering.outputs, estimate, events)

    def utc(self, time: float) -> float | None:
        return None if self._utc_offset is None else self._utc_offset + time

    def _local_readings(self, readings: GeoReadings) -> signals.Readings:
        fix, local_fix = readings.fix, None
        if fix is not None:
            self._frame = self._frame or LocalFrame(fix.lat, fix.lon)
            self._convergence = self._frame.convergence(fix.lat, fix.lon)
            course = None if fix.course is None else fix.course + self._convergence
            position = self._to_local((fix.lat, fix.lon))
            local_fix = signals.LocalFix(position, fix.speed, course, fix.accuracy, fix.fix_type, self._antenna)
        heading = None if readings.heading is None else readings.heading + self._convergence
        return signals.Readings(local_fix, heading, readings.turn_rate, readings.sticks, readings.work_pending)

    def _estimate(self, time: float, step: Step) -> GeoEstimate | None:
        estimate, steering = step.estimate, step.steering
        if estimate is None:
            return None
        lat, lon = self._to_geo(estimate.position)
        return GeoEstimate(
            time,
            self.autopilot.mode.value,
            lat,
            lon,
            heading=self._true(estimate.heading),
            speed=math.hypot(*estimate.velocity),
            course=self._true(math.atan2(*estimate.velocity)),
            turn_rate=estimate.turn_rate,
            compass_bias=estimate.compass_bias,
            current_east=estimate.current.east,
            current_north=estimate.current.north,
            utc=self.utc(time),
            cross_track=steering.cross_track,
            wanted_speed=None if steering.wanted_heading is None else steering.wanted_speed,
            wanted_heading=None if steering.wanted_heading is None else self._true(steering.wanted_heading),
        )

    def _event(self, time: float, event: Event, estimate: GeoEstimate | None) -> GeoEvent:
        name, message, waypoint = event.name, event.message, None
        if event.mark is not None:
            mark = self.voyage.marks[event.mark]
            name, waypoint = mark.name, mark.waypoint
            message = {
                "arrived": f"Arrived at {name}, {event.distance:.1f} m from the target.",
                "returned": f"Back at {name}, to finish its dwell.",
                "left": f"Left {name}.",
                "missed": f"Missed {name} by {event.distance:.1f} m.",
            }[event.kind]
            if waypoint is not None and event.kind == "left":
                self.visited = self.visited.plus(waypoint)
            elif waypoint is not None and event.kind == "missed":
                self.missed = self.missed.plus(waypoint)
        lat, lon = (estimate.lat, estimate.lon) if estimate else (None, None)
        return GeoEvent(time, event.kind, message, name, waypoint, event.distance, self.utc(time), lat, lon)

    def _true(self, bearing: float) -> float:
        return (bearing - self._convergence) % math.tau

    def _to_local(self, position: LatLon) -> Point:
        self._frame = self._frame or LocalFrame(*position)
        return Point(*self._frame.to_local(*position))

    def _to_geo(self, point: Point) -> LatLon:
        assert self._frame is not None, "a point in metres comes from a frame"
        return self._frame.to_geo(*point)
