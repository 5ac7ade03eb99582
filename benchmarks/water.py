"""Time, memory and length of planning round land, each case in a process of its own, start-up and reading included.

python -m benchmarks.water [WORD]

WORD picks the cases whose names hold it. Real lakes are read from the folder that WHERRY_TEST_DATA names. It exits with
1 if a case is too slow or too large, its route is over 1 % longer than that of release 0.1.0, or it breaks the margin.
"""

import argparse
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from planner.frame import LocalFrame
from planner.mission import DEFAULT_MARGIN
from tests.planner.water.large_lakes import archipelago, make_lake, river, snowflake, stations_on

PLAN = [str(Path(sys.executable).with_name("wherry")), "plan", "--json"]
PLANNING_PROCESS = [sys.executable, "-P", "-m", "onboard.daemon.planning_process"]
MOST_MEGABYTES = 250  # a Zero 2 W has 418, for the system and the daemon too
RUNS = 3  # of a short case, whose least time counts: a busy neighbouring core adds up to 70 % even to CPU time
ROUNDING = 0.002  # metres


class Lake(NamedTuple):
    water: shapely.Polygon
    frame: LocalFrame = LocalFrame(47.0, 11.0)

    def rings(self) -> list[np.ndarray]:
        return [self.frame.to_geo_array(shapely.get_coordinates(ring)) for ring in shapely.get_rings(self.water)]


def real(name: str) -> Lake | None:
    path = Path(os.environ.get("WHERRY_TEST_DATA", ""), "waters", f"{name}.geojson")
    if not path.exists():
        return None
    drawn = shapely.get_parts(shapely.from_geojson(path.read_text()))[0]
    frame = LocalFrame(drawn.centroid.y, drawn.centroid.x)
    return Lake(shapely.transform(drawn, lambda points: frame.to_local_array(points[:, ::-1])), frame)


def made_up(make: Callable[..., shapely.Polygon], *sizes: float) -> Callable[[], Lake]:
    return functools.cache(lambda: Lake(make(np.random.default_rng(0), *sizes)))


LAKES: dict[str, Callable[[], Lake | None]] = {
    "Silach": lambda: real("lake-silach"),
    "Walchensee": lambda: real("walchensee"),
    "5,000 corners, 70 islands": made_up(make_lake, 5000, 70, 3000),
    "50,000 corners, 700 islands": made_up(make_lake, 50_000, 700, 9500),
    "50,000 corners, 3,000 islands": made_up(archipelago, 50_000, 3000, 9500),
    "49,152 corners, fractal": lambda: Lake(snowflake(7, 5000)),
    "200,000 corners, 700 islands": made_up(make_lake, 200_000, 700, 9500),
    "200,000 corners, 10,000 islands": made_up(archipelago, 200_000, 10_000, 9500),
    "196,608 corners, fractal": lambda: Lake(snowflake(8, 9500)),
    "200,000 corners, river": made_up(river, 200_000, 40_000, 60),
}


class Case(NamedTuple):
    job: str  # "survey", "stations" or "way home"
    size: int  # the spacing, or the number of stations
    lake: str
    most_seconds: float
    released_km: float | None  # the length that release 0.1.0 plans, where that was measured
    margin: float = DEFAULT_MARGIN

    @property
    def name(self) -> str:
        job = {"survey": f"Survey at {self.size} m", "stations": f"{self.size:,} stations", "way home": "Way home"}
        return f"{job[self.job]}; {self.lake}{'' if self.margin == DEFAULT_MARGIN else f'; margin {self.margin:g} m'}"


CASES = [
    Case("survey", 50, "Silach", 2, 419.115),
    Case("survey", 50, "Silach", 2, 423.628, margin=0.5),
    Case("survey", 50, "Walchensee", 2, 347.582),
    Case("survey", 250, "5,000 corners, 70 islands", 2, 135.001),
    Case("survey", 50, "5,000 corners, 70 islands", 3, 547.945),
    Case("survey", 100, "49,152 corners, fractal", 15, None),
    Case("stations", 300, "Silach", 2, 63.130),
    Case("stations", 300, "50,000 corners, 700 islands", 2, 229.450),
    Case("stations", 300, "50,000 corners, 700 islands", 2, 229.700, margin=0.5),
    Case("stations", 300, "50,000 corners, 3,000 islands", 4, 227.444),
    Case("stations", 300, "49,152 corners, fractal", 2, 99.105),
    Case("stations", 3000, "50,000 corners, 700 islands", 8, 676.840),
    Case("way home", 0, "Silach", 1, 6.674),
    Case("way home", 0, "200,000 corners, 700 islands", 1, 21.332),
    Case("way home", 0, "200,000 corners, 700 islands", 1, 21.319, margin=1),
    Case("way home", 0, "200,000 corners, 10,000 islands", 1, None),
    Case("way home", 0, "196,608 corners, fractal", 1, 18.651),
    Case("way home", 0, "200,000 corners, river", 1, 36.550),
]


