"""Splits a mission's planned route into sorties, and says when a slower speed would save a battery."""

import bisect
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import replace

from planner.energy import PowerModel, economical_speed
from planner.errors import MissionError
from planner.frame import LocalFrame
from planner.mission import DEFAULT_RESERVE, DEFAULT_SPEED, LaneCut, Mission, Plan, PlannedSortie, PlanOptions
from planner.sorties.area import SailingArea
from planner.sorties.job import Budget, Sortie, SortiePlan, Task
from planner.sorties.rates import Rates
from planner.sorties.solve import plan_sorties

if TYPE_CHECKING:
    from planner.water.chart import Chart

_MOST_NAMED = 10
_SPEED_STEP = 0.1


class TaskEnds(NamedTuple):
    """The waypoints at a task's start and end, which for a station are the same."""

    start: int
    end: int


def with_sorties(
    mission: Mission, options: PlanOptions, plan: Plan, chart: "Chart | None", seconds: float | None
) -> Plan:
    """The plan, sailed in sorties that fit the options' range or battery. `seconds` is the time limit."""
    job = MissionJob(
        mission, options, plan, SailingArea(chart.frame if chart else LocalFrame.around(plan.route), chart)
    )
    found = job.solve(job.speed, keep_order=mission.keeps_order(options.reorder), time_limit=seconds)
    if found.out_of_reach:
        raise MissionError(job.refusal(found.out_of_reach))
    sorties = tuple(job.planned(sortie, first=not index) for index, sortie in enumerate(found.sorties))
    route, visits = list(sorties[0].route), list(sorties[0].visits)
    for sortie in sorties[1:]:
        route[-1:], visits[-1:] = sortie.route, sortie.visits
    return replace(
        plan,
        order=tuple(index for sortie in sorties for index in sortie.order),
        route=tuple(route),
        visits=tuple(visits),
        length=sum(sortie.length for sortie in sorties),
        interrupted=plan.interrupted or found.interrupted,
        notes=(*plan.notes, *job.slower_speed_notes(sorties)),
        sorties=sorties,
    )


