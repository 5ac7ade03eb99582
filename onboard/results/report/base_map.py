"""What every map of the results has: the shore, a scale bar and north. It is drawn in the page, or as an SVG file.

Colours are attributes and not CSS, so that word processors and drawing programs show the files as a browser does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from onboard.logs.report.drawing import Floats, text
from onboard.logs.report.sheet import (
    NORTH_ARROW,
    WIDTH,
    MapSheet,
    area_paths,
    map_bounds,
    position_text,
    scale_bar,
    shape_rings,
)
from onboard.results.report.colours import FAINT, INK, LAND, SHORE, WATER, ColourScale
from planner.frame import LocalFrame
from planner.mission import Fence

_FONT = 'font-family="Helvetica, Arial, sans-serif" font-size="13"'
_MARGIN, _TITLE_HEIGHT, _LEGEND_WIDTH = 20, 48, 440


@dataclass
class ResultMap:
    """`lines` is in the sheet's units, and stretches with the page. `symbols` keeps its size in pixels."""

    title: str
    base: "BaseMap"
    lines: str = ""
    symbols: str = ""
    scale: ColourScale | None = None
    key: list[tuple[str, str]] = field(default_factory=list)  # a symbol drawn round the origin, and its meaning
    remark: str = ""

    def html(self) -> str:
        legend = f'<svg class="legend" height="34">{self.scale.legend()}</svg>' if self.scale else ""
        items = "".join(
            f'<li><svg viewBox="-11 -8 22 16">{symbol}</svg>{text(meaning)}</li>' for symbol, meaning in self.key
        )
        remark = f'<p class="note">{text(self.remark)}</p>' if self.remark else ""
        return (
            f'<figure class="sheet"><h3>{text(self.title)}</h3>'
            f'<div style="aspect-ratio:{WIDTH}/{self.base.sheet.height}">'
            f'<svg role="img" aria-label="{text(self.title)}">{self._drawing()}</svg></div>'
            f'<figcaption>{legend}<ul class="key">{items}</ul></figcaption>{remark}</figure>'
        )

    def svg(self, subject: str) -> str:
        sheet = self.base.sheet
        top = _TITLE_HEIGHT + sheet.height + 14
        parts = [
            f'<text y="32" font-size="20" font-weight="bold">{text(f"{subject}: {self.title}")}</text>',
            f'<svg y="{_TITLE_HEIGHT}" width="{WIDTH}" height="{sheet.height}">{self._drawing()}</svg>',
        ]
        if self.scale:
            box = f'x="16" y="{top}" width="{_LEGEND_WIDTH}" height="34" overflow="visible"'
            parts.append(f"<svg {box}>{self.scale.legend()}</svg>")
            top += 42
        left = 0
        for symbol, meaning in self.key:
            entry = f'{symbol}<text x="16" y="4.5">{text(meaning)}</text>'
            parts.append(f'<g transform="translate({left + 11} {top + 8})">{entry}</g>')
            left += 44 + 7 * len(meaning)
        place = position_text(sheet.frame.lat, sheet.frame.lon)
        parts.append(f'<text y="{top + 36}" fill="{FAINT}">{text(f"Near {place}. {self.remark}")}</text>')
        width, height = WIDTH + 2 * _MARGIN, top + 50
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" '
            f'height="{height}" viewBox="0 0 {width} {height}" {_FONT} fill="{INK}">'
            f'<rect width="{width}" height="{height}" fill="#fff"/>'
            f'<g transform="translate({_MARGIN})">{"".join(parts)}</g></svg>\n'
        )

    def _drawing(self) -> str:
        base, sheet = self.base, self.base.sheet
        return (
            f'<svg viewBox="0 0 {WIDTH} {sheet.height}" stroke-linejoin="round" stroke-linecap="round">'
            f"{base.ground}{self.lines}</svg>{self.symbols}"
            f'<g fill="{INK}">{scale_bar(sheet)}<g text-anchor="middle">{NORTH_ARROW}</g></g>'
        )


class BaseMap:
    """Shows some positions, and the whole of the fence unless they would then be drawn too small."""

    def __init__(self, positions: Floats, fence: Fence | None) -> None:
        frame, fence = LocalFrame.around(positions), fence or Fence()
        water = [shape_rings(shape, frame) for shape in fence.water]
        keep_out = [shape_rings(shape, frame) for shape in fence.keep_out]
        bounds = map_bounds([frame.to_local_array(positions)], [rings[0] for rings in water or keep_out])
        self.sheet = sheet = MapSheet(frame, *bounds)
        shores = area_paths(water, sheet)
        self.ground = (
            f'<rect width="{WIDTH}" height="{sheet.height}" fill="{LAND if water else WATER}"/>'
            # Filled again over the outlines, so that no shore is drawn where two waters overlap.
            f'<g fill-rule="evenodd" stroke="{SHORE}"><g fill="none" stroke-width="2.5">{shores * (len(water) > 1)}</g>'
            f'<g fill="{WATER}" stroke-width="{0 if len(water) > 1 else 1.2}">{shores}</g>'
            f'<g fill="{LAND}">{area_paths(keep_out, sheet)}</g></g>'
        )

    def on_sheet(self, points: Floats) -> np.ndarray:
        return np.asarray(((points >= 0) & (points < (WIDTH, self.sheet.height))).all(axis=1))


def stroked(paths: str, colour: str, width: float, more: str = "") -> str:
    return f'<g fill="none" stroke="{colour}" stroke-width="{width}" {more}>{paths}</g>' if paths else ""


def line_symbol(colour: str, width: float, more: str = "") -> str:
    return stroked('<path d="M-10,0H10"/>', colour, width, more)


def dot_path(points: Floats) -> str:
    """Dots as wide as the path's stroke."""
    if not len(points):
        return ""
    steps = np.diff(np.rint(points).astype(int), axis=0, prepend=[[0, 0]])
    return '<path class="dots" d="M0,0' + "".join(f"m{x},{y}h0" for x, y in steps.tolist()) + '"/>'


def square_numbers(points: Floats, side: float) -> np.ndarray:
    """The square of the sheet that each point is in, numbered along the rows."""
    column, row = (points // side).astype(np.int32).T
    return np.asarray(row * (int(WIDTH / side) + 1) + column)


def one_in_each_square(points: Floats, side: float) -> Floats:
    return np.asarray(points[np.unique(square_numbers(points, side), return_index=True)[1]])


def with_halo(labels: str, colour: str = INK) -> str:
    """Text over a white copy of itself, so that it is legible on any colour."""
    common = 'text-anchor="middle" transform="translate(0 4)"'
    halo = 'stroke="#fff" stroke-width="3" stroke-linejoin="round" opacity="0.9"'
    return f'<g class="labels" {common} fill="{colour}"><g {halo}>{labels}</g>{labels}</g>' if labels else ""


def sample_rows(arrays: Sequence[Floats], most: int = 2000) -> Floats:
    """Some of the finite rows, always with the extremes, to size a map by."""
    kept = [np.empty((0, 2))]
    for rows in arrays:
        rows = rows[np.isfinite(rows).all(axis=1)]
        if len(rows):
            kept += [rows[:: len(rows) // most + 1], rows[rows.argmin(axis=0)], rows[rows.argmax(axis=0)]]
    return np.concatenate(kept)
