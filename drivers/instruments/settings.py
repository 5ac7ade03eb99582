"""The `[instruments.NAME]` tables."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import force_setattr

from drivers.buses.hardware import Framing
from drivers.buses.settings import Baud, BusNumber
from drivers.instruments.modbus_maps import quantities_of

SerialPath = Annotated[
    str, Meta(min_length=1, description="Serial port; for a USB adapter, its name under /dev/serial/by-id/")
]
Timeout = Annotated[float, Meta(ge=0.1, le=600, description="Seconds to wait for an answer")]
ErrorNumbers = Annotated[tuple[float, ...], Meta(description="What it gives for a failed sensor")]
RegisterAddress = Annotated[int, Meta(ge=0, le=65535)]
Parity = Literal["none", "even", "odd"]
StopBits = Annotated[Literal[1, 2], Meta(description="Stop bits of each character")]

SETTLING_WINDOW_SECONDS = 10.0  # over which the drift of `settled_within` is measured
_SKIPPED_COLUMNS = ("", "-", "_", "skip", "date", "time")
_ERROR_VALUES = (-99999.0, -9999.99, -9999.9, -9999.0, -999.99, -999.9, -999.0, 9999.99)


class MeasuringSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """What the sounder and the instruments have in common."""

    required: Annotated[
        bool, Meta(description="Whether a mission needs its readings. If not, its silence is no fault")
    ] = True
    latency_seconds: Annotated[
        float, Meta(ge=0, le=600, description="How long before it arrives a reading was measured, in seconds")
    ] = 0.0
    silent_seconds: Annotated[
        Annotated[float, Meta(ge=1, le=3600)] | None,
        Meta(description="Seconds without a reading that are a fault; left out, three of its intervals, and 5 or more"),
    ] = None
    stuck_seconds: Annotated[
        Annotated[float, Meta(ge=0, le=86400)] | None,
        Meta(description="Seconds of identical readings that are a fault, or 0 for never; left out, by its noise"),
    ] = None
    forward_m: Annotated[
        float, Meta(ge=-20, le=20, description="How far it is ahead of the boat's centre, in metres")
    ] = 0.0
    starboard_m: Annotated[
        float, Meta(ge=-20, le=20, description="How far it is to starboard of the boat's centre, in metres")
    ] = 0.0


class InstrumentSettings(MeasuringSettings, frozen=True, forbid_unknown_fields=True, kw_only=True, tag_field="driver"):
    """What every driver takes. The `driver` key selects the subclass."""

    period_seconds: Annotated[
        float, Meta(ge=0.05, le=3600, description="Seconds from one reading to the next: as asked, or as it sends")
    ] = 1.0
    units: Annotated[
        dict[str, str], Meta(description='The unit of a quantity whose name does not end in one: {cdom = "ppb"}')
    ] = {}
    settled_within: Annotated[
        dict[str, Annotated[float, Meta(gt=0)]],
        Meta(description="How little a quantity drifts in 10 s once it has settled: {temperature_c = 0.02}"),
    ] = {}


class LinesSettings(InstrumentSettings, frozen=True, kw_only=True, tag="lines"):
    """A sonde or logger that prints a line of numbers for each reading."""

    port: SerialPath
    baud: Baud = 9600
    columns: Annotated[
        tuple[str, ...],
        Meta(description='A name for each field, ending in its unit; "-", "date" and "time" skip a field'),
    ]
    separator: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="What stands between fields; left out, semicolons, tabs, commas or spaces"),
    ] = None
    poll: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="What to send for each reading, with CR LF unless it ends in either; left out, nothing"),
    ] = None
    startup: Annotated[tuple[str, ...], Meta(description="Commands to send first, ended likewise")] = ()
    timeout_seconds: Annotated[float, Meta(ge=0.1, le=600, description="Seconds to wait for the answer to a poll")] = (
        2.0
    )
    error_values: Annotated[
        tuple[float | str, ...],
        Meta(description="What it prints for a failed sensor, besides an empty field, NaN, inf, NA, ERR and the like"),
    ] = _ERROR_VALUES
    data_bits: Annotated[Literal[7, 8], Meta(description="Data bits of each character")] = 8
    parity: Annotated[Parity, Meta(description="Parity of each character")] = "none"
    stop_bits: StopBits = 1

    def __post_init__(self) -> None:
        _check_columns(self, self.columns)
        if self.separator is not None and set(self.separator) & set("0123456789.-\r\n"):
            raise ValueError('separator cannot hold a line end or part of a number: give one such as ";" or "\\t"')
        if self.separator is not None and (self.separator.isalpha() or self.separator == "\\t"):
            raise ValueError('separator is the character itself, in double quotes: ",", ";", "\\t" or " "')


class RegisterSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Where a Modbus unit keeps one quantity."""

    address: Annotated[RegisterAddress, Meta(description="Its first register as on the wire, from 0: 40001 is 0")]
    type: Annotated[
        Literal["float32", "int16", "uint16", "int32", "uint32"], Meta(description="How the value is coded")
    ] = "float32"
    order: Annotated[
        Literal["ABCD", "CDAB", "BADC", "DCBA"],
        Meta(description="Its bytes on the wire, A being the most significant; BADC and DCBA swap those of 16 bits"),
    ] = "ABCD"
    scale: Annotated[float, Meta(ge=-1e12, le=1e12, description="What the value is multiplied by")] = 1.0
    offset: Annotated[float, Meta(ge=-1e12, le=1e12, description="What is then added")] = 0.0
    function: Annotated[Literal[3, 4], Meta(description="3 for holding registers, 4 for input registers")] = 3
    quality: Annotated[RegisterAddress | None, Meta(description="A register that is 0 while the value is good")] = None
    quality_mask: Annotated[int, Meta(ge=1, le=65535, description="The bits of that register that count")] = 0xFFFF

    def __post_init__(self) -> None:
        if self.address + self.count > 65536:
            raise ValueError(f"address leaves no room for a {self.type}")

    @property
    def count(self) -> int:
        return 1 if self.type.endswith("16") else 2


