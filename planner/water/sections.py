"""Sections across a river, square to its centre line and from bank to bank."""

import math
import string

import numpy as np
import shapely
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.mission import LaneSet
from planner.progress import stage
from planner.water.centre_line import find_centre_line, points_at
from planner.water.lane_order import LaneOrder
from planner.water.patterns import LaidOut
from planner.water.shapes import Points
from planner.water.survey_lines import MOST_LANES, SHORTEST_LANE, TooManyLanes

_MOST_SKEW = math.radians(30)  # from square, to keep sections apart in a bend
_MOST_TRIED = 100_000  # the centre line may run far beyond the area
_MOST_ROUNDS = 200
_GAP = 0.25  # metres short of another section, where one must be cut
_NEIGHBOURS = 4  # on each side
_WIDEST_SIDE = 1.5  # times the median width nearby; a longer section is running up a side channel
_SAME_REACH = 2  # a place belongs to a section if it is under this many times as far along the river as across it


@stage("Laying out the sections")
def sections(areas: list[shapely.Polygon], centre_line: Points | None, spacing: float, order: LaneOrder) -> LaidOut:
    """Numbered along the centre line. One that an island cuts has a lane in each channel, as 7a and 7b."""
    largest, warnings = max(areas, key=lambda area: area.area), []
    if centre_line is None and len(areas) > 1:
        warnings.append("The survey area is in several parts, and only the largest has sections. Give --centre-line.")
    river = _River(areas, find_centre_line(largest) if centre_line is None else centre_line, spacing)
    river.fan_out()
    if shortened := river.cut_at_crossings():
        warnings.append(f"In tight bends, {shortened:,} of the sections stop short of the bank so as not to cross.")
    lanes, names = [], []
    for number, pieces in enumerate(filter(len, river.lanes()), 1):
        lanes += list(pieces)
        letters = [""] if len(pieces) == 1 else (string.ascii_lowercase[index % 26] for index in range(len(pieces)))
        names += [f"Section {number}{letter}" for letter in letters]
    if not lanes:
        raise MissionError("The centre line does not run through the survey area. Check --centre-line and --margin.")
    if len(lanes) > MOST_LANES:
        raise TooManyLanes
    ends = np.concatenate(lanes)
    places = order.places(ends)
    return LaidOut(
        LaneSet("sections", len(lanes), spacing), ends[places], [names[at // 2] for at in places[::2]], warnings
    )


class _River:
    """Each section is a centre, a direction, and the spans along that direction that are water."""

    def __init__(self, areas: list[shapely.Polygon], centre_line: Points, spacing: float) -> None:
        area = shapely.MultiPolygon(areas)
        rings, owners = shapely.get_rings(areas, return_index=True)
        self._corners, self._rings = shapely.get_coordinates(rings, return_index=True)
        self._is_island = np.diff(owners, prepend=-1) == 0
        self._line = shapely.LineString(centre_line)
        count = math.floor(self._line.length / spacing + 0.01) or 1
        if count > _MOST_TRIED:
            raise TooManyLanes
        chainage = (self._line.length - (count - 1) * spacing) / 2 + spacing * np.arange(count)
        width = 2 * area.area / area.length
        shapely.prepare(area)
        self._chainage = chainage[shapely.dwithin(area, shapely.points(self._at(chainage)), width)]
        if len(self._chainage) > MOST_LANES:
            raise TooManyLanes
        self._centres = self._at(self._chainage)
        # The direction is taken over a short chord, so that at a corner of the line it is the mean of both sides.
        half_chord = min(spacing, width) / 4
        east, north = (self._at(self._chainage + half_chord) - self._at(self._chainage - half_chord)).T
        self._square = np.unwrap(np.arctan2(north, east)) + math.pi / 2
        self._angles = self._square.copy()
        self._limits = np.full(len(self._centres), math.inf)
        self._spans = [self._water_along(index) for index in range(len(self._centres))]
        widths = np.array([np.ptp(spans) if len(spans) else math.nan for spans in self._spans])
        for index in np.flatnonzero(~np.isnan(widths)):
            nearby = widths[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]
            self._limits[index] = _WIDEST_SIDE * np.nanmedian(nearby)
            self._spans[index] = _clipped(self._spans[index], -self._limits[index], self._limits[index])

    def lanes(self) -> list[NDArray[np.float64]]:
        """For each section, the two ends of each of its lanes."""
        return [self._points(index, spans) for index, spans in enumerate(self._spans)]

    def fan_out(self) -> None:
        """Turns sections that cross towards their neighbours, which spreads a bend over more of them."""
        fewest, best = math.inf, (self._angles.copy(), list(self._spans))
        for _ in range(_MOST_ROUNDS):
            pairs = self._crossings()
            if len(pairs) < fewest:
                fewest, best = len(pairs), (self._angles.copy(), list(self._spans))
            if not len(chosen := np.unique(pairs)):
                break
            padded = np.pad(self._angles, 1, "edge")
            mean = (padded[chosen] + 2 * padded[chosen + 1] + padded[chosen + 2]) / 4
            turned = np.clip(mean, self._square[chosen] - _MOST_SKEW, self._square[chosen] + _MOST_SKEW)
            moved = chosen[np.abs(turned - self._angles[chosen]) > 1e-3]
            if not len(moved):
                break
            self._angles[chosen] = np.where(np.isin(chosen, moved), turned, self._angles[chosen])
            for index in moved:
                self._spans[index] = self._water_along(index)
        self._angles, self._spans = best

    def cut_at_crossings(self) -> int:
        """Of two that still cross, the one that has come further from its centre stops short. Returns how many do."""
        meetings = []
        for pair in self._crossings().tolist():
            one, other = pair
            steps = np.column_stack([self._direction(one), -self._direction(other)])
            offsets = np.linalg.lstsq(steps, self._centres[other] - self._centres[one], rcond=None)[0].tolist()
            meetings.append(sorted(zip(pair, offsets, strict=True), key=lambda each: abs(each[1])))
        shortened = set()
        for (kept, at_kept), (cut, at_cut) in sorted(meetings, key=lambda meeting: abs(meeting[1][1])):
            if self._reaches(kept, at_kept) and self._reaches(cut, at_cut):
                bounds = (-math.inf, at_cut - _GAP) if at_cut > 0 else (at_cut + _GAP, math.inf)
                self._spans[cut] = _clipped(self._spans[cut], *bounds)
                shortened.add(cut)
        return len(shortened)

    def _reaches(self, index: int, offset: float) -> bool:
        return bool(len(spans := self._spans[index]) and spans.min() <= offset <= spans.max())

    def _crossings(self) -> NDArray[np.intp]:
        """The pairs of sections that cross."""
        present = np.flatnonzero([len(spans) for spans in self._spans])
        if not len(present):
            return np.empty((0, 2), dtype=np.intp)
        extents = [self._points(index, self._spans[index].ravel()[[0, -1]]) for index in present.tolist()]
        lines = np.asarray(shapely.linestrings(np.array(extents)))
        pairs = present[shapely.STRtree(lines).query(lines, "intersects").T]
        return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])

    def _water_along(self, index: int) -> NDArray[np.float64]:
        """The span at the centre, and those beyond an island that are still in this reach of the river."""
        spans, beyond_island = self._cut(index)
        if not len(spans):
            return spans
        gaps = np.maximum(np.maximum(spans[:, 0], -spans[:, 1]), 0)
        first = last = int(gaps.argmin())
        if gaps[first] and not (gaps[first] <= np.ptp(spans[first]) and self._in_reach(index, spans[first])):
            return spans[:0]
        while beyond_island[first] and self._in_reach(index, spans[first - 1]):
            first -= 1
        while last + 1 < len(spans) and beyond_island[last + 1] and self._in_reach(index, spans[last + 1]):
            last += 1
        return _clipped(spans[first : last + 1], -self._limits[index], self._limits[index])

    def _cut(self, index: int) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """All the spans of a section's line that are water, and whether each begins at an island."""
        (x, y), (east, north) = (self._corners - self._centres[index]).T, self._direction(index)
        along, across = x * east + y * north, y * east - x * north
        edge = np.flatnonzero(np.diff(across > 0) & (np.diff(self._rings) == 0))
        crossing = along[edge] + across[edge] / (across[edge] - across[edge + 1]) * (along[edge + 1] - along[edge])
        order = np.argsort(crossing)
        return crossing[order].reshape(-1, 2), self._is_island[self._rings[edge[order[::2]]]]

    def _in_reach(self, index: int, span: NDArray[np.float64]) -> bool:
        middle = shapely.Point(self._points(index, span).mean(axis=0))
        return bool(abs(self._line.project(middle) - self._chainage[index]) <= _SAME_REACH * abs(span.mean()))

    def _at(self, chainage: NDArray[np.float64]) -> Points:
        return points_at(shapely.get_coordinates(self._line), chainage)

    def _direction(self, index: int) -> Points:
        return np.array([math.cos(self._angles[index]), math.sin(self._angles[index])])

    def _points(self, index: int, offsets: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(self._centres[index] + offsets[..., None] * self._direction(index))


def _clipped(spans: NDArray[np.float64], low: float, high: float) -> NDArray[np.float64]:
    spans = np.clip(spans, low, high)
    return spans[spans[:, 1] - spans[:, 0] >= SHORTEST_LANE]
