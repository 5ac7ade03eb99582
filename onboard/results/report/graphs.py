"""The stage curves, and the histogram of the differences at crossings."""

import math

import numpy as np

from onboard.logs.report.drawing import Floats, path_data, round_step, text

_WIDTH, _HEIGHT = 1000, 500
_BARS = 21


def stage_curve(title: str, amounts: Floats, heights: Floats, height_name: str, *, downwards: bool) -> str:
    """The water's surface runs up the side, as it does in the lake."""
    across, up = _ticks(0, float(amounts.max())), _ticks(float(heights.min()), float(heights.max()))
    up = up[::-1] if downwards else up
    points = _place(np.column_stack([amounts, heights]), across, up)
    area = path_data(np.vstack([(0, points[0, 1]), points, (0, points[-1, 1])]))
    return _graph(
        f"{title}, by {height_name}",
        across,
        up,
        f'<path class="under" d="{area}Z"/><path class="first" d="{path_data(points)}"/>',
    )


def histogram(title: str, values: Floats) -> str:
    """Centred on zero. The outermost bars also hold what lies beyond them."""
    step = round_step(max(float(np.percentile(np.abs(values), 98)), 0.01) / 2)
    across = [number * step for number in range(-2, 3)]
    counts, edges = np.histogram(np.clip(values, across[0], across[-1]), _BARS, (across[0], across[-1]))
    up = _ticks(0, max(float(counts.max()), 5))
    outline = np.column_stack([np.repeat(edges, 2), [0, *np.repeat(counts, 2), 0]])
    data = path_data(_place(outline, across, up))
    return _graph(title, across, up, f'<path class="under" d="{data}Z"/><path class="first" d="{data}"/>')


def _ticks(low: float, high: float) -> list[float]:
    step = round_step(max(high - low, 0.01) / 5)
    first = math.floor(low / step + 1e-6)
    return [number * step for number in range(first, max(first + 1, math.ceil(high / step - 0.02)) + 1)]


def _place(points: Floats, across: list[float], up: list[float]) -> Floats:
    return np.asarray((points - (across[0], up[-1])) / (across[-1] - across[0], up[0] - up[-1]) * (_WIDTH, _HEIGHT))


def _graph(title: str, across: list[float], up: list[float], paths: str) -> str:
    parts = []
    for number, level in enumerate(reversed(up)):
        y = f"{100 * number / (len(up) - 1):.2f}%"
        parts.append(
            f'<line class="grid" x2="100%" y1="{y}" y2="{y}"/><text class="level" x="-8" y="{y}">{_label(level)}</text>'
        )
    for number, level in enumerate(across):
        x = f"{100 * number / (len(across) - 1):.2f}%"
        parts.append(f'<line class="grid" x1="{x}" x2="{x}" y2="100%"/>')
        parts.append(f'<text class="moment" x="{x}" y="100%" dy="17">{_label(level)}</text>')
    return (
        f'<figure class="chart graph"><h3>{text(title)}</h3><svg role="img" aria-label="{text(title)}">{"".join(parts)}'
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">{paths}</svg></svg></figure>'
    )


def _label(value: float) -> str:
    return f"{value:z,.7g}".replace("-", "−")