class ModbusSettings(InstrumentSettings, frozen=True, kw_only=True, tag="modbus"):
    """A Modbus RTU unit, with a `model` or `registers` of your own. Several may share a port."""

    port: SerialPath
    baud: Annotated[
        Annotated[int, Meta(ge=1200, le=921600)] | None,
        Meta(description="Speed of the serial port; left out, 9600, or 19200 for an Aqua TROLL"),
    ] = None
    parity: Annotated[
        Parity | None, Meta(description="Parity of each character; left out, none, or even for an Aqua TROLL")
    ] = None
    stop_bits: StopBits = 1
    address: Annotated[int, Meta(ge=1, le=255, description="The unit's address on the bus")] = 1
    model: Annotated[
        Literal[
            "ysi-exo",
            "aquatroll-400",
            "aquatroll-500",
            "aquatroll-600",
            "yosemitech-y504",
            "yosemitech-y510",
            "yosemitech-y511",
            "yosemitech-y514",
            "yosemitech-y520",
            "yosemitech-y532",
            "yosemitech-y4000",
        ]
        | None,
        Meta(description="A ready register map"),
    ] = None
    quantities: Annotated[
        tuple[str, ...], Meta(description="Those of the model's to log; left out, all that the sonde has")
    ] = ()
    registers: Annotated[
        dict[str, RegisterSettings], Meta(description="A register map of your own: a table for each quantity")
    ] = {}
    timeout_seconds: Timeout = 2.0
    error_values: ErrorNumbers = _ERROR_VALUES

    def __post_init__(self) -> None:
        if self.model is not None and self.registers:
            raise ValueError("model brings its own registers: remove one of the two")
        if self.model is None and not self.registers:
            raise ValueError("model is missing: name one, or give registers, as in registers.ph = {address = 0}")
        if self.quantities and self.model is None:
            raise ValueError("quantities chooses among those of a model: remove it, and list only the registers wanted")
        _refuse_bad_names("registers", self.registers)
        if self.model == "ysi-exo" and self.silent_seconds is None:
            force_setattr(self, "silent_seconds", max(60.0, 3 * self.period_seconds))  # a sample takes it 15 s
        known = quantities_of(self.model) if self.model else []
        for name in (name for name in self.quantities if name not in known):
            raise ValueError(f"quantities cannot have {name}: the {self.model} gives {', '.join(known)}")
        if self.model != "ysi-exo":  # which may list parameters that have no name here
            _refuse_unknown_quantities(self, known or list(self.registers))

    @property
    def line(self) -> tuple[int, Framing]:
        """The baud and the framing."""
        baud, parity = (19200, "even") if (self.model or "").startswith("aquatroll") else (9600, "none")
        return self.baud or baud, Framing(8, self.parity or parity, self.stop_bits)


