"""A whole voyage in memory, as one compact row for each tick, for the exports and the report."""

import bisect
import math
import struct
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.readings import DEPTH, SOUNDER
from onboard.errors import Refusal
from onboard.logs.fix_quality import FixQuality, pack_fix
from onboard.logs.folder import voyage_name
from onboard.logs.measurements import MeasurementSeries, SeriesBuilder
from onboard.logs.reader import GAP, read_log, started_at
from onboard.logs.topics import Record
from onboard.records import GeoEstimate, GeoEvent, GeoReadings, Measurement, Outputs, Setup, Voyage

Rows = NDArray[np.void]

_NEAREST_TICK_SECONDS = 1.0
_MOST_SHARE = 10.0

# Unknown is NaN. The boat's position and motion are the autopilot's estimate; the battery is as it was read.
_COLUMNS = {
    **dict.fromkeys(("time", "utc", "lat", "lon"), "d"),
    **dict.fromkeys(("heading", "speed", "course", "cross_track", "wanted_speed"), "f"),
    **dict.fromkeys(("first_output", "second_output", "volts", "amps"), "f"),
    **dict.fromkeys(("charge", "way_home"), "e"),  # as shares of a full battery
    "mode": "H",  # indexes Track.modes
    "new_fix": "?",
    "after_gap": "?",
}
_ROW = struct.Struct("<" + "".join(_COLUMNS.values()))
_DTYPE = np.dtype([(name, "<" + code) for name, code in _COLUMNS.items()])


@dataclass
class Track:
    """What a log holds. A day's voyage takes 130 MB."""

    name: str
    rows: Rows = field(default_factory=lambda: np.empty(0, _DTYPE))
    measurements: list[MeasurementSeries] = field(default_factory=list)
    fixes: FixQuality = field(default_factory=FixQuality)
    setup: Setup | None = None
    voyages: list[Voyage] = field(default_factory=list)
    events: list[GeoEvent] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    outputs: tuple[str, ...] = ()  # the names of `first_output` and `second_output`
    gps_time: bool = True  # else `utc` is by the boat's own clock

    @property
    def title(self) -> str:
        return next((voyage.name for voyage in self.voyages if voyage.name), self.name)

    def has(self, column: str) -> bool:
        return bool(np.isfinite(self.rows[column]).any())

    def positioned(self) -> NDArray[np.bool_]:
        """Which rows have a position."""
        return np.asarray((np.abs(self.rows["lat"]) <= 90) & (np.abs(self.rows["lon"]) <= 180))

    def utc_of(self, event: GeoEvent) -> float:
        if event.utc is not None:
            return event.utc
        row = self.rows[self.row_at(event.time)]
        return float(row["utc"] + event.time - row["time"])

    def row_at(self, time: float) -> int:
        """The last tick at or before the time. NumPy's own search would copy the column at each call."""
        return max(0, bisect.bisect_right(self.rows["time"], time) - 1)


def load_track(path: Path) -> Track:
    path = Path(path)
    track = Track(voyage_name(path))
    track.rows = np.frombuffer(_gather(read_log(path), track), _DTYPE)
    if not len(track.rows):
        raise Refusal(f"{path} ends before the voyage's first second. `wherry log list` shows the other voyages.")

    time, utc = track.rows["time"], track.rows["utc"]
    known = np.isfinite(utc)
    if not known.any():
        track.gps_time = False
        utc[:] = (started_at(path) or 0.0) + time
    elif not known.all():
        utc[~known] = time[~known] + np.interp(time[~known], time[known], (utc - time)[known])
    return track


