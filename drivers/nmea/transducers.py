"""Decodes MTW, the water's temperature, and XDR, which carries any transducer's value."""

import re
from collections.abc import Iterator

from drivers.nmea.sentences import Sentence
from drivers.readings import DEPTH, ERROR, TEMPERATURE, Sample

# By XDR's letters for the type and the unit: the name of an unnamed transducer, its unit, and the factor to that.
_KINDS = {
    ("C", "C"): ("transducer_temperature", "_c", 1.0),
    ("C", "F"): ("transducer_temperature", "_f", 1.0),
    ("P", "B"): ("pressure", "_hpa", 1000.0),
    ("P", "P"): ("pressure", "_hpa", 0.01),
    ("H", "P"): ("humidity", "_percent", 1.0),
    ("L", "S"): ("salinity", "_ppt", 1.0),
    ("D", "M"): ("distance", "_m", 1.0),
    ("U", "V"): ("voltage", "_v", 1.0),
    ("I", "A"): ("current", "_a", 1.0),
    ("A", "D"): ("angle", "_deg", 1.0),
    ("G", ""): ("value", "", 1.0),
}
_NAMES = {
    **dict.fromkeys(("wthi", "env_water_t", "watertemp", "tempwater", "water"), "temperature"),
    **dict.fromkeys(("airtemp", "tempair", "env_outair_t", "env_outside_t"), "air_temperature"),
    **dict.fromkeys(("baro", "barometer", "env_atmos_p"), "air_pressure"),
}
_MOST_QUANTITIES = 32


class TransducerDecoder:
    """An empty field is an error only once it has had a value, since displays send them for sensors that they lack."""

    def __init__(self, *, angles: bool) -> None:
        """A compass sends pitch and roll as angles many times a second, and they are no measurement of the water."""
        self._angles = angles
        self._seen: set[str] = set()

    def read(self, sentence: Sentence) -> Sample | None:
        if sentence.kind == "MTW":
            found = {TEMPERATURE: _water_temperature(sentence)}
        elif sentence.kind == "XDR":
            found = dict(self._transducers(sentence))
        else:
            return None
        for name, value in found.items():
            if value is not None and len(self._seen) < _MOST_QUANTITIES:
                self._seen.add(name)
        values = {name: value for name, value in found.items() if value is not None and name in self._seen}
        flags = {name: ERROR for name, value in found.items() if value is None and name in self._seen}
        return Sample(values, flags) if values or flags else None

    def _transducers(self, sentence: Sentence) -> Iterator[tuple[str, float | None]]:
        """Each has four fields: type, value, unit and name. Some displays add stray ones between them."""
        index = 0
        while index + 2 < len(sentence.fields):
            kind = _KINDS.get((sentence.text(index), sentence.text(index + 2)))
            if kind is None:
                index += 1
                continue
            unnamed, unit, factor = kind
            name = "_".join(re.findall("[a-z0-9]+", sentence.text(index + 3).lower())) or unnamed
            quantity = (_NAMES.get(name, name) if unit in ("_c", "_f", "_hpa") else name) + unit
            value = sentence.number(index + 1, -9998, 1e9)
            if self._angles or unit != "_deg":
                yield f"transducer_{DEPTH}" if quantity == DEPTH else quantity, value and round(value * factor, 9)
            index += 4


def _water_temperature(sentence: Sentence) -> float | None:
    if sentence.text(1) != "F":
        return sentence.number(0, -10, 99)
    fahrenheit = sentence.number(0, 14, 210)
    return None if fahrenheit is None else round((fahrenheit - 32) / 1.8, 3)
