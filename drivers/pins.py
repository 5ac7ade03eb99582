"""The kill switch, the status LED, the heartbeat and the samplers."""

import math
from collections.abc import Collection
from contextlib import ExitStack, suppress
from typing import Any, Literal

from drivers.buses.gpio import open_header, using_pin
from drivers.buses.hardware import Hardware
from drivers.errors import DeviceError, reason
from drivers.readings import KillSwitch, Reading
from drivers.settings import DeviceSettings

Light = Literal["off", "waiting", "ready", "armed", "fault"]

# Seconds between blinks, and the share of that time for which the LED is lit.
_BLINKS: dict[Light, tuple[float, float]] = {
    "off": (1.0, 0.0),
    "waiting": (2.0, 0.1),
    "ready": (1.0, 0.5),
    "armed": (1.0, 1.0),
    "fault": (0.25, 0.5),
}
_SPIKE_SECONDS = 0.002
_REPEAT_SECONDS = 0.5


class KillSwitchInput:
    """A closed switch holds the pin to ground, so a broken wire trips it as the button does.

    The pin is polled, because RPi.GPIO's edge detection fails on current kernels.
    """

    period = 0.05
    glitches = 0

    def __init__(self, pin: int, hardware: Hardware) -> None:
        self._pin = pin
        self._hardware = hardware
        self._gpio: Any = None

    def open(self, now: float) -> None:
        gpio = open_header(self._hardware)
        with using_pin(self._pin):
            gpio.setup(self._pin, gpio.IN, pull_up_down=gpio.PUD_UP)
        self._gpio = gpio
        self._tripped, self._reported_at = True, -math.inf
        self._hardware.sleep(_SPIKE_SECONDS)  # the pull-up charges a long wire

    def read(self, now: float) -> list[Reading]:
        """Reports every change, and repeats the state twice a second."""
        changed = self._is_high() != self._tripped
        if changed:
            self._hardware.sleep(_SPIKE_SECONDS)  # a wire that runs beside the motors picks up spikes
            changed = self._is_high() != self._tripped
        if not changed and now - self._reported_at < _REPEAT_SECONDS:
            return []
        self._tripped, self._reported_at = self._tripped != changed, now
        return [KillSwitch(self._tripped)]

    def close(self) -> None:
        gpio, self._gpio = self._gpio, None
        if gpio is not None:
            with suppress(DeviceError), using_pin(self._pin):
                gpio.cleanup(self._pin)

    def explain(self, error: OSError) -> DeviceError:
        return DeviceError(f"GPIO{self._pin}: {reason(error)}. Check pins.kill_switch.")

    def _is_high(self) -> bool:
        with using_pin(self._pin):
            return bool(self._gpio.input(self._pin))


class Pins:
    """The output pins. Nothing here blocks, and a pin that is not configured is skipped."""

    def __init__(self, settings: DeviceSettings, hardware: Hardware) -> None:
        self._settings = pins = settings.pins
        self._beat = False
        self._samplers = {each.pin: each.active_low for each in settings.all_samplers.values() if each.pin is not None}
        self._resting = {pin: False for pin in (pins.status_led, pins.heartbeat) if pin is not None} | self._samplers
        if self._resting:
            self._gpio = open_header(hardware)
        for pin, level in self._resting.items():
            with using_pin(pin):
                self._gpio.setup(pin, self._gpio.OUT, initial=level)

    def update(self, now: float, light: Light, firing: Collection[int] = ()) -> None:
        """Call it from the control loop itself, so that the heartbeat stops if the loop does. `firing` are pins."""
        self._beat = not self._beat
        self._set(self._settings.heartbeat, self._beat)
        for pin in self._samplers:
            self._set(pin, pin in firing)
        seconds, share = _BLINKS[light]
        self._set(self._settings.status_led, now % seconds < share * seconds)

    def close(self) -> None:
        """Sets every pin to its inactive level and releases it, even if one fails."""
        with ExitStack() as releases:
            for pin in list(self._resting):
                releases.callback(self._release, pin)

    def _release(self, pin: int) -> None:
        self._set(pin, False)
        del self._resting[pin]
        with using_pin(pin):
            self._gpio.cleanup(pin)

    def _set(self, pin: int | None, active: bool) -> None:
        if pin in self._resting:
            with using_pin(pin):
                self._gpio.output(pin, active != self._resting[pin])


def open_pins(settings: DeviceSettings, hardware: Hardware) -> Pins:
    """Sets the configured output pins to their inactive levels. With none, the GPIO module is not loaded."""
    return Pins(settings, hardware)
