"""The work at each station: wait for the readings to settle, and then dwell while the samplers fire in turn."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drivers.samplers import PIN_SAMPLER
from onboard.config.settings import Settings
from onboard.missions.samplers import REST_SECONDS, sampling_seconds
from onboard.records import GeoEvent, GeoMark, Measurement, Voyage
from onboard.vehicle.payload.instruments import Instruments
from onboard.vehicle.payload.sampler_runs import SamplerRuns
from onboard.vehicle.payload.settling import SettlingDetector
from planner.mission import Sampling

Firing = tuple[int, int]  # a waypoint, and how many of its samplings have been begun

_STORING_SECONDS = 3.0  # after which a sampler fires although the card has not stored that it did


class StationActivity(NamedTuple):
    doing: str  # "settling", "sampling", "measuring" or "waiting for a reading"
    seconds_left: float  # at most, as far as that is known


@dataclass
class _Visit:
    mark: GeoMark
    waypoint: int
    began: float  # on arrival, and again once the readings have settled
    settling: SettlingDetector | None
    announced: float | None = None  # when the next firing was handed over to be stored
    next_firing: float = 0.0
    worked_at: float = math.inf


class StationWork:
    """For one voyage. Making one takes time in line with its marks, so is done off the tick.

    A bottle can be filled only once. So a firing is stored with the progress before it begins, and is never repeated.
    """

    def __init__(self, settings: Settings, voyage: Voyage) -> None:
        self.runs = SamplerRuns(settings.all_samplers)
        self.fired: tuple[Firing, ...] = tuple(
            (mark.waypoint, mark.fired) for mark in voyage.marks if mark.fired and mark.waypoint is not None
        )
        self._settings = settings
        self._marks = voyage.marks
        self._visit: _Visit | None = None
        # By waypoint. An array, because freeing a long dictionary would hold up a tick.
        self._mark_index = array("i", [0]) * (1 + max((mark.waypoint or 0 for mark in voyage.marks), default=0))
        for index, mark in enumerate(voyage.marks):
            if mark.waypoint is not None:
                self._mark_index[mark.waypoint] = index

    def arrive(self, time: float, waypoint: int, instruments: Instruments, *, again: bool) -> list[GeoEvent]:
        self.interrupt()
        mark = self._marks[self._mark_index[waypoint]]
        settling = SettlingDetector(time, self._settings.instruments, instruments.required) if mark.settle else None
        self._visit = _Visit(mark, waypoint, time, settling)
        if mark.samples is None and self._settings.pins.sampler is not None and not again:
            return self.runs.start(time, mark, Sampling(PIN_SAMPLER))  # unasked, so the boat does not stay for it
        return []

    def leave(self, waypoint: int) -> None:
        self._visit = None
        self._set_fired(waypoint, 0)

    def interrupt(self) -> None:
        """The boat no longer keeps the station. Its work begins again if it returns."""
        visit, self._visit = self._visit, None
        if visit is not None and visit.announced is not None:
            self._set_fired(visit.waypoint, self._count(visit) - 1)

    def work(
        self, time: float, measurements: Sequence[Measurement], recording: bool, is_stored: Callable[[Firing], bool]
    ) -> list[GeoEvent]:
        """One tick of it."""
        visit = self._visit
        if visit is None:
            return []
        if not recording:  # that time counts neither for the dwell nor for the longest wait
            visit.began += max(0.0, time - visit.worked_at)
        visit.worked_at = time
        if visit.settling is not None:
            return self._settle(time, visit, visit.settling, measurements)
        samples, count = visit.mark.samples or (), self._count(visit)
        if self.runs:
            visit.next_firing = time + REST_SECONDS
        elif visit.announced is not None:
            if is_stored((visit.waypoint, count)) or time - visit.announced > _STORING_SECONDS:
                visit.announced = None
                return self.runs.start(time, visit.mark, samples[count - 1])
        elif count < len(samples) and time >= visit.next_firing and recording:
            visit.announced = time
            self._set_fired(visit.waypoint, count + 1)
        return []

    def activity(self, time: float, heard_since: Callable[[float], bool]) -> StationActivity | None:
        """None while the boat is at no station, or has done its work there."""
        visit = self._visit
        if visit is None:
            return None
        mark, spent = visit.mark, time - visit.began
        if visit.settling is not None:
            return StationActivity("settling", (mark.settle or 0.0) - spent + (mark.dwell or 0.0))
        samples = mark.samples or ()
        if samples and (self.runs or visit.announced is not None or self._count(visit) < len(samples)):
            return StationActivity("sampling", max(0.0, (mark.dwell or 0.0) - spent, sampling_seconds(mark) - spent))
        if spent < (mark.dwell or 0.0) - 1e-6:
            return StationActivity("measuring", (mark.dwell or 0.0) - spent)
        return None if heard_since(visit.began) else StationActivity("waiting for a reading", 0.0)

    def _settle(
        self, time: float, visit: _Visit, settling: SettlingDetector, measurements: Sequence[Measurement]
    ) -> list[GeoEvent]:
        for measurement in measurements:
            settling.add(measurement)
        mark, waited = visit.mark, time - visit.began
        if settling.settled:
            kind, message = "settled", f"The readings at {mark.name} have settled, after {waited:.0f} s."
        elif waited >= (mark.settle or 0.0):
            drifting = f": {', '.join(settling.unsettled)}" if settling.unsettled else ""
            kind, message = "unsettled", f"The readings at {mark.name} have not settled in {waited:.0f} s{drifting}."
        else:
            return []
        visit.settling, visit.began = None, time
        return [GeoEvent(time, kind, message, mark.name, mark.waypoint)]

    def _count(self, visit: _Visit) -> int:
        return next((count for waypoint, count in self.fired if waypoint == visit.waypoint), 0)

    def _set_fired(self, waypoint: int, count: int) -> None:
        others = tuple(each for each in self.fired if each[0] != waypoint)
        self.fired = (*others, (waypoint, count)) if count else others
