"""Finds the end of an instrument's transient, by the marginal standard error rule (MSER) of White (1997).

    d* = argmin over d of  var(x[d:]) / (n - d)

Dropping the first d readings pays for as long as it shrinks the variance faster than the count. Here the variance is
never taken to be less than the instrument's noise, so that a quiet stretch at the end does not win by chance.
"""

import numpy as np

from onboard.results.bathymetry.soundings import Floats

_LEAST_KEPT = 3
_LEAST_SHARE = 0.2


def transient_length(values: Floats) -> tuple[int, bool]:
    """How many of the readings to leave out, and whether the transient lasted to the end, as far as can be told."""
    most = len(values) - max(_LEAST_KEPT, int(_LEAST_SHARE * len(values)))
    if most < 1:
        return 0, False
    backwards = (values - values[-1])[::-1]
    counts = np.arange(1, len(values) + 1)
    variance = np.cumsum(backwards**2) / counts - (np.cumsum(backwards) / counts) ** 2
    noise = np.var(np.diff(values[min(len(values) // 2, most) :])) / 2
    marginal_error = (np.maximum(variance, noise) / counts)[::-1]
    dropped = int(np.argmin(marginal_error[: most + 1]))
    return dropped, dropped == most
