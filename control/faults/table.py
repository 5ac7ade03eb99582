"""Every fault. The pre-arm check, the failsafes, `wherry status` and the manual all come from this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from control.commands import Mode
from control.faults import conditions
from control.faults.inputs import FaultInputs

# warn: carry on. pause: hold position. home: go home. wait: motors off until the fault clears. stop: disarm.
# hold: in a mission, hold position until the fault clears, and go home if it does not.
Action = Literal["warn", "pause", "home", "wait", "stop", "hold"]

_ANY_ACTION: tuple[Action, ...] = ("warn", "pause", "home", "wait", "stop")
_NOT_WAIT: tuple[Action, ...] = ("warn", "pause", "home", "stop")
_OR_HOLD: tuple[Action, ...] = ("warn", "hold", "pause", "home", "stop")
_MOTORS_OFF: tuple[Action, ...] = ("wait", "stop")

EVERY_MODE = frozenset(Mode)
AUTOMATIC = EVERY_MODE - {Mode.MANUAL}
OUTWARD = AUTOMATIC - {Mode.HOME, Mode.PAUSE}


@dataclass(frozen=True)
class Fault:
    name: str
    meaning: str
    condition: Callable[[FaultInputs], str | None]  # the cause and the remedy, while it holds
    action: Action
    choices: tuple[Action, ...] = _NOT_WAIT
    delay: float = 0.0  # seconds for which the condition must hold before the fault is raised
    grace: float = 0.0  # seconds from raising to acting, in which it clears with its condition
    clears_after: float | None = None  # seconds without the condition; None latches until the next command
    blocks: frozenset[Mode] = frozenset()  # the modes that cannot be armed into
    blocks_work: bool = False  # whether a person may not start or resume a mission; after a restart the boat may
    lasts: bool = False  # whether the mission may not be resumed while the condition holds
    in_manual: bool = False  # whether the action is taken under manual control too
    stops_manual: bool = False  # whether it disarms instead, when it is raised under manual control


def _work_fault(name: str, meaning: str, action: Action = "hold", delay: float = 0.0) -> Fault:
    """One that leaves the boat sound, but spoils what it is out to measure."""
    condition = conditions.device_error(name)
    return Fault(name, meaning, condition, action, _OR_HOLD, delay=delay, clears_after=3.0, blocks_work=True)


_ROWS = (
    Fault(
        "kill-switch",
        "The kill switch is open, its wire is broken, or it cannot be read",
        conditions.kill_switch,
        "stop",
        choices=("stop",),
        clears_after=0.0,
        blocks=EVERY_MODE,
        in_manual=True,
    ),
    Fault(
        "outputs-failed",
        "A pulse cannot be written",
        conditions.device_error("outputs"),
        "wait",
        choices=_MOTORS_OFF,
        clears_after=3.0,
        blocks=EVERY_MODE,
        in_manual=True,
    ),
    Fault(
        "daemon-stalled",
        "The tick stood still for so long that the guard stopped the motors",
        conditions.stalled,
        "stop",
        choices=("stop",),
        in_manual=True,
    ),
    Fault(
        "guard-lost",
        "The guard process died or froze; a new one is started",
        conditions.device_error("guard"),
        "wait",
        choices=_MOTORS_OFF,
        clears_after=3.0,
        blocks=EVERY_MODE,
        in_manual=True,
    ),
    Fault(
        "late-ticks",
        "Ticks come at less than half their rate",
        conditions.late_ticks,
        "home",
        lasts=True,
        choices=_ANY_ACTION,
        delay=5.0,
        clears_after=5.0,
        blocks=OUTWARD,
    ),
    Fault(
        "gps-lost",
        "No fix for 3.5 s",
        conditions.gps_lost,
        "wait",
        choices=_MOTORS_OFF,
        clears_after=0.0,
        blocks=AUTOMATIC,
    ),
    Fault(
        "gps-stuck",
        "The position repeats although the boat should be moving",
        conditions.gps_stuck,
        "wait",
        choices=_MOTORS_OFF,
        clears_after=0.0,
    ),
    Fault(
        "gps-jump",
        "While armed, the position jumps by over 100 m and stays there for over 2 s",
        conditions.gps_jump,
        "stop",
        choices=("stop",),
    ),
    Fault(
        "gps-poor",
        "HDOP is above `limits.gps_hdop`",
        conditions.gps_poor,
        "warn",
        choices=_ANY_ACTION,
        delay=3.0,
        clears_after=3.0,
        blocks=OUTWARD,
    ),
    Fault(
        "compass-lost",
        "No heading for 3 s; the boat steers by its GPS course",
        conditions.compass_lost,
        "warn",
        choices=_ANY_ACTION,
        clears_after=2.0,
        blocks=OUTWARD,
    ),
    Fault(
        "compass-frozen",
        "The heading does not change although the boat turns; it steers by its GPS course",
        conditions.compass_frozen,
        "warn",
        choices=_ANY_ACTION,
        clears_after=2.0,
    ),
    Fault(
        "compass-disturbed",
        "The compass is over 15° off, or the motors turn it by over 10°, which is allowed for",
        conditions.compass_disturbed,
        "warn",
        delay=30.0,
        clears_after=10.0,
    ),
    Fault(
        "compass-clash",
        "The boat moves across or against its compass heading, and no current explains it",
        conditions.compass_clash,
        "stop",
    ),
    Fault(
        "steering-reversed",
        "A motor or the rudder is reversed, swapped, dead or jammed",
        conditions.steering_reversed,
        "stop",
    ),
    Fault(
        "estimate-lost",
        "The estimator has diverged",
        conditions.estimate_lost,
        "stop",
        choices=("stop",),
    ),
    Fault(
        "no-progress",
        "For `limits.no_progress_seconds` the boat strains, but hardly nears its next point",
        conditions.no_progress,
        "home",
        grace=50.0,
    ),
    Fault(
        "no-progress-home",
        "For as long, the boat makes next to no way home or back to its station",
        conditions.no_progress_home,
        "stop",
        choices=("warn", "stop"),
    ),
    Fault(
        "too-far",
        "The boat is beyond `limits.max_distance`, or `limits.stray_distance` beyond its route's reach",
        conditions.too_far,
        "home",
        delay=2.0,
    ),
    Fault(
        "fence-breach",
        "The boat has left the water that the fence allows",
        conditions.fence_breach,
        "home",
        delay=1.0,
    ),
    Fault(
        "no-route",
        "No way round land was found; the boat keeps station and tries again",
        conditions.device_error("route"),
        "warn",
        choices=("warn", "stop"),
        clears_after=0.0,
    ),
    Fault(
        "mission-time", "The voyage has outlasted `limits.mission_minutes`", conditions.mission_time, "home", lasts=True
    ),
    Fault(
        "energy-low",
        "Beyond its reserve, the battery holds no more than the way home needs",
        conditions.device_error("energy"),
        "home",
        lasts=True,
        clears_after=0.0,
        blocks=OUTWARD,
    ),
    Fault(
        "battery-low",
        "Below `limits.battery_low_volts`",
        conditions.battery_low,
        "home",
        lasts=True,
        delay=10.0,
        blocks=OUTWARD,
    ),
    Fault(
        "battery-critical",
        "Below `limits.battery_critical_volts`",
        conditions.battery_critical,
        "stop",
        delay=10.0,
        blocks=AUTOMATIC,
    ),
    Fault(
        "battery-unknown",
        "The battery monitor does not answer",
        conditions.battery_unknown,
        "home",
        lasts=True,
        delay=10.0,
        clears_after=5.0,
        blocks=OUTWARD,
    ),
    Fault(
        "link-lost",
        "The ground station is silent for `mavlink.link_lost_seconds`; under its manual control the boat disarms",
        conditions.device_error("link"),
        "warn",
        clears_after=0.0,
        stops_manual=True,
    ),
    Fault(
        "corrections-lost",
        "No RTK corrections have reached the receiver for `rtk.lost_seconds`",
        conditions.device_error("corrections"),
        "warn",
        choices=("warn",),
        clears_after=0.0,
    ),
    Fault(
        "gyro-lost",
        "The inertial sensor does not answer; the boat steers without it",
        conditions.device_error("imu"),
        "warn",
        delay=2.0,
        clears_after=5.0,
    ),
    Fault(
        "sensor-failed",
        "A sensor's driver has failed with an unexpected error; it is started again",
        conditions.device_error("sensor"),
        "warn",
        choices=_ANY_ACTION,
        clears_after=5.0,
    ),
    _work_fault("instrument-silent", "A required instrument or the sounder gives no reading"),
    _work_fault("instrument-garbled", "One sends only what cannot be read, or only error values"),
    _work_fault("instrument-stuck", "One repeats its last reading"),
    _work_fault("instrument-error", "One of an instrument's quantities stays an error value", action="warn"),
    _work_fault("rtk-not-fixed", "An RTK fixed solution is required, and the receiver has none", delay=3.0),
    Fault("no-bottom", "The sounder finds no bottom for 60 s of lanes", conditions.device_error("no-bottom"), "home"),
    Fault(
        "pins-failed",
        "The LED, the heartbeat or a sampler cannot be set",
        conditions.device_error("pins"),
        "warn",
        clears_after=5.0,
        blocks=OUTWARD,
    ),
    Fault(
        "logging-stopped",
        "The log or the progress cannot be written",
        conditions.device_error("storage"),
        "warn",
        clears_after=5.0,
    ),
)

FAULTS = {fault.name: fault for fault in _ROWS}
