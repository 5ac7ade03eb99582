"""Settles which of a file's polygons are water and which are land, from how they lie within each other.

Land wins when in doubt: a wrong guess of land costs a refusal or a longer route, and one of water strands the boat.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from msgspec.structs import replace

from planner.formats.content import Content, Outline
from planner.formats.rings import SAME_AREA, Ring, RingIndex
from planner.formats.roles import BESIDE, names_a_lake, sounds_like_water
from planner.formats.source import quoted
from planner.formats.tags import LAND, MARSH, OTHER, SHORE, WATER, plain
from planner.frame import LocalFrame
from planner.mission import Circle, Polygon, Shape

_UNMARKED = None, SHORE


@dataclass(eq=False)
class _Area:
    drawn: Outline
    ring: Ring
    holes: list[Ring]
    hole_search: RingIndex | None
    outer: "_Area | None" = None  # the smallest area in use whose outline holds this one
    hole: int | None = None  # of `outer`, in which this lies
    verdict: str | None = None  # water or land; None if it is not used
    alternated: bool = False  # land only because it lies in water
    inner: "list[_Area]" = field(default_factory=list)

    @property
    def polygon(self) -> Polygon:
        return self.drawn.polygon

    @property
    def fills_outer(self) -> bool:
        assert self.outer is not None
        return self.ring.fills(self.outer.ring if self.hole is None else self.outer.holes[self.hole])

    def filled(self) -> shapely.Polygon:
        return shapely.Polygon(self.ring.polygon.exterior, [hole.polygon.exterior for hole in self.holes])


def settle(content: Content) -> None:
    """Moves each of the content's outlines and unmarked shapes to its water or its keep-out zones, or drops it."""
    outlines = content.outlines + [Outline(shape, None) for shape in content.unmarked if isinstance(shape, Polygon)]
    content.water += [shape for shape in content.unmarked if isinstance(shape, Circle)]
    content.outlines, content.unmarked = [], []
    if outlines := _of_use(outlines, content):
        _Settler(outlines, content).settle()


def _of_use(outlines: list[Outline], content: Content) -> list[Outline]:
    """A marsh, or failing that a boundary, is the water in a file that has nothing better."""
    roles = {outline.role for outline in outlines}
    stand_in = None
    if not content.water and roles.isdisjoint((WATER, *_UNMARKED)):
        stand_in = MARSH if MARSH in roles else None if LAND in roles else OTHER
    kept = []
    for outline in outlines:
        if stand_in and outline.role == stand_in:
            content.warn("not marked as open water, but the file has no other. Check it.", label(outline.polygon))
            kept.append(outline._replace(role=None))
        elif outline.role == OTHER:
            content.warn("marked as neither water nor land, so not used.", label(outline.polygon))
        else:
            kept.append(outline._replace(role=LAND) if outline.role == MARSH else outline)
    return kept


