"""Makes the voyage that sails a mission, or what is left of one."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from msgspec.structs import replace

from control.faults.limits import Limits
from onboard.missions.margin import smaller_margins
from onboard.missions.samplers import sampling_seconds
from onboard.records import GeoMark, Voyage
from onboard.state.store import Progress
from planner import Mission, Plan, PlanOptions, Waypoint, plan_route
from planner.frame import distance
from planner.mission import DEFAULT_MARGIN, Fence, LatLon

_LAST_MARGIN = 1.0
_LANE_WIDTHS = 4.0, 10.0  # m


def voyage_of(mission: Mission, options: PlanOptions, plan: Plan) -> Voyage:
    """The whole of a plan, with its start as home."""
    home, total = plan.route[0], len(plan.waypoints)
    marks = _marks(plan, mission, range(total))
    voyage = Voyage(mission.name, home, home, marks, plan.length, total, 0, mission.fence, plan.margin)
    return with_requirements(voyage, mission)


def remaining_voyage(mission: Mission, options: PlanOptions, progress: Progress, here: LatLon, home: LatLon) -> Voyage:
    """From `here` through the remaining waypoints, and then home if the route is closed."""
    stops = list(_stops(mission, progress))
    rest = replace(mission, waypoints=tuple(point for point, _ in stops), survey=None)
    plan = plan_route(rest, replace(options, start=here, closed=False, reorder=False))
    marks, length = with_earlier_work(_marks(plan, mission, [number for _, number in stops]), progress), plan.length
    if options.closed:
        way = detour_between(mission.fence, options.margin, plan.route[-1], home)
        marks += tuple(GeoMark(*position) for position in way[1:])
        length += sum(distance(*leg) for leg in pairwise(way))
    total = len(mission.waypoints)
    visited = total - len(progress.remaining)
    voyage = Voyage(mission.name, home, here, marks, length, total, visited, mission.fence, options.margin)
    return with_requirements(voyage, mission)


def with_requirements(voyage: Voyage, mission: Mission) -> Voyage:
    """What the mission asks of its data."""
    narrowest, widest = _LANE_WIDTHS
    width = min(max(mission.survey.spacing, narrowest), widest) if mission.survey else widest
    return replace(voyage, require_fixed=mission.require_fixed, lane_width=width)


def with_earlier_work(marks: tuple[GeoMark, ...], progress: Progress) -> tuple[GeoMark, ...]:
    """What was begun at stations that are not yet done."""
    fired: dict[int | None, int] = dict(progress.fired)
    marks = tuple(replace(mark, sampled=True) if mark.waypoint in progress.sampled else mark for mark in marks)
    return tuple(replace(mark, fired=fired[mark.waypoint]) if mark.waypoint in fired else mark for mark in marks)


def mark_of(mission: Mission, number: int, position: LatLon, *, lane: bool) -> GeoMark:
    """`position` is where the waypoint is visited, which is further out if it lies within the margin."""
    point = mission.waypoints[number]
    mark = GeoMark(*position, number, point.name, point.radius, point.speed, point.dwell, lane)
    return replace(mark, settle=point.settle, samples=point.samples)


def work_seconds(voyage: Voyage, index: int) -> float:
    """The longest that the work at a mark keeps the boat beyond its dwell. Above zero, the boat stops there."""
    mark = voyage.marks[index]
    if mark.waypoint is None:
        return 0.0
    of_lane = mark.lane or (index + 1 < len(voyage.marks) and voyage.marks[index + 1].lane)
    during_dwell = max(sampling_seconds(mark), 0.0 if of_lane else voyage.station_wait)
    return (mark.settle or 0.0) + max(0.0, during_dwell - (mark.dwell or 0.0))


def detour_between(fence: Fence | None, margin: float | None, start: LatLon, goal: LatLon) -> list[LatLon]:
    if fence is None:
        return [start, goal]

    from planner.water.detour import find_widest_detour

    # A boat may drift into a basin whose mouth the margin closes, and must still be able to come home.
    margins = smaller_margins(DEFAULT_MARGIN if margin is None else margin)
    return find_widest_detour(fence, margins if margins[-1] <= _LAST_MARGIN else [*margins, _LAST_MARGIN], start, goal)


def out_of_reach(voyage: Voyage, limits: Limits, *, is_near: bool = False) -> str | None:
    """Why a voyage goes implausibly far, as it does when a file is for another lake or has a sign wrong.

    `is_near` says that some point of the mission is near, so that the first of this voyage need not be.
    """
    station = next((mark for mark in voyage.marks if mark.waypoint is not None or mark.lane), None)
    if voyage.home is None or voyage.origin is None or station is None:
        return None
    first = distance(voyage.origin, (station.lat, station.lon))
    if first > limits.first_point and not is_near:
        return (
            f"The first point, {station.name or 'on a lane'}, is {first / 1000:,.1f} km away. Check the file's "
            "positions, or raise first_point in [limits]."
        )
    reach, name = max((distance(voyage.home, (mark.lat, mark.lon)), mark.name) for mark in voyage.marks)
    if reach > limits.max_distance:
        return (
            f"The route is {reach / 1000:,.1f} km from home at {name or 'a detour'}. Check the file's positions, "
            "or raise max_distance in [limits]."
        )
    return None


def too_far_to_resume(mission: Mission, places: Sequence[LatLon], limits: Limits) -> str | None:
    """The next point may be far off, but a mission that was started here has some point within `first_point`."""
    gaps = (distance(place, point.position) for point in mission.waypoints for place in places)
    if any(gap <= limits.first_point for gap in gaps):
        return None
    nearest = min(distance(places[-1], point.position) for point in mission.waypoints)
    return (
        f"The mission's nearest point is {nearest / 1000:,.1f} km away, so it was not started here. Upload one for "
        "these waters, or raise first_point in [limits]."
    )


def _lane_starts(mission: Mission, numbers: Sequence[int | None]) -> dict[int | None, int]:
    """For each of these waypoints, in sailing order, that ends a lane or a transect, the one that starts it."""
    starts: dict[int | None, int] = {}
    for number, following in pairwise([*numbers, None]):
        if number is not None and (other := mission.other_end(number)) is not None and other != following:
            starts[number] = other
    return starts


def _stops(mission: Mission, progress: Progress) -> Iterator[tuple[Waypoint, int | None]]:
    """The remaining waypoints with their numbers. A lane whose start is visited is led into by a point with none."""
    previous, starts = None, _lane_starts(mission, progress.remaining)
    for number in progress.remaining:
        point = mission.waypoints[number]
        if number in starts and previous != starts[number]:
            end, place = progress.lane_point or (None, None)
            lat, lon = place if place and end == number else mission.waypoints[starts[number]].position
            yield Waypoint(f"The rest of the lane to {point.name}", lat, lon), None
        yield point, number
        previous = number


def _marks(plan: Plan, mission: Mission, numbers: Sequence[int | None]) -> tuple[GeoMark, ...]:
    """`numbers` gives the place in the mission of each of the plan's waypoints. A bare start is no mark."""
    marks: list[GeoMark] = []
    detour: list[LatLon] = []
    starts = _lane_starts(mission, [numbers[index] for index in plan.order])
    for place, (position, index) in enumerate(zip(plan.route, plan.visits, strict=True)):
        if index is not None:
            point, number = plan.waypoints[index], numbers[index]
            lane = number in starts
            # A detour is sailed as the leg that it is part of.
            marks += (GeoMark(*each, speed=point.speed, lane=lane) for each in detour)
            marks.append(GeoMark(*position) if number is None else mark_of(mission, number, position, lane=lane))
            detour = []
        elif place:
            detour.append(position)
    return (*marks, *(GeoMark(*each) for each in detour))
