"""How much of the water was surveyed, and where the gaps are."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import Capacity, CoverageGap, DepthGrid, SurveyCoverage
from onboard.results.bathymetry.soundings import Floats
from planner.water.shapes import polygons

_MOST_GAPS = 20
_SMALLEST_GAP = 0.25  # of the square of the reach
_NOTABLE_SHARE = 0.01

_Gap = tuple[float, float, float, float]  # area, distance from a sounding, x and y


def measure_coverage(
    grid: DepthGrid,
    capacity: Capacity,
    omitted: BaseGeometry,
    points: Floats,
    spacing: float,
    projection: MapProjection,
) -> SurveyCoverage:
    found = sorted([*_gaps_in(grid, capacity), *_omitted_gaps(omitted, points, projection)], reverse=True)
    gaps = []
    for area, distance, x, y in found[:_MOST_GAPS]:
        if area >= _SMALLEST_GAP * grid.reach**2:
            (lat,), (lon,) = projection.to_geo([x], [y])
            gaps.append(CoverageGap(*map(float, (area, distance, lat, lon, x, y))))
    surveyed = max(0.0, capacity.area - capacity.unsurveyed_area)
    return SurveyCoverage(surveyed / (capacity.area + capacity.omitted_area), spacing, tuple(gaps))


def describe_coverage(capacity: Capacity, reach: float) -> Iterator[str]:
    if capacity.omitted_area:
        whole = capacity.area + capacity.omitted_area
        yield (
            f"The area and volume are not those of the whole water. Of its {whole:,.0f} m², "
            f"{capacity.omitted_area:,.0f} m² ({100 * capacity.omitted_area / whole:.0f} %) is unsurveyed, "
            "too far from any sounding to be gridded, and left out."
        )
    if capacity.unsurveyed_area > _NOTABLE_SHARE * capacity.area and capacity.volume:
        yield (
            f"{100 * capacity.unsurveyed_area / capacity.area:.0f} % of the gridded area, with "
            f"{100 * capacity.unsurveyed_volume / capacity.volume:.0f} % of the volume, is unsurveyed: "
            f"it is over {reach:.1f} m from any sounding, so its depth is an estimate."
        )


def _gaps_in(grid: DepthGrid, capacity: Capacity) -> Iterator[_Gap]:
    labels, _ = ndimage.label(grid.unsurveyed, np.ones((3, 3), bool))
    areas = np.bincount(labels.ravel())[1:] * capacity.area / np.isfinite(grid.depth).sum()
    xs, ys = grid.centres
    for index in np.argsort(-areas)[:_MOST_GAPS]:
        row, column = divmod(int(np.where(labels == index + 1, grid.distance, 0).argmax()), len(xs))
        yield areas[index], grid.distance[row, column], xs[column], ys[row]


def _omitted_gaps(omitted: BaseGeometry, points: Floats, projection: MapProjection) -> Iterator[_Gap]:
    for part in sorted(polygons(omitted), key=shapely.area)[-_MOST_GAPS:]:
        place = shapely.get_coordinates(part.representative_point())[0]
        x, y = projection.from_local(place)
        yield part.area, np.hypot(*(points - place).T).min(), x, y