class _Settler:
    def __init__(self, outlines: Sequence[Outline], content: Content) -> None:
        self._content = content
        frame = LocalFrame(*outlines[0].polygon.outline[0])
        self._stations = frame.to_local_array([] if content.for_fence else [w.position for w in content.waypoints])
        self._areas = []
        for outline in outlines:
            holes = [Ring(frame.to_local_array(hole)) for hole in outline.polygon.holes]
            ring = Ring(frame.to_local_array(outline.polygon.outline))
            self._areas.append(_Area(outline, ring, holes, RingIndex(holes) if holes else None))
        self._water_is_stated = any(outline.role == WATER for outline in outlines)

    def settle(self) -> None:
        # Of two with one outline, what is stated comes first, and so decides for the other.
        areas = sorted(self._areas, key=lambda area: (-float(f"{area.ring.area:.6g}"), area.drawn.role in _UNMARKED))
        search = RingIndex([area.ring for area in areas])
        outers = [search.smallest_round(area.ring, before=rank) for rank, area in enumerate(areas)]
        surroundings = {
            outer
            for area, outer in zip(areas, outers, strict=True)
            if outer is not None and outers[outer] is None and self._only_surrounds(areas[outer], area)
        }
        for rank, (area, outer) in enumerate(zip(areas, outers, strict=True)):
            if rank in surroundings:
                self._content.warn(
                    "lies round the water, so not used. If it is water, name it so.", label(area.polygon)
                )
                continue
            if outer is not None:
                self._place(area, areas[outer] if areas[outer].verdict else areas[outer].outer)
            area.verdict = self._judge_inner(area, area.outer) if area.outer else self._judge_outermost(area)
            if area.outer and area.verdict:
                area.outer.inner.append(area)
        self._collect()

    def _only_surrounds(self, outer: _Area, inner: _Area) -> bool:
        """Whether an unmarked polygon is the likes of a park or a map's frame, round a lake."""
        if outer.drawn.role is not None or outer.drawn.is_shore or _is_lake(outer) or outer.holes:
            return False
        if inner.ring.fills(outer.ring) or sounds_like_water(outer.polygon.name):
            return False
        named = inner.drawn.role in _UNMARKED and names_a_lake(inner.polygon.name) and _is_named_water(inner, outer)
        return inner.drawn.role == WATER or named

    def _place(self, area: _Area, outer: _Area | None) -> None:
        area.outer = outer
        if outer and outer.hole_search:
            area.hole = outer.hole_search.smallest_round(area.ring, test=_nearly_holds)

    def _judge_outermost(self, area: _Area) -> str | None:
        role, name = area.drawn.role, label(area.polygon)
        if role in (WATER, LAND, BESIDE):
            return None if role == BESIDE else role
        if self._content.for_fence:
            return WATER
        # A waypoint on an island is an error for the planner to report, so it must not cause the fence to be dropped.
        if self._holds_all(area):
            if role != SHORE:
                self._content.warn("holds every waypoint, so it is taken as the water to stay in.", name)
            return WATER
        if (role == SHORE or _is_lake(area)) and area.ring.covers(self._stations).any():
            return WATER
        if role == SHORE:
            return LAND
        self._content.warn('not used, as its purpose is not stated. Name it "water" or "keep out".', name)
        return None

    def _judge_inner(self, area: _Area, outer: _Area) -> str | None:
        role = area.drawn.role
        in_water = outer.verdict == WATER and area.hole is None
        if role == LAND:
            return LAND
        if area.drawn.feature is not None and area.drawn.feature == outer.drawn.feature:
            # Parts of one feature alternate, however they were grouped as polygons.
            if area.fills_outer:
                return WATER if in_water else LAND
            return LAND if in_water else WATER
        if role == WATER:
            # Where rings were split into features, an island has all the attributes of its lake.
            is_copy = area.polygon.name == outer.polygon.name != "" and area.drawn.depth == outer.drawn.depth
            if is_copy and area.hole is not None and area.fills_outer:
                return LAND
            if not (in_water and _repeats_attributes(area, outer)) or area.fills_outer or self._holds_all(area):
                return WATER
            return self._island(area)
        if in_water:
            return self._judge_in_water(area, outer)
        if outer.verdict == LAND and area.hole is not None:
            return self._judge_outermost(area) if outer.outer is None else None
        if role == BESIDE or area.fills_outer:
            return LAND
        if outer.verdict == LAND and outer.outer is None and not self._water_is_stated:
            return self._judge_outermost(area)
        by_alternation = outer.alternated or (area.drawn.is_shore and outer.drawn.is_shore)
        return WATER if by_alternation or _is_named_water(area, outer) else LAND

    def _judge_in_water(self, area: _Area, outer: _Area) -> str | None:
        if area.fills_outer or _names_a_part(area, outer) or self._holds_all(area):
            return None if area.drawn.role == BESIDE else WATER
        return self._island(area)

    def _island(self, area: _Area) -> str:
        if not area.drawn.is_shore:
            self._content.warn(
                'lies within the water, so is taken as an island. If it is water, name it "water".', label(area.polygon)
            )
        area.alternated = True
        return LAND

    def _holds_all(self, area: _Area) -> bool:
        stations = self._stations
        return len(stations) > 0 and all(area.ring.covers(some).all() for some in (stations[:1], stations))

    def _collect(self) -> None:
        waters = [area for area in self._areas if area.verdict == WATER]
        search = shapely.STRtree([area.filled() for area in waters])
        has_circles = bool(self._content.water)
        land = []
        for area in self._areas:
            if area.verdict == LAND:
                ponds = [pond for pond in _ponds(area.inner, None) if not pond.fills_outer]
                # Land that only lies round the water adds nothing to a fence.
                if area.outer or not ponds or _reaches(search, waters, area.filled(), ponds):
                    land.append(_land(area.polygon, ponds))
            elif area.verdict == WATER and (len(waters) > 1 or has_circles):
                land += _covered_holes(area, search, waters, has_circles)
        self._content.water[:0] = [area.polygon for area in waters]
        self._content.keep_out += list({frozenset(shape.outline): shape for shape in reversed(land)}.values())[::-1]


