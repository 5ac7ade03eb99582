"""The mission file and the planning options, which `plan`, `sim` and `upload` share."""

import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onboard.cli.budget_options import BatteryWh, Current, Range, Reserve, parse_current, parse_reserve
from onboard.cli.progress import showing_progress
from onboard.cli.survey_options import SurveyOptions
from onboard.errors import Refusal

if TYPE_CHECKING:
    from onboard.ipc.protocol import Status
    from planner import Fence, LatLon, Mission, PlanOptions
    from planner.formats.source import Source

_FAR_METRES = 100e3

File = Annotated[
    str | None, typer.Argument(metavar="FILE", help="The mission file, or - for standard input. A survey needs none.")
]
Start = Annotated[
    str | None, typer.Option("--start", metavar="LAT,LON", help="Start here, not at the mission's home or first point.")
]
Open = Annotated[bool, typer.Option("--open", help="End at the last point, without coming back.")]
KeepOrder = Annotated[bool, typer.Option("--keep-order", help="Visit a list of points in the file's order.")]
Reorder = Annotated[bool, typer.Option("--reorder", help="Find the shortest order, even for a file that has its own.")]
Time = Annotated[
    float | None, typer.Option("--time", metavar="SECONDS", help="Search for at most this long, not a set amount.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Without --time, one seed always gives one route.")]
Threads = Annotated[int, typer.Option("--threads", metavar="N", help="Search on this many cores.")]
SolverName = Annotated[
    str, typer.Option("--solver", metavar="NAME", help="What orders the points: default, ipso, cpso, cga or aco.")
]
FenceFile = Annotated[
    str | None, typer.Option("--fence", metavar="FILE", help="The water to stay in, and zones to stay out of.")
]
Margin = Annotated[
    float | None,
    typer.Option("--margin", metavar="METRES", help="Keep this far from the fence. Else what the boat needs, or 5."),
]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="CODE", help="The system of eastings and northings in a file that names none."),
]
Layers = Annotated[
    list[str] | None, typer.Option("--layer", metavar="NAME", help="Read this layer of a GIS file. May be repeated.")
]
Lakes = Annotated[
    list[str] | None,
    typer.Option(
        "--lake", metavar="NAME", help="Of a file's waters, take this one, with its islands. May be repeated."
    ),
]
RequireFixed = Annotated[
    bool, typer.Option("--require-fixed", help="Sail the mission only while the receiver has an RTK fixed solution.")
]


