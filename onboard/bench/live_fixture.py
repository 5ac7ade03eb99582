"""Sets the bench up in real time, round a daemon of its own or one that is already running."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from drivers.stubs.pwm import FolderPwmChip
from onboard.bench.attachment import check_attachable, open_line, pulse_reader, wrong_drive
from onboard.bench.live import LiveBench, PseudoTerminal
from onboard.bench.own_daemon import OwnDaemon, write_configuration
from onboard.bench.payload.live_instruments import LiveInstruments, instrument_tables
from onboard.bench.scenario import Scenario
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.world import World
from onboard.config.file import config_path
from onboard.config.settings import Settings, load_settings
from onboard.errors import Refusal
from onboard.fitting.devices import daemon_status
from onboard.ipc.client import Client
from onboard.ipc.protocol import Status
from onboard.state.store import StateStore
from planner.frame import LocalFrame
from planner.mission import LatLon

_STALE_FIX_SECONDS = 5.0


class LiveFixture:
    def __init__(self, bench: LiveBench, config: Path, daemon: OwnDaemon | None, ended: threading.Event) -> None:
        self.bench = bench
        self.config = config
        self.daemon = daemon
        self._ended = ended

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        if self._ended.wait(seconds):
            raise KeyboardInterrupt
        if self.bench.failure:
            raise Refusal(self.bench.failure)
        if self.daemon:
            self.daemon.check()

    def status(self) -> Status | None:
        return daemon_status(self.config) if self.daemon is None or self.daemon.running else None

    def ask(self, command: str, **arguments: Any) -> Any:
        if self.daemon and not self.daemon.running:
            raise Refusal("the daemon is ended or frozen, and takes no commands.")
        with Client(self.config) as client:
            return client.ask(command, patient=command != "stop", **arguments)

    def treat_daemon(self, action: str) -> None:
        assert self.daemon is not None, "a scenario that needs a daemon of its own gets one"
        self.daemon.apply(action)


@contextmanager
def own_fixture(
    scenario: Scenario,
    dock: LatLon,
    ended: threading.Event,
    folder: Path,
    mavlink: str | None = None,
    *,
    instruments: bool = False,
) -> Iterator[LiveFixture]:
    """A fixture with a daemon of its own and no real device. Setting `ended` interrupts it as Ctrl-C would."""
    more = instrument_tables(folder) if instruments else {}
    config = write_configuration(folder, HULLS[scenario.hull].drive, scenario.settings, mavlink, more)
    settings, chip = load_settings(config), FolderPwmChip(folder / "pwmchip0")
    _delete_previous_state(StateStore(Path(settings.state_dir)))
    with ExitStack() as cleanup:
        line = cleanup.enter_context(closing(PseudoTerminal(Path(settings.gps.port))))
        feeders = [LiveInstruments(folder, LocalFrame(*dock), cleanup).feed] if instruments else []
        bench = cleanup.enter_context(closing(_start_bench(scenario, dock, settings, line.write, chip.pulse_us)))
        bench.feeders = [*feeders]
        daemon = cleanup.enter_context(closing(OwnDaemon(config)))
        daemon.start()
        yield LiveFixture(bench, config, daemon, ended)


@contextmanager
def attached_fixture(
    scenario: Scenario, dock: LatLon, ended: threading.Event, config: Path | None, serial: str | None
) -> Iterator[LiveFixture]:
    """A fixture for a running daemon, whose outputs are real. The daemon is always sent `stop` on exit."""
    settings = load_settings(config)
    check_attachable(settings)
    if reason := wrong_drive(settings, scenario.hull):
        raise Refusal(reason)
    _wait_until_no_fix(config)
    with ExitStack() as cleanup:
        line = cleanup.enter_context(closing(open_line(settings, serial)))
        pulse_us = pulse_reader(settings.pwm, cleanup)
        _reset_autopilot(config)
        bench = cleanup.enter_context(closing(_start_bench(scenario, dock, settings, line.write, pulse_us)))
        fixture = LiveFixture(bench, config_path(config), None, ended)
        try:
            yield fixture
        finally:
            with suppress(Refusal):  # then the daemon is dead or frozen, and its guard has stopped the motors
                fixture.ask("stop")


def _start_bench(
    scenario: Scenario,
    dock: LatLon,
    settings: Settings,
    send: Callable[[bytes], object],
    pulse_us: Callable[[int], float | None],
) -> LiveBench:
    sea, heading = SEAS[scenario.sea].drawn(scenario.seed), math.radians(scenario.heading_deg)
    world = World(HULLS[scenario.hull], sea, scenario.seed, dock, math.floor(time.time()), heading)
    bench = LiveBench(world, send, settings.pwm.outputs, pulse_us, gyro=scenario.gyro)
    bench.start()
    return bench


def _delete_previous_state(store: StateStore) -> None:
    """The last bench in this folder may have had another hull, or ended under way on other water."""
    for file in store.gains, store.outing, store.under_way:
        file.path.unlink(missing_ok=True)


def _reset_autopilot(config: Path | None) -> None:
    """Arms with no throttle and disarms, because faults and the estimator's state are reset only by arming."""
    with Client(config) as client:
        try:
            client.ask("manual", patient=True)
        finally:
            client.ask("stop")


def _wait_until_no_fix(config: Path | None) -> None:
    """Refuses a boat that is armed or has a fix, as it may be afloat. Waits for the last scenario's fix to expire."""
    deadline = time.monotonic() + _STALE_FIX_SECONDS
    with Client(config) as client:
        while (status := client.status()).armed or status.sensors.gps:
            if status.armed:
                raise Refusal("The boat is armed, and the bench will not take it over. `wherry stop` first.")
            if time.monotonic() > deadline:
                raise Refusal("The daemon has a fix from a receiver. Unplug that, so that it hears the bench alone.")
            time.sleep(0.1)
