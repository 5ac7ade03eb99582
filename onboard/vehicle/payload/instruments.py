"""Dates every sample, keeps the latest for the status, and says whether the work is being recorded."""

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType

from drivers import DeviceError, Sample
from drivers.readings import DEPTH, INSTRUMENT_PREFIX, SOUNDER
from onboard.config.settings import Settings
from onboard.records import Measurement
from onboard.vehicle.payload.instrument import GARBLED, SILENT, STUCK, InstrumentMonitor

NO_BOTTOM = "no-bottom"

_FRESH_SECONDS = 3.5
_SLOW_SECONDS = 1.5  # between readings, beyond which a station that the boat only passes might get none
_SOUNDER_FOUND_AFTER = 5  # readings
_NO_BOTTOM_SECONDS = 60.0


class Instruments:
    """A sounder with no settings is not known to be fitted, so it is required only in a voyage that has heard it."""

    def __init__(self, settings: Settings) -> None:
        tolerated = {name for name, action in settings.faults.items() if action == "warn"}
        self._minds_silence, self._minds_stuck = tolerated.isdisjoint((SILENT, GARBLED)), STUCK not in tolerated
        self._monitors = {SOUNDER: InstrumentMonitor(SOUNDER, settings.sounder, 1.0)}
        self._monitors |= {
            name: InstrumentMonitor(name, each, each.period_seconds) for name, each in settings.instruments.items()
        }
        self._sounder_fitted = settings.sounder.is_fitted or SOUNDER in settings.instruments
        self._required = self._required_monitors()
        self._latest: dict[str, dict[str, tuple[float, float | str]]] = {}  # when it came, and the value or the flag
        self._unsounded_seconds = 0.0  # of sailing lanes, since the last good sounding
        self._checked_at = math.inf

    def measure(self, now: float, time: float, source: str, sample: Sample, under_way: bool) -> Measurement:
        """`time` is the tick's, as the log counts it."""
        monitor, flags, age = self._monitors.get(source), sample.flags, sample.age
        # A sounder's port may also carry the water's temperature, which says nothing of the transducer.
        if monitor and (source != SOUNDER or DEPTH in sample.values or DEPTH in flags):
            flags, age = monitor.update(now, sample, under_way), age + monitor.settings.latency_seconds
        if source == SOUNDER and DEPTH in sample.values and DEPTH not in flags:
            self._unsounded_seconds = 0.0
            if SOUNDER not in self._required:
                self._required = self._required_monitors()
        latest = self._latest.setdefault(source, {})
        for shown in sample.values, flags:
            for quantity, value in shown.items():
                latest[quantity] = now, value
        return Measurement(time - age, source, sample.values, flags)

    def faults(self, now: float, errors: Mapping[str, DeviceError], *, armed: bool, on_lane: bool) -> dict[str, str]:
        """The message of each fault, by its name. `errors` are the drivers', by the names of their sensors."""
        found: dict[str, str] = {}
        if not (armed or self._sounder_fitted) and SOUNDER in self._required and self._monitors[SOUNDER].is_late(now):
            self._forget_sounder()
        for name, monitor in self._required.items():
            if fault := monitor.fault(now, errors.get(INSTRUMENT_PREFIX + name) or errors.get(name)):
                found[fault[0]] = f"{found[fault[0]]} {fault[1]}" if fault[0] in found else fault[1]
        elapsed, self._checked_at = max(0.0, now - self._checked_at), now
        if on_lane and SOUNDER in self._required:
            self._unsounded_seconds += elapsed
        elif self._unsounded_seconds > _NO_BOTTOM_SECONDS:  # the fault has acted, and a person may try again
            self._unsounded_seconds = 0.0
        if self._unsounded_seconds > _NO_BOTTOM_SECONDS:
            found[NO_BOTTOM] = (
                f"The sounder has found no bottom for {_NO_BOTTOM_SECONDS:g} s of lanes. Check that its transducer "
                "is under water and free of weed, and that the lake is within its range."
            )
        return found

    def recording(self, now: float) -> bool:
        """False from a little before an instrument's fault is raised, unless that fault is set only to warn."""
        return not self._required or not any(
            (self._minds_silence and monitor.is_late(now)) or (self._minds_stuck and monitor.seems_stuck)
            for monitor in self._required.values()
        )

    def heard_since(self, then: float) -> bool:
        """Whether every required instrument has given a reading since then."""
        return not self._minds_silence or all(monitor.working_at >= then for monitor in self._required.values())

    def has_sounded(self, measurements: Iterable[Measurement]) -> bool:
        """Whether these hold a good sounding, or none is required."""
        return SOUNDER not in self._required or not self._minds_silence or any(map(_is_sounding, measurements))

    @property
    def sounder_interval(self) -> float:
        """Zero for a boat that needs no sounder."""
        return self._monitors[SOUNDER].interval if SOUNDER in self._required else 0.0

    @property
    def required(self) -> Iterable[str]:
        return self._required.keys()

    @property
    def station_wait(self) -> float:
        """How long the slowest takes to give a reading, if the boat has to stop for that."""
        slowest = max(monitor.interval for monitor in self._required.values()) if self._required else 0.0
        return slowest if slowest > _SLOW_SECONDS else 0.0

    def latest(self, now: float) -> Mapping[str, Mapping[str, float | str]]:
        """By source and quantity, the value or else its flag, unless it is stale."""
        fresh = {}
        for source, quantities in self._latest.items():
            monitor = self._monitors.get(source)
            oldest = now - max(_FRESH_SECONDS, 2 * monitor.interval if monitor else 0.0)
            if values := {quantity: value for quantity, (at, value) in quantities.items() if at >= oldest}:
                fresh[source] = values
        return MappingProxyType(fresh)

    def _forget_sounder(self) -> None:
        self._monitors[SOUNDER].count = 0
        self._required = self._required_monitors()

    def _required_monitors(self) -> dict[str, InstrumentMonitor]:
        return {
            name: monitor
            for name, monitor in self._monitors.items()
            if monitor.settings.required
            and (name != SOUNDER or self._sounder_fitted or monitor.count >= _SOUNDER_FOUND_AFTER)
        }


def _is_sounding(measurement: Measurement) -> bool:
    return measurement.source == SOUNDER and DEPTH in measurement.values and DEPTH not in measurement.flags
