import itertools
import math

import numpy as np
import pytest
import shapely

from planner import MissionError
from planner.energy import PowerModel, current_towards, path_wh, station_wh
from planner.frame import leg_lengths
from planner.sorties import Budget, Task, plan_sorties
from tests.planner.water.lakes import FRAME, MARGIN, clearance, fence_of, geo, line, random_water

HOME = FRAME.to_geo(0, 0)


def stations(*points, **more):
    return [Task(position, **more) for position in geo(points)]


def lane(start, end):
    return Task(*geo([start, end]))


def metres(limit, first=None, **more):
    return Budget(limit if first is None else first, limit, **more)


def tasks_of(plan):
    return [[piece.task for piece in sortie.pieces] for sortie in plan.sorties]


def random_job(seed):
    random = np.random.default_rng(seed)
    water = random_water(random)
    free = max(shapely.get_parts(water.buffer(-2 * MARGIN)), key=lambda part: part.area)
    points = random.uniform(-200, 200, (400, 2))
    points = points[shapely.contains_xy(free, *points.T)]
    home, here = geo(points[:2])
    tasks = [
        Task(position, seconds=random.choice([0, 20]), speed=random.choice([None, 1.0]))
        for position in geo(points[2 : random.integers(3, 16)])
    ]
    tasks += [lane(*points[index : index + 2]) for index in range(16, 16 + 2 * random.integers(0, 5), 2)]
    power = PowerModel() if seed % 2 else None
    current = current_towards(random.choice([0, 0.5]), random.uniform(0, 360))
    later = random.uniform(350, 1200) * (0.02 if power else 1)
    budget = Budget(later * random.choice([0.1, 0.6, 1, 1.4]), later, power, 1.5, current)
    return water, tasks, here if random.random() < 0.5 else home, home, budget


def energy_of(sortie, tasks, budget):
    """By the scalar functions, leg by leg. A leg takes its speed from the piece that it leads to."""
    legs, speed, wh = np.diff(FRAME.to_local_array(sortie.route), axis=0), budget.speed, 0.0
    for leg, visit in zip(legs[::-1], sortie.visits[::-1], strict=False):
        speed = speed if visit is None else tasks[sortie.pieces[visit].task].speed or budget.speed
        wh += path_wh(budget.power, [leg], speed, budget.current)
    return wh + station_wh(budget.power, sum(tasks[piece.task].seconds for piece in sortie.pieces), budget.current)


@pytest.mark.parametrize("seed", range(48))
def test_every_task_is_done_once_on_the_water_and_within_the_budget(seed):
    water, tasks, here, home, budget = random_job(seed)
    keep_order = seed % 3 == 0
    options = {"keep_order": keep_order, "run_in": 10.0 * (seed % 5 < 2), "seed": seed}
    plan = plan_sorties(tasks, here, home, budget, fence=fence_of(water), margin=MARGIN, **options)

    pieces = [piece for sortie in plan.sorties for piece in sortie.pieces]
    for index, task in enumerate(tasks):
        spans = sorted(sorted(piece.span) for piece in pieces if piece.task == index)
        if index in plan.out_of_reach:
            assert not spans
            assert plan.out_of_reach[index] > budget.later
        elif task.end is None:
            assert len(spans) == 1
        else:
            assert [0, *(high for _, high in spans)] == [*(low for low, _ in spans), 1]
    if keep_order:
        steps = [(piece.task, share) for piece in pieces for share in piece.span]
        assert steps == sorted(steps)

    for number, sortie in enumerate(plan.sorties):
        assert (sortie.route[0], sortie.route[-1]) == (home if number else here, home)
        assert sortie.length == pytest.approx(leg_lengths(sortie.route).sum())
        assert clearance(line(sortie.route), water) >= MARGIN - 0.01 or not sortie.length
        marked = [(visit, point) for visit, point in zip(sortie.visits, sortie.route, strict=True) if visit is not None]
        ends = [(i, end) for i, piece in enumerate(sortie.pieces) for end in dict.fromkeys([piece.start, piece.end])]
        assert marked == ends
        assert sortie.pieces or number == 0
        if sortie.pieces:
            assert sortie.used <= (budget.later if number else budget.first)
        if budget.power:
            assert sortie.used == pytest.approx(energy_of(sortie, tasks, budget), rel=1e-4)
        else:
            assert sortie.length <= sortie.used + 1e-9


