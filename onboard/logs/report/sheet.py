"""The parts of any map: its scale, its lines and areas, the names of stations, a scale bar and north."""

import math
from collections.abc import Mapping

import numpy as np
import shapely

from onboard.logs.report.drawing import Floats, path_data, round_step, text
from onboard.logs.report.labels import place_labels
from planner.frame import LocalFrame
from planner.mission import Circle, Shape

WIDTH = 1000
_MARGIN = 0.075  # of the width, on each side
_TOLERANCE = 0.25  # how far a thinned line may stray, in thousandths of the width
THINNING_BLOCK = 2000  # points thinned at a time: a track that circles for hours would otherwise take quadratic time
_LEAST_METRES = 20.0
_LAYOUTS = {"narrow": 340, "wide": 680}  # the map's least width in pixels, for each set of names
_LONGEST_NAME = 24
_MOST_NAMED = 400

NORTH_ARROW = (
    '<svg x="100%" overflow="visible"><g class="north" transform="translate(-22 12)">'
    '<text y="10">N</text><path d="M0,15 7,39 0,33 -7,39Z"/></g></svg>'
)


class MapSheet:
    """Puts (lat, lon) rows on a sheet 1000 wide, whose origin is its top left corner."""

    def __init__(self, frame: LocalFrame, low: Floats, high: Floats) -> None:
        self.frame = frame
        east, north = np.maximum(high - low, _LEAST_METRES).tolist()
        inner = WIDTH * (1 - 2 * _MARGIN)
        self.height = round(min(max(inner * north / east, 350), 700) + 2 * _MARGIN * WIDTH)
        self.scale = min(inner / east, (self.height - 2 * _MARGIN * WIDTH) / north)
        self._centre = (low + high) / 2

    def from_local(self, points: Floats) -> Floats:
        sheet: Floats = (points - self._centre) * (self.scale, -self.scale) + (WIDTH / 2, self.height / 2)
        return sheet

    def place(self, positions: object) -> Floats:
        return self.from_local(self.frame.to_local_array(np.asarray(positions)))

    def percent(self, point: Floats, x: str = "x", y: str = "y") -> str:
        return f'{x}="{100 * point[0] / WIDTH:.2f}%" {y}="{100 * point[1] / self.height:.2f}%"'


def shape_rings(shape: Shape, frame: LocalFrame) -> list[Floats]:
    if isinstance(shape, Circle):
        angles = np.linspace(0, math.tau, 360)
        return [frame.to_local_array(shape.centre) + shape.radius * np.column_stack([np.sin(angles), np.cos(angles)])]
    return [frame.to_local_array(ring) for ring in (shape.outline, *shape.holes)]


def map_bounds(voyage: list[Floats], outlines: list[Floats]) -> tuple[Floats, Floats]:
    """The bounding box of the voyage. It includes the fence, unless the voyage would then be drawn too small."""

    def corners(lines: list[Floats]) -> Floats:
        points = np.concatenate([(line.min(axis=0), line.max(axis=0)) for line in lines if len(line)])
        return np.array([points.min(axis=0), points.max(axis=0)])

    near = corners(voyage)
    far = corners([near, *outlines])
    low, high = far if np.ptp(far, axis=0).max() < 1.6 * np.ptp(near, axis=0).max() else near
    return low, high


def thinned(line: Floats) -> Floats:
    """Douglas and Peucker's method, which keeps every excursion that would show."""
    blocks = [
        shapely.LineString(line[start : start + THINNING_BLOCK + 1])
        for start in range(0, len(line) - 1, THINNING_BLOCK)
    ]
    return shapely.get_coordinates(shapely.simplify(blocks, _TOLERANCE, preserve_topology=False)) if blocks else line


def stroke_path(lines: list[Floats]) -> str:
    return f'<path d="{"".join(path_data(thinned(line)) for line in lines)}"/>' if lines else ""


def area_paths(shapes: list[list[Floats]], view: MapSheet) -> str:
    paths = ("".join(path_data(thinned(view.from_local(ring))) + "Z" for ring in rings) for rings in shapes)
    return "".join(f'<path d="{data}"/>' for data in paths)


def circles(points: Floats, view: MapSheet, radius: float) -> str:
    return "".join(f'<circle {view.percent(point, "cx", "cy")} r="{radius}"/>' for point in points)


def name_labels(
    names: list[str], points: Floats, route: Floats, view: MapSheet, layouts: Mapping[str, int] = _LAYOUTS
) -> str:
    """`layouts` has the map's least width in pixels, by the class of each set of names."""
    if len(names) > _MOST_NAMED:
        return ""
    names = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…" for name in names]
    groups = []
    for layout, pixels in layouts.items():
        scale = pixels / WIDTH
        labels = place_labels(names, points * scale, route * scale, (pixels, view.height * scale))
        texts = "".join(
            f'<text {view.percent(points[point])} dx="{across:.0f}" dy="{down:.0f}">{text(names[point])}</text>'
            for point, across, down in labels
        )
        groups.append(f'<g class="names {layout}">{texts}</g>')
    return "".join(groups)


def scale_bar(view: MapSheet) -> str:
    metres = round_step(0.1 * WIDTH / view.scale)
    length = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
    return (
        '<g class="scale" transform="translate(14 -14)">'
        f'<rect y="100%" width="{100 * metres * view.scale / WIDTH:.3f}%" height="3"/>'
        f'<text y="100%" dy="-5">{length}</text></g>'
    )


def position_text(lat: float, lon: float) -> str:
    return f"{abs(lat):.4f}° {'S' if lat < 0 else 'N'}, {abs(lon):.4f}° {'W' if lon < 0 else 'E'}"
