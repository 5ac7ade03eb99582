"""Answers the autopilot when it asks for a detour round land, or for the way home."""

import math

from msgspec.structs import replace

from control.commands import Mode
from onboard.errors import Refusal
from onboard.missions.planning import Planner
from onboard.missions.sailed_track import way_back
from onboard.records import Voyage
from onboard.vehicle.loop import ControlLoop, Order
from onboard.vehicle.outing import OutingTracker
from onboard.vehicle.snapshot import Snapshot
from planner.frame import distance
from planner.mission import LatLon

_RETRY_SECONDS = 20.0


class DetourService:
    def __init__(self, loop: ControlLoop, outing: OutingTracker, planner: Planner) -> None:
        self.failure: str | None = None
        self._loop = loop
        self._outing = outing
        self._planner = planner
        self._answered: tuple[LatLon, LatLon] | None = None
        self._retry_time = -math.inf

    def serve(self) -> None:
        """Call it several times a second. It blocks for as long as the search."""
        boat = self._loop.snapshot
        request = boat.detour_request
        if request is None:
            self.failure = self._answered = None
        elif request != self._answered or boat.time >= self._retry_time:
            self._answered = request
            try:
                self._loop.submit(Order("way", points=tuple(self._find(boat, boat.last_command, *request))))
                self.failure = None
            except (Refusal, OSError) as error:
                self.failure = f"No way on the water was found, so the boat keeps station. {error}"
            self._retry_time = self._loop.snapshot.time + _RETRY_SECONDS

    def way_home(self, boat: Snapshot, start: LatLon, home: LatLon) -> list[LatLon]:
        """The way that `home` would take now. It blocks, and raises Refusal or OSError."""
        return self._find(boat, boat.last_command if boat.mode is Mode.HOME else "home", start, home)

    def _find(self, boat: Snapshot, command: str, start: LatLon, goal: LatLon) -> list[LatLon]:
        voyage, known, track = boat.voyage, self._outing.stored_fence, self._outing.track
        along_track = way_back(track, start) if track and distance(track[0], goal) < 1.0 else None
        # Keep-out zones alone do not say that the rest is water, so they give no way home.
        by_track = command == "home-retrace" or (command == "home" and not _outlines_water(voyage))
        if along_track and (voyage.fence is None or by_track):
            return along_track
        if voyage.fence is None:
            raise Refusal("The track does not lead home. `wherry home --direct` sails a straight line.")
        try:
            guide = along_track
            if guide is None and known is not None and known.widest is not None:
                guide = self._planner.detour(replace(voyage, fence=known.widest), start, goal)
            if guide and _outlines_water(voyage):
                return self._planner.guided_detour(voyage.fence, voyage.margin, guide)
            return self._planner.detour(voyage, start, goal)
        except (Refusal, OSError):
            if along_track is None:
                raise
            return along_track


def _outlines_water(voyage: Voyage) -> bool:
    return voyage.fence is not None and bool(voyage.fence.water)
