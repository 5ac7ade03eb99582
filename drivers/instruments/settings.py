"""The `[instruments.NAME]` tables."""

from collections.abc import Iterable
from typing import Annotated, Literal

from msgspec import Meta, Struct

Baud = Annotated[int, Meta(ge=1200, le=921600, description="Speed of the serial port, in baud")]
SerialPath = Annotated[
    str, Meta(min_length=1, description="Serial port; for a USB adapter, its name under /dev/serial/by-id/")
]
Parity = Literal["none", "even", "odd"]
StopBits = Annotated[Literal[1, 2], Meta(description="Stop bits of each character")]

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
        float, Meta(ge=0.05, le=3600, description="Seconds from one reading to the next, if it has to be asked")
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
        if not self.quantities:
            raise ValueError('columns names no quantity: list the fields of a line, as in ["temperature_c", "ph"]')
        _refuse_bad_names("columns", (self.columns[index] for index in self.quantities))
        if self.separator is not None and set(self.separator) & set("0123456789.-\r\n"):
            raise ValueError('separator cannot hold a line end or part of a number: give one such as ";" or "\\t"')
        if self.separator is not None and (self.separator.isalpha() or self.separator == "\\t"):
            raise ValueError('separator is the character itself, in double quotes: ",", ";", "\\t" or " "')

    @property
    def quantities(self) -> dict[int, str]:
        """The columns that are not skipped, by their place in the line."""
        return {index: name for index, name in enumerate(self.columns) if name.lower() not in _SKIPPED_COLUMNS}


AnyInstrument = LinesSettings


def _refuse_bad_names(key: str, quantities: Iterable[str]) -> None:
    seen = set()
    for name in quantities:
        if not name or not name.isprintable() or name != name.strip() or "," in name:
            raise ValueError(f'{key} cannot have the name {name!r}: write each like "oxygen_mg_l"')
        if name in seen:
            raise ValueError(f"{key} has {name} twice: give each quantity a name of its own")
        seen.add(name)
