"""Runs RTK corrections beside the tick, and tells it how they are doing."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from drivers import Fix, Hardware, Sensor
from drivers.buses.serial_stream import StreamDevice
from drivers.rtk.inputs import correction_input, expect_corrections
from drivers.rtk.relay import CorrectionRelay
from onboard.config.settings import Settings
from onboard.vehicle.correction_state import CorrectionState
from onboard.vehicle.runtime import Runtime

if TYPE_CHECKING:
    from drivers.rtk.ntrip import NtripClient

_CASTER = "caster"
_DROPPING_SECONDS = 30.0  # for which a dropped frame is reported


class CorrectionService:
    """A ground station's corrections go to `relay.offer`."""

    def __init__(self, settings: Settings, gps: Sensor, hardware: Hardware, position: Callable[[], Fix | None]) -> None:
        assert isinstance(gps.device, StreamDevice), "a receiver sends a stream"
        self.relay = CorrectionRelay(correction_input(settings.rtk, settings.gps, gps.device, hardware), hardware.clock)
        self._settings = settings.rtk
        self._clock = hardware.clock
        self._expected_since: float | None = None
        self._dropped = 0, -math.inf  # the relay's count, and when it last rose
        self._caster: NtripClient | None = None
        if settings.rtk.host is not None:
            from drivers.rtk import ntrip

            self._caster = ntrip.NtripClient(settings.rtk, position)
            expect_corrections(gps.device)

    def start(self, runtime: Runtime) -> None:
        runtime.spawn("corrections", self.relay.serve)
        if self._caster is not None:
            runtime.spawn("ntrip", partial(self._caster.serve, partial(self.relay.offer, _CASTER)))

    def close(self) -> None:
        self.relay.close()
        if self._caster is not None:
            self._caster.close()

    def state(self) -> CorrectionState | None:
        """For the tick. None on a boat that has no caster, until a ground station sends corrections."""
        relay, caster, now = self.relay, self._caster, self._clock()
        if caster is None and relay.source is None:
            return None
        if self._expected_since is None:
            self._expected_since = now
        if relay.dropped != self._dropped[0]:
            self._dropped = relay.dropped, now
        lost = now - max(relay.written_at, self._expected_since) > self._settings.lost_seconds
        return CorrectionState(
            source=relay.source,
            age_s=now - relay.written_at if relay.written else None,
            frames=relay.written,
            dropped=relay.dropped,
            too_slow=now - self._dropped[1] < _DROPPING_SECONDS,
            caster=caster.state if caster else None,
            problem=relay.failure or (caster.failure if caster else None) or (self._silence() if lost else None),
            lost=lost,
        )

    def _silence(self) -> str:
        if self._caster is None:
            return "The ground station has stopped sending them. Check its base or caster, and the radio."
        return f"The caster {self._settings.address} has sent none lately. Check the boat's internet link."
