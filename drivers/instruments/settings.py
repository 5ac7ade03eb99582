"""The `[instruments.NAME]` tables."""

from typing import Annotated

from msgspec import Meta, Struct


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


class InstrumentSettings(MeasuringSettings, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """What every driver takes."""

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
