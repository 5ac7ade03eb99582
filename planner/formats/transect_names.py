"""Finds transects among waypoints by the names of their ends, such as "T1 start" and "T1 end"."""

import re

from msgspec.structs import replace

from planner.formats.content import Content
from planner.formats.source import quoted
from planner.transects import MOST_STOPS

END_WORD = re.compile("(?P<start>start|begin(?:ning)?)|end|stop|finish", re.IGNORECASE)

_END_NAME = re.compile(rf"(?P<transect>.*[^\s_-])[\s_-]+(?:{END_WORD.pattern})", re.IGNORECASE)


def pair_ends(content: Content) -> None:
    """Two neighbours are a transect in either order, since a written plan may sail it from its end."""
    waypoints = content.waypoints
    if len(waypoints) >= MOST_STOPS and not content.ordered:  # they could not be ordered
        return
    number = max(waypoint.transect or 0 for waypoint in waypoints)
    for index in range(len(waypoints) - 1):
        both = waypoints[index : index + 2]
        if all(each.transect is None for each in both) and _are_ends(both[0].name, both[1].name):
            number += 1
            waypoints[index : index + 2] = [replace(each, transect=number) for each in both]
            if not content.ordered:
                remark = "named as one end of a transect, so sailed together with the other end."
                content.warn(remark, f"point {quoted(both[0].name)}")


def _are_ends(name: str, next_name: str) -> bool:
    if not ((first := _END_NAME.fullmatch(name)) and (second := _END_NAME.fullmatch(next_name))):
        return False
    return first["transect"] == second["transect"] and bool(first["start"]) != bool(second["start"])
