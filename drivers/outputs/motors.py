"""Converts motor demands of -1 to 1 into servo pulses."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from drivers.buses.hardware import Hardware
from drivers.errors import DeviceError
from drivers.outputs.backend import PwmBackend
from drivers.outputs.pca9685 import Pca9685
from drivers.outputs.settings import OutputSettings, PwmSettings
from drivers.outputs.software import SoftwarePwm
from drivers.outputs.sysfs import SysfsPwm

_BACKENDS: dict[str, Callable[[PwmSettings, Hardware], PwmBackend]] = {
    "sysfs": SysfsPwm,
    "pca9685": Pca9685,
    "gpio": SoftwarePwm,
}


def pulse_us(output: OutputSettings, demand: float) -> float:
    """The pulse for a demand of -1 to 1. Any demand but zero starts at the edge of the deadband."""
    if not math.isfinite(demand) or demand == 0 or (demand < 0 and output.one_way):
        return output.stop_us
    if (demand > 0) != output.reversed:
        edge, limit = output.stop_us + output.deadband_us, output.max_us
    else:
        edge, limit = output.stop_us - output.deadband_us, output.min_us
    return edge + (limit - edge) * min(abs(demand), 1.0)


class Motors:
    """The ESCs and servos of a boat. Every failure is a DeviceError."""

    def __init__(self, settings: PwmSettings, hardware: Hardware) -> None:
        self._outputs, self._servos, self._channels = settings.outputs, settings.servos, settings.channels
        self._backend = _BACKENDS[settings.driver](settings, hardware)
        self._started = False
        self.arming_seconds = settings.arming_seconds
        self.blocking = self._backend.blocking
        self.warning = self._backend.warning

    def take_over(self) -> None:
        """Starts the stop pulse on every output."""
        with suppress(DeviceError):  # after a crash the old throttle is still running, and setting up can take time
            self.stop()
        self._attempt(self._backend.start)
        self._started = True

    def write(self, demands: Mapping[str, float], servos: Mapping[str, float] | None = None) -> dict[str, float]:
        """Returns the pulses, in microseconds. A missing or non-finite demand is stop, and a servo with no pulse rests.

        If one output fails the others are stopped, since one thruster alone drives the boat in circles.
        """
        if not self._started:
            self.take_over()
        pulses = {name: pulse_us(output, demands.get(name, 0.0)) for name, output in self._outputs.items()}
        for name, servo in self._servos.items():
            pulses[f"servos.{name}"] = (servos or {}).get(name, servo.stop_us)
        try:
            for name, output in self._channels.items():
                self._attempt(partial(self._backend.write, output, pulses[name]))
        except DeviceError:
            with suppress(DeviceError):
                self.stop()
            raise
        return pulses

    def stop(self) -> None:
        """Tries every output before it reports the first that failed."""
        failures = []
        for output in self._channels.values():
            try:
                self._attempt(partial(self._backend.stop, output))
            except DeviceError as failure:
                failures.append(failure)
        if failures:
            raise failures[0]

    def close(self) -> None:
        """Stops, and leaves the stop pulses running where the hardware can."""
        try:
            self.stop()
        finally:
            self._started = False
            self._attempt(self._backend.close)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except OSError as error:
            raise self._backend.explain(error) from error


def open_motors(settings: PwmSettings, hardware: Hardware, *, take_over: bool = True) -> Motors:
    """Starts stop pulses on every output. Without `take_over`, nothing is touched until `write` or `stop`."""
    motors = Motors(settings, hardware)
    if take_over:
        try:
            motors.take_over()
        except DeviceError:
            with suppress(DeviceError):
                motors.close()
            raise
    return motors


def stop_motors(settings: PwmSettings, hardware: Hardware) -> None:
    """Stops every output from outside the process that drives them, which may be dead or frozen."""
    Motors(settings, hardware).close()
