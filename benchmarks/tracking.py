"""How closely the boat holds its route and its stations, sailed through the real drivers in the standard sea.

    python benchmarks/tracking.py route      # the 30 points of Fushan Bay, beside a pilot that aims at the next point
    python benchmarks/tracking.py station    # two minutes on station
    python benchmarks/tracking.py hulls      # mass, thrust and damping from half to double, with a wandering 1 Hz GPS
    python benchmarks/tracking.py rtk        # the same route with an RTK receiver, fixed or losing its solution
    python benchmarks/tracking.py speed      # how fast the bench runs

Distances are in metres, from the hull's true position.
"""

import argparse
import dataclasses
import math
import random
import tempfile
import time
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from msgspec.structs import replace

from control.controller import MotionController
from control.geometry import Leg, bearing
from control.navigation.sequencer import WaypointSequencer
from control.signals import Estimate, Setpoint
from drivers.settings import GpsSettings
from onboard.bench.sim.hulls import HULLS, HullSpec
from onboard.bench.sim.score import score
from onboard.bench.sim.sea import RTK_RECEIVER, SEAS, WANDERING_RECEIVER
from onboard.bench.sim.simulation import SimulationResult, simulate
from onboard.bench.sim.virtual_boat import VirtualBoat, bench_settings
from onboard.config.settings import Settings
from onboard.missions.voyages import voyage_of
from onboard.records import GeoMark, Voyage
from planner import PlanOptions, plan_route, read_mission

COURSE = Path(__file__).parent.parent / "examples" / "fushan-bay-30.csv"
SEA = SEAS["standard"]
TUNING_RADIUS = 15.0
PILOTS = ("aiming", "default", "tuned", "tuned, gyro")
SOLUTION_SECONDS = 20.0
# The antenna, and the types of fix that follow each other.
RTK_CASES = {
    "standard": (GpsSettings(), ()),
    "fixed": (GpsSettings(), ("fixed",)),
    "fixed, antenna off centre": (GpsSettings(forward_m=-0.8, starboard_m=0.3), ("fixed",)),
    "fixed, float and single in turn": (GpsSettings(), ("fixed", "float", "fixed", "single", "float")),
}


class AimingController(MotionController):
    """The baseline: the same estimator and PID loops, with the bow kept on the next point."""

    def _guide(self, sequencer: WaypointSequencer, estimate: Estimate, leg: Leg, speed: float) -> Setpoint:
        return Setpoint(bearing(estimate.position, leg.end), speed)


def tuned(settings: Settings, model: HullSpec, seed: int, voyage: Voyage, logs: Path) -> Settings:
    """After one `wherry tune`, on another day than the voyage's. One that gives up leaves the defaults."""
    seed += 1000
    bench = VirtualBoat(settings, model, SEA.drawn(seed), seed, voyage.origin, logs)
    bench.launch(Voyage("tune", voyage.origin, voyage.origin), "tune", TUNING_RADIUS)
    bench.sail_until_idle()
    bench.close()
    if bench.snapshot.tuned is None:
        print(f"Tuning gave up with seed {seed}: {bench.snapshot.tune_failure}", flush=True)
        return settings
    return settings.with_tuning(bench.snapshot.tuned)


def sail(pilot: str, model: HullSpec, seed: int, voyage: Voyage, logs: Path) -> SimulationResult:
    settings = bench_settings(model, gyro="gyro" in pilot)
    if "tuned" in pilot:
        settings = tuned(settings, model, seed, voyage, logs)
    with patch("control.autopilot.MotionController", AimingController) if pilot == "aiming" else nullcontext():
        return simulate(voyage, settings, model, SEA, seed, logs)


def spread(values: Sequence[float], digits: int = 2) -> str:
    return f"{mean(values):.{digits}f} ({max(values):.{digits}f})"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def route(arguments: argparse.Namespace, voyage: Voyage, logs: Path) -> None:
    print(f"The mean of {arguments.seeds} seeds, and in brackets the worst.")
    row("Hull", "Pilot", "RMS off", "Farthest off", "Widest pass", "Time ÷ (length ÷ speed)", "Completed", "Faults")
    for hull in arguments.hulls:
        for pilot in arguments.pilots:
            outcomes = [sail(pilot, HULLS[hull], seed, voyage, logs) for seed in range(arguments.seeds)]
            least_seconds = voyage.length / bench_settings(HULLS[hull]).boat.cruise_speed
            row(
                hull,
                pilot,
                spread([outcome.off_route_rms for outcome in outcomes], 3),
                spread([outcome.off_route_max for outcome in outcomes]),
                spread([outcome.closest_approach_max for outcome in outcomes]),
                spread([outcome.seconds / least_seconds for outcome in outcomes], 3),
                sum(outcome.completed for outcome in outcomes),
                ", ".join(sorted({name for outcome in outcomes for name in outcome.faults})) or "none",
            )


