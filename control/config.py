"""All the settings that the autopilot's step depends on."""

from difflib import get_close_matches
from typing import Annotated

from msgspec import Meta, Struct, field

from control.faults.limits import Limits
from control.faults.table import FAULTS, Action
from control.settings import BoatSettings, Gains


class MissionSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """How a mission ends, and whether it resumes after a restart."""

    keep_station_at_end: Annotated[
        bool, Meta(description="Keep station at home when a mission ends, instead of disarming")
    ] = False
    auto_resume: Annotated[
        bool, Meta(description="After a restart, carry on unasked if the boat was under way and is far from home")
    ] = True
    gap_attempts: Annotated[
        int, Meta(ge=0, le=10, description="How many times a part of a lane that went unsounded is sailed again")
    ] = 2


class AutopilotConfig(Struct, frozen=True, kw_only=True):
    boat: BoatSettings = field(default_factory=BoatSettings)
    gains: Gains = field(default_factory=Gains)
    mission: MissionSettings = field(default_factory=MissionSettings)
    limits: Limits = field(default_factory=Limits)
    faults: dict[str, Action] = {}  # actions that differ from the table's

    def __post_init__(self) -> None:
        for name, action in self.faults.items():
            if name not in FAULTS:
                nearest = get_close_matches(name, FAULTS, n=1, cutoff=0.0)[0]
                raise ValueError(f"faults.{name} is no fault. Did you mean {nearest}?")
            if action not in FAULTS[name].choices:
                choices = " or ".join(f'"{choice}"' for choice in FAULTS[name].choices)
                raise ValueError(f'faults.{name} cannot be "{action}": choose {choices}')
