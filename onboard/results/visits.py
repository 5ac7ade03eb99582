"""Each time that the boat was at a station: when, where, what was measured and which bottles were filled."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from drivers.instruments.settings import SETTLING_WINDOW_SECONDS
from drivers.readings import DEPTH
from onboard.records import GeoEvent, GeoMark
from onboard.results.recording import Recording
from onboard.results.series import ReadingSeries
from onboard.results.settling import transient_length
from planner.frame import distance
from planner.mission import LatLon

REACHED, INCOMPLETE, MISSED, NOT_REACHED = "reached", "incomplete", "missed", "not reached"

_PASSING_SECONDS = 2.0  # a station without a dwell takes the readings this near to it
_LEAST_STAY_SECONDS = 1.0
_OUTCOMES = {"sampled": "confirmed", "sample-failed": "failed"}


class ReadingSummary(NamedTuple):
    mean: float
    sd: float  # NaN for one reading
    readings: int
    window: tuple[float, float]  # of the readings that were averaged, in the voyage's time
    drifting: bool


@dataclass
class WaterSample:
    """One firing of a sampler."""

    recording: Recording
    event: GeoEvent
    outcome: str = "unconfirmed"  # the log ends before the sampler did; or "confirmed", or "failed"


@dataclass
class StationVisit:
    """Times are the voyage's own."""

    recording: Recording
    arrival: GeoEvent
    status: str
    end: float
    settling: GeoEvent | None = None
    samples: list[WaterSample] = field(default_factory=list)
    summaries: dict[tuple[str, str], ReadingSummary] = field(default_factory=dict)  # by source and quantity

    @property
    def stayed(self) -> bool:
        return self.end - self.arrival.time >= _LEAST_STAY_SECONDS

    @property
    def window(self) -> tuple[float, float]:
        """The readings in it are the station's, whether they are averaged or not."""
        margin = 0.0 if self.stayed else _PASSING_SECONDS
        return self.arrival.time - margin, self.end + margin

    def place(self, target: LatLon) -> tuple[float, float, float]:
        """The boat's mean position while it stayed, or else where it passed, and the distance from the target."""
        arrival = self.arrival
        if self.stayed and (mean := self.recording.poses.mean_position(arrival.time, self.end)):
            return *mean, distance(mean, target)
        lat, lon, metres = (math.nan if each is None else each for each in (arrival.lat, arrival.lon, arrival.distance))
        return lat, lon, metres


def visits_of(recording: Recording) -> list[StationVisit]:
    visits: list[StationVisit] = []
    firing: dict[str, WaterSample] = {}
    for event in recording.events:
        visit = visits[-1] if visits else None
        if event.waypoint is not None and event.kind in ("arrived", "returned", "missed"):
            if visit and visit.status == INCOMPLETE:
                visit.end = min(visit.end, event.time)
            status, end = (MISSED, event.time) if event.kind == "missed" else (INCOMPLETE, recording.end)
            visits.append(StationVisit(recording, event, status, end))
        elif visit is None:
            continue
        elif event.kind in _OUTCOMES and event.sampler in firing:
            firing.pop(event.sampler).outcome = _OUTCOMES[event.kind]
        elif event.kind == "mode" and event.name != "auto" and visit.status == INCOMPLETE:
            visit.end = min(visit.end, event.time)
        elif event.kind == "sampling":  # its boat may have passed another station within the same tick
            firing[event.sampler] = WaterSample(recording, event)
            own = (each for each in reversed(visits) if each.arrival.waypoint == event.waypoint)
            next(own, visit).samples.append(firing[event.sampler])
        elif event.waypoint != visit.arrival.waypoint:
            continue
        elif event.kind == "left" and visit.status == INCOMPLETE:
            visit.status, visit.end = REACHED, event.time
        elif event.kind in ("settled", "unsettled"):
            visit.settling = event
    return visits


def summarise(visit: StationVisit, mark: GeoMark) -> None:
    """Fills in the visit's summaries. One that was cut short while its readings were settling has none."""
    if visit.status == MISSED or (visit.status == INCOMPLETE and mark.settle and not visit.settling):
        return
    start, settled = visit.window[0], False
    if visit.settling:
        start, settled = visit.settling.time, visit.settling.kind == "settled"
        if not mark.dwell:  # the boat leaves at once, so the readings that it judged by are the ones to average
            start = max(start - SETTLING_WINDOW_SECONDS, visit.window[0])
    for series in visit.recording.series:
        # A depth has no transient.
        steady = not visit.stayed or series.quantity == DEPTH or (settled and bool(mark.dwell))
        if summary := _summary(visit, series, start, steady=steady):
            visit.summaries[series.key] = summary._replace(drifting=False) if settled else summary


def _summary(visit: StationVisit, series: ReadingSeries, start: float, *, steady: bool) -> ReadingSummary | None:
    rows = series.between(start, visit.window[1])
    if rows.start == rows.stop and visit.status == REACHED:  # the boat left as soon as it could
        rows = series.between(visit.end - _PASSING_SECONDS, visit.end + _PASSING_SECONDS * (visit.settling is None))
    good = series.flag[rows] == 0
    times, values = series.time[rows][good], series.value[rows][good]
    if not len(values):
        return None
    dropped, drifting = (0, False) if steady else transient_length(values)
    times, values = times[dropped:], values[dropped:]
    sd = float(np.std(values - values[0], ddof=1)) if len(values) > 1 else math.nan
    return ReadingSummary(float(values.mean()), sd, len(values), (float(times[0]), float(times[-1])), drifting)
