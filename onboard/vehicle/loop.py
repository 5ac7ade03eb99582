"""One tick: readings and orders into the autopilot; pulses, log records and a snapshot out."""

from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from importlib.metadata import version
from typing import NamedTuple, Protocol

import msgspec
from msgspec.structs import replace

from control.commands import MODE_OF_COMMAND, Mode
from drivers import DeviceError, Fix
from drivers.pins import Light, Pins
from onboard.config.settings import Settings
from onboard.logs.writer import LogWriter
from onboard.records import GeoCommand, GeoEstimate, GeoEvent, Outputs, Setup, Voyage
from onboard.vehicle.arbiter import ManualArbiter, StickSource
from onboard.vehicle.events import EventHistory
from onboard.vehicle.geo_autopilot import NO_VOYAGE, GeoAutopilot
from onboard.vehicle.payload.coverage import LaneCoverage
from onboard.vehicle.payload.payload import Payload
from onboard.vehicle.payload.station_work import StationWork
from onboard.vehicle.sensor_hub import SensorHub
from onboard.vehicle.snapshot import Snapshot
from planner.frame import distance
from planner.mission import LatLon

_MOVED_METRES = 80.0


class MotorOutputs(Protocol):
    def write(self, demands: dict[str, float], servos: dict[str, float]) -> dict[str, float]: ...


class ArmRequest(NamedTuple):
    """All that arming needs, made ready outside the tick."""

    autopilot: GeoAutopilot
    setup: Setup
    stations: StationWork
    coverage: LaneCoverage
    follows: int | None = None  # the number of a voyage that must still be sailing its mission, if nobody ordered this

    @classmethod
    def of(cls, settings: Settings, voyage: Voyage) -> "ArmRequest":
        config, sensors = settings.autopilot_config(), settings.installed_sensors()
        installed = tuple(name for name, present in sensors._asdict().items() if present)
        logged = replace(settings, rtk=settings.rtk.without_account())
        setup = Setup(version("wherry"), msgspec.to_builtins(logged) | msgspec.to_builtins(config), installed)
        autopilot = GeoAutopilot(config, sensors, replace(voyage, asks_way_home=True), settings.gps.antenna)
        return cls(autopilot, setup, StationWork(settings, voyage), LaneCoverage(voyage, settings.mission.gap_attempts))


class Order(NamedTuple):
    """A command on its way to the tick."""

    name: str
    values: tuple[float, ...] = ()
    points: tuple[LatLon, ...] = ()
    source: StickSource | None = None  # that takes manual control with it
    arm: ArmRequest | None = None  # the voyage that it begins


Answer = Future[str | None]  # None if the order was carried out, or else why it was refused


