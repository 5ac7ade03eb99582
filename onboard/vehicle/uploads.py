"""Changes the stored mission and its fence. A voyage under way is never disturbed by that."""

import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager

import msgspec
from msgspec.structs import replace

from onboard.bulk.equality import equal
from onboard.errors import Refusal
from onboard.missions.planning import Planner
from onboard.state.store import StoredMission
from onboard.vehicle.answers import payload_warnings
from onboard.vehicle.runtime import Runtime
from onboard.vehicle.tracker import StateTracker
from onboard.vehicle.upload_tickets import UploadTicket, UploadTickets
from planner import Mission, PlanOptions
from planner.mission import Fence, LatLon

_PATIENCE_SECONDS = 5.0


class Uploads:
    """The methods block, and raise Refusal."""

    def __init__(self, tracker: StateTracker, planner: Planner, runtime: Runtime) -> None:
        self._tracker = tracker
        self._planner = planner
        self._runtime = runtime
        self._tickets = UploadTickets()
        self._lock = threading.Lock()
        self._last: Future[None] | None = None  # done when the latest upload is over

    def set_mission(self, mission: Mission, options: PlanOptions, items: bytes = b"", ticket: str = "") -> msgspec.Raw:
        """Plans from home or where the boat is, stores the mission, and returns the Plan as JSON.

        One that comes as a ground station's `items` has no fence of its own, and takes the one stored before it.
        One with a `ticket` can be called off.
        """
        upload = self._tickets.named(ticket)
        with self._turn(upload):
            old, fence_items = self._tracker.mission, b""
            if items and old is not None:
                mission, fence_items = replace(mission, fence=old.mission.fence), old.fence_items
                options = replace(options, margin=old.options.margin)
            movable, needed = not self._tracker.snapshot.armed, self._tracker.needed_margin(mission)
            warnings = payload_warnings(mission, self._tracker)
            with upload.planning():
                preview = self._planner.preview(
                    mission,
                    options,
                    self._start(),
                    movable=movable,
                    needed=needed,
                    warnings=warnings,
                    supply=self._tracker.supply(),
                )
            stored = StoredMission(uuid.uuid4().hex, mission, options, preview.order, preview.start, items, fence_items)
            with upload.storing():
                self._tracker.store_mission(stored)
        return preview.plan

    def call_off(self, ticket: str) -> bool:
        """Calls off that upload alone, even if it has not yet arrived. Returns whether it was stored all the same."""
        return self._tickets.named(ticket).call_off(self._planner, self._runtime)

    def clear_mission(self) -> None:
        """Its fence stays."""
        with self._turn():
            old = self._tracker.mission
            if old is not None and old.mission.fence is not None:
                fence, options = Mission((), fence=old.mission.fence), PlanOptions(margin=old.options.margin)
                self._tracker.store_mission(StoredMission("", fence, options, (), None, fence_items=old.fence_items))
            else:
                self._tracker.store_mission(None)

    def set_fence(self, fence: Fence | None, items: bytes) -> str:
        """One that the stored mission does not fit is kept too, as its own mission may follow."""
        with self._turn():
            old = self._tracker.mission or StoredMission.empty()
            new = replace(old, mission=replace(old.mission, fence=fence), fence_items=items)
            changed = not equal(fence, old.mission.fence)
            answer = "The fence is stored." if fence else "The fence is cleared."
            if changed and self._tracker.sails_stored_mission():
                answer += " The voyage under way keeps the old one."
            elif changed and self._tracker.snapshot.armed:
                answer += " It holds from the next start or arming."
            if changed and self._tracker.outing.fence:
                answer += " Until it is home, the boat also keeps off the old one's land."
            if changed and old.order:
                try:
                    needed = self._tracker.needed_margin(new.mission)
                    preview = self._planner.preview(
                        new.mission,
                        new.options,
                        self._start(),
                        movable=False,
                        needed=needed,
                        supply=self._tracker.supply(),
                    )
                    answer = "\n".join([answer, *preview.margin_words])
                    new = replace(new, order=preview.order, planned_from=preview.start)
                except Refusal as reason:
                    new = replace(new, planned_from=None)
                    answer += f"\nThe mission cannot be sailed in it. {reason}"
            self._tracker.store_mission(new if fence or new.order else None)
        return answer

    @contextmanager
    def _turn(self, upload: UploadTicket | None = None) -> Iterator[None]:
        """One at a time, so that a slow upload, which its sender may have given up, never replaces a later one."""
        finished: Future[None] = Future()
        with self._lock:
            previous, self._last = self._last, finished
        try:
            while previous is not None and not self._runtime.wait(previous, _PATIENCE_SECONDS):
                if upload is None or not upload.called_off:
                    self._planner.cancel_preview()
            yield
        finally:
            finished.set_result(None)

    def _start(self) -> LatLon | None:
        boat = self._tracker.snapshot
        return boat.voyage.home if boat.armed else boat.position
