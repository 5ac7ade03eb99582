"""The health of one instrument, from the readings that it sends."""

import math
from collections import deque
from statistics import median_low

from drivers import DeviceError, Sample
from drivers.errors import GarbledError
from drivers.instruments.settings import MeasuringSettings
from drivers.readings import SOUNDER
from onboard.vehicle.payload.stuck import StuckDetector

SILENT, GARBLED, STUCK, IN_ERROR = "instrument-silent", "instrument-garbled", "instrument-stuck", "instrument-error"

_LEAST_SILENCE = 5.0
_FIRST_SILENCE = 35.0  # after its first reading, which does not show how slow it is
_LEAST_LATE = 2.0
_SLOW_PERIOD = 2.5  # a period_seconds of this or more is the owner's, and is believed
_ASSUMED_INTERVAL = 5.0


class InstrumentMonitor:
    """A sounder that finds no bottom is working, and so is a sonde with one sound probe among broken ones."""

    def __init__(self, name: str, settings: MeasuringSettings, period: float) -> None:
        self.settings = settings
        self.count = 0  # of readings
        self.working_at = -math.inf  # when it last sent more than error values
        self._title = "The sounder" if name == SOUNDER else f"The instrument {name}"
        self._table = "[sounder]" if name == SOUNDER else f"[instruments.{name}]"
        self._period = self._interval = period
        self._heard_at = -math.inf
        self._intervals: deque[float] = deque(maxlen=5)
        self._errors_since: dict[str, float] = {}  # by quantity
        self._stuck = StuckDetector(settings.stuck_seconds, only_under_way=name == SOUNDER)

    def update(self, now: float, sample: Sample, under_way: bool) -> dict[str, str]:
        """Returns the sample's flags, with those of a stuck instrument added."""
        elapsed = now - self._heard_at if self.count else 0.0
        if elapsed:
            self._intervals.append(elapsed)
            self._interval = max(self._period, median_low(self._intervals))
        self._heard_at, self.count = now, self.count + 1
        good = sample.values
        if sample.flags or self._errors_since:
            good = {quantity: value for quantity, value in good.items() if quantity not in sample.flags}
            self._note_errors(now, sample)
        if good or any(flag != "error" for flag in sample.flags.values()):
            self.working_at = now
        if good:
            self._stuck.update(min(elapsed, 2 * self._interval), good, under_way)
        return {**dict.fromkeys(good, "stuck"), **sample.flags} if self._stuck.stuck else sample.flags

    @property
    def interval(self) -> float:
        """Seconds between its readings. Until that is known it counts as slow, so that the boat stops at stations."""
        return self._interval if self._knows_interval else _ASSUMED_INTERVAL

    @property
    def patience(self) -> float:
        """Seconds without a reading that are a fault."""
        least = _FIRST_SILENCE if self.count == 1 and not self._knows_interval else _LEAST_SILENCE
        return self.settings.silent_seconds or max(least, 3 * self._interval)

    def is_late(self, now: float) -> bool:
        """Whether a reading is overdue, which is so some time before it is a fault."""
        return now - self.working_at > min(self.patience, max(_LEAST_LATE, 2 * self._interval))

    @property
    def seems_stuck(self) -> bool:
        return self._stuck.suspect or self._stuck.stuck

    def fault(self, now: float, error: DeviceError | None) -> tuple[str, str] | None:
        """Its name and its message. `error` is the driver's."""
        if now - self.working_at > self.patience:
            if error is None and now - self._heard_at <= self.patience:
                return GARBLED, f"{self._title} sends only error values. Check its probes, and {self._table}."
            if isinstance(error, GarbledError):
                return GARBLED, f"{self._title} is garbled. {error}"
            cause = error or f"Check its power and wires, or set required = false in {self._table} to do without."
            return SILENT, f"{self._title} {'has fallen silent' if self.count else 'has given no reading'}. {cause}"
        if self._stuck.stuck:
            return STUCK, (
                f"{self._title} repeats one reading. Restart it, or if the water is that even, raise stuck_seconds "
                f"in {self._table}."
            )
        if broken := [quantity for quantity, since in self._errors_since.items() if now - since > self.patience]:
            return IN_ERROR, (
                f"{self._title} gives an error for {', '.join(broken)}. Check the probe, or leave it out of "
                f"{self._table}."
            )
        return None

    @property
    def _knows_interval(self) -> bool:
        return bool(self._intervals) or self._period >= _SLOW_PERIOD

    def _note_errors(self, now: float, sample: Sample) -> None:
        for quantity in sample.values.keys() | sample.flags.keys():
            if sample.flags.get(quantity) == "error":
                self._errors_since.setdefault(quantity, now)
            else:
                self._errors_since.pop(quantity, None)
