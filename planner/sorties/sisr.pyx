"""Slack induction by string removals (SISR): Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.

Each iteration removes strings of adjacent visits from routes that are near each other, puts each visit back at its
cheapest place, and accepts the result by simulated annealing. It differs from the paper in four ways:

- A route may exceed its limit, at a penalty for each unit of excess.
- A visit is tried only beside its neighbours and at the ends of routes.
- Some iterations begin with a 2-opt or 2-opt* move, since the routes are few and long.
- A visit to a lane has two nodes, one for each direction. Dynamic programming chooses them for each changed route.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memcpy

from planner.sorties cimport linked
from planner.sorties.linked cimport ABSENT, Arcs, Item, Solution, Trip, arc_cost, arc_fee
from planner.tsp.rng cimport Random, random_below, random_fraction, shuffle

import numpy as np

cdef enum:
    HOME = 0  # the node of every depot but the first
    HERE = 1

cdef double MEAN_REMOVED = 10, LONGEST_STRING = 10, SPLIT_RATE = 0.5, SPLIT_DEPTH = 0.1, BLINK_RATE = 0.01
cdef double EXCHANGE_RATE = 0.15
cdef int NEAR = 8  # neighbours that a visit is tried beside


cdef struct Place:
    double price
    int before, node


@cython.final
cdef class Sisr:
    """`nodes` has a node of each visit, and `neighbours` the other visits, nearest first. Each route has its limit.

    `routes` lists nodes, in either direction. Visits that it leaves out are inserted. The first route, which starts
    from node 1, stays in use if it is in use now. `reverse` and `onward` are those of a `Node`.
    """

    cdef const float[:, ::1] costs
    cdef const int[::1] reverse, onward
    cdef const int[:, ::1] neighbours
    cdef const double[::1] limits
    cdef unsigned char[:, ::1] storage
    cdef int[::1] removed, first_path, second_path
    cdef Solution trial, current, best
    cdef Random random
    cdef int count, routes, absent, best_routes
    cdef bint has_lanes, needs_first
    cdef double penalty, best_cost

    def __init__(self, costs, reverse, onward, float fee, nodes, neighbours, limits, routes, double penalty, seed):
        self.costs, self.reverse, self.onward, self.neighbours, self.limits = costs, reverse, onward, neighbours, limits
        self.count, self.routes, self.penalty, self.random.state = len(nodes), len(limits), penalty, seed
        self.has_lanes, self.needs_first = (reverse[nodes] != nodes).any(), len(routes[0]) > 0
        self.best_routes, self.best_cost = self.routes + 1, INFINITY
        self.removed, self.first_path, self.second_path = np.empty((3, self.count + 1), dtype=np.intc)
        self.storage = np.zeros((3, self.routes * sizeof(Trip) + (self.count + self.routes) * sizeof(Item)), np.uint8)
        self.trial, self.current, self.best = self.solution(0, fee), self.solution(1, fee), self.solution(2, fee)
        self.load(nodes, routes)

    def anneal(self, int iterations, double temperature, double penalty):
        """Returns the share of the iterations after which the current solution kept every limit."""
        cdef int _iteration, feasible = 0
        cdef double value, excess, current_value, current_excess
        self.penalty = penalty
        with nogil:
            current_value = self.value(&self.current, &current_excess)
            for _iteration in range(iterations):
                self.ruin()
                self.recreate()
                value = self.value(&self.trial, &excess)
                if excess == 0:
                    self.keep_if_best(value)
                if value < current_value - temperature * log(1 - random_fraction(&self.random)):
                    current_value, current_excess = value, excess
                    self.copy(&self.current, &self.trial)
                else:
                    self.copy(&self.trial, &self.current)
                feasible += current_excess == 0
        return feasible / <double>iterations

    def best_found(self):
        """The fewest and then cheapest routes that kept every limit, with the empty ones, or None."""
        if self.best_cost == INFINITY:
            return None
        found = [[] for _ in range(self.routes)]
        for route in range(self.routes):
            item = self.best.items[self.count + route].after
            while item < self.count:
                found[route].append(self.best.items[item].node)
                item = self.best.items[item].after
        return found

    cdef Solution solution(self, int row, float fee):
        cdef unsigned char* start = &self.storage[row, 0]
        cdef Arcs arcs = Arcs(self.costs.shape[0], &self.costs[0, 0], &self.reverse[0], &self.onward[0], fee)
        return Solution(<Trip*>start, <Item*>(start + self.routes * sizeof(Trip)), self.count, arcs)

    cdef load(self, nodes, routes):
        cdef int item, route, node
        cdef double excess, value
        items = {}
        for item, node in enumerate(nodes.tolist()):
            items[node] = items[self.reverse[node]] = item
            self.trial.items[item] = Item(item, item, ABSENT, node, 0, 0)
        for route in range(self.routes):
            self.trial.items[self.count + route].node = HOME if route else HERE
            linked.clear(&self.trial, route)
            for node in routes[route]:
                linked.append(&self.trial, route, items[node], node)
        for item in range(self.count):
            if self.trial.items[item].route == ABSENT:
                self.removed[self.absent] = item
                self.absent += 1
        self.recreate()
        self.copy(&self.current, &self.trial)
        value = self.value(&self.trial, &excess)
        if excess == 0:
            self.keep_if_best(value)

    cdef inline void copy(self, Solution* target, Solution* source) noexcept nogil:
        memcpy(target.trips, source.trips, self.storage.shape[1])

    cdef double value(self, Solution* solution, double* excess) noexcept nogil:
        cdef int route
        cdef double cost = 0
        excess[0] = 0
        for route in range(self.routes):
            cost += solution.trips[route].cost + solution.trips[route].fee
            excess[0] += max(solution.trips[route].cost - self.limits[route], 0)
        if self.needs_first and solution.trips[0].size == 0:
            excess[0] += self.limits[0]
        return cost + self.penalty * excess[0]

    cdef void keep_if_best(self, double cost) noexcept nogil:
        cdef int route, used = 0
        for route in range(1, self.routes):
            used += self.trial.trips[route].size > 0
        if used < self.best_routes or (used == self.best_routes and cost < self.best_cost):
            self.best_routes, self.best_cost = used, cost
            self.copy(&self.best, &self.trial)

    cdef void ruin(self) noexcept nogil:
        cdef int seed = random_below(&self.random, self.count), rank, item, route, choice
        cdef double longest = min(LONGEST_STRING, max(self.count / <double>self.routes, 2))
        cdef int strings = <int>(1 + random_fraction(&self.random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
        if random_fraction(&self.random) < EXCHANGE_RATE:
            rank = random_below(&self.random, min(NEAR, self.neighbours.shape[1]))
            item, choice = self.neighbours[seed, rank], random_below(&self.random, 4)
            linked.exchange(&self.trial, seed, item, choice, &self.first_path[0], &self.second_path[0])
        for route in range(self.routes):
            self.trial.trips[route].changed = False
        for rank in range(-1, self.neighbours.shape[1]):
            item = seed if rank < 0 else self.neighbours[seed, rank]
            route = self.trial.items[item].route
            if route != ABSENT and not self.trial.trips[route].changed:
                self.remove_string(item, self.trial.trips[route].size, longest)
                strings -= 1
                if strings == 0:
                    break

    cdef void remove_string(self, int item, int size, double longest) noexcept nogil:
        """Removes a string that holds the item. A split string leaves some visits in its middle."""
        cdef int length = min(<int>(1 + random_fraction(&self.random) * min(size, longest)), size)
        cdef int kept = 0, kept_from = 0, _place, place, following
        if 1 < length < size and random_fraction(&self.random) < SPLIT_RATE:
            kept, kept_from = 1, 1 + random_below(&self.random, length - 1)
            while length + kept < size and random_fraction(&self.random) > SPLIT_DEPTH:
                kept += 1
        for _place in range(random_below(&self.random, length + kept)):
            item = linked.step(&self.trial, item, False)
        for place in range(length + kept):
            following = linked.step(&self.trial, item, True)
            if not kept_from <= place < kept_from + kept:
                linked.remove(&self.trial, item)
                self.removed[self.absent] = item
                self.absent += 1
            item = following

    cdef void recreate(self) noexcept nogil:
        cdef int index, route
        cdef Place place
        self.sort_removed()
        for index in range(self.absent):
            place = self.cheapest_place(self.removed[index])
            linked.insert(&self.trial, self.removed[index], place.before, place.node)
        self.absent = 0
        if self.has_lanes:
            for route in range(self.routes):
                if self.trial.trips[route].changed:
                    linked.orient(&self.trial, route, &self.first_path[0], &self.second_path[0])

    cdef void sort_removed(self) noexcept nogil:
        """At random, or the furthest from home first, or the nearest first, with the paper's weights."""
        cdef int index, place, item, choice = random_below(&self.random, 7)
        cdef int* removed = &self.removed[0]
        cdef Item* items = self.trial.items
        cdef float key, sign = 1 if choice == 0 else -1
        if choice > 2:
            shuffle(&self.random, removed, self.absent)
            return
        for index in range(1, self.absent):
            item, place = removed[index], index
            key = sign * self.costs[HOME, items[item].node]
            while place and sign * self.costs[HOME, items[removed[place - 1]].node] > key:
                removed[place] = removed[place - 1]
                place -= 1
            removed[place] = item

    cdef Place cheapest_place(self, int item) noexcept nogil:
        cdef Item* items = self.trial.items
        cdef int node = items[item].node, rank, other, tried = 0
        cdef Place best = Place(INFINITY, self.count, node)
        for rank in range(self.neighbours.shape[1]):
            other = self.neighbours[item, rank]
            if items[other].route != ABSENT:
                self.try_beside(other, node, &best)
                tried += 1
                if tried == NEAR:
                    break
        for other in range(self.count, self.count + self.routes):
            self.try_beside(other, node, &best)
        return best

    cdef inline void try_beside(self, int item, int node, Place* best) noexcept nogil:
        self.try_after(item, node, best)
        self.try_after(self.trial.items[item].before, node, best)
        if self.reverse[node] != node:
            self.try_after(item, self.reverse[node], best)
            self.try_after(self.trial.items[item].before, self.reverse[node], best)

    cdef inline void try_after(self, int before, int node, Place* best) noexcept nogil:
        cdef Item* item = &self.trial.items[before]
        cdef Arcs* arcs = &self.trial.arcs
        cdef int following = self.trial.items[item.after].node
        cdef double over, added = arc_cost(arcs, item.node, node) + arc_cost(arcs, node, following) - item.cost
        cdef double price = added + arc_fee(arcs, item.node, node) + arc_fee(arcs, node, following) - item.fee
        if price < best.price:
            over = self.trial.trips[item.route].cost - self.limits[item.route]
            price += self.penalty * (max(over + added, 0) - max(over, 0))
            if price < best.price and random_fraction(&self.random) >= BLINK_RATE:
                best[0] = Place(price, before, node)
