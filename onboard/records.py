"""What goes into a tick and comes out of it, as the logs keep it.

These are a stored format: add fields with defaults, and never rename or remove one. Latitude and longitude are WGS84
degrees, `time` is seconds on the monotonic clock since the voyage began, and the rest is SI units and radians.
"""

from typing import Any

from msgspec import Struct

from control.signals import Sticks
from drivers.readings import Battery, Fix
from planner.mission import Fence, Sampling


class GeoMark(Struct, frozen=True, omit_defaults=True):
    """A point of the route. One with no `waypoint` leads round land, or is home."""

    lat: float
    lon: float
    waypoint: int | None = None  # its place in the mission file
    name: str = ""
    radius: float | None = None
    speed: float | None = None
    dwell: float | None = None
    lane: bool = False  # the leg that leads here is part of a survey's lane
    sampled: bool = False  # an earlier voyage reached it, but did not finish its dwell
    settle: float | None = None
    samples: tuple[Sampling, ...] | None = None  # each names its sampler
    fired: int = 0  # of those, how many an earlier voyage began
    stretch: int | None = None  # the leg that leads here is of this one of the voyage's stretches


class Stretch(Struct, frozen=True, omit_defaults=True):
    """A part of a lane that is still to be sailed: a gap in its soundings, or what a sortie has cut off."""

    start: tuple[float, float]
    end: tuple[float, float]
    attempts: int = 0  # how often it was sailed in vain
    waypoints: tuple[int, ...] = ()  # the ends of a lane that was cut; they are visited once no stretch has them
    speed: float | None = None


class Voyage(Struct, frozen=True, omit_defaults=True):
    """The mission in force: the route runs from `origin` through `marks`."""

    name: str
    home: tuple[float, float] | None  # unknown only when driven by hand without a fix
    origin: tuple[float, float] | None
    marks: tuple[GeoMark, ...] = ()
    length: float = 0.0
    total: int = 0  # waypoints in the mission
    visited: int = 0  # of those, how many an earlier voyage reached
    fence: Fence | None = None
    margin: float | None = None
    mission_id: str = ""  # of the stored mission that it sails
    afresh: bool = False  # whether it begins that mission again
    deferred: tuple[int, ...] = ()  # waypoints that are neither visited nor among the marks
    home_trusted: bool = True  # false after a jump of the position
    asks_way_home: bool = False  # whether the way home is asked for even with no fence
    sent_out: bool = False  # it carries on a voyage that was not armed to stay
    require_fixed: bool = False
    station_wait: float = 0.0  # seconds that a slow instrument may keep the boat at each station
    stretches: tuple[Stretch, ...] = ()  # all that are left, whether or not this voyage sails them
    later_sorties: int = 0  # as planned
    lane_width: float = 10.0  # a boat farther than half of this from a lane has left it


class Setup(Struct, frozen=True):
    """The settings in force, laid out as in the configuration file."""

    version: str
    settings: dict[str, Any]
    fitted: tuple[str, ...] = ()  # the devices whose silence is a fault


class Energy(Struct, frozen=True, omit_defaults=True):
    """The battery. Shares are of a full one."""

    charge: float
    charge_error: float  # two standard deviations
    full_wh: float  # as far as it has been measured
    counted: bool  # false if there is only a voltage to go by
    way_home: float | None = None  # the share that it needs, on the safe side
    home_speed: float | None = None  # the most economical


class GeoReadings(Struct, frozen=True, omit_defaults=True):
    """What has arrived since the last tick. There is one for every tick, so that a voyage can be replayed."""

    time: float
    fix: Fix | None = None
    heading: float | None = None  # from true north
    turn_rate: float | None = None
    depth: float | None = None  # release 0.1.0 wrote depth only here, and reads it only from here
    battery: Battery | None = None
    kill_switch: bool | None = None  # true when tripped
    troubles: dict[str, str] = {}  # what is wrong now with a device or a service, by its name
    sticks: Sticks | None = None  # of the source that has manual control
    work_pending: bool = False  # the work at a station is not done, or the instruments are not recording
    energy: Energy | None = None


class Measurement(Struct, frozen=True, omit_defaults=True):
    """One sample of an instrument. It is logged beside the tick, and does not pass through the autopilot."""

    time: float  # when it was measured: before its tick by the instrument's latency, so it may be negative
    source: str  # the instrument's name, or "sounder"
    values: dict[str, float]  # by quantity, whose name ends in its unit, such as "depth_m"
    flags: dict[str, str] = {}  # why a quantity is not to be used: as in a `Sample`, or "stuck". It may have no value


class GeoCommand(Struct, frozen=True, omit_defaults=True):
    """A command to the autopilot."""

    time: float
    name: str
    values: tuple[float, ...] = ()
    points: tuple[tuple[float, float], ...] = ()


class GeoEstimate(Struct, frozen=True, omit_defaults=True):
    """Where the autopilot takes the boat to be, and what it is doing."""

    time: float
    mode: str
    lat: float
    lon: float
    heading: float
    speed: float
    course: float
    turn_rate: float
    compass_bias: float
    current_east: float
    current_north: float
    utc: float | None = None  # POSIX seconds, from the GPS
    cross_track: float | None = None  # positive to starboard of the leg
    wanted_speed: float | None = None
    wanted_heading: float | None = None


class Pose(Struct, frozen=True, omit_defaults=True):
    """Where the boat's centre was when a fix arrived, and what that fix said. Measurement files hold these."""

    time: float
    lat: float
    lon: float
    heading: float
    utc: float | None = None
    fix_type: str | None = None
    accuracy: float | None = None
    altitude: float | None = None
    ellipsoid_height: float | None = None
    vertical_accuracy: float | None = None
    antenna: tuple[float, float] | None = None  # the fix's own position, if it is an RTK fixed solution
    hdop: float | None = None


class Outputs(Struct, frozen=True):
    """By output: "left" and "right", or "throttle" and "rudder"."""

    time: float
    demands: dict[str, float]  # from -1 to 1
    pulses_us: dict[str, float]


class GeoEvent(Struct, frozen=True, omit_defaults=True):
    """Something that happened once.

    `kind` is mode, arrived, returned (to finish a dwell), left, missed, fault, cleared, refused, gap or note.
    At a station it is also settled or unsettled (the longest wait is over), and sampling, which sampled or
    sample-failed ends.
    """

    time: float
    kind: str
    message: str  # a sentence for people
    name: str = ""  # of the mode, the station or the fault
    waypoint: int | None = None
    distance: float | None = None  # from the station
    utc: float | None = None
    lat: float | None = None
    lon: float | None = None
    sampler: str = ""
    bottle: str = ""
