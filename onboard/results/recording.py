"""What one voyage measured, from its measurement file or else from its log."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drivers.readings import DEPTH, SOUNDER
from onboard.errors import Refusal
from onboard.logs.catalogue import VoyageFiles, voyage_number
from onboard.logs.folder import voyage_name
from onboard.logs.poses import PoseExtractor
from onboard.logs.reader import GAP, read_log, started_at
from onboard.logs.retention import complete_files
from onboard.records import GeoEvent, GeoReadings, Measurement, Pose, Setup, Voyage
from onboard.results.bathymetry.soundings import Floats
from onboard.results.positions import PoseCollector, PoseHistory
from onboard.results.series import NO_POSITION, ReadingCollector, ReadingSeries


@dataclass(eq=False)
class Recording:
    name: str  # of its files, as "voyage-0007"
    started: float
    end: float  # in the voyage's own time
    setup: Setup
    voyage: Voyage
    events: list[GeoEvent]
    poses: PoseHistory
    series: list[ReadingSeries]

    @property
    def number(self) -> int:
        """0 if the file has been renamed."""
        return (voyage_number(self.name) or 0) % 2**31

    @property
    def label(self) -> str:
        return str(self.number or self.name)

    @property
    def has_gaps(self) -> bool:
        return any((event.kind, event.name) == ("note", GAP) for event in self.events)

    @property
    def reading_count(self) -> int:
        return sum(len(series.time) for series in self.series)

    def mounting(self, source: str) -> Mapping[str, Any]:
        settings = self.setup.settings
        return (settings.get("sounder") if source == SOUNDER else settings.get("instruments", {}).get(source)) or {}

    def positions(self, series: ReadingSeries, rows: slice = slice(None)) -> Floats:
        """Where the instrument was at each of its readings."""
        return self.poses.positions(series.time[rows], self.mounting(series.source))


def load_recordings(paths: Sequence[Path], notes: list[str]) -> tuple[list[Recording], list[Path]]:
    """Each voyage once, oldest first, and those of the measurement files that were read to their very end."""
    recordings: list[Recording] = []
    taken = []
    for path in paths:
        files = VoyageFiles.of(path)
        complete = complete_files(files.measurements)
        recording = _fullest(files)
        if recording is None:
            notes.append(f"{voyage_name(path)} ends before its first second, and is left out.")
            continue
        taken += complete
        twin = next((each for each in recordings if _are_one_voyage(each, recording)), None)
        if twin is None:
            recordings.append(recording)
        elif _extent(recording) > _extent(twin):
            recordings[recordings.index(twin)] = recording
    if all(each.poses.gps_time for each in recordings):
        return sorted(recordings, key=lambda each: (round(each.poses.utc_at(0.0)), each.number)), taken
    return sorted(recordings, key=lambda each: each.number), taken


def _fullest(files: VoyageFiles) -> Recording | None:
    """The log has the same readings, and is read only if the measurement file is absent, damaged or shorter."""
    found: list[Recording] = []
    refusals = []
    for parts in filter(None, (files.measurements, files.log)):
        try:
            if found and not found[0].has_gaps and not files.log_has_more():
                break
            found += filter(None, [_load(parts[0])])
        except Refusal as refusal:
            refusals.append(refusal)
    if refusals and not found:
        raise refusals[0]
    return max(found, key=_extent, default=None)


def _extent(recording: Recording) -> tuple[int, int]:
    return recording.reading_count, len(recording.poses.time)


def _are_one_voyage(first: Recording, second: Recording) -> bool:
    """The start tells real voyages apart. Those of `wherry sim` all start together, but differ in every position."""
    if first.started != second.started or first.voyage.origin != second.voyage.origin:
        return False
    shared = np.intersect1d(first.poses.time, second.poses.time)[1:-1]
    return bool(np.allclose(first.poses.positions(shared), second.poses.positions(shared), rtol=0, atol=1e-8))


def _load(path: Path) -> Recording | None:
    setup, voyage, end = Setup("", {}), Voyage("", None, None), -math.inf
    events, extractor, poses = [], PoseExtractor(), PoseCollector()
    readings, old_soundings = ReadingCollector(), ReadingCollector()
    for record in read_log(path):
        if isinstance(record, Setup):
            setup = record
            continue
        if isinstance(record, Voyage):
            voyage = voyage if voyage.total else record
            continue
        end = max(end, record.time)
        if type(record) is Measurement:
            readings.add(record)
        elif type(record) is GeoEvent:
            events.append(record)
        elif pose := record if type(record) is Pose else extractor.update(record):
            poses.add(pose)
        elif type(record) is GeoReadings and record.depth is not None:
            old_soundings.add(Measurement(record.time, SOUNDER, {DEPTH: record.depth}))
    if end == -math.inf:
        return None
    series = readings.build()
    if not any(each.quantity == DEPTH for each in series):  # release 0.1.0 logged depth only with the tick
        series += old_soundings.build()
    started = started_at(path) or 0.0
    history = PoseHistory(poses, setup.settings, started)
    for each in series:
        each.add_flag(~history.known(each.time), NO_POSITION)
    return Recording(voyage_name(path), started, end, setup, voyage, events, history, series)
