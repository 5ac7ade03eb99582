"""Works out a mission's progress from the voyages that sail it."""

import threading
from itertools import chain

from msgspec.structs import replace

from onboard.bulk.freeing import free_in_slices
from onboard.bulk.index_set import IndexSet
from onboard.state.store import Progress
from onboard.vehicle.snapshot import Snapshot


class ProgressTracker:
    """The tick calls `observe`. The rest takes time in line with the mission, so it is for other threads."""

    def __init__(self, stored: Progress | None) -> None:
        self._progress = stored
        self._boat: Snapshot | None = None  # the latest of a voyage that sailed a mission
        self._counted: Snapshot | None = None  # the one that `_progress` was made from
        self._lock = threading.Lock()

    def observe(self, boat: Snapshot) -> None:
        if boat.voyage.mission_id:
            self._boat = boat

    def current(self) -> Progress | None:
        with self._lock:
            boat = self._boat
            if boat is not None and (self._counted is None or _state(boat) != _state(self._counted)):
                self._progress, self._counted = self._count(boat), boat
            return self._progress

    def restore_discarded(self) -> bool:
        """Takes back what a fresh start discarded. What was visited since stays visited."""
        now = self.current()
        if now is None or now.discarded is None:
            return False
        left = IndexSet(now.remaining)
        remaining = tuple(each for each in now.discarded.remaining if each in left)
        with self._lock:
            self._progress = replace(
                now.discarded,
                remaining=remaining,
                sampled=(*now.discarded.sampled, *now.sampled),
                fired=tuple(sorted((*now.discarded.fired, *now.fired))),
            )
        return True

    def _count(self, boat: Snapshot) -> Progress:
        voyage, counted, old = boat.voyage, self._counted, self._progress
        same_voyage = counted is not None and counted.voyage_number == boat.voyage_number
        if old is None or old.mission_id != voyage.mission_id:
            old = Progress(voyage.mission_id, ())
        elif voyage.afresh and not same_voyage:
            old = Progress(voyage.mission_id, (), discarded=_worth_keeping(old, voyage.total))
        done = boat.cut_lane_ends_done()
        if same_voyage and counted is not None and len(counted.visited) == len(boat.visited) and not done:
            remaining = old.remaining
        else:
            planned = chain((mark.waypoint for mark in voyage.marks), voyage.deferred)
            left = (each for each in planned if each is not None and each not in boat.visited and each not in done)
            remaining = free_in_slices(tuple(left))
        # The place that an earlier voyage reached in a lane stands until this one is on a lane.
        lane_point = boat.lane_point or old.lane_point
        if lane_point is not None and (
            lane_point[0] in boat.visited or any(lane_point[0] in each.waypoints for each in voyage.stretches)
        ):
            lane_point = None
        fired = (*boat.fired, *(each for each in old.fired if each[0] in voyage.deferred))
        sampled = (*boat.sampled, *(each for each in old.sampled if each in voyage.deferred))
        return Progress(voyage.mission_id, remaining, sampled, lane_point, old.discarded, fired, boat.stretches)


def _state(boat: Snapshot) -> object:
    return boat.voyage_number, len(boat.visited), boat.sampled, boat.lane_point, boat.fired, boat.stretches


def _worth_keeping(old: Progress, total: int) -> Progress | None:
    """The progress that a fresh start replaces. If there is none yet, what the start before it replaced."""
    if old.is_finished:
        return None
    # Planning alone cuts lanes, so stretches do not show that anything was sailed.
    is_begun = len(old.remaining) < total or (old.stretches and old.discarded is None)
    return replace(old, discarded=None) if is_begun else old.discarded
