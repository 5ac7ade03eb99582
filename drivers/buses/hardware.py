"""The drivers' only access to the machine. Everything but the GPIO module fails with OSError, as the kernel does."""

import errno
import fcntl
import importlib
import os
import select
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

READ_TIMEOUT = 0.2
_ONE_WIRE = Path("/sys/bus/w1/devices")
_PWM_CLASS = Path("/sys/class/pwm")
_HEADER_PWM = ("1f00098000.pwm", "20c000.pwm")  # a Pi 5; the earlier ones
_FAN_PWM = "1f0009c000.pwm"


class Framing(NamedTuple):
    """The bits of a character on a serial line."""

    data_bits: int = 8
    parity: str = "none"  # or "even" or "odd"
    stop_bits: int = 1

    def __str__(self) -> str:
        return f"{self.data_bits}{self.parity[0].upper()}{self.stop_bits}"


class Port(Protocol):
    """A stream of bytes from an instrument."""

    def read(self) -> bytes:
        """The bytes received so far, after waiting up to READ_TIMEOUT for the first."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class Bus(Protocol):
    """An I2C bus. Each call is one transfer."""

    def read(self, address: int, register: int, count: int) -> bytes: ...

    def write(self, address: int, register: int, data: bytes) -> None: ...

    def close(self) -> None: ...


class RawBus(Protocol):
    """An I2C bus, for devices that have no registers."""

    def receive(self, address: int, count: int) -> bytes: ...

    def send(self, address: int, data: bytes) -> None: ...

    def close(self) -> None: ...


class PwmFolder(Protocol):
    """The files of a kernel PWM chip, by names such as `pwm0/period`."""

    def read(self, name: str) -> str: ...

    def write(self, name: str, value: str) -> None: ...

    def claim(self) -> None:
        """Takes an advisory lock, which does not prevent writes. Raises BlockingIOError if another process holds it."""

    def release(self) -> None: ...


class Hardware(Protocol):
    """Opens buses and ports: real ones in LinuxHardware, and simulated ones in StubHardware."""

    def serial(self, port: str, baud: int) -> Port: ...

    def i2c(self, bus: int) -> Bus: ...

    def pwm(self, chip: str | None) -> PwmFolder:
        """Opens a PWM chip. None selects the chip that drives the Pi's header."""

    def gpio(self) -> Any:
        """The module RPi.GPIO. It and its functions raise errors of their own."""

    def connect(self, host: str, port: int) -> Port: ...

    def sleep(self, seconds: float) -> None: ...

    def clock(self) -> float:
        """Seconds from any origin, to measure how long a call has waited."""


@runtime_checkable
class InstrumentHardware(Protocol):
    """What some instruments need besides. It is apart from Hardware, whose older implementations lack it."""

    def framed_serial(self, port: str, baud: int, framing: Framing) -> Port: ...

    def raw_i2c(self, bus: int) -> RawBus: ...

    def one_wire_devices(self) -> list[str]:
        """The names in /sys/bus/w1/devices."""

    def read_one_wire(self, device: str) -> str:
        """Its file `w1_slave`. A thermometer blocks while it converts."""


class LinuxHardware:
    """The devices of this machine."""

    def serial(self, port: str, baud: int) -> Port:
        return _SerialPort(port, baud, Framing())

    def framed_serial(self, port: str, baud: int, framing: Framing) -> Port:
        return _SerialPort(port, baud, framing)

    def i2c(self, bus: int) -> Bus:
        return _I2cBus(bus)

    def raw_i2c(self, bus: int) -> RawBus:
        return _I2cBus(bus)

    def one_wire_devices(self) -> list[str]:
        return sorted(device.name for device in _ONE_WIRE.iterdir())

    def read_one_wire(self, device: str) -> str:
        return (_ONE_WIRE / device / "w1_slave").read_text(errors="replace")

    def pwm(self, chip: str | None) -> PwmFolder:
        return _PwmFolder(find_pwm_chip() if chip is None else Path(chip))

    def gpio(self) -> Any:
        return importlib.import_module("RPi.GPIO")

    def connect(self, host: str, port: int) -> Port:
        return _TcpPort(host, port)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def clock(self) -> float:
        return time.monotonic()


