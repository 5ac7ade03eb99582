"""Which stretches of an outline are real shore, where the depth is zero.

Two things tell: how the stretch is drawn, and whether the bed, carried on from the nearest soundings, rises to meet it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import IntEnum, auto
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from onboard.results.bathymetry.extent import FencedWater
from onboard.results.bathymetry.gridding import fit_without_shore
from onboard.results.bathymetry.options import ShoreChoice
from onboard.results.bathymetry.result import OutlineStretch
from onboard.results.bathymetry.soundings import Floats, Mask
from onboard.results.bathymetry.thinning import block_means
from planner.water.shapes import path_length, polygons

_STRAIGHT = 0.12  # metres: a corner that turns a line by less is the rounding of a file
_FEW_CORNERS, _MANY_CORNERS, _FEW_ISLAND_CORNERS = 12, 30, 6
_LONG_EDGE = 6  # times the ring's median edge
_LONGEST_NATURAL_EDGE = 0.25  # of the root of the water's area
_CONVEX = 0.99  # of the area of its convex hull
_STRETCH = 5  # spacings
_SAMPLES = 15

_Verdict = tuple[bool, str]  # whether it is shore, and why
_DEEP = False, "where the bed stays deep"


class _Drawing(IntEnum):
    TRACED = auto()  # an irregular line of many corners
    PLAIN = auto()  # a ring that is smooth or simple enough to be either a shore or a limit
    STRAIGHT = auto()  # one edge that is much longer than the others
    RULED = auto()  # the side of a box, or a long closing line
    CIRCLE = auto()
    SURVEY_EDGE = auto()


class _Approach(NamedTuple):
    """The bed along a stretch, as medians. Depths are shares of the survey's mean depth."""

    at_outline: float
    at_soundings: float
    bank: float  # the slope that the bed would need, to reach the surface at the outline


class SoundedBed:
    """What the soundings alone say of the bed at the water's edge."""

    def __init__(self, water: BaseGeometry, points: Floats, depths: Floats, spacing: float) -> None:
        self.spacing = spacing
        self._surface = fit_without_shore(water, points, depths, spacing)
        points, self._depths = block_means(points, depths, self._surface.lattice.step / 2)
        self._tree = KDTree(points)
        self._mean = float(self._depths.mean())
        self._farthest = max(1.5 * spacing, 0.1 * math.sqrt(water.area))

    def approach(self, line: Floats) -> _Approach | None:
        """None if the soundings are too far from most of the line."""
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        places = shapely.get_coordinates(
            shapely.line_interpolate_point(shapely.LineString(line), shares, normalized=True)
        )
        distance, nearest = self._tree.query(places)
        near = np.asarray(distance) < self._farthest
        if near.mean() < 0.3:
            return None
        edge, sounded = self._surface.at(places), self._depths[nearest]
        figures = edge / self._mean, sounded / self._mean, sounded / np.maximum(distance, 0.1)
        return _Approach(*(float(np.median(figure[near])) for figure in figures))


class _FenceEdges:
    """The lines of a fence. A keep-out zone is judged by its own drawing, and not by that of a shore that it meets."""

    def __init__(self, fenced: FencedWater) -> None:
        zones = defaultdict(list)
        for zone in polygons(fenced.keep_out):
            simple = shapely.Polygon(zone.exterior).simplify(_STRAIGHT)
            zones[_drawing_of(simple, int(shapely.get_num_coordinates(simple)) - 1)].append(zone)
        self.zones = {drawing: _edge(shapely.MultiPolygon(parts)) for drawing, parts in zones.items()}
        self.outline, self.circles = _edge(fenced.outline), _edge(fenced.circles)


def divide_outline(
    water: BaseGeometry, fenced: FencedWater, choice: ShoreChoice, bed: SoundedBed
) -> list[OutlineStretch]:
    """The whole edge of the gridded water, in local metres."""
    stretches, edges = [], _FenceEdges(fenced)
    for part in polygons(water):
        for number, ring in enumerate([part.exterior, *part.interiors]):
            lines = list(_lines(ring, edges, bed.spacing, math.sqrt(part.area), is_hole=number > 0))
            verdicts = _judge_ring(lines, choice, bed)
            for (is_shore, reason), group in groupby(zip(verdicts, lines, strict=True), key=lambda pair: pair[0]):
                first, *others = (line for _, (line, _) in group)
                points = np.vstack([first, *(line[1:] for line in others)])
                stretches.append(OutlineStretch(points, path_length(points), is_shore, reason))
    return stretches


def describe_outline(stretches: list[OutlineStretch]) -> str:
    def listed(is_shore: bool) -> str:
        lengths: Counter[str] = Counter()
        for stretch in stretches:
            lengths[stretch.reason] += round(stretch.length) * (stretch.is_shore == is_shore)
        return "; ".join(f"{length:,} m {reason}" for reason, length in lengths.most_common() if length) or "none"

    return (
        f"Outline taken as shore, at depth zero: {listed(True)}. Taken as open water: {listed(False)}. "
        "If that is wrong, give --shore all or --shore none."
    )


