"""The interface of a PWM backend."""

from typing import Protocol

from drivers.errors import DeviceError
from drivers.outputs.settings import PwmChannel


class PwmBackend(Protocol):
    """The constructor does not access the hardware. The methods fail with OSError or DeviceError."""

    blocking: bool
    warning: str | None  # a limitation to report to the user once

    def start(self) -> None:
        """Starts the stop pulse on every output, from whatever state a crash has left."""

    def write(self, output: PwmChannel, pulse_us: float) -> None: ...

    def stop(self, output: PwmChannel) -> None:
        """Also works without `start`, while another process holds the device."""

    def close(self) -> None: ...

    def explain(self, error: OSError) -> DeviceError: ...
