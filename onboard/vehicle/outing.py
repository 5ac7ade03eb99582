"""The outing: it owns home, the fence in force and the sailed track, from a launch until the boat is back or fetched.

Home counts only while an unbroken track leads from it to where the boat is. A gap, as after a power cut, must be one
that drift explains. So a boat that has been taken elsewhere has no home until it is armed there.
"""

import math
import threading
from collections.abc import Sequence

from msgspec.structs import replace

from drivers import Fix
from onboard.missions.sailed_track import moved
from onboard.records import Voyage
from onboard.state.store import Outing, OutingFence
from onboard.vehicle.carry_detector import CarryDetector
from onboard.vehicle.gps_time import elapsed
from onboard.vehicle.outing_track import AT_HOME_METRES, OutingTrack
from onboard.vehicle.snapshot import Snapshot
from planner.frame import distance
from planner.mission import LatLon

_OUT_METRES = 15.0  # of the track's end, which lags the boat by a few metres
_LONGEST_SECONDS = 12 * 3600.0  # since the boat was last armed
_MISDATED_SECONDS = 366 * 86400.0  # an outing that seems older than this has a wrong date
_DATE_SECONDS = 4.0  # for which a receiver's first fixes may come without a date
_GAP_METRES = 100.0  # that any gap in the track may span
_DRIFT_SPEED = 1.5  # m/s, which adds to that for as long as the gap lasted
_LONGEST_GAP_METRES = 500.0
_LONG_GAP_SECONDS = 60.0  # after which a disarmed boat that turns up elsewhere was moved, and has not seen a jump


