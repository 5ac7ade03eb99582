"""Yosemitech's probes, and its Y4000 sonde."""

from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.instruments.modbus import MappedUnit
from drivers.instruments.modbus_maps import YOSEMITECH_MAPS
from drivers.instruments.settings import ModbusSettings, RegisterSettings
from drivers.readings import ERROR, Sample

_ANSWER_SECONDS = 0.3
_WARM_UP_SECONDS = 2.0


class Yosemitech(MappedUnit):
    def __init__(self, table: str, settings: ModbusSettings, hardware: Hardware, line: SharedLine) -> None:
        addresses, status, self._start = YOSEMITECH_MAPS[settings.model or ""]
        registers = {
            name: RegisterSettings(
                address=address,
                order="DCBA",
                scale=100.0 if name == "oxygen_percent" else 1.0,  # it is sent as a fraction
                quality=status,
                quality_mask=0xFF00,
            )
            for name, address in addresses.items()
        }
        super().__init__(table, settings, hardware, line, registers)

    def _set_up(self) -> Steps[None]:
        if self._start is not None:
            yield from self._tell(self._start, _ANSWER_SECONDS)  # newer probes need no start, and may not answer it
            yield _WARM_UP_SECONDS

    def _measure(self) -> Steps[Sample]:
        sample = yield from super()._measure()
        if len(sample.values) > 1 and not any(sample.values.values()):  # it has not started, as after a power cut
            self._is_set_up = False
            return Sample({}, dict.fromkeys(self._registers, ERROR))
        return sample
