"""Matches the samples that a mission asks for with the samplers that the boat has."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

from msgspec.structs import replace

from drivers.settings import DeviceSettings
from onboard.errors import Refusal
from onboard.records import GeoMark
from planner.mission import Mission, Sampling, Waypoint

REST_SECONDS = 1.0  # between two firings, for a servo to return or a carousel to step


class Assignment(NamedTuple):
    mission: Mission  # in which every sampling has its sampler's name and its seconds
    warnings: tuple[str, ...] = ()


def assign_samplers(mission: Mission, settings: DeviceSettings) -> Assignment:
    """Refuses a mission that would come home without a sample that it names."""
    asked = [sampling for point in mission.waypoints for sampling in point.samples or ()]
    if not asked:
        return Assignment(mission)
    if not settings.all_samplers:
        warning = "The mission asks for samples, but the boat has no sampler, so none is taken. See [samplers]."
        return Assignment(_with_samples(mission, [None] * len(mission.waypoints)), (warning,))
    assigner = _Assigner(settings, asked)
    samples: list[tuple[Sampling, ...] | None] = [assigner.assign(point) for point in mission.waypoints]
    if not any(samples):  # its relays and servos are for something else, so `pins.sampler` fires as it does unasked
        samples = [None] * len(samples)
    warnings = tuple(
        f"The mission sets {output}, which is no sampler's, so that is left out. See `number` in [samplers]."
        for output in assigner.unknown_outputs
    )
    warnings += tuple(
        f"The mission only moves servo {number} towards its rest, which takes no sample. See `pulse_us` in [samplers]."
        for number in assigner.rested_servos
        if number not in assigner.fired_servos
    )
    return Assignment(_with_samples(mission, samples), warnings)


def with_output_numbers(mission: Mission, settings: DeviceSettings) -> Mission:
    """Gives each sampling the relay or servo by which a ground station knows its sampler."""
    relays, servos, samplers = _relay_numbers(settings), _servo_numbers(settings), settings.all_samplers

    def numbered(each: Sampling) -> Sampling:
        if each.sampler in servos:
            return replace(each, servo=servos[each.sampler], pulse_us=each.pulse_us or samplers[each.sampler].pulse_us)
        return replace(each, relay=relays.get(each.sampler))

    assigned = assign_samplers(mission, settings).mission
    if assigned is mission:
        return mission
    return _with_samples(mission, [each.samples and tuple(map(numbered, each.samples)) for each in assigned.waypoints])


def sampling_seconds(mark: GeoMark) -> float:
    return sum((each.seconds or 0.0) + REST_SECONDS for each in mark.samples or ())


class _Assigner:
    def __init__(self, settings: DeviceSettings, asked: list[Sampling]) -> None:
        self.unknown_outputs: dict[str, None] = {}
        self.rested_servos: dict[int, None] = {}
        self.fired_servos: set[int] = set()
        self._samplers = settings.all_samplers
        self._relays, self._servo_numbers = _relay_numbers(settings), _servo_numbers(settings)
        self._servos = settings.pwm.servos
        named = {self._named(each.sampler) for each in asked if each.sampler}
        # A lone sampler is a pump or a carousel, which fires again and again. Of several, each fills one bottle.
        self._unused: Iterator[str] = (
            repeat(*self._samplers) if len(self._samplers) == 1 else (n for n in self._samplers if n not in named)
        )

    def assign(self, point: Waypoint) -> tuple[Sampling, ...]:
        chosen = ((self._choose(point, each), each) for each in point.samples or ())
        return tuple(
            replace(each, sampler=name, seconds=each.seconds or self._samplers[name].seconds)
            for name, each in chosen
            if name is not None
        )

    def _choose(self, point: Waypoint, sampling: Sampling) -> str | None:
        if sampling.relay is not None:
            return self._on_relay(sampling.relay)
        if sampling.servo is not None:
            return self._on_servo(sampling.servo, sampling.pulse_us)
        name = self._named(sampling.sampler) if sampling.sampler else next(self._unused, None)
        if name is None and sampling.sampler:
            raise Refusal(
                f'Station {point.name} asks for the sampler "{sampling.sampler}", but the boat has '
                f"{', '.join(self._samplers)}. Correct the mission's file, or [samplers] in the configuration."
            )
        if name is None:
            raise Refusal(
                f"No sampler is left for station {point.name}: the boat has {len(self._samplers)}, and each is used "
                "once. Ask for fewer samples, or name the sampler at each station."
            )
        return name

    def _named(self, wanted: str) -> str | None:
        names = list(self._samplers)
        alike = next((name for name in names if name.casefold() == wanted.casefold()), None)
        numbered = {str(number): name for number, name in enumerate(names, start=1) if not name.isdecimal()}
        return wanted if wanted in names else alike or numbered.get(wanted)

    def _on_relay(self, relay: int) -> str | None:
        name = next((name for name, number in self._relays.items() if number == relay), None)
        if name is None:
            self.unknown_outputs[f"relay {relay}"] = None
        return name

    def _on_servo(self, number: int, pulse_us: float | None) -> str | None:
        """Of the samplers that share that servo, the one with the nearest pulse. A move towards rest is no sample."""
        sharing = {name: self._samplers[name] for name, each in self._servo_numbers.items() if each == number}
        if not sharing:
            self.unknown_outputs[f"servo {number}"] = None
            return None
        pulse_us = pulse_us or next(iter(sharing.values())).pulse_us
        name = min(sharing, key=lambda name: abs(sharing[name].pulse_us - pulse_us))
        rest_us = self._servos[sharing[name].servo or ""].stop_us
        if abs(pulse_us - rest_us) < abs(pulse_us - sharing[name].pulse_us):
            self.rested_servos[number] = None
            return None
        self.fired_servos.add(number)
        return name


def _relay_numbers(settings: DeviceSettings) -> dict[str, int]:
    """A sampler has none if another is set to the number of its place."""
    on_pins = {name: each.number for name, each in settings.all_samplers.items() if each.pin is not None}
    return {
        name: place if number is None else number
        for place, (name, number) in enumerate(on_pins.items())
        if number is not None or place not in on_pins.values()
    }


def _servo_numbers(settings: DeviceSettings) -> dict[str, int]:
    return {
        name: settings.pwm.servos[each.servo].channel + 1 if each.number is None else each.number
        for name, each in settings.all_samplers.items()
        if each.servo is not None
    }


def _with_samples(mission: Mission, samples: list[tuple[Sampling, ...] | None]) -> Mission:
    points = (replace(point, samples=each) for point, each in zip(mission.waypoints, samples, strict=True))
    return replace(mission, waypoints=tuple(points))
