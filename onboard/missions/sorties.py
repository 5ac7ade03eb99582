"""Makes the voyage that sails the next sortie: what one battery can do of the remaining stations, lanes and gaps."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from onboard.missions.voyages import mark_of, with_earlier_work, with_requirements
from onboard.records import GeoMark, Stretch, Voyage
from onboard.state.store import Progress
from planner import Mission, MissionError, PlanOptions
from planner.frame import distance
from planner.mission import LatLon
from planner.sorties import Budget, Piece, Sortie, SortiePlan, Task, plan_sorties

NO_LIMIT = Budget(1e12, 1e12)

_GAP_RUN_IN = 8.0  # m


class _Work(NamedTuple):
    task: Task
    waypoints: tuple[int, ...] = ()  # a station; or the ends of a lane, of which the first may be visited already
    stretch: Stretch | None = None

    def as_stretch(self, piece: Piece) -> Stretch:
        waypoints = () if self.task.seconds else self.waypoints  # one with work is visited only by doing it
        whole = self.stretch or Stretch(piece.start, piece.end, waypoints=waypoints, speed=self.task.speed)
        return replace(whole, start=piece.start, end=piece.end)

    def keeps_its_waypoints(self, piece: Piece) -> bool:
        """Whether the piece can be sailed from waypoint to waypoint, and its progress be counted by them."""
        if self.stretch is not None:
            return False
        return self.task.end is None or piece.span == (0, 1) or (piece.span == (1, 0) and len(self.waypoints) == 2)


def sortie_voyage(
    mission: Mission, options: PlanOptions, progress: Progress, here: LatLon, home: LatLon, budget: Budget
) -> Voyage:
    """What the sortie leaves is deferred. A lane that it cuts becomes stretches, in this voyage and in later ones."""
    works = list(_waypoint_work(mission, progress))
    taken = {work.stretch for work in works}
    works += _stretch_work([stretch for stretch in progress.stretches if stretch not in taken], here)
    run_in = max(mission.survey.run_in if mission.survey else 0.0, _GAP_RUN_IN if progress.stretches else 0.0)
    plan = plan_sorties(
        [work.task for work in works],
        here,
        home if options.closed else _last_point(mission, progress, here),
        budget,
        fence=mission.fence,
        margin=options.margin,
        keep_order=mission.keeps_order(options.reorder),
        run_in=run_in,
        seed=options.seed,
        time_limit=options.time_limit,
    )
    first, *later = plan.sorties
    is_begun = len(progress.remaining) < len(mission.waypoints) or bool(progress.stretches)
    if not first.pieces or (plan.out_of_reach and not is_begun):
        raise MissionError(_why_not(plan, works, budget))

    stretches: list[Stretch] = []
    marks = with_earlier_work(tuple(_marks(mission, first, works, stretches)), progress)
    deferred = [each for stretch in stretches for each in stretch.waypoints]
    out_of_reach = (Piece(n, works[n].task.start, works[n].task.end or here, (0, 1)) for n in plan.out_of_reach)
    for piece in (*(piece for sortie in later for piece in sortie.pieces), *out_of_reach):
        if (work := works[piece.task]).keeps_its_waypoints(piece):
            deferred += work.waypoints[:: -1 if piece.span == (1, 0) else 1]
        else:
            stretches.append(work.as_stretch(piece))
            deferred += work.waypoints or stretches[-1].waypoints
    left = set(progress.remaining)
    later_waypoints = tuple(each for each in dict.fromkeys(deferred) if each in left)
    total = len(mission.waypoints)
    visited = total - len(progress.remaining)
    voyage = Voyage(mission.name, home, here, marks, first.length, total, visited, mission.fence, options.margin)
    voyage = replace(voyage, deferred=later_waypoints, stretches=tuple(stretches), later_sorties=len(later))
    return with_requirements(voyage, mission)


def _last_point(mission: Mission, progress: Progress, here: LatLon) -> LatLon:
    """Where an open route ends."""
    return mission.waypoints[progress.remaining[-1]].position if progress.remaining else here


def _waypoint_work(mission: Mission, progress: Progress) -> Iterator[_Work]:
    """In the order planned. What is left of a lane that was cut keeps that lane's place and direction."""
    left, cut = set(progress.remaining), defaultdict(list)
    for stretch in progress.stretches:
        for number in stretch.waypoints:
            cut[number].append(stretch)
    for number in (each for each in progress.remaining if each in left):
        point, other = mission.waypoints[number], mission.other_end(number)
        if number in cut:
            left -= {other}
            for stretch in cut[number]:
                yield _Work(Task(stretch.start, stretch.end, speed=stretch.speed, name=point.name), stretch=stretch)
        elif other is None:
            yield _Work(Task(point.position, None, point.station_seconds, point.speed, point.name), (number,))
        elif other in left:
            left.remove(other)
            end = mission.waypoints[other]
            seconds = point.station_seconds + end.station_seconds
            yield _Work(Task(point.position, end.position, seconds, end.speed, point.name), (number, other))
        else:
            end_number, place = progress.lane_point or (None, None)
            start = place if place and end_number == number else mission.waypoints[other].position
            yield _Work(Task(start, point.position, point.station_seconds, point.speed, point.name), (number,))


