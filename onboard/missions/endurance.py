"""The budget of a sortie, from what the boat knows of its battery and what was asked at the upload."""

from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from planner.energy import STILL, EastNorth, PowerModel
from planner.mission import DEFAULT_RESERVE, DEFAULT_SPEED, PlanOptions

if TYPE_CHECKING:
    from planner.sorties import Budget


_FRESH = 0.92  # the charge that a battery is taken to have after a swap
_LEAST_SHARE = 0.01


class Endurance(Struct, frozen=True):
    spare_wh: float  # beyond the reserve, now
    charge: float  # as a share
    full_wh: float
    reserve: float  # as a share
    power: PowerModel | None  # unknown until the boat has sailed
    current: EastNorth | None  # likewise, since the daemon started


class Supply(Struct, frozen=True):
    endurance: Endurance | None = None  # None for a boat that does not know its battery
    cruise_speed: float = DEFAULT_SPEED
    sailed_metres: float = 0.0  # of the present sortie

    def for_preview(self, options: PlanOptions) -> PlanOptions:
        """As `budget` will have it: what the boat knows of its battery and its power goes before what was given."""
        known, options = self.endurance, replace(options, cruise_speed=self.cruise_speed)
        if known is None or not options.closed:
            return options
        options = replace(options, power=known.power or options.power)
        if options.range_m is not None:
            return options
        return replace(options, battery_wh=known.full_wh, reserve=max(known.reserve, options.reserve or 0.0))

    def budget(self, options: PlanOptions) -> "Budget | None":
        """None if the route is not to be split. A boat that has not yet learned its power only turns home in time."""
        known = self.endurance
        power = (known.power if known else None) or options.power
        if not options.closed or not (options.has_budget or (known and power)):
            return None

        from planner.sorties import Budget

        current = known.current if known and known.current and options.current == STILL else options.current
        if options.range_m is not None:
            return Budget(options.range_m - self.sailed_metres, options.range_m, None, self.cruise_speed, current)
        power = power or PowerModel(top_speed=max(PowerModel().top_speed, self.cruise_speed))
        if known is None:
            usable = (options.battery_wh or 0.0) * (
                1 - (DEFAULT_RESERVE if options.reserve is None else options.reserve)
            )
            used = power.watts(self.cruise_speed) * self.sailed_metres / (3600 * self.cruise_speed)
            return Budget(usable - used, usable, power, self.cruise_speed, current)
        reserve = max(known.reserve, options.reserve or 0.0)
        first = known.spare_wh - (reserve - known.reserve) * known.full_wh
        # Were later ones allowed more than a fresh battery is now, each `resume` would put off the longest sortie.
        later = max(first + max(0.0, _FRESH - known.charge) * known.full_wh, _LEAST_SHARE * known.full_wh)
        return Budget(first, later, power, self.cruise_speed, current)
