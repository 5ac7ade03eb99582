"""Estimates how late the depths are from lanes that were sailed in opposite directions.

A depth that is logged d metres late is too shallow by d g, where g is the slope down which the boat sails. On the
opposite lanes either side, it is too deep by as much. So the mean of those two, less this depth, is 2 d g.
The bed's curvature across the lanes adds to that difference, but with no regard to the direction of sailing. So the
lanes of each direction must give the same d.
"""

import numpy as np
from scipy.spatial import KDTree

from onboard.results.bathymetry.result import SounderLatency
from onboard.results.bathymetry.soundings import Floats, Mask
from onboard.results.bathymetry.spikes import steps_along

_MOST_SAMPLES, _FEWEST_PAIRS = 20_000, 50
_BASE = 0.25  # spacings before and after a sounding, over which its heading and slope are taken
_PARTS = 20  # of the track, for the jackknife's standard error
_STANDARD_ERRORS = 4
_LEAST_METRES = 0.2
_FEWEST_REVERSALS = 3
_AGREEMENT = 0.75  # of the estimate, within which that of each direction must be


def estimate_latency(points: Floats, depths: Floats, utc: Floats, spacing: float) -> SounderLatency | None:
    """The soundings are in the order measured. None unless the latency is significant."""
    steps = steps_along(points)
    if len(steps) < _FEWEST_PAIRS or not steps.any():
        return None
    span = int(np.clip(_BASE * spacing / np.median(steps[steps > 0]), 1, len(steps) // 4))
    rows = np.arange(span, len(points) - span, len(points) // _MOST_SAMPLES + 1)
    chords = points[rows + span] - points[rows - span]
    lengths = np.hypot(*chords.T)
    under_way = (lengths > 0.7 * np.median(lengths)) & (lengths < 2 * np.median(lengths))
    rows, chords, lengths = rows[under_way], chords[under_way], lengths[under_way]
    if len(rows) < _FEWEST_PAIRS:
        return None
    slopes = (depths[rows + span] - depths[rows - span]) / lengths
    headings = chords / lengths[:, None]
    paired, slope, difference = _against_opposite_lanes(points[rows], headings, depths[rows], slopes, spacing)
    if len(slope) < _FEWEST_PAIRS:
        return None

    products, squares = (
        np.array([part.sum() for part in np.array_split(each, _PARTS)]) for each in (slope * difference, 2 * slope**2)
    )
    without_each = (products.sum() - products) / (squares.sum() - squares + 1e-12)
    metres = float(without_each.mean())
    if abs(metres) < max(_LEAST_METRES, _STANDARD_ERRORS * without_each.std() * np.sqrt(_PARTS - 1)):
        return None
    if not _directions_agree(headings[paired], slope, difference, metres):
        return None
    seconds_per_metre = (utc[rows + span] - utc[rows - span]) / lengths
    timed = seconds_per_metre[seconds_per_metre > 0]
    return SounderLatency(metres, metres * float(np.median(timed)) if len(timed) else None)


def describe_latency(latency: SounderLatency) -> str:
    found = f"Opposite lanes show the depths to be logged {abs(latency.metres):.1f} m"
    found += " late" if latency.metres > 0 else " early"
    if latency.seconds is None:
        return f"{found} along the track. This is not corrected: check the sounder's latency and its offset."
    return (
        f"{found} along the track. This is not corrected: change the sounder's latency_seconds by "
        f"{latency.seconds:+.2f}, or check its forward_m."
    )


def _directions_agree(headings: Floats, slope: Floats, difference: Floats, metres: float) -> bool:
    outward = headings @ headings[0] > 0
    estimates = (slope[way] @ difference[way] / (2 * slope[way] @ slope[way] + 1e-12) for way in (outward, ~outward))
    agree = all(abs(estimate - metres) < _AGREEMENT * abs(metres) for estimate in estimates)
    return agree and int(np.diff(outward).sum()) >= _FEWEST_REVERSALS


def _against_opposite_lanes(
    points: Floats, headings: Floats, depths: Floats, slopes: Floats, spacing: float
) -> tuple[Mask, Floats, Floats]:
    """Which soundings have an opposite lane on each side, their slope ahead, and how much deeper those lanes read."""
    port = headings[:, ::-1] * (-1, 1)
    scale = 2 * spacing  # so that only a heading within about 15° counts as opposite
    tree = KDTree(np.hstack([points, scale * headings]))
    paired, sides = np.ones(len(points), bool), []
    for side in 1, -1:
        wanted = np.hstack([points + side * spacing * port, -scale * headings])
        others = np.asarray(tree.query(wanted, distance_upper_bound=0.6 * spacing)[1])
        paired &= others < len(points)
        others = others.clip(max=len(points) - 1)
        offsets = points[others] - points
        abeam = depths[others] + slopes[others] * (offsets * headings).sum(axis=1)
        sides.append((abeam, np.abs((offsets * port).sum(axis=1)), -slopes[others]))
    (left, to_left, left_slope), (right, to_right, right_slope) = ([each[paired] for each in side] for side in sides)
    between = (left * to_right + right * to_left) / (to_left + to_right)
    return paired, (2 * slopes[paired] + left_slope + right_slope) / 4, between - depths[paired]
