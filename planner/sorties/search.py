"""Improves sorties with SISR: the schedule of its annealing, and the attempts to do with one sortie fewer."""

import numpy as np
from numpy.typing import NDArray

from planner.progress import stage
from planner.sorties.job import Budget
from planner.sorties.network import Network, arcs_of
from planner.sorties.sisr import Sisr
from planner.sorties.split import Routes, fit, sailed_costs, split_as_sailed
from planner.tsp.deadline import Deadline

MOST_NODES = 4000  # their costs take 64 MB; with more, the given order is only split

_NEIGHBOURS = 64
_ITERATIONS_A_VISIT, _MOST_ITERATIONS = 2000, 250_000  # without a time limit
_ITERATIONS_A_SECOND = 200_000  # roughly, to judge what a time limit allows
_PACE_WITH_LANES = 0.5  # their iterations take longer, so there are fewer
_ITERATIONS_AT_ONCE = 200
_ITERATIONS_TO_ANNEAL, _MOST_STARTS = 650, 4  # for each visit, to cool from hot
_HOT, _WARM, _COLD = 3.0, 0.3, 0.03  # temperatures, in mean distances between visits
_FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY, _PENALTY_STEP = 2.0, 0.05, 1000.0, 1.15
_FEASIBLE_SHARE = 0.3  # of the iterations, which the penalty is steered to
_FIRST_SHARE, _FEWER_SHARE, _REPAIR_SHARE = 0.7, 0.15, 0.04  # of the work
_HOPE = 0.99  # fewer sorties are tried if they could hold this share of the present cost
_REPAIRS = 4
_SEARCH_SHARE, _LEAST_SECONDS = 0.95, 0.02  # of the time that is left; the rest is for routing the sorties
_TOO_DEAR = 100.0  # budgets, in place of the infinite cost of an impossible arc
_ROUNDING = 1e-6  # of costs in single precision


@stage("Searching for shorter sorties")
def improve(network: Network, routes: Routes, budget: Budget, seed: int, deadline: Deadline) -> Routes:
    """Sorties with the same visits that fit the budget as sailed, and are no worse. Ctrl-C stops the deadline."""
    if sum(map(len, routes)) < 2 or len(network.nodes.all) > MOST_NODES:
        return routes
    search = SortieSearch(network, routes, budget, seed, deadline)
    found = search.run(routes)
    for _ in range(_REPAIRS):
        if fit(network, found, budget):
            break
        found = search.repair(found)
    if not fit(network, found, budget):
        found, left_out = split_as_sailed(network, [node for route in found for node in route], budget)
        if left_out:
            return routes
    fee = network.cut_fee(budget.later) / 2
    return min(
        (routes, found),
        key=lambda each: (len(each), not each[0], sum(sailed_costs(network, each)) + fee * _cut_ends(network, each)),
    )


def _cut_ends(network: Network, routes: Routes) -> int:
    """Each cut of a lane makes two."""
    nodes = network.nodes.all
    arcs = (arc for sortie in arcs_of(routes) for arc in sortie if nodes[arc[0]].onward != arc[1])
    return sum((nodes[tail].onward >= 0) + nodes[head].starts_at_a_cut for tail, head in arcs)


