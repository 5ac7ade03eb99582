"""MAVLink mission items, which QGroundControl plans and WPL files both hold."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats.content import Content
from planner.formats.export_route import ExportRoute
from planner.formats.sampler_items import (
    DELAY,
    NO_WAYPOINT,
    STATION_COMMANDS,
    StationCommand,
    commands_of,
    read_station_commands,
)
from planner.formats.source import at
from planner.mission import LatLon

WAYPOINT, LOITER_TIME, RETURN_TO_LAUNCH, SPLINE, CHANGE_SPEED = 16, 19, 20, 82, 178
WATER_VERTEX, KEEP_OUT_VERTEX, WATER_CIRCLE, KEEP_OUT_CIRCLE = 5001, 5002, 5003, 5004
FRAME_GLOBAL, FRAME_NONE, FRAME_RELATIVE_ALTITUDE = 0, 2, 3

_FRAMES_IN_DEGREES = {FRAME_GLOBAL, FRAME_NONE, FRAME_RELATIVE_ALTITUDE, 5, 6, 10, 11}
_GROUND_SPEED, _DEFAULT_SPEED = 1, -2
# Commands that lead to a position, with what the boat will not do there.
_VISITS = {
    WAYPOINT: "",
    LOITER_TIME: "",
    17: "an endless loiter is visited as a plain waypoint.",
    18: "a loiter of some turns is visited as a plain waypoint.",
    31: "a loiter to an altitude is visited as a plain waypoint.",
    SPLINE: "a spline waypoint is sailed to in a straight line.",
}
_NAMES = {
    21: "land",
    22: "take off",
    84: "vertical take off",
    85: "vertical landing",
    115: "set the yaw",
    177: "jump to another item",
    179: "set home",
    201: "region of interest",
    203: "camera",
    205: "camera mount",
    206: "camera trigger distance",
    530: "camera mode",
    2000: "start photographs",
    2001: "stop photographs",
    5000: "fence return point",
    5100: "rally point",
}


class Item(NamedTuple):
    command: int
    frame: int
    params: Sequence[float]  # seven, of which the fifth and sixth are latitude and longitude; NaN is "not set"
    name: str = ""
    place: str = ""

    @property
    def position(self) -> LatLon | None:
        """None for 0, 0, which means wherever the vehicle is."""
        lat, lon = self.params[4:6]
        return None if lat == lon == 0 or (math.isnan(lat) and math.isnan(lon)) else (lat, lon)


def read_items(items: Iterable[Item], content: Content) -> None:
    content.ordered = True
    speed: float | None = None
    returned = ""  # the place of a return to launch that no waypoint has followed yet
    changed = ""  # likewise, of a change of speed
    commands: list[StationCommand] = []
    remaining = iter(items)
    for item in remaining:
        with at(item.place):
            if item.command in STATION_COMMANDS or _is_wait(item, commands, content):
                command = DELAY if item.command in _VISITS else item.command
                # What follows a return home is meant for there, where the boat does nothing.
                waypoint = NO_WAYPOINT if returned and command != DELAY else len(content.waypoints) - 1
                commands.append(StationCommand(waypoint, command, item.params, item.place))
            elif item.command in _VISITS:
                if _visit(item, speed, content):
                    if returned:
                        content.warn("a return home before the end is put off until after the last waypoint.", returned)
                    returned = changed = ""
            elif item.command == RETURN_TO_LAUNCH:
                content.return_home, returned = True, item.place
            elif item.command == CHANGE_SPEED:
                before, speed = speed, _changed_speed(item, speed, content)
                changed = item.place if speed != before else changed
            elif WATER_VERTEX <= item.command <= KEEP_OUT_CIRCLE:
                _add_fence_shape(item, remaining, content)
            else:
                known = f" ({_NAMES[item.command]})" if item.command in _NAMES else ""
                content.warn(f"command {item.command}{known} is not carried out, so is left out.", item.place)
    read_station_commands(commands, content)
    if changed:
        content.warn("a change of speed after the last waypoint is left out.", changed)
    # A file with no home of its own is written with its first waypoint in that place.
    if content.waypoints and content.home == content.waypoints[0].position:
        content.home = None


def warn_of_overlaps(content: Content) -> None:
    if len(content.water) > 1:
        content.warn(
            f"the boat may sail in any of its {len(content.water)} inclusion zones, not only where they overlap. "
            "If you meant the overlap, draw that as one zone."
        )


def _visit(item: Item, speed: float | None, content: Content) -> bool:
    if item.frame not in _FRAMES_IN_DEGREES:
        content.warn(f"frame {item.frame} is not in latitude and longitude, so the item is left out.", item.place)
        return False
    if item.position is None:
        content.warn("no position, so left out.", item.place)
        return False
    radius = _if_set(item.params[1]) if item.command == WAYPOINT else None
    content.add_point(item.name, item.position, radius=radius, speed=speed, dwell=_hold_time(item))
    if _VISITS[item.command]:
        content.warn(_VISITS[item.command], item.place)
    return True


def _hold_time(item: Item) -> float | None:
    return _if_set(item.params[0]) if item.command in (WAYPOINT, LOITER_TIME, SPLINE) else None


def _is_wait(item: Item, commands: Sequence[StationCommand], content: Content) -> bool:
    """A hold with no position is at the waypoint before. So is one at its position, while a sampler runs there."""
    if not _hold_time(item) or item.frame not in _FRAMES_IN_DEGREES:
        return False
    if item.position is None:
        return True
    last = len(content.waypoints) - 1
    here = last >= 0 and content.waypoints[last].position == item.position
    return here and bool(commands) and commands[-1].waypoint == last and commands[-1].may_switch_on


def _changed_speed(item: Item, speed: float | None, content: Content) -> float | None:
    kind, wanted, throttle = item.params[:3]
    if wanted == _DEFAULT_SPEED:
        return None
    if kind > _GROUND_SPEED or (not wanted > 0 and throttle > 0):
        content.warn("a change of throttle, or of the rate of climb, is left out. Give a speed.", item.place)
        return speed
    return _if_set(wanted) or speed


def _add_fence_shape(item: Item, remaining: Iterator[Item], content: Content) -> None:
    shapes = content.water if item.command in (WATER_VERTEX, WATER_CIRCLE) else content.keep_out
    size = item.params[0]
    if item.command in (WATER_CIRCLE, KEEP_OUT_CIRCLE):
        shapes.append(content.circle("", (item.params[4], item.params[5]), size))
        return
    vertices = [item, *islice(remaining, int(size) - 1 if 1 <= size < 1e9 else 0)]
    if len(vertices) != size or any((vertex.command, vertex.params[0]) != (item.command, size) for vertex in vertices):
        raise MissionError(f"a fence polygon of {size:g} vertices is not followed by that many. Save the fence again.")
    shapes.append(content.polygon("", [[(vertex.params[4], vertex.params[5]) for vertex in vertices]]))


def _if_set(value: float) -> float | None:
    return value if value > 0 else None


def items_of(export: ExportRoute) -> Iterator[Item]:
    """The items that follow home."""
    speed = None
    for stop in export.stops:
        if stop.speed != speed:
            speed = stop.speed
            yield Item(CHANGE_SPEED, FRAME_NONE, (_GROUND_SPEED, speed or _DEFAULT_SPEED, -1, 0, 0, 0, 0))
        params = stop.dwell or 0, stop.radius or 0, 0, 0, stop.lat, stop.lon, 0
        yield Item(WAYPOINT, FRAME_RELATIVE_ALTITUDE, params, stop.name)
        for sampling in stop.samples or ():
            yield from (Item(command, FRAME_NONE, (*first, 0, 0, 0)) for command, first in commands_of(sampling))
    if export.closed:
        yield Item(RETURN_TO_LAUNCH, FRAME_NONE, (0,) * 7)


def lost_actions(export: ExportRoute) -> list[str]:
    """What mission items cannot hold."""
    samplings = [sampling for stop in export.stops for sampling in stop.samples or ()]
    lost = {
        "waits for settling": any(stop.settle for stop in export.stops),
        "samples that name no relay or servo": any(each.relay is None and each.servo is None for each in samplings),
        "bottle labels": any(each.bottle for each in samplings),
        "that no samples are to be taken": not samplings and any(stop.samples == () for stop in export.stops),
    }
    return [what for what, is_lost in lost.items() if is_lost]
