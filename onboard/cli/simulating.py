"""Carries out `wherry sim`."""

import dataclasses
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from msgspec.structs import asdict, replace
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from onboard.bench.payload.equipment import samplers_for, with_capacity, with_payload
from onboard.bench.payload.models import SounderSpec
from onboard.bench.payload.virtual_payload import payload_for, power_of
from onboard.bench.sim.hulls import HULLS, HullSpec
from onboard.bench.sim.rehearsal import rehearse
from onboard.bench.sim.sea import RTK_RECEIVER, SEAS, Sea
from onboard.bench.sim.simulation import SimulationResult, simulate
from onboard.bench.sim.virtual_boat import bench_settings
from onboard.cli.format_plan import describe, water_of
from onboard.cli.making_results import format_delivery
from onboard.cli.options import make_folder
from onboard.cli.planning import Planning, warn
from onboard.cli.printing import print_json
from onboard.config.settings import Settings, load_settings
from onboard.errors import Refusal
from onboard.fitting.shipped import shipped
from onboard.logs.report import write_report
from onboard.logs.wording import duration_text
from onboard.missions.margin import needed_margin, plan_for_boat
from onboard.missions.samplers import assign_samplers
from onboard.missions.voyages import out_of_reach, voyage_of
from onboard.records import Voyage
from onboard.results.deliver import Delivery, deliver
from onboard.results.selection import select_sources
from planner import Mission, Plan, PlanOptions

T = TypeVar("T")

_LONGEST_SECONDS = 3 * 86400  # beyond this, a position in the file is surely wrong


class _Job(NamedTuple):
    settings: Settings
    mission: Mission
    options: PlanOptions
    plan: Plan
    voyage: Voyage


def run_simulation(
    planning: Planning, hull: str, sea: str, *, gyro: bool, rtk: bool, config: Path | None, out: Path, as_json: bool
) -> None:
    model, weather = _choose("hull", hull, HULLS), _choose("sea", sea, SEAS)
    if rtk or planning.require_fixed:
        weather = dataclasses.replace(weather, receiver=RTK_RECEIVER)
    if planning.file is None and planning.survey is None:
        planning = dataclasses.replace(planning, file=str(shipped("examples") / "fushan-bay-30.csv"))
    job = _prepare(planning, model, gyro, load_settings(config) if config else None)
    make_folder(out)
    water = water_of(job.mission.fence, job.plan)
    if not as_json:
        print(describe(job.plan, water), f"Sailing the {hull} hull in the {sea} sea.", sep="\n", flush=True)

    outcome = _sail(job, model, weather, out)
    logs = [*outcome.earlier_logs, outcome.log]
    for log in map(Path, logs):
        write_report(log, report := log.with_suffix(".html"))
    delivery = _deliver(logs, out)
    if as_json:
        planned = {"margin": job.plan.margin, "water": water and asdict(water)}
        print_json({**asdict(outcome), **planned, "report": str(report), "results": delivery.document()})
    else:
        print(_format_result(outcome, report), format_delivery(delivery), sep="\n\n")
    if not outcome.completed:
        reached = f"The boat reached {outcome.reached} of {outcome.total} points and did not finish."
        raise Refusal(" ".join([reached, *outcome.faults.values(), f"See {report}."]))


def _prepare(planning: Planning, model: HullSpec, gyro: bool, own: Settings | None) -> _Job:
    """Reads and plans the mission, and fits out a boat for it. `own` is the user's boat."""
    settings = bench_settings(model, gyro=gyro, like=own)
    boat, speed = settings.autopilot_config(), settings.boat.cruise_speed
    mission, options = planning.read(find_margin=lambda mission: needed_margin(boat, mission).metres)
    settings = with_payload(settings, SounderSpec(), own or samplers_for(mission))
    mission, unsampled = assign_samplers(mission, settings)
    if own and own.battery.capacity_wh and options.closed and not options.has_budget:
        reserve = own.battery.reserve_percent / 100 if options.reserve is None else options.reserve
        options = replace(options, battery_wh=own.battery.capacity_wh, reserve=reserve)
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
        reach = min(voyage.length + 1000, 1e6)
        settings = replace(settings, limits=replace(settings.limits, first_point=reach, max_distance=reach))
    return _Job(settings, mission, options, plan, voyage)


def _sail(job: _Job, model: HullSpec, weather: Sea, out: Path) -> SimulationResult:
    settings, mission, options, plan, voyage = job
    seconds = plan.duration(settings.boat.cruise_speed)
    payload = payload_for(voyage, model, SounderSpec(), seconds, options.seed, options.battery_wh)
    with _progress_bar(voyage.total) as show:
        if not options.has_budget:
            return simulate(voyage, settings, model, weather, options.seed, out, show, payload)
        logging.disable(logging.WARNING)  # the boat's journal; its faults are printed at the end
        try:
            return rehearse(mission, options, plan.route[0], settings, model, weather, out, show, payload)
        finally:
            logging.disable(logging.NOTSET)


@contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    console = Console(stderr=True)
    console.quiet = not console.is_interactive
    with Progress(*Progress.get_default_columns()[:2], MofNCompleteColumn(), console=console, transient=True) as bar:
        task = bar.add_task("Points reached", total=total)
        yield lambda reached: bar.update(task, completed=reached)


def _deliver(logs: list[str], out: Path) -> Delivery:
    selection = select_sources(logs, lambda: out)
    try:
        return deliver(selection, out)
    except Refusal:  # the folder holds the user's own stations.csv, say
        make_folder(out / "results")
        return deliver(selection, out / "results")


def _choose(kind: str, name: str, choices: Mapping[str, T]) -> T:
    if name.lower() not in choices:
        raise Refusal(f"There is no {kind} called {name}. Choose {', '.join(choices)}.")
    return choices[name.lower()]


def _format_result(outcome: SimulationResult, report: Path) -> str:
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