class SortieSearch:
    def __init__(self, network: Network, routes: Routes, budget: Budget, seed: int, deadline: Deadline) -> None:
        nodes = network.nodes.all
        self._network, self._budget, self._deadline = network, budget, deadline
        self._random = np.random.default_rng(seed)
        self._visits = np.array([node for route in routes for node in route], dtype=np.intc)
        self._reverse = np.array([node.reverse for node in nodes], dtype=np.intc)
        self._onward = np.array([node.onward for node in nodes], dtype=np.intc)
        self._fee = network.cut_fee(budget.later) / 2 if (self._onward >= 0).any() else 0.0
        self._costs = self._matrix()
        self._neighbours, self._spacing = self._find_neighbours()
        self._pace = _PACE_WITH_LANES if (self._reverse[self._visits] != self._visits).any() else 1.0
        self._iterations = self._pace * min(_ITERATIONS_A_VISIT * len(self._visits), _MOST_ITERATIONS)
        self._seconds = _SEARCH_SHARE * max(deadline.seconds_left, _LEAST_SECONDS)

    def run(self, routes: Routes) -> Routes:
        """The routes' layout sets early and is then hard to change, so a small job is annealed several times."""
        work = self._pace * _ITERATIONS_A_SECOND * self._seconds if self._deadline.limited else self._iterations
        starts = work / (_ITERATIONS_TO_ANNEAL * len(self._visits))
        # With too little work to cool from hot, heat would only spoil the order that was given.
        hot, best = max(_HOT * min(starts, 1) ** 1.5, 2 * _COLD), routes
        for _ in range(count := int(min(max(starts, 1), _MOST_STARTS))):
            best = min(self._anneal(best, _FIRST_SHARE / count, hot) or best, best, key=self._rank)
        left = 1 - _FIRST_SHARE
        while len(best) > 1 and _HOPE * self._cost(best) <= self._limits(best)[:-1].sum():
            smallest = min(range(1, len(best)), key=lambda index: len(best[index]))
            fewer = self._anneal(best[:smallest] + best[smallest + 1 :], _FEWER_SHARE, hot)
            left -= _FEWER_SHARE
            if fewer is None:
                break
            best = fewer
        return self._anneal(best, max(left, _REPAIR_SHARE), min(_WARM, hot)) or best

    def repair(self, routes: Routes) -> Routes:
        """Searches again with the measured costs of these sorties' arcs, which were too low."""
        self._costs = self._matrix()
        return self._anneal(routes, _REPAIR_SHARE, _COLD) or routes

    def _anneal(self, routes: Routes, share: float, hottest: float) -> Routes | None:
        """The best that fits the limits with no more sorties than these, after a share of the whole search's work."""
        penalty, seed = _FIRST_PENALTY, int(self._random.integers(2**63))
        arcs = self._costs, self._reverse, self._onward, self._fee
        sisr = Sisr(*arcs, self._visits, self._neighbours, self._limits(routes), routes, penalty, seed)
        seconds = min(share * self._seconds, max(self._deadline.seconds_left, _REPAIR_SHARE * self._seconds))
        part, done = self._deadline.branch(seconds), 0
        try:
            while part.seconds_left > 0 and (part.limited or done < share * self._iterations):
                progress = 1 - part.seconds_left / seconds if part.limited else done / (share * self._iterations)
                temperature = self._spacing * hottest * (_COLD / hottest) ** progress
                feasible = sisr.anneal(_ITERATIONS_AT_ONCE, temperature, penalty)
                penalty *= _PENALTY_STEP if feasible < _FEASIBLE_SHARE else 1 / _PENALTY_STEP
                penalty = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
                done += _ITERATIONS_AT_ONCE
        except KeyboardInterrupt:
            self._deadline.stop()
        found = sisr.best_found()
        return found and [found[0], *filter(None, found[1:])]

    def _matrix(self) -> NDArray[np.float32]:
        costs = self._network.matrix()
        return np.minimum(costs, _TOO_DEAR * self._budget.later, out=costs)

    def _find_neighbours(self) -> tuple[NDArray[np.intc], float]:
        """Each visit's nearest visits, and the mean cost of the way to the nearest few."""
        ways = np.stack([self._visits, self._reverse[self._visits]])
        count = min(_NEIGHBOURS, len(self._visits) - 1)
        neighbours, gaps = np.empty((len(self._visits), count), dtype=np.intc), np.empty(len(self._visits))
        own = self._network.own_costs()[ways]
        for visit, tails in enumerate(ways.T):
            apart = (self._costs[tails].min(axis=0)[ways] - own).min(axis=0)
            apart[visit] = np.inf
            neighbours[visit] = np.argsort(apart, kind="stable")[:count]
            gaps[visit] = apart[neighbours[visit, :4]].mean()
        return neighbours, float(np.minimum(gaps, self._budget.later).mean())

    def _limits(self, routes: Routes) -> NDArray[np.float64]:
        limits: NDArray[np.float64] = np.array([self._budget.first, *[self._budget.later] * (len(routes) - 1)]) * (
            1 - _ROUNDING
        )
        if not routes[0]:  # the way home is sailed whatever it costs
            limits[0] = max(limits[0], self._cost([[]]) * (1 + _ROUNDING))
        return limits

    def _rank(self, routes: Routes) -> tuple[int, float]:
        return len(routes), self._cost(routes) + self._fee * _cut_ends(self._network, routes)

    def _cost(self, routes: Routes) -> float:
        return sum(float(self._costs[arc]) for arcs in arcs_of(routes) for arc in arcs)
