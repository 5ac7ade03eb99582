import functools
import itertools
import math

import numpy as np
import pytest

from planner.energy import PowerModel, leg_wh
from planner.sorties import Budget, plan_sorties, search
from tests.planner.sorties.test_solve import HOME, lane, metres, stations


def optimum(ways, cost, limit):
    """The fewest and cheapest sorties, by dynamic programming. Each task has its `ways`, as (start, end)."""
    home = (0.0, 0.0)

    @functools.cache
    def trip(at, left):
        costs = (cost(at, a) + cost(a, b) + trip(b, left - {task}) for task in left for a, b in ways[task])
        return min(costs, default=cost(at, home))

    @functools.cache
    def cover(left):
        if not left:
            return 0, 0.0
        first, *others = left
        groups = (frozenset([first, *more]) for n in range(len(left)) for more in itertools.combinations(others, n))
        rests = ((trip(home, group), cover(left - group)) for group in groups if trip(home, group) <= limit)
        return min((count + 1, total + own) for own, (count, total) in rests)

    return cover(frozenset(range(len(ways))))


def result(plan):
    return len(plan.sorties), sum(sortie.used for sortie in plan.sorties)


@pytest.mark.parametrize("seed", range(6))
def test_a_few_stations_and_short_lanes_get_the_optimum(seed):
    random = np.random.default_rng(seed)
    starts = random.uniform(-300, 300, (8, 2))
    lanes = [(tuple(start), tuple(start + random.uniform(-45, 45, 2))) for start in starts[:4]]
    ways = [[ends, ends[::-1]] for ends in lanes] + [[(tuple(point),) * 2] for point in starts[4:]]
    plan = plan_sorties([*(lane(*ends) for ends in lanes), *stations(*starts[4:])], HOME, HOME, metres(1100))
    assert result(plan) == pytest.approx(optimum(ways, math.dist, 1100))


@pytest.mark.parametrize("seed", range(3))
def test_in_a_current_they_get_the_least_energy(seed):
    points, current = np.random.default_rng(seed).uniform(-300, 300, (8, 2)), (0.6, 0.2)

    def wh(a, b):
        return leg_wh(PowerModel(), (b[0] - a[0], b[1] - a[1]), 1.5, current)

    plan = plan_sorties(stations(*points), HOME, HOME, Budget(28, 28, PowerModel(), 1.5, current))
    assert result(plan) == pytest.approx(optimum([[(tuple(point),) * 2] for point in points], wh, 28), rel=1e-4)


def test_fewer_sorties_come_before_a_shorter_total():
    # A trip along each spoke is 1,800 m in all. Two sorties must share a spoke between them.
    tasks = stations((300, 10), (300, -10), (-150, 260), (-150, -260))
    count, length = result(plan_sorties(tasks, HOME, HOME, metres(1120)))
    assert count == 2
    assert length > 2200


def test_one_seed_gives_one_answer_with_the_fullest_sortie_first():
    tasks = stations(*np.random.default_rng(0).uniform(-300, 300, (30, 2)))
    first, again = (plan_sorties(tasks, HOME, HOME, metres(1000), seed=7) for _ in range(2))
    assert first == again
    shares = [sortie.share for sortie in first.sorties]
    assert shares == sorted(shares, reverse=True)


def test_no_time_at_all_still_gives_sorties_that_fit():
    tasks = stations(*np.random.default_rng(0).uniform(-300, 300, (300, 2)))
    plan = plan_sorties(tasks, HOME, HOME, metres(1000), time_limit=0)
    assert sorted(piece.task for sortie in plan.sorties for piece in sortie.pieces) == list(range(300))
    assert max(sortie.length for sortie in plan.sorties) <= 1000


def test_more_stations_than_a_matrix_may_hold_are_split_in_their_order():
    angles = np.linspace(0, math.tau, search.MOST_NODES + 1)
    plan = plan_sorties(stations(*(300 * np.column_stack([np.cos(angles), np.sin(angles)]))), HOME, HOME, metres(1600))
    assert [len(plan.sorties), sum(len(sortie.pieces) for sortie in plan.sorties)] == [2, len(angles)]


def test_stations_in_one_place_are_split_by_their_work():
    plan = plan_sorties(stations(*[(0, 0)] * 6, seconds=200), HOME, HOME, metres(1000))
    assert [len(sortie.pieces) for sortie in plan.sorties] == [3, 3]
