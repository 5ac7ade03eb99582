"""Plans sorties: cuts long lanes, finds the sorties, and writes them out as routes."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from planner.mission import Fence, LatLon
from planner.sorties.area import SailingArea
from planner.sorties.job import Budget, Piece, Sortie, SortiePlan, Task
from planner.sorties.network import Arc, Network, arcs_of
from planner.sorties.nodes import HERE, HOME, Nodes
from planner.sorties.rates import Rates
from planner.sorties.search import improve
from planner.sorties.split import Routes, fit, round_trips, sailed_costs, split_as_sailed, within_reach
from planner.tsp.deadline import Deadline

_PARTS_OF_A_BUDGET = 16  # a lane may be cut into parts that each take about this share of a sortie
_FINER, _MOST_PARTS = 4, 256  # for a lane whose far end is only just within reach
_ROUNDING = 1e-9  # the share of a budget that is left for the rounding of sums


def plan_sorties(
    tasks: Sequence[Task],
    here: LatLon,
    home: LatLon,
    budget: Budget,
    *,
    fence: Fence | None = None,
    margin: float | None = None,
    keep_order: bool = False,
    run_in: float = 0.0,
    seed: int = 0,
    time_limit: float | None = None,
    area: SailingArea | None = None,
) -> SortiePlan:
    """The fewest and then the cheapest sorties that do the tasks. The first leaves from `here`, and all end at `home`.

    If one sortie can do them all in the given order, that order stands. With `keep_order` it always does, and so does
    each lane's direction. Otherwise the search starts from it, so give a good one. A lane, or a part of one, is entered
    from `run_in` metres before it, where there is room. Without a `time_limit`, one seed always gives one answer.

    A lane that is partly beyond the budget is left out whole. Raises MissionError if land bars the way to a task.
    A caller that has an `area` already gives that in place of the fence and margin.
    """
    deadline = Deadline(time_limit)
    ends = [end for task in tasks for end in (task.start, task.end) if end]
    area = area or SailingArea.around([home, here, *ends], fence, margin)
    moved = iter(area.clear_of_fence(ends))
    tasks = [replace(task, start=next(moved), end=task.end and next(moved)) for task in tasks]
    rates = Rates(budget)
    limits = replace(budget, first=budget.first * (1 - _ROUNDING), later=budget.later * (1 - _ROUNDING))

    parts, can_cut = _parts(tasks, area, rates, budget)
    while True:
        network = Network(Nodes(tasks, parts, here, home, budget.speed, area, run_in), area, rates)
        order = network.nodes.given
        if _fits_one_sortie(network, order, limits):
            return SortiePlan(_sorties(network, [order], budget), {})
        order = order if keep_order else _urgent_first(network, order, limits)
        # A shorter part saves no more than its own cost.
        nearly = budget.later * (1 + 2 / _PARTS_OF_A_BUDGET)
        finer = [task for task, need in within_reach(network, order, limits)[1].items() if need <= nearly]
        if not (finer := [task for task in finer if can_cut[task] and parts[task] * _FINER <= _MOST_PARTS]):
            break
        for task in finer:
            parts[task] *= _FINER

    routes, out_of_reach = split_as_sailed(network, order, limits)
    if not keep_order:
        routes = _fullest_first(network, improve(network, routes, limits, seed, deadline), limits)
    return SortiePlan(_sorties(network, routes, budget), out_of_reach, deadline.stopped)


def _parts(tasks: Sequence[Task], area: SailingArea, rates: Rates, budget: Budget) -> tuple[list[int], list[bool]]:
    """How many parts each task has, and whether it can be cut: not if it bends round land, or has work at an end."""
    starts, ends = area.points([task.start for task in tasks]), area.points([task.end or task.start for task in tasks])
    can_cut = (starts != ends) & np.array([not (task.seconds or task.start_seconds) for task in tasks], bool)
    can_cut[can_cut] = area.are_clear(starts[can_cut], ends[can_cut])
    costs = np.abs(ends - starts) * rates.mean_per_metre(np.array([task.speed or budget.speed for task in tasks]))
    parts = np.ceil(_PARTS_OF_A_BUDGET * np.minimum(costs / budget.later, 1.0))
    return np.where(can_cut, np.maximum(parts, 1), 1).astype(int).tolist(), can_cut.tolist()


def _fits_one_sortie(network: Network, order: list[int], budget: Budget) -> bool:
    # The estimate spares routing thousands of legs round land that will not be sailed.
    estimate = network.costs([HERE, *order], [*order, HOME]).sum()
    return not order or (estimate <= 1.5 * budget.first and fit(network, [order], budget))


def _urgent_first(network: Network, order: list[int], budget: Budget) -> list[int]:
    """Puts first what only the first sortie can reach, or else something that it can."""
    now = round_trips(network, order, HERE) <= budget.first
    only_now = now & (round_trips(network, order, HOME) > budget.later)
    nodes = np.array(order)
    front = np.flatnonzero(only_now) if only_now.any() else np.flatnonzero(now)[:1]
    return [*nodes[front].tolist(), *np.delete(nodes, front).tolist()]


def _fullest_first(network: Network, routes: Routes, budget: Budget) -> Routes:
    """So that what a weak battery leaves undone can join a later sortie that has room."""
    costs = sailed_costs(network, routes)
    ranks = sorted(range(len(routes)), key=lambda index: -costs[index])
    at_home = network.nodes.stops[HERE] == network.nodes.stops[HOME]
    first = 0
    if at_home and routes[0] and costs[0] <= budget.later:
        first = next(index for index in ranks if index == 0 or costs[index] <= budget.first)
    return [routes[first], *(routes[index] for index in ranks if index != first)]


def _sorties(network: Network, routes: Routes, budget: Budget) -> tuple[Sortie, ...]:
    return tuple(
        _sortie(network, arcs, budget.later if index else budget.first) for index, arcs in enumerate(arcs_of(routes))
    )


def _sortie(network: Network, arcs: list[Arc], budget: float) -> Sortie:
    stops, sailed = network.nodes.stops, network.sailed(arcs)
    route = [stops[arcs[0][0]]]
    visits: list[int | None] = [None]
    pieces: list[Piece] = []
    for (_, head), measured in zip(arcs, sailed, strict=True):
        node = network.nodes.all[head]
        marks: list[int | None] = [None] * len(measured.points)
        if measured.start is None:  # the lane was not cut here after all
            del route[-1], visits[-1]
            pieces[-1] = replace(pieces[-1], end=stops[node.end], span=(pieces[-1].span[0], node.span[1]))
            marks[-1] = len(pieces) - 1
        elif head != HOME:
            pieces.append(Piece(node.task, stops[node.start], stops[node.end], node.span))
            marks[measured.start] = marks[-1] = len(pieces) - 1
        route += measured.points
        visits += marks
    length, seconds, used = (math.fsum(values) for values in zip(*(each[2:] for each in sailed), strict=True))
    share = used / budget if budget > 0 else math.inf if used else 0.0
    return Sortie(tuple(pieces), tuple(route), tuple(visits), length, seconds, used, share)
