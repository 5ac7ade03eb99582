"""The commands that set the boat sailing the stored mission."""

from msgspec.structs import replace

from control.commands import Mode
from onboard.bulk.equality import equal
from onboard.errors import Refusal
from onboard.missions.planning import Planner
from onboard.missions.samplers import assign_samplers
from onboard.missions.voyages import out_of_reach, too_far_to_resume
from onboard.records import Voyage
from onboard.state.store import Progress, StoredMission
from onboard.vehicle.answers import describe_home, describe_work, payload_warnings, start_warning, with_faults
from onboard.vehicle.arming import Arming, lower_first
from onboard.vehicle.loop import Order
from onboard.vehicle.orders import OrderChannel
from onboard.vehicle.snapshot import Snapshot
from onboard.vehicle.tracker import StateTracker
from planner.frame import distance
from planner.mission import LatLon

_UNDO = "`wherry stop` and then `wherry undo` takes that back."


class MissionCommands:
    def __init__(self, orders: OrderChannel, arming: Arming, tracker: StateTracker, planner: Planner) -> None:
        self._orders = orders
        self._arming = arming
        self._tracker = tracker
        self._planner = planner

    def start(self, *, fetched: bool = False) -> str:
        """With `fetched`, a person says that the boat is no longer out, so the outing's fence no longer holds."""
        tracker = self._tracker
        with self._arming.preparing("start"):
            if tracker.sails_stored_mission() and not tracker.snapshot.came_home:
                raise Refusal("this mission is under way. `wherry resume` carries on, and `wherry stop` ends it.")
            stored, here = self._stored_mission(), self._arming.checked_position(Mode.AUTO)
            if fetched and tracker.snapshot.armed:
                raise Refusal("a boat that is armed has not been fetched. `wherry stop` first.")
            home = (tracker.home() if tracker.snapshot.armed else None) or here
            warning = start_warning(tracker, moves_home=home != tracker.home() and not fetched)
            voyage = self._set_out(stored, here, home, None, fetched=fetched)
        answer = f"Under way: {describe_work(voyage)}, {voyage.length:,.0f} m to sail. {describe_home(home, here)}"
        answer = " ".join([answer, *payload_warnings(stored.mission, tracker)])
        return f"{answer} {warning} {_UNDO}" if warning else answer

    def undo_start(self) -> str:
        """Brings back the home and the progress that were last replaced."""
        tracker = self._tracker
        with self._arming.preparing("undo"):
            if tracker.snapshot.armed:
                raise Refusal("the boat is armed. `wherry stop` first.")
            restored = []
            if tracker.mission_progress() and tracker.progress.restore_discarded():
                restored.append(f"The earlier progress is back: {len(tracker.remaining() or ()):,} to visit.")
            if tracker.outing.restore_earlier() and (track := tracker.outing.track):
                restored.append(
                    f"Home is again where the boat was launched, {distance(track[0], track[-1]):,.0f} m away."
                )
            if not restored:
                raise Refusal("no progress was discarded, and home was not moved while the boat was out.")
            tracker.save_promptly()
        return " ".join([*restored, "`wherry resume` or `wherry home` moves the boat."])

    def resume(self, *, restarts: int = 0) -> str:
        """`restarts` counts consecutive automatic resumes."""
        tracker, boat = self._tracker, self._tracker.snapshot
        if self._arming.voyage_stands() and not boat.route_finished:
            self._check_under_way()
            self._orders.give(Order("resume"))
            tracker.restarts = 0
            return with_faults("Carrying on.", tracker.snapshot)
        with self._arming.preparing("resume", restarts):
            stored, progress = self._stored_mission(), tracker.mission_progress()
            if progress is None:
                raise Refusal("this mission has not been started. `wherry start` does that.")
            if progress.is_finished:
                raise Refusal("every point is visited. `wherry home` brings the boat back; `wherry start` sails again.")
            here = self._arming.checked_position(Mode.AUTO)
            home = tracker.home() or here
            moves_home = tracker.outing.is_out and tracker.home() is None
            voyage = self._set_out(stored, here, home, progress)
        answer = f"Carrying on: {describe_work(voyage)}. {describe_home(home, here)}"
        return f"{answer} This moves home, which was not trusted. {_UNDO}" if moves_home else answer

    def close_gaps(self, boat: Snapshot) -> str:
        """Turns the voyage of that snapshot back to sail its gaps, unless its mode has changed meanwhile."""
        tracker = self._tracker
        with self._arming.preparing("sail the gaps"):
            here = self._arming.checked_position(Mode.AUTO)
            stored, progress, home = self._stored_mission(), tracker.mission_progress(), tracker.home()
            if progress is None or progress.is_finished or stored.id != boat.voyage.mission_id or home is None:
                raise Refusal("the mission or home has changed.")
            voyage = self._set_out(stored, here, home, progress, follows=boat)
        return f"Carrying on: {describe_work(voyage)}."

    def sail(self, first: int | None = None) -> str:
        """Sails an armed boat on through the stored mission, or through it afresh if nothing is left of it.

        `first` is the waypoint to make for, by its place in the mission.
        """
        tracker, boat = self._tracker, self._tracker.snapshot
        if not boat.armed:
            raise Refusal("Cannot start: the boat is not armed. Arm it first.")
        if tracker.sails_stored_mission() and self._arming.voyage_stands() and not boat.route_finished:
            if first is None:
                return "The mission is under way." if boat.mode is Mode.AUTO else self.resume()
            for index, mark in enumerate(boat.voyage.marks):
                if mark.waypoint == first:
                    self._check_under_way()
                    self._orders.give(Order("skip", (index,)))
                    tracker.restarts = 0
                    return with_faults(f"Making for {mark.name}.", tracker.snapshot)
        with self._arming.preparing("start"):
            stored, here = self._stored_mission(), self._arming.checked_position(Mode.AUTO)
            progress = tracker.mission_progress()
            deferred: tuple[int, ...] = ()
            if progress is None or progress.is_finished or first == stored.order[0]:
                progress = None
            if first is not None and first in stored.order[1:]:
                onward = stored.order[stored.order.index(first) :]
                included = set(onward)
                deferred = tuple(
                    each for each in (progress.remaining if progress else stored.order) if each not in included
                )
                progress = replace(progress or Progress(stored.id, ()), remaining=onward)
                stored = replace(stored, options=replace(stored.options, reorder=False))  # so that it does come first
            # As with `start`, a new mission comes back to where the boat was armed for it.
            armed_for_it = boat.voyage.name in (Mode.PAUSE, Mode.MANUAL) and not boat.voyage.sent_out
            armed_here = progress is None and armed_for_it and not boat.voyage.marks and self._arming.voyage_stands()
            home = (boat.voyage.origin if armed_here else tracker.home()) or here
            warning = "" if progress else start_warning(tracker, moves_home=home != tracker.home())
            voyage = self._set_out(stored, here, home, progress, deferred)
        answer = f"Under way: {describe_work(voyage)}. {describe_home(home, here)}"
        return f"{answer} {warning} {_UNDO}" if warning else answer

    def _check_under_way(self) -> None:
        boat = self._tracker.snapshot
        if (
            (boat.mode is not Mode.AUTO or boat.held_by_fault)
            and boat.work_ahead
            and (failures := boat.fault_report.work_failures())
        ):
            waits = " The boat carries on by itself once that clears." if boat.held_by_fault else ""
            raise Refusal(f"Cannot resume: {lower_first(' '.join(failures))}{waits}")

    def _stored_mission(self) -> StoredMission:
        stored = self._tracker.mission
        if stored is None or not stored.order:
            raise Refusal("there is no mission. Give the boat one with `wherry upload FILE`.")
        return stored

    def _set_out(
        self,
        stored: StoredMission,
        here: LatLon,
        home: LatLon,
        progress: Progress | None,
        deferred: tuple[int, ...] = (),
        fetched: bool = False,
        follows: Snapshot | None = None,
    ) -> Voyage:
        """With no `progress`, the whole mission. `deferred` are waypoints that this voyage leaves for a later one."""
        limits, known = self._tracker.settings.limits, None if fetched else self._tracker.outing.fence
        if progress and (reason := too_far_to_resume(stored.mission, (home, here), limits)):
            raise Refusal(reason)
        if not self._tracker.restarts:  # a boat that restarts far out does better to hold position than to drift
            self._arming.check_work(require_fixed=stored.mission.require_fixed)
        assigned = assign_samplers(stored.mission, self._tracker.settings)
        stored, needed = replace(stored, mission=assigned.mission), self._tracker.needed_margin(stored.mission)
        supply = self._tracker.supply(home)
        voyage = self._planner.departure(stored, here, home, progress, known, needed, supply)
        voyage = replace(
            voyage,
            mission_id=stored.id,
            afresh=progress is None,
            deferred=(*voyage.deferred, *deferred),
            visited=voyage.visited - len(deferred),
            station_wait=self._tracker.snapshot.station_wait,
        )
        # Sharing an unchanged fence saves its memory, and lets the tick tell by identity that it is unchanged.
        for fence in (known.fence if known else None, stored.mission.fence):
            if equal(voyage.fence, fence):
                voyage = replace(voyage, fence=fence)
                break
        # The first of several sorties may well be the farthest.
        is_near = progress is not None or bool(
            voyage.deferred and not too_far_to_resume(stored.mission, [here], limits)
        )
        if reason := out_of_reach(voyage, limits, is_near=is_near):
            raise Refusal(reason)
        self._tracker.progress.current()  # so that the last voyage's visits are counted before this one replaces it
        if fetched:
            self._tracker.outing.end()
        self._arming.arm(voyage, Order("resume"), follows.voyage_number if follows else None)
        self._tracker.save_promptly()  # so that a restart does not take the last voyage's progress for this one's
        return voyage
