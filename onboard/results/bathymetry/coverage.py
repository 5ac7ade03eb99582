"""How much of the water was surveyed, and where the gaps are."""

import numpy as np
from scipy import ndimage

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import Capacity, CoverageGap, DepthGrid, SurveyCoverage

_MOST_GAPS = 20
_SMALLEST_GAP = 0.25  # of the square of the reach


def measure_coverage(grid: DepthGrid, capacity: Capacity, spacing: float, projection: MapProjection) -> SurveyCoverage:
    labels, _ = ndimage.label(grid.unsurveyed, np.ones((3, 3), bool))
    areas = np.bincount(labels.ravel())[1:] * capacity.area / np.isfinite(grid.depth).sum()
    xs, ys = grid.centres
    gaps = []
    for index in np.argsort(-areas)[:_MOST_GAPS]:
        if areas[index] >= _SMALLEST_GAP * grid.reach**2:
            row, column = divmod(int(np.where(labels == index + 1, grid.distance, 0).argmax()), len(xs))
            (lat,), (lon,) = projection.to_geo([xs[column]], [ys[row]])
            gaps.append(
                CoverageGap(*map(float, (areas[index], grid.distance[row, column], lat, lon, xs[column], ys[row])))
            )
    return SurveyCoverage(max(0.0, 1 - capacity.unsurveyed_area / capacity.area), spacing, tuple(gaps))
