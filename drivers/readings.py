"""What the devices measure. Latitude and longitude are WGS84 degrees; the rest is SI units and radians."""

from typing import NamedTuple

from msgspec import Struct

DEPTH = "depth_m"  # the quantity that echo sounders measure
TEMPERATURE = "temperature_c"  # of the water
SOUNDER = "sounder"  # the source of their readings, on whichever port they come
INSTRUMENT_PREFIX = "instruments."  # with its name in the settings, this is the name of an instrument's sensor

# The flags of a Sample.
ERROR = "error"
DROPOUT = "dropout"
LOW_CONFIDENCE = "low-confidence"

SINGLE, DGPS, RTK_FLOAT, RTK_FIXED = FIX_TYPES = ("single", "dgps", "float", "fixed")  # from worst to best


class Fix(Struct, frozen=True, omit_defaults=True):
    """One epoch of a GPS receiver. None is unknown, never zero."""

    lat: float
    lon: float
    utc: float | None = None  # POSIX seconds, once the receiver has given a date
    speed: float | None = None
    course: float | None = None  # clockwise from true north
    satellites: int | None = None
    hdop: float | None = None
    accuracy: float | None = None  # the receiver's own standard deviation on each axis
    fix_type: str | None = None  # "single", "dgps", "float" or "fixed"
    altitude: float | None = None  # of the antenna, above the receiver's geoid
    ellipsoid_height: float | None = None  # of the antenna
    vertical_accuracy: float | None = None
    correction_age: float | None = None


class NoFix(Struct, frozen=True):
    """The receiver is talking, but has no position."""

    satellites: int | None = None


class Heading(Struct, frozen=True):
    """Where the bow points, clockwise from north."""

    angle: float
    magnetic: bool = False  # declination is still to be added


class TurnRate(Struct, frozen=True):
    """Positive to starboard."""

    rate: float


class Sample(Struct, frozen=True):
    """What an instrument measured. Every value is finite, so a flagged quantity may have none."""

    values: dict[str, float]  # by quantity, whose name ends in its unit, such as "temperature_c"
    flags: dict[str, str] = {}  # why a quantity is not to be used: "error", "dropout" or "low-confidence"
    age: float = 0.0  # seconds since it was measured, as far as the driver knows


class Depth(Struct, frozen=True):
    """Water depth from an echo sounder."""

    metres: float

    @property
    def values(self) -> dict[str, float]:
        """As a `Sample` has them."""
        return {DEPTH: self.metres}


class Battery(Struct, frozen=True, omit_defaults=True):
    """The supply of the motors."""

    volts: float
    amps: float | None = None


class KillSwitch(Struct, frozen=True):
    """The loop through the kill switch. A broken wire trips it too."""

    tripped: bool


Reading = Fix | NoFix | Heading | TurnRate | Depth | Battery | KillSwitch | Sample


class Field(NamedTuple):
    """A magnetic field in tesla."""

    forward: float
    starboard: float
    down: float


class ImuSample(NamedTuple):
    """An inertial sample, on the axes forward, starboard and down."""

    gravity: tuple[float, float, float]  # m/s²; points down when the boat is level
    rotation: tuple[float, float, float]  # rad/s; the last is positive in a turn to starboard
