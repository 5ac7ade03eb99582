"""Feeds a log's inputs to the step again, and compares the outputs."""

from pathlib import Path

import msgspec
from msgspec import Struct

from control.config import AutopilotConfig
from control.settings import InstalledSensors
from onboard.errors import Refusal
from onboard.logs.reader import GAP, read_log
from onboard.records import GeoCommand, GeoEvent, GeoReadings, Outputs, Setup, Voyage
from onboard.vehicle.geo_autopilot import GeoAutopilot


class Replay(Struct):
    ticks: int = 0
    differing: int = 0
    largest: float = 0.0  # difference in a demand, which runs from -1 to 1
    first: str | None = None  # the first difference, in words
    gap: bool = False  # records are missing, and nothing after them can be replayed


class _Antenna(Struct):
    """The part of `[gps]` that steering depends on."""

    forward_m: float = 0.0
    starboard_m: float = 0.0


def replay(path: Path) -> Replay:
    result = Replay()
    setup = autopilot = None
    commands: list[GeoCommand] = []
    demands: dict[str, float] = {}
    for record in read_log(path):
        match record:
            case Setup():
                setup = record
            case Voyage() if setup is not None and autopilot is None:
                autopilot = _autopilot(setup, record, path)
            case GeoCommand():
                commands.append(record)
            case GeoReadings():
                if autopilot is None or not (result.ticks or commands):
                    raise Refusal(f"{path} lacks the start of its voyage, so it cannot be replayed.")
                demands, commands = autopilot.step(record, commands).demands, []
            case Outputs():
                _compare(record, demands, result)
            case GeoEvent(name=name) if name == GAP:
                result.gap = True
                break
    if not result.ticks:
        raise Refusal(f"{path} holds no tick from the start of a voyage, so there is nothing to replay.")
    return result


def _autopilot(setup: Setup, voyage: Voyage, path: Path) -> GeoAutopilot:
    try:
        config = msgspec.convert(setup.settings, AutopilotConfig)
        gps = msgspec.convert(setup.settings.get("gps", {}), _Antenna)
    except msgspec.ValidationError as error:
        raise Refusal(f"{path} has settings that this Wherry cannot use ({error}). Use {setup.version}.") from None
    sensors = InstalledSensors(**{name: name in setup.fitted for name in InstalledSensors._fields})
    return GeoAutopilot(config, sensors, voyage, (gps.forward_m, gps.starboard_m))


def _compare(logged: Outputs, demands: dict[str, float], result: Replay) -> None:
    result.ticks += 1
    if logged.demands == demands:
        return
    result.differing += 1
    size, name = max((abs(logged.demands.get(n, 0.0) - demands.get(n, 0.0)), n) for n in {*logged.demands, *demands})
    result.largest = max(result.largest, size)
    was, now = logged.demands.get(name), demands.get(name)
    result.first = result.first or f"At {logged.time:.2f} s, {name} was {was} and is now {now}."