def _lines(
    ring: shapely.LinearRing, edges: _FenceEdges, spacing: float, width: float, *, is_hole: bool
) -> Iterator[tuple[Floats, _Drawing]]:
    """Each straight edge by itself, and the rest in lengths of a few spacings."""
    simple = shapely.Polygon(ring).simplify(_STRAIGHT)
    corners = shapely.get_coordinates(simple)
    lengths = np.hypot(*np.diff(corners, axis=0).T)
    middles = (corners[:-1] + corners[1:]) / 2
    drawings = np.full(len(middles), _Drawing.SURVEY_EDGE)
    outline = _on_edge(edges.outline, middles)
    drawings[outline] = _drawing_of(simple, int(outline.sum()), is_island=is_hole)
    for drawing, edge in edges.zones.items():
        drawings[_on_edge(edge, middles) & ~outline] = drawing
    drawings[_on_edge(edges.circles, middles)] = _Drawing.CIRCLE
    if (curved := np.isin(drawings, (_Drawing.TRACED, _Drawing.PLAIN))).any():
        long = curved & (lengths > max(_LONG_EDGE * np.median(lengths[curved]), spacing / 2))
        drawings[long] = _Drawing.STRAIGHT
        drawings[long & (lengths > _LONGEST_NATURAL_EDGE * width)] = _Drawing.RULED
    cuts = (drawings[1:] != drawings[:-1]) | (drawings[1:] == _Drawing.RULED)
    cuts |= np.diff(np.append(0, lengths[:-1].cumsum()) // min(_STRETCH * spacing, width)) > 0
    for start, end in pairwise([0, *(np.flatnonzero(cuts) + 1), len(lengths)]):
        yield corners[start : end + 1], _Drawing(drawings[start])


def _drawing_of(ring: BaseGeometry, corners: int, *, is_island: bool = False) -> _Drawing:
    if is_island:
        return _Drawing.PLAIN if corners <= _FEW_ISLAND_CORNERS else _Drawing.TRACED
    if corners <= _FEW_CORNERS:
        return _Drawing.RULED
    plain = corners < _MANY_CORNERS or ring.area > _CONVEX * ring.convex_hull.area
    return _Drawing.PLAIN if plain else _Drawing.TRACED


def _edge(area: BaseGeometry) -> BaseGeometry:
    edge = shapely.LineString() if area.is_empty else area.boundary
    shapely.prepare(edge)
    return edge


def _on_edge(edge: BaseGeometry, points: Floats) -> Mask:
    if edge.is_empty:
        return np.zeros(len(points), bool)
    return np.asarray(shapely.dwithin(edge, shapely.points(points), 1.1 * _STRAIGHT))


def _judge_ring(lines: list[tuple[Floats, _Drawing]], choice: ShoreChoice, bed: SoundedBed) -> list[_Verdict]:
    """A stretch with no soundings near it follows those that are drawn like it. So do the odd few of a plain ring."""
    verdicts = [_judge(line, drawing, choice, bed) for line, drawing in lines]
    votes: dict[_Drawing, list[bool]] = defaultdict(list)
    for verdict, (_, drawing) in zip(verdicts, lines, strict=True):
        if verdict:
            votes[drawing].append(verdict[0])

    def settled(verdict: _Verdict | None, drawing: _Drawing) -> _Verdict:
        shore, voters = sum(votes[drawing]), len(votes[drawing])
        usual = shore == voters > 0 if drawing == _Drawing.RULED else 2 * shore >= voters
        if verdict is None:
            return usual, "with no soundings near it"
        if drawing == _Drawing.PLAIN and 3 * votes[drawing].count(verdict[0]) <= voters:
            return usual, "that is drawn like the rest"
        return verdict

    return [settled(verdict, drawing) for verdict, (_, drawing) in zip(verdicts, lines, strict=True)]


def _judge(line: Floats, drawing: _Drawing, choice: ShoreChoice, bed: SoundedBed) -> _Verdict | None:
    if drawing == _Drawing.SURVEY_EDGE:
        return False, "where the survey ends"
    if choice != "auto":
        return choice == "all", "as you asked"
    if drawing == _Drawing.CIRCLE:
        return False, "that is a circle"
    found = bed.approach(line)
    if drawing == _Drawing.TRACED:
        return _DEEP if found and found.at_outline > 0.6 and found.bank > 1.5 else (True, "that is drawn like a shore")
    if found is None:
        return None
    if drawing == _Drawing.RULED:
        rises = found.at_outline < 0.1 or found.at_outline < min(0.3, 0.6 * found.at_soundings)
    else:
        level = found.at_outline > max(0.15, 0.75 * found.at_soundings)
        rises = found.bank < 0.1 or not (level or found.at_outline > 0.5)
    return (True, "that the bed rises to") if rises else _DEEP
