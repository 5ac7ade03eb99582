"""Arms the boat for a voyage: one at a time, after the pre-arm check."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from msgspec.structs import replace

from control.commands import Mode
from control.faults.monitor import FaultReport
from control.signals import TICK
from drivers import Fix
from onboard.bulk.equality import equal
from onboard.errors import Refusal
from onboard.missions import geofence
from onboard.missions.planning import Planner
from onboard.records import Voyage
from onboard.state.store import OutingFence
from onboard.vehicle.events import SETTLING_SECONDS
from onboard.vehicle.loop import ArmRequest, Order
from onboard.vehicle.orders import OrderChannel
from onboard.vehicle.payload.payload import NOT_FIXED, why_not_fixed
from onboard.vehicle.runtime import Runtime
from onboard.vehicle.tracker import StateTracker
from planner.mission import LatLon

_JUMP_SECONDS = 5.0  # by when a jump of the position is told from a spike
_FRESH_FIX_SECONDS = 1.2


class Arming:
    def __init__(self, orders: OrderChannel, tracker: StateTracker, planner: Planner, runtime: Runtime) -> None:
        self._planner = planner
        self._orders = orders
        self._tracker = tracker
        self._runtime = runtime
        self._started = runtime.now()
        self._busy = threading.Lock()  # only ever tried, so nobody waits for it
        self._given = -math.inf

    @contextmanager
    def preparing(self, verb: str, restarts: int = 0) -> Iterator[None]:
        """Encloses the checks, the planning and `arm`. `restarts` is above zero when nobody has asked for it."""
        if not self._busy.acquire(blocking=False):
            raise Refusal(f"Cannot {verb}: the boat is already getting ready. `wherry stop` calls that off.")
        try:
            self._given = self._orders.date()
            if restarts and self._tracker.resume_state is None:
                raise Refusal("it was called off.")
            self._tracker.restarts = restarts
            yield
        except Refusal as reason:
            raise Refusal(f"Cannot {verb}: {lower_first(str(reason))}") from None
        finally:
            self._busy.release()

    def check(self, mode: Mode) -> None:
        """The tick checks again as it arms. This says what is missing before anything is planned."""
        self._refuse_for(lambda faults: faults.prearm_failures(mode))
        self._await_settled_position()

    def check_work(self, *, require_fixed: bool) -> None:
        """Refuses a mission that would not record what it should."""
        self._refuse_for(FaultReport.work_failures)
        minded = require_fixed and self._tracker.settings.faults.get(NOT_FIXED) != "warn"
        if minded and (reason := why_not_fixed(self._tracker.snapshot.reading(Fix))):
            raise Refusal(reason)

    def settle(self) -> None:
        """Gives a daemon that has only just started the time to get its first fix."""
        while self._tracker.snapshot.position is None and self._runtime.now() - self._started <= SETTLING_SECONDS:
            self._runtime.sleep(TICK)
        self._await_settled_position()

    def checked_position(self, mode: Mode) -> LatLon:
        self.check(mode)
        position = self._tracker.snapshot.position
        if position is None:
            raise Refusal("there is no GPS fix. Give the antenna a clear sky.")
        return position

    def voyage_stands(self) -> bool:
        """Whether the boat is armed with the outing's home. It is not after a jump, or if it was armed with no fix."""
        boat, outing = self._tracker.snapshot, self._tracker.outing.current
        same_home = outing is not None and boat.voyage.home == outing.home and boat.jump is None
        return boat.armed and (boat.position is None or same_home)

    def voyage_without_mission(self, mode: Mode) -> Voyage:
        """With no fix it has no home, since nothing shows that the boat is still where it was."""
        self.check(mode)
        here = self._tracker.snapshot.position if mode is Mode.MANUAL else self.checked_position(mode)
        if here is None:
            return Voyage(mode.value, None, None)
        outing = self._tracker.outing.current
        home, trusted = (outing.home, outing.home_before_jump is None) if outing else (here, True)
        voyage, in_force = Voyage(mode.value, home, here, home_trusted=trusted), self._fence_in_force(here, home)
        return replace(voyage, fence=in_force.fence, margin=in_force.margin) if in_force else voyage

    def arm(self, voyage: Voyage, order: Order, follows: int | None = None) -> None:
        settings = self._tracker.tuned_settings()
        request = ArmRequest.of(settings, voyage)._replace(follows=follows)
        # ESCs ignore the throttle until they have had stop pulses for a while.
        self._runtime.sleep(self._started + settings.pwm.arming_seconds - self._runtime.now())
        # The new autopilot takes the last fix for a new one, so an old one would let it drive blind for longer.
        while (boat := self._tracker.snapshot).position and boat.fix_age > _FRESH_FIX_SECONDS and order.name != "drive":
            self._runtime.sleep(TICK)
        self._orders.give(order._replace(arm=request), self._given)

    def _refuse_for(self, check: Callable[[FaultReport], list[str]]) -> None:
        """The sensors of a daemon that has only just started are given time to answer."""
        while failures := check(self._tracker.snapshot.fault_report):
            if self._runtime.now() - self._started > SETTLING_SECONDS:
                raise Refusal(" ".join(failures))
            self._runtime.sleep(TICK)

    def _await_settled_position(self) -> None:
        tracker, deadline = self._tracker, self._runtime.now() + _JUMP_SECONDS
        while (tracker.snapshot.jump_pending or tracker.outing.undecided) and self._runtime.now() < deadline:
            self._runtime.sleep(TICK)

    def _fence_in_force(self, here: LatLon, home: LatLon) -> OutingFence | None:
        """The outing's, with the land of the stored mission's added if that is for these waters too."""
        known, stored = self._tracker.outing.fence, self._tracker.mission
        fence, reach = stored.mission.fence if stored else None, self._tracker.settings.limits.max_distance
        if stored is None or fence is None or (known and equal(known.fence, fence)):
            return known
        if known is None:
            holds = geofence.holds(fence, here, reach) or geofence.holds(fence, home, reach)
            margin = self._tracker.needed_margin().metres if stored.options.margin is None else stored.options.margin
            return OutingFence(fence, margin) if holds else None
        if geofence.holds(fence, home, reach) and geofence.allows(fence, here):
            with suppress(Refusal):  # the boat must be able to come home whatever was uploaded
                return OutingFence(self._planner.intersection(known.fence, fence, here), known.margin)
        return known


def lower_first(text: str) -> str:
    return text[0].lower() + text[1:] if text[1:2].islower() or text[1:2] == " " else text
