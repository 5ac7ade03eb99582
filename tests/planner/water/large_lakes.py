"""Made-up lakes with long shores, in metres. The benchmarks use them too."""

import math

import numpy as np
import shapely

from planner.mission import DEFAULT_MARGIN


def ragged_ring(random: np.random.Generator, centre: np.ndarray, radius: float, vertices: int) -> np.ndarray:
    """A shore with bays and capes of every size."""
    waves = np.arange(vertices // 2 + 1)
    spectrum = random.normal(size=(len(waves), 2)) @ [1, 1j] * (waves > 1) / np.maximum(waves, 1) ** 1.3
    wobble = np.fft.irfft(spectrum, vertices)
    angles = np.linspace(0, math.tau, vertices, endpoint=False)
    radii = radius * (1 + 0.3 * wobble / np.abs(wobble).max())
    return centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def make_lake(random: np.random.Generator, vertices: int, islands: int, radius: float) -> shapely.Polygon:
    """Half of the vertices are the islands'."""
    each, size = vertices // 2 // islands, 0.35 * radius / math.sqrt(islands)
    shore = ragged_ring(random, np.zeros(2), radius, vertices - each * islands)
    room = shapely.Polygon(shore[:: len(shore) // 500]).buffer(-1.5 * size - radius / 50)
    centres: list[np.ndarray] = []
    while len(centres) < islands:
        centre = scatter(random, room, 1)[0]
        if not centres or np.hypot(*(centres - centre).T).min() > 2.7 * size:
            centres.append(centre)
    return shapely.Polygon(shore, [ragged_ring(random, centre, size, each) for centre in centres])


def scatter(random: np.random.Generator, area: shapely.Polygon, count: int) -> np.ndarray:
    points = random.uniform(area.bounds[:2], area.bounds[2:], (10 * count + 50, 2))
    return points[shapely.contains_xy(area, points)][:count]


def stations_on(random: np.random.Generator, lake: shapely.Polygon, count: int) -> np.ndarray:
    points, shore = scatter(random, lake, 2 * count), lake.boundary
    shapely.prepare(shore)
    return points[~shapely.dwithin(shore, shapely.points(points), 3 * DEFAULT_MARGIN)][:count]


def archipelago(random: np.random.Generator, vertices: int, islands: int, radius: float) -> shapely.Polygon:
    """Thousands of small islands, one in each of some squares of a grid. A tenth of the vertices are the shore's."""
    each = 9 * vertices // 10 // islands
    shore = ragged_ring(random, np.zeros(2), radius, vertices - each * islands)
    side = math.sqrt(shapely.Polygon(shore).area / islands / 2)
    room = shapely.Polygon(shore[:: max(len(shore) // 500, 1)]).buffer(-side - radius / 50)
    steps = np.arange(-1.3 * radius, 1.3 * radius, side)
    squares = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    centres = random.permutation(squares[shapely.contains_xy(room, squares)])[:islands]
    centres += random.uniform(-0.2 * side, 0.2 * side, centres.shape)
    return shapely.Polygon(shore, [ragged_ring(random, centre, 0.22 * side, each) for centre in centres])


def snowflake(levels: int, radius: float) -> shapely.Polygon:
    """Koch's fractal, with 3 * 4 ** levels vertices."""
    corners = radius * np.exp(1j * math.tau * np.arange(3) / 3)
    for _ in range(levels):
        third = (np.roll(corners, -1) - corners) / 3
        peak = corners + third + third * np.exp(-1j * math.pi / 3)
        corners = np.column_stack([corners, corners + third, peak, corners + 2 * third]).ravel()
    return shapely.Polygon(np.column_stack([corners.real, corners.imag]))


def river(random: np.random.Generator, vertices: int, length: float, width: float) -> shapely.Polygon:
    """Meanders (a sine-generated curve) between ragged banks."""
    count = vertices // 2
    heading = 1.7 * np.sin(np.linspace(0, length, count) * math.tau / (30 * width))
    middle = np.cumsum(np.exp(1j * heading)) * length / count
    left, right = (np.hypot(*ragged_ring(random, np.zeros(2), width / 2, count).T) for _ in range(2))
    banks = np.concatenate(
        [middle - 1j * np.exp(1j * heading) * right, (middle + 1j * np.exp(1j * heading) * left)[::-1]]
    )
    return shapely.Polygon(np.column_stack([banks.real, banks.imag]))
