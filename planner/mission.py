"""The planner's inputs and results: missions, fences, options and plans. Positions are WGS84 degrees."""

import math

from msgspec import Struct
from msgspec.structs import replace

from planner.energy import STILL, EastNorth, PowerModel
from planner.errors import MissionError

LatLon = tuple[float, float]

MAX_THREADS = 64
DEFAULT_MARGIN = 5.0  # metres: half a boat, an ordinary GPS's error, and a rudder boat's overshoot at corners
MAX_MARGIN = 10_000
DEFAULT_SPEED = 1.5  # m/s
DEFAULT_RESERVE = 0.2  # of a battery's capacity
DEFAULT_SETTLE = 120.0  # seconds, where a file asks for settling and gives no longest wait
MAX_SAMPLING_SECONDS = 3600
MAX_SAMPLINGS = 100  # at one waypoint
MAX_RADIUS = 1e6  # of a circle in a fence
ASK_FOR_CRS = "Name their system with --crs, such as --crs EPSG:25832, or export them as WGS84 (EPSG:4326)."
# For estimates of time, which know neither the boat's samplers nor how soon its instruments settle.
_USUAL_SAMPLING_SECONDS, _USUAL_SHARE_OF_SETTLE = 5.0, 0.5
# Of a radius, speed or dwell: wide enough for any boat, and narrow enough that sums of them stay finite.
_LEAST, _MOST = 0.001, 1e9


class Sampling(Struct, frozen=True, omit_defaults=True):
    """One firing of a sampler. With no `sampler`, `relay` or `servo`, it is of the next one in turn."""

    sampler: str = ""  # its name in the boat's settings, or its number there from 1
    bottle: str = ""  # the label to record
    relay: int | None = None  # as a ground station numbers them, from 0
    servo: int | None = None  # likewise, from 1
    pulse_us: float | None = None  # for a servo, in place of the sampler's own
    seconds: float | None = None  # in place of the sampler's own

    def __post_init__(self) -> None:
        if self.seconds is not None and not 0 < self.seconds <= MAX_SAMPLING_SECONDS:
            raise MissionError(f"a sampler cannot run for {self.seconds:g} s. Give up to {MAX_SAMPLING_SECONDS}.")
        if self.pulse_us is not None and not 500 <= self.pulse_us <= 2500:
            raise MissionError(f"a servo cannot take a pulse of {self.pulse_us:g} µs. Give 500 to 2500.")


class Waypoint(Struct, frozen=True, omit_defaults=True):
    """A point to visit. What it leaves out comes from the boat's settings."""

    name: str
    lat: float
    lon: float
    radius: float | None = None  # acceptance radius, in metres
    speed: float | None = None  # on the leg that leads here
    dwell: float | None = None  # seconds to hold position, once the readings have settled if it waits for that
    settle: float | None = None  # the longest wait for the readings to settle, in seconds
    samples: tuple[Sampling, ...] | None = None  # None if the file says nothing of samples at any waypoint
    transect: int | None = None  # the number of the one that it ends; the other end is the waypoint before or after

    def __post_init__(self) -> None:
        check_position(self.lat, self.lon)
        for what, value in ("radius", self.radius), ("speed", self.speed):
            if value is not None and not _LEAST <= value <= _MOST:
                raise MissionError(f"{what} {value:g} is out of range. Give {_LEAST:g} or more, or leave it out.")
        if self.dwell is not None and not 0 <= self.dwell <= _MOST:
            raise MissionError(f"dwell {self.dwell:g} is not a time to wait. Give seconds, from 0 up.")
        if self.settle is not None and not 0 <= self.settle <= _MOST:
            raise MissionError(f"settle {self.settle:g} is not a time to wait. Give seconds, from 0 up.")

    @property
    def position(self) -> LatLon:
        return self.lat, self.lon

    @property
    def station_seconds(self) -> float:
        """An estimate of the time spent here: settling, the dwell, and the samples."""
        sampling = sum(each.seconds or _USUAL_SAMPLING_SECONDS for each in self.samples or ())
        return _USUAL_SHARE_OF_SETTLE * (self.settle or 0.0) + (self.dwell or 0.0) + sampling


class Polygon(Struct, frozen=True, omit_defaults=True, tag="polygon"):
    """Rings wind either way and do not repeat their first vertex. They are as drawn, so they may cross themselves."""

    outline: tuple[LatLon, ...]
    holes: tuple[tuple[LatLon, ...], ...] = ()  # in water, these are islands
    name: str = ""
    land: bool = False  # among keep-out zones, it is an island or other land


