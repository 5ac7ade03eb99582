"""The far end of a serial port."""

import errno
from collections.abc import Callable

from drivers.buses.hardware import Framing
from drivers.stubs.errors import os_error

_KERNEL_BUFFER = 4096
_USUAL = Framing()


class StubSerialDevice:
    """With a `baud`, any other speed reads as noise. So does any other framing."""

    def __init__(self, baud: int | None = None, framing: Framing = _USUAL) -> None:
        self.baud = baud
        self.framing = framing
        self.plugged_in = True
        self.clock: Callable[[], float] = lambda: 0.0
        self._port: _StubPort | None = None

    def send(self, data: bytes) -> None:
        """Bytes are lost while the port is closed, or its buffer is full."""
        if self._port is not None:
            if not self._port.matches:
                data = bytes(byte | 0x80 for byte in data)
            self._port.waiting = (self._port.waiting + data)[:_KERNEL_BUFFER]

    def receive(self, data: bytes) -> None:
        """By default it ignores what it is sent."""

    def advance(self) -> None:
        """Sends what has become due by `clock`. It is called before each read of the port."""

    def unplug(self) -> None:
        """As with USB, the open port fails permanently, and the device cannot be opened until `plug_in`."""
        self.plugged_in = False
        self._port = None

    def plug_in(self) -> None:
        self.plugged_in = True

    def open(self, baud: int, framing: Framing = _USUAL) -> "_StubPort":
        if not self.plugged_in:
            raise os_error(errno.ENOENT)
        if self._port is not None:
            raise os_error(errno.EAGAIN)
        self._port = _StubPort(self, baud, framing)
        return self._port


class _StubPort:
    def __init__(self, device: StubSerialDevice, baud: int, framing: Framing) -> None:
        self.baud = baud
        self._framing = framing
        self.waiting = b""
        self._device = device

    @property
    def matches(self) -> bool:
        """A receiver checks only the first stop bit, so their number does not matter."""
        return self._device.baud in (None, self.baud) and self._device.framing[:2] == self._framing[:2]

    def read(self) -> bytes:
        self._check()
        self._device.advance()
        data, self.waiting = self.waiting, b""
        return data

    def write(self, data: bytes) -> None:
        self._check()
        if self.matches:
            self._device.receive(data)

    def close(self) -> None:
        if self._device._port is self:
            self._device._port = None

    def _check(self) -> None:
        if self._device._port is not self:
            raise os_error(errno.EIO)
