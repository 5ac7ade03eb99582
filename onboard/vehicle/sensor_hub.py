"""Carries readings from the sensors' threads, which may block, to the tick, which may not."""

import logging
import math
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any

import drivers
from control.signals import Sticks
from drivers import Battery, Depth, DeviceError, Fix, Heading, KillSwitch, NoFix, Sample, Sensor, TurnRate
from drivers.readings import DEPTH, INSTRUMENT_PREFIX, SOUNDER
from onboard.records import Energy, GeoReadings
from planner.frame import distance

_FRESH_SECONDS = 3.5
_RETRY_SECONDS = 1.0
_SAME_DECLINATION_METRES = 10_000.0

logger = logging.getLogger(__name__)


class SensorHub:
    """Each sensor's thread calls `poll`. The rest is for the tick."""

    def __init__(self) -> None:
        self._inbox: deque[Any] = deque(maxlen=1000)
        self._samples: deque[tuple[str, Sample]] = deque(maxlen=1000)
        self._latest: dict[type, tuple[float, Any]] = {}
        self._errors: dict[str, DeviceError] = {}
        self._crashes: dict[str, str] = {}
        self._logged: set[tuple[str, type]] = set()
        self._declination: tuple[Fix, float] | None = None
        self.last_fix: Fix | None = None

    def poll(self, sensor: Sensor, now: float) -> float:
        """Returns the seconds until the sensor is to be polled again. No failure of a sensor is raised."""
        try:
            for reading in sensor.poll(now):
                self._accept(sensor.name, reading)
        except DeviceError as error:
            self._errors[sensor.name] = error.with_traceback(None)
        except Exception as error:
            self._restart(sensor, error)
            return _RETRY_SECONDS
        return sensor.period

    def post(self, energy: Energy) -> None:
        """It reaches the log and the snapshot as a reading does."""
        self._inbox.append(energy)

    def collect(
        self, now: float, time: float, errors: Mapping[str, str], sticks: Sticks | None, *, recall: bool = False
    ) -> tuple[GeoReadings, list[tuple[str, Sample]]]:
        """What has arrived since the last call, dated `time`. With `recall`, also the earlier readings still fresh."""
        new: dict[type, Any] = {}
        while self._inbox:
            reading = self._inbox.popleft()
            new[type(reading)] = reading
            self._latest[type(reading)] = now, reading
        samples, depth = [], None
        while self._samples:
            source, sample = self._samples.popleft()
            samples.append((source, sample))
            if source == SOUNDER and DEPTH not in sample.flags:
                depth = sample.values.get(DEPTH, depth)
        if recall:
            new = dict(self.fresh_readings(now))
        heading, turn_rate, kill_switch = new.get(Heading), new.get(TurnRate), new.get(KillSwitch)
        readings = GeoReadings(
            time,
            fix=new.get(Fix),
            heading=heading and heading.angle,
            turn_rate=turn_rate and turn_rate.rate,
            depth=depth,
            battery=new.get(Battery),
            kill_switch=kill_switch and kill_switch.tripped,
            troubles={**self._device_errors(now), **errors},
            sticks=sticks,
            energy=new.get(Energy),
        )
        return readings, samples

    @property
    def errors(self) -> Mapping[str, DeviceError]:
        """Of each sensor that is failing."""
        return self._errors

    def age(self, kind: type, now: float) -> float:
        return float(now - self._latest.get(kind, (-math.inf,))[0])

    def fresh_fix(self, now: float) -> Fix | None:
        at, fix = self._latest.get(Fix, (-math.inf, None))
        return fix if now - at <= _FRESH_SECONDS else None

    def fresh_readings(self, now: float) -> Mapping[type, Any]:
        return MappingProxyType({kind: new for kind, (at, new) in self._latest.items() if now - at <= _FRESH_SECONDS})

    def _accept(self, source: str, reading: drivers.Reading) -> None:
        if isinstance(reading, Fix):
            self.last_fix = reading
        elif isinstance(reading, Heading) and reading.magnetic:
            reading = Heading((reading.angle + self._local_declination()) % math.tau)
        if isinstance(reading, Sample | Depth):
            self._samples.append(_sourced(source, reading))
        else:
            self._inbox.append(reading)
        self._errors.pop(source, None)
        self._crashes.pop(source, None)

    def _restart(self, sensor: Sensor, error: Exception) -> None:
        """After an error in the driver itself. The next poll opens the device again."""
        message = f"The {sensor.name} driver failed ({error!r}), and is started again. See `journalctl -u wherry`."
        self._errors[sensor.name], self._crashes[sensor.name] = DeviceError(message), message
        if (sensor.name, type(error)) not in self._logged:
            self._logged.add((sensor.name, type(error)))
            logger.error("The %s driver failed.", sensor.name, exc_info=error)
        with suppress(Exception):
            sensor.close()

    def _device_errors(self, now: float) -> dict[str, str]:
        errors = {name: str(error) for name, error in self._errors.copy().items()}
        if self._crashes:
            errors["sensor"] = " ".join(self._crashes.copy().values())
        at, no_fix = self._latest.get(NoFix, (-math.inf, None))
        if no_fix and now - at <= _FRESH_SECONDS and at > self._latest.get(Fix, (-math.inf,))[0]:
            seen = "" if no_fix.satellites is None else f" and has {no_fix.satellites} satellites"
            errors["gps"] = f"The receiver is talking{seen}. Give the antenna a clear sky."
        return errors

    def _local_declination(self) -> float:
        here = self.last_fix
        if here is None:
            return 0.0
        known = self._declination
        if known is None or distance((known[0].lat, known[0].lon), (here.lat, here.lon)) > _SAME_DECLINATION_METRES:
            known = self._declination = here, drivers.declination(here.lat, here.lon, here.utc)
        return known[1]


def _sourced(sensor: str, reading: Sample | Depth) -> tuple[str, Sample]:
    """With the name under which it is logged. A value that is not finite becomes a flag."""
    sample = reading if isinstance(reading, Sample) else Sample(reading.values)
    if not all(map(math.isfinite, sample.values.values())):
        values = {quantity: value for quantity, value in sample.values.items() if math.isfinite(value)}
        sample = Sample(values, dict.fromkeys(sample.values.keys() - values.keys(), "error") | sample.flags, sample.age)
    if sensor.startswith(INSTRUMENT_PREFIX):
        return sensor.removeprefix(INSTRUMENT_PREFIX), sample
    return SOUNDER if DEPTH in sample.values or DEPTH in sample.flags else sensor, sample
