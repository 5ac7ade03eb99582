"""How the time and memory of reading a file grow with its size. Each case has a process of its own.

python benchmarks/files.py
python benchmarks/files.py --limits
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from large_files import large_files

import planner
from drivers.stubs import sentences

# Start-up is left out: a tiny file of the same kind is read first.
MEASURE = """
import contextlib, os, pathlib, re, sys
import planner
from onboard.cli.commands.gps import gps

def peak_mb():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

def decode(path):
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
        gps(pathlib.Path(path), csv=True)

read = {"mission": planner.read_mission, "fence": planner.read_fence, "gps": decode}[sys.argv[1]]
read(sys.argv[2])
began = sum(os.times()[:4])
read(sys.argv[3])
print(f"{sum(os.times()[:4]) - began:.2f} s, {peak_mb():.0f} MB")
"""
# The whole process counts here, and it may not grow beyond what a Pi Zero 2 W has.
AT_THE_LIMITS = """
import os, re, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_DATA, (400 * 10**6,) * 2)
import planner

reader, path, *lakes = sys.argv[1:]
try:
    {"mission": planner.read_mission, "fence": planner.read_fence}[reader](path, lakes=lakes)
    outcome = "read"
except planner.MissionError as error:
    outcome = "refused: " + re.split(r"\\. ", str(error).partition(": ")[2])[0]
print(sum(os.times()[:4]), int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024, outcome)
"""
MOST_MB = 250
SIZES = 10, 9_000, 90_000


def ring(count: int) -> list[tuple[float, float]]:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return list(map(tuple, np.column_stack([47 + 0.05 * np.sin(angles), 11 + 0.05 * np.cos(angles)]).round(7).tolist()))


def written(folder: Path, extension: str, *, as_fence: bool) -> Iterator[Path]:
    for size in SIZES:
        stops = [(47.0, 11.0)] if as_fence else ring(size)
        mission = planner.Mission(tuple(planner.Waypoint(f"P{n}", *stop) for n, stop in enumerate(stops)), ordered=True)
        plan = planner.plan_route(mission, planner.PlanOptions())
        if as_fence:
            mission = planner.Mission(mission.waypoints, fence=planner.Fence((planner.Polygon(tuple(ring(size))),)))
        planner.write_plan(path := folder / f"{size}.{extension}", mission, plan)
        yield path


def recordings(folder: Path) -> Iterator[Path]:
    for size in SIZES:
        epochs = (sentences.epoch(1.8e9 + n / 5, *place, 1.5, 1.0) for n, place in enumerate(ring(size)))
        (path := folder / f"{size}.nmea").write_bytes(b"".join(epochs))
        yield path


def measure(case: str, reader: str, paths: Iterator[Path]) -> None:
    tiny, *others = paths
    commands = ([sys.executable, "-c", MEASURE, reader, tiny, path] for path in others)
    print(f"| {case} |", *(f"{subprocess.check_output(each, text=True).strip()} |" for each in commands), flush=True)


def measure_at_the_limits(only: str) -> bool:
    """Whether every reader kept within its memory."""
    print("| File | Size | CPU time | Peak | Outcome |\n|---|---|---|---|---|")
    passed = True
    for case, reader, write, lakes in large_files():
        if re.search(only, case):
            with tempfile.TemporaryDirectory() as name:
                path = write(Path(name))
                size = sum(each.stat().st_size for each in path.parent.glob(f"{path.stem}.*")) / 1e6
                output = subprocess.check_output([sys.executable, "-c", AT_THE_LIMITS, reader, path, *lakes], text=True)
            seconds, peak, outcome = output.strip().split(maxsplit=2)
            print(f"| {case} | {size:.0f} MB | {float(seconds):.1f} s | {float(peak):.0f} MB | {outcome} |", flush=True)
            passed &= float(peak) < MOST_MB
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--limits", nargs="?", const="", metavar="CASES", help="files at the limits, or those that match"
    )
    if (only := parser.parse_args().limits) is not None:
        sys.exit(not measure_at_the_limits(only))
    print(f"| CPU time and peak memory | {SIZES[1]:,} | {SIZES[2]:,} |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for extension in "csv", "gpx", "kml", "geojson", "plan", "waypoints":
            measure(f"Points in .{extension}", "mission", written(folder, extension, as_fence=False))
        for extension in "kml", "geojson", "plan":
            measure(f"Fence vertices in .{extension}", "fence", written(folder, extension, as_fence=True))
        measure("Epochs in `wherry gps --csv`", "gps", recordings(folder))


if __name__ == "__main__":
    main()
