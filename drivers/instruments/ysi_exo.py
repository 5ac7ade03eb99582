"""A YSI EXO sonde behind its Modbus adapter, 599825. The adapter lists the parameters that the sonde is set to give."""

import math

from drivers.buses.shared_line import Steps
from drivers.errors import NoReadingError
from drivers.instruments.modbus_maps import EXO_QUANTITIES
from drivers.instruments.modbus_rtu import ModbusUnit, decode
from drivers.instruments.polled import sample_of
from drivers.readings import Sample

SAMPLE_SECONDS = 15.0  # that a forced sample takes

_SAMPLE_PERIOD, _FORCE_SAMPLE, _CODES, _STATUSES, _VALUES = 0, 1, 128, 256, 384
_MOST_PARAMETERS = 32
_DATES_AND_TIMES = range(51, 55)


class YsiExo(ModbusUnit):
    """The adapter repeats its last sample, which must not be logged as new each time that it is read."""

    def _set_up(self) -> Steps[None]:
        (self._own_period,) = yield from self._read_words(_SAMPLE_PERIOD, 1)
        self._last: Sample | None = None
        self._last_at = -math.inf

    def _measure(self) -> Steps[Sample | None]:
        forced = not 0 < self._own_period <= SAMPLE_SECONDS
        if forced:
            yield from self._write(_FORCE_SAMPLE, 1)
            yield SAMPLE_SECONDS
        sample = yield from self._fetch()
        if not forced and sample == self._last and self._now() - self._last_at < 1.5 * self._own_period:
            return None
        self._last, self._last_at = sample, self._now()
        return sample

    def _fetch(self) -> Steps[Sample]:
        listed = [*(yield from self._read_words(_CODES, _MOST_PARAMETERS)), 0]
        codes = listed[: listed.index(0)]
        if all(code in _DATES_AND_TIMES for code in codes):
            raise NoReadingError(
                f"The EXO adapter on {self._line.path} lists no parameters. "
                "Check the cable to the sonde, and choose its SDI-12 parameters in YSI's Kor."
            )
        statuses = yield from self._read_words(_STATUSES, len(codes))
        data = yield from self._read(_VALUES, 2 * len(codes))
        values = {
            EXO_QUANTITIES.get(code, f"parameter_{code}"): (
                math.nan if statuses[index] else decode(data[4 * index : 4 * index + 4], "float32", "CDAB")
            )
            for index, code in enumerate(codes)
            if code not in _DATES_AND_TIMES
        }
        wanted = self._settings.quantities or values
        return sample_of({name: values.get(name, math.nan) for name in wanted}, self._settings.error_values)
