"""The practice boat's sounder and sonde, on pseudo-terminals."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from onboard.bench.live import PseudoTerminal
from onboard.bench.payload.equipment import SONDE
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.water_quality import QUANTITIES, WaterQuality
from onboard.bench.sim.world import World
from onboard.fitting.shipped import shipped
from onboard.missions import geofence
from planner.formats import read_fence
from planner.frame import LocalFrame

_SOUNDER = SounderSpec()
_CORNERS = ((-100.0, -100.0), (400.0, 300.0))  # m from the dock, between which the water's quality varies


def instrument_tables(folder: Path) -> dict[str, dict[str, Any]]:
    return {
        "sounder": {"port": str(folder.absolute() / "sounder"), "latency_seconds": _SOUNDER.latency},
        f"instruments.{SONDE}": {"driver": "lines", "port": str(folder.absolute() / SONDE), "columns": QUANTITIES},
    }


class LiveInstruments:
    """At the ports of `instrument_tables`. The bed is that of the examples' lake if the boat lies on it."""

    def __init__(self, folder: Path, frame: LocalFrame, cleanup: ExitStack) -> None:
        lake = read_fence(shipped("examples") / "lake.geojson")
        on_lake = geofence.holds(lake, frame.to_geo(0, 0), reach=0.0)
        self._models = VirtualInstruments(LakeBed(lake if on_lake else None, frame), WaterQuality(_CORNERS), _SOUNDER)
        self._wires = [
            (stub.open(9600), cleanup.enter_context(closing(PseudoTerminal(folder / name))))
            for name, stub in (("sounder", self._models.sounder), (SONDE, self._models.sonde))
        ]

    def feed(self, world: World) -> None:
        self._models.feed(world)
        for stub, terminal in self._wires:
            if data := stub.read():
                terminal.write(data)
