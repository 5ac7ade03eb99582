"""Numbers that stand for a failed sensor in some quantities, although they could be readings of others."""

from drivers.readings import TEMPERATURE

_NINES = frozenset({-99.0, -99.9, -99.99, 999.9, 999.99, 9999.0, 9999.9, 99999.0})
_DS18B20 = frozenset({-127.0, 85.0, 127.94})  # as a logger passes them on: unplugged, just powered, a weak supply
_CODES = {
    TEMPERATURE: _NINES | _DS18B20,
    "oxygen_mg_l": _NINES,
    "oxygen_percent": _NINES,
    "ph": _NINES | {99.9, 99.99},
    "salinity_psu": _NINES,
}


def is_error_code(quantity: str, value: float) -> bool:
    return value in _CODES.get(quantity, ())
