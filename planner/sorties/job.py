"""The inputs and results of planning sorties."""

import math

from msgspec import Struct

from planner.energy import STILL, EastNorth, PowerModel
from planner.errors import MissionError
from planner.mission import LatLon


class Task(Struct, frozen=True):
    """A station; or, with an `end`, a straight lane, which may be sailed either way and cut."""

    start: LatLon
    end: LatLon | None = None
    seconds: float = 0.0  # of keeping station, at the station or at the lane's `end`
    speed: float | None = None  # over the ground, on the way there and along a lane; None is the cruise speed
    name: str = ""  # for refusals
    start_seconds: float = 0.0  # of keeping station at a lane's `start`


class Budget(Struct, frozen=True):
    """What a sortie may use: watt-hours if there is a `power`, and otherwise metres. Neither includes the reserve."""

    first: float  # for the sortie that is sailed now
    later: float  # for each of the others
    power: PowerModel | None = None
    speed: float = 1.5  # the cruise speed, over the ground
    current: EastNorth = STILL  # m/s

    def __post_init__(self) -> None:
        if not (math.isfinite(self.first) and 0 < self.later < math.inf and 0 < self.speed < math.inf):
            raise MissionError(f"Sorties cannot be planned for {self}. Give a budget and a speed above 0.")


class Piece(Struct, frozen=True):
    """A station, a lane or a part of a lane, as it is sailed. A station's `start` and `end` are the same."""

    task: int
    start: LatLon
    end: LatLon
    # Where these lie, as shares of the way from the task's own start to its end. (1, 0) is a whole lane, backwards.
    span: tuple[float, float] = (0.0, 0.0)


class Sortie(Struct, frozen=True):
    pieces: tuple[Piece, ...]
    route: tuple[LatLon, ...]  # every point sailed through, with bends and run-ins, from its start to home
    visits: tuple[int | None, ...]  # for each point of `route`, the index in `pieces` of what starts or ends there
    length: float  # metres
    seconds: float
    used: float  # in the budget's unit
    share: float  # of its budget; over 1 only for an empty first sortie that cannot even get home


class SortiePlan(Struct, frozen=True):
    sorties: tuple[Sortie, ...]  # the one to sail now is first; only that one can be empty
    out_of_reach: dict[int, float]  # the tasks that are left out, each with the budget that it would need
    interrupted: bool = False  # Ctrl-C cut the search short