class Circle(Struct, frozen=True, omit_defaults=True, tag="circle"):
    """Its radius is in metres."""

    centre: LatLon
    radius: float
    name: str = ""


Shape = Polygon | Circle


class Fence(Struct, frozen=True, omit_defaults=True):
    """The boat stays within any of `water` (or anywhere, if there is none) and outside all of `keep_out`."""

    water: tuple[Shape, ...] = ()
    keep_out: tuple[Shape, ...] = ()
    warnings: tuple[str, ...] = ()  # from reading a fence file; those of a mission file are the mission's


class LaneSet(Struct, frozen=True):
    """The lanes of one pattern of a survey."""

    pattern: str  # "shore", "lanes", "cross lines" or "sections"
    lanes: int
    spacing: float  # for a run along the shore, its distance from the shore
    bearing_degrees: float | None = None  # if they are parallel


class Survey(Struct, frozen=True):
    """The lanes whose ends are the last waypoints of a mission."""

    lanes: int
    spacing: float
    bearing_degrees: float
    margin: float = DEFAULT_MARGIN  # that the lanes were laid out with
    run_in: float = 0.0  # metres sailed in line with each lane before its start, where there is room
    sets: tuple[LaneSet, ...] = ()  # in sailing order; `spacing` and `bearing_degrees` are those of the main one


class Mission(Struct, frozen=True, omit_defaults=True):
    """The content of a mission file."""

    waypoints: tuple[Waypoint, ...]
    name: str = ""
    home: LatLon | None = None
    ordered: bool = False  # the file has an order of its own
    warnings: tuple[str, ...] = ()
    fence: Fence | None = None
    return_home: bool = False  # the file itself ends by going home, as a closed route does anyway
    survey: Survey | None = None  # its lanes are never reordered
    require_fixed: bool = False  # it is sailed only on an RTK fixed solution

    def __post_init__(self) -> None:
        if self.home is not None:
            check_position(*self.home)

    @property
    def first_lane_end(self) -> int:
        """From this index on, the waypoints are the two ends of each of a survey's lanes in turn."""
        return len(self.waypoints) - 2 * (self.survey.lanes if self.survey else 0)

    def keeps_order(self, reorder: bool | None) -> bool:
        """Whether sorties only split the route. Lanes alone are in an order that was only chosen to be short."""
        if self.survey:
            return reorder is False or self.first_lane_end > 0
        return self.ordered if reorder is None else not reorder

    def other_end(self, index: int) -> int | None:
        """If a waypoint is one end of a lane or a transect, the index of the other."""
        if index >= (first := self.first_lane_end):
            return first + ((index - first) ^ 1)
        if (transect := self.waypoints[index].transect) is None:
            return None
        beside = (other for other in (index - 1, index + 1) if 0 <= other < len(self.waypoints))
        return next((other for other in beside if self.waypoints[other].transect == transect), None)