def prepare(case: Case, lake: Lake, folder: Path) -> list[str]:
    """Writes the case's files, one of them its standard input, and returns its command."""
    random = np.random.default_rng(1)
    (folder / "in").write_text(way_home(random, lake, case.margin) if case.job == "way home" else "")
    if case.job == "way home":
        return PLANNING_PROCESS
    shore, table = folder / "lake.geojson", folder / "stations.csv"
    shore.write_text(json.dumps({"type": "Polygon", "coordinates": [ring[:, ::-1].tolist() for ring in lake.rings()]}))
    if case.job == "survey":
        return [*PLAN, "--survey", str(shore), "--spacing", str(case.size), "--margin", str(case.margin)]
    positions = lake.frame.to_geo_array(stations_on(random, lake.water, case.size))
    np.savetxt(table, positions, "%.8f", ",", header="lat,lon", comments="")
    return [*PLAN, str(table), "--fence", str(shore), "--margin", str(case.margin)]


def way_home(random: np.random.Generator, lake: Lake, margin: float) -> str:
    """The daemon's request for a way from the west end of a lake to the place furthest from there."""
    outline, *holes = (ring[:-1].tolist() for ring in lake.rings())
    points = stations_on(random, lake.water, 2000)
    start = points[points[:, 0].argmin()]
    start, goal = lake.frame.to_geo_array([start, points[np.hypot(*(points - start).T).argmax()]]).tolist()
    fence = {"water": [{"type": "polygon", "outline": outline, "holes": holes}]}
    return json.dumps({"type": "_Detour", "fence": fence, "margin": margin, "start": start, "goal": goal})


def run(command: list[str], folder: Path) -> tuple[float, float]:
    """CPU seconds and peak MB. The peak is read while the child runs: its own count would start at this process's."""
    peak, before = 0, os.times()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the daemon has it
    with (folder / "in").open() as given, (folder / "out").open("w") as out:
        child = subprocess.Popen(command, stdin=given, stdout=out, stderr=subprocess.PIPE, text=True)
        while child.poll() is None:
            status = Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2].split()
            peak = int(status[0]) if status else peak
            time.sleep(0.01)
    if child.returncode:
        sys.exit(f"{child.communicate()[1]}{(folder / 'out').read_text()}")
    return sum(os.times()[2:4]) - sum(before[2:4]), peak / 1024


def measure(case: Case, lake: Lake, folder: Path) -> bool:
    """Prints a row of the table, and returns whether the case passes."""
    command = prepare(case, lake, folder)
    seconds, megabytes = min(run(command, folder) for _ in range(RUNS if case.most_seconds <= 4 else 1))
    answer = json.loads((folder / "out").read_text())
    route = lake.frame.to_local_array(answer if case.job == "way home" else answer["route"])
    track, shore = shapely.LineString(route), lake.water.boundary
    shapely.prepare(shore)
    clearance, km = shapely.shortest_line(shore, track).length, track.length / 1000
    checks = {
        "slow": seconds < case.most_seconds,
        "large": megabytes < MOST_MEGABYTES,
        "long": case.released_km is None or km <= 1.01 * case.released_km,
        "too near land": clearance >= case.margin - ROUNDING and lake.water.contains(shapely.Point(route[0])),
    }
    misses = ", ".join(miss for miss, passed in checks.items() if not passed)
    print(f"| {case.name} | {seconds:.2f} | {megabytes:.0f} | {km:.3f} | {clearance:.3f} | {misses} |", flush=True)
    return not misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="")
    word, passed = parser.parse_args().word, True
    print("| Case | CPU seconds | Peak MB | Route, km | Nearest land, m | Missed |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for case in (case for case in CASES if word in case.name):
            if lake := LAKES[case.lake]():
                passed &= measure(case, lake, Path(folder))
            else:
                print(f"| {case.name} | Skipped: set WHERRY_TEST_DATA |")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
