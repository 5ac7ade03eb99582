"""Tells an instrument that is garbled from one that is only slow."""

_GARBLED_SECONDS = 3.0
_GARBLED_BURSTS = 3  # a banner is one burst, however long the wait after it
_BURST_SECONDS = 1.0
_LONGEST_INTERVAL = 300.0


class StreamMonitor:
    """An instrument is garbled once unreadable bytes have kept coming for longer than a reading should take."""

    def __init__(self, silent_seconds: float | None) -> None:
        self.read_at: float | None = None
        self.interval = 0.0  # between the last two readings
        self._silent_seconds = silent_seconds
        self._bursts: list[float] = []  # when the first few since the last reading began, and the latest

    def note_reading(self, now: float) -> None:
        if self.read_at is not None and not self.is_garbled:
            self.interval = min(now - self.read_at, _LONGEST_INTERVAL)
        self.read_at = now
        self._bursts.clear()

    def note_unread(self, now: float) -> None:
        if not self._bursts or now - self._bursts[-1] >= _BURST_SECONDS:
            self._bursts[_GARBLED_BURSTS - 1 :] = [now]

    @property
    def has_unread(self) -> bool:
        return bool(self._bursts)

    @property
    def is_garbled(self) -> bool:
        if len(self._bursts) < _GARBLED_BURSTS:
            return False
        # A slow sonde may print messages between its readings.
        return self._bursts[-1] - self._bursts[0] >= max(_GARBLED_SECONDS, self._silent_seconds or 2 * self.interval)
