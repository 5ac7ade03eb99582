"""Polls a device, and reopens it after any failure."""

import math
from contextlib import suppress
from typing import Protocol

from drivers.buses.hardware import READ_TIMEOUT, Hardware
from drivers.errors import DeviceError, NoReadingError
from drivers.readings import Reading

_REOPEN_SECONDS = 1.0


class Device(Protocol):
    """Something to read. `open` and `read` fail with OSError or DeviceError."""

    period: float  # `read` may change it, to say when it next has work to do
    glitches: int  # how many consecutive failed reads are tolerated

    def open(self, now: float) -> None: ...

    def read(self, now: float) -> list[Reading]: ...

    def close(self) -> None:
        """Is also called after an `open` that failed."""

    def explain(self, error: OSError) -> DeviceError: ...


class Sensor:
    """A device that opens, and after a failure opens again, as it is polled. `open_sensors` makes them.

    Poll it every `period` seconds, which a poll may change. Where that is zero, the poll itself blocks briefly until
    data arrives.
    """

    def __init__(self, name: str, device: Device, wires: Hardware) -> None:
        self.name = name
        self.period = device.period
        self.device = device
        self._hardware = wires
        self._is_open = False
        self._next_open = -math.inf
        self._failures = 0
        self._fault: DeviceError | None = None

    def poll(self, now: float) -> list[Reading]:
        """The new readings, with `now` from the monotonic clock.

        Once the device has failed, every poll raises DeviceError until it gives a reading again.
        """
        try:
            readings = self._read(now)
        except NoReadingError as error:
            readings, self._fault = [], error
        except (OSError, DeviceError) as error:
            readings = []
            self._failures += 1
            if not self._is_open or self._failures > self.device.glitches:
                self._fault = self.device.explain(error) if isinstance(error, OSError) else error
                self.close()
        self.period = self.device.period
        if readings:
            self._failures, self._fault = 0, None
        elif self._fault is not None:
            raise type(self._fault)(str(self._fault))
        return readings

    def close(self) -> None:
        """Closes the device. The next poll opens it again."""
        self._is_open = False
        with suppress(OSError):
            self.device.close()

    def _read(self, now: float) -> list[Reading]:
        if not self._is_open:
            if now < self._next_open:
                if not self.period:  # the caller relies on the poll to pace its loop
                    self._hardware.sleep(READ_TIMEOUT)
                return []
            self._next_open = now + _REOPEN_SECONDS
            self.device.open(now)
            self._is_open = True
        return self.device.read(now)
