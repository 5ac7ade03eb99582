"""The water that a grid covers, in local metres."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.soundings import Floats
from onboard.results.bathymetry.thinning import one_per_block
from planner.mission import Circle, Fence, Shape
from planner.water.shapes import draw, polygons

_MAP = shapely.box(-250e3, -250e3, 250e3, 250e3)  # a projection need not hold farther from the survey
_WIDEST_GAP_IN_SPACINGS, _WIDEST_GAP_IN_WIDTHS = 5, 0.25  # from a sounding; the greater holds


class FencedWater(NamedTuple):
    water: BaseGeometry
    outline: BaseGeometry  # the water as the fence gives it, which may be nothing
    keep_out: BaseGeometry  # the polygons. They may be islands or piers, so they are no part of `water`
    circles: BaseGeometry  # those that bound the water


def draw_fence(fence: Fence, projection: MapProjection, around: BaseGeometry, notes: list[str]) -> FencedWater:
    """A fence that has no outline leaves the water to be `around`. A keep-out circle is taken to be water."""

    def to_local(points: Floats) -> Floats:
        return projection.to_local(np.column_stack(projection.to_map(*projection.frame.to_geo_array(points).T)))

    def drawn(shapes: list[Shape], *, keep_out: bool = False) -> BaseGeometry:
        area, warnings = draw(shapes, projection.frame, keep_out=keep_out)
        notes.extend(warnings)
        parts = (shapely.transform(part, to_local) for part in polygons(area & _MAP))
        return shapely.union_all([part if part.is_valid else part.buffer(0) for part in parts])

    zones: list[Shape] = [shape for shape in fence.keep_out if not isinstance(shape, Circle)]
    if len(zones) < len(fence.keep_out):
        notes.append("Keep-out circles are not shore: the grid runs through them, and they count as water.")
    keep_out = drawn(zones, keep_out=True)
    outline = drawn(list(fence.water))
    water = shapely.MultiPolygon(polygons((outline if fence.water else around) - keep_out))
    shapely.prepare(water)
    return FencedWater(water, outline, keep_out, drawn([shape for shape in fence.water if isinstance(shape, Circle)]))


def sounded_parts(water: BaseGeometry, points: Floats) -> shapely.MultiPolygon:
    parts = polygons(water)
    shapely.prepare(parts)
    sounded = shapely.MultiPolygon([part for part in parts if shapely.intersects_xy(part, points).any()])
    shapely.prepare(sounded)
    return sounded


def within_survey(water: BaseGeometry, points: Floats, width: float, spacing: float, reach: float) -> BaseGeometry:
    """The water, less any stretch that is too wide to interpolate across. That is cut back to `reach` from a sounding.

    `width` is the root of the area of the soundings' convex hull.
    """
    radius = max(_WIDEST_GAP_IN_SPACINGS * spacing, _WIDEST_GAP_IN_WIDTHS * width)
    far = water - _discs(points[one_per_block(points, radius / 6)], radius)
    if far.is_empty:
        return water
    gap = far.simplify(radius / 50).buffer(radius)
    beside = points[one_per_block(points, reach / math.sqrt(8))]
    beside = beside[shapely.intersects_xy(gap.buffer(reach), *beside.T)]
    return sounded_parts(water - (gap - _discs(beside, reach)), points)


def _discs(centres: Floats, radius: float) -> BaseGeometry:
    return shapely.union_all(shapely.buffer(shapely.points(centres), radius, quad_segs=4))
