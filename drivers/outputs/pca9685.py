"""NXP PCA9685: sixteen PWM channels on the I2C bus."""

import struct
from collections.abc import Callable

from drivers.buses.hardware import Bus, Hardware
from drivers.errors import DeviceError, i2c_failure
from drivers.outputs.settings import PwmChannel, PwmSettings

_MODE1, _MODE2, _CHANNELS, _ALL_OFF, _PRESCALE = 0x00, 0x01, 0x06, 0xFD, 0xFE
_RESTART, _AUTO_INCREMENT, _SLEEP = 0x80, 0x20, 0x10
_PUSH_PULL, _FULL_OFF = 0x04, 0x10
_ATTEMPTS = 3


class Pca9685:
    """Never puts to sleep or switches off a chip that is running correctly.

    Either can truncate a pulse, and an ESC reads a short pulse as full astern.
    """

    blocking = True
    warning: str | None = None

    def __init__(self, settings: PwmSettings, hardware: Hardware) -> None:
        self._settings = settings
        self._hardware = hardware
        self._bus: Bus | None = None
        self._prescale = round(settings.oscillator_hz / (4096 * settings.frequency_hz)) - 1
        self._count_us = 1e6 * (self._prescale + 1) / settings.oscillator_hz

    def start(self) -> None:
        for output in self._settings.channels.values():
            self.stop(output)
        self._retry(lambda: self._write(_MODE2, bytes([_PUSH_PULL])))

    def write(self, output: PwmChannel, pulse_us: float) -> None:
        def attempt() -> None:
            # A brown-out leaves the chip asleep, with no bus error. Check twice, since noise can corrupt one read.
            if not any(self._is_running() for _ in range(2)):
                self._set_up()
            self._set_pulse(output, pulse_us)

        self._retry(attempt)

    def stop(self, output: PwmChannel) -> None:
        self.write(output, output.stop_us)

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            bus.close()

    def explain(self, error: OSError) -> DeviceError:
        return i2c_failure(f"PCA9685 at {self._settings.address:#04x}", self._settings.bus, error)

    def _is_running(self) -> bool:
        awake = self._read(_MODE1) & (_SLEEP | _AUTO_INCREMENT) == _AUTO_INCREMENT
        return awake and self._read(_PRESCALE) == self._prescale

    def _set_up(self) -> None:
        self._write(_MODE1, bytes([_SLEEP]))
        self._write(_PRESCALE, bytes([self._prescale]))
        if self._read(_PRESCALE) != self._prescale:  # it has no ID, and battery monitors share its address
            raise DeviceError(f"The chip at {self._settings.address:#04x} is no PCA9685. Check pwm.address.")
        self._write(_MODE2, bytes([_PUSH_PULL]))
        self._write(_ALL_OFF, bytes([_FULL_OFF]))  # a restart would resume whatever throttle the channels hold
        self._write(_MODE1, bytes([_AUTO_INCREMENT]))
        self._hardware.sleep(0.001)
        for output in self._settings.channels.values():
            self._set_pulse(output, output.stop_us)
        self._write(_MODE1, bytes([_RESTART | _AUTO_INCREMENT]))

    def _set_pulse(self, output: PwmChannel, pulse_us: float) -> None:
        self._write(_CHANNELS + 4 * output.channel, struct.pack("<HH", 0, min(round(pulse_us / self._count_us), 4095)))

    def _retry(self, action: Callable[[], None]) -> None:
        """Retries a transfer that motor noise has corrupted. A stuck bus is not retried: each try takes a second."""
        for _ in range(_ATTEMPTS - 1):
            try:
                action()
            except TimeoutError:
                raise
            except OSError:
                continue
            return
        action()

    def _read(self, register: int) -> int:
        return self._open_bus().read(self._settings.address, register, 1)[0]

    def _write(self, register: int, data: bytes) -> None:
        self._open_bus().write(self._settings.address, register, data)

    def _open_bus(self) -> Bus:
        if self._bus is None:
            self._bus = self._hardware.i2c(self._settings.bus)
        return self._bus
