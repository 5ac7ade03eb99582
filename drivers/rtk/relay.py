"""Passes corrections from one source at a time to the receiver."""

import logging
import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from drivers.errors import DeviceError
from drivers.rtk.rtcm import message_type

_STALE_SECONDS = 3.0  # in the queue
_HANDOVER_SECONDS = 5.0  # of silence from one source, after which another takes over
_RETRY_SECONDS = 1.0
_MOST_WAITING = 4096  # frames
# The base's position, antenna and GLONASS biases. They come seldom, do not age, and the receiver needs them.
_STATION_TYPES = frozenset({1005, 1006, 1007, 1008, 1033, 1230})

logger = logging.getLogger(__name__)


class CorrectionInput(Protocol):
    """A receiver's input for corrections."""

    def write(self, frame: bytes) -> None:
        """Blocks while the line is busy. Raises DeviceError."""

    def close(self) -> None: ...


class CorrectionRelay:
    """Any thread may `offer` frames, and one thread writes them.

    A receiver that is given the observations of two bases in turn never fixes, so a source keeps its place for as long
    as it sends. The pace is set by how fast the port takes bytes, since a USB receiver ignores its baud.
    """

    def __init__(self, receiver: CorrectionInput, clock: Callable[[], float]) -> None:
        self.source: str | None = None  # the one in use, or the last
        self.written_at = -math.inf
        self.written = self.dropped = 0  # frames
        self.failure: str | None = None  # why the last frame could not be written
        self._receiver = receiver
        self._clock = clock
        self._offered_at = self._retry_at = -math.inf
        self._waiting: deque[tuple[float, bytes]] = deque()
        self._changed = threading.Condition()
        self._closed = False

    def offer(self, source: str, frames: list[bytes]) -> None:
        """Takes whole frames. It never waits for the receiver."""
        now = self._clock()
        with self._changed:
            is_new = source != self.source
            if not frames or (is_new and now - self._offered_at < _HANDOVER_SECONDS):
                return
            if is_new:
                self._waiting.clear()
            self.source, self._offered_at = source, now
            self._waiting.extend((now, frame) for frame in frames)
            while len(self._waiting) > _MOST_WAITING:
                self._waiting.popleft()
                self.dropped += 1
            self._changed.notify()
        if is_new:
            logger.info("Corrections are taken from the %s.", source)

    def serve(self) -> None:
        """Until `close`."""
        while not self._closed:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
            self.write_waiting()
        with suppress(OSError):
            self._receiver.close()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def write_waiting(self) -> None:
        while (frame := self._next_fresh()) is not None:
            if self._clock() < self._retry_at:
                continue
            try:
                self._receiver.write(frame)
            except DeviceError as error:
                self.failure, self._retry_at = str(error), self._clock() + _RETRY_SECONDS
            else:
                self.failure, self.written_at = None, self._clock()
                self.written += 1

    def _next_fresh(self) -> bytes | None:
        with self._changed:
            while self._waiting and not self._closed:
                offered_at, frame = self._waiting.popleft()
                if self._clock() - offered_at <= _STALE_SECONDS or message_type(frame) in _STATION_TYPES:
                    return frame
                self.dropped += 1
        return None
