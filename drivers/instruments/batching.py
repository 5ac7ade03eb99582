"""Reads a fast stream several lines at a time, since waking a thread costs more CPU time than parsing a line."""

import math

from drivers.readings import Sample

_BATCH_SECONDS = 0.4
_FAST_SECONDS = 0.15  # between lines. A batched line's time is known to about half of its interval
_STEADY_READS = 5
_MOST_BYTES = 2048  # half of what one read can take
_WAITED_SECONDS = 0.02


class Batcher:
    def __init__(self) -> None:
        self.sleep = 0.0  # before the next read
        self._read_at = -math.inf
        self._fast_reads = 0

    def date(self, samples: list[Sample], size: int, now: float, waited: float) -> list[Sample]:
        """Spreads the samples of a read over the sleep before it. The read gave `size` bytes after `waited` seconds."""
        slept, self.sleep = self.sleep, 0.0
        if not samples:
            return samples
        interval, self._read_at = (now - self._read_at) / len(samples), now
        self._fast_reads = self._fast_reads + 1 if interval < _FAST_SECONDS else 0
        if self._fast_reads >= _STEADY_READS and size < _MOST_BYTES:
            self.sleep = _BATCH_SECONDS
        if not slept or waited > _WAITED_SECONDS:
            return samples
        count = len(samples)
        return [Sample(each.values, each.flags, (count - index - 0.5) * interval) for index, each in enumerate(samples)]
