"""Made-up lakes and surveys, in metres east and north of a place."""

import contourpy
import numpy as np
import shapely

from onboard.results.bathymetry import BathymetryOptions, Soundings, process_soundings
from planner.frame import LocalFrame
from planner.mission import Fence, Polygon

FRAME = LocalFrame(47.5, 11.3)
RADIUS, DEEPEST = 100.0, 8.0
BOWL_VOLUME = np.pi * RADIUS**2 * DEEPEST / 2


def bowl(points):
    return DEEPEST * (1 - (points**2).sum(axis=1) / RADIUS**2)


def disc(radius=RADIUS, centre=(0, 0)):
    return shapely.Point(centre).buffer(radius, quad_segs=32)


def lanes(water, spacing=20.0, step=1.0, margin=4.0):
    """North and south in turn."""
    west, south, east, north = water.bounds
    ys = np.arange(south, north, step)
    xs = np.arange(west + spacing / 2, east, spacing)
    points = np.vstack([np.column_stack([np.full(len(ys), x), ys[:: (-1) ** n]]) for n, x in enumerate(xs)])
    return points[shapely.contains_xy(water.buffer(-margin), points)]


def outline(area, frame=FRAME):
    def ring(line):
        return tuple(map(tuple, frame.to_geo_array(line.coords[:-1]).tolist()))

    return Polygon(ring(area.exterior), tuple(map(ring, area.interiors)))


def fence(*waters, frame=FRAME):
    return Fence(tuple(outline(water, frame) for water in waters))


def soundings(points, depths, frame=FRAME, **known):
    return Soundings.of(*frame.to_geo_array(points).T, depths, **known)


def survey(points, depths, frame=FRAME, **options):
    return process_soundings(soundings(points, depths, frame), BathymetryOptions(**options))


def depth_at(result, points, frame=FRAME):
    """Of the cell that holds each point, or NaN."""
    grid = result.grid
    x, y = result.projection.to_map(*frame.to_geo_array(points).T)
    rows, columns = ((grid.north - y) // grid.pixel).astype(int), ((x - grid.west) // grid.pixel).astype(int)
    padded = np.pad(grid.depth, 1, constant_values=np.nan)
    return padded[(rows + 1).clip(0, len(padded) - 1), (columns + 1).clip(0, padded.shape[1] - 1)]


def add_spikes(depths, share, seed=0):
    """Double echoes, fish and wild values, singly and in runs of up to three. Also returns which are false."""
    rng = np.random.default_rng(seed)
    spiked = depths.copy()
    while (spiked != depths).mean() < share:
        for start in rng.integers(len(depths), size=max(1, int(len(depths) * share / 20))):
            run = slice(start, start + rng.choice([1, 1, 1, 2, 3]))
            spiked[run] = rng.choice([2, rng.uniform(0.1, 0.5), rng.uniform(1.5, 5)]) * depths[run]
    return spiked, spiked != depths


def reservoir(seed=0):
    """A winding valley 2 km long with a drowned river channel. Returns its outline, and its depth as a function."""
    rng = np.random.default_rng(seed)
    lengths = np.geomspace(40, 600, 60)
    angles, phases = rng.uniform(0, 2 * np.pi, (2, 60))
    waves = 2 * np.pi / lengths * np.array([np.cos(angles), np.sin(angles)])

    def depth(points):
        x, y = points.T
        hills = np.sin(points @ waves + phases) @ (lengths / 600) * 0.07
        across, width = y - 150 * np.sin(x / 300), 90 + x / 12
        valley = np.minimum(1 - np.abs(across) / width + hills, np.minimum(x / 150, (2000 - x) / 60) + hills)
        bed = (4 + x / 200) * np.tanh(1.6 * valley)
        return bed + np.clip(bed / 4, 0, 1) * 3 * np.exp(-(((across - 0.35 * width * np.sin(x / 110)) / 22) ** 2))

    x, y = np.meshgrid(np.arange(-100, 2100, 6.0), np.arange(-600, 600, 6.0))
    shores = contourpy.contour_generator(x, y, depth(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)).lines(0)
    return shapely.Polygon(max(shores, key=len)), depth


def blocks_left_out(points, side, fold, folds=5, seed=0):
    blocks = np.unique(points // side, axis=0, return_inverse=True)[1].ravel()
    return np.random.default_rng(seed).permutation(blocks.max() + 1)[blocks] % folds == fold
