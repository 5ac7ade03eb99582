"""Which closed rings lie within which. The tests count crossings, so they work on rings that cross themselves."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

_Points = NDArray[np.float64]

SAME_AREA = 0.95  # a ring that fills this share of another is the same outline, drawn again
_VERTICES_TESTED = 64
_SHARE_INSIDE = 0.9  # an island may be drawn a little over the shore
_MOST_TRIED = 50  # rings whose boxes hold a point, the smallest first


class Ring:
    """Three or more finite vertices on a plane."""

    def __init__(self, points: _Points) -> None:
        self.polygon = shapely.Polygon(points)
        self.area = self.polygon.area
        self._samples = points[:: 1 + len(points) // _VERTICES_TESTED]
        inner = shapely.get_coordinates(shapely.point_on_surface(self.polygon))
        self.inner_point: _Points = inner[0] if len(inner) else points[0]

    def holds(self, other: "Ring") -> bool:
        return bool(self.covers(other.inner_point[None])[0] and self.covers(other._samples).mean() >= _SHARE_INSIDE)

    def covers(self, points: _Points) -> NDArray[np.bool_]:
        shapely.prepare(self.polygon)
        return np.asarray(shapely.intersects_xy(self.polygon, points))

    def fills(self, outer: "Ring") -> bool:
        return self.area >= SAME_AREA * outer.area


class RingIndex:
    def __init__(self, rings: Sequence[Ring]) -> None:
        self._rings = rings
        self._areas = np.array([ring.area for ring in rings])
        self._tree = shapely.STRtree([ring.polygon for ring in rings])

    def smallest_round(
        self, ring: Ring, *, before: int | None = None, test: Callable[[Ring, Ring], bool] = Ring.holds
    ) -> int | None:
        """The index of the smallest ring that holds this one, among those before an index."""
        near = self._tree.query(shapely.Point(ring.inner_point))
        near = near if before is None else near[near < before]
        smallest_first = near[np.lexsort((-near, self._areas[near]))][:_MOST_TRIED].tolist()
        return next((index for index in smallest_first if test(self._rings[index], ring)), None)


def nest(outlines: Sequence[_Points]) -> list[list[int]]:
    """Groups rings as polygons, whichever way they wind: for each, the index of its outline and those of its holes.

    Rings within rings alternate between outline and hole. A ring that is given twice counts once.
    """
    if len(outlines) == 1:
        return [[0]]
    given = [Ring(outline) for outline in outlines]
    order = sorted(range(len(given)), key=lambda index: -given[index].area)
    rings = [given[index] for index in order]
    search = RingIndex(rings)
    polygons: dict[int, list[int]] = {}
    first_drawn = list(range(len(rings)))
    for rank, ring in enumerate(rings):
        outer = search.smallest_round(ring, before=rank)
        if outer is not None and ring.area >= (1 - 1e-6) * rings[outer].area:
            first_drawn[rank] = first_drawn[outer]
        elif outer is not None and first_drawn[outer] in polygons:
            polygons[first_drawn[outer]].append(order[rank])
        else:
            polygons[rank] = [order[rank]]
    return sorted([outline, *sorted(holes)] for outline, *holes in polygons.values())
