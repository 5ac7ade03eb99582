"""The planning jobs that the boat needs, and the interface of whatever runs them."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from onboard.missions.endurance import Supply
from onboard.missions.margin import Margin, plan_for_boat, with_margin
from onboard.missions.voyages import detour_between, remaining_voyage, voyage_of
from onboard.records import Voyage
from onboard.state.store import OutingFence, Progress, StoredMission
from planner import Mission, MissionError, Plan, PlanOptions, plan_route
from planner.frame import distance
from planner.mission import Fence, LatLon

T = TypeVar("T")

CALLED_OFF = "A later command called it off."

_SAME_START_METRES = 5.0
_NO_SORTIES = (
    "--reserve and --current only change how a closed route is split into sorties, and this one is not split. Give "
    "--battery-wh, or set capacity_wh in [battery]."
)
_UNLEARNED = (
    "That is for an ordinary boat, since this one has not yet learned its power. Its first voyage goes on until the "
    "battery turns it home."
)


class Preview(Struct):
    order: tuple[int, ...]
    start: LatLon | None  # what it was planned from
    plan: msgspec.Raw  # as JSON: the daemon only passes it on, and encoding a long one would delay the tick
    margin_words: tuple[str, ...] = ()  # the plan's note on its margin, or else its first warning


class _Preview(Struct, tag=True):
    mission: Mission
    options: PlanOptions
    boat: LatLon | None
    movable: bool
    needed: Margin | None = None
    warnings: tuple[str, ...] = ()  # to add to the plan's own
    supply: Supply = Supply()

    def do(self) -> Preview:
        start = self.boat or self.options.start
        try:
            plan = self._plan(start)
        except MissionError as reason:
            if self.boat is None or not self.movable:
                raise
            plan, start = self._plan(self.options.start), self.options.start
            warning = f"The mission is stored, but the boat cannot start it from where it is now. {reason}"
            plan = replace(plan, warnings=(*plan.warnings, warning))
        is_given = self.options.reserve is not None or any(self.options.current)
        unused = [_NO_SORTIES] if is_given and not self.supply.for_preview(self.options).has_budget else []
        plan = replace(plan, warnings=(*plan.warnings, *self.warnings, *unused))
        # The order of several sorties is no route for one voyage, so the departure plans afresh.
        start = None if len(plan.sorties) > 1 else start
        return Preview(plan.order, start, msgspec.Raw(msgspec.json.encode(plan)), plan.notes or plan.warnings[:1])

    def _plan(self, start: LatLon | None) -> Plan:
        asked = replace(self.options, start=start)
        options = self.supply.for_preview(asked)
        if asked.has_budget or not options.has_budget or options.power is not None:
            return plan_for_boat(self.mission, options, self.needed)
        with suppress(MissionError):  # a guess at the boat's power is no reason to refuse a mission
            plan = plan_for_boat(self.mission, options, self.needed)
            return replace(plan, notes=(*plan.notes, _UNLEARNED))
        return plan_for_boat(self.mission, asked, self.needed)


class _Departure(Struct, tag=True):
    stored: StoredMission
    here: LatLon
    home: LatLon
    progress: Progress | None
    known: OutingFence | None
    needed: Margin | None
    supply: Supply

    def do(self) -> Voyage:
        mission = self.stored.mission
        if self.known is None or (self.known.fence == mission.fence and self.known.widest is None):
            return self._plan(mission)

        from onboard.missions.known_land import check_keeps_off
        from planner.water.merge import intersect_fences

        try:
            voyage = self._plan(
                replace(mission, fence=intersect_fences(self.known.fence, mission.fence or Fence(), self.here))
            )
            check_keeps_off(self.known.widest or self.known.fence, voyage)
        except MissionError as reason:
            raise MissionError(
                f"{reason} While the boat is out, it also keeps to the fence that it set out with. Bring it home "
                "first. If you have fetched it, give `wherry start --fetched`."
            ) from None
        return voyage

    def _plan(self, mission: Mission) -> Voyage:
        return with_margin(mission, self.stored.options, self.needed, lambda options: self._voyage(mission, options))

    def _voyage(self, mission: Mission, options: PlanOptions) -> Voyage:
        progress, planned_from = self.progress, self.stored.planned_from
        budget, options = self.supply.budget(options), options.without_budget()
        if progress is None and planned_from and distance(planned_from, self.home) <= _SAME_START_METRES:
            progress = Progress("", self.stored.order)
        if progress is None:
            plan = plan_route(mission, replace(options, start=self.home))
            if self.here == self.home and budget is None:
                return voyage_of(mission, options, plan)
            progress = Progress("", plan.order)
        if budget is None and not progress.stretches and not (mission.survey and mission.survey.run_in):
            return remaining_voyage(mission, options, progress, self.here, self.home)

        from onboard.missions.sorties import NO_LIMIT, sortie_voyage

        return sortie_voyage(mission, options, progress, self.here, self.home, budget or NO_LIMIT)


class _GuidedDetour(Struct, tag=True):
    fence: Fence
    margin: float | None
    guide: list[LatLon]

    def do(self) -> list[LatLon]:
        from onboard.missions.guided_detour import guided_detour

        return guided_detour(self.fence, self.margin, self.guide)


class _Intersection(Struct, tag=True):
    first: Fence
    second: Fence
    near: LatLon

    def do(self) -> Fence:
        from planner.water.merge import intersect_fences

        return intersect_fences(self.first, self.second, self.near)


class _Detour(Struct, tag=True):
    fence: Fence | None
    margin: float | None
    start: LatLon
    goal: LatLon

    def do(self) -> list[LatLon]:
        return detour_between(self.fence, self.margin, self.start, self.goal)


Job = _Preview | _Departure | _Detour | _GuidedDetour | _Intersection


class Planner(ABC):
    """Each call blocks until its job is done, and raises Refusal if the job fails or is cancelled."""

    def preview(
        self,
        mission: Mission,
        options: PlanOptions,
        boat: LatLon | None,
        *,
        movable: bool,
        needed: Margin | None = None,
        warnings: tuple[str, ...] = (),
        supply: Supply | None = None,
    ) -> Preview:
        """From the `boat`. One that is `movable` may be in the workshop, and then the mission's own start will do."""
        return self._run(_Preview(mission, options, boat, movable, needed, warnings, supply or Supply()), Preview)

    def departure(
        self,
        stored: StoredMission,
        here: LatLon,
        home: LatLon,
        progress: Progress | None,
        known: OutingFence | None,
        needed: Margin,
        supply: Supply,
    ) -> Voyage:
        """The voyage over what `progress` leaves, or over the whole mission. It keeps off `known` land too."""
        return self._run(_Departure(stored, here, home, progress, known, needed, supply), Voyage)

    def guided_detour(self, fence: Fence, margin: float | None, guide: list[LatLon]) -> list[LatLon]:
        return self._run(_GuidedDetour(fence, margin, guide), list[LatLon])

    def intersection(self, first: Fence, second: Fence, near: LatLon) -> Fence:
        return self._run(_Intersection(first, second, near), Fence)

    def detour(self, voyage: Voyage, start: LatLon, goal: LatLon) -> list[LatLon]:
        return self._run(_Detour(voyage.fence, voyage.margin, start, goal), list[LatLon])

    def cancel(self) -> None:
        self._cancel(Struct)

    def cancel_preview(self) -> None:
        self._cancel(_Preview)

    def cancel_departure(self) -> None:
        self._cancel(_Departure)

    @abstractmethod
    def _cancel(self, kind: type) -> None: ...

    @abstractmethod
    def _run(self, job: Job, kind: type[T]) -> T: ...
