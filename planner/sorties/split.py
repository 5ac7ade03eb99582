"""Split (Beasley, 1983; Prins, 2004): the fewest and then cheapest sorties that keep a given order.

It is a shortest path over the places at which the order can be broken.
"""

import numpy as np

from planner.sorties.job import Budget
from planner.sorties.network import Network, arcs_of
from planner.sorties.nodes import HERE, HOME
from planner.sorties.rates import Floats

Routes = list[list[int]]  # the nodes of each sortie; the first is sailed now, and may have none

_ROUNDS_ON_TRUST = 3
_LEAST_CAUTION = 0.004


def within_reach(network: Network, order: list[int], budget: Budget) -> tuple[list[int], dict[int, float]]:
    """The nodes that sorties in this order can take, and the budget that each other task would need."""
    nodes = network.nodes.all
    needs: dict[int, float] = {}
    far = np.array(order, dtype=np.intp)[round_trips(network, order, HOME) > budget.later].tolist()
    network.sailed(arc for node in far for arc in ((HOME, node), (node, HOME)))
    far_costs = dict(zip(far, round_trips(network, far, HOME).tolist(), strict=True))
    while True:
        # What no later sortie can reach may still be within reach of the first.
        first = np.flatnonzero(_first_sortie_costs(network, order) <= budget.first)
        later = order[first[-1] + 1 :] if len(first) else order
        lost = {nodes[node].task for node in later if far_costs.get(node, 0.0) > budget.later}
        if not lost:
            return order, dict(sorted(needs.items()))
        for node, cost in far_costs.items():
            if nodes[node].task in lost:
                needs[nodes[node].task] = max(cost, needs.get(nodes[node].task, 0.0))
        order = [node for node in order if nodes[node].task not in lost]


def round_trips(network: Network, nodes: list[int], start: int) -> Floats:
    """The cost of a sortie to each node alone."""
    return network.costs(start, nodes) + network.costs(nodes, HOME)


def split(network: Network, order: list[int], budget: Budget) -> Routes:
    """The order must be within reach. The first sortie is empty only if it can take nothing."""
    if not order:
        return [[]]
    count = len(order)
    out, back = network.costs(HOME, order), network.costs(order, HOME)
    # An impossible leg is only too dear, so that the differences of these sums stay finite.
    steps = np.minimum(network.costs(order[:-1], order[1:]), 2 * budget.later)
    along = np.concatenate([[0.0], np.cumsum(steps)])
    cuts = network.cut_fee(budget.later) * np.array([network.nodes.all[node].starts_at_a_cut for node in order])
    opening = cuts + 2 * (count + 1) * max(budget.later, budget.first)  # more than any saving in cost

    # best[k] is the cost of the first k nodes, and the last of those sorties begins at node begins[k].
    first = _first_sortie_costs(network, order)
    best = np.concatenate([[opening[0]], np.where(first <= budget.first, first, np.inf)])
    begins = np.full(count + 1, -1)
    for last, earliest in enumerate(np.searchsorted(along, along - budget.later).tolist()):
        window = slice(earliest, last + 1)
        costs = out[window] + (along[last] - along[window]) + back[last]
        totals = np.where(costs <= budget.later, best[window] + opening[window] + costs, np.inf)
        latest = last - int(totals[::-1].argmin())  # of equals, the earlier sorties are the fuller
        if totals[latest - earliest] < best[last + 1]:
            best[last + 1], begins[last + 1] = totals[latest - earliest], latest

    routes, end = [], count
    while begins[end] >= 0:
        routes.append(order[begins[end] : end])
        end = begins[end]
    return [order[:end], *reversed(routes)]


def split_as_sailed(network: Network, order: list[int], budget: Budget) -> tuple[Routes, dict[int, float]]:
    """Splits, measures the sorties, and splits again with what that showed, until all of them fit."""
    network.sailed(arcs_of([order])[0])
    rounds = 0
    while True:
        reached, needs = within_reach(network, order, budget)
        routes = split(network, reached, budget)
        if fit(network, routes, budget):
            return routes, needs
        if (rounds := rounds + 1) >= _ROUNDS_ON_TRUST:
            network.caution = max(2 * network.caution, _LEAST_CAUTION)


def sailed_costs(network: Network, routes: Routes) -> list[float]:
    sorties = arcs_of(routes)
    network.sailed(arc for arcs in sorties for arc in arcs)  # together, which is quicker
    return [sum(measured.cost for measured in network.sailed(arcs)) for arcs in sorties]


def fit(network: Network, routes: Routes, budget: Budget) -> bool:
    """Whether every sortie keeps its budget as it is sailed. `budget` leaves room for the rounding of sums."""
    first, *later = (cost * (1 - 1e-10) for cost in sailed_costs(network, routes))
    return (not routes[0] or first <= budget.first) and all(cost <= budget.later for cost in later)


def _first_sortie_costs(network: Network, order: list[int]) -> Floats:
    """Of a first sortie that ends after each node."""
    return np.cumsum(network.costs([HERE, *order][:-1], order)) + network.costs(order, HOME)
