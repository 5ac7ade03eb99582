"""A DS18B20 thermometer, through the kernel's w1_therm driver."""

import errno
import math
import re

from drivers.buses.hardware import Hardware
from drivers.buses.serial_line import extended
from drivers.buses.shared_line import Steps
from drivers.errors import DeviceError, GarbledError, NoReadingError, reason
from drivers.instruments.polled import PolledInstrument, sample_of
from drivers.instruments.settings import Ds18b20Settings
from drivers.readings import TEMPERATURE, Sample

# A data line that is held low reads as all zeros, whose CRC is right.
_READING = re.compile(r"(?!(?:00 ){9}).*crc=\w\w YES\n.*t=(-?[0-9]{1,7})\s*")
_POWER_UP = 85.0
_WIRING = "Check its wiring, and the 4.7 kΩ resistor from its data wire to 3.3 V."


class Ds18b20(PolledInstrument):
    def __init__(self, table: str, settings: Ds18b20Settings, hardware: Hardware) -> None:
        super().__init__(table, settings.period_seconds, hardware)
        self._wanted = settings.id

    def explain(self, error: OSError) -> DeviceError:
        if error.errno == errno.ENOENT:
            return DeviceError("There is no 1-Wire bus. Add dtoverlay=w1-gpio to config.txt, and reboot.")
        return DeviceError(f"The 1-Wire bus cannot be read: {reason(error)}. {_WIRING}")

    def _set_up(self) -> Steps[None]:
        self._bus = extended(self._hardware, "1-Wire bus")
        found = [name for name in self._bus.one_wire_devices() if name.startswith("28-")]
        if not found:
            raise DeviceError(f"There is no DS18B20 on the 1-Wire bus. {_WIRING}")
        if self._wanted not in found and (self._wanted or len(found) > 1):
            raise DeviceError(f"The 1-Wire bus has {' and '.join(found)}. Set {self._table}.id to the one meant.")
        self._id = self._wanted or found[0]
        yield from ()

    def _measure(self) -> Steps[Sample]:
        began = self._now()
        try:
            text = self._bus.read_one_wire(self._id)
        except OSError:
            text = ""
        if not text.strip():
            raise NoReadingError(f"The DS18B20 {self._id} does not answer. {_WIRING}")
        if (found := _READING.fullmatch(text)) is None:  # after a wrong CRC the value can be an old one
            raise GarbledError(f"The DS18B20 {self._id} sends corrupt readings. {_WIRING}")
        celsius = int(found[1]) / 1000
        is_valid = -55 <= celsius <= 125 and celsius != _POWER_UP  # a weak supply gives 127.94
        yield from ()
        return sample_of({TEMPERATURE: celsius if is_valid else math.nan}, age=(self._now() - began) / 2)
