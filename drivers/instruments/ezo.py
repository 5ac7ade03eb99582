"""Atlas Scientific's EZO circuits for pH, ORP, dissolved oxygen, conductivity and temperature."""

import math
import re
from collections.abc import Callable

from drivers.buses.hardware import Hardware
from drivers.buses.serial_line import excerpt
from drivers.buses.shared_line import Steps
from drivers.errors import DeviceError, GarbledError, NoReadingError
from drivers.instruments.ezo_links import EzoI2c, EzoLink, EzoUart
from drivers.instruments.polled import PolledInstrument, sample_of
from drivers.instruments.settings import EzoSettings
from drivers.readings import LOW_CONFIDENCE, TEMPERATURE, Sample

# By their names in the answer to `O,?`, and in the order of a reading, which is not that of the answer.
_OUTPUTS = {
    "do": {"MG": "oxygen_mg_l", "%": "oxygen_percent"},
    "ec": {"EC": "specific_conductance_us_cm", "TDS": "tds_ppm", "S": "salinity_psu", "SG": "specific_gravity"},
}
_ONLY_OUTPUT = {"ph": "ph", "orp": "orp_mv", "rtd": TEMPERATURE}
_SCALES = {"C": (0.0, 1.0), "K": (273.15, 1.0), "F": (32.0, 1.8)}  # the value at 0 °C, and its change for each °C
_NO_PROBE = -1023.0
_COMMAND_SECONDS = 0.3
_FIRST_TEMPERATURE_SECONDS = 3.0
_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]*)?")


class EzoCircuit(PolledInstrument):
    """`water` gives the latest temperature of the instrument in `temperature_from`, or None if it has none."""

    def __init__(
        self, table: str, settings: EzoSettings, hardware: Hardware, water: Callable[[float], float | None] | None
    ) -> None:
        super().__init__(table, settings.period_seconds, hardware)
        self._settings = settings
        self._water = water
        self._link: EzoLink = (
            EzoI2c(settings, hardware, self._now)
            if settings.port is None
            else EzoUart(table, settings.port, settings.baud, hardware, self._now)
        )
        self._name = f"The EZO circuit {self._link.place}"

    def close(self) -> None:
        super().close()
        self._link.close()

    def explain(self, error: OSError) -> DeviceError:
        return self._link.explain(error)

    def _set_up(self) -> Steps[None]:
        circuit = self._settings.circuit
        yield from self._link.start()
        kind, *_ = yield from self._query("i")
        if (found := kind.replace(".", "").lower()) != circuit:
            raise NoReadingError(f"{self._name} is for {excerpt(found)}, not {circuit}. Correct {self._table}.circuit.")
        self._scale = _SCALES["C"]
        if circuit in _OUTPUTS:
            enabled = yield from self._query("O,?")
            self._quantities = [name for key, name in _OUTPUTS[circuit].items() if key in enabled]
        else:
            self._quantities = [_ONLY_OUTPUT[circuit]]
        if circuit == "rtd":
            scale, *_ = yield from self._query("S,?")
            if scale not in _SCALES:
                raise self._garbled("S,?", scale)
            self._scale = _SCALES[scale]
        deadline = self._now() + _FIRST_TEMPERATURE_SECONDS
        while self._water and self._water(self._now()) is None and self._now() < deadline:
            yield 0.25

    def _measure(self) -> Steps[Sample]:
        measured = self._water(self._now()) if self._water else None
        temperature = self._settings.temperature_c if measured is None else measured
        if temperature is not None:  # each time, since a circuit forgets it when its power dips
            yield from self._ask(f"T,{temperature:.2f}", _COMMAND_SECONDS)
        seconds = 0.9 if self._settings.circuit in ("ph", "orp") else 0.6
        answer = yield from self._ask("R", seconds)
        fields = answer.split(",")
        if len(fields) != len(self._quantities) or not all(map(_NUMBER.fullmatch, fields)):
            raise self._garbled("R", answer)
        zero, step = self._scale
        is_rtd = self._settings.circuit == "rtd"
        numbers = [
            math.nan if is_rtd and float(each) == _NO_PROBE else round((float(each) - zero) / step, 6)
            for each in fields
        ]
        sample = sample_of(dict(zip(self._quantities, numbers, strict=True)))
        uncompensated = dict.fromkeys(sample.values, LOW_CONFIDENCE) if self._water and temperature is None else {}
        return Sample(sample.values, sample.flags | uncompensated, age=seconds / 2)

    def _query(self, command: str) -> Steps[list[str]]:
        """The fields of an answer such as `?I,pH,2.16`, in upper case."""
        answer = yield from self._ask(command, _COMMAND_SECONDS)
        found = re.fullmatch(rf"\?,?{command[0].upper()},(.*)", answer.upper())
        if found is None:
            raise self._garbled(command, answer)
        return found[1].split(",")

    def _ask(self, command: str, seconds: float) -> Steps[str]:
        answer = yield from self._link.ask(command, seconds)
        if answer is None:
            raise NoReadingError(f"{self._name} refuses the command {command}. Check {self._table}.circuit.")
        return answer

    def _garbled(self, command: str, answer: str) -> GarbledError:
        return GarbledError(
            f"{self._name} answers {command} with {excerpt(answer)}. Check its wiring, and that an output is enabled."
        )
