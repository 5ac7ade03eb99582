"""Plans the route of a mission: the order of its waypoints, and the detours round land."""

import time
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.frame import LocalFrame, geodesics, leg_lengths
from planner.mission import LatLon, Mission, Plan, PlanOptions
from planner.progress import stage
from planner.solvers import Solver, solver_named
from planner.transects import favouring_transects, other_ends, with_whole_transects
from planner.tsp.solve import Tour

if TYPE_CHECKING:
    from planner.water.chart import Chart
    from planner.water.detour import Detours

# Beyond this many metres from its centre, the projection distorts lengths enough to change the best order.
_FLAT_REACH = 100e3
_MOST_GEODESIC_POINTS = 1000
_MOST_POINTS_ROUND_LAND = 3000  # their distances take 72 MB
_CLEARLY_LONGER = 1.5  # times the solved route, beyond which an estimate of the file's order will do
_LEAST_SEARCH = 0.5  # the solver's least share of the time limit, however long finding the detours took
_TOUR_SHARE = 0.2  # of the time limit, for the one route from which sorties are made


class _BuiltRoute(NamedTuple):
    order: list[int]
    route: list[LatLon]
    places: list[int]  # where in `route` each stop comes
    length: float


@stage("Planning the route")
def plan_route(mission: Mission, options: PlanOptions) -> Plan:
    """Orders the waypoints, unless the file's order is kept, and builds the route through them and round any land.

    With a range or a battery, the route is then split into sorties.
    """
    if not options.has_budget:
        return _plan_one_route(mission, options)[0]
    if not options.closed:
        raise MissionError("Every sortie comes back to the start for the next battery. Leave out --open.")
    from planner.sorties.missions import with_sorties

    began, limit = time.perf_counter(), options.time_limit
    plan, detours = _plan_one_route(mission, replace(options, time_limit=limit and _TOUR_SHARE * limit))
    left = limit and max(limit - (time.perf_counter() - began), _LEAST_SEARCH * limit)
    plan = with_sorties(mission, options, plan, detours.chart if detours else None, 0 if plan.interrupted else left)
    return replace(plan, solve_seconds=time.perf_counter() - began)


def _plan_one_route(mission: Mission, options: PlanOptions) -> "tuple[Plan, Detours | None]":
    if not mission.waypoints:
        raise MissionError("The mission has no waypoints. Give at least one point to visit.")
    solver = solver_named(options.solver)
    began = time.perf_counter()
    start = options.start or mission.home
    stops = [*([start] if start else []), *(waypoint.position for waypoint in mission.waypoints)]
    first_waypoint = 1 if start else 0
    closed = options.closed and len(stops) > 1
    listed = len(stops)
    detours, stops, file_order, warnings = _on_water(mission, options.margin, stops, first_waypoint)

    reorder = not mission.survey and (not mission.ordered if options.reorder is None else options.reorder)
    distances = _distances_round_land(detours, len(mission.waypoints)) if detours and reorder else None
    built, interrupted = None, False
    if reorder:
        ends = other_ends(mission, first_waypoint)
        costs = favouring_transects(stops, distances, ends) if ends else distances
        tour = _solve(solver, stops, costs, options, start=0 if start or options.closed else None, began=began)
        order = with_whole_transects(tour.order, ends, closed)
        built, interrupted = _build_route(stops, order, closed, detours), tour.interrupted

    estimated = distances if detours and detours.estimates_distances() else None
    file_order_length = _estimated_file_order_length(estimated, closed)
    if built is None or file_order_length <= _CLEARLY_LONGER * built.length:
        in_file_order = _build_route(stops, file_order, closed, detours)
        file_order_length = in_file_order.length
        if built is None or file_order_length <= built.length + 1e-6:
            built = in_file_order

    visits: list[int | None] = [None] * len(built.route)
    for stop, place in zip(built.order, built.places, strict=True):
        visits[place] = stop - first_waypoint if first_waypoint <= stop < listed else None
    plan = Plan(
        waypoints=mission.waypoints,
        order=tuple(visit for visit in visits if visit is not None),
        route=tuple(built.route),
        visits=tuple(visits),
        length=built.length,
        file_order_length=file_order_length,
        closed=options.closed,
        reordered=reorder,
        solve_seconds=time.perf_counter() - began,
        interrupted=interrupted,
        warnings=warnings,
        survey=mission.survey,
        margin=detours.margin if detours else None,
    )
    return plan, detours


