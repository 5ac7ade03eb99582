"""OpenStreetMap's coastline, which has the land on its left and is cut off where the export ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.formats.shoreline import Line, is_ring, merged_forwards
from planner.frame import LocalFrame

_LEAST_ROOM = 1000.0  # metres of sea beyond the coast
_BESIDE = 0.01  # metres from the coast at which its sides are told apart
_EDGES_TESTED = 200


class Coast(NamedTuple):
    islands: list[Line]
    seas: list[Line]
    cut_off: bool  # a sea ends at a box round the coast


def sides_of(lines: Sequence[Line]) -> Coast:
    chains = merged_forwards([line for line in dict.fromkeys(map(tuple, lines)) if len(set(line)) > 1])
    if not chains:
        return Coast([], [], cut_off=False)
    frame = LocalFrame(*chains[0][0])
    coast = Coast([], [], cut_off=not all(map(is_ring, chains)))
    for ring in filter(is_ring, chains):
        (coast.islands if shapely.LinearRing(frame.to_local_array(ring)).is_ccw else coast.seas).append(ring)
    if coast.cut_off:
        everything = np.concatenate([frame.to_local_array(chain) for chain in chains])
        for sea in _seas([frame.to_local_array(chain) for chain in chains if not is_ring(chain)], everything):
            coast.seas.append([(lat, lon) for lat, lon in frame.to_geo_array(sea).tolist()])
    return coast


def _seas(chains: list[NDArray[np.float64]], everything: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """Leads each end to the nearest side of a box, and takes the parts that have only sea along the coast."""
    if not all(shapely.LineString(chain).is_simple for chain in chains):
        return []
    bounds = np.array([everything.min(axis=0), everything.max(axis=0)])
    exits = []
    for end, inner in [pair for chain in chains for pair in ((chain[0], chain[-1]), (chain[-1], chain[0]))]:
        # Of two sides that are as near, the one that the coast is heading for.
        heading = np.array([inner - end, end - inner])
        exits.append((end, divmod(int((np.abs(bounds - end) - 1e-3 * heading).argmin()), 2)))
    # The coast is unknown beyond its ends, so the box has room only on its other sides.
    room = np.full((2, 2), max(_LEAST_ROOM, np.ptp(bounds, axis=0).max() / 2))
    for _, side in exits:
        room[side] = 1.0
    bounds += room * [[-1], [1]]
    lines = [shapely.MultiPoint(bounds).envelope.boundary, *map(shapely.LineString, chains)]
    for end, (greatest, axis) in exits:
        beyond = end.copy()
        beyond[axis] = bounds[greatest, axis] + (1 if greatest else -1)
        lines.append(shapely.LineString([end, beyond]))
    right, left = (np.concatenate([_beside(chain, side) for chain in chains]) for side in (_BESIDE, -_BESIDE))
    return [
        shapely.get_coordinates(face.exterior)
        for face in shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))
        if shapely.contains_xy(face, right).any() and not shapely.contains_xy(face, left).any()
    ]


def _beside(chain: NDArray[np.float64], metres_to_right: float) -> NDArray[np.float64]:
    step = 1 + len(chain) // _EDGES_TESTED
    starts, edges = chain[:-1:step], np.diff(chain, axis=0)[::step]
    rightward = edges[:, ::-1] * [1, -1] / np.maximum(np.hypot(*edges.T), 1e-9)[:, None]
    return np.asarray(starts + edges / 2 + metres_to_right * rightward)
