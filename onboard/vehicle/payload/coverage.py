"""Notes the parts of lanes that were passed without a good sounding, so that they are sailed again."""

import math

from msgspec.structs import replace

from onboard.records import GeoEvent, Stretch, Voyage
from planner.frame import LocalFrame
from planner.mission import LatLon

_OVERLAP = 2.0  # m by which a gap is sailed beyond each of its ends
_JOINED = 15.0  # m between two gaps, below which they are sailed as one
_PUBLISH_STEP = 5.0  # m; so that the stored progress does not change at every tick
_MOST_GAPS = 500


class LaneCoverage:
    """For one voyage. `stretches` is all that is to be sailed besides the remaining waypoints' own lanes."""

    def __init__(self, voyage: Voyage, attempts: int) -> None:
        """`attempts` is how many times a gap is sailed again."""
        self.stretches = voyage.stretches
        self.new_gaps = 0
        self._voyage = voyage
        self._attempts = attempts
        self._planned = dict(enumerate(voyage.stretches))
        self._gaps: list[Stretch] = []
        self._leg = 0
        self._sounded = self._published = 0.0  # m along it
        self._last_gap: tuple[float, float] | None = None  # likewise

    def advance(self, time: float, next_mark: int, shortest_gap: float, *, skipped: bool) -> list[GeoEvent]:
        """Ends the legs before `next_mark`. Those that an order has `skipped` stay as they are."""
        events = []
        marks = self._voyage.marks
        while self._leg < next_mark and not skipped:
            if (mark := marks[self._leg]).lane:
                events += self._note_gap(time, self._length(), shortest_gap)
                following = marks[self._leg + 1].stretch if self._leg + 1 < len(marks) else None
                if mark.stretch is not None and following != mark.stretch:
                    self._planned.pop(mark.stretch, None)
                self._publish()
            self._begin_leg(self._leg + 1)
        if self._leg != next_mark:
            self._begin_leg(next_mark)
        return events

    def note(self, time: float, along: float, shortest_gap: float, *, sounded: bool) -> list[GeoEvent]:
        """The boat is so many metres along the present leg, which is of a lane."""
        events = self._note_gap(time, along, shortest_gap) if sounded else []
        if events or along > self._published + _PUBLISH_STEP:
            self._published = along
            stretch, unsounded = self._voyage.marks[self._leg].stretch, None
            if stretch is not None and stretch in self._planned:
                self._planned[stretch] = replace(self._planned[stretch], start=self._point(self._sounded - _OVERLAP))
            elif stretch is None and along - self._sounded > shortest_gap and self._attempts:
                unsounded = self._stretch(self._sounded, along)  # in case the voyage ends here
            self._publish(unsounded)
        return events

    def _begin_leg(self, index: int) -> None:
        self._leg, self._sounded, self._published, self._last_gap = index, 0.0, 0.0, None

    def _note_gap(self, time: float, along: float, shortest_gap: float) -> list[GeoEvent]:
        start, self._sounded = self._sounded, max(self._sounded, along)
        if along - start <= shortest_gap or not self._attempts:
            return []
        where = f"{along - start:,.0f} m of a lane went unsounded"
        if self._stretch(start, along).attempts > self._attempts or len(self._gaps) >= _MOST_GAPS:
            return [GeoEvent(time, "gap", f"{where}, and is given up.")]
        if self._last_gap is not None and start - self._last_gap[1] < _JOINED:
            start = self._last_gap[0]
            self._gaps.pop()
        self._gaps.append(self._stretch(start, along))
        self._last_gap, self.new_gaps = (start, along), len(self._gaps)
        return [GeoEvent(time, "gap", f"{where}, and will be sailed again.")]

    def _publish(self, unsounded: Stretch | None = None) -> None:
        stretches = (*self._planned.values(), *self._gaps, *filter(None, [unsounded]))
        self.stretches = self.stretches if stretches == self.stretches else stretches

    def _stretch(self, start: float, end: float) -> Stretch:
        mark = self._voyage.marks[self._leg]
        before = 0 if mark.stretch is None else self._voyage.stretches[mark.stretch].attempts
        return Stretch(self._point(start - _OVERLAP), self._point(end + _OVERLAP), before + 1, speed=mark.speed)

    def _leg_vector(self) -> tuple[LocalFrame, tuple[float, float]]:
        marks, index = self._voyage.marks, self._leg
        start = (marks[index - 1].lat, marks[index - 1].lon) if index else self._voyage.origin
        assert start is not None, "a voyage with marks has an origin"
        frame = LocalFrame(*start)
        return frame, frame.to_local(marks[index].lat, marks[index].lon)

    def _length(self) -> float:
        return math.hypot(*self._leg_vector()[1])

    def _point(self, along: float) -> LatLon:
        frame, (east, north) = self._leg_vector()
        share = min(max(along / (math.hypot(east, north) or 1.0), 0.0), 1.0)
        return frame.to_geo(share * east, share * north)
