"""A Modbus unit with a fixed register map: the user's own, or that of a Yosemitech probe."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.instruments.modbus_rtu import ModbusUnit, decode
from drivers.instruments.polled import sample_of
from drivers.instruments.settings import ModbusSettings, RegisterSettings
from drivers.readings import ERROR, Sample

_MOST_REGISTERS = 125


class RegisterSpan(NamedTuple):
    function: int
    start: int
    end: int


def spans_of(registers: Iterable[RegisterSettings]) -> list[RegisterSpan]:
    """The reads that fetch these. Only neighbours are joined, since a unit may refuse the registers in a gap."""
    wanted = set()
    for each in registers:
        wanted.add(RegisterSpan(each.function, each.address, each.address + each.count))
        if each.quality is not None:
            wanted.add(RegisterSpan(each.function, each.quality, each.quality + 1))
    spans: list[RegisterSpan] = []
    for span in sorted(wanted):
        last = spans[-1] if spans else None
        if (
            last
            and last.function == span.function
            and span.start <= last.end
            and span.end - last.start <= _MOST_REGISTERS
        ):
            spans[-1] = last._replace(end=max(last.end, span.end))
        else:
            spans.append(span)
    return spans


class MappedUnit(ModbusUnit):
    def __init__(
        self,
        table: str,
        settings: ModbusSettings,
        hardware: Hardware,
        line: SharedLine,
        registers: Mapping[str, RegisterSettings] | None = None,
    ) -> None:
        super().__init__(table, settings, hardware, line)
        registers = registers or settings.registers
        self._spans = spans_of(registers.values())
        self._registers = {name: registers[name] for name in settings.quantities or registers}

    def _measure(self) -> Steps[Sample]:
        words: dict[tuple[int, int], bytes] = {}
        for function, start, end in self._spans:
            data = yield from self._read(start, end - start, function)
            words |= {(function, start + index): data[2 * index : 2 * index + 2] for index in range(end - start)}
        values, doubtful = {}, {}
        for name, each in self._registers.items():
            data = b"".join(words[each.function, each.address + index] for index in range(each.count))
            raw = decode(data, each.type, each.order)
            values[name] = (
                math.nan if raw in self._settings.error_values else float(f"{raw * each.scale + each.offset:.12g}")
            )
            if each.quality is not None and int.from_bytes(words[each.function, each.quality]) & each.quality_mask:
                doubtful[name] = ERROR
        sample = sample_of(values, self._settings.error_values)
        return Sample(sample.values, sample.flags | doubtful)
