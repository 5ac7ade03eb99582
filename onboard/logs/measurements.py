"""A voyage's measurements in memory: one sparse series for each quantity and source, at 8 bytes a sample."""

import math
from array import array
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.readings import DEPTH, SOUNDER
from onboard.logs.quantities import QuantityStyle, logged_style

_LARGEST_VALUE = 1e30  # a larger value could overflow single precision


@dataclass(frozen=True, eq=False)
class MeasurementSeries:
    """The samples of one quantity from one source. There is at least one, and every value is finite."""

    quantity: str
    source: str
    qualified: bool  # whether its name and label need the source, as when several give the quantity
    style: QuantityStyle
    ticks: NDArray[np.intc]  # the track's row for each sample, strictly increasing
    values: NDArray[np.float32]

    def median(self, first_tick: int, last_tick: int) -> float:
        """The median from the first tick to the last, inclusive, or NaN if there is no sample between them."""
        start, end = np.searchsorted(self.ticks, np.array([first_tick, last_tick + 1], self.ticks.dtype))
        return float(np.median(self.values[start:end])) if start < end else math.nan

    def by_tick(self, tick_count: int) -> NDArray[np.float32]:
        """One value for each row of the track, with NaN where there is no sample."""
        values = np.full(tick_count, np.nan, np.float32)
        values[self.ticks] = self.values
        return values


class SeriesBuilder:
    """Collects samples, in any order."""

    def __init__(self) -> None:
        self._samples: dict[tuple[str, str], tuple[array[int], array[float]]] = {}

    def add(self, tick: int, quantity: str, source: str, value: float) -> None:
        """Ignores a value that is not finite. A second sample of a series in one tick replaces the first."""
        if not abs(value) <= _LARGEST_VALUE:
            return
        if (quantity, source) not in self._samples:
            self._samples[quantity, source] = array("i"), array("f")
        ticks, values = self._samples[quantity, source]
        ticks.append(tick)
        values.append(value)

    def build(self, settings: Mapping[str, Any]) -> list[MeasurementSeries]:
        """`settings` are the log's. The sounder's depth comes first, and the rest are sorted by name."""
        source_counts = Counter(quantity for quantity, _ in self._samples)
        series = []
        for (quantity, source), (ticks, values) in self._samples.items():
            # Any other depth, such as a sonde's below the surface, must not be taken for the water's.
            qualified = source != SOUNDER if quantity == DEPTH else source_counts[quantity] > 1
            style = logged_style(settings, source, quantity)
            style = style._replace(label=f"{style.label} ({source})") if qualified else style
            sorted_ticks, last = np.unique(np.frombuffer(ticks, np.intc)[::-1], return_index=True)
            kept = np.frombuffer(values, np.float32)[::-1][last]
            series.append(MeasurementSeries(quantity, source, qualified, style, sorted_ticks, kept))
        return sorted(
            series, key=lambda one: ((one.quantity, one.source) != (DEPTH, SOUNDER), one.quantity, one.source)
        )
