"""A fence's shapes as valid geometry, in local metres."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from planner.errors import MissionError
from planner.frame import LocalFrame
from planner.mission import MAX_RADIUS, Circle, LatLon, Polygon, Shape, check_position

Points = NDArray[np.float64]

_CIRCLE_SAG = 0.01  # metres between a circle and the polygon that approximates it
_FEWEST_SIDES, _MOST_SIDES = 16, 4096
_MOST_CROSSINGS = 1000
_MANY_SHAPES = 50
_SHORT_OUTLINE = 1000  # corners
_TANGLED = 100
_EDGES_AT_ONCE = 4
_FAR_SIDE = 12.7e6  # metres, in a local frame: a quarter of the way round the earth


def draw(shapes: Sequence[Shape], frame: LocalFrame, *, keep_out: bool) -> tuple[BaseGeometry, list[str]]:
    """The union of some shapes, and a warning for each one that was repaired. Ambiguous areas count as land."""
    areas: list[BaseGeometry] = []
    warnings = []
    plain = _plain_areas(shapes, frame) if len(shapes) > _MANY_SHAPES else {}
    for number, shape in enumerate(shapes, 1):
        if number in plain:
            areas.append(plain[number])
            continue
        name = f'"{shape.name}"' if shape.name else number
        label = f"{'Keep-out zone' if keep_out else 'Outline'} {name}"
        if isinstance(shape, Circle):
            area, warning = _circle(shape, frame, keep_out, label), None
        else:
            area, warning = _polygon(shape, frame, keep_out, label)
        # The projection can turn a shape on the far side of the earth inside out.
        if np.hypot(*shapely.get_coordinates(area).T).min() > _FAR_SIDE:
            raise MissionError(
                f"{label} is on the far side of the earth from the route. Are latitude and longitude swapped, or a "
                "minus sign missing?"
            )
        areas.append(area)
        warnings += [warning] if warning else []
    union = shapely.disjoint_subset_union_all if len(areas) > _MANY_SHAPES else shapely.union_all
    return (areas[0] if len(areas) == 1 else union(areas)), warnings


def draw_unchecked(water: Polygon, keep_out: BaseGeometry, frame: LocalFrame) -> shapely.Polygon:
    """One outline as it is drawn, with the keep-out zones as further islands. It may be invalid."""
    corners, ring_of = _rings([water.outline, *water.holes], frame, "The outline")
    zones = shapely.get_rings(np.array(polygons(keep_out), dtype=object))
    return _assemble(np.append(np.asarray(shapely.linearrings(corners, indices=ring_of)), zones))


def polygons(geometry: BaseGeometry) -> list[shapely.Polygon]:
    """The parts that have an area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def simplified(area: BaseGeometry, tolerance: float) -> BaseGeometry:
    """Returns the area unchanged if simplifying makes it invalid, as GEOS can when thin slivers come to overlap."""
    simple = area.simplify(tolerance)
    return simple if simple.is_valid else area


def nearest(geometry: BaseGeometry, point: Points) -> Points:
    return shapely.get_coordinates(shapely.shortest_line(geometry, shapely.Point(point)))[0]  # type: ignore[no-any-return]


def path_length(path: Points) -> float:
    return float(np.hypot(*np.diff(path, axis=0).T).sum())


def _plain_areas(shapes: Sequence[Shape], frame: LocalFrame) -> dict[int, BaseGeometry]:
    """Draws at one go the short, valid outlines with no holes, which are most islands. They are numbered from 1."""
    outlines = {
        number: shape.outline
        for number, shape in enumerate(shapes, 1)
        if isinstance(shape, Polygon) and not shape.holes and 3 <= len(shape.outline) <= _SHORT_OUTLINE
    }
    if not outlines:
        return {}
    corners, ring_of = _rings(list(outlines.values()), frame, "A shape")
    if np.hypot(*corners.T).max() > _FAR_SIDE:
        return {}
    areas = np.asarray(shapely.polygons(shapely.linearrings(corners, indices=ring_of)))
    return dict(itertools.compress(zip(outlines, areas, strict=True), shapely.is_valid(areas)))


