"""The `[samplers.NAME]` tables: pumps, valves and bottle releases."""

from typing import Annotated

from msgspec import Meta, Struct

PIN_SAMPLER = "sampler"  # the name of the one that `pins.sampler` sets up


class SamplerSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A sampler on a pin or on a servo. Several may share a servo, each with a pulse of its own."""

    pin: Annotated[Annotated[int, Meta(ge=0, le=27)] | None, Meta(description="Pin of its relay, by BCM number")] = None
    active_low: Annotated[bool, Meta(description="Set the pin low to fire, as many relay boards need")] = False
    servo: Annotated[
        Annotated[str, Meta(min_length=1)] | None, Meta(description="In place of a pin, the NAME of [pwm.servos.NAME]")
    ] = None
    pulse_us: Annotated[float, Meta(ge=500, le=2500, description="The servo's pulse that fires it, in µs")] = 2000.0
    seconds: Annotated[float, Meta(ge=0.05, le=3600, description="How long it is fired for, in seconds")] = 1.0
    number: Annotated[
        Annotated[int, Meta(ge=0, le=255)] | None,
        Meta(
            description="Its relay or servo number in a ground station's mission; left out, pins count from 0 in "
            "the file's order, and a servo is its channel plus 1"
        ),
    ] = None

    def __post_init__(self) -> None:
        if (self.pin is None) == (self.servo is None):
            raise ValueError("pin or servo must be set, and not both")
