"""The data of one step. Metres east and north of an origin; angles in radians, clockwise from north."""

from typing import NamedTuple

from msgspec import Struct

TICK = 0.05  # seconds from one step to the next

# "left" and "right", or "throttle" and "rudder", each from -1 to 1. Positive is ahead, or turns to starboard.
Outputs = dict[str, float]

# The same two values without their keys: left and right, or throttle and rudder.
ActuatorPair = tuple[float, float]

# Metres ahead of the boat's centre, and to starboard of it.
Offset = tuple[float, float]


class Point(NamedTuple):
    east: float
    north: float


class LocalFix(Struct, frozen=True):
    """A GPS epoch as it arrives, with the receiver's latency not yet compensated."""

    position: Point
    speed: float | None = None
    course: float | None = None
    accuracy: float | None = None  # the receiver's own standard deviation on each axis
    fix_type: str | None = None  # "single", "dgps", "float" or "fixed"
    antenna: Offset = (0.0, 0.0)  # whose position and velocity these are


class Sticks(Struct, frozen=True):
    """A person's demands, each from -1 to 1. They steer only in manual mode, and never change the mode."""

    throttle: float
    turn: float


class Readings(Struct, frozen=True):
    """What has arrived since the last tick. None means that there is no new sample."""

    fix: LocalFix | None = None
    heading: float | None = None
    turn_rate: float | None = None
    sticks: Sticks | None = None
    work_pending: bool = False  # the boat may neither leave a station nor count a lane as sailed


class Estimate(Struct, frozen=True):
    """The EKF's estimate of the boat's present state."""

    position: Point
    velocity: Point  # over ground
    heading: float
    turn_rate: float
    compass_bias: float = 0.0  # compass reading minus true heading
    current: Point = Point(0.0, 0.0)
    motor_deviation: float = 0.0  # the compass error that full throttle adds, on the worst heading
    compass_doubt: float = 0.0  # the standard deviation of motor_deviation and compass_bias together


class Mark(Struct, frozen=True):
    """A point of a route: a station to visit, or a point that only leads round land."""

    position: Point
    radius: float  # a station passed farther off than this is missed
    speed: float  # over ground, on the leg that leads here
    dwell: float = 0.0
    station: bool = True
    lane: bool = False  # the leg that leads here is to be sailed whole, as a survey's lanes are
    work: float = 0.0  # seconds beyond the dwell that settling and sampling may take

    @property
    def stops(self) -> bool:
        return self.dwell > 0 or self.work > 0


class Setpoint(NamedTuple):
    """What guidance asks of the heading and speed loops."""

    heading: float
    speed: float  # through the water
    turn_rate: float = 0.0
    feed_forward: tuple[float, float] | None = None  # the thrust and turn that the MPC expects this to take


class Passage(Struct, frozen=True):
    """What happened at one point of the route. Each gets "arrived" and then "left", or only "missed"."""

    kind: str
    mark: int  # indexes the route's marks
    distance: float  # from the point
    detour: bool = False  # the point is not that mark itself, but on a detour to it


class Steering(Struct, frozen=True):
    """The controller's outputs in this tick, and its progress along the route."""

    outputs: Outputs
    throttle: float = 0.0  # the demands before mixing, each from -1 to 1
    turn: float = 0.0
    wanted_heading: float | None = None
    wanted_speed: float = 0.0  # along the route; zero while it pivots, dwells or holds
    cross_track: float | None = None  # positive to starboard of the leg
    to_mark: float | None = None  # distance still to sail to the next mark
    passages: tuple[Passage, ...] = ()
    finished: bool = False  # the boat has left the last mark


class Health(Struct, frozen=True):
    """Readings other than position and heading. None means that there is no new sample."""

    battery_volts: float | None = None
    kill_switch: bool | None = None  # true when tripped
    hdop: float | None = None
    troubles: dict[str, str] = {}  # the present error of each failing device or service, by its name
