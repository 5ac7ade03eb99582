"""Records a voyage without ever holding up a tick."""

import threading
import time
from collections import deque
from pathlib import Path

from onboard.config.logs import LogSettings
from onboard.logs.encoding import GilYielder
from onboard.logs.poses import PoseExtractor
from onboard.logs.rotation import DISK_FULL, LogRotation, MeasurementParts, PartSeries
from onboard.logs.stream import BATCH_SECONDS, RecordStream
from onboard.logs.topics import MEASUREMENT_KINDS, Record
from onboard.records import GeoEvent, GeoReadings, Measurement, Pose

FLUSH_SECONDS = 1.0
STALL_SECONDS = 3.0
QUEUE_RECORDS = 7200  # two minutes of ticks, or less if they have measurements
QUEUE_MEASUREMENTS = 27_000  # ten minutes of four instruments at 10 Hz, with their poses

_CLOSE_SECONDS = 10.0
_RETRY_AFTER_CLOSE_SECONDS = 600.0  # a failed log is retried this long, since the user may yet make room
_EARLY_POSES = 600  # enough to place the first measurement of a slow instrument


class LogWriter:
    """Writes one voyage to the next free `folder/voyage-NNNN.mcap`, and its measurements to a second file as well.

    `started` is POSIX seconds at record time 0. In the `background`, only a thread of its own touches the disk, and
    it syncs every second; otherwise `write` does the writing, and nothing is synced. Trouble with the disk is never
    raised: it shows in `failure`, while records wait in bounded queues.
    """

    def __init__(self, folder: Path, settings: LogSettings, *, started: float, background: bool) -> None:
        self._folder = Path(folder)
        self._settings = settings
        self._started = started
        yield_gil = GilYielder() if background else None
        self._ticks = RecordStream(QUEUE_RECORDS, started, yield_gil)
        self._measurements = _MeasurementFilter(RecordStream(QUEUE_MEASUREMENTS, started, yield_gil))
        self._inline_due = BATCH_SECONDS
        self._closing = threading.Event()
        self._closed = threading.Event()  # set after the final flush, even if that failed

        # The attributes below are changed only by the thread that does the writing.
        self._rotation: LogRotation | None = None
        self._measured: MeasurementParts | None = None
        self._failure: str | None = None
        self._busy_since: float | None = None

        self._thread = threading.Thread(target=self._run, name="log", daemon=True) if background else None
        if self._thread:
            self._thread.start()
        else:
            self._flush()

    @property
    def path(self) -> Path | None:
        """The voyage's first file, once it is open."""
        return self._rotation.first_path if self._rotation else None

    @property
    def failure(self) -> str | None:
        """Why the log is not reaching the disk, for as long as it is not."""
        busy_since = self._busy_since
        stalled = self._thread and busy_since is not None and time.monotonic() - busy_since > STALL_SECONDS
        if stalled or (self._failure is None and self._ticks.full):
            return f"The disk under {self._folder} has stalled. If it happens again, replace the card."
        return self._failure

    def write(self, record: Record) -> None:
        """The record is encoded later, so nothing in it may be changed afterwards."""
        if self._closing.is_set():
            return
        if self._thread is None and isinstance(record, GeoReadings) and record.time >= self._inline_due:
            self._inline_due = record.time + BATCH_SECONDS
            self._flush()
        self._ticks.put(record)
        self._measurements.offer(record)

    def close(self, wait: bool = True) -> None:
        """Writes what is left, and the index. It may be called again, to wait. A stalled disk gets ten seconds."""
        if self._thread is None and not self._closing.is_set():
            self._flush(last=True)
            self._release()
        self._closing.set()
        if self._thread and wait:
            self._closed.wait(_CLOSE_SECONDS)

    def _run(self) -> None:
        try:
            due = time.monotonic()
            while not self._closing.wait(due - time.monotonic()):
                due = time.monotonic() + FLUSH_SECONDS
                self._flush()
            self._flush(last=True)
            self._closed.set()
            deadline = time.monotonic() + _RETRY_AFTER_CLOSE_SECONDS
            while self._failure and time.monotonic() < deadline:
                time.sleep(FLUSH_SECONDS)
                self._flush(last=True)
            self._failure = None  # nothing would clear it once the disk is no longer tried
        except Exception as error:
            self._failure = f"Logging stopped on an error in Wherry itself ({error!r}). Please report it."
            raise
        finally:
            self._release()

    def _release(self) -> None:
        self._ticks.clear()
        self._measurements.stream.clear()
        for parts in filter(None, (self._rotation, self._measured)):
            parts.abandon()
        self._closed.set()

    def _flush(self, last: bool = False) -> None:
        """The measurements go first, and a failure of one file does not hold up the other."""
        durable, measurements = self._thread is not None, self._measurements.stream
        log = self._rotation = self._rotation or LogRotation(
            self._folder, self._settings, started=self._started, durable=durable
        )
        self._note_progress()
        try:
            failure = None
            if measuring := measurements.used:
                log.yield_to_measurements()
            if log.first_path is None:
                log.open()
            if measuring:
                self._measured = self._measured or MeasurementParts(
                    self._folder, started=self._started, durable=durable
                )
                self._measured.voyage = log.voyage
                failure = self._store(measurements, self._measured, last)
            self._failure = self._store(self._ticks, log, last) or failure
        except OSError as error:
            self._failure = self._describe(error)
        finally:
            self._busy_since = None

    def _store(self, stream: RecordStream, parts: PartSeries, last: bool) -> str | None:
        """Returns what went wrong, if anything did."""
        try:
            stream.drain(parts, self._note_progress)
            parts.sync()
            if last:
                parts.finish()
        except OSError as error:
            if error.errno not in DISK_FULL:
                parts.abandon()  # the file cannot be trusted after an error of the device, but a new one may work
            return self._describe(error)
        return None

    def _note_progress(self) -> None:
        self._busy_since = time.monotonic()

    def _describe(self, error: OSError) -> str:
        if error.errno not in DISK_FULL:
            return f"Cannot write the log in {self._folder}: {error.strerror or error}. Check the folder and its disk."
        if self._measurements.stream.used:
            return f"The disk under {self._folder} is full. `wherry log fetch --all` lets old measurements be deleted."
        return f"The disk under {self._folder} is full. Delete some files, or lower logs.total_megabytes."


class _MeasurementFilter:
    """Picks the records of the measurement file. It holds them back until there is something to keep."""

    def __init__(self, stream: RecordStream) -> None:
        self.stream = stream
        self._poses = PoseExtractor()
        self._held: list[Record] = []
        self._held_poses: deque[Pose] = deque(maxlen=_EARLY_POSES)

    def offer(self, record: Record) -> None:
        record = self._poses.update(record) or record
        if type(record) not in MEASUREMENT_KINDS:
            return
        if self.stream.used:
            self.stream.put(record)
        elif type(record) is Measurement or (type(record) is GeoEvent and record.kind == "sampling"):
            for each in (*self._held, *self._held_poses, record):
                self.stream.put(each)
            self._held.clear()
            self._held_poses.clear()
        elif type(record) is Pose:
            self._held_poses.append(record)
        elif len(self._held) < QUEUE_RECORDS:
            self._held.append(record)
