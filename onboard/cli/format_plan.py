"""Formats a plan as text and as JSON."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import msgspec

from onboard.logs.wording import duration_text
from planner import Fence, Plan
from planner.mission import LaneSet

if TYPE_CHECKING:
    from planner.water.summary import WaterSummary

_MOST_NAMES_SHOWN, _MOST_WATERS_SHOWN, _MOST_SORTIES_SHOWN = 60, 5, 20


def water_of(fence: Fence | None, plan: Plan) -> "WaterSummary | None":
    if fence is None:
        return None
    from planner.water.summary import summarise

    return summarise(fence, plan.route[0])


def describe(plan: Plan, water: "WaterSummary | None" = None) -> str:
    """How long the route is, which order it takes and what that saved, and then the water and the plan's notes."""
    parts = _describe_actions(plan), _describe_water(water), _describe_sorties(plan), plan.notes
    return "\n".join([_describe_route(plan), *(line for part in parts for line in part)])


def _describe_sorties(plan: Plan) -> list[str]:
    if not plan.sorties:
        return []
    *shares, last = (f"{100 * sortie.share:.0f}" for sortie in plan.sorties)
    listed = f"{', '.join(shares)} and {last}" if shares else last
    if len(shares) >= _MOST_SORTIES_SHOWN:
        listed = f"{min(map(int, [*shares, last]))} to {max(map(int, [*shares, last]))}"
    whole = "the range" if plan.sorties[0].energy_wh is None else "a battery"
    return [f"{_counted(len(plan.sorties), 'sortie')}: {listed} % of {whole}."]


def list_sorties(plan: Plan) -> list[str]:
    """A line for each, with its waypoints in order unless they are the ends of a survey's lanes."""
    lines = []
    for number, sortie in enumerate(plan.sorties[:_MOST_SORTIES_SHOWN], start=1):
        energy = "" if sortie.energy_wh is None else f", {sortie.energy_wh:,.1f} Wh"
        cuts = f", with {_counted(len(sortie.cuts), 'part')} of a lane" if sortie.cuts else ""
        names = [] if plan.survey else [plan.waypoints[index].name for index in sortie.order]
        line = f"Sortie {number}: {sortie.length:,.0f} m, {duration_text(sortie.duration_seconds)}{energy}{cuts}."
        lines.append(f"{line} {list_order(names)}" if names else line)
    more = len(plan.sorties) - _MOST_SORTIES_SHOWN
    return [*lines, f"--json lists the other {more:,}."] if more > 0 else lines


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
        sets = survey.sets or [LaneSet("lanes", survey.lanes, survey.spacing, survey.bearing_degrees)]
        stations = count - 2 * survey.lanes
        first = f"through {_counted(stations, 'point')} and then " if stations else ""
        return f"{route} {first}along {'; then '.join(map(_describe_set, sets))}."
    if transects := len({waypoint.transect for waypoint in plan.waypoints} - {None}):
        route += f" along {_counted(transects, 'transect')} and"
    if len(plan.sorties) > 1:  # the file's order as one route is nothing to compare these with
        order = "" if plan.reordered else " The file's order is kept; --reorder looks for fewer or shorter sorties."
        return f"{route} through {_counted(count, 'point')}.{order}"
    order = describe_order(plan.length, plan.file_order_length, plan.reordered, " m")
    return f"{route} through {_counted(count, 'point')}. {order}"


def _describe_set(lanes: LaneSet) -> str:
    if lanes.pattern == "shore":
        return f"the shore, {lanes.spacing:g} m out, in {_counted(lanes.lanes, 'leg')}"
    bearing = "" if lanes.bearing_degrees is None else f", on a bearing of {lanes.bearing_degrees:g}°"
    return f"{_counted(lanes.lanes, lanes.pattern.removesuffix('s'))}, {lanes.spacing:g} m apart{bearing}"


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
    document = {**msgspec.to_builtins(plan), **extra}
    if not plan.sorties:
        del document["sorties"]
    return document