class OutingTracker:
    """The tick calls `observe`. Other threads read the properties, whose values are immutable."""

    def __init__(self, stored: Outing | None = None, fence: OutingFence | None = None, reach: float = 0.0) -> None:
        """`reach` is how far from home the boat may be if `stored` has no track, as release 0.1.0 stored none."""
        self.undecided = False  # whether it waits for the date, to tell if the stored outing is still the boat's
        self._track = OutingTrack(stored) if stored else None
        self._fence = fence if stored else None
        self._reach = 0.0 if stored is None or stored.track else max(reach, _LONGEST_GAP_METRES)
        self._located = False  # whether the track leads to where the boat is
        self._back = False  # the boat has come home; the track is kept in case it drifts off again
        # On the monotonic clock:
        self._fix_time = self._armed_time = -math.inf
        self._gap: tuple[float, float] | None = None  # the last in the track: when it ended, and how long it lasted
        self._allowed = 0.0  # m that the last gap may span
        # The outing that an arming replaced because the boat seemed to be elsewhere, with its fence and allowed gap.
        self._displaced: tuple[OutingTrack, OutingFence | None, float] | None = None
        self._voyage_number = 0
        self._jump: object = None
        self._carried = CarryDetector()
        self._lock = threading.Lock()

    @property
    def stored(self) -> Outing | None:
        """What a restart is to know."""
        track = self._track
        return track.outing if track and not self._back else None

    @property
    def stored_fence(self) -> OutingFence | None:
        return None if self._back else self._fence

    @property
    def current(self) -> Outing | None:
        """The outing that the boat is on, if there is evidence of one."""
        return self.stored if self._located else None

    @property
    def home(self) -> LatLon | None:
        """None too while a jump of the position leaves it in doubt."""
        outing = self.current
        return outing.home if outing and outing.home_before_jump is None else None

    @property
    def track(self) -> Sequence[LatLon]:
        """From home to the boat."""
        track = self._track
        return track.points if track and self.current else ()

    @property
    def unseen_metres(self) -> float:
        track = self._track
        return track.unseen_metres() if track else 0.0

    @property
    def is_out(self) -> bool:
        """Whether the boat is away from where it was launched, or from a home that was set since."""
        outing, track = self.current, self.track
        homes = (outing.home, (outing.earlier or outing).home) if outing and track else ()
        return any(distance(home, track[-1]) > _OUT_METRES for home in homes)

    @property
    def fence(self) -> OutingFence | None:
        """The fence that has been in force while the boat was out."""
        return self._fence if self.is_out else None

    def end(self) -> None:
        with self._lock:
            self._end()

    def reopen(self) -> None:
        """For a boat that has come home and then drifted off, and is now told to go home."""
        with self._lock:
            if self._track and distance(self._track.points[0], self._track.points[-1]) > AT_HOME_METRES / 2:
                self._back = False

    def restore_earlier(self) -> bool:
        """Goes back to the home that the boat was launched from. False if home was never moved."""
        with self._lock:
            if self._track is None or self.current is None or self.current.earlier is None:
                return False
            self._track = OutingTrack(self._track.whole())
            return True

    def observe(self, boat: Snapshot, utc: float | None) -> None:
        with self._lock:
            here = None if boat.jump_pending or "gps-stuck" in boat.faults else boat.position
            if boat.voyage_number != self._voyage_number:
                self._voyage_number, self._jump = boat.voyage_number, None
                self._begin_voyage(boat.voyage, utc)
            if here is not None:
                if self._track is not None:
                    self._follow(self._track, boat, here, utc)
                if boat.armed and self.current is None and not self.undecided:
                    self._begin(here, utc, None)  # it was armed before it had a fix
                self._fix_time, self._jump = boat.time, boat.jump
            if self._track is not None and self._located:
                self._check_end(self._track.outing, boat)

    def _begin_voyage(self, voyage: Voyage, utc: float | None) -> None:
        self._carried = CarryDetector()
        if voyage.home is None:
            return
        outing, known, was_out = self.current, self.fence, self.is_out
        if outing is None or outing.home != voyage.home:
            self._begin(voyage.home, utc, self._track.whole() if self._track and was_out else None)
        if voyage.fence is None:
            self._fence = known
        elif known is None or known.fence is not voyage.fence:
            widest = (known.widest or known.fence) if known and known.fence.water else None
            self._fence = OutingFence(voyage.fence, voyage.margin, widest)

    def _begin(self, home: LatLon, utc: float | None, earlier: Outing | None) -> None:
        if self._track is not None and not self._located and not self._back:
            self._displaced = self._track, self._fence, self._allowed
        sailed = earlier is not None and earlier.sailed
        self._track = OutingTrack(Outing(home, utc, (home,), utc, sailed, earlier=earlier))
        self._located, self._back, self.undecided, self._reach = True, False, False, 0.0
        self._fence = self._fence if earlier else None

    def _end(self) -> None:
        self._located = self._back = False
        self._track = self._fence = self._displaced = None

    def _follow(self, track: OutingTrack, boat: Snapshot, here: LatLon, utc: float | None) -> None:
        unseen = boat.time - self._fix_time
        if self._located and boat.jump and boat.jump is not self._jump and (boat.armed or unseen < _LONG_GAP_SECONDS):
            track.jump(boat.time, *boat.jump)
            track = self._track = self._rejoined(track)
        elif (self._located and unseen > 1.0 and not boat.armed) or (not self._located and self._gap is None):
            self._located, self._gap = False, (boat.time, unseen)
        if not self._located:
            self._located = self._locate(track, boat, here)
        if self._located:
            track.add(boat.time, utc, here, boat.armed)
            track.count_distance(here, under_way=boat.armed and not boat.came_home)

    def _rejoined(self, track: OutingTrack) -> OutingTrack:
        """A jump may show that the boat was armed on a wrong fix, where the outing before had left it."""
        if self._displaced is None:
            return track
        (old, fence, allowed), since = self._displaced, track.whole().track
        if distance(old.points[-1], since[0]) >= allowed:
            return track
        self._displaced, self._fence = None, fence or self._fence
        return OutingTrack(replace(old.outing, track=old.points + since))

    def _locate(self, track: OutingTrack, boat: Snapshot, here: LatLon) -> bool:
        """Whether drift explains the gap. It is tried at every fix, as the first positions and dates may be wrong."""
        assert self._gap is not None, "the boat is not located because of a gap"
        outing, end, (gap_end, seconds) = track.outing, track.points[-1], self._gap
        if seconds == math.inf:  # a restart, across which only UTC tells the time
            self.undecided = boat.utc is None and outing.utc is not None and boat.time - gap_end < _DATE_SECONDS
            age = _seconds_since(outing.utc, boat.utc) or 0.0
            if self.undecided or _LONGEST_SECONDS < age <= _MISDATED_SECONDS:
                self._allowed = 0.0
                return False
            dated = -60 < age <= _LONGEST_SECONDS
            self._armed_time = boat.time - age * dated
            since = _seconds_since(outing.track_utc, boat.utc)
            seconds = 0.0 if not dated else math.inf if since is None else max(since - (boat.time - gap_end), 0.0)
        drift = _DRIFT_SPEED * seconds if outing.sailed else 0.0
        allowed = self._allowed = max(min(_GAP_METRES + drift, _LONGEST_GAP_METRES), self._reach)
        if outing.home_before_jump is not None:
            (end_before_jump,) = moved([end], outing.home, outing.home_before_jump)
            if distance(end_before_jump, here) < min(allowed, distance(end, here)):
                track.shift(end, end_before_jump)
                return True
        return distance(end, here) < allowed

    def _check_end(self, outing: Outing, boat: Snapshot) -> None:
        if boat.armed:
            self._armed_time = boat.time
            return
        # One that has come to a home set offshore is still out.
        just_disarmed = self._armed_time >= boat.time - 1.0 and boat.voyage.home == outing.home
        if boat.came_home and just_disarmed and (outing.earlier is None or not self.is_out):
            self._back = True
        carried = self._carried.update(boat.time, boat.reading(Fix), outing.sailed and not self._back)
        if carried or boat.time - self._armed_time > _LONGEST_SECONDS:
            self._end()


def _seconds_since(then: float | None, now: float | None) -> float | None:
    return None if then is None or now is None else elapsed(then, now)
