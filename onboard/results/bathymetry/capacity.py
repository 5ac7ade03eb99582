"""Area, volume and the stage-volume curve of a grid."""

import math

import numpy as np

from onboard.results.bathymetry.result import Capacity, DepthGrid, StageRow

_STAGES = 50


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, at any power of ten, that is no less than this."""
    exponent = math.floor(math.log10(least))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{exponent}")) >= least * (1 - 1e-9))


def measure_capacity(grid: DepthGrid, area: float, omitted_area: float) -> Capacity:
    """`area` is the outline's own, which the cells share equally. So it does not depend on their size."""
    depths = grid.depth[np.isfinite(grid.depth)].astype(np.float64)
    unsurveyed = grid.depth[grid.unsurveyed].astype(np.float64)
    cell_area, greatest = area / len(depths), float(depths.max())
    step = round_step(max(greatest / _STAGES, 0.01))
    stages = [StageRow(0.0, area, float(depths.sum()) * cell_area)]
    for number in range(1, math.ceil(greatest / step) + 1):
        drawdown = round(number * step, 6)
        left = depths[depths > drawdown] - drawdown
        stages.append(StageRow(drawdown, len(left) * cell_area, float(left.sum()) * cell_area))
    return Capacity(
        area=area,
        volume=stages[0].volume,
        mean_depth=float(depths.mean()),
        greatest_depth=greatest,
        unsurveyed_area=len(unsurveyed) * cell_area,
        unsurveyed_volume=float(unsurveyed.sum()) * cell_area,
        stages=tuple(stages),
        omitted_area=omitted_area,
    )
