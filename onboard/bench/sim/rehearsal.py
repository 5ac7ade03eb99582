"""Sails a job of several sorties on the bench, as `wherry sim` does."""

import dataclasses
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from onboard.bench.payload.virtual_payload import VirtualPayload
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.job import sail_job, store_power
from onboard.bench.sim.sea import Sea
from onboard.bench.sim.simulation import Landing, SimulationResult
from onboard.bench.sim.virtual_daemon import VirtualDaemon
from onboard.config.settings import Settings
from onboard.errors import Refusal
from planner import Mission, PlanOptions
from planner.mission import LatLon


def rehearse(
    mission: Mission,
    options: PlanOptions,
    start: LatLon,
    settings: Settings,
    model: HullSpec,
    sea: Sea,
    logs: Path,
    progress: Callable[[int], object],
    payload: VirtualPayload,
) -> SimulationResult:
    """The boat has learned `options.power`. It plans each sortie itself, and its battery is swapped between them."""
    settings = replace(settings, mission=replace(settings.mission, keep_station_at_end=False))
    sea = sea.drawn(options.seed)
    if any(options.current):
        speed, towards = math.hypot(*options.current), math.atan2(*options.current)
        sea = dataclasses.replace(sea, current_speed=speed, current_direction=towards)
    total, landings, sorties = len(mission.waypoints), [], []
    with tempfile.TemporaryDirectory(prefix="wherry-") as folder:
        if options.power is not None:
            store_power(Path(folder), settings, options.power)
        day = VirtualDaemon(settings, model, sea, options.seed, start, Path(folder), payload, logs=logs)

        def reached() -> int:
            return total - len(day.commander.state.remaining() or ())

        try:
            day.commander.uploads.set_mission(mission, options)
            for sortie in sail_job(day, payload.put_in, lambda: progress(reached())):
                sorties.append(sortie)
                sailed = sum(score.sailed for _, score in sortie.voyages)
                landings.append(Landing(sailed, sortie.seconds, 100 * payload.battery.charge))
            visited, completed, log = reached(), not day.commander.state.has_work_left(), day.loop.log
        finally:
            day.close()
    if log is None or log.failure:
        raise Refusal(log.failure if log else "No log was written.")
    voyages = [each for sortie in sorties for each in sortie.voyages]
    sailed = sum(score.sailed for _, score in voyages)
    return SimulationResult(
        length=sum(voyage.length for voyage, _ in voyages),
        sailed=sailed,
        seconds=sum(sortie.seconds for sortie in sorties),
        reached=visited,
        total=total,
        completed=completed and sorties[-1].at_ramp,
        off_route_rms=math.sqrt(sum(score.off_route_rms**2 * score.sailed for _, score in voyages) / (sailed or 1.0)),
        off_route_max=max(score.off_route_max for _, score in voyages),
        closest_approach_max=max((each for _, score in voyages for each in score.closest_approaches), default=0.0),
        faults={
            each.name: each.message for sortie in sorties for each in sortie.events if each.kind == "fault" and each.utc
        },
        log=str(log.path),
        samples=len(payload.bottles),
        watt_hours=payload.used_watt_hours,
        sorties=landings,
        earlier_logs=[str(each) for sortie in sorties for each in sortie.logs][:-1],
    )
