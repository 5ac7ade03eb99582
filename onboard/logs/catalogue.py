"""Finds the voyage that a user means, and lists those in a folder without reading them through."""

import contextlib
import itertools
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from mcap.records import Channel
from msgspec import Struct

from onboard.errors import Refusal
from onboard.logs.folder import MEASUREMENTS, all_voyages, being_written, parts_of, voyage_name
from onboard.logs.mcap_read import MAGIC, Batch, is_finished, next_chunk, whole_records
from onboard.logs.reader import read_head, read_log, started_at
from onboard.logs.retention import is_fetched
from onboard.logs.topics import RECORD_TOPICS
from onboard.logs.wording import utc_text
from onboard.records import Pose, Voyage

_TAIL_BYTES = 1 << 16
_SAME_END_SECONDS = 3.0


class Entry(Struct):
    """One line of `wherry log list`."""

    number: int
    path: str
    parts: list[str]  # of the log, so none if only the measurements are left
    bytes: int = 0
    state: str = "unreadable"  # or "finished", "recording", "cut short"
    started_utc: str | None = None
    seconds: float | None = None
    mission: str = ""
    mission_id: str = ""
    measurements: list[str] = []
    fetched: bool = False  # whether the measurements may be deleted to make room


class VoyageFiles(NamedTuple):
    """The parts that are left of a voyage's log and of its measurement file. One of the two may have none."""

    log: list[Path]
    measurements: list[Path]

    @classmethod
    def of(cls, path: Path) -> "VoyageFiles":
        """From any one of the parts."""
        if path.absolute().parent.name == MEASUREMENTS and _holds_poses(path):
            return cls(_same_voyage(path, path.absolute().parent.parent), parts_of(path))
        if _holds_poses(path):
            return cls([], parts_of(path))
        return cls(parts_of(path), _same_voyage(path, path.parent / MEASUREMENTS))

    def log_has_more(self) -> bool:
        """Whether the log goes on beyond the measurement file, as it does if that is absent or cut."""
        if not (self.log and self.measurements):
            return bool(self.log)
        return (_duration(self.log) or 0.0) > (_duration(self.measurements) or -math.inf) + _SAME_END_SECONDS

    def by_name(self) -> dict[str, Path]:
        """By their names within a log folder."""
        measured = {f"{MEASUREMENTS}/{part.name}": part for part in self.measurements}
        return {part.name: part for part in self.log} | measured


def logs_folder(folder: Path) -> Path:
    """A state folder, or the output of `wherry sim`, may keep its voyages one level down."""
    return folder / "logs" if not all_voyages(folder) and (folder / "logs").is_dir() else folder


def voyage_number(word: str) -> int | None:
    """From "7", "voyage-0007" or "voyage-0007.mcap"."""
    digits = word.removeprefix("voyage-").removesuffix(".mcap")
    return int(digits) if digits.isdecimal() and len(digits) < 20 else None


def find_voyage(wanted: str | None, boat_folder: Callable[[], Path]) -> Path:
    """Finds a voyage from a file, a folder (its newest), a voyage's number, or nothing (the boat's newest)."""
    number = None
    if wanted is None:
        folder = boat_folder()
    elif (path := Path(wanted)).is_dir():
        folder = logs_folder(path)
    elif path.exists():
        return path
    elif (number := voyage_number(wanted)) is not None:
        folder = boat_folder()
    else:
        raise Refusal(f"{wanted} does not exist. Give a log file, a folder, or a number from `wherry log list`.")

    found = all_voyages(folder)
    if not found:
        remedy = "Give a log file, or the folder that holds it."
        if wanted is None or number is not None:
            remedy = "One is logged each time the boat is armed."
        raise Refusal(f"There are no voyages in {folder}. {remedy}")
    if number is not None and number not in found:
        raise Refusal(f"There is no voyage {number} in {folder}. `wherry log list` shows those that there are.")
    return found[max(found) if number is None else number]


def find_log(wanted: str | None, boat_folder: Callable[[], Path]) -> Path:
    """As `find_voyage`, for work that needs the ticks."""
    path = find_voyage(wanted, boat_folder)
    if not _holds_poses(path):
        return path
    if log := VoyageFiles.of(path).log:
        return log[0]
    raise Refusal(f"The log of {voyage_name(path)} is gone, and only its measurements are left. Use `wherry results`.")


def planned_voyage(path: Path) -> Voyage | None:
    return next((record for record in itertools.islice(read_log(path), 2) if isinstance(record, Voyage)), None)


def _duration(parts: list[Path]) -> float | None:
    """Seconds from arming to the last whole record."""
    started, ended = started_at(parts[0]), next(filter(None, map(_end_time, reversed(parts))), None)
    return None if started is None or ended is None else round(ended - started, 2)


def list_logs(folder: Path) -> list[Entry]:
    entries = []
    for number, path in all_voyages(folder).items():
        files = VoyageFiles.of(path.absolute())
        entry = Entry(number, str(path.absolute()), list(map(str, files.log)))
        entry.measurements = list(map(str, files.measurements))
        entry.fetched = bool(files.measurements) and all(map(is_fetched, files.measurements))
        with contextlib.suppress(OSError, Refusal):
            entry.bytes = sum(part.stat().st_size for part in files.by_name().values())
            _fill(entry, files.log or files.measurements)
        entries.append(entry)
    return entries


def _holds_poses(path: Path) -> bool:
    """Whether it is a measurement file, whatever its name."""
    with contextlib.suppress(OSError, Refusal), path.open("rb") as file:
        channels = (record for record in read_head(file, path).definitions if isinstance(record, Channel))
        return any(channel.topic == RECORD_TOPICS[Pose] for channel in channels)
    return False


def _same_voyage(path: Path, folder: Path) -> list[Path]:
    """The parts in the other folder, unless they are of another boat's voyage with the same number."""
    parts = [part for part in parts_of(folder / path.name) if part.is_file()]
    with contextlib.suppress(OSError, Refusal):
        starts = {started_at(path), started_at(parts[0])} - {None} if parts else set()
        return parts if len(starts) < 2 else []
    return parts


def _fill(entry: Entry, parts: list[Path]) -> None:
    started = started_at(parts[0])
    entry.started_utc = utc_text(started, "%Y-%m-%dT%H:%M:%SZ") or None
    if voyage := planned_voyage(parts[0]):
        entry.mission, entry.mission_id = voyage.name, voyage.mission_id
    with parts[-1].open("rb") as file:
        entry.state = "finished" if is_finished(file) else "recording" if being_written(file) else "cut short"
    entry.seconds = _duration(parts)


def _end_time(part: Path) -> float | None:
    """POSIX seconds of the last whole message. The search starts near the end, and doubles its reach each time."""
    size, tail = part.stat().st_size, _TAIL_BYTES
    with part.open("rb") as file:
        while True:
            start = next_chunk(file, max(len(MAGIC), size - tail))
            records = whole_records(file, start) if start else ()
            if ends := [record.chunk.message_end_time for record in records if isinstance(record, Batch)]:
                return max(ends) / 1e9
            if tail >= size:
                return None
            tail *= 2
