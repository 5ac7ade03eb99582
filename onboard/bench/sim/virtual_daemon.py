"""A whole day in virtual time: the real commander, stored state and restart logic on a virtual boat."""

from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from onboard.bench.payload.virtual_payload import VirtualPayload
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.inline_planner import InlinePlanner
from onboard.bench.sim.sea import Sea
from onboard.bench.sim.virtual_boat import VirtualBoat
from onboard.bench.sim.virtual_runtime import VirtualRuntime
from onboard.config.settings import Settings
from onboard.errors import Refusal
from onboard.records import GeoEvent
from onboard.state.store import StateStore
from onboard.vehicle.commander import Commander
from onboard.vehicle.vehicle import Vehicle
from planner.mission import LatLon

T = TypeVar("T")


class VirtualDaemon(VirtualBoat):
    """Call the `commander` directly, and time passes until it answers. `ask` does so as a client beside others."""

    def __init__(
        self,
        settings: Settings,
        model: HullSpec,
        sea: Sea,
        seed: int,
        start: LatLon,
        folder: Path,
        payload: VirtualPayload | None = None,
        logs: Path | None = None,
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.store = StateStore(folder)
        self.powered = False
        self.planning_seconds = 0.0  # that each job of the planner takes
        settings = replace(settings, state_dir=str(folder), socket=str(folder / "control.sock"))
        super().__init__(settings, model, sea, seed, start, logs or folder / "logs", payload)

    @property
    def commander(self) -> Commander:
        return self.vehicle.commander

    def ask(self, command: Callable[[Commander], T]) -> Future[T]:
        """The future holds the answer or the Refusal. It is never done if the power is cut first."""
        answer: Future[T] = Future()
        commander, given = self.commander, self.runtime.now()

        def client() -> None:
            try:
                with commander.given_at(given):
                    answer.set_result(command(commander))
            except Refusal as refusal:
                answer.set_exception(refusal)

        self.runtime.spawn("client", client)
        return answer

    def _attach_services(self) -> None:
        self.runtime = VirtualRuntime(lambda: self.world.time, self.tick)
        self.planner = InlinePlanner(self.runtime, lambda: self.planning_seconds)
        self.vehicle = Vehicle(self.settings, self.loop, self.store, self.planner, self.runtime)
        self.powered, self._workers_started = True, False

    def cut_power(self) -> None:
        """Nothing more is stored, and the motors stop. The hull drifts on until `power_on`."""
        if self.powered:
            self.powered = False
            self.runtime.kill()
            self.motors.close()
            for sensor in self.sensors:
                sensor.close()
            self.loop.close_log()

    def skip(self, seconds: float) -> None:
        """Lets time pass at no cost, with the power off and the hull where it is."""
        assert not self.powered, "a running daemon would take the skip for a stalled tick"
        self.world.time += seconds

    def close(self) -> None:
        """A shutdown, which stores the state first."""
        if self.powered:
            self.vehicle.state.save()
        self.cut_power()

    def tick(self) -> None:
        if not self.powered:
            self._advance_world()
            return
        super().tick()
        if not self._workers_started:
            self._workers_started = True
            self.vehicle.start_workers()
        self.runtime.run_workers()

    def _tick_loop(self) -> list[GeoEvent]:
        return self.vehicle.tick(self.world.time, self.errors)
