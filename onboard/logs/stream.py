"""A bounded queue of records, and their way from it into the chunks of a file."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from onboard.bulk.buffers import Buffer
from onboard.logs.encoding import GilYielder, encode, encode_in_slices
from onboard.logs.mcap_read import Batch, pack_message
from onboard.logs.mcap_write import make_batch
from onboard.logs.rotation import PartSeries
from onboard.logs.topics import CHANNEL_IDS, LocationFix, Record, Timestamp
from onboard.records import GeoEstimate, GeoReadings, Measurement, Outputs, Pose, Setup, Voyage

BATCH_SECONDS = 1.0  # voyage time in one chunk, which is the most that a truncated file loses

_LOCATION_SECONDS = 1.0
_FREQUENT = (GeoReadings, Measurement, GeoEstimate, Outputs, Pose)  # these are dropped first when the queue is full


class RecordStream:
    """The tick calls `put`, and the thread that does the writing calls `drain`."""

    def __init__(self, capacity: int, started: float, yield_gil: GilYielder | None) -> None:
        self._capacity = capacity
        self._queue: deque[tuple[int, Record]] = deque()
        self._sequence = 0  # dropped records count too, which is how the reader knows of a gap
        self._packer = Packer(started, yield_gil)
        self._unwritten: Batch | None = None

    @property
    def used(self) -> bool:
        return self._sequence > 0

    @property
    def full(self) -> bool:
        return len(self._queue) >= self._capacity

    def put(self, record: Record) -> None:
        self._sequence += 1
        if len(self._queue) < (self._capacity if type(record) in _FREQUENT else 2 * self._capacity):
            self._queue.append((self._sequence, record))

    def clear(self) -> None:
        self._queue.clear()

    def drain(self, parts: PartSeries, progressed: Callable[[], None]) -> None:
        """After an OSError, nothing is lost and it may be called again."""
        waiting = len(self._queue)  # what arrives meanwhile must not put off the sync
        while self._unwritten or waiting:
            if self._unwritten is None:
                records = self._take_a_second(waiting)
                waiting -= len(records)
                self._unwritten = self._packer.pack(records)
            parts.append(self._unwritten, self._packer.opening)
            self._unwritten = None
            progressed()

    def _take_a_second(self, most: int) -> list[tuple[int, Record]]:
        records: list[tuple[int, Record]] = []
        end = math.inf
        for _ in range(most):
            record = self._queue[0][1]
            if type(record) is GeoReadings or type(record) is Pose:
                if record.time > end:
                    break
                end = min(end, record.time + BATCH_SECONDS * 1.2)  # a flush that is a tick late is still one chunk
            records.append(self._queue.popleft())
        return records


class Packer:
    """Turns records into chunks, and remembers the settings and the route for the start of the next part."""

    def __init__(self, started: float, yield_gil: GilYielder | None) -> None:
        self._started = round(started * 1e6) * 1000
        self._yield_gil = yield_gil
        self._now = max(0, self._started)
        self._location_due = -math.inf
        self._in_force: dict[int, tuple[int, Buffer]] = {}
        self._before_last_batch = (self._now, self._in_force)

    def pack(self, records: Sequence[tuple[int, Record]]) -> Batch:
        yield_gil, in_force = self._yield_gil, self._in_force
        messages, times = [], []
        for sequence, record in records:
            channel = CHANNEL_IDS[type(record)]
            if isinstance(record, Setup | Voyage):
                data = encode_in_slices(record, yield_gil) if yield_gil else encode(record)
                self._in_force = {**self._in_force, channel: (sequence, data)}
            else:
                data = encode(record)
                self._now = max(0, self._started + round(record.time * 1e9))
            messages.append(pack_message(channel, sequence, self._now, data))
            times.append(self._now)
            if isinstance(record, GeoEstimate) and record.time >= self._location_due:
                messages += self._location(record)
            if yield_gil:
                yield_gil()
        self._before_last_batch = (min(times), in_force)
        return make_batch(messages, min(times), max(times))

    def opening(self) -> list[Batch]:
        """Copies of the Setup and Voyage from before the last batch. Their old sequence numbers mark them as copies."""
        now, in_force = self._before_last_batch
        copies = sorted((sequence, channel, data) for channel, (sequence, data) in in_force.items())
        messages = [pack_message(channel, sequence, now, data) for sequence, channel, data in copies]
        return [make_batch(messages, now, now)] if messages else []

    def _location(self, estimate: GeoEstimate) -> list[Buffer]:
        if not math.isfinite(estimate.lat + estimate.lon):
            return []
        self._location_due = estimate.time + _LOCATION_SECONDS
        location = LocationFix(Timestamp(*divmod(self._now, 10**9)), estimate.lat, estimate.lon)
        return [pack_message(CHANNEL_IDS[LocationFix], 0, self._now, encode(location))]
