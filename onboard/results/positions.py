"""Where the boat and its instruments were at any time of a voyage, and what UTC that was."""

import math
from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onboard.records import Pose
from onboard.results.bathymetry.soundings import FixType, Floats, Mask
from planner.frame import LocalFrame

_OF_FIX = ("accuracy", "hdop", "altitude", "ellipsoid_height")
_COLUMNS = ("time", "lat", "lon", "heading", "utc", "antenna_lat", "antenna_lon", *_OF_FIX)
_LONGEST_GAP = 3.0  # seconds between fixes; after that the boat's position between them is unknown
_NEAR_SECONDS = 0.5  # before the first fix of a run or after its last, within which that fix serves
_TRUSTED_METRES = 3.0  # a fixed solution farther than this from the autopilot's estimate is false
_CLOCK_BLOCK = 300  # poses, over which the difference between UTC and the boat's clock is taken as constant
_WRONG_DATE_SECONDS = 10.0


class PoseCollector:
    def __init__(self) -> None:
        self.numbers, self.fix_types = array("d"), array("B")
        self._last = -math.inf

    def add(self, pose: Pose) -> None:
        if pose.time > self._last and abs(pose.lat) <= 90 and math.isfinite(pose.lon + pose.heading):
            optional = pose.utc, *(pose.antenna or (None, None)), *(getattr(pose, name) for name in _OF_FIX)
            self.numbers.extend((pose.time, pose.lat, pose.lon, pose.heading))
            self.numbers.extend(math.nan if value is None else value for value in optional)
            self.fix_types.append(FixType.from_label(pose.fix_type))
            self._last = pose.time


class PoseHistory:
    """Times are the voyage's own. Each fix tells of the moment `gps_delay` before it arrived."""

    def __init__(self, poses: PoseCollector, settings: Mapping[str, Any], started: float) -> None:
        columns = dict(zip(_COLUMNS, np.asarray(poses.numbers).reshape(-1, len(_COLUMNS)).T, strict=True))
        self.time: Floats = columns["time"].copy()
        self._fix_time = self.time - settings.get("gains", {}).get("gps_delay", 0.0)
        self._fix_type = np.asarray(poses.fix_types)
        self._of_fix = {name: columns[name].astype(np.float32) for name in _OF_FIX}
        self._heading = np.unwrap(columns["heading"])
        self.gps_time = bool(np.isfinite(columns["utc"]).any())
        self._clock = _clock(self._fix_time, columns["utc"]) if self.gps_time else (np.zeros(1), np.array([started]))

        estimates = np.column_stack([columns["lat"], columns["lon"]])
        self._frame = LocalFrame.around(estimates) if len(estimates) else LocalFrame(0, 0)
        self._centre = _complex(self._frame.to_local_array(estimates))
        # A centimetre fix is better than the autopilot's estimate, which is filtered for steering.
        antenna = _complex(
            self._frame.to_local_array(np.column_stack([columns["antenna_lat"], columns["antenna_lon"]]))
        )
        self._fixed_centre = antenna - self._lever_arm(self._fix_time, settings.get("gps", {}))
        self._fixed_centre[~(np.abs(self._fixed_centre - self._centre) < _TRUSTED_METRES)] = np.nan

    def utc(self, times: Floats) -> Floats:
        return times + np.interp(times, *self._clock)

    def utc_at(self, time: float) -> float:
        return float(self.utc(np.array([time]))[0])

    def known(self, times: Floats) -> Mask:
        """Whether there is a position at each time."""
        if not len(self.time):
            return np.zeros(len(times), bool)
        before, after = (self.time[each] for each in _neighbours(self.time, times))
        near = np.minimum(np.abs(times - before), np.abs(after - times)) <= _NEAR_SECONDS
        return np.asarray(near | ((before < after) & (after - before <= _LONGEST_GAP)))

    def positions(self, times: Floats, mounting: Mapping[str, Any] | None = None) -> Floats:
        """Rows of latitude and longitude, or of NaN. `mounting` is an instrument's settings."""
        return self._frame.to_geo_array(_rows(self._local(times) + self._lever_arm(times, mounting or {})))

    def mean_position(self, start: float, end: float) -> tuple[float, float] | None:
        places = self._local(np.linspace(start, end, 50))
        places = places[np.isfinite(places)]
        return self._frame.to_geo(float(places.real.mean()), float(places.imag.mean())) if len(places) else None

    def tracks(self) -> list[Floats]:
        """Rows of latitude and longitude, in a piece for each run of fixes."""
        breaks = np.flatnonzero(np.diff(self.time) > _LONGEST_GAP) + 1
        return [self._frame.to_geo_array(_rows(run)) for run in np.split(self._centre, breaks) if len(run)]

    def fix_types(self, times: Floats) -> NDArray[np.uint8]:
        """The poorer of the fixes before and after each time."""
        if not len(self.time):
            return np.zeros(len(times), np.uint8)
        before, after = _neighbours(self._fix_time, times)
        return np.where(self.known(times), np.minimum(self._fix_type[before], self._fix_type[after]), np.uint8(0))

    def of_fix(self, name: str, times: Floats) -> Floats:
        """The receiver's `accuracy`, `hdop`, `altitude` or `ellipsoid_height`."""
        if not len(self.time):
            return np.full(len(times), np.nan)
        return np.where(self.known(times), np.interp(times, self._fix_time, self._of_fix[name]), np.nan)

    def _local(self, times: Floats) -> NDArray[np.complex128]:
        if not len(self.time):
            return np.full(len(times), complex(np.nan, np.nan))
        fixed = np.interp(times, self._fix_time, self._fixed_centre, left=np.nan, right=np.nan)
        places = np.where(np.isfinite(fixed), fixed, np.interp(times, self.time, self._centre))
        return np.where(self.known(times), places, complex(np.nan, np.nan))

    def _lever_arm(self, times: Floats, mounting: Mapping[str, Any]) -> NDArray[np.complex128]:
        """From the boat's centre to a place on it, as east + i north."""
        arm = complex(mounting.get("starboard_m", 0.0), mounting.get("forward_m", 0.0))
        if not (arm and len(self.time)):
            return np.zeros(len(times), np.complex128)
        return np.asarray(arm * np.exp(-1j * np.interp(times, self.time, self._heading)))


def _clock(time: Floats, utc: Floats) -> tuple[Floats, Floats]:
    """Some times, and UTC less each. Medians pass over the jitter of arrival, and over a spell of wrong dates."""
    offset = utc - time
    usual = np.nanquantile(offset, 0.5, method="lower")
    sound = np.flatnonzero(np.abs(offset - usual) < _WRONG_DATE_SECONDS)
    blocks = np.array_split(sound, max(1, len(sound) // _CLOCK_BLOCK))
    return np.array([time[each].mean() for each in blocks]), np.array([np.median(offset[each]) for each in blocks])


def _neighbours(known: Floats, times: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    after = np.searchsorted(known, times)
    return np.maximum(after - 1, 0), np.minimum(after, len(known) - 1)


def _complex(points: Floats) -> NDArray[np.complex128]:
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def _rows(places: NDArray[np.complex128]) -> Floats:
    return np.column_stack([places.real, places.imag])
