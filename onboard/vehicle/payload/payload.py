"""The payload's part of a tick: what it tells the autopilot before the step, and what it does after it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from control.commands import Mode
from drivers import DeviceError, Fix, Sample
from drivers.readings import RTK_FIXED
from onboard.config.settings import Settings
from onboard.records import GeoEstimate, GeoEvent, Measurement
from onboard.vehicle.geo_autopilot import NO_VOYAGE, GeoAutopilot
from onboard.vehicle.payload.coverage import LaneCoverage
from onboard.vehicle.payload.instruments import Instruments
from onboard.vehicle.payload.station_work import Firing, StationActivity, StationWork

NOT_FIXED = "rtk-not-fixed"

_UNDER_WAY_SPEED = 0.5
_SHORTEST_GAP = 4.0  # m


class PayloadState(NamedTuple):
    """What the step needs to know of the payload, and the samples that it was told from."""

    measurements: list[Measurement]
    faults: dict[str, str]
    recording: bool
    work_pending: bool  # the boat may neither leave a station nor count a lane as sailed
    sounded: bool  # the place where the boat is has a good sounding, or needs none


class Payload:
    def __init__(self, settings: Settings) -> None:
        self.instruments = Instruments(settings)
        self.stations = StationWork(settings, NO_VOYAGE)
        self.coverage = LaneCoverage(NO_VOYAGE, 0)
        self.activity: StationActivity | None = None
        self.is_stored: Callable[[Firing], bool] = lambda _: True  # whoever stores the progress replaces it
        self._always_fixed = settings.rtk.require_fixed
        self._minds_fix = settings.faults.get(NOT_FIXED) != "warn"
        self._under_way = False
        self._has_been_fixed = False  # in this voyage

    def begin_voyage(self, stations: StationWork, coverage: LaneCoverage, *, closes_gaps: bool) -> None:
        """A voyage that `closes_gaps` needs as good a fix as the one that left them had."""
        self.stations, self.coverage = stations, coverage
        self._has_been_fixed &= closes_gaps

    def before_step(
        self,
        now: float,
        time: float,
        geo: GeoAutopilot,
        samples: Iterable[tuple[str, Sample]],
        errors: Mapping[str, DeviceError],
        fix: Fix | None,
    ) -> PayloadState:
        """`now` is on the runtime's clock, and `time` on the voyage's. `fix` is the latest, unless that is stale."""
        instruments, autopilot = self.instruments, geo.autopilot
        measurements = [instruments.measure(now, time, source, each, self._under_way) for source, each in samples]
        on_lane = autopilot.mode is Mode.AUTO and autopilot.route.on_lane and self._under_way
        faults = instruments.faults(now, errors, armed=geo.armed, on_lane=on_lane)
        recording = instruments.recording(now)
        if (self._always_fixed or (geo.armed and geo.voyage.require_fixed)) and (reason := why_not_fixed(fix)):
            faults[NOT_FIXED], recording = reason, recording and not self._minds_fix
        self.activity = self.stations.activity(time, lambda then: instruments.heard_since(then + now - time))
        pending = autopilot.mode is Mode.AUTO and (not recording or self.activity is not None)
        fixed = fix is not None and fix.fix_type == RTK_FIXED
        self._has_been_fixed |= fixed
        sounded = recording and instruments.has_sounded(measurements) and (fixed or not self._has_been_fixed)
        return PayloadState(measurements, faults, recording, pending, sounded)

    def after_step(
        self,
        time: float,
        geo: GeoAutopilot,
        state: PayloadState,
        estimate: GeoEstimate | None,
        passages: Sequence[GeoEvent],
        *,
        outputs_failed: bool,
        skipped: bool,
    ) -> list[GeoEvent]:
        """Does the work at a station or on a lane, and returns its events. `skipped` is by a person's order."""
        stations, autopilot = self.stations, geo.autopilot
        self._under_way = estimate is not None and estimate.speed > _UNDER_WAY_SPEED
        events = []
        if stations.runs:
            called_away = "" if autopilot.mode in (Mode.AUTO, Mode.PAUSE) else "the boat was stopped or called away"
            events += stations.runs.update(time, "an output failed" if outputs_failed else called_away)
        for event in passages:
            if event.waypoint is not None and event.kind in ("arrived", "returned"):
                events += stations.arrive(time, event.waypoint, self.instruments, again=event.kind == "returned")
            elif event.waypoint is not None and event.kind == "left":
                stations.leave(event.waypoint)
        if not autopilot.at_station:
            stations.interrupt()
        events += stations.work(time, state.measurements, state.recording and not outputs_failed, self.is_stored)
        if not geo.armed and stations.runs:  # it arrived at its last station and disarmed in one tick
            events += stations.runs.update(time, "the boat was stopped")
        events += self._cover(time, geo, state, estimate, skipped)
        if not events:
            return events
        lat, lon = (estimate.lat, estimate.lon) if estimate else (None, None)
        return [replace(event, utc=geo.utc(time), lat=lat, lon=lon) for event in events]

    def _cover(
        self, time: float, geo: GeoAutopilot, state: PayloadState, estimate: GeoEstimate | None, skipped: bool
    ) -> list[GeoEvent]:
        speed = max(geo.config.boat.cruise_speed, estimate.speed if estimate else 0.0)
        shortest_gap = max(_SHORTEST_GAP, 3 * speed * self.instruments.sounder_interval)
        events = self.coverage.advance(time, geo.autopilot.route.next, shortest_gap, skipped=skipped)
        if estimate is not None and (along := geo.autopilot.along_lane) is not None:
            on_lane = abs(estimate.cross_track or 0.0) <= geo.voyage.lane_width / 2
            events += self.coverage.note(time, along, shortest_gap, sounded=state.sounded and on_lane)
        return events


def why_not_fixed(fix: Fix | None) -> str | None:
    if fix is not None and fix.fix_type == RTK_FIXED:
        return None
    has = "no fix" if fix is None else f"a {fix.fix_type or 'plain'} one"
    return (
        f"An RTK fixed solution is required, and the receiver has {has}. Give the antenna a clear sky, and check the "
        "corrections in `wherry status`."
    )
