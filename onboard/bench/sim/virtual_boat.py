"""The whole boat in virtual time: the real drivers and the real tick, on stubs that a simulated hull feeds."""

import math
import random
from array import array
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import asdict, replace

from control.config import AutopilotConfig
from control.signals import TICK
from drivers import Sensor, open_sensors
from drivers.outputs.motors import open_motors
from drivers.outputs.settings import OutputSettings, PwmSettings
from drivers.pins import open_pins
from drivers.settings import CompassSettings, ImuSettings
from drivers.stubs.battery import StubIna226
from drivers.stubs.compasses import StubQmc5883l
from drivers.stubs.gps import StubGps
from drivers.stubs.hardware import StubHardware
from drivers.stubs.mpu6050 import StubMpu6050
from drivers.stubs.pwm import StubPwmChip
from onboard.bench.payload.virtual_payload import VirtualPayload
from onboard.bench.sim.hulls import HullSpec
from onboard.bench.sim.inline_planner import InlinePlanner
from onboard.bench.sim.sea import Sea
from onboard.bench.sim.sensor_models import SimulatedReadings
from onboard.bench.sim.world import World, command_of
from onboard.config.settings import OUTPUTS_OF_DRIVE, Settings
from onboard.errors import Refusal
from onboard.logs.writer import LogWriter
from onboard.records import GeoEvent, Voyage
from onboard.vehicle.detours import DetourService
from onboard.vehicle.loop import ArmRequest, ControlLoop, Order
from onboard.vehicle.outing import OutingTracker
from onboard.vehicle.snapshot import Snapshot
from planner.mission import LatLon

_NOON = 1780315200.0  # on 1 June 2026: a fixed day, so that a seed gives one voyage
_MOORED_SECONDS = 2.0


def bench_settings(model: HullSpec, *, gyro: bool = False, like: Settings | None = None) -> Settings:
    """The bench's devices, with the speeds, gains and limits of `like`."""
    outputs = {name: OutputSettings(channel=n) for n, name in enumerate(OUTPUTS_OF_DRIVE[model.drive])}
    policy = like.autopilot_config() if like else AutopilotConfig()
    return Settings(
        **asdict(replace(policy, boat=replace(policy.boat, drive=model.drive))),
        compass=CompassSettings(driver="qmc5883l"),
        imu=ImuSettings(driver="mpu6050" if gyro else "none"),
        pwm=replace(PwmSettings(), **outputs),
    )


class VirtualBoat:
    """It lies moored at `start`, pointing wherever the seed says, until it is launched."""

    def __init__(
        self,
        settings: Settings,
        model: HullSpec,
        sea: Sea,
        seed: int,
        start: LatLon,
        logs: Path,
        payload: VirtualPayload | None = None,
    ) -> None:
        self.settings = settings
        self.payload = payload
        heading = random.Random(f"heading {seed}").uniform(0, math.tau)
        self.world = World(model, sea, seed, start, _NOON, heading, settings.gps)
        self.events: list[GeoEvent] = []
        self.track = array("d")  # the hull's true east and north at each tick under way
        self.errors: dict[str, str] = {}  # of the services around the loop, for staging faults

        self.hardware = StubHardware()
        self.gps = self.hardware.attach_serial(settings.gps.port, StubGps())
        self.compass = self.hardware.attach_i2c(StubQmc5883l())
        self.imu = self.hardware.attach_i2c(StubMpu6050())
        self.battery = self.hardware.attach_i2c(StubIna226())
        self.pwm = self.hardware.attach_pwm(
            StubPwmChip(1 + max(each.channel for each in settings.pwm.channels.values()))
        )
        if payload is not None:
            payload.attach(settings, self.hardware, self.battery, self.pwm)
        self._outputs = settings.pwm.outputs
        self._logs = logs
        self.power_on()
        self.world.hull.held = True
        self.sail(_MOORED_SECONDS)

    @property
    def snapshot(self) -> Snapshot:
        return self.loop.snapshot

    @property
    def mode(self) -> str:
        return self.snapshot.mode.value

    @property
    def faults(self) -> set[str]:
        return set(self.snapshot.faults)

    @property
    def commands(self) -> dict[str, float]:
        """What the motors make of the pulses on their wires."""
        return {name: command_of(output, self.pwm.pulse_us(output.channel)) for name, output in self._outputs.items()}

    @property
    def stopped(self) -> bool:
        return not any(self.commands.values())

    def power_on(self) -> None:
        """Starts the software afresh, on the same devices."""
        settings = self.settings
        self.sensors = open_sensors(settings, self.hardware)
        self.motors = open_motors(settings.pwm, self.hardware)
        self.loop = ControlLoop(settings, self.motors, open_pins(settings, self.hardware), self._open_log)
        self._polls_due: dict[Sensor, float] = {}
        self._attach_services()

    def close(self) -> None:
        self.loop.close_log()

    def launch(self, voyage: Voyage, name: str = "resume", *values: float) -> None:
        """Releases the hull and arms, by default into the mission."""
        self.order(name, *values, arm=ArmRequest.of(self.settings, voyage))
        self.world.hull.held = False

    def order(self, name: str, *values: float, points: tuple[LatLon, ...] = (), arm: ArmRequest | None = None) -> None:
        answer = self.loop.submit(Order(name, values, points, arm=arm))
        while not answer.done():
            self.tick()
        if refusal := answer.result():
            raise Refusal(refusal)

    def sail(self, seconds: float, until: Callable[[], object] = bool) -> None:
        for _ in range(round(seconds / TICK)):
            if until():
                return
            self.tick()

    def sail_until_idle(self, seconds: float = 3600.0) -> None:
        self.sail(seconds, until=lambda: not self.snapshot.armed)

    def tick(self) -> None:
        self._advance_world()
        self._feed_stubs()
        now, hull = self.world.time, self.world.hull
        for sensor in self.sensors:
            if now >= self._polls_due.get(sensor, now):
                self._polls_due[sensor] = now + self.loop.sensors.poll(sensor, now) - 1e-6
        self.events += self._tick_loop()
        if self.snapshot.armed:
            self.track.extend((hull.east, hull.north))

    def _attach_services(self) -> None:
        outing = OutingTracker()
        self.loop.observers.append(lambda boat: outing.observe(boat, None))
        self._detours = DetourService(self.loop, outing, InlinePlanner())

    def _open_log(self, utc: float | None) -> LogWriter:
        return LogWriter(self._logs, self.settings.logs, started=utc or _NOON, background=False)

    def _sample(self) -> SimulatedReadings:
        return self.world.sample()

    def _advance_world(self) -> None:
        self.world.advance(TICK, self.commands)

    def _tick_loop(self) -> list[GeoEvent]:
        self._detours.serve()
        failure = self._detours.failure
        return self.loop.tick(self.world.time, self.errors | {"route": failure} if failure else self.errors)

    def _feed_stubs(self) -> None:
        if self.payload is not None:
            self.payload.feed(self.world)
        sample = self._sample()
        self.gps.send(self.world.gps_bytes(sample, self.gps.has_fix))
        if sample.turn_rate is not None and self.settings.imu.driver != "none":
            self.imu.feel(sample.turn_rate, self.world.heel)
        if sample.heading is not None and self.settings.compass.driver == "nmea":
            self.gps.send_heading(sample.heading)
        elif sample.heading is not None:
            self.compass.field = self.world.field(sample.heading)