class Sdi12Settings(InstrumentSettings, frozen=True, kw_only=True, tag="sdi12"):
    """An SDI-12 sensor, behind an adapter that passes commands through. Several may share a port."""

    port: SerialPath
    baud: Annotated[int, Meta(ge=1200, le=921600, description="Speed of the adapter's serial port, in baud")] = 9600
    address: Annotated[str | int, Meta(description="The sensor's address: a digit or a letter")] = "0"
    columns: Annotated[tuple[str, ...], Meta(description='A name for each value, ending in its unit; "-" skips one')]
    command: Annotated[
        str, Meta(description="M, M1 to M9, C, C1 to C9 or R0 to R9; with a CRC, MC, MC1, CC, RC0 and so on")
    ] = "M"
    terminator: Annotated[str, Meta(description='What the adapter needs after the `!`, such as "\\r\\n"')] = ""
    timeout_seconds: Timeout = 2.0
    error_values: ErrorNumbers = _ERROR_VALUES

    def __post_init__(self) -> None:
        _check_columns(self, self.columns)
        if not re.fullmatch("[0-9A-Za-z]", str(self.address)):
            raise ValueError('address must be one digit or letter, such as "0"')
        if not re.fullmatch("[MC]C?[1-9]?|RC?[0-9]", self.command):
            raise ValueError('command must be such as "M", "M1", "MC", "C" or "R0", without the address and the !')

    @property
    def line(self) -> tuple[int, Framing]:
        return self.baud, Framing()


class EzoSettings(InstrumentSettings, frozen=True, kw_only=True, tag="ezo"):
    """An Atlas Scientific EZO circuit, on I2C or on a serial port."""

    circuit: Annotated[Literal["ph", "orp", "do", "ec", "rtd"], Meta(description="What it measures")]
    port: Annotated[
        Annotated[str, Meta(min_length=1)] | None, Meta(description="Its serial port; left out, it is on I2C")
    ] = None
    baud: Baud = 9600
    bus: BusNumber = 1
    address: Annotated[
        Annotated[int, Meta(ge=0x08, le=0x77)] | None,
        Meta(description="I2C address; left out, the circuit's usual one"),
    ] = None
    temperature_from: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="The instrument whose temperature_c it compensates for"),
    ] = None
    temperature_c: Annotated[
        Annotated[float, Meta(ge=-5, le=60)] | None,
        Meta(description="A fixed temperature to compensate for; with temperature_from, while that gives none"),
    ] = None

    def __post_init__(self) -> None:
        if self.port is not None and self.address is not None:
            raise ValueError("address is for a circuit on I2C: remove it, or the port")
        for key in ("temperature_from", "temperature_c"):
            if self.circuit in ("orp", "rtd") and getattr(self, key) is not None:
                raise ValueError(f"{key} is of no use, since the {self.circuit} circuit has no compensation: remove it")

    @property
    def i2c_address(self) -> int:
        return self.address or {"do": 0x61, "orp": 0x62, "ph": 0x63, "ec": 0x64, "rtd": 0x66}[self.circuit]


class Ds18b20Settings(InstrumentSettings, frozen=True, kw_only=True, tag="ds18b20"):
    """A DS18B20 thermometer on the kernel's 1-Wire bus."""

    id: Annotated[
        str | None,
        Meta(description='Its name in /sys/bus/w1/devices, such as "28-0316a2794aff"; left out, the only one'),
    ] = None

    def __post_init__(self) -> None:
        if self.id is not None and not re.fullmatch("28-[0-9a-f]{12}", self.id):
            raise ValueError('id must be like "28-0316a2794aff", as `ls /sys/bus/w1/devices` shows it')


class NmeaSettings(InstrumentSettings, frozen=True, kw_only=True, tag="nmea"):
    """An instrument that sends MTW or XDR on a port of its own."""

    port: SerialPath
    baud: Baud = 4800


AnyInstrument = LinesSettings | ModbusSettings | Sdi12Settings | EzoSettings | Ds18b20Settings | NmeaSettings


def named_columns(columns: tuple[str, ...]) -> dict[int, str]:
    """The columns that are not skipped, by their place."""
    return {index: name for index, name in enumerate(columns) if name.lower() not in _SKIPPED_COLUMNS}


def _check_columns(settings: InstrumentSettings, columns: tuple[str, ...]) -> None:
    if not named_columns(columns):
        raise ValueError('columns names no quantity: list the values in their order, as in ["temperature_c", "ph"]')
    _refuse_bad_names("columns", named_columns(columns).values())
    _refuse_unknown_quantities(settings, list(named_columns(columns).values()))


def _refuse_unknown_quantities(settings: InstrumentSettings, known: list[str]) -> None:
    for key in "units", "settled_within":
        for name in (name for name in getattr(settings, key) if name not in known):
            raise ValueError(f"{key} cannot have {name}: the instrument gives {', '.join(known)}")


def _refuse_bad_names(key: str, quantities: Iterable[str]) -> None:
    seen = set()
    for name in quantities:
        if not name or not name.isprintable() or name != name.strip() or "," in name:
            raise ValueError(f'{key} cannot have the name {name!r}: write each like "oxygen_mg_l"')
        if name in seen:
            raise ValueError(f"{key} has {name} twice: give each quantity a name of its own")
        seen.add(name)
