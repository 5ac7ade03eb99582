"""Charts of a quantity against time."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onboard.logs.report.drawing import Floats, key, path_data, round_step, text
from onboard.logs.wording import clock_text

_WIDTH = 1000  # also the number of columns that a long series is thinned to
_HEIGHT = 200
_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_LONGEST_GAP_SECONDS = 5.0  # without a value for longer than this, the line is broken


class Series(NamedTuple):
    style: str
    meaning: str
    values: NDArray[Any]  # one for each time, NaN where unknown


class Timeline(NamedTuple):
    """The axis that all charts share."""

    times: Floats
    faults: list[tuple[float, float]]

    @property
    def start(self) -> float:
        return float(self.times[0])

    @property
    def span(self) -> float:
        return max(float(self.times[-1]) - self.start, 1.0)

    def percent(self, time: float) -> float:
        return min(100.0, max(0.0, 100 * (time - self.start) / self.span))


def chart(title: str, timeline: Timeline, series: list[Series], *, shows: tuple[float, ...] = ()) -> str:
    """The chart's HTML, or "" if no series has a value. The vertical axis always includes the values in `shows`."""
    drawn = [(one, strokes) for one in series if (strokes := thin(timeline.times, one.values, _WIDTH))]
    if not drawn:
        return ""
    values = np.concatenate([*(stroke[:, 1] for _, strokes in drawn for stroke in strokes), shows])
    levels = _levels(float(values.min()), float(values.max()))
    low, high = levels[0], levels[-1]

    parts = []
    for start, end in timeline.faults:
        left, width = timeline.percent(start), max(timeline.percent(end) - timeline.percent(start), 0.2)
        parts.append(f'<rect class="fault-band" x="{left:.2f}%" width="{width:.2f}%" height="100%"/>')
    for level in levels:
        y = f"{100 * (high - level) / (high - low):.2f}%"
        parts.append(f'<line class="{"zero" if level == 0 else "grid"}" x2="100%" y1="{y}" y2="{y}"/>')
        parts.append(f'<text class="level" x="-8" y="{y}">{level:zg}</text>'.replace(">-", ">−"))
    parts += _time_labels(timeline)

    parts.append(f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">')
    scale = (_WIDTH / timeline.span, -_HEIGHT / (high - low))
    for one, strokes in drawn:
        data = "".join(path_data((stroke - (timeline.start, high)) * scale) for stroke in strokes)
        parts.append(f'<path class="{one.style}" d="{data}"/>')
    legend = key([(one.style, one.meaning) for one, _ in drawn if one.meaning])
    return (
        f'<figure class="chart"><figcaption><h3>{text(title)}</h3>{legend}</figcaption>'
        f'<svg role="img" aria-label="{text(title)}">{"".join(parts)}</svg></svg></figure>'
    )


def thin(times: Floats, values: NDArray[Any], columns: int) -> list[Floats]:
    """Min-max decimation: keeps the extremes in each of `columns` time bins, as polylines of (time, value) rows."""
    known = np.isfinite(values)
    times, values = times[known], values[known]
    if not len(times):
        return []
    width = max(times[-1] - times[0], 1.0) / columns
    edges = np.searchsorted(times, times[0] + width * np.arange(1, columns))
    breaks = np.flatnonzero(np.diff(times) > max(_LONGEST_GAP_SECONDS, width)) + 1
    bounds = np.unique([0, *edges, *breaks, len(times)])
    kept = np.unique(
        [
            start + pick(values[start:end])
            for start, end in itertools.pairwise(bounds)
            for pick in (np.argmin, np.argmax)
        ]
    )
    return np.split(np.column_stack([times[kept], values[kept]]), np.searchsorted(kept, breaks))


def _levels(low: float, high: float) -> list[float]:
    slack = max(0.0, 0.1 + 0.02 * abs(high) - (high - low)) / 2  # a least range, so that noise is not magnified
    low, high = low - slack * (low != 0), high + slack
    step = round_step((high - low) / 4)
    first = math.floor(low / step + 1e-6)
    return [number * step for number in range(first, math.ceil(high / step - 1e-6) + 1)]


def _time_labels(timeline: Timeline) -> list[str]:
    rough = timeline.span / 8
    step = next((step for step in _TIME_STEPS if step >= rough), 86400 * math.ceil(rough / 86400))
    labels = []
    for number in range(
        math.ceil(timeline.start / step - 0.1), math.floor((timeline.start + timeline.span) / step) + 1
    ):
        x = f"{timeline.percent(number * step):.2f}%"
        style = "moment wide" if number % 2 else "moment"
        labels.append(f'<line class="grid" x1="{x}" x2="{x}" y2="100%"/>')
        labels.append(f'<text class="{style}" x="{x}" y="100%" dy="17">{clock_text(number * step)}</text>')
    return labels
