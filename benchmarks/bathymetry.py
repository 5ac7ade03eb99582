"""The depth grid's error, a spiked lake's volume, and the cost of 500,000 soundings. Exits 1 on a miss.

python -m benchmarks.bathymetry [--only grid|volume|size] [--data FOLDER]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator

from planner.frame import LocalFrame
from tests.onboard.results.bathymetry import surveys

ROOT = Path(__file__).parent.parent
FOLDS = 5
SOUNDINGS, MOST_SECONDS, MOST_MB = 500_000, 30, 300
SPEED, LATENCY = 1.5, 0.5
# VmHWM, because the peak in rusage counts that of the process which forked this one.
MEASURE = """
import atexit, re, sys, time
from onboard.cli import main

def report():
    print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr)

atexit.register(report)
main()
"""


def against_tin(case, points, depths, splits, most, water=None, frame=surveys.FRAME) -> bool:
    """Both are judged where the TIN has a value. It is given the shore's corners at depth zero."""
    shore = np.empty((0, 2)) if water is None else shapely.get_coordinates(water)
    errors = []
    for out in splits:
        tin = LinearNDInterpolator(np.vstack([points[~out], shore]), np.append(depths[~out], np.zeros(len(shore))))
        result = surveys.survey(points[~out], depths[~out], frame, fence=water and surveys.fence(water))
        errors.append(np.array([tin(points[out]), surveys.depth_at(result, points[out], frame)]) - depths[out])
    errors = np.hstack(errors)
    errors = errors[:, np.isfinite(errors[0])]
    blank = np.isnan(errors[1])
    tin, grid = np.sqrt(np.mean(errors[:, ~blank] ** 2, axis=1))
    print(f"| {case} | {tin:.2f} m | {grid:.2f} m | {grid / tin:.2f} | {blank.sum()} of {len(blank):,} |", flush=True)
    return grid < most * tin and blank.mean() < 0.01


def blocks(points, side):
    return [surveys.blocks_left_out(points, side, fold, FOLDS) for fold in range(FOLDS)]


def grid(data: Path) -> Iterator[bool]:
    print("| Left out | TIN | Grid | Ratio | With no value |\n|---|---|---|---|---|")
    rows = np.loadtxt(data / "recordings/survey/227_LA.csv", delimiter=",", skiprows=7)  # the first six are elsewhere
    frame = LocalFrame.around(rows[:, :2])
    points = frame.to_local_array(rows[:, :2])
    for side in 20, 40, 60:
        yield against_tin(f"Lake 227, blocks of {side} m", points, -rows[:, 2], blocks(points, side), 1, frame=frame)
    runs = [np.arange(len(points)) // 40 % FOLDS == fold for fold in range(FOLDS)]
    yield against_tin("Lake 227, runs of 40 soundings", points, -rows[:, 2], runs, 1, frame=frame)

    water, depth = surveys.reservoir(seed=1)
    points = surveys.lanes(water, spacing=50, step=1.5)
    depths = depth(points) + np.random.default_rng(0).normal(0, 0.1, len(points))
    yield against_tin("Made-up reservoir, blocks of 100 m", points, depths, blocks(points, 100), 0.85, water)
    lanes = [np.unique(points[:, 0], return_inverse=True)[1] % 3 == fold for fold in range(3)]
    yield against_tin("Made-up reservoir, every third lane", points, depths, lanes, 0.85, water)


def volume(_: Path) -> Iterator[bool]:
    water, depth = surveys.reservoir(seed=2)
    west, south, east, north = water.bounds
    cells = np.mgrid[west:east:3, south:north:3].reshape(2, -1).T
    truth = depth(cells[shapely.contains_xy(water, cells)]).mean() * water.area
    points = surveys.lanes(water, spacing=30, step=0.75, margin=5)
    late = points - np.outer(np.sign(np.gradient(points[:, 1])), (0, SPEED * LATENCY))
    rng = np.random.default_rng(0)
    depths, false = surveys.add_spikes(depth(late) + rng.normal(0, 0.03, len(points)), 0.02)
    result = surveys.survey(points + rng.normal(0, 0.3, points.shape), depths, fence=surveys.fence(water))
    error = result.capacity.volume / truth - 1
    print(
        f"Volume with 2 % spikes and {LATENCY} s of latency: {error:+.2%}. Flagged {(~result.good)[false].sum()} of "
        f"{false.sum()} spikes and {(~result.good)[~false].sum()} of {(~false).sum():,} true soundings. "
        f"Latency found: {result.latency.metres / SPEED if result.latency else 0:.2f} s."
    )
    yield abs(error) < 0.02


def size(_: Path) -> Iterator[bool]:
    water = surveys.disc(700) - surveys.disc(60, (300, 0))
    points = surveys.lanes(water, spacing=10, step=0.29)[:SOUNDINGS]
    rng = np.random.default_rng(0)
    depths = np.minimum(2 * surveys.bowl(points / 7), 0.2 * np.hypot(*(points - (300, 0)).T) - 12)
    depths = surveys.add_spikes(depths + rng.normal(0, 0.03, len(points)), 0.02)[0]
    table = np.column_stack([surveys.FRAME.to_geo_array(points + rng.normal(0, 0.1, points.shape)), depths])
    shore = shapely.transform(water, lambda corners: surveys.FRAME.to_geo_array(corners)[:, ::-1])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "shore.geojson").write_text(shapely.to_geojson(shore))
        for case, rows in ("in order", table), ("shuffled", rng.permutation(table)):
            np.savetxt(folder / "in.csv", rows, "%.8f,%.8f,%.2f", header="lat,lon,depth_m", comments="")
            arguments = "results", "in.csv", "--fence", "shore.geojson", "--out", case, "--json"
            done = subprocess.run(
                [sys.executable, "-c", MEASURE, *arguments], cwd=folder, capture_output=True, text=True
            )
            if done.returncode:
                sys.exit(done.stderr)
            seconds, kilobytes = map(float, done.stderr.split()[-2:])
            count = json.loads(done.stdout)["bathymetry"]["soundings"]
            print(f"{count:,} soundings, {case}: {seconds:.1f} s of CPU, {kilobytes / 1024:.0f} MB", flush=True)
            yield count == SOUNDINGS and seconds < MOST_SECONDS and kilobytes / 1024 < MOST_MB


def main() -> None:
    parts = {part.__name__: part for part in (grid, volume, size)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--data", type=Path, default=os.environ.get("WHERRY_TEST_DATA", ROOT.parent / "shared/data"))
    arguments = parser.parse_args()
    met = [each for name, part in parts.items() if arguments.only in (None, name) for each in part(arguments.data)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