def _circle(circle: Circle, frame: LocalFrame, keep_out: bool, label: str) -> BaseGeometry:
    check_position(*circle.centre)
    if not 0 < circle.radius <= MAX_RADIUS:
        raise MissionError(f"{label} has a radius of {circle.radius:g}. Give metres, above zero and up to 1,000 km.")
    sides = min(max(math.ceil(math.pi * math.sqrt(circle.radius / (2 * _CIRCLE_SAG))), _FEWEST_SIDES), _MOST_SIDES)
    radius = circle.radius / math.cos(math.pi / sides) if keep_out else circle.radius
    angles = np.linspace(0, math.tau, sides, endpoint=False)
    rim = LocalFrame(*circle.centre).to_geo_array(radius * np.column_stack([np.cos(angles), np.sin(angles)]))
    return shapely.Polygon(frame.to_local_array(rim))


def _polygon(polygon: Polygon, frame: LocalFrame, keep_out: bool, label: str) -> tuple[BaseGeometry, str | None]:
    corners, ring_of = _rings([polygon.outline, *polygon.holes], frame, label)
    rings = np.asarray(shapely.linearrings(corners, indices=ring_of))
    drawn = _assemble(rings)
    if drawn.length > _TANGLED * drawn.envelope.length:  # for so tangled an outline, even is_valid could take minutes
        _check_crossings(corners, ring_of, label)
    if drawn.is_valid:
        return drawn, None
    _check_crossings(corners, ring_of, label)
    outline, *holes = rings
    cut_out = shapely.union_all([_fill(hole, "linework" if keep_out else "structure") for hole in holes])
    mended = _fill(outline, "structure" if keep_out else "linework").difference(cut_out)
    if mended.is_empty:
        raise MissionError(f"{label} encloses no area. Draw it again, with its corners in order round the edge.")
    return mended, f"{label} is not a valid polygon ({_flaw(drawn, frame)}) and was mended. Check it with --plot."


def _rings(rings: Sequence[Sequence[LatLon]], frame: LocalFrame, label: str) -> tuple[Points, NDArray[np.intp]]:
    """The corners of all the rings, with each one's first repeated at its end, and the ring that each belongs to."""
    sizes = np.array([len(ring) for ring in rings])
    if sizes.min() < 3:
        raise MissionError(f"{label} has a ring of fewer than three corners. Draw it again.")
    closed = itertools.chain.from_iterable((*ring, ring[0]) for ring in rings)
    positions = np.fromiter(itertools.chain.from_iterable(closed), np.float64).reshape(-1, 2)
    for corner in positions[~(np.abs(positions) <= (90, 180)).all(axis=1)][:1].tolist():
        check_position(*corner)
    return frame.to_local_array(positions), np.repeat(np.arange(len(rings)), sizes + 1)


def _assemble(rings: NDArray[np.object_]) -> shapely.Polygon:
    """The first ring is the outline. Shapely's own constructor would loop over the holes in Python."""
    polygon: shapely.Polygon = np.asarray(shapely.polygons(rings, indices=np.zeros(len(rings), dtype=np.intp)))[0]
    return polygon


def _fill(ring: shapely.LinearRing, method: Literal["linework", "structure"]) -> BaseGeometry:
    """The area inside a ring. An area that it encircles twice is inside by "structure", and outside by "linework"."""
    return shapely.MultiPolygon(polygons(shapely.make_valid(shapely.Polygon(ring), method=method)))


def _check_crossings(corners: Points, ring_of: NDArray[np.intp], label: str) -> None:
    """Refuses rings with too many self-intersections. Unordered corners give millions, which take hours to repair."""
    edges = np.asarray(shapely.linestrings(np.stack([corners[:-1], corners[1:]], 1)[np.diff(ring_of) == 0]))
    tree, crossings = shapely.STRtree(edges), 0
    for first in range(0, len(edges), _EDGES_AT_ONCE):
        crossings += tree.query(edges[first : first + _EDGES_AT_ONCE], "crosses").shape[1]
        if crossings > 2 * _MOST_CROSSINGS:
            raise MissionError(
                f"{label} crosses itself more than {_MOST_CROSSINGS:,} times, which is beyond mending. "
                "Put its corners in order round the edge."
            )


def _flaw(polygon: shapely.Polygon, frame: LocalFrame) -> str:
    reason, *place = re.split(r"[\[\]]", shapely.is_valid_reason(polygon))
    lat, lon = frame.to_geo(*map(float, place[0].split()[:2]))
    return f"{reason.lower()} at {lat:.6f}, {lon:.6f}"
