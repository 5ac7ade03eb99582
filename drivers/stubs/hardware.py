"""An implementation of Hardware to which stub devices are attached."""

import errno
from typing import TypeVar

from drivers.buses.hardware import Framing, Port
from drivers.stubs.ds18b20 import StubDs18b20
from drivers.stubs.errors import os_error
from drivers.stubs.gpio import StubGpio
from drivers.stubs.i2c import StubBus, StubChip
from drivers.stubs.pwm import StubPwmChip
from drivers.stubs.serial_device import StubSerialDevice

AnySerial = TypeVar("AnySerial", bound=StubSerialDevice)
AnyChip = TypeVar("AnyChip", bound=StubChip)


class StubHardware:
    """A device exists only once attached. `sleep` returns at once, but advances the clock that the chips see."""

    def __init__(self) -> None:
        self.slept = 0.0
        self.header = StubGpio()
        self.one_wire: list[StubDs18b20] | None = None  # None until the overlay is loaded
        self._ports: dict[str, StubSerialDevice] = {}
        self._buses: dict[int, StubBus] = {}
        self._pwm_chips: dict[str | None, StubPwmChip] = {}

    def attach_serial(self, port: str, device: AnySerial) -> AnySerial:
        device.clock = self.clock
        self._ports[port] = device
        return device

    def attach_i2c(self, chip: AnyChip, bus: int = 1) -> AnyChip:
        chip.clock = self.clock
        self._buses.setdefault(bus, StubBus()).chips.append(chip)
        return chip

    def attach_one_wire(self, thermometer: StubDs18b20) -> StubDs18b20:
        self.one_wire = [*(self.one_wire or []), thermometer]
        return thermometer

    def attach_pwm(self, chip: StubPwmChip, path: str | None = None) -> StubPwmChip:
        """`path` is the `pwm.chip` setting that leads to it."""
        self._pwm_chips[path] = chip
        return chip

    def serial(self, port: str, baud: int) -> Port:
        return self.framed_serial(port, baud, Framing())

    def framed_serial(self, port: str, baud: int, framing: Framing) -> Port:
        if port not in self._ports:
            raise os_error(errno.ENOENT, port)
        return self._ports[port].open(baud, framing)

    def i2c(self, bus: int) -> StubBus:
        if bus not in self._buses:
            raise os_error(errno.ENOENT, f"/dev/i2c-{bus}")
        return self._buses[bus]

    def raw_i2c(self, bus: int) -> StubBus:
        return self.i2c(bus)

    def one_wire_devices(self) -> list[str]:
        if self.one_wire is None:
            raise os_error(errno.ENOENT, "/sys/bus/w1/devices")
        return [*(each.id for each in self.one_wire if each.plugged_in), "w1_bus_master1"]

    def read_one_wire(self, device: str) -> str:
        for each in self.one_wire or ():
            if each.id == device and each.plugged_in:
                return each.w1_slave()
        raise os_error(errno.ENOENT, device)

    def pwm(self, chip: str | None) -> StubPwmChip:
        if chip not in self._pwm_chips:
            raise os_error(errno.ENOENT, chip or "/sys/class/pwm")
        return self._pwm_chips[chip]

    def gpio(self) -> StubGpio:
        return self.header

    def connect(self, host: str, port: int) -> Port:
        """Reaches what is attached as the serial port `host:port`."""
        return self.serial(f"{host}:{port}", 0)

    def sleep(self, seconds: float) -> None:
        self.slept += seconds

    def clock(self) -> float:
        return self.slept
