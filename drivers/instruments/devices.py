"""The driver of each `[instruments.NAME]` table."""

import math
import os
from collections.abc import Mapping

from drivers.buses.hardware import Hardware
from drivers.buses.shared_line import SharedLine
from drivers.errors import DeviceError
from drivers.instruments.aqua_troll import AquaTroll
from drivers.instruments.ds18b20 import Ds18b20
from drivers.instruments.ezo import EzoCircuit
from drivers.instruments.lines import LineSonde
from drivers.instruments.modbus import MappedUnit
from drivers.instruments.modbus_rtu import ModbusUnit
from drivers.instruments.nmea import NmeaInstrument
from drivers.instruments.sdi12 import Sdi12Sensor
from drivers.instruments.settings import (
    AnyInstrument,
    Ds18b20Settings,
    EzoSettings,
    LinesSettings,
    ModbusSettings,
    NmeaSettings,
    Sdi12Settings,
)
from drivers.instruments.yosemitech import Yosemitech
from drivers.instruments.ysi_exo import YsiExo
from drivers.readings import INSTRUMENT_PREFIX, TEMPERATURE, Reading, Sample
from drivers.sensor import Device

_MAKES: dict[str, type[ModbusUnit]] = {"": MappedUnit, "ysi": YsiExo, "aquatroll": AquaTroll, "yosemitech": Yosemitech}
_FRESH_SECONDS = 120.0


class TemperatureSource:
    """A device whose latest temperature is kept for other instruments, which ask for it from their own threads."""

    def __init__(self, device: Device, interval: float) -> None:
        self.period, self.glitches = device.period, device.glitches
        self._device = device
        self._fresh_seconds = max(_FRESH_SECONDS, 3 * interval)
        self._latest = -math.inf, 0.0

    def temperature(self, now: float) -> float | None:
        at, celsius = self._latest
        return celsius if now - at <= self._fresh_seconds else None

    def open(self, now: float) -> None:
        self._device.open(now)

    def read(self, now: float) -> list[Reading]:
        try:
            readings = self._device.read(now)
        finally:
            self.period = self._device.period
        for each in readings:
            if isinstance(each, Sample) and TEMPERATURE in each.values and TEMPERATURE not in each.flags:
                self._latest = now, each.values[TEMPERATURE]
        return readings

    def close(self) -> None:
        self._device.close()
        self.period = self._device.period

    def explain(self, error: OSError) -> DeviceError:
        return self._device.explain(error)


def instrument_devices(instruments: Mapping[str, AnyInstrument], hardware: Hardware) -> dict[str, Device]:
    """By the names of their sensors."""
    lines: dict[str, SharedLine] = {}
    sources: dict[str, TemperatureSource] = {}

    def line_of(settings: ModbusSettings | Sdi12Settings) -> SharedLine:
        return lines.setdefault(os.path.realpath(settings.port), SharedLine(hardware, settings.port, *settings.line))

    def device_of(name: str) -> Device:
        table, settings = INSTRUMENT_PREFIX + name, instruments[name]
        match settings:
            case LinesSettings():
                return LineSonde(table, settings, hardware)
            case ModbusSettings():
                return _MAKES[(settings.model or "").partition("-")[0]](table, settings, hardware, line_of(settings))
            case Sdi12Settings():
                return Sdi12Sensor(table, settings, hardware, line_of(settings))
            case EzoSettings(temperature_from=source):
                return EzoCircuit(table, settings, hardware, sources[source].temperature if source else None)
            case Ds18b20Settings():
                return Ds18b20(table, settings, hardware)
            case NmeaSettings():
                return NmeaInstrument(table, settings, hardware)

    for name in {each.temperature_from for each in instruments.values() if isinstance(each, EzoSettings)}:
        if name is not None:
            sources[name] = TemperatureSource(device_of(name), instruments[name].period_seconds)
    return {INSTRUMENT_PREFIX + name: sources.get(name) or device_of(name) for name in instruments}
