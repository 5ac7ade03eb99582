"""Divides the solver's time among Lin-Kernighan search, the EAX genetic algorithm and iterated Lin-Kernighan.

One Lin-Kernighan search gives a tour within a per cent or two of the shortest. If there is time for several more, they
become a population for EAX. If not, or with what time is left, the best tour is improved by kicks.
"""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from random import Random
from typing import TypeVar

from planner.tsp.ascent import rank_edges
from planner.tsp.candidates import Candidates
from planner.tsp.costs import Costs
from planner.tsp.crossings import reorder_segments
from planner.tsp.cycle import Cycle
from planner.tsp.deadline import Deadline
from planner.tsp.graph import Graph
from planner.tsp.greedy import Greedy
from planner.tsp.kicks import kicked
from planner.tsp.lin_kernighan import LinKernighan
from planner.tsp.population import Population

Result = TypeVar("Result")

_DEPTH = 30  # steps in a chain
_SHALLOW_DEPTH = 4
_ASCENT_ROUNDS = 80
_ASCENT_SHARE = 0.15  # of the time, at most
_CROSSINGS_SHARE = 0.3
_POOLING_SHARE = 0.15  # for merging the tours that several threads have kicked
_LOCAL_SEARCH_WIDTH = 5  # candidates of each node
_CROSSOVER_WIDTH = 8
_SKIPPED = 0.1  # the share of edges that a member's greedy start passes over
_FEWEST_MEMBERS = 6  # with fewer, kicks do better
_FIRST_MEMBERS = 33  # where there is time for many more
_MOST_MEMBERS = 300
_MOST_NODES_IN_ALL_MEMBERS = 3_000_000  # about 100 MB
_IDLE_GENERATIONS = 8  # in a row, after which a population is finished
_IDLE_POPULATIONS = 3
_DEEP_TO_SHALLOW = 12  # how many times longer a local search takes with long chains than with single steps
_BALANCED_NODES = 17_000  # the problem size at which evolving a population takes as long as building it
_THINNING_SHARE = 0.3  # in this last fraction of the time for evolving, the longest members are dropped


class _Worker:
    """The state of one thread: its random generator, tour construction and local search."""

    def __init__(self, graph: Graph, candidates: Candidates, seed: int) -> None:
        self.random = Random(seed)
        self.greedy = Greedy(graph, self.random.getrandbits(64))
        self.local_search = LinKernighan(candidates, _DEPTH)

    def members(self, most: int, enough: Deadline, deadline: Deadline) -> list[Cycle]:
        cycles: list[Cycle] = []
        while len(cycles) < most and enough.seconds_left > 0:
            cycles.append(self.local_search.improved(self.greedy.cycle(_SKIPPED), deadline))
        return cycles

    def kicked(self, cycle: Cycle, kicks: int, deadline: Deadline) -> Cycle:
        return kicked(self.local_search, cycle, kicks, self.random.getrandbits(64), deadline)