def _gather(records: Iterable[Record], track: Track) -> bytearray:
    """Returns the packed rows, and fills in the rest of the track. A tick's records follow its GeoReadings."""
    rows, samples, fixes = _RowPacker(), _SamplePlacer(), bytearray()
    tick = -1
    readings = estimate = outputs = None
    for record in records:
        if type(record) is GeoReadings:
            if readings is not None:
                rows.add(readings, estimate, outputs)
            readings, estimate, outputs = record, None, None
            tick += 1
            samples.begin_tick(record)
            if record.fix is not None:
                fixes += pack_fix(tick, record.fix)
        elif type(record) is Measurement:
            samples.add(record)
        elif type(record) is GeoEstimate:
            estimate = record
        elif type(record) is Outputs:
            outputs = record
        elif type(record) is GeoEvent:
            track.events.append(record)
            if record.name == GAP and record.kind == "note":
                if readings is not None:
                    rows.add(readings, estimate, outputs)
                readings, rows.after_gap = None, True
        elif type(record) is Voyage:
            track.voyages.append(record)
        elif type(record) is Setup:
            track.setup = record
    if readings is not None:
        rows.add(readings, estimate, outputs)
    track.modes, track.outputs = list(rows.modes), rows.outputs
    track.measurements = samples.build(track.setup.settings if track.setup else {})
    track.fixes = FixQuality(fixes)
    return rows.data


class _SamplePlacer:
    """Gives each good value to the tick at which it was measured, which is earlier than its own by the latency."""

    def __init__(self) -> None:
        self._series = SeriesBuilder()
        self._times = array("d")
        self._depth: float | None = None  # in the last readings, unless a Measurement has repeated it

    def begin_tick(self, readings: GeoReadings) -> None:
        self._end_tick()
        self._times.append(readings.time)
        self._depth = readings.depth

    def add(self, measurement: Measurement) -> None:
        if DEPTH in measurement.values:
            self._depth = None
        if (tick := self._tick_at(measurement.time)) is not None:
            for quantity, value in measurement.values.items():
                if quantity not in measurement.flags:
                    self._series.add(tick, quantity, measurement.source, value)

    def build(self, settings: Mapping[str, Any]) -> list[MeasurementSeries]:
        self._end_tick()
        return self._series.build(settings)

    def _end_tick(self) -> None:
        """Release 0.1.0 logged depth only in the readings."""
        if self._depth is not None:
            self._series.add(len(self._times) - 1, DEPTH, SOUNDER, self._depth)

    def _tick_at(self, time: float) -> int | None:
        """None for a time before the voyage or in a gap of the log, when the boat's position is unknown."""
        times = self._times
        tick = bisect.bisect_left(times, time)
        if tick == len(times) or (tick > 0 and time - times[tick - 1] < times[tick] - time):
            tick -= 1
        return tick if tick >= 0 and abs(times[tick] - time) <= _NEAREST_TICK_SECONDS else None


class _RowPacker:
    _NO_ESTIMATE = GeoEstimate(0.0, "", *[math.nan] * 9)

    def __init__(self) -> None:
        self.data = bytearray()
        self.modes: dict[str, int] = {}
        self.outputs: tuple[str, ...] = ()
        self.after_gap = False

    def add(self, readings: GeoReadings, estimate: GeoEstimate | None, outputs: Outputs | None) -> None:
        nan, state, battery = math.nan, estimate or self._NO_ESTIMATE, readings.battery
        first, second, energy = nan, nan, readings.energy
        if outputs is not None:
            self.outputs = self.outputs or tuple(outputs.demands)[:2]
            if len(self.outputs) == 2:
                first, second = outputs.demands.get(self.outputs[0], nan), outputs.demands.get(self.outputs[1], nan)
        values = (
            readings.time,
            nan if state.utc is None else state.utc,
            state.lat,
            state.lon,
            state.heading,
            state.speed,
            state.course,
            nan if state.cross_track is None else state.cross_track,
            nan if state.wanted_speed is None else state.wanted_speed,
            first,
            second,
            nan if battery is None else battery.volts,
            nan if battery is None or battery.amps is None else battery.amps,
            nan if energy is None else energy.charge,
            nan if energy is None or energy.way_home is None else min(energy.way_home, _MOST_SHARE),
            self.modes.setdefault(state.mode, len(self.modes)),
            readings.fix is not None,
            self.after_gap,
        )
        try:
            self.data += _ROW.pack(*values)
        except OverflowError:  # a diverged estimate does not fit in single precision
            self.data += _ROW.pack(*(nan if abs(value) > 1e30 else value for value in values))
        self.after_gap = False


def route_of(voyage: Voyage) -> list[tuple[float, float]]:
    """Every point that the planned route runs through."""
    points = [(mark.lat, mark.lon) for mark in voyage.marks]
    return [voyage.origin, *points] if voyage.origin and points else points