def farthest_from_station(model: HullSpec, seed: int, voyage: Voyage, logs: Path) -> float:
    """From arriving at cruise speed until leaving."""
    bench = VirtualBoat(bench_settings(model), model, SEA.drawn(seed), seed, voyage.origin, logs)
    station, hull = (0.0, 30.0), bench.world.hull
    marks = (GeoMark(*bench.world.frame.to_geo(*station), waypoint=0, dwell=120.0), GeoMark(*voyage.origin))
    bench.launch(Voyage("station", voyage.origin, voyage.origin, marks, 60.0, 1))
    bench.sail(120, until=lambda: any(event.kind == "arrived" for event in bench.events))
    distances = []
    for _ in range(240):
        bench.sail(0.5)
        distances.append(math.dist((hull.east, hull.north), station))
    bench.close()
    return max(distances)


def station(arguments: argparse.Namespace, voyage: Voyage, logs: Path) -> None:
    print(f"Default gains and no gyro. The mean of {arguments.seeds} seeds, and in brackets the worst.")
    row("Hull", "Farthest from the station")
    for hull in arguments.hulls:
        row(hull, spread([farthest_from_station(HULLS[hull], seed, voyage, logs) for seed in range(arguments.seeds)]))


def hulls(arguments: argparse.Namespace, voyage: Voyage, logs: Path) -> None:
    sea = dataclasses.replace(SEA, receiver=WANDERING_RECEIVER)
    row("Hull", "Mass", "Thrust", "Damping", "Completed", "RMS off", "Seconds", "Faults")
    for hull in arguments.hulls:
        for seed in range(arguments.seeds):
            draw = random.Random(f"{hull} {seed}")
            factors = [2 ** draw.uniform(-1, 1) for _ in range(3)]
            model = HULLS[hull].scaled(*factors)
            outcome = simulate(voyage, bench_settings(model), model, sea, seed, logs)
            figures = f"{outcome.off_route_rms:.2f}", round(outcome.seconds), ", ".join(outcome.faults) or "none"
            row(hull, *(f"{factor:.2f}" for factor in factors), outcome.completed, *figures)


def sail_with_rtk(case: str, model: HullSpec, seed: int, voyage: Voyage, logs: Path) -> tuple[float, float, set[str]]:
    """The RMS distance from the route, the RMS error of the estimated position, and the faults."""
    gps, solutions = RTK_CASES[case]
    sea = dataclasses.replace(SEA, receiver=RTK_RECEIVER) if solutions else SEA
    bench = VirtualBoat(replace(bench_settings(model), gps=gps), model, sea.drawn(seed), seed, voyage.origin, logs)
    bench.launch(voyage)
    world, errors = bench.world, []
    while bench.snapshot.armed and (position := bench.snapshot.position):
        errors.append(math.dist(world.frame.to_local(*position), (world.hull.east, world.hull.north)))
        world.fix_type = solutions[int(world.time / SOLUTION_SECONDS) % len(solutions)] if solutions else "single"
        bench.sail_until_idle(0.35)
    bench.close()
    faults = {event.name for event in bench.events if event.kind == "fault" and event.utc}
    return score(voyage, world.frame, bench.track).off_route_rms, math.sqrt(mean(e * e for e in errors)), faults


def rtk(arguments: argparse.Namespace, voyage: Voyage, logs: Path) -> None:
    print(f"Default gains and no gyro. The mean of {arguments.seeds} seeds, and in brackets the worst.")
    row("Hull", "Receiver", "RMS off", "RMS error of the estimate", "Faults")
    for hull in arguments.hulls:
        for case in RTK_CASES:
            outcomes = [sail_with_rtk(case, HULLS[hull], seed, voyage, logs) for seed in range(arguments.seeds)]
            off, errors, faults = zip(*outcomes, strict=True)
            row(hull, case, spread(off, 3), spread(errors, 3), ", ".join(sorted(set().union(*faults))) or "none")


def speed(arguments: argparse.Namespace, voyage: Voyage, logs: Path) -> None:
    row("Hull", "Times real time, by CPU time")
    for hull in arguments.hulls:
        began = time.process_time()
        seconds = sail("default", HULLS[hull], 0, voyage, logs).seconds
        row(hull, round(seconds / (time.process_time() - began)))


def main() -> None:
    parts = {part.__name__: part for part in (route, station, hulls, rtk, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--hulls", nargs="+", choices=HULLS, default=list(HULLS))
    parser.add_argument("--pilots", nargs="+", choices=PILOTS, default=PILOTS, help="for `route`")
    arguments = parser.parse_args()
    mission, options = read_mission(COURSE), PlanOptions()
    voyage = voyage_of(mission, options, plan_route(mission, options))
    with tempfile.TemporaryDirectory() as logs:
        parts[arguments.part](arguments, voyage, Path(logs))


if __name__ == "__main__":
    main()
