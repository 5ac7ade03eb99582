"""In-Situ's Aqua TROLL 400, 500 and 600. Each parameter has a block: its value, its ID, its unit and its quality."""

import math
import struct

from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.errors import NoReadingError
from drivers.instruments.modbus_maps import TROLL_PARAMETERS, troll_addresses
from drivers.instruments.modbus_rtu import ModbusRefusal, ModbusUnit, decode
from drivers.instruments.polled import sample_of
from drivers.instruments.settings import ModbusSettings
from drivers.readings import LOW_CONFIDENCE, Sample

_WAKE = struct.pack(">BHH", 3, 9000, 1)  # any request wakes it, and is lost
_WAKE_SECONDS = 2.0
_AWAKE_SECONDS = 4.0  # it sleeps again after 5 s without a request
_GOOD = (0, 1, 2)  # with 1 and 2 a calibration is overdue
_DOUBTFUL = (4, 5)  # warming up; a warning
_OFF_LINE = 7
_FREEZING = {2: 32.0, 3: 273.15}  # in °F and K


class AquaTroll(ModbusUnit):
    """Unless `quantities` names them, it gives the parameters that have been on line since the daemon started."""

    def __init__(self, table: str, settings: ModbusSettings, hardware: Hardware, line: SharedLine) -> None:
        super().__init__(table, settings, hardware, line)
        self._addresses = troll_addresses(settings.model or "")
        self._fitted = {each for each in self._addresses if TROLL_PARAMETERS[each].quantity in settings.quantities}

    def _set_up(self) -> Steps[None]:
        self._answered_at = -math.inf
        for parameter in () if self._settings.quantities else self._addresses:
            _, quality = yield from self._parameter(parameter)
            if quality != _OFF_LINE:
                self._fitted.add(parameter)
        if not self._fitted:
            raise NoReadingError(
                f"{self._name} on {self._line.path} has none of the sensors of an {self._settings.model}. "
                f"Check that they are plugged in, and {self._table}.model."
            )

    def _measure(self) -> Steps[Sample]:
        values, doubtful = {}, {}
        for parameter in sorted(self._fitted):
            value, quality = yield from self._parameter(parameter)
            name = TROLL_PARAMETERS[parameter].quantity
            values[name] = value if quality in _GOOD + _DOUBTFUL else math.nan  # a failed sensor reads 0
            if quality in _DOUBTFUL:
                doubtful[name] = LOW_CONFIDENCE
        sample = sample_of(values, self._settings.error_values)
        return Sample(sample.values, doubtful | sample.flags)

    def _parameter(self, parameter: int) -> Steps[tuple[float, int]]:
        """Its value and its quality."""
        if self._now() - self._answered_at > _AWAKE_SECONDS:
            yield from self._tell(_WAKE, _WAKE_SECONDS)
        try:
            data = yield from self._read(self._addresses[parameter], 5)
        except ModbusRefusal:
            data = bytes(10)
        self._answered_at = self._now()
        first, unit, last = struct.unpack(">3H", data[4:])
        if parameter not in (first, last):  # the 400 has the ID first and the quality last, the others the reverse
            return math.nan, _OFF_LINE
        value = decode(data[:4], "float32", "ABCD") - _FREEZING.get(unit, 0.0)
        value *= TROLL_PARAMETERS[parameter].factors.get(unit, math.nan)
        return float(f"{value:.7g}"), last if first == parameter else first
