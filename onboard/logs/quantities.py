"""How measured quantities are shown. A quantity's name ends in its unit, as in "oxygen_mg_l"."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from drivers.readings import DEPTH


class QuantityStyle(NamedTuple):
    label: str
    unit: str = ""  # empty if it has none, or the label already ends in it
    decimals: int | None = None  # None gives up to seven significant digits
    chart_from_zero: bool = False

    @property
    def number_format(self) -> str:
        return "z.7g" if self.decimals is None else f"z.{self.decimals}f"


KNOWN_QUANTITIES = {DEPTH: QuantityStyle("Depth", "m", decimals=2, chart_from_zero=True)}

_UNITS = {
    "c": "°C",
    "f": "°F",
    "m": "m",
    "mg_l": "mg/L",
    "ug_l": "µg/L",
    "g_l": "g/L",
    "us_cm": "µS/cm",
    "ms_cm": "mS/cm",
    "percent": "%",
    "pct": "%",
    "mv": "mV",
    "v": "V",
    "a": "A",
    "ntu": "NTU",
    "fnu": "FNU",
    "rfu": "RFU",
    "qsu": "QSU",
    "psu": "PSU",
    "ppt": "ppt",
    "ppm": "ppm",
    "ppb": "ppb",
    "cells_ml": "cells/mL",
    "pa": "Pa",
    "hpa": "hPa",
    "bar": "bar",
    "psi": "psi",
    "deg": "°",
}
_LABELS = {"ph": "pH", "orp": "ORP", "tds": "TDS", "tss": "TSS", "fdom": "fDOM", "cdom": "CDOM", "do": "DO"}


def style_of(quantity: str, unit: str | None = None) -> QuantityStyle:
    """`unit` is the one that the instrument's settings give, if any."""
    if quantity in KNOWN_QUANTITIES and unit is None:
        return KNOWN_QUANTITIES[quantity]
    suffix = max((each for each in _UNITS if quantity.lower().endswith(f"_{each}")), key=len, default="")
    stem = quantity[: -len(suffix) - 1] if suffix and unit is None else quantity
    first, *rest = stem.split("_")
    words = [_LABELS.get(first.lower(), first[:1].upper() + first[1:]), *(_LABELS.get(word, word) for word in rest)]
    return QuantityStyle(" ".join(words).strip() or quantity, _UNITS.get(suffix, "") if unit is None else unit)


def logged_style(settings: Mapping[str, Any], source: str, quantity: str) -> QuantityStyle:
    """With the unit from the settings as a log has them."""
    return style_of(quantity, settings.get("instruments", {}).get(source, {}).get("units", {}).get(quantity))