class ControlLoop:
    """Other threads call `submit`, feed `sensors` and `arbiter`, and read `snapshot`. The rest belongs to the tick.

    Each arming begins a voyage with an autopilot and a log of its own, so that a log holds all that replay needs.
    """

    def __init__(
        self, settings: Settings, motors: MotorOutputs, pins: Pins, open_log: Callable[[float | None], LogWriter]
    ) -> None:
        """`open_log` is given the UTC time, if the GPS has told it."""
        self.sensors = SensorHub()
        self.arbiter = ManualArbiter()
        self.payload = Payload(settings)
        self.observers: list[Callable[[Snapshot], None]] = []  # called in the tick, so they must not block
        self.log: LogWriter | None = None
        self._geo = GeoAutopilot(
            settings.autopilot_config(), settings.installed_sensors(), NO_VOYAGE, settings.gps.antenna
        )
        self._motors = motors
        self._pins = pins
        self._open_log = open_log
        self._history = EventHistory()
        self._voyages = 0
        self._began: float | None = None
        self._logging = False
        self._output_failure: str | None = None
        self._pin_failure: str | None = None
        self._queue: deque[tuple[Order, Answer]] = deque()
        self.snapshot = self._take_snapshot(0.0, None, Outputs(0.0, {}, {}))

    def submit(self, order: Order) -> Answer:
        """It is answered once the snapshot shows its effect. Until a tick has taken it, it can be cancelled."""
        answer: Answer = Future()
        self._queue.append((order, answer))
        return answer

    def tick(self, now: float, errors: Mapping[str, str]) -> list[GeoEvent]:
        """`errors` says what is wrong with the services around the loop, by their names."""
        orders = self._take_orders()
        arm = orders[0][0].arm if orders else None
        if arm is not None:
            self._begin_voyage(arm, now)
        self._began = now if self._began is None else self._began
        time, sticks = now - self._began, self.arbiter.select(now)
        readings, samples = self.sensors.collect(now, time, self._with_own(errors), sticks, recall=bool(arm))
        fix = self.sensors.fresh_fix(now)
        work = self.payload.before_step(now, time, self._geo, samples, self.sensors.errors, fix)
        readings = replace(readings, troubles=readings.troubles | work.faults, work_pending=work.work_pending)
        commands = [GeoCommand(time, "arm")] if arm else []
        commands += [GeoCommand(time, order.name, order.values, order.points) for order, _ in orders]

        demands, estimate, events = self._geo.step(readings, commands)
        failed = bool(self._output_failure or self._pin_failure)
        skipped = any(command.name == "skip" for command in commands)
        events += self.payload.after_step(
            time, self._geo, work, estimate, events, outputs_failed=failed, skipped=skipped
        )
        outputs = Outputs(time, demands, self._write(demands))

        self._set_pins(now)
        if self._logging and self.log is not None:
            for record in (*commands, readings, *work.measurements, estimate, outputs, *events):
                if record is not None:
                    self.log.write(record)
            if not self._geo.armed:
                self._end_log()
        self._grant_control(orders, events)
        self._history.update(time, self._geo.armed, events, self._geo.autopilot.faults.active)
        self.snapshot = self._take_snapshot(now, estimate, outputs)
        for observe in self.observers:
            observe(self.snapshot)
        for order, answer in orders:
            answer.set_result(_refusal_of(order, events))
        return events

    def close_log(self) -> None:
        """After the last tick."""
        if self.log is not None:
            if self._logging:
                last = self.snapshot
                self.log.write(GeoEvent(last.outputs.time, "note", "Wherry was shut down under way.", utc=last.utc))
            self._logging = False
            self.log.close()

    def _take_orders(self) -> list[tuple[Order, Answer]]:
        """An order that arms runs alone in its tick, after a pre-arm check against the previous snapshot."""
        orders: list[tuple[Order, Answer]] = []
        while self._queue and not (orders and (orders[0][0].arm or self._queue[0][0].arm)):
            order, answer = self._queue.popleft()
            if not answer.set_running_or_notify_cancel():
                continue
            if order.arm and (failures := self._prearm_failures(order.arm, order.name)):
                answer.set_result(" ".join(failures))
            else:
                orders.append((order, answer))
        return orders

    def _prearm_failures(self, arm: ArmRequest, command: str) -> list[str]:
        boat, fix, voyage = self.snapshot, self.sensors.last_fix, arm.autopilot.voyage
        if arm.follows is not None and (boat.voyage_number, boat.mode) != (arm.follows, Mode.AUTO):
            return ["the boat is no longer sailing its mission."]
        failures = boat.fault_report.prearm_failures(MODE_OF_COMMAND[command])
        # The new autopilot takes its first fix on trust. So that must be where the voyage was planned from, or else
        # where the boat has sailed to meanwhile.
        expected = boat.position if boat.armed and boat.jump is None else voyage.origin
        if (
            not failures
            and fix
            and expected
            and voyage.origin
            and distance(expected, (fix.lat, fix.lon)) > _MOVED_METRES
        ):
            return ["The GPS position has moved too far while the boat was getting ready. Check it, and try again."]
        return failures

    def _begin_voyage(self, arm: ArmRequest, now: float) -> None:
        self._end_log()
        self.arbiter.revoke_all()
        self._geo, self._began = arm.autopilot, now
        self.payload.begin_voyage(arm.stations, arm.coverage, closes_gaps=arm.follows is not None)
        self._voyages += 1
        last = self.snapshot
        self.log, self._logging = self._open_log(last.utc and last.utc + now - last.time), True
        self.log.write(arm.setup)
        self.log.write(arm.autopilot.voyage)

    def _grant_control(self, orders: list[tuple[Order, Answer]], events: list[GeoEvent]) -> None:
        if self._geo.autopilot.mode is not Mode.MANUAL:
            self.arbiter.revoke_all()
            return
        for order, _ in orders:
            if order.source is not None and _refusal_of(order, events) is None:
                self.arbiter.grant(order.source)

    def _take_snapshot(self, now: float, estimate: GeoEstimate | None, outputs: Outputs) -> Snapshot:
        geo, autopilot = self._geo, self._geo.autopilot
        faults, route = autopilot.faults, autopilot.navigator.route
        return Snapshot(
            time=now,
            utc=geo.utc(outputs.time),
            mode=autopilot.mode,
            config=geo.config,
            estimate=estimate,
            outputs=outputs,
            fault_report=faults.report(),
            failsafe=any(faults.action(name, autopilot.mode) != "warn" for name in faults.active),
            manual_sources=self.arbiter.sources,
            voyage=geo.voyage,
            voyage_number=self._voyages,
            next_mark=autopilot.route.next,
            planned_seconds=autopilot.planned_seconds,
            visited=geo.visited,
            missed=geo.missed,
            sampled=geo.sampled,
            lane_point=geo.lane_point,
            came_home=autopilot.came_home,
            sent_out=autopilot.sent_out,
            last_command=autopilot.last_command.name,
            detour_metres=route.detour_length if route else 0.0,
            jump_pending=autopilot.jump_pending,
            jump=geo.jump,
            detour_request=geo.detour_request,
            tuned=autopilot.controller.tuned,
            tune_failure=autopilot.controller.tune_failure,
            readings=self.sensors.fresh_readings(now),
            fix_age=self.sensors.age(Fix, now),
            measurements=self.payload.instruments.latest(now),
            station_wait=self.payload.instruments.station_wait,
            activity=self.payload.activity if autopilot.at_station else None,
            fired=self.payload.stations.fired,
            stretches=self.payload.coverage.stretches,
            new_gaps=self.payload.coverage.new_gaps,
            work_ahead=autopilot.route.has_work_ahead,
            held_by_fault=autopilot.held_by_fault,
            events=self._history.events,
            event_count=self._history.count,
            log_path=self.log.path if self.log else None,
        )

    def _end_log(self) -> None:
        if self._logging and self.log is not None:
            self.log.close(wait=False)
        self._logging = False

    def _with_own(self, errors: Mapping[str, str]) -> dict[str, str]:
        own = {
            "outputs": self._output_failure,
            "pins": self._pin_failure,
            "storage": self.log.failure if self.log else None,
        }
        return {**errors, **{name: message for name, message in own.items() if message}}

    def _write(self, demands: dict[str, float]) -> dict[str, float]:
        try:
            pulses = self._motors.write(demands, self.payload.stations.runs.servos)
        except DeviceError as error:
            self._output_failure = str(error)
            return {}
        self._output_failure = None
        return pulses

    def _set_pins(self, now: float) -> None:
        """The heartbeat, the LED and the samplers."""
        try:
            self._pins.update(now, self._light(), self.payload.stations.runs.pins)
        except DeviceError as error:
            self._pin_failure = str(error)
        else:
            self._pin_failure = None

    def _light(self) -> Light:
        armed, faults = self._geo.armed, self._geo.autopilot.faults.active
        if not faults:
            return "armed" if armed else "ready"
        return "waiting" if not armed and faults.keys() == {"gps-lost"} else "fault"


def _refusal_of(order: Order, events: list[GeoEvent]) -> str | None:
    return next((event.message for event in events if (event.kind, event.name) == ("refused", order.name)), None)