class TourSearch:
    """The constructor ranks the graph's edges and finds a tour, `best`, by `first_deadline`. `run` shortens it."""

    def __init__(self, costs: Costs, graph: Graph, deadline: Deadline, first_deadline: Deadline, seed: int) -> None:
        self._costs, self._count, self._graph, self._deadline = costs, costs.count, graph, deadline
        self._random = Random(seed)
        rank_edges(graph, min(_ASCENT_ROUNDS, costs.count), self._share(_ASCENT_SHARE))
        self._narrow = Candidates(graph, _LOCAL_SEARCH_WIDTH)
        self._workers = [self._worker()]
        self._greedy = self._workers[0].greedy.cycle()
        before = deadline.seconds_left
        self.best = self._workers[0].local_search.improved(self._greedy, first_deadline, 1)
        self._short_of_time = deadline.limited and deadline.seconds_left < _DEEP_TO_SHALLOW * (
            before - deadline.seconds_left
        )

    def run(self, threads: int, members: int | None = None) -> Cycle:
        """Without a time limit, `members` sets the size of the population."""
        before = self._deadline.seconds_left
        self._run_local_search()
        seconds_per_search = before - self._deadline.seconds_left
        self._reorder_segments()
        if self._deadline.seconds_left > 0:
            self._workers += [self._worker() for _ in range(threads - 1)]
            if self._deadline.limited:
                self._run_until_deadline(seconds_per_search)
            else:
                self._run_fixed_effort(members)
        return self.best

    def _run_local_search(self) -> None:
        """Long chains give the best result straight from the greedy tour.

        If time is short, short chains run first, because they take the large gains sooner.
        """
        local_search = self._workers[0].local_search
        if self._short_of_time:
            self._reorder_segments()
            self.best = local_search.improved(self.best, self._deadline, _SHALLOW_DEPTH)
            self.best = local_search.improved(self.best, self._deadline)
        else:
            length = local_search.length
            cycle = local_search.improved(self._greedy, self._deadline)
            if local_search.length < length:
                self.best = cycle

    def _reorder_segments(self) -> None:
        if self._deadline.seconds_left > 0:
            cycle = reorder_segments(
                self._costs, self.best, self._random.getrandbits(64), self._share(_CROSSINGS_SHARE)
            )
            if cycle is not None:
                self.best = self._workers[0].local_search.improved(cycle, self._deadline, _SHALLOW_DEPTH)

    def _run_fixed_effort(self, members: int | None) -> None:
        """Without a time limit, does about the same work for any tour from a thousand to ten thousand nodes."""
        size = min(self._count, members or 100, 80_000 // self._count)
        if size >= _FEWEST_MEMBERS:
            self._evolve(size, self._deadline)
            self._reorder_segments()
        else:
            self._kick(self._count // 8)

    def _run_until_deadline(self, seconds_per_member: float) -> None:
        """Evolves ever larger populations, until the time is spent or the largest stop improving the tour."""
        threads = len(self._workers)
        # Evolving runs on one thread, and its time relative to building the members grows with the tour.
        breeding = max(math.sqrt(self._count / _BALANCED_NODES), self._count / _BALANCED_NODES)
        making_share = 1 / (1 + breeding * threads)
        most = min(_MOST_MEMBERS, _MOST_NODES_IN_ALL_MEMBERS // self._count)
        size, idle = min(_FIRST_MEMBERS, most), 0
        while idle < _IDLE_POPULATIONS:
            affordable = self._deadline.seconds_left * making_share * threads / max(seconds_per_member, 1e-6)
            if min(affordable, most) < _FEWEST_MEMBERS:
                self._kick(sys.maxsize)
                return
            if affordable < 6 * size:  # one population with all the time beats two that share it
                size = most
            improved = self._evolve(size, self._share(making_share))
            self._reorder_segments()
            idle = idle + 1 if size == most and not improved else 0
            size = min(3 * size, most)

    def _evolve(self, size: int, enough: Deadline) -> bool:
        """Evolves a population of `size`, or as many as are built by `enough`. Returns whether `best` got shorter."""
        each = math.ceil(size / len(self._workers))
        batches = self._on_every_worker(lambda worker: worker.members(each, enough, self._deadline))
        cycles = [cycle for batch in batches for cycle in batch]
        if len(cycles) < _FIRST_MEMBERS:
            return self._merge(cycles)
        # The best tour so far is left out until the end, because it would make the population converge prematurely.
        return self._merge([self._breed(self._population(cycles))])

    def _kick(self, kicks: int) -> None:
        if self._deadline.seconds_left <= 0:
            return
        if len(self._workers) == 1:
            self.best = self._workers[0].kicked(self.best, kicks, self._deadline)
        else:
            enough = self._share(1 - _POOLING_SHARE)
            self.best, *others = self._on_every_worker(lambda worker: worker.kicked(self.best, kicks, enough))
            self._merge(others)

    def _merge(self, cycles: list[Cycle]) -> bool:
        population = self._population([self.best, *cycles])
        before = population.lengths()[0]
        self.best = self._breed(population)
        return min(population.lengths()) < before

    def _population(self, cycles: list[Cycle]) -> Population:
        return Population(self._wide, cycles, self._random.getrandbits(64))

    def _breed(self, population: Population) -> Cycle:
        """Evolves until convergence. When time runs short, it drops the longest members to converge sooner."""
        seconds_per_member = _THINNING_SHARE * self._deadline.seconds_left / population.size
        idle = 0
        while idle < _IDLE_GENERATIONS and (left := self._deadline.seconds_left) > 0:
            if population.size > 2 and left < seconds_per_member * population.size:
                population.drop_longest()
            else:
                idle = 0 if population.breed(self._deadline) else idle + 1
        return population.shortest()

    @cached_property
    def _wide(self) -> Candidates:
        return Candidates(self._graph, _CROSSOVER_WIDTH)

    def _worker(self) -> _Worker:
        return _Worker(self._graph, self._narrow, self._random.getrandbits(64))

    def _share(self, share: float) -> Deadline:
        return self._deadline.branch(share * self._deadline.seconds_left)

    def _on_every_worker(self, job: Callable[[_Worker], Result]) -> list[Result]:
        with ThreadPoolExecutor(len(self._workers), thread_name_prefix="solver") as pool:
            others = pool.map(job, self._workers[1:])
            return [job(self._workers[0]), *others]
