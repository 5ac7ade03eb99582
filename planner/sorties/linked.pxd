"""Routes as rings in a doubly linked list, which keep their costs up to date.

Items below `count` are visits, and item `count + r` is the depot of route r. A cost is taken from a route's limit. A
fee only makes a route less wanted: it is paid for each end that cutting a lane makes.
"""

cdef enum:
    ABSENT = -1


cdef struct Item:
    int after, before, route, node
    float cost, fee  # of the arc to the item after


cdef struct Trip:
    double cost, fee
    int size, changed


cdef struct Arcs:
    Py_ssize_t nodes
    const float* costs  # nodes by nodes
    const int* reverse
    const int* onward
    float fee


cdef struct Solution:
    Trip* trips  # the items follow these in memory
    Item* items
    int count
    Arcs arcs


cdef inline float arc_cost(const Arcs* arcs, int tail, int head) noexcept nogil:
    return arcs.costs[tail * arcs.nodes + head]


cdef inline float arc_fee(const Arcs* arcs, int tail, int head) noexcept nogil:
    if arcs.fee == 0 or arcs.onward[tail] == head:
        return 0
    return arcs.fee * (<int>(arcs.onward[tail] >= 0) + <int>(arcs.onward[arcs.reverse[head]] >= 0))


cdef inline void link(Solution* solution, int tail, int head) noexcept nogil:
    cdef Item* item = &solution.items[tail]
    cdef Trip* trip = &solution.trips[item.route]
    cdef float cost = arc_cost(&solution.arcs, item.node, solution.items[head].node)
    cdef float fee = arc_fee(&solution.arcs, item.node, solution.items[head].node)
    trip.cost += <double>cost - <double>item.cost
    trip.fee += <double>fee - <double>item.fee
    item.after, item.cost, item.fee, solution.items[head].before = head, cost, fee, tail


cdef inline void clear(Solution* solution, int route) noexcept nogil:
    """Empties a route. Its visits must all be inserted again."""
    cdef int depot = solution.count + route
    solution.items[depot] = Item(depot, depot, route, solution.items[depot].node, 0, 0)
    solution.trips[route] = Trip(0, 0, 0, True)
    link(solution, depot, depot)


cdef inline void insert(Solution* solution, int item, int before, int node) noexcept nogil:
    cdef int route = solution.items[before].route
    solution.items[item] = Item(item, item, route, node, 0, 0)
    link(solution, item, solution.items[before].after)
    link(solution, before, item)
    solution.trips[route].size += 1
    solution.trips[route].changed = True


cdef inline void append(Solution* solution, int route, int item, int node) noexcept nogil:
    insert(solution, item, solution.items[solution.count + route].before, node)


cdef inline void remove(Solution* solution, int visit) noexcept nogil:
    cdef Item* item = &solution.items[visit]
    cdef Trip* trip = &solution.trips[item.route]
    trip.cost -= item.cost
    trip.fee -= item.fee
    trip.size -= 1
    trip.changed = True
    link(solution, item.before, item.after)
    item.route = ABSENT


cdef inline int step(const Solution* solution, int item, bint forwards) noexcept nogil:
    """The next visit round the ring, past the depot."""
    cdef Item* items = solution.items
    item = items[item].after if forwards else items[item].before
    return item if item < solution.count else items[item].after if forwards else items[item].before


cdef inline int list_route(const Solution* solution, int route, int* path, int wanted, int* place) noexcept nogil:
    """Fills `path` and returns its size. `place` is set to where the `wanted` item is."""
    cdef int size = 0, item = solution.items[solution.count + route].after
    while item < solution.count:
        if item == wanted:
            place[0] = size
        path[size], item = item, solution.items[item].after
        size += 1
    return size


cdef inline void extend(Solution* solution, int route, int* path, int start, int stop, bint backwards) noexcept nogil:
    cdef int place, item, node
    for place in range(start, stop):
        item = path[start + stop - 1 - place if backwards else place]
        node = solution.items[item].node
        append(solution, route, item, solution.arcs.reverse[node] if backwards else node)


cdef inline void exchange(Solution* solution, int a, int b, int choice, int* first, int* second) noexcept nogil:
    """Makes two visits adjacent: by 2-opt within a route, and by 2-opt* between two. `choice`, 0 to 3, says how."""
    cdef int one = solution.items[a].route, two = solution.items[b].route, at_a = 0, at_b = 0
    cdef int first_size = list_route(solution, one, first, a, &at_a)
    cdef int second_size = list_route(solution, two, second, b, &at_b)
    cdef int side = choice & 1  # whether the arc after a visit is broken, or the one before it
    clear(solution, one)
    clear(solution, two)
    if one == two:
        at_a, at_b = min(at_a, at_b) + side, max(at_a, at_b) + side
        extend(solution, one, first, 0, at_a, False)
        extend(solution, one, first, at_a, at_b, True)
        extend(solution, one, first, at_b, first_size, False)
    elif choice & 2:
        extend(solution, one, first, 0, at_a + side, False)
        extend(solution, one, second, at_b + 1 - side, second_size, False)
        extend(solution, two, second, 0, at_b + 1 - side, False)
        extend(solution, two, first, at_a + side, first_size, False)
    else:
        extend(solution, one, first, 0, at_a + side, False)
        extend(solution, one, second, 0, at_b + side, True)
        extend(solution, two, first, at_a + side, first_size, True)
        extend(solution, two, second, at_b + side, second_size, False)


cdef inline void orient(Solution* solution, int route, int* path, int* turned) noexcept nogil:
    """Gives a route's lanes their cheapest directions: a shortest path through the two nodes of each visit."""
    cdef Item* items = solution.items
    cdef Arcs* arcs = &solution.arcs
    cdef int place = 0, way, size = list_route(solution, route, path, ABSENT, &place)
    cdef int[2] tails, heads
    cdef double[2] reached, reaching
    cdef double as_it_is, other_way
    path[size] = solution.count + route
    tails[0] = tails[1] = items[path[size]].node
    reached[0] = reached[1] = 0
    for place in range(size + 1):
        heads[0] = items[path[place]].node
        heads[1] = arcs.reverse[heads[0]]
        turned[place] = 0  # a bit for each way of this visit: whether the one before is then best turned
        for way in range(2):
            as_it_is = reached[0] + arc_cost(arcs, tails[0], heads[way]) + arc_fee(arcs, tails[0], heads[way])
            other_way = reached[1] + arc_cost(arcs, tails[1], heads[way]) + arc_fee(arcs, tails[1], heads[way])
            reaching[way] = min(as_it_is, other_way)
            turned[place] |= <int>(other_way < as_it_is) << way
        tails[0], tails[1], reached[0], reached[1] = heads[0], heads[1], reaching[0], reaching[1]
    way = turned[size] & 1
    for place in range(size - 1, -1, -1):
        if way:
            items[path[place]].node = arcs.reverse[items[path[place]].node]
        link(solution, path[place], path[place + 1])
        way = turned[place] >> way & 1
    link(solution, path[size], path[0])
