"""The driver of each `[instruments.NAME]` table."""

from collections.abc import Mapping

from drivers.buses.hardware import Hardware
from drivers.instruments.lines import LineSonde
from drivers.instruments.settings import AnyInstrument
from drivers.readings import INSTRUMENT_PREFIX
from drivers.sensor import Device


def instrument_devices(instruments: Mapping[str, AnyInstrument], hardware: Hardware) -> dict[str, Device]:
    """By the names of their sensors."""
    tables = {INSTRUMENT_PREFIX + name: settings for name, settings in instruments.items()}
    return {table: LineSonde(table, settings, hardware) for table, settings in tables.items()}