def test_what_fits_one_sortie_keeps_its_order_however_poor():
    plan = plan_sorties(stations((100, 0), (-100, 0), (110, 0), (-110, 0)), HOME, HOME, metres(1000))
    assert tasks_of(plan) == [[0, 1, 2, 3]]
    assert plan.sorties[0].share == pytest.approx(0.84)


@pytest.mark.parametrize("seed", range(5))
def test_an_order_that_is_kept_is_split_as_well_as_by_trying_every_way(seed):
    points = np.random.default_rng(seed).uniform(-300, 300, (9, 2))
    ways = []
    for breaks in itertools.product([False, True], repeat=8):
        trips = np.split(points, np.flatnonzero(breaks) + 1)
        lengths = [shapely.LineString([(0, 0), *trip, (0, 0)]).length for trip in trips]
        ways += [(len(trips), sum(lengths))] if max(lengths) <= 1200 else []
    sorties = plan_sorties(stations(*points), HOME, HOME, metres(1200), keep_order=True).sorties
    assert (len(sorties), sum(sortie.length for sortie in sorties)) == pytest.approx(min(ways))


def test_a_station_beyond_the_budget_is_reported_with_what_it_needs():
    plan = plan_sorties(stations((100, 0), (450, 0), (0, 600), seconds=100), HOME, HOME, metres(1000))
    assert tasks_of(plan) == [[0]]
    assert plan.out_of_reach == pytest.approx({1: 1050, 2: 1350})


def test_a_boat_far_out_does_what_only_it_can_reach_on_its_way_home():
    plan = plan_sorties(stations((0, 300), (700, 0)), FRAME.to_geo(800, 0), HOME, metres(1000, first=900))
    assert tasks_of(plan) == [[1], [0]]


def test_the_first_sortie_is_empty_only_if_it_reaches_nothing():
    tasks = stations((400, 0), (100, 0))
    assert tasks_of(plan_sorties(tasks, HOME, HOME, metres(1000, first=250))) == [[1], [0]]
    assert [len(each) for each in tasks_of(plan_sorties(tasks, HOME, HOME, metres(1000, first=150)))] == [0, 2]


def test_a_boat_that_cannot_get_home_is_sent_straight_there():
    first = plan_sorties(stations((100, 0)), FRAME.to_geo(400, 0), HOME, metres(1000, first=200)).sorties[0]
    assert (first.pieces, first.share) == ((), pytest.approx(2))


def test_nothing_to_do_is_one_empty_sortie():
    assert tasks_of(plan_sorties([], HOME, HOME, metres(1000))) == [[]]


def test_a_lane_too_long_for_one_sortie_is_cut_and_each_part_has_its_run_in():
    plan = plan_sorties([lane((-400, 50), (400, 50))], HOME, HOME, metres(1000), run_in=20)
    assert tasks_of(plan) == [[0], [0]]
    for sortie in plan.sorties:
        _, entry, start, end, _ = FRAME.to_local_array(sortie.route)
        assert entry == pytest.approx(start - 20 * (end - start) / math.dist(start, end), abs=0.01)


def test_a_lane_whose_ends_are_only_just_within_reach_is_cut_finely_enough():
    plan = plan_sorties([lane((-100, 480), (100, 480))], HOME, HOME, metres(1000))
    assert not plan.out_of_reach


def test_a_current_faster_than_the_boat_puts_everything_out_of_reach():
    budget = Budget(500, 500, PowerModel(), current=(3.0, 0.0))
    assert plan_sorties(stations((100, 0), (0, 100)), HOME, HOME, budget).out_of_reach == {0: math.inf, 1: math.inf}


def test_a_station_on_land_is_refused_by_name():
    fence = fence_of(shapely.box(-100, -100, 100, 100))
    with pytest.raises(MissionError, match=r'"Far".*on land'):
        plan_sorties(stations((300, 0), name="Far"), HOME, HOME, metres(1000), fence=fence)
