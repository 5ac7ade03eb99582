"""Formats a plan as text and as JSON."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import msgspec

from onboard.logs.wording import duration_text
from planner import Fence, Plan

if TYPE_CHECKING:
    from planner.water.summary import WaterSummary

_MOST_NAMES_SHOWN, _MOST_WATERS_SHOWN = 60, 5


def water_of(fence: Fence | None, plan: Plan) -> "WaterSummary | None":
    if fence is None:
        return None
    from planner.water.summary import summarise

    return summarise(fence, plan.route[0])


def describe(plan: Plan, water: "WaterSummary | None" = None) -> str:
    """How long the route is, which order it takes and what that saved, and then the water and the plan's notes."""
    return "\n".join([_describe_route(plan), *_describe_actions(plan), *_describe_water(water), *plan.notes])


def _describe_water(water: "WaterSummary | None") -> list[str]:
    if water is None:
        return []
    zones = f" and {_counted(water.keep_out_zones, 'keep-out zone')}" if water.keep_out_zones else ""
    land = f"{_counted(water.islands, 'island')}{zones}"
    if not water.waters:
        return [f"The fence has {land}. Everywhere else is taken as water."]
    more = len(water.names) - _MOST_WATERS_SHOWN
    names = ", ".join(water.names[:_MOST_WATERS_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
    hectares = f"{water.hectares:,.{1 if water.hectares >= 1 else 2}f} hectares"
    hint = " --lake NAME picks one." if water.waters > 1 and water.names[1:] else ""
    return [
        f"The fence has {_counted(water.waters, 'water')}{names and f' ({names})'} of {hectares}, with {land}.{hint}"
    ]


def _describe_route(plan: Plan) -> str:
    count = len(plan.waypoints)
    route = f"{'A closed' if plan.closed else 'An open'} route of {plan.length:,.2f} m"
    if survey := plan.survey:
        lanes = f"{_counted(survey.lanes, 'lane')}, {survey.spacing:g} m apart"
        stations = count - 2 * survey.lanes
        first = f"through {_counted(stations, 'point')} and then " if stations else ""
        return f"{route} {first}along {lanes}, on a bearing of {survey.bearing_degrees:g}°."
    if transects := len({waypoint.transect for waypoint in plan.waypoints} - {None}):
        route += f" along {_counted(transects, 'transect')} and"
    order = describe_order(plan.length, plan.file_order_length, plan.reordered, " m")
    return f"{route} through {_counted(count, 'point')}. {order}"


def _describe_actions(plan: Plan) -> list[str]:
    samples = [len(waypoint.samples) for waypoint in plan.waypoints if waypoint.samples is not None]
    settling = sum(bool(waypoint.settle) for waypoint in plan.waypoints)
    parts = []
    if any(samples):
        parts.append(f"takes {_counted(sum(samples), 'sample')} at {_counted(sum(map(bool, samples)), 'station')}")
    elif samples:
        parts.append("takes no samples")
    if settling:
        parts.append(f"waits for the readings to settle at {_counted(settling, 'station')}")
    return [f"It {', and '.join(parts)}."] if parts else []


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_order(length: float, file_order_length: float, reordered: bool, unit: str = "") -> str:
    if not reordered:
        return "The file's order is kept; --reorder looks for a shorter one."
    saved = file_order_length - length
    if saved < 0:
        return f"Reordered, but the file's own order is shorter by {-saved:,.10g}{unit}; --keep-order keeps that."
    if saved == 0:
        return "Reordering saves nothing: the file's order is the shortest found."
    saving = f"{saved:,.{2 if unit else 0}f}{unit} ({100 * saved / file_order_length:.1f} %)"
    return f"Reordered, which saves {saving} on the file's order; --keep-order keeps that."


def describe_time(plan: Plan, speed: float) -> str:
    own_speeds = any(waypoint.speed for waypoint in plan.waypoints)
    pace = f"at the file's own speeds, and {speed:g} m/s elsewhere" if own_speeds else f"at {speed:g} m/s"
    dwell = sum(waypoint.station_seconds for waypoint in plan.waypoints)
    at_stations = f", with {duration_text(dwell)} at stations" if dwell else ""
    return f"It will take about {duration_text(plan.duration(speed))} {pace}{at_stations}."


def list_order(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES_SHOWN
    return f"Order: {', '.join(names[:_MOST_NAMES_SHOWN])}{f' and {more:,} more' if more > 0 else ''}"


def plan_document(
    plan: Plan, speed: float, warnings: Iterable[str], water: "WaterSummary | None" = None
) -> dict[str, Any]:
    """What `--json` prints, for `plan` and `upload` alike."""
    extra = {"duration_seconds": plan.duration(speed), "warnings": list(warnings), "water": msgspec.to_builtins(water)}
    return {**msgspec.to_builtins(plan), **extra}
