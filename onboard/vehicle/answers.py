"""Sentences that several commands answer with."""

from itertools import pairwise
from typing import Literal

from control.faults.conditions import WAY_HOME_AFTER_JUMP
from onboard.missions.samplers import assign_samplers
from onboard.records import Voyage
from onboard.vehicle.snapshot import Snapshot
from onboard.vehicle.tracker import StateTracker
from planner.frame import distance
from planner.mission import LatLon, Mission

WayHome = Literal["best", "retrace", "direct"]


def describe_home(home: LatLon, here: LatLon) -> str:
    away = distance(home, here)
    return "Home is here." if away < 5 else f"Home is {away:,.0f} m away, where the boat was first armed."


def describe_work(voyage: Voyage) -> str:
    """What is in this voyage, and what it leaves."""
    points = sum(mark.waypoint is not None for mark in voyage.marks)
    parts = len({mark.stretch for mark in voyage.marks} - {None})
    words = [f"{points:,} to visit"] if points or not parts else []
    words += [f"{parts:,} part{'s' * (parts > 1)} of lanes to sound"] if parts else []
    sorties = f" in this sortie, the first of {voyage.later_sorties + 1}" if voyage.later_sorties else ""
    return " and ".join(words) + sorties


def with_faults(answer: str, boat: Snapshot) -> str:
    return f"{answer} But: {' '.join(boat.faults.values())}" if boat.faults else answer


def start_warning(state: StateTracker, *, moves_home: bool) -> str:
    """What a fresh start gives up, if anything."""
    losses, mission, progress = [], state.mission, state.mission_progress()
    if mission is not None and progress is not None and not progress.is_finished:
        total = len(mission.order)
        if (visited := total - len(progress.remaining)) or progress.stretches:
            parts = ", and lanes partly sounded" if progress.stretches else ""
            losses.append(f"discards the progress ({visited:,} of {total:,} visited{parts})")
    outing, track = state.outing.current, state.outing.track
    if moves_home and outing is not None and track and state.outing.is_out:
        away = distance((outing.earlier or outing).home, track[-1])
        losses.append(f"moves home to the boat, {away:,.0f} m from where it was launched")
    return f"This start {' and '.join(losses)}." if losses else ""


def describe_way_home(state: StateTracker, way: WayHome) -> str:
    fence = state.snapshot.voyage.fence
    metres = sum(distance(*leg) for leg in pairwise(state.outing.track))
    if way == "direct" or (way == "best" and fence is not None and fence.water) or metres < 5:
        return "Going home."
    answer, unseen = f"Going home. It goes back along its track, {metres:,.0f} m.", state.outing.unseen_metres
    return f"{answer} For {unseen:,.0f} m of that it had no position, and sails a straight line." if unseen else answer


def why_no_home(state: StateTracker) -> str:
    outing = state.outing.current
    if outing is not None and outing.home_before_jump is not None:
        return (
            f"Cannot go home: the GPS position has jumped {distance(outing.home, outing.home_before_jump):,.0f} m, so "
            f"home is not trusted. {WAY_HOME_AFTER_JUMP}"
        )
    answer = "Cannot go home: the boat is not out on a voyage. Home is where it is next armed."
    if state.outing.stored is None:
        return answer
    return f"{answer} It has been moved, or left for hours, since its last one. `wherry drive` steers by hand."


def payload_warnings(mission: Mission, state: StateTracker) -> tuple[str, ...]:
    """What the mission would come home without. Raises Refusal if it names a sampler that the boat lacks."""
    warnings = assign_samplers(mission, state.settings).warnings
    if any(point.settle for point in mission.waypoints) and not state.settings.instruments:
        warnings += ("There is no instrument whose readings could settle, so each longest wait is waited out.",)
    return warnings
