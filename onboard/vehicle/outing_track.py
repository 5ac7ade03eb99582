"""An outing's home and track, through gaps and jumps of the position."""

from collections import deque
from typing import NamedTuple

from msgspec.structs import replace

from onboard.missions.sailed_track import SailedTrack, moved
from onboard.state.store import Outing
from planner.frame import distance
from planner.mission import LatLon

AT_HOME_METRES = 20.0

_STORE_METRES = 5.0
_GAP_METRES = 15.0
_SAME_JUMP_SECONDS = 30.0  # a gap so shortly before a jump was a part of it
_JUMPED_BACK_METRES = 30.0


class _Gap(NamedTuple):
    time: float
    before: tuple[LatLon, ...]  # the track until then
    after: LatLon


class OutingTrack:
    """`outing` is what is to be stored. Its track lags `points` by a few metres, so that the file changes seldom."""

    def __init__(self, outing: Outing) -> None:
        self.outing = outing
        self._track = SailedTrack(outing.track or [outing.home])
        self._gaps: deque[_Gap] = deque(maxlen=8)
        self._counted_to: LatLon | None = None

    @property
    def points(self) -> tuple[LatLon, ...]:
        return self._track.points

    def unseen_metres(self) -> float:
        """How much of the track is a straight line across a gap."""
        passed = set(self.points[:-1])
        return sum(distance(gap.before[-1], gap.after) for gap in tuple(self._gaps) if gap.before[-1] in passed)

    def whole(self) -> Outing:
        """From the first launch to where the boat is, even if a start has moved home since."""
        outing, earlier = self.outing, self.outing.earlier
        if earlier is None:
            return replace(outing, track=self.points)
        track, sailed = earlier.track + self.points, outing.sailed or earlier.sailed
        return replace(earlier, utc=outing.utc, track=track, track_utc=outing.track_utc, sailed=sailed)

    def add(self, time: float, utc: float | None, here: LatLon, armed: bool) -> None:
        if distance(self.points[-1], here) > _GAP_METRES:
            self._gaps.append(_Gap(time, self.points, here))
        self._track.add(here)
        outing, points = self.outing, self.points
        if not outing.track or (points is not outing.track and distance(points[-1], outing.track[-1]) > _STORE_METRES):
            sailed = outing.sailed or not outing.track or (armed and distance(outing.home, here) > AT_HOME_METRES)
            self.outing = replace(outing, track=points, track_utc=utc, sailed=sailed)
        if armed and self.outing.utc != utc:
            self.outing = replace(self.outing, utc=utc)

    def count_distance(self, here: LatLon, *, under_way: bool) -> None:
        """In steps that are longer than the noise of the fixes. It begins again when the boat lands at home."""
        outing = self.outing
        if not under_way or self._counted_to is None:
            self._counted_to = here
            if not under_way and outing.sortie_metres and distance(outing.home, here) <= AT_HOME_METRES:
                self.outing = replace(outing, sortie_metres=0.0)
        elif (step := distance(self._counted_to, here)) > _STORE_METRES:
            self.outing, self._counted_to = replace(outing, sortie_metres=outing.sortie_metres + step), here

    def jump(self, time: float, old: LatLon, new: LatLon) -> None:
        gaps, self._gaps = self._gaps, deque(maxlen=8)
        for gap in gaps:
            (corrected,) = moved([gap.after], old, new)
            if distance(gap.before[-1], corrected) < distance(gap.before[-1], gap.after) / 2:
                # The gap was not drift but an error of the receiver, which this jump ends.
                earlier = set(gap.before)
                since = [point for point in self.points if point not in earlier]
                self._adopt(replace(self.outing, track=gap.before + moved([*since, old], old, new)))
                return
        if recent := [gap for gap in gaps if time - gap.time <= _SAME_JUMP_SECONDS]:
            self._track = SailedTrack(recent[0].before)
        self._track.add(old)
        self.shift(old, new)

    def shift(self, old: LatLon, new: LatLon) -> None:
        """Either position may be the wrong one. Moved with the boat, the track still leads to where it was launched."""
        outing = _shifted(replace(self.outing, track=self.points), old, new)
        earlier = outing.earlier and _shifted(outing.earlier, old, new)
        if earlier is not None and earlier.home_before_jump is None:
            outing = replace(outing, home_before_jump=None)  # the position is again as it was at the launch
        self._adopt(replace(outing, earlier=earlier))

    def _adopt(self, outing: Outing) -> None:
        self._track, self.outing, self._counted_to = SailedTrack(outing.track), outing, None


def _shifted(outing: Outing, old: LatLon, new: LatLon) -> Outing:
    track, trusted = moved(outing.track, old, new), outing.home_before_jump or outing.home
    if distance(track[0], trusted) < _JUMPED_BACK_METRES:
        return replace(outing, home=trusted, track=(trusted, *track[1:]), home_before_jump=None)
    return replace(outing, home=track[0], track=track, home_before_jump=trusted)
