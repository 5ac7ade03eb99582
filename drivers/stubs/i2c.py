"""Chips as banks of registers, on a bus."""

import errno
from collections.abc import Callable
from typing import ClassVar

from drivers.stubs.errors import os_error

_LONGEST_BLOCK = 32


class StubChip:
    """Refuses a write to a register that takes none, and any transfer while it is unplugged or resetting."""

    usual_address: ClassVar[int]
    defaults: ClassVar[dict[int, int]] = {}
    writable: ClassVar[frozenset[int]] = frozenset()

    def __init__(self, address: int | None = None) -> None:
        self.address = self.usual_address if address is None else address
        self.plugged_in = True
        self.frozen = False  # while true, its samples stay as they are, whatever is done to it
        self.writes = 0
        self.clock: Callable[[], float] = lambda: 0.0
        self._busy_until = 0.0
        self.brown_out()

    def brown_out(self) -> None:
        """Back to the state at power-on, with no error on the bus."""
        self.registers = bytearray(256)
        for register, value in self.defaults.items():
            self.registers[register] = value

    def unplug(self) -> None:
        self.plugged_in = False

    def plug_in(self) -> None:
        self.plugged_in = True
        self.brown_out()

    @property
    def answers(self) -> bool:
        return self.plugged_in and self.clock() >= self._busy_until

    def read(self, register: int, count: int) -> bytes:
        return bytes(self.registers[register : register + count])

    def write(self, register: int, data: bytes) -> None:
        for target, value in enumerate(data, register):
            if target not in self.writable:
                raise os_error(errno.EREMOTEIO)
            self._store(target, value)

    def receive(self, count: int) -> bytes:
        """A read that names no register."""
        return self.read(0, count)

    def send(self, data: bytes) -> None:
        """A plain write, of which a chip with registers takes the first byte for the register."""
        self.write(data[0], data[1:])

    def _store(self, register: int, value: int) -> None:
        self.registers[register] = value

    def _reset(self, seconds: float) -> None:
        self.brown_out()
        self._busy_until = self.clock() + seconds - 1e-9


class StubBus:
    """While it is `stuck`, every transfer times out."""

    def __init__(self) -> None:
        self.chips: list[StubChip] = []
        self.stuck = False

    def read(self, address: int, register: int, count: int) -> bytes:
        return self._chip(address, count).read(register, count)

    def write(self, address: int, register: int, data: bytes) -> None:
        chip = self._chip(address, len(data))
        chip.writes += 1
        chip.write(register, data)

    def receive(self, address: int, count: int) -> bytes:
        return self._chip(address, 0).receive(count)

    def send(self, address: int, data: bytes) -> None:
        self._chip(address, 0).send(data)

    def close(self) -> None:
        """Closing the bus does not affect the chips."""

    def _chip(self, address: int, count: int) -> StubChip:
        if count > _LONGEST_BLOCK:
            raise os_error(errno.EINVAL)
        if self.stuck:
            raise os_error(errno.ETIMEDOUT)
        for chip in self.chips:
            if chip.address == address and chip.answers:
                return chip
        raise os_error(errno.EREMOTEIO)


def counts(value: float, limit: int = 32767) -> int:
    """Converts a value as an ADC does: rounded, and saturated at the ends of its range."""
    return max(-limit, min(limit, round(value)))
