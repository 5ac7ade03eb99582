"""Builds the daemon from its parts, runs the tick at 20 Hz, and ends with stop pulses whatever happens."""

import logging
import os
import signal
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from control.signals import TICK
from drivers import Hardware, LinuxHardware, Sensor, open_sensors
from drivers.outputs.motors import open_motors
from drivers.pins import open_pins
from onboard.bulk.freeing import REAPER
from onboard.config.settings import Settings
from onboard.daemon import collector
from onboard.daemon.background_motors import BackgroundMotors
from onboard.daemon.guard_link import GuardLink
from onboard.daemon.planning_process import PlanningProcess
from onboard.daemon.sd_notify import Notifier
from onboard.daemon.threads import ThreadRuntime
from onboard.errors import Refusal
from onboard.ipc.handlers import RequestHandler
from onboard.ipc.server import ControlServer
from onboard.logs.recover import recover_logs
from onboard.logs.writer import LogWriter
from onboard.mavlink import require_pymavlink
from onboard.mavlink.parameters import Parameters
from onboard.state.store import StateStore
from onboard.vehicle.loop import ControlLoop, MotorOutputs
from onboard.vehicle.vehicle import Vehicle

if TYPE_CHECKING:
    from onboard.daemon.corrections import CorrectionService
    from onboard.mavlink.service import Service

logger = logging.getLogger(__name__)


def run_daemon(settings: Settings) -> None:
    """Until SIGTERM, SIGINT or SIGHUP."""
    with ExitStack() as undo:
        REAPER.enabled = True  # before the stored mission is read
        daemon = Daemon(settings, LinuxHardware(), undo)
        for ending in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            if signal.getsignal(ending) != signal.SIG_IGN or ending != signal.SIGHUP:  # nohup is respected
                signal.signal(ending, lambda *_: daemon.end())
        sys.setswitchinterval(0.0002)  # how long another thread may keep the tick waiting
        collector.take_over()
        daemon.run()


class Daemon:
    def __init__(self, settings: Settings, hardware: Hardware, undo: ExitStack) -> None:
        """`undo` takes the daemon apart, the motors first."""
        self._notifier = Notifier()  # before any child process can inherit systemd's variables
        self._settings = settings
        self._hardware = hardware
        self._ended = False
        self._runtime = ThreadRuntime()

        store = StateStore(Path(settings.state_dir))
        undo.enter_context(store.locked())
        parameters = Parameters(settings, store.parameters) if settings.mavlink.endpoints else None
        settings = parameters.settings if parameters else settings
        self._server = ControlServer(Path(settings.socket))
        undo.callback(self._server.close)
        afterwards = undo.enter_context(ExitStack())
        self._guard = GuardLink(settings)
        undo.callback(self._guard.close)
        pins = open_pins(settings, hardware)
        undo.callback(pins.close)
        motors = self._open_motors(undo)
        if not self._guard.keep_alive():
            raise Refusal("The guard process does not start. Run `python -m onboard.guard` to see why.")

        self._loop = ControlLoop(settings, motors, pins, self._open_log)
        planner = PlanningProcess()
        self._vehicle = Vehicle(settings, self._loop, store, planner, self._runtime)
        afterwards.callback(self._loop.close_log)
        afterwards.callback(self._vehicle.state.save)
        afterwards.callback(planner.cancel)
        self._sensors = open_sensors(self._settings, hardware, calibration=self._vehicle.state.calibration)
        self._corrections = self._open_corrections(undo)
        self._mavlink = self._open_mavlink(store, parameters, undo) if parameters else None
        undo.callback(self._runtime.close)

    def run(self) -> None:
        runtime = self._runtime
        for sensor in self._sensors:
            runtime.spawn(sensor.name, partial(self._read, sensor))
        self.tick(time.monotonic())
        runtime.spawn_periodic("guard", 0.5, self._guard.keep_alive)
        runtime.spawn_periodic("collector", 0.25, collector.collect)
        runtime.spawn_periodic("reaper", 0.25, REAPER.reap)
        self._vehicle.start_workers()
        runtime.spawn("log recovery", partial(recover_logs, self._settings.logs_dir))
        runtime.spawn("socket", partial(self._server.serve, RequestHandler(self._vehicle.commander).answer))
        if self._corrections is not None:
            self._corrections.start(runtime)
        if self._mavlink is not None:
            self._mavlink.start(runtime)
        self._notifier.ready()
        logger.info("Ready, and disarmed. Commands are taken at %s.", self._settings.socket)

        # Real-time priority where it is allowed, for this thread alone.
        with suppress(OSError, AttributeError):
            os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1))
        due = time.monotonic()
        while not self._ended and runtime.crash is None:
            time.sleep(max(0.0, due - time.monotonic()))
            now = time.monotonic()
            self.tick(now)
            due = due + TICK if now - due < TICK else now + TICK  # ticks that were missed are not made up for
        self._notifier.stopping()
        if runtime.crash is not None:
            raise runtime.crash

    def tick(self, now: float) -> None:
        self._notifier.feed(now)
        errors = self._guard.beat(now, self._loop.snapshot.armed)
        link_error = self._mavlink.component.link_error() if self._mavlink else None
        self._vehicle.state.corrections = corrections = self._corrections.state() if self._corrections else None
        if corrections is not None and corrections.lost:
            errors = {**errors, "corrections": f"No RTK corrections. {corrections.problem}"}
        self._vehicle.tick(now, {**errors, "link": link_error} if link_error else errors)

    def end(self) -> None:
        self._ended = True

    def _read(self, sensor: Sensor) -> None:
        while True:
            self._runtime.sleep(self._loop.sensors.poll(sensor, time.monotonic()))

    def _open_motors(self, undo: ExitStack) -> MotorOutputs:
        direct = open_motors(self._settings.pwm, self._hardware)
        motors = BackgroundMotors(direct) if direct.blocking else direct
        undo.callback(motors.close)
        if direct.warning:
            logger.warning("%s", direct.warning)
        return motors

    def _open_corrections(self, undo: ExitStack) -> "CorrectionService | None":
        settings = self._settings
        if settings.rtk.host is None and not (settings.mavlink.endpoints and settings.rtk.from_ground_station):
            return None
        from onboard.daemon.corrections import CorrectionService

        gps = next(sensor for sensor in self._sensors if sensor.name == "gps")
        service = CorrectionService(settings, gps, self._hardware, lambda: self._loop.sensors.last_fix)
        undo.callback(service.close)
        return service

    def _open_mavlink(self, store: StateStore, parameters: Parameters, undo: ExitStack) -> "Service":
        require_pymavlink()
        from onboard.mavlink.service import Service

        corrections = self._corrections if self._settings.rtk.from_ground_station else None
        service = Service(self._vehicle.commander, store, parameters, corrections.relay.offer if corrections else None)
        undo.callback(service.close)
        return service

    def _open_log(self, utc: float | None) -> LogWriter:
        return LogWriter(self._settings.logs_dir, self._settings.logs, started=utc or time.time(), background=True)
