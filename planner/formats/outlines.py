"""Makes polygons of the lines that a file draws as shores, islands and zones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from planner.errors import MissionError
from planner.formats import coastline, shoreline
from planner.formats.content import Content, Outline
from planner.formats.rings import nest
from planner.formats.roles import KEEP_OUT
from planner.formats.shoreline import Line
from planner.formats.tags import COAST, LAND, MARSH, SHORE, WATER
from planner.frame import LocalFrame, distance

_CLOSE_IT = "Draw the water as a polygon, or close the line."


class DrawnLine(NamedTuple):
    vertices: Line
    name: str
    label: str
    role: str | None
    elevation: float | None = None


def add_lines(content: Content, lines: Sequence[DrawnLine]) -> None:
    """Joins the lines of each role, and adds what they enclose."""
    only_lines = not content.water and not any(each.role in (WATER, SHORE, None) for each in content.outlines)
    _add_coast(content, [line.vertices for line in lines if line.role == COAST])
    for roles in (KEEP_OUT,), (LAND, MARSH):
        _add_zones(content, [line for line in lines if line.role in roles], roles[0])
    _add_shores(content, [line for line in lines if line.role not in (COAST, KEEP_OUT, LAND, MARSH)], only_lines)


def _add_coast(content: Content, lines: Sequence[Line]) -> None:
    coast = coastline.sides_of(lines)
    if coast.cut_off and not coast.seas:
        raise MissionError(f"its coastline has gaps or crossings, so sea cannot be told from land. {_CLOSE_IT}")
    if coast.cut_off:
        content.warn("its coastline does not close. The water is taken as the sea to its right, as far as it reaches.")
    for role, rings in (WATER, coast.seas), (LAND, coast.islands):
        content.outlines += [Outline(content.polygon("", [ring]), role) for ring in rings]


def _add_zones(content: Content, lines: Sequence[DrawnLine], role: str) -> None:
    joined, origins = _join(content, lines)
    for ring in *joined.rings, *joined.cut_off:
        polygon = content.polygon(origins.of(ring).name, [ring])
        if role == KEEP_OUT:
            content.keep_out.append(polygon)
        else:
            content.outlines.append(Outline(polygon, LAND))
    for line in joined.loose:
        _add_barrier(content, line, origins.of(line))


def _add_shores(content: Content, lines: Sequence[DrawnLine], only_lines: bool) -> None:
    joined, origins = _join(content, lines)
    if content.for_fence and only_lines:
        _check_loose(content, joined)
    if rings := _without_contours(content, joined.rings, origins):
        frame = LocalFrame(*rings[0][0])
        for indexes in nest([frame.to_local_array(ring) for ring in rings]):
            origin = origins.of(rings[indexes[0]])
            polygon = content.polygon(origin.name, [rings[index] for index in indexes])
            content.outlines.append(Outline(polygon, SHORE if origin.role == WATER else origin.role, is_shore=True))
    for ring in joined.cut_off:
        content.warn(
            "lines divide the water here. The smaller part is taken as land.", "{:.5f}, {:.5f}".format(*ring[0])
        )
        content.outlines.append(Outline(content.polygon("", [ring]), LAND))
    for line in joined.loose:
        origin = origins.of(line)
        if origin.role in (SHORE, WATER) or (content.for_fence and only_lines and origin.role is None):
            _add_barrier(content, line, origin)
        else:
            content.warn("a line that encloses nothing, so left out.", origin.label)


def _without_contours(content: Content, rings: list[Line], origins: "_Origins") -> list[Line]:
    """A ring within a higher one is a contour of the bed. Taken as a shore, it would exchange water and land."""
    drawn = [origins.of(ring) for ring in rings]
    heights = np.array([line.elevation for line in drawn], dtype=np.float64)
    if len(np.unique(heights[np.isfinite(heights)])) < 2:
        return rings
    starts = shapely.STRtree(shapely.points([ring[0] for ring in rings]))
    contours: set[int] = set()
    for index in np.argsort(-heights).tolist():
        if index not in contours:
            within = starts.query(shapely.Polygon(rings[index]), predicate="contains")
            contours.update(within[heights[within] < heights[index]].tolist())
    for index in sorted(contours):
        content.warn("lower than the line round it, so taken as a contour of the bed and not used.", drawn[index].label)
    return [ring for index, ring in enumerate(rings) if index not in contours]


def _check_loose(content: Content, joined: shoreline.JoinedLines) -> None:
    """Refuses a shore that is open, since the islands within it would be taken for the water."""
    ends = {end for line in joined.loose for end in (line[0], line[-1])}
    on_rings = {vertex for ring in joined.rings for vertex in ring if vertex in ends}
    loose = [line for line in joined.loose if on_rings.isdisjoint((line[0], line[-1]))]
    if not loose or (content.outlines and not joined.rings and any(each.role == WATER for each in content.outlines)):
        return
    reach = shapely.MultiLineString(loose).convex_hull
    largest = max(map(shapely.Polygon, joined.rings), key=lambda ring: ring.area, default=None)
    if largest is None or (reach.area > largest.area and reach.intersects(largest)):
        longest = max(loose, key=lambda line: shapely.LineString(line).length)
        raise MissionError(
            f"no polygons or circles of water: its outline has a gap of {shoreline.describe_gap(longest)}. {_CLOSE_IT}"
            if len(loose) == 1
            else f"no polygons or circles of water: its lines make {len(loose):,} pieces whose ends are too far apart "
            f"to join. One is open by {shoreline.describe_gap(longest)}. {_CLOSE_IT}"
        )


def _add_barrier(content: Content, line: Line, origin: DrawnLine) -> None:
    content.warn("a line that does not close. The boat will not cross it, but may pass its ends.", origin.label)
    if rings := shoreline.barrier(line):
        content.keep_out.append(content.polygon(origin.name, rings))


class _Origins:
    """Finds a line of the file that a joined line was made from."""

    def __init__(self, lines: Sequence[DrawnLine]) -> None:
        self._first = lines[:1]
        self._by_start = {line.vertices[0]: line for line in sorted(lines, key=lambda line: line.role is not None)}

    def of(self, joined: Line) -> DrawnLine:
        found = [self._by_start[vertex] for vertex in joined if vertex in self._by_start]
        return max(found or self._first, key=lambda line: (line.role in (SHORE, WATER), bool(line.name)))


def _join(content: Content, lines: Sequence[DrawnLine]) -> tuple[shoreline.JoinedLines, _Origins]:
    joined = shoreline.join(line.vertices for line in lines)
    if gaps := [gap for gap in joined.gaps if distance(*gap) >= 0.5]:
        widest = shoreline.describe_gap(max(gaps, key=lambda gap: distance(*gap)))
        which = "a gap of" if len(gaps) == 1 else f"{len(gaps):,} gaps, the widest of"
        content.warn(f"its outline is closed with a straight line over {which} {widest}. Check it with --plot.")
    return joined, _Origins(lines)
