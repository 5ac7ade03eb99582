"""`wherry sim`."""

import dataclasses
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from onboard.cli.options import JsonOption, examples, make_folder
from onboard.cli.planning import Planning, takes_planning, warn
from onboard.errors import Refusal

if TYPE_CHECKING:
    from onboard.bench.sim.simulation import SimulationResult
    from onboard.config.settings import Settings
    from planner import PlanOptions

T = TypeVar("T")

_LONGEST_SECONDS = 3 * 86400  # beyond this, a position in the file is surely wrong

commands = typer.Typer()


@commands.command(
    epilog=examples("wherry sim", "wherry sim examples/lake-stations.csv --hull heron --sea calm --out trial")
)
@takes_planning
def sim(
    planning: Planning,
    hull: Annotated[str, typer.Option(metavar="NAME", help="otter, heron, or paper (with a rudder).")] = "otter",
    sea: Annotated[
        str, typer.Option(metavar="NAME", help="calm, standard or rough. --seed picks its directions.")
    ] = "standard",
    gyro: Annotated[bool, typer.Option("--gyro", help="Fit the boat with a gyro.")] = False,
    rtk: Annotated[bool, typer.Option("--rtk", help="Fit it with an RTK receiver.")] = False,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take speeds, gains, limits, samplers and battery from this boat."),
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where the log and the results go.")] = Path(
        "wherry-sim"
    ),
    as_json: JsonOption = False,
) -> None:
    """Plan a mission, sail it on a made-up lake in virtual time, and write its results.

    With no FILE it sails 30 points in Fushan Bay. It exits with 1 unless every point is reached.
    """
    from msgspec.structs import asdict, replace
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from onboard.bench.payload.equipment import samplers_for, with_capacity, with_payload
    from onboard.bench.payload.models import SounderSpec
    from onboard.bench.payload.virtual_payload import payload_for, power_of
    from onboard.bench.sim.hulls import HULLS
    from onboard.bench.sim.rehearsal import rehearse
    from onboard.bench.sim.sea import RTK_RECEIVER, SEAS
    from onboard.bench.sim.simulation import simulate
    from onboard.bench.sim.virtual_boat import bench_settings
    from onboard.cli.format_plan import describe, water_of
    from onboard.cli.making_results import format_delivery
    from onboard.cli.printing import print_json
    from onboard.config.settings import load_settings
    from onboard.fitting.shipped import shipped
    from onboard.logs.report import write_report
    from onboard.missions.margin import needed_margin, plan_for_boat
    from onboard.missions.samplers import assign_samplers
    from onboard.missions.voyages import out_of_reach, voyage_of
    from onboard.results.deliver import deliver
    from onboard.results.selection import select_sources

    model, weather = _choose("hull", hull, HULLS), _choose("sea", sea, SEAS)
    if rtk or planning.require_fixed:
        weather = dataclasses.replace(weather, receiver=RTK_RECEIVER)
    own = load_settings(config) if config else None
    settings = bench_settings(model, gyro=gyro, like=own)
    if planning.file is None and planning.survey is None:
        planning = dataclasses.replace(planning, file=str(shipped("examples") / "fushan-bay-30.csv"))
    boat, speed = settings.autopilot_config(), settings.boat.cruise_speed
    mission, options = planning.read(find_margin=lambda mission: needed_margin(boat, mission).metres)
    settings = with_payload(settings, SounderSpec(), own or samplers_for(mission))
    mission, unsampled = assign_samplers(mission, settings)
    options = _with_own_battery(options, own)
    if options.battery_wh is not None:
        settings = with_capacity(settings, options.battery_wh, options.reserve)
    options = replace(options, cruise_speed=speed, power=power_of(model, speed) if options.battery_wh else None)
    plan = plan_for_boat(mission, options, needed_margin(boat, mission))
    if plan.interrupted:
        raise KeyboardInterrupt
    warn([*plan.warnings, *unsampled])
    voyage = voyage_of(mission, options, plan)
    if reason := out_of_reach(voyage, settings.limits):
        if plan.duration(speed) > _LONGEST_SECONDS:
            raise Refusal(reason)
        warn([f"A boat with these settings would not start. {reason}"])
        settings = replace(settings, limits=replace(settings.limits, max_distance=voyage.length + 1000))
    make_folder(out)
    water = water_of(mission.fence, plan)
    if not as_json:
        print(describe(plan, water), f"Sailing the {hull} hull in the {sea} sea.", sep="\n", flush=True)

    payload = payload_for(voyage, model, SounderSpec(), plan.duration(speed), options.seed, options.battery_wh)
    console = Console(stderr=True)
    console.quiet = not console.is_interactive
    with Progress(*Progress.get_default_columns()[:2], MofNCompleteColumn(), console=console, transient=True) as bar:
        task = bar.add_task("Points reached", total=voyage.total)

        def show(reached: int) -> None:
            bar.update(task, completed=reached)

        if options.has_budget:
            logging.disable(logging.WARNING)  # the boat's journal; its faults are printed at the end
            outcome = rehearse(mission, options, plan.route[0], settings, model, weather, out, show, payload)
        else:
            outcome = simulate(voyage, settings, model, weather, options.seed, out, show, payload)
    logs = [*outcome.earlier_logs, outcome.log]
    for log in map(Path, logs):
        write_report(log, report := log.with_suffix(".html"))
    delivery = deliver(select_sources(logs, lambda: out), out)

    if as_json:
        planned = {"margin": plan.margin, "water": water and asdict(water)}
        print_json({**asdict(outcome), **planned, "report": str(report), "results": delivery.document()})
    else:
        print(_format_result(outcome, report), format_delivery(delivery), sep="\n\n")
    if not outcome.completed:
        reached = f"The boat reached {outcome.reached} of {outcome.total} points and did not finish."
        raise Refusal(" ".join([reached, *outcome.faults.values(), f"See {report}."]))


def _with_own_battery(options: "PlanOptions", own: "Settings | None") -> "PlanOptions":
    from msgspec.structs import replace

    if own is None or own.battery.capacity_wh is None or options.has_budget or not options.closed:
        return options
    reserve = own.battery.reserve_percent / 100 if options.reserve is None else options.reserve
    return replace(options, battery_wh=own.battery.capacity_wh, reserve=reserve)


def _choose(kind: str, name: str, choices: Mapping[str, T]) -> T:
    if name.lower() not in choices:
        raise Refusal(f"There is no {kind} called {name}. Choose {', '.join(choices)}.")
    return choices[name.lower()]


def _format_result(outcome: "SimulationResult", report: Path) -> str:
    from onboard.logs.wording import duration_text

    rows = [
        ("Length", f"{outcome.length:,.2f} m planned, {outcome.sailed:,.1f} m sailed"),
        ("Time", duration_text(outcome.seconds)),
        (
            "Points reached",
            f"{outcome.reached} of {outcome.total}, all passed within {outcome.closest_approach_max:.2f} m",
        ),
        ("Off the route", f"{outcome.off_route_rms:.2f} m RMS, {outcome.off_route_max:.2f} m at worst"),
        ("Energy", f"{outcome.watt_hours:,.0f} Wh"),
        *(
            (f"Sortie {number}", f"{each.sailed:,.0f} m; landed with {each.charge_percent:.0f} % of its battery")
            for number, each in enumerate(outcome.sorties, start=1)
        ),
        *([("Samples", str(outcome.samples))] if outcome.samples else []),
        *(("Fault", f"{name}: {message}") for name, message in outcome.faults.items()),
        ("Log", outcome.log),
        ("Track", str(report)),
    ]
    return "\n".join(f"{label:<16}{text}" for label, text in rows)
