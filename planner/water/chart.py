"""A fence projected into a local plane, in metres."""

import contextlib
import copy
import functools

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.errors import GEOSException
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.frame import LocalFrame
from planner.mission import DEFAULT_MARGIN, Fence, LatLon, Polygon
from planner.water.shapes import Points, draw, draw_unchecked, polygons
from planner.water.waters import REACH, Waters

_ROOM = 200.0  # metres of open water beyond everything, where a fence has only keep-out zones
_SLOW_TO_CHECK = 20_000  # vertices


class Chart:
    """The water that a fence allows, in metres from the middle of some positions.

    Checking a long shore is most of the work of one detour. So a `quick` chart of one outline is `unchecked`, if it is
    valid round the positions. A route on it crosses no edge of the fence, but a flaw elsewhere may bar the way.
    """

    def __init__(self, fence: Fence, margin: float | None, positions: ArrayLike, *, quick: bool = False) -> None:
        self.margin = DEFAULT_MARGIN if margin is None else margin
        self.frame = LocalFrame.around(positions)
        points = self.frame.to_local_array(positions)
        self.keep_out, keep_out_warnings = draw(fence.keep_out, self.frame, keep_out=True)
        self.warnings = tuple(keep_out_warnings)
        unchecked = self._unchecked_water(fence, points) if quick else None
        self.unchecked = unchecked is not None
        self._water = self._checked_water(fence, points) if unchecked is None else unchecked

    def _checked_water(self, fence: Fence, points: Points) -> BaseGeometry:
        water, warnings = draw(fence.water, self.frame, keep_out=False)
        self.warnings = (*warnings, *self.warnings)
        if not fence.water:
            water = _box(np.vstack([points, shapely.get_coordinates(self.keep_out)]), _ROOM + 4 * self.margin)
        water = water.difference(self.keep_out) if fence.keep_out else water
        if water.is_empty:
            raise MissionError("The keep-out zones cover all of the water. Check which shapes are marked as keep-out.")
        return water

    def _unchecked_water(self, fence: Fence, points: Points) -> BaseGeometry | None:
        if len(fence.water) != 1 or not isinstance(shape := fence.water[0], Polygon):
            return None
        if len(shape.outline) + sum(map(len, shape.holes)) <= _SLOW_TO_CHECK:
            return None
        water, reach = draw_unchecked(shape, self.keep_out, self.frame), 2 * REACH + 4 * self.margin
        with contextlib.suppress(GEOSException):
            nearby = [shapely.clip_by_rect(water, *(point - reach), *(point + reach)) for point in points]
            if all(part.is_valid and not part.is_empty for part in nearby):
                return water
        return None

    @functools.cached_property
    def waters(self) -> Waters:
        return Waters(self._water, self.margin)

    def free_waters(self, stops: Points | None = None, within: BaseGeometry | None = None) -> Waters:
        """The waters, which must have some free. Given stops, their regions serve only for routes between those."""
        waters = self.waters if stops is None else self.waters.between(stops, within)
        if not waters.regions:
            raise MissionError(f"No water is {self.margin:g} m from the fence. Give a smaller --margin.")
        return waters

    def with_margin(self, margin: float) -> "Chart":
        """The same chart with a smaller margin."""
        other = copy.copy(self)
        vars(other).pop("waters", None)
        other.margin = margin
        return other

    def islands(self) -> int:
        return int(shapely.get_num_interior_rings(polygons(self._water)).sum())

    def with_largest_islands(self, count: int) -> "Chart":
        """The chart without its lesser islands, and any water on those."""
        bodies = [(body.exterior, shapely.get_rings(body)[1:]) for body in polygons(self._water)]
        least = np.sort(shapely.length(np.concatenate([islands for _, islands in bodies])))[-count - 1]
        parts = [shapely.Polygon(shore, islands[shapely.length(islands) > least].tolist()) for shore, islands in bodies]
        other = self.with_margin(self.margin)
        other._water = shapely.disjoint_subset_union_all(parts) if len(parts) > 1 else parts[0]
        return other

    def positions(self, points: Points) -> list[LatLon]:
        return [(lat, lon) for lat, lon in self.frame.to_geo_array(points).tolist()]


def _box(points: Points, room: float) -> BaseGeometry:
    return shapely.MultiPoint([points.min(axis=0) - room, points.max(axis=0) + room]).envelope
