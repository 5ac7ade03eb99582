"""The pure step: time, readings and commands in; outputs and events out.

Each tick it runs the estimator, raises and clears faults, carries out commands and failsafes, and lets the mode steer.
"""

import math
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from control.commands import MODE_OF_COMMAND, Command, Event, Mode
from control.config import AutopilotConfig
from control.controller import MotionController
from control.faults.inputs import FaultInputs
from control.faults.monitor import FaultMonitor
from control.faults.table import FAULTS
from control.geofence import LocalGeofence
from control.modes import MODES
from control.modes.base import Ending, ModeContext
from control.navigation.navigator import Navigator
from control.navigation.route import Route
from control.settings import InstalledSensors
from control.signals import Estimate, Health, Point, Readings, Steering

_ON_LEG = 3.0  # m
_DRIVEN_OUT = 20.0  # m by hand, after which the boat has been sent out


class Step(Struct, frozen=True):
    steering: Steering
    estimate: Estimate | None
    notices: list[Event]


class Autopilot:
    """The modes and failsafes of one voyage. A command that follows "arm" starts it, and it cannot be armed twice."""

    def __init__(
        self,
        policy: AutopilotConfig,
        fitted: InstalledSensors,
        home: Point | None = None,
        itinerary: Route | None = None,
        fence: LocalGeofence | None = None,
        *,
        asks_way_home: bool = False,
        sent_out: bool = False,
        home_trusted: bool = True,
    ) -> None:
        """With `asks_way_home`, the boat waits for a "way" command before it goes home, even with no fence."""
        self.sent_out = sent_out  # until it is, the boat was armed to stay, and no failsafe sends it home
        self.last_command = Command("stop")  # that set the mode
        self._armed_at: Point | None = None
        self.route = itinerary or Route(Point(0.0, 0.0), ())
        self.faults = FaultMonitor(policy.faults)
        self.planned_seconds = self.route.seconds_after_each_mark()
        self.came_home = False
        self._fence = fence
        self._inputs = FaultInputs(
            policy.limits, fitted, policy.boat.drive, policy.gains, home, fence, self.planned_seconds[0]
        )
        self._inputs.extend_range(self.route.origin)
        for mark in self.route.marks:
            self._inputs.extend_range(mark.position)
        controller = MotionController(policy.boat, policy.gains, fence)
        navigator = Navigator(controller, fenced=fence is not None)
        self._context = ModeContext(
            policy, controller, navigator, self._inputs, self.faults, self.route, home, controller.coast()
        )
        self._context.asks_way_home, self._context.home_trusted = asks_way_home, home_trusted
        self._modes = {name: kind(self._context) for name, kind in MODES.items()}
        self._mode = self._modes[Mode.IDLE]
        self._may_arm = self._was_armed = False
        self._motors_off = False  # until a fault clears
        self._steered_time = 0.0
        self._held_since: float | None = None
        self._events: list[Event] = []

    @property
    def mode(self) -> Mode:
        return self._mode.name

    @property
    def armed(self) -> bool:
        return self.mode is not Mode.IDLE

    @property
    def controller(self) -> MotionController:
        return self._context.controller

    @property
    def navigator(self) -> Navigator:
        return self._context.navigator

    @property
    def position_jump(self) -> Point:
        """The sum of the GPS position's jumps, armed or not. It changes in the tick in which the estimate moves."""
        return self._inputs.position.total_jump

    @property
    def jump_pending(self) -> bool:
        """Whether the fixes are far from the estimate, for the 2 to 3 s that it takes to tell a jump from a spike."""
        return self._inputs.position.jumps.pending

    @property
    def at_station(self) -> bool:
        return self.mode is Mode.AUTO and self.navigator.at_mark and not self._motors_off

    @property
    def along_lane(self) -> float | None:
        """How far along its present leg the boat is, while it sails a lane."""
        route, estimate = self.route, self._inputs.estimate
        sailing = self.mode is Mode.AUTO and self._context.steering.cross_track is not None and not route.detour
        return route.along_leg(estimate.position) if sailing and route.on_lane and estimate else None

    @property
    def held_by_fault(self) -> bool:
        """Whether the boat keeps station only until a fault clears, to carry on with its mission then."""
        return self._held_since is not None

    @property
    def pilot(self) -> MotionController:
        """The name that release 0.1.0 gave `controller`."""
        return self.controller

    @property
    def itinerary(self) -> Route:
        """The name that release 0.1.0 gave `route`."""
        return self.route

    def step(self, time: float, readings: Readings, health: Health, orders: Sequence[Command] = ()) -> Step:
        context, inputs, self._events = self._context, self._inputs, []
        context.sticks, self.route.work_pending = readings.sticks, readings.work_pending
        readings = inputs.sense(time, self.mode, readings, health, context.steering.outputs)
        estimate = self._estimate(time, replace(readings, heading=None) if inputs.frozen.detected else readings)
        goal = None
        if estimate is not None and not self._motors_off:
            goal = context.navigator.goal(estimate.position, context.steering, self._mode.returning)
        inputs.locate(estimate, goal, fixed=readings.fix is not None, docking=self._docking())

        if estimate is not None and self.mode is Mode.MANUAL:
            self._armed_at = self._armed_at or estimate.position
            self.sent_out |= math.dist(estimate.position, self._armed_at) > _DRIVEN_OUT
        self._events += self.faults.update(inputs)
        if self.armed:
            self._disarm_for_fault()  # first, or a command in this tick would acknowledge a fault that nobody has seen
        for command in orders:
            self._carry_out(command)
        self._run_failsafes()
        self._hold_for_faults()
        context.steering = self._steer()
        if not all(map(math.isfinite, context.steering.outputs.values())):
            self._replace_controller()
        return Step(context.steering, estimate, self._events)

    def refusal(self, order: Command) -> str | None:
        """Why an armed boat would not carry out a command."""
        mode = MODE_OF_COMMAND.get(order.name)
        return order.flaw() or (self._modes[mode].refusal(order) if mode else None)

    def _docking(self) -> bool:
        """Whether the boat is on the planned last leg to home, which may lead out of the fence."""
        route, off = self.navigator.route, self._context.steering.cross_track
        on_leg = route is not None and route.on_last_leg and off is not None and abs(off) < _ON_LEG
        return on_leg and route is not None and route.marks[-1].position == self._context.home

    def _estimate(self, time: float, readings: Readings) -> Estimate | None:
        if self._inputs.position.discontinuous:
            self.controller.restart_estimator()
        estimate = self.controller.observe(time, readings)
        if self.controller.diverged:
            self._replace_controller()
        return estimate

    def _replace_controller(self) -> None:
        """A filter that has diverged never recovers. The fault that this raises disarms the boat."""
        context = self._context
        self._inputs.diverged = self.armed
        context.controller = MotionController(context.config.boat, context.config.gains, self._fence)
        context.navigator = Navigator(context.controller, context.navigator.fenced)
        context.steering = context.controller.coast()

    def _carry_out(self, command: Command) -> None:
        if command.name == "arm":
            self._may_arm = not self._was_armed
        elif command.name == "stop":
            self._disarm("it was told to stop")
        elif not self.armed and not self._may_arm:
            self._events.append(Event("refused", command.name, "The boat is not armed."))
        elif refusal := self.refusal(command):
            self._events.append(Event("refused", command.name, refusal))
        elif command.name == "way":
            if self.navigator.set_detour(command.points):
                for point in command.points:
                    self._inputs.extend_range(point)
        elif command.name == "speed":
            self.navigator.speed = command.values[0]
            self._mode.rejoin()
        elif MODE_OF_COMMAND[command.name] is not self.mode or not self._mode.absorb(command):
            self._may_arm, self._was_armed = False, True
            self._events += self.faults.acknowledge()
            self._inputs.reset_detectors()
            self._inputs.accept_position()
            self._enter(command, "it was told to")
            self.sent_out |= self._mode.sends_out

    def _enter(self, command: Command, reason: str) -> None:
        self._set_mode(MODE_OF_COMMAND[command.name], reason)
        self.came_home, self.last_command = False, command
        self.navigator.release()
        self._mode.enter(command)

    def _disarm_for_fault(self) -> bool:
        faults = [name for action in self._mode.disarms_on for name in self.faults.calling_for(action, self.mode)]
        if faults:
            self._disarm(f"of the fault {faults[0]}")
        return bool(faults)

    def _run_failsafes(self) -> None:
        if not self.armed or self._disarm_for_fault():
            return
        for name in self.faults.newly_due:
            action = self.faults.action(name, self.mode)
            stays = action == "home" and not self.sent_out
            if action == "home" and FAULTS[name].lasts and self._ends_at_home():
                continue  # with no fence, turning for home now would mean the whole track again
            if action in self._mode.failsafes and not (stays and self.mode is Mode.PAUSE):
                if stays or self.refusal(Command(action)) is not None:
                    self._disarm(f"of the fault {name}")
                    return
                self._enter(Command(action), f"of the fault {name}")
        were_off, self._motors_off = self._motors_off, bool(self.faults.calling_for("wait", self.mode))
        if were_off and not self._motors_off:
            self._inputs.reset_detectors()
            self._mode.rejoin()
        if not self._motors_off:
            self._steered_time = self._inputs.time
        elif self._inputs.time - self._steered_time > 60 * self._context.config.limits.wait_minutes:
            self._disarm("it has waited so long that it may have been fetched")

    def _ends_at_home(self) -> bool:
        """Whether the boat has done its work, and sails the last of its planned route."""
        route = self.route
        homeward = self.mode is Mode.AUTO and not route.has_work_ahead and not route.finished
        return (
            homeward and self._context.home is not None and math.dist(route.marks[-1].position, self._context.home) < 1
        )

    def _hold_for_faults(self) -> None:
        """The action "hold". Any other change of mode, a person's pause too, ends it."""
        if self._motors_off or self._inputs.estimate is None:
            return
        faults, time = self.faults.calling_for("hold", Mode.AUTO), self._inputs.time
        if self.mode is Mode.AUTO and not (faults and self.route.has_work_ahead):
            self._held_since = None
        elif self.mode is Mode.AUTO:
            since = time if self._held_since is None else self._held_since
            if not self.at_station:  # there the pending work holds the boat, and need not begin again
                self._enter(Command("pause"), f"of the fault {faults[0]}")
            self._held_since = since
        elif self._held_since is not None and not faults and self.refusal(Command("resume")) is None:
            self._inputs.reset_detectors()
            self._enter(Command("resume"), "the fault has cleared")
        if self._held_since is not None and time - self._held_since > 60 * self._context.config.limits.wait_minutes:
            reason = f"the fault {faults[0]} has not cleared" if faults else "it cannot carry on"
            if self.refusal(Command("home")) is None:
                self._enter(Command("home"), reason)
            else:
                self._disarm(reason)

    def _steer(self) -> Steering:
        probe = self._inputs.position.stuck.probe
        if probe is not None and not self._motors_off and self.mode not in (Mode.IDLE, Mode.MANUAL):
            return self.controller.drive(*probe)
        steering, events, ending = self._mode.update(self._motors_off)
        self._events += events
        if ending is None:
            return steering
        self._end_mode(ending)
        return steering if self.armed else self.controller.coast()

    def _end_mode(self, ending: Ending) -> None:
        home, position = self._context.home, ending.position
        self.came_home = home is not None and position is not None and math.dist(position, home) < 1.0
        if ending.hold and position is not None:
            self._set_mode(Mode.PAUSE, ending.reason)
            self.navigator.hold(position)
        else:
            self._disarm(ending.reason)

    def _disarm(self, reason: str) -> None:
        self._may_arm = self._motors_off = False
        self.navigator.release()
        self._set_mode(Mode.IDLE, reason)

    def _set_mode(self, mode: Mode, reason: str) -> None:
        if mode is not self.mode:
            change = "Disarmed" if mode is Mode.IDLE else f"Mode {mode}"
            self._events.append(Event("mode", mode.value, f"{change}, because {reason}."))
        self._mode, self._held_since = self._modes[mode], None
