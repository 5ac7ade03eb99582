"""Joins the pieces of a shoreline, in any order and direction, into closed rings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.frame import LocalFrame, distance
from planner.mission import LatLon

Line = Sequence[LatLon]

_GAP_SHARE = 0.05  # of the length of the lines either side
_USUAL_GAP = 50.0  # metres; a longer one is closed only if it is no longer than an edge that was drawn
_NEIGHBOURS = 4
_BARRIER_WIDTH = 0.5  # metres


class JoinedLines(NamedTuple):
    rings: list[Line]
    cut_off: list[Line]  # rings that share edges with a larger one, as where a causeway reaches an island
    loose: list[Line]  # lines that close no ring
    gaps: list[tuple[LatLon, LatLon]]  # that were closed


def is_ring(vertices: Line) -> bool:
    return len(vertices) > 3 and vertices[0] == vertices[-1]


def join(lines: Iterable[Line]) -> JoinedLines:
    distinct = dict.fromkeys(tuple(line) if is_ring(line) else min(tuple(line), tuple(line[::-1])) for line in lines)
    rings: list[Line] = [line for line in distinct if is_ring(line)]
    chains = _merged([shapely.LineString(line) for line in distinct if not is_ring(line) and len(set(line)) > 1])
    if not chains:
        return JoinedLines(rings, [], [], [])
    frame = LocalFrame(*chains[0].coords[0])
    gaps = _gaps(chains, frame)
    faces, cuts, dangles, tangled = shapely.polygonize_full(_merged([*chains, *map(shapely.LineString, gaps)]))
    rings += map(vertices_of, shapely.get_parts(tangled))  # they cross themselves, and are mended when they are drawn
    closed, cut_off = _without_shared_edges([face.exterior for face in shapely.get_parts(faces)])
    bridged = {end for gap in gaps for end in gap}
    bridged &= {vertex for ring in (*rings, *closed, *cut_off) for vertex in ring if vertex in bridged}
    gaps = [gap for gap in gaps if bridged.issuperset(gap)]
    loose = []
    for line in map(vertices_of, _merged([*shapely.get_parts(cuts), *shapely.get_parts(dangles)])):
        if end := _passing_its_start(line, frame):
            rings.append([*line[: end + 1], line[0]])
            gaps.append((line[end], line[0]))
        else:
            loose.append(line)
    return JoinedLines([*rings, *closed], cut_off, loose, gaps)


def merged_forwards(lines: Sequence[Line]) -> list[Line]:
    """Joined wherever one ends and the next begins."""
    return list(map(vertices_of, _merged(list(map(shapely.LineString, lines)), directed=True)))


def _merged(lines: Sequence[shapely.LineString], *, directed: bool = False) -> list[shapely.LineString]:
    """Joined wherever exactly two of them end."""
    return list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines)), directed=directed)))


def vertices_of(line: shapely.Geometry) -> Line:
    lats, lons = shapely.get_coordinates(line).T.tolist()
    return list(zip(lats, lons, strict=True))


def barrier(line: Line) -> list[Line]:
    """The rings of a thin strip along a line."""
    frame = LocalFrame(*line[0])
    thinned = shapely.LineString(frame.to_local_array(line)).simplify(_BARRIER_WIDTH, preserve_topology=False)
    strip = thinned.buffer(_BARRIER_WIDTH, cap_style="square", join_style="bevel")
    rings = shapely.get_rings(shapely.get_parts(strip)[:1])
    return [[(lat, lon) for lat, lon in frame.to_geo_array(shapely.get_coordinates(ring)).tolist()] for ring in rings]


def describe_gap(line: Line) -> str:
    return "{:,.0f} m, from {:.5f}, {:.5f} to {:.5f}, {:.5f}".format(distance(line[0], line[-1]), *line[0], *line[-1])


def _gaps(chains: Sequence[shapely.LineString], frame: LocalFrame) -> list[tuple[LatLon, LatLon]]:
    """Pairs the free ends, the nearest first."""
    corners = [shapely.get_coordinates(chain) for chain in chains]
    ends = [((lat, lon), index) for index, chain in enumerate(corners) for lat, lon in chain[[0, -1]].tolist()]
    meeting = Counter(end for end, _ in ends)
    if len(ends := [each for each in ends if meeting[each[0]] == 1]) < 2:
        return []
    from scipy.spatial import KDTree

    lengths, longest = zip(*(_measure(frame.to_local_array(chain)) for chain in corners), strict=True)
    points = frame.to_local_array([end for end, _ in ends])
    apart, nearest = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(ends)))
    gaps, used = [], set[int]()
    for flat in np.argsort(apart, axis=None, kind="stable"):
        first, metres, second = int(flat // np.shape(apart)[1]), np.ravel(apart)[flat], int(np.ravel(nearest)[flat])
        either = {ends[first][1], ends[second][1]}
        allowed = min(_GAP_SHARE * sum(lengths[chain] for chain in either), max(longest[chain] for chain in either))
        if first != second and metres <= allowed and not used & {first, second}:
            used |= {first, second}
            gaps.append((ends[first][0], ends[second][0]))
    return gaps


def _measure(points: NDArray[np.float64]) -> tuple[float, float]:
    """A line's length, and the longest gap beside it that may be closed."""
    edges = np.hypot(*np.diff(points, axis=0).T)
    # A list of stations has long edges too, but they cross.
    drawn = edges.max() > _USUAL_GAP and shapely.LineString(points).is_simple
    return float(edges.sum()), float(edges.max()) if drawn else _USUAL_GAP


def _without_shared_edges(rings: Sequence[shapely.LinearRing]) -> tuple[list[Line], list[Line]]:
    kept: list[Line] = []
    cut_off: list[Line] = []
    taken: set[tuple[LatLon, LatLon]] = set()
    for ring in map(vertices_of, sorted(rings, key=lambda ring: -shapely.Polygon(ring).area)):
        edges = {min(edge, edge[::-1]) for edge in pairwise(ring)} if len(rings) > 1 else set()
        (kept if taken.isdisjoint(edges) else cut_off).append(ring)
        taken |= edges
    return kept, cut_off


def _passing_its_start(line: Line, frame: LocalFrame) -> int | None:
    """The vertex at which a track round the shore came back to its start, if it then went on a little."""
    if len(line) < 20:
        return None
    points = frame.to_local_array(line)
    along = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T).cumsum()
    apart = np.where(along > 0.75 * along[-1], np.hypot(*(points - points[0]).T), np.inf)
    end = int(apart.argmin())
    if end < 3 or apart[end] > min(_USUAL_GAP, _GAP_SHARE * along[-1]):
        return None
    # A list of stations passes its first one too, but winds far more than a shore.
    return end if along[end] < 3 * shapely.LineString(points).convex_hull.length else None