@dataclasses.dataclass(frozen=True)
class Planning(SurveyOptions):
    """What the user typed. Each field is an argument of every command marked `takes_planning`."""

    file: File = None
    start: Start = None
    open_route: Open = False
    keep_order: KeepOrder = False
    reorder: Reorder = False
    time: Time = None
    seed: Seed = 0
    threads: Threads = 1
    solver: SolverName = "default"
    fence: FenceFile = None
    margin: Margin = None
    crs: Crs = None
    require_fixed: RequireFixed = False
    range_m: Range = None
    battery_wh: BatteryWh = None
    reserve: Reserve = None
    current: Current = None
    layers: Layers = None
    lakes: Lakes = None

    @functools.cached_property
    def source(self) -> "Source":
        """The file, read once: standard input cannot be read again."""
        from planner.formats.source import Source

        if self.file is None:
            raise Refusal("There is nothing to plan. Give a mission FILE, or --survey AREA --spacing METRES.")
        return Source.load(self.file)

    def read_for_daemon(self, ask_status: "Callable[[], Status]") -> "tuple[Mission, PlanOptions]":
        """As `read`, for the boat whose status this is."""
        from onboard.cli.daemon_request import launch_site

        status = functools.cache(ask_status)
        return self.read(lambda: launch_site(status()), lambda _: status().needed_margin_m)

    def read(
        self,
        find_boat: "Callable[[], LatLon | None]" = lambda: None,
        find_margin: "Callable[[Mission], float | None]" = lambda _: None,
    ) -> "tuple[Mission, PlanOptions]":
        """Checks the options, reads the mission and prints its warnings.

        Only a survey, which is laid out here, asks where the boat is and what margin it needs.
        """
        from msgspec.structs import replace

        from planner.frame import distance

        options = self.options()
        mission, area = self._read_files(options)
        if area is not None:
            mission = self.lay_out(mission, area, options, self.crs, find_boat, find_margin)
        warnings = list(mission.warnings)
        if self.margin is not None and mission.fence is None:
            warnings.append("--margin does nothing, since there is no fence. Give one with --fence.")
        if mission.return_home and not options.closed:
            warnings.append("The file ends by returning home, but with --open the route ends at its last point.")
        away = distance(options.start, mission.waypoints[0].position) if options.start and mission.waypoints else 0.0
        if away > _FAR_METRES:
            warnings.append(f"--start is {away / 1000:,.0f} km from the first point. Is it LAT,LON, with its signs?")
        warn(warnings)
        return replace(mission, warnings=tuple(warnings), require_fixed=self.require_fixed), options

    def _read_files(self, options: "PlanOptions") -> "tuple[Mission, Fence | None]":
        """The mission with its fence, and the area of a survey."""
        from planner import Mission, Polygon
        from planner.formats import read_fence
        from planner.formats.choice import Choice
        from planner.formats.reading import parse_fence, parse_mission
        from planner.formats.source import Source

        with Choice(self.layers or (), self.lakes or ()) as choice:
            if self.survey is not None and self.file is None:
                mission = Mission((), name=f"Survey of {Path(self.survey).stem}")
            else:
                mission = parse_mission(self.source, crs=self.crs, keep_order=self.keep_order, choice=choice)
                del vars(self)["source"]  # the fence's file may need the memory
            near = [*filter(None, (options.start, mission.home)), *(each.position for each in mission.waypoints)]
            area = None
            if self.survey is not None and self.survey_layer is not None:
                area = read_fence(self.survey, crs=self.crs, layers=[self.survey_layer])
            elif self.survey is not None:
                area = parse_fence(Source.load(self.survey), crs=self.crs, choice=choice, near=near)
            for shape in area.water if area else ():
                near += shape.outline if isinstance(shape, Polygon) else [shape.centre]
            if self.fence is not None:
                fence = parse_fence(Source.load(self.fence), crs=self.crs, choice=choice, near=near)
                mission = _with_fence(mission, fence, self.fence)
        return mission, area

    def options(self) -> "PlanOptions":
        from planner import PlanOptions
        from planner.solvers import solver_named

        if self.keep_order and self.reorder:
            raise Refusal("--keep-order and --reorder contradict each other. Give one of them.")
        self.check_survey()
        if [self.file, self.fence, self.survey, self.centre_line].count("-") > 1:
            raise Refusal("Standard input can be read only once. Give - for one file, and a path for the others.")
        solver_named(self.solver)
        return PlanOptions(
            start=parse_start(self.start),
            closed=not self.open_route,
            reorder=self.reorder if self.reorder or self.keep_order else None,
            solver=self.solver,
            time_limit=self.time,
            seed=self.seed,
            threads=self.threads,
            margin=self.margin,
            range_m=self.range_m,
            battery_wh=self.battery_wh,
            reserve=parse_reserve(self.reserve),
            current=parse_current(self.current),
        )


def parse_start(text: str | None) -> "LatLon | None":
    from planner.formats.coordinates import parse_position
    from planner.formats.source import at

    with at("--start"):
        return None if text is None else parse_position(text)


def _with_fence(mission: "Mission", given: "Fence", path: str) -> "Mission":
    """The file's water takes the place of the mission's. Keep-out zones add up."""
    from msgspec.structs import replace

    from planner import Fence

    own = mission.fence or Fence()
    warnings = mission.warnings + given.warnings
    if own.water and given.water and own.water != given.water:
        warnings += (f"The water in {path} takes the place of the mission's own.",)
    fence = Fence(given.water or own.water, tuple(dict.fromkeys(own.keep_out + given.keep_out)))
    return replace(mission, fence=fence, warnings=warnings)


def takes_planning(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the planning arguments in place of its first parameter, which receives them as a `Planning`."""
    shared = inspect.signature(Planning).parameters
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in (*own, *shared.values())]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        planning = Planning(**{name: arguments.pop(name) for name in shared})
        with showing_progress():
            command(planning, **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
