"""The control socket's protocol: a line of JSON asks, and a line of JSON answers."""

from typing import Any

from msgspec import Struct

from onboard.vehicle.correction_state import CorrectionState

MAX_LINE_BYTES = 64_000_000


class Position(Struct, frozen=True):
    lat: float
    lon: float
    heading_deg: float
    speed_mps: float
    course_deg: float
    cross_track_m: float | None
    from_home_m: float | None


class Sensors(Struct, frozen=True):
    """The latest readings. None is a sensor that is silent or not fitted."""

    gps: bool = False
    satellites: int | None = None
    hdop: float | None = None
    compass_deg: float | None = None
    turn_rate_deg_s: float | None = None
    depth_m: float | None = None
    battery_volts: float | None = None
    battery_amps: float | None = None
    fix_type: str | None = None  # "single", "dgps", "float" or "fixed"
    accuracy_m: float | None = None  # this and the next three are as the receiver reports them
    altitude_m: float | None = None
    ellipsoid_height_m: float | None = None
    correction_age_s: float | None = None


class BatteryStatus(Struct, frozen=True):
    percent: float
    error_percent: float  # two standard deviations
    left_wh: float
    counted: bool  # false if there is only a voltage to go by
    reserve_percent: float
    way_home_percent: float | None  # None while the boat is disarmed
    way_home_wh: float | None


class Status(Struct, frozen=True):
    mode: str
    armed: bool
    visited: int
    total: int
    faults: list[str]
    pid: int
    mission: str | None = None
    missed: int = 0
    next: str | None = None  # the name of the waypoint that it is making for
    seconds_to_go: float | None = None
    fault_messages: dict[str, str] = {}
    position: Position | None = None
    home: tuple[float, float] | None = None
    sensors: Sensors = Sensors()
    pulses_us: dict[str, float] = {}
    utc: float | None = None
    log: str | None = None
    events: list[str] = []  # the last few, oldest first
    measurements: dict[str, dict[str, float]] = {}  # the latest, by source and quantity
    start_warning: str | None = None  # what a start would give up now
    needed_margin_m: float | None = None  # from land, at the cruise speed
    units: dict[str, dict[str, str]] = {}  # of the measurements
    flags: dict[str, dict[str, str]] = {}  # why a quantity is missing from the measurements, such as "error"
    activity: str | None = None  # at the station `next`: settling, sampling, measuring or waiting for a reading
    held_by_fault: bool = False  # it is paused, and carries on once the fault has cleared
    battery: BatteryStatus | None = None  # with a battery's capacity in the settings
    gaps: int = 0  # parts of lanes that went unsounded, and are to be sailed again
    later_sorties: int = 0  # planned after the present voyage
    corrections: CorrectionState | None = None


class Answer(Struct, frozen=True, omit_defaults=True):
    """Exactly one of `refusal` and `result` means something."""

    refusal: str | None = None
    result: Any = None
