"""Quantiles of a distribution that is held as weights on a grid."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]  # east + i north


def quantile(values: Floats, weights: Floats, share: float) -> float:
    """Points of next to no weight are left out first, which makes the sort short."""
    kept = weights > 1e-4 * weights.max()
    values, weights = values[kept], weights[kept]
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(share * weights.sum(), below, values[order]))


def mean_and_spread(values: Floats, weights: Floats) -> tuple[float, float]:
    """The mean and the standard deviation, for weights that sum to one."""
    mean = float((values * weights).sum())
    return mean, float(np.sqrt(((values - mean) ** 2 * weights).sum()))
