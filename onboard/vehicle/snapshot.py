"""The status snapshot. The tick publishes one, and it is all that other threads know of the autopilot."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from msgspec import Struct

from control.commands import Mode
from control.config import AutopilotConfig
from control.faults.monitor import FaultReport
from control.settings import Gains
from drivers.readings import SOUNDER
from onboard.missions.voyages import work_seconds
from onboard.records import GeoEstimate, GeoEvent, GeoMark, Outputs, Stretch, Voyage
from onboard.vehicle.arbiter import StickSource
from onboard.vehicle.payload.station_work import Firing, StationActivity
from onboard.vehicle.waypoint_list import WaypointList
from planner.frame import distance
from planner.mission import LatLon

T = TypeVar("T")


class Snapshot(Struct, frozen=True, kw_only=True):
    """The boat at the end of one tick. Take it once and read that one, so that all the fields agree."""

    time: float  # on the runtime's clock
    utc: float | None
    mode: Mode
    config: AutopilotConfig
    estimate: GeoEstimate | None
    outputs: Outputs
    fault_report: FaultReport
    failsafe: bool  # whether a raised fault does more than warn
    manual_sources: frozenset[StickSource]  # those that have been granted manual control

    voyage: Voyage  # the present one or else the last, with its home, route and fence
    voyage_number: int  # counts the armings since the daemon started
    next_mark: int  # indexes the voyage's marks
    planned_seconds: Sequence[float]  # from the origin, then from each mark, to the end
    visited: WaypointList
    missed: WaypointList
    sampled: tuple[int, ...]  # reached, and not yet left
    lane_point: tuple[int, LatLon] | None  # the end of the lane that is being sailed, and where to rejoin it
    activity: StationActivity | None  # the work at the station where the boat is
    fired: tuple[Firing, ...]  # of the stations that it has not yet left
    stretches: tuple[Stretch, ...]  # of lanes, that are still to be sailed
    new_gaps: int  # how many of those this voyage has added
    work_ahead: bool  # false on the last leg home
    held_by_fault: bool  # it keeps station, and carries on with its mission once the fault has cleared
    came_home: bool
    sent_out: bool  # false while the boat is armed to stay where it is
    last_command: str  # that set the mode
    detour_metres: float  # still to sail of the present detour
    jump_pending: bool  # the fixes are far from the estimate, and it is too soon to tell why
    jump: tuple[LatLon, LatLon] | None  # the last large one of the position: from where, and to where
    detour_request: tuple[LatLon, LatLon] | None  # the ends of the detour that the autopilot waits for
    tuned: Gains | None
    tune_failure: str

    readings: Mapping[type, Any]  # the latest of each kind, unless it is stale
    fix_age: float
    measurements: Mapping[str, Mapping[str, float | str]]  # likewise by source and quantity: a value, or else its flag
    station_wait: float  # seconds for which a slow instrument needs the boat to stay at a station
    events: tuple[GeoEvent, ...]  # the most recent, oldest first
    event_count: int  # since the daemon started
    log_path: Path | None

    @property
    def armed(self) -> bool:
        return self.mode is not Mode.IDLE

    @property
    def faults(self) -> Mapping[str, str]:
        return self.fault_report.active

    @property
    def position(self) -> LatLon | None:
        estimate = self.estimate
        return None if estimate is None or "gps-lost" in self.faults else (estimate.lat, estimate.lon)

    @property
    def route_finished(self) -> bool:
        return self.next_mark >= len(self.voyage.marks)

    def next_waypoint(self) -> GeoMark | None:
        """The next mark that is one of the mission's waypoints."""
        marks = self.voyage.marks
        return next((marks[n] for n in range(self.next_mark, len(marks)) if marks[n].waypoint is not None), None)

    def cut_lane_ends_done(self) -> set[int]:
        """The waypoints of the lanes that were cut, and whose last part this voyage has sailed."""
        before, now = (
            {waypoint for stretch in stretches for waypoint in stretch.waypoints}
            for stretches in (self.voyage.stretches, self.stretches)
        )
        return before - now

    def reading(self, kind: type[T]) -> T | None:
        return self.readings.get(kind)

    def measured(self, quantity: str) -> float | None:
        """From the sounder, or else the first source that gives it. None if that has flagged it."""
        sources = self.measurements.get(SOUNDER, {}), *self.measurements.values()
        value = next((values[quantity] for values in sources if quantity in values), None)
        return None if isinstance(value, str) else value

    def events_after(self, count: int) -> tuple[GeoEvent, ...]:
        """Those that are new since a snapshot with that `event_count`."""
        return self.events[max(0, len(self.events) - (self.event_count - count)) :]

    def seconds_to_go(self) -> float | None:
        if self.estimate is None:
            return None
        here, cruise_speed = (self.estimate.lat, self.estimate.lon), self.config.boat.cruise_speed
        if self.mode is Mode.HOME and self.voyage.home:
            return max(distance(here, self.voyage.home), self.detour_metres) / cruise_speed
        if self.mode not in (Mode.AUTO, Mode.PAUSE) or self.route_finished:
            return None
        mark, afterwards = self.voyage.marks[self.next_mark], self.planned_seconds[self.next_mark + 1]
        if self.activity is not None:
            return self.activity.seconds_left + afterwards
        to_mark = distance(here, (mark.lat, mark.lon)) / (mark.speed or cruise_speed)
        return to_mark + (mark.dwell or 0.0) + work_seconds(self.voyage, self.next_mark) + afterwards