def _ponds(areas: list[_Area], hole: int | None) -> list[_Area]:
    """The waters among the areas that lie in a hole, or in none, and those on the land among them."""
    ponds, rest = [], [area for area in areas if area.hole == hole]
    while rest:
        if (area := rest.pop()).verdict == WATER:
            ponds.append(area)
        else:
            rest += area.inner
    return ponds


def _covered_holes(area: _Area, search: shapely.STRtree, waters: list[_Area], has_circles: bool) -> list[Polygon]:
    """The holes that other water overlaps, such as the same lake drawn again without its islands."""
    covered = []
    for index, (hole, outline) in enumerate(zip(area.holes, area.polygon.holes, strict=True)):
        within = _ponds(area.inner, index)
        is_water = sum(pond.ring.area for pond in within) >= SAME_AREA * hole.area
        if not is_water and (has_circles or _reaches(search, waters, hole.polygon, [area, *within])):
            covered.append(_land(Polygon(outline), within))
    return covered


def _reaches(search: shapely.STRtree, waters: list[_Area], shape: shapely.Polygon, but: list[_Area]) -> bool:
    """Whether any other water meets a shape."""
    others = [index for index in search.query(shape).tolist() if waters[index] not in but]
    shapely.prepare(shape)
    return bool(np.any(shapely.intersects(shape, search.geometries[others])))


def _land(polygon: Polygon, ponds: list[_Area]) -> Polygon:
    return replace(polygon, holes=(*polygon.holes, *(pond.polygon.outline for pond in ponds)), land=True)


def _nearly_holds(hole: Ring, ring: Ring) -> bool:
    """An island's own polygon may come from another survey than the hole that it fills."""
    return bool(hole.covers(ring.inner_point[None])[0]) and SAME_AREA * ring.area <= hole.area


def _is_lake(area: _Area) -> bool:
    return area.drawn.in_layer_of_lakes or names_a_lake(area.polygon.name)


def _is_named_water(area: _Area, outer: _Area) -> bool:
    """An island often carries the name of its lake."""
    return sounds_like_water(area.polygon.name) and area.polygon.name != outer.polygon.name


def _names_a_part(area: _Area, outer: _Area) -> bool:
    """By the words that its lake's name lacks: "Long Lake, north basin", but not "Long Lake, inner"."""
    of_lake = plain(outer.polygon.name).split()
    own = [word for word in plain(area.polygon.name).split() if word not in of_lake]
    return sounds_like_water(" ".join(own))


def _repeats_attributes(area: _Area, outer: _Area) -> bool:
    name, depth = area.polygon.name, area.drawn.depth
    alike = name == outer.polygon.name != "" or (not name and depth is not None)
    return area.drawn.is_tagged and alike and depth == outer.drawn.depth


def label(shape: Shape) -> str:
    if shape.name or not isinstance(shape, Polygon):
        return f"shape {quoted(shape.name)}"
    return "the polygon at {:.5f}, {:.5f}".format(*shape.outline[0])