def find_pwm_chip(chips: Path = _PWM_CLASS) -> Path:
    """The chip behind the header's pins. Its number changes with the kernel, and on a Pi 5 another runs the fan."""
    devices = {chip: (chip / "device").resolve().name for chip in sorted(chips.glob("pwmchip*"))}
    found = [chip for chip, device in devices.items() if device.endswith(_HEADER_PWM)]
    found = found or [chip for chip, device in devices.items() if device != _FAN_PWM]
    if len(found) != 1:
        raise OSError(errno.ENOENT, "more than one PWM chip" if found else "no PWM chip", str(chips))
    return found[0]


class _SerialPort:
    def __init__(self, port: str, baud: int, framing: Framing) -> None:
        import termios

        import serial

        bits = framing.data_bits, framing.parity[0].upper(), framing.stop_bits
        try:
            # Two readers would each get half of the bytes.
            self._serial = serial.Serial(port, baud, *bits, exclusive=True, write_timeout=1.0)
        except (ValueError, termios.error) as error:
            raise OSError(errno.EINVAL, str(error)) from error
        self._rest_of_line = min(400 / baud, 0.01)

    def read(self) -> bytes:
        data = _read_waiting(self._serial.fileno(), READ_TIMEOUT)
        if data and not data.endswith((b"\n", b"\r")):
            # A UART delivers a few bytes at a time. Waiting for the rest of the line saves wake-ups, and so CPU time.
            time.sleep(self._rest_of_line)
            with suppress(OSError):  # the next read reports it
                data += _read_waiting(self._serial.fileno(), 0)
        return data

    def write(self, data: bytes) -> None:
        # On a full port, pyserial would spin until its timeout.
        if not select.select([], [self._serial.fileno()], [], 1.0)[1]:
            raise OSError(errno.ETIMEDOUT, "it takes no more data")
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


class _TcpPort:
    def __init__(self, host: str, port: int) -> None:
        import socket

        try:
            self._socket = socket.create_connection((host, port), timeout=1.0)
        except UnicodeError as error:
            raise OSError(errno.EINVAL, "not a host name") from error

    def read(self) -> bytes:
        return _read_waiting(self._socket.fileno(), READ_TIMEOUT)

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


def _read_waiting(descriptor: int, timeout: float) -> bytes:
    if not select.select([descriptor], [], [], timeout)[0]:
        return b""
    data = os.read(descriptor, 4096)
    if not data:
        raise OSError(errno.EIO, "the other end has gone")
    return data


class _I2cBus:
    def __init__(self, number: int) -> None:
        from smbus2 import SMBus

        self._bus = SMBus(number)

    def read(self, address: int, register: int, count: int) -> bytes:
        return bytes(self._bus.read_i2c_block_data(address, register, count))

    def write(self, address: int, register: int, data: bytes) -> None:
        self._bus.write_i2c_block_data(address, register, list(data))

    def receive(self, address: int, count: int) -> bytes:
        from smbus2 import i2c_msg

        message = i2c_msg.read(address, count)
        self._bus.i2c_rdwr(message)
        return bytes(message)

    def send(self, address: int, data: bytes) -> None:
        from smbus2 import i2c_msg

        self._bus.i2c_rdwr(i2c_msg.write(address, data))

    def close(self) -> None:
        self._bus.close()


class _PwmFolder:
    """A chip in sysfs, or an ordinary folder laid out like one, whose reader must never see half a value."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve(strict=True)
        self._in_kernel = self._path.is_relative_to("/sys")
        self._unlock: Callable[[], object] | None = None

    def claim(self) -> None:
        self.release()
        descriptor = os.open(self._path, os.O_RDONLY)
        self._unlock = weakref.finalize(self, os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def release(self) -> None:
        if self._unlock is not None:
            self._unlock()

    def read(self, name: str) -> str:
        return (self._path / name).read_text(errors="replace").strip()

    def write(self, name: str, value: str) -> None:
        path = f"{self._path}/{name}"
        data = f"{value}\n".encode()
        descriptor = os.open(path, os.O_WRONLY if self._in_kernel else os.O_WRONLY | os.O_CREAT, 0o666)
        try:
            size = 0 if self._in_kernel else os.fstat(descriptor).st_size
            if 0 < size < len(data):
                # A file that grows in place can be read at its old length.
                draft = Path(f"{path}.{os.getpid()}")
                draft.write_bytes(data)
                draft.replace(path)
            else:
                # Truncating would leave it empty for a moment, so a shorter value is padded.
                os.write(descriptor, data.ljust(size, b"\n"))
        finally:
            os.close(descriptor)
