"""Sails a whole voyage on the bench, as `wherry sim` and the benchmarks do."""

from collections.abc import Callable
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from onboard.bench.payload.virtual_payload import VirtualPayload
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.score import score
from onboard.bench.sim.sea import Sea
from onboard.bench.sim.virtual_boat import VirtualBoat
from onboard.config.settings import Settings
from onboard.errors import Refusal
from onboard.records import Voyage


class Landing(Struct, frozen=True):
    sailed: float
    seconds: float
    charge_percent: float  # the true one


class SimulationResult(Struct, frozen=True):
    """Distances are in metres, and measured on the hull's true position."""

    length: float  # of the planned route
    sailed: float
    seconds: float
    reached: int
    total: int
    completed: bool
    off_route_rms: float
    off_route_max: float
    closest_approach_max: float
    faults: dict[str, str]  # every one that was raised
    log: str
    samples: int = 0  # firings on the samplers' wires
    watt_hours: float | None = None
    sorties: list[Landing] = []  # if there are several; `log` is then the last one's
    earlier_logs: list[str] = []


def simulate(
    voyage: Voyage,
    settings: Settings,
    model: HullSpec,
    sea: Sea,
    seed: int,
    logs: Path,
    progress: Callable[[int], object] = int,
    payload: VirtualPayload | None = None,
) -> SimulationResult:
    """`progress` is told now and then how many waypoints are visited."""
    assert voyage.origin is not None, "a planned voyage has an origin"
    settings = replace(settings, mission=replace(settings.mission, keep_station_at_end=False))
    bench = VirtualBoat(settings, model, sea.drawn(seed), seed, voyage.origin, logs, payload)
    began = bench.world.time
    try:
        bench.launch(voyage)
        # A failsafe that is set to keep station would do so for ever.
        deadline = began + 6 * bench.snapshot.planned_seconds[0] + 3600
        while bench.snapshot.armed and bench.world.time < deadline:
            bench.sail_until_idle(10.0)
            progress(len(bench.snapshot.visited))
    finally:
        bench.close()
    log = bench.loop.log
    if log is None or log.failure:
        raise Refusal(log.failure if log else "No log was written.")
    result = score(voyage, bench.world.frame, bench.track)
    return SimulationResult(
        length=voyage.length,
        sailed=result.sailed,
        seconds=bench.world.time - began,
        reached=len(bench.snapshot.visited),
        total=voyage.total,
        completed=bench.snapshot.route_finished and len(bench.snapshot.visited) == voyage.total,
        off_route_rms=result.off_route_rms,
        off_route_max=result.off_route_max,
        closest_approach_max=max(result.closest_approaches, default=0.0),
        faults={event.name: event.message for event in bench.events if event.kind == "fault" and event.utc},
        log=str(log.path),
        samples=len(payload.bottles) if payload else 0,
        watt_hours=payload.used_watt_hours if payload else None,
    )
