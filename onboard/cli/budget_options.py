"""The planning options that split a mission into sorties."""

import math
from typing import Annotated

import typer

from onboard.errors import Refusal

_FASTEST_CURRENT = 10.0  # m/s

Range = Annotated[
    float | None, typer.Option("--range", metavar="METRES", help="Split into sorties that are no longer than this.")
]
BatteryWh = Annotated[
    float | None, typer.Option("--battery-wh", metavar="N", help="Split into sorties for a battery of this capacity.")
]
Reserve = Annotated[
    float | None, typer.Option("--reserve", metavar="PERCENT", help="The part of the battery to land with. Else 20.")
]
Current = Annotated[
    str | None,
    typer.Option(
        "--current", metavar="M/S,DEG", help="Plan sorties for a current of this speed, towards this bearing."
    ),
]


def parse_reserve(percent: float | None) -> float | None:
    """As a share of the battery."""
    if percent is not None and 0 < percent < 1:
        raise Refusal(f"--reserve is {percent:g} per cent, which is next to none. Did you mean {100 * percent:g}?")
    return None if percent is None else percent / 100


def parse_current(text: str | None) -> tuple[float, float]:
    """Metres a second, east and north."""
    from planner.energy import STILL, current_towards

    if text is None:
        return STILL
    try:
        speed, bearing = map(float, text.split(","))
    except ValueError:
        speed = bearing = math.nan
    if not (0 <= speed <= _FASTEST_CURRENT and abs(bearing) <= 360):
        raise Refusal(
            f'--current is "{text}". Give its speed, from 0 to {_FASTEST_CURRENT:g} m/s, and the bearing that it flows '
            "towards, such as 0.4,90 for a current to the east."
        )
    return current_towards(speed, bearing)
