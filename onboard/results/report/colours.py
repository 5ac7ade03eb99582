"""Classes of values, their colours and their legend."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onboard.logs.report.drawing import round_step

INK, FAINT, RED, ORANGE = "#16283a", "#5b6d7e", "#c2182b", "#d9480f"
WATER, LAND, SHORE = "#eaf4fa", "#f1ecdc", "#6f8fa5"

# Viridis, whose order survives colour blindness and a grey print, and blues that darken with depth.
VALUE_RAMP = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
DEPTH_RAMP = ("#e4f5f3", "#b5e0e2", "#7fc4dc", "#4ba0cf", "#2a78b8", "#1a529a", "#122f6b")

_MOST_LABELS = 7


@dataclass(frozen=True)
class ColourScale:
    """Classes of equal width. The first and the last also take what lies beyond them."""

    low: float
    step: float
    count: int
    ramp: tuple[str, ...]

    @classmethod
    def spanning(cls, low: float, high: float, ramp: tuple[str, ...], step: float | None = None) -> "ColourScale":
        step = step or round_step(
            max((high - low) / 12, 1e-5 * abs(high), 1e-12) if high > low else abs(high) / 100 or 1
        )
        first = math.floor(low / step + 1e-6)
        return cls(first * step, step, max(1, math.ceil(high / step - 1e-6) - first), ramp)

    @property
    def rgb(self) -> NDArray[np.uint8]:
        anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in self.ramp])
        places = np.linspace(0, len(anchors) - 1, self.count) if self.count > 1 else [len(anchors) / 2]
        return np.column_stack([np.interp(places, np.arange(len(anchors)), each) for each in anchors.T]).astype(
            np.uint8
        )

    @property
    def colours(self) -> list[str]:
        return [f"#{row.tobytes().hex()}" for row in self.rgb]

    def classes(self, values: ArrayLike) -> NDArray[np.uint8]:
        return np.asarray(np.clip((np.asarray(values) - self.low) // self.step, 0, self.count - 1), np.uint8)

    def legend(self) -> str:
        """The content of an SVG element 34 pixels high, of any width."""
        share = 100 / self.count
        boxes = "".join(
            f'<rect x="{number * share:.2f}%" width="{share:.2f}%" height="12" fill="{colour}"/>'
            for number, colour in enumerate(self.colours)
        )
        decimals = len(f"{self.step:.12f}".rstrip("0").partition(".")[2])
        values = [f"{self.low + number * self.step:z.{decimals}f}" for number in range(self.count + 1)]
        most = min(_MOST_LABELS, 40 // (max(map(len, values)) + 2)) or 1
        every = round(round_step(max(1, self.count / most)))
        labelled = [number for number in range(self.count + 1) if (round(self.low / self.step) + number) % every == 0]
        labels = "".join(
            f'<rect x="{number * share:.2f}%" width="1" height="16"/>'
            f'<text x="{number * share:.2f}%" y="29">{values[number].replace("-", "−")}</text>'
            for number in labelled
        )
        return f'<g shape-rendering="crispEdges">{boxes}</g><g fill="{FAINT}" text-anchor="middle">{labels}</g>'
