"""Log rotation: numbers a voyage, splits it into parts, and keeps the folder within its size limit."""

import contextlib
import errno
import itertools
import os
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from mcap.records import Channel, Schema

from onboard.config.logs import LogSettings
from onboard.disk import sync_folder
from onboard.logs.folder import MEASUREMENTS, keep_number, next_number, part_path
from onboard.logs.mcap_read import Batch
from onboard.logs.mcap_write import Part
from onboard.logs.retention import free_disk, make_room
from onboard.logs.topics import LOG_KINDS, MEASUREMENT_KINDS, definitions

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_HEADROOM = 50_000  # bytes that the open part may grow by before the folder's size is checked again
_LEFT_FREE = 4_000_000  # bytes, or a hundredth of a small disk, so that home and progress can still be stored
_LOG_RESERVE = 10  # times as much is left by a log that has measurements beside it, which then outlast it by hours

Opening = Callable[[], Sequence[Batch]]


class PartSeries:
    """The parts of one voyage in one folder. Every method may block or raise OSError, and may then be called again."""

    def __init__(self, folder: Path, records: Sequence[Schema | Channel], *, durable: bool) -> None:
        self.first_path: Path | None = None
        self.voyage = 0  # its number, once it has one
        self._folder = folder
        self._definitions = records
        self._durable = durable
        self._part: Part | None = None
        self._parts = 0

    def append(self, batch: Batch, opening: Opening) -> None:
        """`opening` gives the batches that a new part must start with, so that it can be read on its own."""
        if self._part and self._part.deleted:
            self.abandon()
        part = self._part or self.open(opening())
        self._check_room(part, len(batch.chunk.data))
        part.append(batch)

    def open(self, opening: Sequence[Batch] = ()) -> Part:
        self._folder.mkdir(parents=True, exist_ok=True)
        voyage = self.voyage or next_number(self._folder)
        for attempt in itertools.count():  # another writer may take a name first
            numbers = (voyage, self._parts + 1 + attempt) if self.voyage else (voyage + attempt, 1)
            try:
                part = Part(part_path(self._folder, *numbers), self._definitions)
                break
            except FileExistsError:
                continue
        try:
            for batch in opening:
                part.append(batch)
            if self._durable:
                part.sync()
                if not self.voyage:
                    keep_number(self._folder, numbers[0])
                with contextlib.suppress(OSError):  # not every file system can sync a folder
                    sync_folder(self._folder)
                    sync_folder(self._folder.parent)
        except OSError:
            part.discard()
            raise
        self.voyage, self._parts = numbers
        self._part = part
        self.first_path = self.first_path or part.path
        return part

    def sync(self) -> None:
        if self._part and self._durable:
            self._part.sync()

    def finish(self) -> None:
        """Closes the open part. If that fails it is still readable, and is recovered at the next start."""
        try:
            if self._part:
                self._part.finish()
                self.sync()
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Leaves the open part as it is. The next batch starts another."""
        if self._part:
            self._part.close()
            self._part = None

    def _check_room(self, part: Part, incoming: int) -> None:
        _require_free(self._folder, 1)


class MeasurementParts(PartSeries):
    """A voyage's measurement file. It goes on in a new part only after an error, and is given its log's number."""

    def __init__(self, logs: Path, *, started: float, durable: bool) -> None:
        super().__init__(logs / MEASUREMENTS, definitions(started, MEASUREMENT_KINDS), durable=durable)


class LogRotation(PartSeries):
    def __init__(self, folder: Path, settings: LogSettings, *, started: float, durable: bool) -> None:
        super().__init__(folder, definitions(started, LOG_KINDS), durable=durable)
        self._settings = settings
        self._opening_size = 0
        self._room = 0
        self._reserve = 1

    def append(self, batch: Batch, opening: Opening) -> None:
        if self._part and self._part.finished_size - self._opening_size >= self._settings.part_bytes:
            self.finish()
        super().append(batch, opening)

    def open(self, opening: Sequence[Batch] = ()) -> Part:
        part = super().open(opening)
        self._opening_size, self._room = part.size, 0
        return part

    def yield_to_measurements(self) -> None:
        """On a disk that is nearly full, deletes old logs, and has this one stop while measurements still fit."""
        self._reserve = _LOG_RESERVE
        with contextlib.suppress(OSError):
            if (lacking := _lacking(self._folder, _LOG_RESERVE) + 2 * _HEADROOM) > 0:
                free_disk(self._folder, lacking)

    def _check_room(self, part: Part, incoming: int) -> None:
        if part.finished_size + incoming + _HEADROOM > self._room:
            total, needed = self._settings.total_bytes, part.finished_size + incoming + 2 * _HEADROOM
            self._room = max(total - make_room(self._folder, total=total, needed=needed, keep=part.path), needed)
        _require_free(self._folder, self._reserve)


def _lacking(folder: Path, reserve: int) -> int:
    disk = shutil.disk_usage(folder)
    return int(reserve * min(_LEFT_FREE, disk.total // 100) - disk.free)


def _require_free(folder: Path, reserve: int) -> None:
    if _lacking(folder, reserve) > 0:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
