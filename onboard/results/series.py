"""A voyage's readings in memory, at 17 bytes each."""

import math
from array import array
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from onboard.records import Measurement
from onboard.results.bathymetry.soundings import Floats, Mask

STUCK, ERROR, NO_POSITION = "stuck", "error", "no-position"

_LARGEST_VALUE = 1e30  # the squares of larger ones could overflow
_MOST_LABELS = 200


@dataclass(eq=False)
class ReadingSeries:
    """One quantity from one source, in order of time."""

    source: str
    quantity: str
    time: Floats
    value: Floats  # NaN where the instrument gave none
    flag: NDArray[np.uint8]  # indexes `labels`
    labels: list[str]  # the first is empty, for a good reading

    @property
    def key(self) -> tuple[str, str]:
        return self.source, self.quantity

    def between(self, start: float, end: float) -> slice:
        return slice(int(np.searchsorted(self.time, start)), int(np.searchsorted(self.time, end, side="right")))

    def flag_counts(self) -> Counter[str]:
        """By label, for the flags that occur."""
        return +Counter(dict(zip(self.labels[1:], np.bincount(self.flag)[1:].tolist(), strict=False)))

    def add_flag(self, where: Mask, label: str) -> None:
        """A reading keeps the first flag that it is given."""
        self.flag[where & (self.flag == 0)] = _code(self.labels, label)


class _Column:
    def __init__(self) -> None:
        self.time, self.value, self.flag = array("d"), array("d"), array("B")
        self.labels = [""]
        self.unchanged_from = 0  # the first of the latest run of identical values

    def add(self, time: float, value: float, label: str) -> None:
        if self.value and value != self.value[-1]:
            self.unchanged_from = len(self.value)
        if not abs(value) <= _LARGEST_VALUE:
            value, label = math.nan, label or ERROR
        self.time.append(time)
        self.value.append(value)
        self.flag.append(_code(self.labels, label) if label else 0)

    def flag_as_stuck(self, since: float) -> None:
        stuck, index = self.flag[-1], len(self.flag) - 2
        while index >= self.unchanged_from and self.time[index] >= since and self.flag[index] != stuck:
            self.flag[index] = self.flag[index] or stuck
            index -= 1


class ReadingCollector:
    def __init__(self) -> None:
        self._columns: dict[tuple[str, str], _Column] = {}

    def add(self, measurement: Measurement) -> None:
        time, values, flags = measurement.time, measurement.values, measurement.flags
        stuck = []
        for quantity in values | flags if flags else values:
            if (column := self._columns.get((measurement.source, quantity))) is None:
                column = self._columns[measurement.source, quantity] = _Column()
            column.add(time, values.get(quantity, math.nan), label := flags.get(quantity, ""))
            if label == STUCK:
                stuck.append(column)
        if stuck:  # the boat notices only after a while, but the instrument stuck when the last of these changed
            since = max(column.time[column.unchanged_from] for column in stuck)
            for column in stuck:
                column.flag_as_stuck(since)

    def build(self) -> list[ReadingSeries]:
        series = []
        for key, column in self._columns.items():
            time, value, flag = (np.asarray(each) for each in (column.time, column.value, column.flag))
            order = np.argsort(time, kind="stable") if (np.diff(time) < 0).any() else slice(None)
            series.append(ReadingSeries(*key, time[order], value[order], flag[order], column.labels))
        return series


def _code(labels: list[str], label: str) -> int:
    if label not in labels:
        if len(labels) > _MOST_LABELS and label != ERROR:
            return _code(labels, ERROR)
        labels.append(label)
    return labels.index(label)
