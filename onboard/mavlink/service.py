"""Runs MAVLink beside the tick. Importing this module imports pymavlink."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from onboard.config.mavlink import Endpoint
from onboard.mavlink.component import MavlinkComponent
from onboard.mavlink.framing import Message
from onboard.mavlink.links import Link
from onboard.mavlink.parameters import Parameters
from onboard.mavlink.peers import Peer
from onboard.mavlink.rtcm import Deliver
from onboard.mavlink.signing import Signing, read_key
from onboard.mavlink.work_queues import WorkQueues
from onboard.state.store import StateStore
from onboard.vehicle.commander import Commander
from onboard.vehicle.runtime import Runtime

_STEP_SECONDS = 0.02
_MOST_WAITING = 64  # messages; then the links wait
_COMPLAINT_SECONDS = 10.0

logger = logging.getLogger(__name__)


class Service:
    def __init__(
        self, commander: Commander, store: StateStore, parameters: Parameters, corrections: Deliver | None = None
    ) -> None:
        settings = commander.state.settings.mavlink
        signing = Signing(read_key(Path(settings.key_file)), store.signing) if settings.key_file else None
        self._queues = WorkQueues()
        # A Pi's own clock may be far behind, but is not ahead.
        self.component = MavlinkComponent(
            commander,
            parameters,
            signing,
            self._queues,
            commander.now,
            lambda: max(commander.snapshot.utc or 0, time.time()),
            corrections,
        )
        self._inbox: queue.Queue[tuple[Peer, Message]] = queue.Queue(_MOST_WAITING)
        self._end = threading.Event()
        self._complained = -_COMPLAINT_SECONDS
        self._links = [
            Link(Endpoint.parse(text), self.component.handlers, self._deliver, self._end) for text in settings.endpoints
        ]
        if settings.allow_unsigned_from == "anywhere":
            logger.warning("Anyone who can reach a MAVLink endpoint may command the boat: see allow_unsigned_from.")

    def start(self, runtime: Runtime) -> None:
        self._queues.start()
        runtime.spawn("mavlink", self._talk)
        for link in self._links:
            runtime.spawn("mavlink link", link.serve)

    def close(self) -> None:
        self._end.set()

    def _deliver(self, peer: Peer, message: Message) -> None:
        with suppress(queue.Full):
            self._inbox.put((peer, message), timeout=0.25)

    def _talk(self) -> None:
        while not self._end.is_set():
            self._attempt(self.component.step, [peer for link in self._links for peer in link.peers])
            due = time.monotonic() + _STEP_SECONDS
            with suppress(queue.Empty):
                while (left := due - time.monotonic()) > 0:
                    self._attempt(self.component.receive, *self._inbox.get(timeout=left))

    def _attempt(self, work: Callable[..., None], *arguments: object) -> None:
        """No message may end a voyage."""
        try:
            work(*arguments)
        except Exception:
            if time.monotonic() - self._complained >= _COMPLAINT_SECONDS:
                self._complained = time.monotonic()
                logger.exception("MAVLink failed, and carries on.")