class MissionJob:
    """A mission's stations and lanes as tasks, in the order of its plan."""

    def __init__(self, mission: Mission, options: PlanOptions, plan: Plan, area: SailingArea) -> None:
        self._mission, self._options, self._area, self._home = mission, options, area, plan.route[0]
        self.speed = options.cruise_speed or DEFAULT_SPEED
        self._reserve = DEFAULT_RESERVE if options.reserve is None else options.reserve
        self._power = options.power or PowerModel(top_speed=max(PowerModel().top_speed, self.speed))
        self._ends = _task_ends(mission, plan.order)
        # With no start of its own, a route begins at its first waypoint. If that is a station, it is worked at once.
        at_a_station = plan.visits[0] is not None and self._ends[0].start == self._ends[0].end
        self._launch_station = self._ends.pop(0).start if at_a_station else None
        self._launch_seconds = mission.waypoints[plan.order[0]].station_seconds if at_a_station else 0.0
        self._starts_at_a_waypoint = plan.visits[0] is not None
        self._tasks = [self._task(ends) for ends in self._ends]

    def solve(self, speed: float, keep_order: bool = True, time_limit: float | None = None) -> SortiePlan:
        return plan_sorties(
            self._tasks,
            self._home,
            self._home,
            self._budget(speed),
            keep_order=keep_order,
            run_in=self._mission.survey.run_in if self._mission.survey else 0.0,
            seed=self._options.seed,
            time_limit=time_limit,
            area=self._area,
        )

    def planned(self, sortie: Sortie, first: bool) -> PlannedSortie:
        route, visits, cuts = list(sortie.route), [], []
        for place, piece in enumerate(sortie.visits):
            visits.append(None if piece is None else self._waypoint_at(sortie, place, piece))
        for each in sortie.pieces:
            if not set(each.span) <= {0.0, 1.0}:
                cuts.append(LaneCut(tuple(self._ends[each.task]), each.start, each.end))
        used, seconds, budget = sortie.used, sortie.seconds, self._budget(self.speed)
        if first and self._launch_station is not None:
            visits[0] = self._launch_station
            used, seconds = used + budget.later - budget.first, seconds + self._launch_seconds
        if self._starts_at_a_waypoint and route[0] == route[1] and None in visits[:2] and first:
            spare = visits.index(None)
            del route[spare], visits[spare]
        order = tuple(visit for visit in visits if visit is not None)
        share, wh = used / self._capacity, used if budget.power else None
        return PlannedSortie(order, tuple(route), sortie.length, tuple(visits), seconds, share, wh, tuple(cuts))

    def refusal(self, needs: dict[int, float]) -> str:
        options, later = self._options, self._budget(self.speed).later
        lines = [self._why_out_of_reach(task, need) for task, need in list(needs.items())[:_MOST_NAMED]]
        if (more := len(needs) - _MOST_NAMED) > 0:
            lines.append(f"{more:,} more are out of reach.")
        most = max(needs.values())
        if most == math.inf:
            return "\n".join([*lines, "Check --current, or wait for slacker water."])
        them = "it" if len(needs) == 1 else "them"
        if options.range_m is not None:
            remedy = f"The range is {later:,.10g} m. Give --range {math.ceil(most)}, start nearer, or leave {them} out."
            return "\n".join([*lines, remedy])
        slower = self._fastest_speed([self._home, self._tasks[max(needs, key=needs.__getitem__)].start], math.inf)
        sail = f"Sail at {slower:g} m/s, use" if slower else "Use"
        remedy = (
            f"The battery gives {later:,.1f} Wh above its {100 * self._reserve:g} % reserve. {sail} a battery of "
            f"{math.ceil(most / (1 - self._reserve)):,} Wh, start nearer, or leave {them} out."
        )
        return "\n".join([*lines, remedy])

    def slower_speed_notes(self, sorties: tuple[PlannedSortie, ...]) -> list[str]:
        if self._options.battery_wh is None or len(sorties) < 2:
            return []
        route = [point for sortie in sorties for point in sortie.route[:-1]]
        if speed := self._fastest_speed(route, len(sorties) - 1):
            draw = (
                f" In still water the boat then draws {self._power.watts(speed):,.0f} W." if self._options.power else ""
            )
            return [f"Sailing at {speed:g} m/s in place of {self.speed:g} would save a battery.{draw}"]
        return []

    @property
    def _capacity(self) -> float:
        return self._options.range_m or self._options.battery_wh or math.inf

    def _budget(self, speed: float) -> Budget:
        on_battery = self._options.range_m is None
        usable = self._capacity * (1 - self._reserve if on_battery else 1)
        budget = Budget(usable, usable, self._power if on_battery else None, speed, self._options.current)
        if (work := Rates(budget).keeping_station(self._launch_seconds)) > usable:
            name = self._mission.waypoints[self._launch_station or 0].name
            raise MissionError(f'The work at waypoint "{name}" alone is more than a sortie can do. Shorten its dwell.')
        return replace(budget, first=usable - work)

    def _task(self, ends: TaskEnds) -> Task:
        start, end = (self._mission.waypoints[index] for index in ends)
        if ends.start == ends.end:
            return Task(start.position, None, start.station_seconds, start.speed, start.name)
        return Task(start.position, end.position, end.station_seconds, end.speed, start.name, start.station_seconds)

    def _waypoint_at(self, sortie: Sortie, place: int, piece: int) -> int | None:
        """None where a lane is cut."""
        span, ends = sortie.pieces[piece].span, self._ends[sortie.pieces[piece].task]
        share = span[0] if sortie.visits.index(piece) == place else span[1]
        return {0.0: ends.start, 1.0: ends.end}.get(share)

    def _why_out_of_reach(self, task: int, need: float) -> str:
        ends, work = self._ends[task], self._tasks[task].seconds
        start, end = (self._mission.waypoints[index].name for index in ends)
        what = f'Waypoint "{start}"' if ends.start == ends.end else f'The lane from "{start}" to "{end}"'
        if need == math.inf:
            return f"{what} is out of reach: the boat cannot get there and back against the current."
        amount = f"{math.ceil(need):,} m" if self._options.range_m else f"{math.ceil(10 * need) / 10:,.1f} Wh"
        included = [*([f"its {work:g} s of work"] if work else []), *(["the current"] * any(self._options.current))]
        counting = f", counting {' and '.join(included)}" if included else ""
        return f"{what} is out of reach: there and back needs {amount}{counting}."

    def _fastest_speed(self, round_trip: list[tuple[float, float]], most_sorties: float) -> float | None:
        """The fastest speed below the cruise speed at which the plan's own order takes so few sorties, if any."""
        points = self._area.points([*round_trip, self._home])
        legs = [(leg.real, leg.imag) for leg in np.diff(points).tolist()]
        slowest = economical_speed(self._power, legs, self._options.current, most=self.speed)
        steps = range(math.ceil(self.speed / _SPEED_STEP - 1e-6) - 1, round(slowest / _SPEED_STEP) - 1, -1)

        def will_do(speed: float) -> bool:
            found = self.solve(speed)
            return not found.out_of_reach and len(found.sorties) <= most_sorties

        return _first([round(step * _SPEED_STEP, 6) for step in steps if step > 0], will_do)


def _first(speeds: list[float], will_do: Callable[[float], bool]) -> float | None:
    """By bisection: those that will do come after those that will not."""
    if not speeds or not will_do(speeds[-1]):
        return None
    return speeds[bisect.bisect_left(speeds, True, hi=len(speeds) - 1, key=will_do)]


def _task_ends(mission: Mission, order: tuple[int, ...]) -> list[TaskEnds]:
    ends: list[TaskEnds] = []
    for index in order:
        other = mission.other_end(index)
        if ends and ends[-1] == (other, other):
            ends[-1] = TaskEnds(ends[-1].start, index)
        else:
            ends.append(TaskEnds(index, index))
    return ends
