"""A plan as every writer needs it: a start, the stops in order, and whether the boat comes back."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from planner.formats.action_text import action_text
from planner.mission import Fence, LatLon, Mission, Plan, Waypoint

ACTION = "action"

_BEND, _SWAP = "bend", "battery swap"
_MOST_DECIMALS = 60  # 1e-300 would have more than a reader takes


@dataclass(frozen=True)
class ExportRoute:
    name: str
    home: LatLon | None  # None if the route starts at its first stop
    stops: tuple[Waypoint, ...]  # including detour points, without which another autopilot would cross land
    closed: bool
    route: tuple[LatLon, ...]
    fence: Fence
    bends: frozenset[int] = frozenset()  # the indexes of the stops that are detour points
    sorties: tuple["ExportRoute", ...] = ()  # if there are several; `route` and `stops` then go through all of them

    @classmethod
    def of(cls, mission: Mission, plan: Plan) -> "ExportRoute":
        home = plan.route[0] if plan.visits[0] is None else None
        returns = plan.closed and plan.visits[-1] is None
        sailed = list(zip(plan.route, plan.visits, strict=True))[1 if home else 0 : -1 if returns else None]
        stops: list[Waypoint] = []
        # Go backwards, since a detour point takes its speed from the waypoint that it leads to.
        for (lat, lon), visit in reversed(sailed):
            if visit is None:
                name = _SWAP if len(plan.sorties) > 1 and (lat, lon) == plan.route[0] else _BEND
                stops.append(Waypoint(name, lat, lon, speed=stops[-1].speed if stops else None))
            else:  # use the route's position, which differs for a waypoint inside the margin
                stops.append(replace(plan.waypoints[visit], lat=lat, lon=lon))
        bends = frozenset(index for index, (_, visit) in enumerate(sailed) if visit is None)
        several = range(len(plan.sorties)) if len(plan.sorties) > 1 else ()
        sorties = tuple(cls.of(mission, plan.of_sortie(index)) for index in several)
        fence = mission.fence or Fence()
        return cls(mission.name, home, tuple(reversed(stops)), plan.closed, plan.route, fence, bends, sorties)

    def lines(self) -> list[tuple[str, tuple[LatLon, ...]]]:
        """The route or its sorties, each with a name that is read back as a route's."""
        if self.sorties:
            return [(f"route of sortie {number}", each.route) for number, each in enumerate(self.sorties, start=1)]
        return [("route", self.route)] if len(self.route) > 1 else []

    def sortie_numbers(self) -> list[int]:
        """For each stop, if there are sorties. The stop at the start between two of them ends the earlier."""
        numbers = [number for number, each in enumerate(self.sorties, start=1) for _ in range(len(each.stops) + 1)]
        return numbers[:-1]


def settings_of(waypoint: Waypoint) -> dict[str, float]:
    settings = {"radius": waypoint.radius, "speed": waypoint.speed, "dwell": waypoint.dwell}
    return {key: value for key, value in settings.items() if value is not None}


def actions_of(waypoint: Waypoint) -> dict[str, str]:
    """Its settling and samples, as a column or a property."""
    return {ACTION: text} if (text := action_text(waypoint)) else {}


def decimal(number: float) -> str:
    """Every digit needed to read back the same, and no exponent, which GPX forbids."""
    return np.format_float_positional(number, precision=_MOST_DECIMALS, trim="0")
