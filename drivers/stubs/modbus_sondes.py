"""The sondes that have a ready Modbus map, each with its maker's byte order and habits."""

import math
import struct

from drivers.stubs.modbus import StubModbusUnit


class StubExoAdapter(StubModbusUnit):
    """YSI's 599825. Its registers change only when a sample ends: each `period`, or 15 s after one is forced."""

    def __init__(self, water: dict[int, float], period: int = 0, address: int = 1) -> None:
        """`water` is by parameter code."""
        super().__init__(address)
        self.water = water
        self.failed: set[int] = set()
        self.holding = dict.fromkeys([0, 1, 2, *range(128, 160), *range(256, 288), *range(384, 448)], 0)
        self.holding |= {0: period, **dict(enumerate(water, 128))}
        self._sample_at = 0.0 if period else math.inf

    def answer(self, pdu: bytes) -> bytes | None:
        if self.clock() >= self._sample_at:
            self._sample_at = self.clock() + (self.holding[0] or math.inf)
            for index, (code, value) in enumerate(self.water.items()):
                data = struct.pack(">f", value)
                self.store(384 + 2 * index, data[2:] + data[:2])
                self.holding[256 + index] = int(code in self.failed)
        return super().answer(pdu)

    def _write(self, address: int, value: int) -> bool:
        if address == 1:
            self._sample_at = min(self._sample_at, self.clock() + 15)
        return address in (0, 1, 2)


class StubAquaTroll(StubModbusUnit):
    """It sleeps after 5 s without a request. The one that wakes it is lost, as is any in the next second."""

    def __init__(self, address: int = 1) -> None:
        super().__init__(address)
        self._heard_at = self._woken_at = -math.inf

    def fit(self, parameter: int, value: float, unit: int, quality: int = 0, register: int | None = None) -> None:
        """`register` is a 400's, as its manual prints it. A sensor that has failed gives the sentinel, 0."""
        value = 0.0 if quality in (3, 7) else value
        if register is None:
            self.store(5450 + 7 * (parameter - 1), struct.pack(">f3Hf", value, quality, unit, parameter, 0))
        else:
            self.store(register - 1, struct.pack(">f3HfH", value, parameter, unit, quality, 0, 1))

    def answer(self, pdu: bytes) -> bytes | None:
        now = self.clock()
        if now - self._heard_at > 5:
            self._woken_at = now
        self._heard_at = now
        return super().answer(pdu) if now - self._woken_at >= 1 else None


class StubYosemitech(StubModbusUnit):
    """One with a `start` request gives zeros until it has had it."""

    def __init__(self, start: bytes | None = None, address: int = 1) -> None:
        super().__init__(address)
        self.started = start is None
        self._start = start

    def measure(self, address: int, *values: float) -> None:
        self.store(address, struct.pack(f"<{len(values)}f", *values))

    def answer(self, pdu: bytes) -> bytes | None:
        if pdu == self._start:
            self.started = True
            return pdu[:5] if pdu[0] == 16 else b"\x03\x00"
        answer = super().answer(pdu)
        return answer if self.started or answer is None or answer[0] != 3 else answer[:2] + bytes(answer[1])
