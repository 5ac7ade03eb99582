"""Decides when the readings at a station have settled.

A quantity has settled when the least-squares line through its last 10 s drifts by less than its tolerance, or by less
than two standard errors, since noise hides a smaller drift for however long the boat waits. The noise is estimated from
the median second difference, because a spike or a step would swell the residuals, and so pass for settled water.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from statistics import fmean, linear_regression, median

from drivers.instruments.settings import SETTLING_WINDOW_SECONDS, InstrumentSettings
from drivers.readings import SOUNDER
from onboard.records import Measurement

_LEAST_POINTS = 4
_STD_PER_MEDIAN = 1.4826 / math.sqrt(6)  # of white noise, from the median size of its second differences
_USUAL_SHARE, _USUAL_LEAST = 0.002, 0.01  # the tolerance that is not set: 0.04 °C at 20 °C, and 0.016 at pH 8


class SettlingDetector:
    def __init__(self, since: float, instruments: Mapping[str, InstrumentSettings], required: Iterable[str]) -> None:
        """What was measured before `since` is not of this station."""
        self._since = since
        self._instruments = instruments
        self._unheard = set(required) - {SOUNDER}
        self._series: dict[tuple[str, str], _Series] = {}

    def add(self, measurement: Measurement) -> None:
        settings = self._instruments.get(measurement.source)
        if settings is None or measurement.time < self._since:
            return
        for quantity in measurement.flags:
            series = self._series.get((measurement.source, quantity))
            if series is not None and measurement.time - series.last_time > SETTLING_WINDOW_SECONDS:
                del self._series[measurement.source, quantity]  # a probe that has failed is not waited for
        for quantity, value in measurement.values.items():
            key = measurement.source, quantity
            if quantity in measurement.flags:
                continue
            self._unheard.discard(measurement.source)
            if key not in self._series:
                self._series[key] = _Series(settings.settled_within.get(quantity))
            self._series[key].add(measurement.time, value)

    @property
    def settled(self) -> bool:
        return bool(self._series) and not self._unheard and all(each.settled for each in self._series.values())

    @property
    def unsettled(self) -> list[str]:
        return [quantity for (_, quantity), series in self._series.items() if not series.settled]


class _Series:
    """Keeps the mean of each second, so that a fast instrument costs the tick no more than a slow one."""

    def __init__(self, tolerance: float | None) -> None:
        self.settled = False
        self._tolerance = tolerance
        self._points: deque[tuple[float, float]] = deque()
        self._second: list[float] = []

    @property
    def last_time(self) -> float:
        return self._points[-1][0]

    def add(self, time: float, value: float) -> None:
        points = self._points
        self._second.append(value)
        if points and time - points[-1][0] < 0.95:
            return
        points.append((time, fmean(self._second)))
        self._second.clear()
        while len(points) > _LEAST_POINTS and time - points[1][0] >= SETTLING_WINDOW_SECONDS:
            points.popleft()
        self.settled = (
            len(points) >= _LEAST_POINTS and time - points[0][0] >= SETTLING_WINDOW_SECONDS and self._is_level()
        )

    def _is_level(self) -> bool:
        times, values = zip(*self._points, strict=True)
        try:
            slope = linear_regression(times, values).slope
        except (OverflowError, ValueError):  # values near the largest float
            return False
        middle = fmean(times)
        bends = (abs(values[n - 1] - 2 * values[n] + values[n + 1]) for n in range(1, len(values) - 1))
        slope_error = _STD_PER_MEDIAN * median(bends) / math.sqrt(sum((time - middle) ** 2 for time in times))
        tolerance = self._tolerance or max(_USUAL_SHARE * abs(values[-1]), _USUAL_LEAST)
        return abs(slope) <= max(tolerance / SETTLING_WINDOW_SECONDS, 2 * slope_error)
