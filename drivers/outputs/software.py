"""Pulses timed by a thread of RPi.GPIO."""

from contextlib import ExitStack
from functools import cached_property
from typing import Any

from drivers.buses.gpio import open_header, using_pin
from drivers.buses.hardware import Hardware
from drivers.errors import DeviceError, reason
from drivers.outputs.settings import PwmChannel, PwmSettings

_LAST_STOP_PULSES = 5


class SoftwarePwm:
    """The pulses end with the process. Another process stops them by making the pin an input."""

    blocking = False
    warning: str | None = (
        "Software PWM jitters by 50 µs or more, and by milliseconds under load, so a stopped motor can twitch. "
        'Use pwm.driver = "sysfs" or "pca9685" on the water.'
    )

    def __init__(self, settings: PwmSettings, hardware: Hardware) -> None:
        self._settings = settings
        self._hardware = hardware
        self._waves: dict[int, Any] = {}

    @cached_property
    def _gpio(self) -> Any:
        return open_header(self._hardware)

    def start(self) -> None:
        gpio = self._gpio
        for output in self._settings.channels.values():
            if output.channel not in self._waves:
                with using_pin(output.channel):
                    gpio.setup(output.channel, gpio.OUT, initial=False)
                    wave = self._waves[output.channel] = gpio.PWM(output.channel, self._settings.frequency_hz)
                    wave.start(self._percent(output.stop_us))

    def write(self, output: PwmChannel, pulse_us: float) -> None:
        gpio, pin = self._gpio, output.channel
        with using_pin(pin):
            self._waves[pin].ChangeDutyCycle(self._percent(pulse_us))
            if gpio.gpio_function(pin) != gpio.OUT:  # the guard has made the pin an input
                gpio.setup(pin, gpio.OUT)

    def stop(self, output: PwmChannel) -> None:
        if output.channel in self._waves:
            self.write(output, output.stop_us)
            return
        # A hung daemon's PWM thread keeps running and would mix with our pulses, so make the pin an input instead.
        gpio = self._gpio
        with using_pin(output.channel):
            gpio.setup(output.channel, gpio.IN, pull_up_down=gpio.PUD_DOWN)
            gpio.cleanup(output.channel)

    def close(self) -> None:
        if self._waves:
            self._hardware.sleep(_LAST_STOP_PULSES / self._settings.frequency_hz)
        with ExitStack() as releases:
            for pin in list(self._waves):
                releases.callback(self._release, pin)

    def explain(self, error: OSError) -> DeviceError:
        return DeviceError(f"The GPIO pins: {reason(error)}. Check the channels under [pwm].")

    def _release(self, pin: int) -> None:
        wave = self._waves.pop(pin)
        with using_pin(pin):
            # Stopping PWM can truncate a pulse, which an ESC reads as full astern, so wait for the last one to finish.
            wave.ChangeDutyCycle(0)
            self._hardware.sleep(2 / self._settings.frequency_hz)
            wave.stop()
            self._gpio.cleanup(pin)

    def _percent(self, pulse_us: float) -> float:
        return pulse_us * self._settings.frequency_hz / 1e4
