"""The stations of a mission, with their visits over all its voyages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from onboard.records import GeoMark, Voyage
from onboard.results.recording import Recording
from onboard.results.visits import (
    INCOMPLETE,
    MISSED,
    NOT_REACHED,
    REACHED,
    StationVisit,
    WaterSample,
    summarise,
    visits_of,
)
from onboard.state.store import StoredMission
from planner.mission import LatLon, Mission, Waypoint

_Key = tuple[int | None, str, float, float]


@dataclass
class StationResult:
    mark: GeoMark
    visits: list[StationVisit] = field(default_factory=list)
    counted: bool = False  # a later voyage took it for done, whether or not the end of its visit is in these files

    @property
    def name(self) -> str:
        return self.mark.name

    @property
    def target(self) -> LatLon:
        return self.mark.lat, self.mark.lon

    @property
    def visit(self) -> StationVisit | None:
        """The one that counts: the last that was finished, or failing that the last of the next best kind."""
        ranks = MISSED, INCOMPLETE, REACHED
        return max(reversed(self.visits), key=lambda visit: ranks.index(visit.status), default=None)

    @property
    def status(self) -> str:
        return REACHED if self.counted else self.visit.status if self.visit else NOT_REACHED

    @property
    def samples(self) -> list[WaterSample]:
        """Of every visit, since a bottle stays filled."""
        return [sample for visit in self.visits for sample in visit.samples]

    @property
    def lacks_samples(self) -> bool:
        """Whether it is known that none was taken, though the mission asks for one."""
        return bool(self.mark.samples) and not self.samples and not (self.counted and not self.visits)

    @property
    def repeated(self) -> bool:
        return sum(visit.status == REACHED for visit in self.visits) > 1


def gather_stations(recordings: Sequence[Recording], stored: StoredMission | None) -> list[StationResult]:
    """In the order of the mission's file. `stored` adds those that none of the voyages set out for."""
    missions: dict[str, dict[_Key, StationResult]] = {}
    stations: dict[_Key, StationResult] = {}

    def station(mission_id: str, mark: GeoMark) -> StationResult:
        key = mark.waypoint, mark.name, mark.lat, mark.lon  # the same if the file is uploaded again
        if key not in stations:
            stations[key] = missions.setdefault(mission_id, {})[key] = StationResult(mark)
        return stations[key]

    for recording in recordings:
        voyage = recording.voyage
        own = {mark.waypoint: (mark, station(voyage.mission_id, mark)) for mark in _stations_sailed(voyage)}
        for visit in visits_of(recording):
            if visit.arrival.waypoint in own:
                mark, result = own[visit.arrival.waypoint]
                summarise(visit, mark)
                result.visits.append(visit)
    if stored:
        for mark in _stations_planned(stored.mission):
            station(stored.id, mark)
    for voyage in (each.voyage for each in recordings if each.voyage.mission_id and each.voyage.visited):
        remaining = {mark.waypoint for mark in voyage.marks}.union(voyage.deferred)
        for result in missions.get(voyage.mission_id, {}).values():
            result.counted |= result.mark.waypoint not in remaining
    return [each for own in missions.values() for each in sorted(own.values(), key=lambda one: one.mark.waypoint or 0)]


def _stations_sailed(voyage: Voyage) -> Iterator[GeoMark]:
    """A lane's end is marked as such, and its start is the mark before. A transect may have work at either end."""
    for mark, following in zip_longest(voyage.marks, voyage.marks[1:]):
        if mark.waypoint is not None and (_has_work(mark) or not (mark.lane or (following and following.lane))):
            yield mark


def _has_work(point: GeoMark | Waypoint) -> bool:
    return bool(point.dwell or point.settle or point.samples)


def _stations_planned(mission: Mission) -> Iterator[GeoMark]:
    for number, point in enumerate(mission.waypoints[: mission.first_lane_end]):
        if point.transect is None or _has_work(point):
            yield GeoMark(point.lat, point.lon, number, point.name, samples=point.samples)
