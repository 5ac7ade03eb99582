"""What the instruments that have to be asked have in common."""

import math
from collections.abc import Collection, Mapping

from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.errors import DeviceError, GarbledError, NoReadingError, serial_failure
from drivers.instruments.error_codes import is_error_code
from drivers.readings import ERROR, Reading, Sample

_LONGEST_SLEEP = 1.0
_RETRY_SECONDS = 1.0


class PolledInstrument:
    """Runs `_set_up` once and then `_measure` every `interval` seconds, a step at each poll.

    One request that fails is tried again. The second in a row is an error, and the instrument is set up anew.
    """

    period = _RETRY_SECONDS
    glitches = 0

    def __init__(self, table: str, interval: float, hardware: Hardware) -> None:
        self._table = table
        self._interval = interval
        self._hardware = hardware
        self._steps: Steps[Reading | None] | None = None

    def open(self, now: float) -> None:
        self._due = self._next_measurement = now
        self._is_set_up = False
        self._misses = 0

    def read(self, now: float) -> list[Reading]:
        self._clock_offset = now - self._hardware.clock()
        try:
            reading = self._step() if now >= self._due - 1e-6 else None
        finally:
            self.period = min(max(self._due - self._now(), 0.0), _LONGEST_SLEEP)
        return [] if reading is None else [reading]

    def close(self) -> None:
        steps, self._steps = self._steps, None
        self.period = _RETRY_SECONDS
        if steps is not None:
            steps.close()

    def explain(self, error: OSError) -> DeviceError:
        raise NotImplementedError

    def _set_up(self) -> Steps[None]:
        yield from ()

    def _measure(self) -> Steps[Reading | None]:
        """None is for an instrument that answers, but has nothing new."""
        raise NotImplementedError

    def _now(self) -> float:
        return self._hardware.clock() + self._clock_offset

    def _step(self) -> Reading | None:
        self._steps = self._steps or self._cycle()
        try:
            wait = next(self._steps)
        except StopIteration as finished:
            self._steps, self._misses, self._due = None, 0, self._next_measurement
            reading: Reading | None = finished.value
            return reading
        except NoReadingError:
            self._steps, self._misses = None, self._misses + 1
            self._due = self._now() + (min(self._interval, _RETRY_SECONDS) if self._misses == 1 else _RETRY_SECONDS)
            if self._misses == 1:
                return None
            self._is_set_up = False
            raise
        self._due = self._now() + wait
        return None

    def _cycle(self) -> Steps[Reading | None]:
        if not self._is_set_up:
            yield from self._set_up()
            self._is_set_up = True
        self._next_measurement = max(self._next_measurement + self._interval, self._now() + self._interval / 2)
        return (yield from self._measure())


class SerialInstrument(PolledInstrument):
    """One that is asked over a serial line."""

    def __init__(self, table: str, interval: float, hardware: Hardware, line: SharedLine) -> None:
        super().__init__(table, interval, hardware)
        self._line = line

    def open(self, now: float) -> None:
        super().open(now)
        self._line.join(self)

    def close(self) -> None:
        super().close()
        self._line.leave(self)

    def explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._line.path, f"{self._table}.port", error)


def no_answer(line: SharedLine, device: str, request: bytes, remedy: str) -> NoReadingError:
    """Why `line` gave nothing. Some adapters echo each request, which is no sign of life."""
    where = f"{device} on {line.path}"
    if line.heard.replace(request, b"").strip(b"\0\r\n"):
        return GarbledError(f"{where} sends bytes, but no valid answer at {line.baud} baud, {line.framing}. {remedy}")
    return NoReadingError(f"{where} does not answer. {remedy}")


def sample_of(values: Mapping[str, float], error_values: Collection[float] = (), age: float = 0.0) -> Sample:
    """Flags the values that are not finite, or are among `error_values`."""
    good = {name: value for name, value in values.items() if math.isfinite(value) and value not in error_values}
    return Sample(good, {name: ERROR for name in values if name not in good or is_error_code(name, good[name])}, age)
