"""`wherry plan`."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onboard.cli.options import JsonOption, examples
from onboard.cli.planning import Planning, takes_planning, warn
from onboard.cli.printing import print_json
from onboard.errors import Refusal

if TYPE_CHECKING:
    from planner import Mission, Plan

commands = typer.Typer()

_INTERRUPTED = "The search was interrupted. This is the best route found until then."


@commands.command(
    epilog=examples(
        "wherry plan examples/fushan-bay-30.csv --plot route.png -o route.gpx",
        "wherry plan examples/lake-stations.csv --fence examples/lake.geojson",
        "wherry plan --survey examples/lake.geojson --spacing 25 --cross-lines --shore 12",
        "wherry plan examples/fushan-bay-30.csv --battery-wh 40",
    )
)
@takes_planning
def plan(
    planning: Planning,
    as_json: JsonOption = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="Write the route: .csv .gpx .kml .geojson .gpkg .shp .zip .plan .waypoints",
        ),
    ] = None,
    out_crs: Annotated[
        str | None, typer.Option(metavar="CODE", help="The system of a .gpkg, .shp or .zip. Else --crs, else WGS84.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the route, as PNG, SVG or PDF.")] = None,
    speed: Annotated[
        float, typer.Option(metavar="M/S", help="Cruise speed, for the time and energy it will take.")
    ] = 1.5,
    watts: Annotated[
        float | None, typer.Option(metavar="W", help="What the boat draws at that speed, for --battery-wh.")
    ] = None,
    sortie: Annotated[int | None, typer.Option(metavar="N", help="Write only this sortie with -o.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the margin that this boat needs. Else 5 m.")
    ] = None,
) -> None:
    """Plan the shortest route over the points of a file."""
    from planner.formats import tsplib
    from planner.formats.crs import parse_crs
    from planner.formats.source import at
    from planner.formats.writing import check_can_write, holds_any_system
    from planner.plot import check_can_plot

    if not 0.01 <= speed <= 100:
        raise Refusal(f"--speed is {speed:g}. Give metres a second, from 0.01 to 100.")
    _check_sortie_options(planning, watts, sortie, output)
    if plot:
        check_can_plot(plot)
        _check_destination(plot, planning)
    if output:
        check_can_write(output)
        _check_destination(output, planning)
    if out_crs is not None:
        if not (output and holds_any_system(output)):
            raise Refusal("--out-crs is for -o with a .gpkg, .shp or .zip file. The other formats are always in WGS84.")
        with at("--out-crs"):
            parse_crs(out_crs)
    if planning.survey is None and tsplib.matches(planning.source):
        if output:
            raise Refusal("A TSPLIB instance has no place on earth, so -o cannot write its route. Use --json.")
        summary, document = _plan_instance(planning, plot)
    else:
        summary, document = _plan_mission(planning, output, out_crs or planning.crs, plot, speed, config, watts, sortie)

    print(summary, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print_json(document)
    elif written := [str(path) for path in (output, plot) if path]:
        print(f"Wrote {' and '.join(written)}")


def _check_sortie_options(planning: Planning, watts: float | None, sortie: int | None, output: Path | None) -> None:
    if watts is not None and not 0.1 <= watts <= 1e6:
        raise Refusal(f"--watts is {watts:g}. Give what the boat draws at its cruise speed, from 0.1 up.")
    for option, value in ("--watts", watts), ("--reserve", planning.reserve):
        if value is not None and planning.battery_wh is None:
            raise Refusal(f"{option} is for a battery. Give its capacity with --battery-wh N, or leave {option} out.")
    if planning.range_m is None and planning.battery_wh is None:
        if sortie is not None:
            raise Refusal("--sortie is for a plan with sorties. Give --range METRES or --battery-wh N.")
        if planning.current is not None:
            warn(["--current does nothing without --range or --battery-wh."])
    if sortie is not None and output is None:
        raise Refusal("--sortie chooses what -o writes. Give -o FILE.")


def _check_destination(path: Path, planning: Planning) -> None:
    from planner.formats import gis

    if not path.parent.is_dir():
        raise Refusal(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
    written = [path]
    if path.suffix.lower() == ".shp":
        shapefiles = path, *(gis.companion(path, name) for name in gis.COMPANIONS)
        written += [part for shapefile in shapefiles for part in gis.parts_beside(shapefile).values()]
    files = planning.file, planning.fence, planning.survey, planning.centre_line
    for kind, given in zip(("mission", "fence", "survey", "centre line"), files, strict=True):
        if given and Path(given).exists() and any(each.exists() and each.samefile(given) for each in written):
            raise Refusal(f"Writing {path} would replace the {kind} file itself. Give another name.")


def _plan_mission(
    planning: Planning,
    output: Path | None,
    crs: str | None,
    plot: Path | None,
    speed: float,
    config: Path | None,
    watts: float | None,
    sortie: int | None,
) -> tuple[str, dict[str, Any]]:
    from onboard.cli.format_plan import describe, describe_time, list_order, list_sorties, plan_document, water_of
    from planner import write_plan
    from planner.energy import PowerModel
    from planner.plot import plot_plan

    mission, result = _route(planning, speed, config, watts)
    warnings = [*result.warnings, *([_INTERRUPTED] if result.interrupted else [])]
    if output:
        if sortie is not None and not 1 <= sortie <= len(result.sorties):
            raise Refusal(f"--sortie is {sortie}. Give a number from 1 to {len(result.sorties)}, which this plan has.")
        warnings += write_plan(output, mission, result.of_sortie(sortie - 1) if sortie else result, crs=crs)
    if plot:
        warnings += plot_plan(plot, mission, result)
    warn(warnings)
    water = water_of(mission.fence, result)
    lines = [describe(result, water), describe_time(result, speed)]
    if planning.battery_wh is not None and watts is None:
        draw = f"{PowerModel().watts(speed):,.0f} W at {speed:g} m/s"
        lines.append(f"The boat is taken to draw {draw}, as an ordinary one does. Give yours with --watts.")
    if result.sorties:
        lines += list_sorties(result)
    elif not result.survey:
        lines.append(list_order([result.waypoints[index].name for index in result.order]))
    return "\n".join(lines), plan_document(result, speed, [*mission.warnings, *warnings], water)


def _route(planning: Planning, speed: float, config: Path | None, watts: float | None) -> "tuple[Mission, Plan]":
    from msgspec.structs import replace

    from planner import plan_route
    from planner.energy import PowerModel

    power = PowerModel().drawing(watts, speed) if watts else None
    if config is None:
        mission, options = planning.read()
        return mission, plan_route(mission, replace(options, cruise_speed=speed, power=power))

    # These load the autopilot, which is a tenth of the time that a plan takes.
    from onboard.config.settings import load_settings
    from onboard.missions.margin import needed_margin, plan_for_boat

    boat = load_settings(config).autopilot_config()
    mission, options = planning.read(find_margin=lambda mission: needed_margin(boat, mission).metres)
    options = replace(options, cruise_speed=speed, power=power)
    return mission, plan_for_boat(mission, options, needed_margin(boat, mission))


def _plan_instance(planning: Planning, plot: Path | None) -> tuple[str, dict[str, Any]]:
    """A TSPLIB instance, in its own units and rounding."""
    from onboard.cli.format_plan import describe_order, list_order
    from planner.formats import tsplib
    from planner.plot import plot_tour
    from planner.solvers import solver_named
    from planner.tsp.solve import tour_length

    options = planning.options()
    for option, value in ("--start", planning.start), ("--fence", planning.fence), ("--margin", planning.margin):
        if value is not None:
            raise Refusal(f"A TSPLIB instance has no place on earth. Leave out {option}.")
    if options.has_budget:
        raise Refusal("A TSPLIB instance is not in metres, so it has no sorties. Leave out --range and --battery-wh.")
    instance = tsplib.parse(planning.source)
    order = list(range(len(instance.xy)))
    length = file_order_length = tour_length(instance.xy, order, instance.metric, options.closed)
    reorder, interrupted, began = options.reorder is not False, False, time.perf_counter()
    if reorder:
        tour = solver_named(options.solver).on_points(
            instance.xy,
            time_limit=options.time_limit,
            seed=options.seed,
            threads=options.threads,
            closed=options.closed,
            metric=instance.metric,
        )
        order, length, interrupted = tour.order, tour.length, tour.interrupted
    solve_seconds = time.perf_counter() - began

    route = [*order, order[0]] if options.closed and len(order) > 1 else order
    warnings = [_INTERRUPTED] if interrupted else []
    if plot:
        xy = instance.xy[:, ::-1] if instance.metric == "GEO" else instance.xy
        warnings += plot_tour(plot, f"{instance.name}: {length}", xy, route, instance.labels)
    warn(warnings)
    summary = (
        f"{instance.name}: length {length} ({instance.metric}) through {len(order):,} points. "
        f"{describe_order(length, file_order_length, reorder)}\n{list_order([instance.labels[node] for node in order])}"
    )
    points = instance.xy.tolist()
    return summary, {
        "waypoints": [{"name": label, "x": x, "y": y} for label, (x, y) in zip(instance.labels, points, strict=True)],
        "order": order,
        "route": [points[node] for node in route],
        "length": length,
        "file_order_length": file_order_length,
        "closed": options.closed,
        "reordered": reorder,
        "solve_seconds": solve_seconds,
        "interrupted": interrupted,
        "warnings": warnings,
        "metric": instance.metric,
    }
