"""Draws a route to scale."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.frame import LocalFrame
from planner.mission import Fence, Mission, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KINDS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_MOST_LABELS = 100
_LONGEST_LABEL = 24
_ROUTES = "#1769aa", "#e69f00", "#009e73", "#cc79a7", "#5f3dc4", "#56b4e9", "#8c564b", "#555555"  # one for each sortie
_POINT, _START = "#12344d", "#d9480f"
_WATER, _LAND, _SHORE, _KEEP_OUT = "#dcedf9", "#efe9d8", "#8a9a7b", "#c92a2a"
_CLOSE_UP = 6  # a fence this many times as wide as the route is shown only round the route
_NO_GLYPH = "The plot's font lacks some letters of the names. Set font.family in matplotlibrc to one that has them."


def check_can_plot(path: Path) -> None:
    """Raises MissionError if the plot cannot be made, so that the user hears of it before the planning."""
    if path.suffix.lower() not in _KINDS:
        raise MissionError(f"Cannot tell what kind of picture {path} is. End its name with one of {', '.join(_KINDS)}.")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissionError("Plots need matplotlib, which is not installed. Run: pip install matplotlib") from None


def plot_plan(path: Path, mission: Mission, plan: Plan) -> list[str]:
    """Returns any warnings."""
    check_can_plot(path)
    frame = LocalFrame(*plan.route[0])
    sorties = f" in {len(plan.sorties)} sorties" if len(plan.sorties) > 1 else ""
    axes = _axes(
        f"{mission.name}: {plan.length:,.1f} m{sorties}", "metres east of the start", "metres north of the start"
    )
    points = frame.to_local_array([waypoint.position for waypoint in plan.waypoints])
    route = frame.to_local_array(plan.route)
    stations = len(points) - 2 * (plan.survey.lanes if plan.survey else 0)
    routes = [frame.to_local_array(sortie.route) for sortie in plan.sorties] or [route]
    _draw_routes(axes, routes, points, [waypoint.name for waypoint in plan.waypoints[:stations]])
    if mission.fence:
        _draw_fence(axes, mission.fence, frame, route)
    return _save(axes, path)


def plot_tour(
    path: Path, title: str, xy: NDArray[np.float64], route: Sequence[int], labels: Sequence[str]
) -> list[str]:
    """For points that have no place on earth. `route` indexes `xy`."""
    check_can_plot(path)
    axes = _axes(title, "x", "y")
    _draw_routes(axes, [xy[list(route)]], xy, labels)
    return _save(axes, path)


def _axes(title: str, x_label: str, y_label: str) -> "Axes":
    from matplotlib.figure import Figure

    axes = Figure(figsize=(8, 7), dpi=130, layout="constrained").add_subplot()
    axes.set_title(title, parse_math=False)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    return axes


def _draw_fence(axes: "Axes", fence: Fence, frame: LocalFrame, route: NDArray[np.float64]) -> None:
    import shapely
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    from planner.water.shapes import draw, polygons

    water, keep_out = draw(fence.water, frame, keep_out=False)[0], draw(fence.keep_out, frame, keep_out=True)[0]
    axes.set_facecolor(_LAND if fence.water else _WATER)
    axes.grid(visible=False)
    span = max(np.ptp(route, axis=0).max(), 50.0)
    view = shapely.MultiPoint(route).envelope.buffer(span / 4)
    for area, label, fill, edge, hatch in (
        (water, "water", _WATER, _SHORE, None),
        (keep_out, "keep out", (_KEEP_OUT, 0.12), _KEEP_OUT, "///"),
    ):
        if area.is_empty:
            continue
        rings = shapely.get_rings(polygons(shapely.orient_polygons(area)))
        outline = Outline.make_compound_path(*(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, facecolor=fill, edgecolor=edge, hatch=hatch, linewidth=0.7, label=label))
        small = np.ptp(np.vstack([route, shapely.get_coordinates(area)]), axis=0).max() < _CLOSE_UP * span
        axes.update_datalim(shapely.get_coordinates(area if small else view))
    axes.autoscale_view()


def _draw_routes(
    axes: "Axes", routes: Sequence[NDArray[np.float64]], points: NDArray[np.float64], labels: Sequence[str]
) -> None:
    """One route, or the sorties of one."""
    few, span = len(points) <= _MOST_LABELS, np.ptp(np.vstack(routes), axis=0).max()
    for index, route in enumerate(routes):
        colour, label = _ROUTES[index % len(_ROUTES)], "route" if len(routes) == 1 else f"sortie {index + 1}"
        axes.plot(*route.T, color=colour, linewidth=1.4 if few else 0.6, label=label if index < len(_ROUTES) else None)
        if few:
            _draw_arrows(axes, route, colour, shortest_leg=span / 15)
    axes.plot(*points.T, "o", color=_POINT, markersize=4 if few else 1, label="waypoint")
    axes.plot(*routes[0][0], "s", color=_START, markersize=8, label="start")
    for label, point in zip(labels if few else (), points.tolist(), strict=False):
        text = label[:_LONGEST_LABEL]
        axes.annotate(text, point, xytext=(4, 4), textcoords="offset points", fontsize=8, parse_math=False)


def _draw_arrows(axes: "Axes", route: NDArray[np.float64], colour: str, shortest_leg: float) -> None:
    legs = np.diff(route, axis=0)
    for index in np.flatnonzero(np.hypot(*legs.T) > shortest_leg):
        tail, head = (route[index] + share * legs[index] for share in (0.45, 0.55))
        axes.annotate("", head.tolist(), tail.tolist(), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 0})


def _save(axes: "Axes", path: Path) -> list[str]:
    figure = cast("Figure", axes.figure)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    with warnings.catch_warnings(record=True) as caught:  # matplotlib would otherwise print a warning for each letter
        warnings.simplefilter("always", UserWarning)
        figure.savefig(path)
    messages = (_NO_GLYPH if "missing from" in str(each.message) else str(each.message) for each in caught)
    return list(dict.fromkeys(messages))