class PlanOptions(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """How to plan a mission."""

    start: LatLon | None = None  # else the mission's home, else its first waypoint
    closed: bool = True
    reorder: bool | None = None  # None leaves it to the kind of file
    solver: str = "default"
    time_limit: float | None = None
    seed: int = 0
    threads: int = 1
    margin: float | None = None  # metres to keep from the fence; None is the default margin
    range_m: float | None = None  # this or `battery_wh` splits the route into sorties
    battery_wh: float | None = None  # its whole capacity
    reserve: float | None = None  # the share of that to land with; None is the default
    current: EastNorth = STILL  # m/s
    cruise_speed: float | None = None  # None is the default
    power: PowerModel | None = None  # None is an ordinary boat

    def __post_init__(self) -> None:
        if self.start is not None:
            check_position(*self.start)
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise MissionError(f"The time limit (--time) is {self.time_limit:g}. Give seconds, from 0 up.")
        if not 0 <= self.seed < 2**63:
            raise MissionError(f"The seed (--seed) is {self.seed}. Give a whole number from 0 to {2**63 - 1}.")
        if not 1 <= self.threads <= MAX_THREADS:
            raise MissionError(f"The number of threads (--threads) is {self.threads}. Give 1 to {MAX_THREADS}.")
        check_margin(self.margin)
        self._check_budget()

    @property
    def has_budget(self) -> bool:
        return self.range_m is not None or self.battery_wh is not None

    def without_budget(self) -> "PlanOptions":
        """For one route, however long."""
        return replace(self, range_m=None, battery_wh=None)

    def _check_budget(self) -> None:
        for what, value, unit in (
            ("range (--range)", self.range_m, "metres"),
            ("battery's capacity (--battery-wh)", self.battery_wh, "watt-hours"),
        ):
            if value is not None and not _LEAST <= value <= _MOST:
                raise MissionError(f"The {what} is {value:g}. Give {unit}, from {_LEAST:g} to {_MOST:,.0f}.")
        if self.reserve is not None and not 0 <= self.reserve <= 0.9:
            raise MissionError(f"The reserve (--reserve) is {100 * self.reserve:g} %. Give 0 to 90.")
        if self.range_m is not None and self.battery_wh is not None:
            raise MissionError("--range and --battery-wh both say how far a sortie can go. Give one of them.")
        if self.range_m is not None and self.reserve is not None:
            raise MissionError(
                "--reserve is for a battery. Give a --range that leaves the reserve out, or --battery-wh."
            )


class LaneCut(Struct, frozen=True):
    """A part of a lane, where a sortie does not sail all of it at once."""

    lane: tuple[int, ...]  # the two waypoints that end the whole lane
    start: LatLon
    end: LatLon


class PlannedSortie(Struct, frozen=True, omit_defaults=True):
    """A round trip from the start, on one battery. Its first four fields are as in a `Plan`."""

    order: tuple[int, ...]
    route: tuple[LatLon, ...]
    length: float
    visits: tuple[int | None, ...]
    duration_seconds: float
    share: float  # of the range, or of the battery's whole capacity
    energy_wh: float | None = None
    cuts: tuple[LaneCut, ...] = ()


class Plan(Struct, frozen=True):
    """A route over every waypoint of a mission."""

    waypoints: tuple[Waypoint, ...]  # in file order
    order: tuple[int, ...]  # indexes `waypoints`
    route: tuple[LatLon, ...]  # every point sailed through, the start and the return included
    visits: tuple[int | None, ...]  # for each point of `route`, the waypoint visited there
    length: float  # metres
    file_order_length: float  # an estimate where over 500 points are reordered round land
    closed: bool
    reordered: bool
    solve_seconds: float
    interrupted: bool = False  # Ctrl-C cut the search short; this is the best route found until then
    warnings: tuple[str, ...] = ()  # such as a fence that was mended
    survey: Survey | None = None
    margin: float | None = None  # metres kept from the fence, if there is one
    notes: tuple[str, ...] = ()  # such as why the margin is what it is
    sorties: tuple[PlannedSortie, ...] = ()  # with a range or a battery; the route is then these, one after another

    def duration(self, cruise_speed: float) -> float:
        """Seconds under way and at stations, in still water. A waypoint's speed holds round the bends before it."""
        from planner.frame import leg_lengths

        if self.sorties:
            return sum(sortie.duration_seconds for sortie in self.sorties)
        seconds, speed = 0.0, cruise_speed
        # Backwards, since a leg takes its speed from the waypoint that it leads to.
        for visit, leg in zip(self.visits[::-1], [*leg_lengths(self.route).tolist()[::-1], 0.0], strict=True):
            if visit is not None:
                speed = self.waypoints[visit].speed or cruise_speed
                seconds += self.waypoints[visit].station_seconds
            seconds += leg / speed
        return seconds

    def of_sortie(self, index: int) -> "Plan":
        """One of the sorties, as a plan of its own."""
        sortie = self.sorties[index]
        return replace(
            self, order=sortie.order, route=sortie.route, visits=sortie.visits, length=sortie.length, sorties=(sortie,)
        )


def check_margin(margin: float | None) -> None:
    if margin is not None and not 0 <= margin <= MAX_MARGIN:
        raise MissionError(f"The margin (--margin) is {margin:g}. Give metres, from 0 to {MAX_MARGIN:,}.")


def check_position(lat: float, lon: float) -> None:
    if abs(lat) <= 90 and abs(lon) <= 180:
        return
    for axis, value in ("latitude", lat), ("longitude", lon):
        if not math.isfinite(value):
            raise MissionError(f"{axis} {value} is not a number. Give degrees, such as 36.0559.")
    if max(abs(lat), abs(lon)) > 360:
        raise MissionError(
            f"{lat:.10g}, {lon:.10g} is not in degrees: these look like projected coordinates (UTM or a national "
            f"grid). {ASK_FOR_CRS}"
        )
    if abs(lat) > 90:
        advice = "Are latitude and longitude swapped?" if abs(lon) <= 90 else "Give degrees from -90 to 90."
        raise MissionError(f"latitude {lat:.10g} is beyond 90. {advice}")
    raise MissionError(f"longitude {lon:.10g} is beyond 180. Give degrees from -180 to 180, negative to the west.")
