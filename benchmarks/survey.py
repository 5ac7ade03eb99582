"""The volume of a simulated lake, from a survey that the bench sails with 2 % spikes and 0.5 s of sounder latency.

    python -m benchmarks.survey             # about two minutes
    python -m benchmarks.survey --lakes 1

Each lake is surveyed twice: with the latency in the settings, and with the boat not told of it. The seed draws the
shore, the island, the bed and the sea. Exits non-zero if a volume is over 2 % from the truth.
"""

import argparse
import math
import os
import random
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from msgspec.structs import replace

from drivers import DeviceSettings
from onboard.bench.payload.equipment import with_payload
from onboard.bench.payload.models import SounderSpec
from onboard.bench.payload.virtual_payload import payload_for
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.simulation import simulate
from onboard.bench.sim.virtual_boat import bench_settings
from onboard.missions.voyages import voyage_of
from onboard.results.deliver import deliver_logs
from planner import Fence, Mission, PlanOptions, Polygon, plan_route
from planner.frame import LocalFrame
from planner.water.patterns import Patterns
from planner.water.survey import with_widest_survey

FRAME = LocalFrame(47.59, 11.34)
SOUNDER = SounderSpec(latency=0.5, spikes=0.02)
SPACING, MARGIN = 15.0, 5.0


def lake(seed: int) -> Fence:
    """About 220 by 140 m, with bays and an island."""
    draw = random.Random(f"lake {seed}")

    def ring(east: float, north: float, across: float, up: float, corners: int) -> tuple[tuple[float, float], ...]:
        waves = [(order, draw.uniform(0.03, 0.25 / order), draw.uniform(0, math.tau)) for order in (2, 3, 5)]
        angles = [math.tau * n / corners for n in range(corners)]
        radii = [1 + sum(size * math.sin(order * angle + phase) for order, size, phase in waves) for angle in angles]
        return tuple(
            FRAME.to_geo(east + across * radius * math.cos(angle), north + up * radius * math.sin(angle))
            for angle, radius in zip(angles, radii, strict=True)
        )

    return Fence((Polygon(ring(0, 0, 110, 70, 120), (ring(draw.uniform(30, 50), 0, 14, 11, 30),)),))


def volumes(seed: int, declared: float) -> tuple[float, float]:
    """As the results give it, and in truth."""
    model, options = HULLS["otter"], PlanOptions(start=FRAME.to_geo(-60, 0), margin=MARGIN)
    mission = with_widest_survey(Mission((), "lake"), lake(seed), Patterns(spacing=SPACING), options, margins=[MARGIN])
    plan = plan_route(mission, options)
    settings = with_payload(bench_settings(model), SOUNDER, DeviceSettings())
    settings = replace(settings, sounder=replace(settings.sounder, latency_seconds=declared))
    voyage = voyage_of(mission, options, plan)
    payload = payload_for(voyage, model, SOUNDER, plan.duration(1.5), seed)
    with tempfile.TemporaryDirectory() as folder:
        outcome = simulate(voyage, settings, model, SEAS["standard"], seed, Path(folder), payload=payload)
        assert outcome.completed, outcome
        summary = deliver_logs(Path(outcome.log), Path(folder)).document()["bathymetry"]
    return summary["volume_m3"], payload.instruments.bed.volume


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lakes", type=int, default=4)
    worst = 0.0
    print("| Lake | Latency in the settings | True volume, m³ | Error |\n|---|---|---|---|")
    for seed in range(parser.parse_args().lakes):
        for declared in SOUNDER.latency, 0.0:
            found, true = volumes(seed, declared)
            worst = max(worst, abs(found / true - 1))
            print(f"| {seed} | {declared:g} s | {true:,.0f} | {100 * (found / true - 1):+.2f} % |", flush=True)
    sys.exit(worst > 0.02)


if __name__ == "__main__":
    main()
