"""Times the samplers that are firing, and reports how each firing ends."""

from collections.abc import Mapping
from typing import NamedTuple

from drivers.samplers import SamplerSettings
from onboard.records import GeoEvent, GeoMark
from planner.mission import Sampling


class _Run(NamedTuple):
    mark: GeoMark
    sampling: Sampling
    until: float


class SamplerRuns:
    def __init__(self, samplers: Mapping[str, SamplerSettings]) -> None:
        self._samplers = samplers
        self._runs: dict[str, _Run] = {}

    def __bool__(self) -> bool:
        return bool(self._runs)

    @property
    def pins(self) -> list[int]:
        """Those that are to be active."""
        return [pin for name in self._runs if (pin := self._samplers[name].pin) is not None]

    @property
    def servos(self) -> dict[str, float]:
        """The pulse of each servo that is not to rest, in microseconds."""
        firing = ((self._samplers[name], run.sampling) for name, run in self._runs.items())
        return {each.servo: sampling.pulse_us or each.pulse_us for each, sampling in firing if each.servo is not None}

    def start(self, time: float, mark: GeoMark, sampling: Sampling) -> list[GeoEvent]:
        name = sampling.sampler
        events = [_ending(time, self._runs[name], "it was fired again")] if name in self._runs else []
        run = self._runs[name] = _Run(mark, sampling, time + (sampling.seconds or self._samplers[name].seconds))
        return [*events, _event(time, "sampling", f"Sampling at {mark.name}{_details(sampling)}.", run)]

    def update(self, time: float, failure: str = "") -> list[GeoEvent]:
        """Ends the firings that are over, or all of them if there is a `failure`."""
        ended = [name for name, run in self._runs.items() if failure or time >= run.until - 1e-6]
        return [_ending(time, self._runs.pop(name), failure) for name in ended]


def _ending(time: float, run: _Run, failure: str) -> GeoEvent:
    sample = f"The sample at {run.mark.name}{_details(run.sampling)}"
    if failure:
        return _event(time, "sample-failed", f"{sample} was cut short, because {failure}.", run)
    return _event(time, "sampled", f"{sample} is taken.", run)


def _details(sampling: Sampling) -> str:
    return f" ({sampling.sampler}, bottle {sampling.bottle})" if sampling.bottle else f" ({sampling.sampler})"


def _event(time: float, kind: str, message: str, run: _Run) -> GeoEvent:
    mark, sampling = run.mark, run.sampling
    return GeoEvent(time, kind, message, mark.name, mark.waypoint, sampler=sampling.sampler, bottle=sampling.bottle)
