"""Runs one output or sampler briefly, with the same guard, kill switch and heartbeat as a voyage."""

from collections.abc import Callable
from contextlib import ExitStack, closing

from control.signals import TICK
from drivers import DeviceError, Hardware, KillSwitch, open_sensors
from drivers.outputs.motors import open_motors
from drivers.pins import open_pins
from onboard.config.settings import Settings
from onboard.daemon.guard_link import GuardLink
from onboard.errors import Refusal

LONGEST_SECONDS = 10.0  # a thruster must not run dry for longer


class OutputTest:
    """`demands`, `servos` and `pins` are what is set for `seconds`."""

    def __init__(
        self, settings: Settings, seconds: float, demands: dict[str, float], servos: dict[str, float], pins: list[int]
    ) -> None:
        self._settings = settings
        self._seconds = seconds
        self._demands, self._servos, self._pins = demands, servos, pins
        self._interrupted = False

    def interrupt(self) -> None:
        """Ends the test at its next tick. It is safe to call from a signal handler."""
        self._interrupted = True

    def run(self, hardware: Hardware, guard: GuardLink, say: Callable[[str], object]) -> dict[str, float]:
        """Returns the pulses that were sent. However it ends, it leaves stop pulses."""
        settings = self._settings
        with ExitStack() as cleanup:
            motors = cleanup.enter_context(closing(open_motors(settings.pwm, hardware)))
            pins = cleanup.enter_context(closing(open_pins(settings, hardware)))
            sensors = [sensor for sensor in open_sensors(settings, hardware) if sensor.name == "kill-switch"]
            switches = [cleanup.enter_context(closing(sensor)) for sensor in sensors]
            cleanup.callback(motors.stop)  # runs first on exit, before any device is closed
            if not guard.keep_alive():
                raise Refusal("The guard process does not start, so no motor is run. Install Wherry again.")

            def hold(seconds: float, *, on: bool) -> dict[str, float]:
                end = hardware.clock() + seconds
                while True:
                    now = hardware.clock()
                    try:
                        tripped = any(KillSwitch(True) in switch.poll(now) for switch in switches)
                    except DeviceError as error:
                        raise Refusal(f"The kill switch cannot be read, so the motors are stopped. {error}") from None
                    if tripped:
                        raise Refusal("The kill switch is open, so the motors are stopped. Close it, or mend its wire.")
                    if self._interrupted:
                        raise Refusal("Interrupted. The motors are stopped.")
                    if guard.beat(now, armed=on):
                        raise Refusal("The test stalled or lost its guard, so the motors are stopped. Run it again.")
                    pins.update(now, "armed", self._pins if on else ())
                    pulses = motors.write(self._demands, self._servos) if on else motors.write({})
                    hardware.sleep(TICK)
                    if hardware.clock() >= end:
                        return pulses

            if motors.warning:
                say(motors.warning)
            say(f"Keep clear. After {motors.arming_seconds:g} s of stop pulses, {self._expectation()}")
            hold(motors.arming_seconds, on=False)
            return hold(self._seconds, on=True)

    def outcome(self, pulses: dict[str, float]) -> str:
        raise NotImplementedError

    def _expectation(self) -> str:
        raise NotImplementedError


class SamplerTest(OutputTest):
    """Fires it for its own time, unless `seconds` is given."""

    def __init__(self, settings: Settings, name: str, seconds: float | None) -> None:
        sampler = settings.all_samplers[name]
        servos = {} if sampler.servo is None else {sampler.servo: sampler.pulse_us}
        seconds = min(sampler.seconds, LONGEST_SECONDS) if seconds is None else seconds
        super().__init__(settings, _checked(seconds), {}, servos, [] if sampler.pin is None else [sampler.pin])
        self._name = name

    def outcome(self, pulses: dict[str, float]) -> str:
        remedy = "its pulse_us, and the servo's channel" if self._servos else "its pin and active_low"
        return f"It is at rest now. If it did not fire, or runs on, check its power, {remedy}."

    def _expectation(self) -> str:
        return f"the sampler {self._name} should fire for {self._seconds:g} s."


class MotorTest(OutputTest):
    def __init__(self, settings: Settings, name: str, demand: float, seconds: float) -> None:
        outputs = settings.pwm.outputs
        most = 1.0 if name == "rudder" else settings.boat.max_throttle
        if name not in outputs:
            raise Refusal(
                f"This boat has no output called {name}. Choose {' or '.join([*outputs, *settings.all_samplers])}."
            )
        if not 0 < abs(demand) <= most:
            raise Refusal(
                f"--throttle is {demand:g}. Give a share of full throttle, from {-most:g} to {most:g}, not 0."
            )
        if demand < 0 and outputs[name].one_way:
            raise Refusal(f"The {name} ESC is one-way, and cannot run astern. Give a --throttle above 0.")
        super().__init__(settings, _checked(seconds), {name: demand}, {}, [])
        self._name = name
        self._demand = demand

    def outcome(self, pulses: dict[str, float]) -> str:
        one_way = self._settings.pwm.outputs[self._name].one_way
        turn_round = "swap two of its three wires" if one_way else f"change `reversed` under [pwm.{self._name}]"
        return (
            f"It was sent {pulses[self._name]:.0f} µs, and is stopped now.\n"
            f"If it went the wrong way, {turn_round}. If the other output moved, swap the channels.\n"
            "If nothing moved, try a larger --throttle, and check the battery and `wherry doctor`."
        )

    def _expectation(self) -> str:
        ahead = self._demand > 0
        if self._name == "rudder":
            what = f"the rudder's trailing edge should swing to {'starboard' if ahead else 'port'}"
        else:
            side = {"left": "port ", "right": "starboard "}.get(self._name, "")
            what = f"the {side}motor should push the boat {'ahead' if ahead else 'astern'}"
        return f"{what}, at {abs(self._demand):.0%} for {self._seconds:g} s."


def _checked(seconds: float) -> float:
    if not 0 < seconds <= LONGEST_SECONDS:
        raise Refusal(f"--seconds is {seconds:g}. A test lasts more than 0 and at most {LONGEST_SECONDS:g} s.")
    return seconds
