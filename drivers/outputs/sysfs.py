"""The kernel's PWM, through /sys/class/pwm."""

import errno
from contextlib import suppress
from functools import cached_property

from drivers.buses.hardware import Hardware, PwmFolder
from drivers.errors import DeviceError, reason
from drivers.outputs.settings import PwmChannel, PwmSettings

_UDEV_SECONDS = 10.0
_RETRY_SECONDS = 0.02


class SysfsPwm:
    blocking = False
    warning: str | None = None

    def __init__(self, settings: PwmSettings, hardware: Hardware) -> None:
        self._settings = settings
        self._hardware = hardware
        self._period_ns = round(1e9 / settings.frequency_hz)
        self._claimed = self._started = False

    @cached_property
    def _chip(self) -> PwmFolder:
        return self._hardware.pwm(self._settings.chip)

    def start(self) -> None:
        self._claim()
        for name, output in self._settings.channels.items():
            self._export(name, output.channel)
            # The files of a new channel appear, and udev makes them writable, some time after the export.
            for _ in range(round(_UDEV_SECONDS / _RETRY_SECONDS)):
                with suppress(FileNotFoundError, PermissionError):
                    self._configure(output)
                    break
                self._hardware.sleep(_RETRY_SECONDS)
            else:
                self._configure(output)
        self._started = True

    def write(self, output: PwmChannel, pulse_us: float) -> None:
        self._chip.write(f"pwm{output.channel}/duty_cycle", str(round(pulse_us * 1000)))

    def stop(self, output: PwmChannel) -> None:
        # A channel that is not exported, or has no period, sends no pulses.
        if self._started or self._number(f"pwm{output.channel}/period"):
            self.write(output, output.stop_us)

    def close(self) -> None:
        """The channels stay exported, so that their stop pulses go on."""
        if self._claimed:
            self._chip.release()

    def explain(self, error: OSError) -> DeviceError:
        where = error.filename or self._settings.chip or "The PWM chip"
        if isinstance(error, PermissionError):
            return DeviceError(f"{where}: permission denied. Add this user to the gpio group.")
        if isinstance(error, FileNotFoundError):
            remedy = "Add dtoverlay=pwm-2chan to config.txt and reboot, or correct pwm.chip"
            return DeviceError(f"{where}: {reason(error)}. {remedy}.")
        return DeviceError(f"{where}: {reason(error)}. Check pwm.chip, and that no other program uses its channels.")

    def _claim(self) -> None:
        try:
            self._chip.claim()
        except BlockingIOError:
            raise DeviceError(
                "Another Wherry is driving this PWM chip. End it first, as with `sudo systemctl stop wherry`."
            ) from None
        self._claimed = True

    def _export(self, name: str, channel: int) -> None:
        channels = self._number("npwm")
        if channels and channel >= channels:
            raise DeviceError(f"pwm.{name}.channel is {channel}, but the PWM chip has only 0 to {channels - 1}.")
        if self._number(f"pwm{channel}/period") is None:
            try:
                self._chip.write("export", str(channel))
            except OSError as error:
                if error.errno != errno.EBUSY:  # already exported
                    raise

    def _configure(self, output: PwmChannel) -> None:
        """The kernel checks each write alone, and refuses a duty cycle longer than the period of that moment."""
        folder = f"pwm{output.channel}"
        if (self._number(f"{folder}/duty_cycle") or 0) > self._period_ns:
            self.write(output, output.stop_us)
        self._chip.write(f"{folder}/period", str(self._period_ns))
        self.write(output, output.stop_us)
        if self._text(f"{folder}/polarity") == "inversed":
            self._chip.write(f"{folder}/enable", "0")
            self._chip.write(f"{folder}/polarity", "normal")
        self._chip.write(f"{folder}/enable", "1")

    def _text(self, name: str) -> str | None:
        chip = self._chip
        try:
            return chip.read(name)
        except FileNotFoundError:
            return None

    def _number(self, name: str) -> int | None:
        text = self._text(name)
        if text is None:
            return None
        return int(text) if text.isdecimal() else 0