def _stretch_work(stretches: Sequence[Stretch], here: LatLon) -> Iterator[_Work]:
    """Nearest first, and each from its nearer end, since the planner keeps an order that fits one sortie."""
    left = list(stretches)
    while left:
        _, index, backwards = min(
            (distance(here, end), index, backwards)
            for index, stretch in enumerate(left)
            for backwards, end in enumerate((stretch.start, stretch.end))
        )
        stretch = left.pop(index)
        start, here = (stretch.end, stretch.start) if backwards else (stretch.start, stretch.end)
        yield _Work(Task(start, here, speed=stretch.speed, name="a gap in a lane"), stretch=stretch)


def _marks(mission: Mission, sortie: Sortie, works: Sequence[_Work], stretches: list[Stretch]) -> Iterator[GeoMark]:
    """Adds the stretches that it sails to `stretches`. A bend is sailed as the leg that it is part of."""
    bends: list[LatLon] = []
    begun: int | None = None
    for position, visit in list(zip(sortie.route, sortie.visits, strict=True))[1:]:
        if visit is None:
            bends.append(position)
            continue
        piece, ends_lane, begun = sortie.pieces[visit], visit == begun, visit
        work = works[piece.task]
        mark = GeoMark(*position, speed=work.task.speed, lane=ends_lane)
        if work.keeps_its_waypoints(piece):
            numbers = work.waypoints[:: -1 if piece.span == (1, 0) else 1]
            if ends_lane or work.task.end is None or len(numbers) == 2:
                mark = mark_of(mission, numbers[-1 if ends_lane else 0], position, lane=ends_lane)
        elif ends_lane:
            mark = replace(mark, stretch=len(stretches))
            stretches.append(work.as_stretch(piece))
        elif work.task.seconds:  # the rest of a lane, sailed backwards from the end that has work
            mark = mark_of(mission, work.waypoints[0], position, lane=False)
        yield from (GeoMark(*bend, speed=mark.speed, lane=ends_lane, stretch=mark.stretch) for bend in bends)
        yield mark
        bends = []
    yield from (GeoMark(*bend) for bend in bends)


def _why_not(plan: SortiePlan, works: Sequence[_Work], budget: Budget) -> str:
    if any(sortie.pieces for sortie in plan.sorties) and not plan.sorties[0].pieces:
        return "The battery has too little left to reach any point and come back. Swap or charge it at home."
    task, need = max(plan.out_of_reach.items(), key=lambda item: item[1])
    more = f", and {len(plan.out_of_reach) - 1:,} more" if len(plan.out_of_reach) > 1 else ""
    what = "what a battery can spare" if budget.power else "the range"
    share = "more than" if need > 100 * budget.later else f"{math.ceil(100 * need / budget.later):,} % of"
    return (
        f'Out of reach: "{works[task].task.name}"{more}. There and back takes {share} {what}. Launch nearer, '
        "sail more slowly, or leave it out."
    )
