"""The thresholds at which faults are raised."""

from typing import Annotated

from msgspec import Meta, Struct


class Limits(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """When the failsafes act."""

    first_point: Annotated[
        float, Meta(ge=1, le=1e6, description="A mission whose first point is farther away than this is refused, m")
    ] = 2000.0
    max_distance: Annotated[float, Meta(ge=5, le=1e6, description="The boat never goes farther from home, m")] = 10000.0
    stray_distance: Annotated[
        float, Meta(ge=5, le=1e6, description="How far it may stray beyond the route's farthest point from home, m")
    ] = 100.0
    mission_minutes: (
        Annotated[
            float,
            Meta(gt=0, le=1e5, description="Longest voyage. Left out: three times the planned time, plus 30 minutes"),
        ]
        | None
    ) = None
    no_progress_seconds: Annotated[
        float, Meta(ge=5, le=3600, description="How long the boat may strain without nearing its goal, s")
    ] = 30.0
    wait_minutes: Annotated[
        float, Meta(gt=0, le=1440, description="How long it waits for a fault to clear, before it disarms or goes home")
    ] = 5.0
    battery_low_volts: (
        Annotated[
            float, Meta(gt=0, le=100, description="Needed with a battery monitor: about 3.5 V for each lithium cell")
        ]
        | None
    ) = None
    battery_critical_volts: (
        Annotated[float, Meta(gt=0, le=100, description="Left out: nine tenths of the low voltage")] | None
    ) = None
    gps_hdop: Annotated[float, Meta(ge=1, le=100, description="A fix with a greater HDOP is too poor to arm on")] = 6.0

    def __post_init__(self) -> None:
        low, critical = self.battery_low_volts, self.battery_critical_volts
        if low is not None and critical is not None and critical >= low:
            raise ValueError("battery_critical_volts must be below battery_low_volts")
