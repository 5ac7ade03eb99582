"""Checks of the instruments' settings against each other, and against the other devices. Each raises ValueError."""

import os
from collections.abc import Mapping
from itertools import combinations

from drivers.instruments.modbus_maps import quantities_of
from drivers.instruments.settings import (
    AnyInstrument,
    Ds18b20Settings,
    EzoSettings,
    LinesSettings,
    ModbusSettings,
    NmeaSettings,
    Sdi12Settings,
)
from drivers.readings import INSTRUMENT_PREFIX, SOUNDER, TEMPERATURE

_NMEA_TABLES = ("gps", "compass", SOUNDER)


def check_instruments(instruments: Mapping[str, AnyInstrument], other_ports: Mapping[str, str]) -> None:
    """`other_ports` has the serial port of each other table."""
    tables = {INSTRUMENT_PREFIX + name: instrument for name, instrument in instruments.items()}
    for name, instrument in instruments.items():
        _check_name(name, other_ports)
        _check_own_port(INSTRUMENT_PREFIX + name, instrument, other_ports)
        if isinstance(instrument, EzoSettings) and instrument.temperature_from is not None:
            _check_temperature_source(INSTRUMENT_PREFIX + name, instrument.temperature_from, instruments)
    for (first_table, first), (table, instrument) in combinations(tables.items(), 2):
        if _same_port(getattr(first, "port", None), getattr(instrument, "port", None)):
            _check_bus(table, instrument, first_table, first)
        if isinstance(first, Ds18b20Settings) and isinstance(instrument, Ds18b20Settings):
            _check_thermometers(table, instrument, first_table, first)


def _check_name(name: str, other_ports: Mapping[str, str]) -> None:
    if name == SOUNDER and SOUNDER in other_ports:
        raise ValueError(f"{INSTRUMENT_PREFIX}{name} needs another name, since readings from [{name}] go by that one")
    if not name.strip() or not name.isprintable():
        raise ValueError(f"the instrument {name!r} needs a name that can be shown")


def _same_port(first: str | None, second: str | None) -> bool:
    return first is not None and second is not None and os.path.realpath(first) == os.path.realpath(second)


def _check_own_port(table: str, instrument: AnyInstrument, other_ports: Mapping[str, str]) -> None:
    for other, port in other_ports.items():
        if _same_port(getattr(instrument, "port", None), port):
            is_read = isinstance(instrument, NmeaSettings) and other in _NMEA_TABLES
            remedy = f"remove [{table}], since MTW and XDR are read there anyway" if is_read else "give each its own"
            raise ValueError(f"{table}.port and {other}.port are both {port}: {remedy}")


def _check_bus(table: str, instrument: AnyInstrument, first_table: str, first: AnyInstrument) -> None:
    if not isinstance(instrument, ModbusSettings | Sdi12Settings) or not isinstance(first, type(instrument)):
        port = getattr(instrument, "port", None)
        raise ValueError(
            f"{table}.port and {first_table}.port are both {port}: give each its own. "
            "Only Modbus units, or SDI-12 sensors, can share one"
        )
    if instrument.line != first.line:
        ours, theirs = (f"{baud} baud, {framing}" for baud, framing in (instrument.line, first.line))
        raise ValueError(f"{table}.port is at {ours}, but {first_table} has it at {theirs}: set both alike")
    other_values = isinstance(first, Sdi12Settings) and first.command != getattr(instrument, "command", None)
    if str(instrument.address) == str(first.address) and not other_values:
        raise ValueError(f"{table}.address and {first_table}.address are both {first.address}: give each its own")


def _check_thermometers(table: str, thermometer: Ds18b20Settings, first_table: str, first: Ds18b20Settings) -> None:
    if None in (first.id, thermometer.id) or first.id == thermometer.id:
        raise ValueError(f"{table} and {first_table} each need an id of their own, from `ls /sys/bus/w1/devices`")


def _check_temperature_source(table: str, source: str, instruments: Mapping[str, AnyInstrument]) -> None:
    choices = [name for name, instrument in instruments.items() if _measures_temperature(instrument)]
    if source not in choices:
        remedy = f"name {' or '.join(choices)}" if choices else "add one, or set temperature_c in its place"
        raise ValueError(f'{table}.temperature_from is "{source}", which is no instrument with {TEMPERATURE}: {remedy}')


def _measures_temperature(instrument: AnyInstrument) -> bool:
    match instrument:
        case LinesSettings(columns=columns) | Sdi12Settings(columns=columns):
            return TEMPERATURE in columns
        case ModbusSettings(model=model):
            return TEMPERATURE in (instrument.quantities or (quantities_of(model) if model else instrument.registers))
        case EzoSettings():
            return instrument.circuit == "rtd"
    return True
