"""Sorties beside PyVRP's, on one thread and in equal CPU time. Exits with 1 if any total is over 1 % longer.

pip install -r benchmarks/requirements.txt; python -m benchmarks.sorties [--sizes 40 100 200] [--seed N] [--longer N]
"""

import argparse
import itertools
import sys
import time

import numpy as np
import pyvrp
import shapely

from planner import Fence, Mission, PlanOptions, Polygon, Waypoint, plan_route
from planner.water.chart import Chart
from planner.water.detour import Detours
from tests.planner.water.lakes import FRAME
from tests.planner.water.large_lakes import make_lake

LAYOUTS = "uniform", "clustered", "edge", "lake"
RANGES = {"tight": 1.15, "loose": 1.9}  # times the round trip to the furthest station
RADIUS = 1000.0
UNITS_A_METRE = 100  # PyVRP works in whole numbers
MOST_GAP = 1.0  # per cent


def positions(points) -> list[tuple[float, float]]:
    return [(lat, lon) for lat, lon in FRAME.to_geo_array(points).tolist()]


def make_job(random: np.random.Generator, layout: str, count: int) -> tuple[Mission, np.ndarray]:
    """The mission, and the distances over water between its home and its stations."""
    points, fence = random.uniform(-RADIUS, RADIUS, (count + 1, 2)), None
    if layout == "clustered":
        points = points[random.integers(0, 7, count + 1)] + random.normal(0, RADIUS / 12, points.shape)
    points[0] = (-RADIUS, 0) if layout == "edge" else (0, 0)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if layout == "lake":
        lake = make_lake(random, 1000, 12, RADIUS)
        points = random.uniform(-1.3 * RADIUS, 1.3 * RADIUS, (20 * count, 2))
        free = max(shapely.get_parts(lake.buffer(-10)), key=lambda part: part.area)
        points = points[shapely.contains_xy(free, *points.T)][: count + 1]
        points = np.roll(points, -points[:, 0].argmin(), axis=0)  # the ramp is at the western shore
        outline, *holes = (tuple(positions(ring.coords[:-1])) for ring in (lake.exterior, *lake.interiors))
        fence = Fence((Polygon(outline, tuple(holes)),))
        stops = positions(points)
        distances = Detours(Chart(fence, None, stops), stops, [""] * len(stops), 0).distances()
    home, *stations = positions(points)
    return Mission(tuple(Waypoint(str(n), *at) for n, at in enumerate(stations)), home=home, fence=fence), distances


def solve_with_pyvrp(distances: np.ndarray, limit: float, vehicles: int, seconds: float) -> list[list[int]] | None:
    """None if it finds nothing feasible. A vehicle costs a whole range, so that it too seeks the fewest first."""
    matrix, most = np.rint(distances * UNITS_A_METRE).astype(np.int64), int(limit * UNITS_A_METRE)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in matrix],
        [pyvrp.Client(place) for place in range(1, len(matrix))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicles, max_distance=most, fixed_cost=most)],
        [matrix],
        [np.zeros_like(matrix)],
    )
    end = time.process_time() + seconds
    result = pyvrp.solve(data, lambda _: time.process_time() >= end, seed=1, collect_stats=False, display=False)
    if not result.is_feasible():
        return None
    return [[visit.idx for visit in route if visit.is_client()] for route in result.best.routes()]


def total(distances: np.ndarray, routes: list[list[int]]) -> float:
    """Both solvers' orders are measured on the same distances."""
    assert sorted(station for route in routes for station in route) == list(range(len(distances) - 1))
    rounds = ([0, *(station + 1 for station in route), 0] for route in routes)
    return sum(distances[leg] for stops in rounds for leg in itertools.pairwise(stops))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[40, 100, 200])
    parser.add_argument("--seed", type=int, default=0, help="of the jobs")
    parser.add_argument("--longer", type=float, default=1, help="give PyVRP this many times the time")
    arguments = parser.parse_args()
    print("| Stations | Layout | Range | CPU s | Sorties | PyVRP's | Metres | Over PyVRP's |\n" + "|---" * 8 + "|")
    gaps, misses = [], 0
    for count, layout in itertools.product(arguments.sizes, LAYOUTS):
        mission, distances = make_job(np.random.default_rng([arguments.seed, count, len(layout)]), layout, count)
        for name, factor in RANGES.items():
            limit, began = factor * 2 * distances[0].max(), time.process_time()
            plan = plan_route(mission, PlanOptions(range_m=limit))
            seconds, ours = time.process_time() - began, [list(sortie.order) for sortie in plan.sorties]
            assert max(sortie.length for sortie in plan.sorties) <= limit
            theirs = solve_with_pyvrp(distances, limit, len(ours) + 3, arguments.longer * seconds)
            verdict = "none | {:,.0f} | "
            if theirs:
                gaps.append(100 * (total(distances, ours) / total(distances, theirs) - 1))
                misses += len(ours) > len(theirs) or (len(ours) == len(theirs) and gaps[-1] > MOST_GAP)
                verdict = f"{len(theirs)} | {{:,.0f}} | {gaps[-1]:+.2f} %"
            verdict = verdict.format(total(distances, ours))
            print(f"| {count} | {layout} | {name} | {seconds:.2f} | {len(ours)} | {verdict} |", flush=True)
    print(f"Mean {np.mean(gaps):+.2f} %, from {min(gaps):+.2f} to {max(gaps):+.2f} %. Misses: {misses}.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
