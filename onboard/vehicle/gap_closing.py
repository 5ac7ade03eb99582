"""Sends a boat that has sailed its last lane back over the gaps, before it comes home."""

import logging

from control.commands import Mode
from onboard.errors import Refusal
from onboard.vehicle.commander import Commander

logger = logging.getLogger(__name__)


class GapClosing:
    """It tries once in a voyage. Gaps that it leaves, as it does while other sorties remain, are for `resume`."""

    def __init__(self, commander: Commander) -> None:
        self._commander = commander
        self._tried = 0  # the number of the voyage

    def consider(self) -> None:
        boat = self._commander.snapshot
        if boat.mode is not Mode.AUTO or boat.work_ahead or not boat.new_gaps or self._tried == boat.voyage_number:
            return
        self._tried, state = boat.voyage_number, self._commander.state
        progress = state.mission_progress()
        if state.sails_stored_mission() and progress and not progress.remaining and not boat.voyage.later_sorties:
            try:
                logger.info("%s", self._commander.mission.close_gaps(boat))
            except Refusal as refusal:
                logger.warning("%s", refusal)
