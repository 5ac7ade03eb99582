"""Writes pulses from a thread, for outputs on a bus that can stall."""

import threading
import time

from drivers import DeviceError
from drivers.outputs.motors import Motors

_STALL_SECONDS = 0.3


class BackgroundMotors:
    def __init__(self, motors: Motors) -> None:
        self._motors = motors
        self._wanted: tuple[float, dict[str, float], dict[str, float]] = 0.0, {}, {}
        self._pulses: dict[str, float] = {}
        self._failure: str | None = None
        self._busy_since: float | None = None
        self._wake = threading.Event()
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="motors", daemon=True)
        self._thread.start()

    def write(self, demands: dict[str, float], servos: dict[str, float]) -> dict[str, float]:
        """Returns the pulses last written, which are a tick old."""
        now, busy_since = time.monotonic(), self._busy_since
        self._wanted = now, demands, servos
        self._wake.set()
        if busy_since is not None and now - busy_since > _STALL_SECONDS:
            raise DeviceError("The bus to the motors has stalled. Check the I2C wires.")
        if self._failure is not None:
            raise DeviceError(self._failure)
        return self._pulses

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        self._thread.join(2.0)
        self._motors.close()

    def _run(self) -> None:
        while self._wake.wait() and not self._closed:
            self._wake.clear()
            asked, demands, servos = self._wanted
            self._busy_since = time.monotonic()
            try:
                self._pulses = self._motors.write(demands if self._busy_since - asked <= _STALL_SECONDS else {}, servos)
                self._failure = None
            except DeviceError as error:
                self._failure = str(error)
            except Exception as error:  # the thread must live on, to write the stop pulses that this fault calls for
                self._failure = f"The motors' driver failed ({error!r}). Please report it."
            self._busy_since = None
