"""A run along the shore and round each island, at a distance. Its legs are lanes that share their ends."""

import numpy as np
import shapely

from planner.errors import MissionError
from planner.mission import LaneSet
from planner.progress import stage
from planner.water.lane_order import LaneOrder
from planner.water.patterns import LaidOut
from planner.water.shapes import Points
from planner.water.waters import IN_REGION, Waters

_TOLERANCE = 0.15  # of the distance, by which a leg may leave it: an arc round a cape then turns about 60° a leg
_LEAST_TOLERANCE = 0.5  # metres
_MOST_LEGS = 750
_SHORTEST_RUN = 2  # distances


@stage("Following the shore")
def shore_run(
    waters: Waters, areas: list[shapely.Polygon], distance: float, coming_from: Points | None, order: LaneOrder
) -> LaidOut:
    """A whole ring is sailed with the shore to starboard, from its corner that is nearest to the run before."""
    tolerance = wanted = max(_TOLERANCE * distance, _LEAST_TOLERANCE)
    while True:
        # Far enough out that simplifying cannot break the margin.
        kept = max(distance, IN_REGION * waters.margin + tolerance)
        runs = [_simplified(run, tolerance) for run in _contours(waters, areas, kept)]
        if sum(len(run) - 1 for run in runs) <= _MOST_LEGS:
            break
        tolerance *= 1.5
    if not runs:
        raise MissionError(
            f"The survey area has no stretch of water {kept:.3g} m from the shore to run along. Give another --shore "
            "distance, or draw the area out to the shore."
        )
    warnings = []
    if kept > distance + tolerance:
        warnings.append(
            f"The run along the shore is {kept:.1f} m out, not {distance:g} m, to keep the {waters.margin:g} m margin."
        )
    if tolerance > wanted:
        warnings.append(f"To take no more than {_MOST_LEGS} legs, the run follows the shore only to {tolerance:.1f} m.")
    ends = np.concatenate([np.repeat(run, 2, axis=0)[1:-1] for run in _in_order(runs, coming_from, order)])
    names = [f"Shore {distance:g} m, leg {index + 1}" for index in range(len(ends) // 2)]
    return LaidOut(LaneSet("shore", len(names), round(kept, 1)), ends, names, warnings)


def _contours(waters: Waters, areas: list[shapely.Polygon], distance: float) -> list[Points]:
    """The lines within the areas that are this far from the shore, with the shore on their right."""
    rings = shapely.get_rings(shapely.orient_polygons(np.array(waters.inset(distance), dtype=object)))
    area = shapely.MultiPolygon(areas)
    shapely.prepare(area)
    whole = shapely.covers(area, rings)
    cut = shapely.get_parts(shapely.intersection(rings[~whole], area))
    joined = shapely.line_merge(shapely.multilinestrings(cut[shapely.length(cut) > 0])) if len(cut) else None
    lines = [*rings[whole], *shapely.get_parts(joined)]
    return [shapely.get_coordinates(line) for line in lines if line.length >= _SHORTEST_RUN * distance]


def _simplified(run: Points, tolerance: float) -> Points:
    """A ring is simplified in halves, from its most westerly corner, since GEOS could take a whole one too far."""
    parts = [run]
    if _is_ring(run):
        run = _begun_at(run, int(run[:, 0].argmin()))
        furthest = int(np.hypot(*(run - run[0]).T).argmax())
        parts = [run[: furthest + 1], run[furthest:]]
    simple = (shapely.LineString(part).simplify(tolerance, preserve_topology=False) for part in parts)
    return np.vstack([run[0], *(shapely.get_coordinates(part)[1:] for part in simple)])


def _in_order(runs: list[Points], coming_from: Points | None, order: LaneOrder) -> list[Points]:
    """Orders them as a tour of their ends."""
    if coming_from is not None:
        runs = [_nearest_first(run, coming_from) for run in runs]
    places = order.places(np.concatenate([run[[0, -1]] for run in runs]))
    ordered: list[Points] = []
    for index, backwards in (divmod(place, 2) for place in places[::2].tolist()):
        run = runs[index][::-1] if backwards and not _is_ring(runs[index]) else runs[index]
        ordered.append(_nearest_first(run, ordered[-1][-1]) if ordered else run)
    return ordered


def _nearest_first(run: Points, point: Points) -> Points:
    return _begun_at(run, int(np.hypot(*(run - point).T).argmin())) if _is_ring(run) else run


def _begun_at(ring: Points, corner: int) -> Points:
    return np.vstack([ring[corner:-1], ring[: corner + 1]])


def _is_ring(run: Points) -> bool:
    return bool((run[0] == run[-1]).all())
