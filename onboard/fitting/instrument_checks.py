"""Checks each instrument, and describes what the sounder gives."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing

from msgspec.structs import replace

from drivers import Depth, DeviceError, DeviceSettings, Hardware, Sample, Sensor
from drivers.errors import BaudError
from drivers.instruments.devices import instrument_devices
from drivers.instruments.settings import AnyInstrument, LinesSettings, MeasuringSettings, NmeaSettings
from drivers.readings import DEPTH, DROPOUT, ERROR, INSTRUMENT_PREFIX, SOUNDER
from drivers.settings import SounderSettings
from onboard.fitting.finding import Finding
from onboard.ipc.protocol import Status
from onboard.logs.quantities import style_of

_STREAM_SECONDS = 8.0
_LONGEST_SECONDS = 130.0
_NMEA_SECONDS = 2.0  # for each of an instrument's sentences to come round
_BAUD_SECONDS = 3.0
_BAUDS = (9600, 19200, 115200, 4800, 38400, 57600)

Outcome = Sample | DeviceError | None


def check_instruments(settings: DeviceSettings, hardware: Hardware) -> Iterator[Finding]:
    seconds = {name: _patience(instrument) for name, instrument in settings.instruments.items()}
    for name, outcome in _listen(settings.instruments, hardware, seconds).items():
        table, instrument = INSTRUMENT_PREFIX + name, settings.instruments[name]
        if isinstance(outcome, Sample):
            yield _describe(table, instrument, outcome.values, outcome.flags)
        elif outcome is None:
            remedy = f"Check its power, that its TX goes to RX, and [{table}]. If it is slower, set period_seconds."
            yield _failure(table, instrument, f"It gave no reading in {seconds[name]:.0f} s. {remedy}")
        else:
            baud = _other_baud(name, instrument, hardware) if isinstance(outcome, BaudError) else None
            yield _failure(
                table, instrument, f"It talks at {baud} baud. Set {table}.baud = {baud}." if baud else str(outcome)
            )


def report_instruments(settings: DeviceSettings, status: Status) -> Iterator[Finding]:
    """From what a running daemon has measured."""
    sources: dict[str, tuple[str, MeasuringSettings]] = (
        {SOUNDER: (SOUNDER, settings.sounder)} if settings.sounder.is_fitted else {}
    )
    sources |= {name: (INSTRUMENT_PREFIX + name, instrument) for name, instrument in settings.instruments.items()}
    for source, (table, instrument) in sources.items():
        values, flags = status.measurements.get(source, {}), status.flags.get(source, {})
        if table == SOUNDER and (DEPTH in values or DEPTH in flags):
            yield describe_sounder(settings.sounder, Sample(values, flags))
        elif table != SOUNDER and (values or flags):
            yield _describe(table, instrument, values, flags)
        else:
            remedy = (
                "After an edit, run `sudo systemctl restart wherry`. With the service stopped, this finds the cause."
            )
            yield Finding(table, "warning", f"The daemon has no recent reading of it. {remedy}")


def describe_sounder(sounder: SounderSettings, reading: Depth | Sample | None) -> Finding:
    if reading is None:
        return Finding(SOUNDER, "warning", "It gives no depth, as is usual ashore. It must send DPT or DBT.")
    flag = reading.flags.get(DEPTH) if isinstance(reading, Sample) else None
    if flag == DROPOUT:
        return Finding(SOUNDER, "warning", "It works, but finds no bottom, as is usual ashore. Try it afloat.")
    if flag:
        return Finding(SOUNDER, "warning", f"It works, but its depth is flagged {flag}, as ashore. Try it afloat.")
    draft = (
        "Set sounder.draft_m, unless it adds its own."
        if sounder.draft_m is None
        else f"That is with {sounder.draft_m:g} m of draft."
    )
    return Finding(SOUNDER, "ok", f"{reading.values[DEPTH]:.2f} m deep. {draft}")


def _patience(instrument: AnyInstrument) -> float:
    """One that is asked always ends by answering or failing. One that is not may stay silent."""
    if isinstance(instrument, NmeaSettings) or (isinstance(instrument, LinesSettings) and instrument.poll is None):
        expected = instrument.silent_seconds or 1.5 * instrument.period_seconds
        return min(max(_STREAM_SECONDS, expected), _LONGEST_SECONDS)
    return _LONGEST_SECONDS


def _listen(
    instruments: Mapping[str, AnyInstrument], hardware: Hardware, seconds: Mapping[str, float]
) -> dict[str, Outcome]:
    """All at once, since one may take its temperature from another."""
    outcomes: dict[str, Outcome] = dict.fromkeys(instruments)
    devices = instrument_devices(instruments, hardware)
    with ExitStack() as cleanup:
        sensors = {
            name: cleanup.enter_context(closing(Sensor(name, devices[INSTRUMENT_PREFIX + name], hardware)))
            for name in instruments
        }
        ends = {name: hardware.clock() + seconds[name] for name in instruments}
        while sensors:
            for name, sensor in list(sensors.items()):
                earlier = outcomes[name]
                outcomes[name] = _poll(sensor, hardware.clock(), earlier)
                if earlier is None and outcomes[name] is not None:
                    more = isinstance(instruments[name], NmeaSettings) and isinstance(outcomes[name], Sample)
                    ends[name] = hardware.clock() + _NMEA_SECONDS * more
                if hardware.clock() >= ends[name]:
                    sensors.pop(name).close()
            hardware.sleep(0.02)
    return outcomes


def _poll(sensor: Sensor, now: float, outcome: Outcome) -> Outcome:
    try:
        readings = sensor.poll(now)
    except DeviceError as error:
        return error
    for new in (reading for reading in readings if isinstance(reading, Sample)):
        old = outcome if isinstance(outcome, Sample) else Sample({})
        outcome = Sample(old.values | new.values, old.flags | new.flags)
    return outcome


def _other_baud(name: str, instrument: AnyInstrument, hardware: Hardware) -> int | None:
    """Only one that talks by itself is tried, since a command at the wrong speed could be taken for another."""
    if not isinstance(instrument, LinesSettings | NmeaSettings) or getattr(instrument, "poll", None):
        return None
    quiet = replace(instrument, startup=()) if isinstance(instrument, LinesSettings) else instrument
    for baud in (baud for baud in _BAUDS if baud != instrument.baud):
        if isinstance(_listen({name: replace(quiet, baud=baud)}, hardware, {name: _BAUD_SECONDS})[name], Sample):
            return baud
    return None


def _describe(
    table: str, instrument: MeasuringSettings, values: Mapping[str, float], flags: Mapping[str, str]
) -> Finding:
    units = getattr(instrument, "units", {})
    shown = []
    for quantity in {**values, **flags}:
        style = style_of(quantity, units.get(quantity))
        value = f"{values[quantity]:{style.number_format}} {style.unit}".strip() if quantity in values else ""
        shown.append(" ".join(filter(None, [style.label, value, f"({flags[quantity]})" if quantity in flags else ""])))
    text = ", ".join(shown)
    if not flags:
        return Finding(table, "ok", f"{text}.")
    message = f"{text}. Check the flagged probes, in water, and [{table}]."
    if all(flags.get(quantity) == ERROR for quantity in {**values, **flags}):
        return _failure(table, instrument, message)
    return Finding(table, "warning", message)


def _failure(table: str, instrument: MeasuringSettings, message: str) -> Finding:
    return Finding(table, "problem" if instrument.required else "warning", message)