def _on_water(
    mission: Mission, margin: float | None, stops: list[LatLon], first_waypoint: int
) -> tuple["Detours | None", list[LatLon], list[int], tuple[str, ...]]:
    """The detour planner if there is a fence, the stops, their order in the file, and any warnings.

    Stops inside the margin are moved out. The run-in points of a survey are added after the others.
    """
    if mission.fence is None or not (mission.fence.water or mission.fence.keep_out):
        return None, *_with_run_ins(mission, None, stops)
    from planner.water.chart import Chart
    from planner.water.detour import Detours
    from planner.water.standoff import clear_of_fence

    chart = Chart(mission.fence, margin, stops)
    positions, moved = clear_of_fence(chart, mission.waypoints)
    stops, order, cramped = _with_run_ins(mission, chart, [*stops[:first_waypoint], *positions])
    names = ["The start"] * first_waypoint + [f'Waypoint "{waypoint.name}"' for waypoint in mission.waypoints]
    names += ["The run-in of a lane"] * (len(stops) - len(names))
    detours = Detours(chart, stops, names, tolerated=first_waypoint)
    return detours, stops, order, detours.warnings + moved + cramped


def _with_run_ins(
    mission: Mission, chart: "Chart | None", stops: list[LatLon]
) -> tuple[list[LatLon], list[int], tuple[str, ...]]:
    if not (mission.survey and mission.survey.run_in):
        return stops, list(range(len(stops))), ()
    from planner.water.run_in import with_run_ins

    return with_run_ins(chart, stops, mission.survey)


def _distances_round_land(detours: "Detours", waypoints: int) -> NDArray[np.float64] | None:
    """None if no land is in the way."""
    if detours.all_straight():
        return None
    if waypoints > _MOST_POINTS_ROUND_LAND:
        raise MissionError(
            f"Ordering points round land is limited to {_MOST_POINTS_ROUND_LAND:,}, and this mission has "
            f"{waypoints:,}. Split the mission, or give --keep-order."
        )
    return detours.distances()


def _estimated_file_order_length(distances: NDArray[np.float64] | None, closed: bool) -> float:
    """Zero if that route should be built and measured. Building thousands of legs across a lake is too slow."""
    return 0.0 if distances is None else float(distances.diagonal(1).sum() + closed * distances[-1, 0])


def _build_route(stops: list[LatLon], order: list[int], closed: bool, detours: "Detours | None") -> _BuiltRoute:
    sailed = [*order, order[0]] if closed else order
    detour_points: list[list[LatLon]] = detours.detour_points(sailed) if detours else [[]] * (len(sailed) - 1)
    route, places = [stops[order[0]]], [0]
    for stop, leg in zip(sailed[1:], detour_points, strict=True):
        route += [*leg, stops[stop]]
        places.append(len(route) - 1)
    return _BuiltRoute(order, route, places[: len(order)], float(leg_lengths(route).sum()))


@stage("Ordering the points")
def _solve(
    solver: Solver,
    stops: list[LatLon],
    distances: NDArray[np.float64] | None,
    options: PlanOptions,
    start: int | None,
    began: float,
) -> Tour:
    positions = np.array(stops, dtype=np.float64)
    xy = LocalFrame.around(positions).to_local_array(positions)
    if distances is None and np.abs(xy).max() > _FLAT_REACH and len(xy) <= _MOST_GEODESIC_POINTS:
        distances = _geodesic_matrix(positions)
    solve, problem = (solver.on_points, xy) if distances is None else (solver.on_matrix, distances)
    time_limit = options.time_limit
    if time_limit is not None:
        time_limit = max(time_limit - (time.perf_counter() - began), _LEAST_SEARCH * time_limit)
    return solve(
        problem, time_limit=time_limit, seed=options.seed, threads=options.threads, closed=options.closed, start=start
    )


def _geodesic_matrix(positions: NDArray[np.float64]) -> NDArray[np.float64]:
    matrix = np.zeros((len(positions), len(positions)))
    rows, columns = np.triu_indices(len(positions), 1)
    matrix[rows, columns] = matrix[columns, rows] = geodesics(positions[rows], positions[columns])
    return matrix
