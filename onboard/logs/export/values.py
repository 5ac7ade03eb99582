"""What every export is made from: the chosen points of the track, and the stations, as text."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onboard.logs.fix_quality import FIX_TYPE, QUALITY_COLUMNS
from onboard.logs.measurements import MeasurementSeries
from onboard.logs.quantities import KNOWN_QUANTITIES
from onboard.logs.stations import Station, stations_of
from onboard.logs.track import Track
from planner.formats.text import csv_text, xml_text

Indexes = NDArray[np.intp]

BLOCK = 10_000  # rows turned into text at a time, so that a day's export needs no more memory than its track
_MEASUREMENT_FRESH_SECONDS = 1.0
_BATTERY_FRESH_SECONDS = 5.0
_FIX_FRESH_SECONDS = 1.5

# The names that any export uses for something other than a measurement.
_FIXED_NAMES = {
    *("utc", "lat", "lon", "speed_mps", "course_deg", "heading_deg", "cross_track_m", "time_s", "mode"),
    *("battery_v", "battery_a", FIX_TYPE, *QUALITY_COLUMNS),
    *("name", "status", "arrived_utc", "left_utc", "distance_m", "target_lat", "target_lon"),
    *("kind", "times"),
}


def measurement_columns(track: Track) -> dict[str, MeasurementSeries]:
    """Gives each series a column name of its own, which is the same in every export.

    The name is the quantity's. It is `source.quantity` if the series is qualified or the name is taken, and
    if that too is taken it is numbered.
    """
    reserved = {"", *_FIXED_NAMES, *map(xml_text, track.outputs)}
    columns: dict[str, MeasurementSeries] = {}
    for series in track.measurements:
        taken = reserved | columns.keys() | (KNOWN_QUANTITIES.keys() - {series.quantity})
        name = xml_text(series.quantity)
        if name in taken or series.qualified:
            name = qualified = f"{xml_text(series.source)}.{name}"
            number = 1
            while name in taken:
                number += 1
                name = f"{qualified} ({number})"
        columns[name] = series
    return columns


class Points:
    """The ticks that are exported, and their values as text, by the name of the CSV column."""

    def __init__(self, track: Track, every: float | None) -> None:
        self._track = track
        rows, positioned = track.rows, np.flatnonzero(track.positioned())
        interval = 1.0 if every is None else every  # by default, a point a second while nothing is sampled
        time = rows["time"][positioned]
        chosen = np.ones(len(positioned), dtype=bool)  # the first and the last stay chosen
        if interval > 1e-3:
            chosen[1:-1] = np.diff(np.floor(time / interval + 1e-6))[:-1] > 0
        if every is None:
            has_sample = rows["new_fix"].copy()
            for series in track.measurements:
                has_sample[series.ticks] = True
            arrivals = has_sample[positioned]
            silent = time - np.maximum.accumulate(np.where(arrivals, time, -np.inf)) > interval
            chosen[1:-1] = (arrivals | (chosen & silent))[1:-1]
        self.ticks = positioned[chosen]
        self.position_decimals = 8 if track.fixes.has_rtk else 7  # a millimetre, or a centimetre
        self._battery = {name: self._latest_battery(name) for name in ("volts", "amps") if track.has(name)}

        self.columns: dict[str, Callable[[Indexes], list[str]]] = {
            "utc": lambda points: _iso(self._values("utc", points)),
            "lat": self._numbers("lat", self.position_decimals),
            "lon": self._numbers("lon", self.position_decimals),
            "speed_mps": self._numbers("speed", 2),
            "course_deg": lambda points: _bearings(self._values("course", points)),
            "heading_deg": lambda points: _bearings(self._values("heading", points)),
            "cross_track_m": self._numbers("cross_track", 2),
            "time_s": self._numbers("time", 2),
            "mode": lambda points: [modes[mode] for mode in self._values("mode", points).tolist()],
        }
        modes = [csv_text(mode) for mode in track.modes]
        for name, column in zip(track.outputs, ("first_output", "second_output"), strict=False):
            self.columns[xml_text(name)] = self._numbers(column, 3)
        for name, series in measurement_columns(track).items():
            self.columns[name] = partial(self._samples, series)
        for name, column in (("battery_v", "volts"), ("battery_a", "amps")):
            if column in self._battery:
                self.columns[name] = self._numbers(column, 2)
        for name in track.fixes.columns:
            self.columns[name] = partial(self._fix_quality, name)

    def segments(self) -> list[Indexes]:
        """The points, split where the log has a gap."""
        starts = np.searchsorted(self.ticks, np.flatnonzero(self._track.rows["after_gap"]))
        return [segment for segment in np.split(np.arange(len(self.ticks)), starts) if len(segment)]

    def positions(self, points: Indexes) -> NDArray[np.float64]:
        return np.column_stack([self._values("lat", points), self._values("lon", points)])

    def texts(self, points: Indexes, *names: str) -> Iterator[tuple[str, ...]]:
        """A column that the log does not have is blank."""
        for start in range(0, len(points), BLOCK):
            block = points[start : start + BLOCK]
            columns = [self.columns[name](block) if name in self.columns else [""] * len(block) for name in names]
            yield from zip(*columns, strict=True)

    def _values(self, column: str, points: Indexes) -> NDArray[Any]:
        if column in self._battery:
            return self._battery[column][points]
        return self._track.rows[column][self.ticks[points]]

    def _numbers(self, column: str, places: int) -> Callable[[Indexes], list[str]]:
        return lambda points: _fixed(self._values(column, points), places)

    def _samples(self, series: MeasurementSeries, points: Indexes) -> list[str]:
        """The newest sample since the previous point, if it is fresh.

        A sample is never repeated at a later point, because it would be charted where it was not taken.
        """
        time, ticks = self._track.rows["time"], self.ticks[points]
        previous_ticks = np.where(points > 0, self.ticks[points - 1], -1)
        newest = np.maximum(np.searchsorted(series.ticks, ticks.astype(series.ticks.dtype), side="right") - 1, 0)
        sampled = series.ticks[newest]
        fresh = time[ticks] - time[sampled] < _MEASUREMENT_FRESH_SECONDS
        shown = fresh & (previous_ticks < sampled) & (sampled <= ticks)
        return _formatted(np.where(shown, series.values[newest], np.nan), series.style.number_format)

    def _fix_quality(self, column: str, points: Indexes) -> list[str]:
        """That of the newest fix, if it is fresh, so that a sounding between two fixes has it too."""
        fixes, time, ticks = self._track.fixes, self._track.rows["time"], self.ticks[points]
        newest = np.maximum(np.searchsorted(fixes.ticks, ticks.astype(fixes.ticks.dtype), side="right") - 1, 0)
        fresh = (fixes.ticks[newest] <= ticks) & (time[ticks] - time[fixes.ticks[newest]] < _FIX_FRESH_SECONDS)
        if column == FIX_TYPE:
            return list(np.where(fresh, fixes.types(newest), "").tolist())
        return _fixed(np.where(fresh, fixes.rows[column][newest], np.nan), QUALITY_COLUMNS[column][1])

    def _latest_battery(self, column: str) -> NDArray[np.float32]:
        """The newest reading at each point, if it is fresh."""
        time, values = self._track.rows["time"], self._track.rows[column]
        read = np.flatnonzero(np.isfinite(values))
        latest = read[np.maximum(np.searchsorted(read, self.ticks, side="right") - 1, 0)]
        fresh = (latest <= self.ticks) & (time[self.ticks] - time[latest] < _BATTERY_FRESH_SECONDS)
        return np.where(fresh, values[latest], np.nan)


def _fixed(values: ArrayLike, places: int) -> list[str]:
    return _formatted(values, f"z.{places}f")


def _formatted(values: ArrayLike, pattern: str) -> list[str]:
    return [format(value, pattern) if math.isfinite(value) else "" for value in np.asarray(values).tolist()]


def _bearings(radians: NDArray[np.float32]) -> list[str]:
    return _fixed(np.round(np.degrees(radians.astype(np.float64)), 1) % 360, 1)


def _iso(seconds: ArrayLike) -> list[str]:
    milliseconds = np.round(np.asarray(seconds, dtype=np.float64) * 1000)
    known = np.abs(milliseconds) < 2e14
    texts = np.datetime_as_string(np.where(known, milliseconds, 0).astype("datetime64[ms]"), timezone="UTC")
    return list(np.where(known, texts, "").tolist())


def station_columns(track: Track, stations: list[Station]) -> dict[str, list[str]]:
    return {
        "name": [station.name for station in stations],
        "status": [station.status for station in stations],
        "arrived_utc": _iso([station.arrived for station in stations]),
        "left_utc": _iso([station.left for station in stations]),
        "distance_m": _fixed([station.distance for station in stations], 2),
        "lat": _fixed([station.lat for station in stations], 7),
        "lon": _fixed([station.lon for station in stations], 7),
        "target_lat": _fixed([station.target_lat for station in stations], 7),
        "target_lon": _fixed([station.target_lon for station in stations], 7),
        **{
            name: _formatted([station.median(series) for station in stations], series.style.number_format)
            for name, series in measurement_columns(track).items()
        },
    }


def station_rows(track: Track) -> Iterator[dict[str, str]]:
    """The stations whose target is known, since that is where a map shows them."""
    columns = station_columns(track, [station for station in stations_of(track) if math.isfinite(station.target_lat)])
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
