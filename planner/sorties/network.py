"""The cost of each arc between nodes: estimated for all, and measured on the route as sailed for those in use.

An arc leads from the end of one node to the end of the next, so it includes that node's lane and work.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.frame import leg_lengths
from planner.mission import LatLon
from planner.sorties.area import SailingArea
from planner.sorties.nodes import HERE, HOME, Nodes
from planner.sorties.rates import Floats, Rates

Arc = tuple[int, int]
Indexes = NDArray[np.intp]

_ROWS_AT_ONCE = 64  # of the matrix, to bound the memory of its intermediate values
_CUT_SHARE = 0.03  # of a budget
_BENT = 0.01  # metres more than the straight line


class SailedArc(NamedTuple):
    """An arc as it is sailed."""

    points: list[LatLon]  # after the one that it leaves from
    start: int | None  # where in `points` the node starts; None if it carries on along a lane
    length: float
    seconds: float
    cost: float


def arcs_of(routes: Sequence[Sequence[int]]) -> list[list[Arc]]:
    """The arcs of each sortie. The first leaves from the boat, and the others from home."""
    return [list(itertools.pairwise([HOME if index else HERE, *route, HOME])) for index, route in enumerate(routes)]


class Network:
    def __init__(self, nodes: Nodes, area: SailingArea, rates: Rates) -> None:
        self.nodes = nodes
        self.caution = 0.0  # the share that is added to estimates of arcs round land
        self._area, self._rates = area, rates
        self._points = area.points(nodes.stops)
        self._entry, self._start, self._end = np.array(
            [(node.entry, node.start, node.end) for node in nodes.all], dtype=np.intp
        ).T
        self._speed = np.array([node.speed for node in nodes.all])
        self._mean_rate = rates.mean_per_metre(self._speed)
        entry, start, end = self._points[self._entry], self._points[self._start], self._points[self._end]
        self._run_in = rates.sailing(start - entry, self._speed)
        self._work = np.array([rates.keeping_station(node.seconds) for node in nodes.all])
        self._service: Floats = self._work + rates.sailing(end - start, self._speed)
        self._service[HERE] = 0.0
        self._detours = area.detours(nodes.stops, nodes.names)
        self._sailed: dict[Arc, SailedArc] = {}
        # Metres over water between stops: from home and from the boat, until `matrix` needs them all.
        self._distances = np.array([self._detours.distances_from(s) for s in (HOME, HERE)]) if self._detours else None

    def costs(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Of arcs, as measured or else as estimated."""
        tail, head = np.broadcast_arrays(np.asarray(tails, dtype=np.intp), np.asarray(heads, dtype=np.intp))
        costs = self._estimates(tail, head)
        for index, arc in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
            if measured := self._sailed.get(arc):
                costs[index] = measured.cost
        return costs

    def own_costs(self) -> Floats:
        """Of each node's lane and work, which every arc to it includes."""
        return self._service

    def cut_fee(self, budget: float) -> float:
        """The least that cutting a lane must save, unless it saves a sortie. Dodging a run-in is no reason."""
        return _CUT_SHARE * budget + 2 * float(self._run_in[np.isfinite(self._run_in)].max())

    def matrix(self) -> NDArray[np.float32]:
        """The cost of every arc."""
        count = self.nodes.stops_without_run_ins
        if self._detours and self._distances is not None and len(self._distances) < count:
            fewer = self._detours
            if count < len(self.nodes.stops):
                fewer = self._area.detours(self.nodes.stops[:count], self.nodes.names) or fewer
            self._distances = fewer.distances()
        every = np.arange(len(self.nodes.all))
        matrix = np.empty((len(every), len(every)), dtype=np.float32)
        for first in range(0, len(every), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            matrix[rows] = self._estimates(every[rows, None], every[None, :])
        for arc, measured in self._sailed.items():
            matrix[arc] = measured.cost
        matrix[:, HERE] = matrix[:, HOME]
        return matrix

    def sailed(self, arcs: Iterable[Arc]) -> list[SailedArc]:
        """Routes each arc round land and measures it, once."""
        arcs = list(arcs)
        if new := [arc for arc in dict.fromkeys(arcs) if arc not in self._sailed]:
            self._find_bends([leg for arc in new for leg in self._legs(arc)])
            self._sailed.update(zip(new, self._measure(new), strict=True))
        return [self._sailed[arc] for arc in arcs]

    def _estimates(self, tails: Indexes, heads: Indexes) -> Floats:
        """The straight line in its own direction, and what land adds to it at the mean rate of all directions."""
        leaves = self._points[self._end[tails]]
        costs = self._rates.sailing(self._points[self._entry[heads]] - leaves, self._speed[heads])
        if self._distances is not None:
            ends = self._end[tails], self._start[heads]
            low, high = np.minimum(*ends), np.maximum(*ends)
            known = low < len(self._distances)
            extra = self._distances[np.where(known, low, 0), high] - np.abs(self._points[ends[1]] - leaves)
            bent = (costs + extra * self._mean_rate[heads]) * (1 + self.caution)
            costs = np.where(known & (extra > _BENT), bent, costs)
        approach = costs + self._run_in[heads]
        if self._run_in.any():
            straight = self._rates.sailing(self._points[self._start[heads]] - leaves, self._speed[heads])
            approach = np.where(self._is_on_run_in(tails, heads), straight, approach)
        return np.asarray(approach + self._service[heads])

    def _is_on_run_in(self, tails: Indexes | int, heads: Indexes | int) -> NDArray[np.bool_]:
        """Whether the boat is in line with the lane already, and so need not go back to where its run-in begins."""
        boat, entry, start = (self._points[s] for s in (self._end[tails], self._entry[heads], self._start[heads]))
        return np.asarray(np.abs(boat - entry) + np.abs(start - boat) < np.abs(start - entry) + _BENT)

    def _legs(self, arc: Arc) -> list[tuple[int, int]]:
        """Pairs of stops: the way there, the run-in and the lane, as far as the arc has them."""
        tail, head = (self.nodes.all[node] for node in arc)
        if tail.onward == arc[1]:
            legs = []
        elif head.entry == head.start or self._is_on_run_in(*arc):
            legs = [(tail.end, head.start)]
        else:
            legs = [(tail.end, head.entry), (head.entry, head.start)]
        return legs if head.start == head.end else [*legs, (head.start, head.end)]

    def _find_bends(self, legs: list[tuple[int, int]]) -> None:
        if self._detours is None:
            return
        stops, known = self.nodes.stops, self._area.bends
        rising = dict.fromkeys((min(leg), max(leg)) for leg in legs if stops[leg[0]] != stops[leg[1]])
        if new := [(start, goal) for start, goal in rising if (stops[start], stops[goal]) not in known]:
            for (start, goal), bends in zip(new, self._detours.bends(new), strict=True):
                known[stops[start], stops[goal]], known[stops[goal], stops[start]] = bends, bends[::-1]

    def _measure(self, arcs: list[Arc]) -> list[SailedArc]:
        paths, starts = zip(*map(self._path, arcs), strict=True)
        sizes = np.array([len(path) for path in paths])
        firsts, heads = np.cumsum(sizes) - sizes, [head for _, head in arcs]
        joined = [point for path in paths for point in path]
        legs, lengths = np.diff(self._area.points(joined)), leg_lengths(joined)
        lengths[firsts[1:] - 1] = 0.0  # from the end of one path to the start of the next
        speeds = np.repeat(self._speed[heads], sizes)[:-1]
        metres = np.add.reduceat(lengths, firsts).tolist()
        seconds = np.add.reduceat(self._rates.seconds(legs, speeds, lengths), firsts).tolist()
        costs = (np.add.reduceat(self._rates.sailing(legs, speeds, lengths), firsts) + self._work[heads]).tolist()
        return [
            SailedArc(paths[arc][1:], starts[arc], metres[arc], seconds[arc] + self.nodes.all[head].seconds, costs[arc])
            for arc, head in enumerate(heads)
        ]

    def _path(self, arc: Arc) -> tuple[list[LatLon], int | None]:
        """Every point of an arc, and where the node starts among those after the first."""
        path, start = [self.nodes.stops[self.nodes.all[arc[0]].end]], None
        for leg in self._legs(arc):
            path += [*self._area.bends.get((path[-1], self.nodes.stops[leg[1]]), ()), self.nodes.stops[leg[1]]]
            if leg[1] == self.nodes.all[arc[1]].start:
                start = len(path) - 2
        return path, start
