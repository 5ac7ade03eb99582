"""What a fence amounts to, for the user to compare with the lake that they know."""

import shapely
from msgspec import Struct

from planner.frame import LocalFrame
from planner.mission import Fence, LatLon, Polygon
from planner.water.shapes import draw, polygons

_SLIVER = 1.0  # square metres


class WaterSummary(Struct, frozen=True):
    waters: int  # that do not touch; none if the fence has only land and zones
    islands: int
    hectares: float  # without the islands, but with any keep-out zones
    keep_out_zones: int
    names: tuple[str, ...]  # of the waters


def summarise(fence: Fence, near: LatLon) -> WaterSummary:
    frame = LocalFrame(*near)
    land = [shape for shape in fence.keep_out if isinstance(shape, Polygon) and shape.land]
    zones = len(fence.keep_out) - len(land)
    ashore = draw(land, frame, keep_out=True)[0]
    if not fence.water:
        return WaterSummary(0, len(polygons(ashore)), 0.0, zones, ())
    water = draw(fence.water, frame, keep_out=False)[0]
    parts = [part for part in polygons(water.difference(ashore) if land else water) if part.area > _SLIVER]
    islands = sum(shapely.Polygon(hole).area > _SLIVER for part in parts for hole in part.interiors)
    names = tuple(dict.fromkeys(shape.name for shape in fence.water if shape.name))
    return WaterSummary(len(parts), islands, round(sum(part.area for part in parts) / 1e4, 4), zones, names)
