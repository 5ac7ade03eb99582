"""Puts the commander, the stored state and the restart logic round the control loop."""

import logging
from collections.abc import Mapping

from onboard.config.settings import Settings
from onboard.missions.planning import Planner
from onboard.records import GeoEvent
from onboard.state.store import StateStore
from onboard.vehicle.auto_resume import AutoResume
from onboard.vehicle.commander import Commander
from onboard.vehicle.detours import DetourService
from onboard.vehicle.energy.manager import EnergyManager
from onboard.vehicle.energy.way_home import WayHomeTracker
from onboard.vehicle.gap_closing import GapClosing
from onboard.vehicle.loop import ControlLoop
from onboard.vehicle.runtime import Runtime
from onboard.vehicle.tracker import StateTracker

_MISHAPS = ("fault", "missed", "sample-failed")

logger = logging.getLogger(__name__)


class Vehicle:
    """One run of the boat's software, until a shutdown or a power cut. The daemon and the bench both run it."""

    def __init__(
        self, settings: Settings, loop: ControlLoop, store: StateStore, planner: Planner, runtime: Runtime
    ) -> None:
        self.state = StateTracker(settings, store, loop.snapshot, runtime)
        self.commander = Commander(loop, self.state, planner, runtime)
        self._loop = loop
        self._runtime = runtime
        self._detours = DetourService(loop, self.state.outing, planner)
        loop.observers.append(self.state.observe)
        self._way_home = WayHomeTracker(self._detours)
        self._energy = EnergyManager(loop, self.state, self._way_home) if settings.battery.capacity_wh else None
        if self._energy is not None:
            loop.observers.append(self._energy.meter.observe)
        loop.payload.is_stored = self.state.has_stored

    def start_workers(self) -> None:
        """After the first tick."""
        self._runtime.spawn_periodic("state", 0.25, self.state.save)
        self._runtime.spawn_periodic("detours", 0.25, self._detours.serve)
        self._runtime.spawn_periodic("auto-resume", 0.5, AutoResume(self.commander).consider)
        self._runtime.spawn_periodic("gaps", 0.5, GapClosing(self.commander).consider)
        if self._energy is not None:
            self._runtime.spawn_periodic("energy", 1.0, self._energy.update)
            self._runtime.spawn_periodic("way home", 2.0, lambda: self._way_home.search(self._loop.snapshot))

    def tick(self, now: float, errors: Mapping[str, str]) -> list[GeoEvent]:
        own = {"storage": self.state.failure, "route": self._detours.failure}
        own["energy"] = self._energy.failure if self._energy else None
        told = self._loop.snapshot.event_count
        events = self._loop.tick(now, {**errors, **{name: message for name, message in own.items() if message}})
        for event in self._loop.snapshot.events_after(told):
            logger.log(logging.WARNING if event.kind in _MISHAPS else logging.INFO, "%s", event.message)
        return events
