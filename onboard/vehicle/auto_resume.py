"""Whether a daemon that was cut off under way carries on unasked.

A boat far out must not be stranded, and one in someone's hands must not start.
"""

import logging
import math

from control.commands import Mode
from drivers import KillSwitch
from onboard.errors import Refusal
from onboard.state.store import ResumeState
from onboard.vehicle.commander import Commander
from onboard.vehicle.gps_time import elapsed
from onboard.vehicle.outing_track import AT_HOME_METRES
from planner.frame import distance
from planner.mission import LatLon

RECENT_SECONDS = 300.0
MOST_RESTARTS = 3

_PATIENCE_SECONDS = 60.0  # for a receiver whose first dates or positions are wrong

logger = logging.getLogger(__name__)


def reason_to_stay(left: ResumeState, here: LatLon, home: LatLon | None) -> str | None:
    """A reason that waiting would not remove."""
    if left.restarts >= MOST_RESTARTS:
        return f"it has already done so {MOST_RESTARTS} times running"
    if home is not None and distance(here, home) <= AT_HOME_METRES:
        return f"it is within {AT_HOME_METRES:g} m of home"
    return None


def reason_to_wait(left: ResumeState, utc: float, home: LatLon | None) -> str | None:
    """A reason that may be the receiver's mistake."""
    if left.utc is None or not 0 <= elapsed(left.utc, utc) < RECENT_SECONDS:
        return f"it was not under way in the last {RECENT_SECONDS / 60:g} minutes"
    return "it is not where it was, or its home is in doubt" if home is None else None


class AutoResume:
    def __init__(self, commander: Commander) -> None:
        self._commander = commander
        self._state = commander.state
        self._left = self._state.resume_state  # by the last run
        self._deadline = math.inf
        if self._left is not None and not self._state.settings.mission.auto_resume:
            self._give_up("mission.auto_resume is off")

    def consider(self) -> None:
        """Call it now and then. It waits for a fix and for the pre-arm check, and acts at most once."""
        left, boat, home = self._left, self._commander.snapshot, self._state.home()
        if left is None or self._state.resume_state is not left:
            return
        switch = boat.reading(KillSwitch)
        if switch is not None and switch.tripped:
            self._give_up("the kill switch is open")  # whoever closes it again has the boat in their hands
            return
        if boat.utc is None or boat.position is None:
            return
        if reason := reason_to_stay(left, boat.position, home):
            self._give_up(reason)
        elif reason := reason_to_wait(left, boat.utc, home):
            self._deadline = min(self._deadline, boat.time + _PATIENCE_SECONDS)
            if boat.time >= self._deadline:
                self._give_up(reason)
        elif not boat.fault_report.prearm_failures(mode := self._mode(left)):
            try:
                logger.warning("Restarted under way. %s", self._carry_on(left, mode))
            except Refusal as refusal:
                self._give_up(str(refusal).rstrip("."))

    def _carry_on(self, left: ResumeState, mode: Mode) -> str:
        # Counted on the disk before the motors turn, in case it is the motors that bring the Pi down.
        self._left, restarts = None, left.restarts + 1
        if not self._state.count_restart(left):
            raise Refusal("it was stopped, or the restart cannot be counted on the disk")
        if mode is Mode.PAUSE:
            return self._commander.pause(arm=True, restarts=restarts, sent_out=left.sent_out)
        if mode is Mode.AUTO:
            try:
                return self._commander.mission.resume(restarts=restarts)
            except Refusal as refusal:
                logger.warning("%s", refusal)  # if a person called it off, going home is refused too
        return self._commander.go_home(restarts=restarts)

    def _mode(self, left: ResumeState) -> Mode:
        """With nothing left to visit, or a reason not to go farther out, the boat goes home."""
        if self._state.called_home:
            return Mode.HOME
        if left.mode in (Mode.PAUSE, Mode.GOTO):
            return Mode.PAUSE
        low = not self._commander.snapshot.faults.keys().isdisjoint(("battery-low", "energy-low"))
        return Mode.AUTO if left.mode == Mode.AUTO and self._state.has_work_left() and not low else Mode.HOME

    def _give_up(self, reason: str) -> None:
        logger.warning("Not carrying on unasked: %s. `wherry resume` or `wherry home` moves the boat.", reason)
        self._left = None
        if not self._commander.snapshot.voyage_number:  # or else a person's order has begun a voyage meanwhile
            self._state.forget_resume_state()
