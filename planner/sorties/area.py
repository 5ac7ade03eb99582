"""The water that sorties are planned on: a fence, or open water."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from planner.frame import LocalFrame
from planner.mission import Fence, LatLon, Waypoint
from planner.sorties.rates import Vectors

if TYPE_CHECKING:
    from planner.water.chart import Chart
    from planner.water.detour import Detours


class SailingArea:
    """Points are complex numbers: metres east, plus i times metres north."""

    def __init__(self, frame: LocalFrame, chart: "Chart | None" = None) -> None:
        self._frame = frame
        self._chart = chart
        self.bends: dict[tuple[LatLon, LatLon], list[LatLon]] = {}  # of the legs that have been routed round land

    @classmethod
    def around(cls, positions: Sequence[LatLon], fence: Fence | None, margin: float | None) -> "SailingArea":
        if fence is None or not (fence.water or fence.keep_out):
            return cls(LocalFrame.around(positions))
        from planner.water.chart import Chart

        chart = Chart(fence, margin, positions)
        return cls(chart.frame, chart)

    def points(self, positions: Sequence[LatLon]) -> Vectors:
        east, north = self._frame.to_local_array(positions).T
        return np.asarray(east + 1j * north)

    def positions(self, points: Vectors) -> list[LatLon]:
        return [(lat, lon) for lat, lon in self._frame.to_geo_array(_rows(points)).tolist()]

    def clear_of_fence(self, positions: list[LatLon]) -> list[LatLon]:
        """With those inside the margin moved to free water, as they are in a route."""
        if self._chart is None or not positions:
            return positions
        from planner.water.standoff import clear_of_fence

        return clear_of_fence(self._chart, [Waypoint("", *position) for position in positions])[0]

    def are_clear(self, starts: Vectors, ends: Vectors) -> NDArray[np.bool_]:
        if self._chart is None or not len(starts):
            return np.ones(len(starts), dtype=np.bool_)
        return self._chart.waters.are_clear(_rows(starts), _rows(ends))

    def run_in_point(self, start: LatLon, end: LatLon, metres: float) -> LatLon | None:
        from planner.water.run_in import run_in_point

        return run_in_point(self._chart, start, end, metres)

    def detours(self, stops: Sequence[LatLon], names: Sequence[str]) -> "Detours | None":
        """None if no land is in the way. The first two stops, home and the boat, need not be in free water."""
        if self._chart is None:
            return None
        from planner.water.detour import Detours

        detours = Detours(self._chart, stops, names, tolerated=2)
        return None if detours.all_straight() else detours


def _rows(points: Vectors) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])
