"""A serial port on which one or more devices are asked in turn, each from its own thread."""

import threading
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import TypeVar

from drivers.buses.hardware import Framing, Hardware, Port
from drivers.buses.serial_line import open_serial

T = TypeVar("T")
# A conversation with a device. It yields the seconds that it has to wait, so that it never sleeps.
Steps = Generator[float, None, T]

_FIRST_WAIT, _LONGEST_WAIT = 0.02, 0.2  # for a turn: a Modbus request takes milliseconds, and an SDI-12 one seconds
_MOST_BYTES = 4096


class SharedLine:
    """`send` and `receive` are for conversations that run through `in_turn`. The port opens with the first of them."""

    def __init__(self, hardware: Hardware, path: str, baud: int, framing: Framing) -> None:
        self.path, self.baud, self.framing = path, baud, framing
        self.heard = b""  # since the last `send`
        self._hardware = hardware
        self._port: Port | None = None
        self._users: set[object] = set()
        self._queue: deque[object] = deque()
        self._lock = threading.Lock()
        self._may_be_late = False

    def join(self, user: object) -> None:
        with self._lock:
            self._users.add(user)

    def leave(self, user: object) -> None:
        with self._lock:
            self._users.discard(user)
            if not self._users:
                self._close()

    def in_turn(self, conversation: Steps[T]) -> Steps[T]:
        with self._lock:
            self._queue.append(conversation)
        try:
            wait = _FIRST_WAIT
            while self._queue[0] is not conversation:
                yield wait
                wait = min(1.3 * wait, _LONGEST_WAIT)
            return (yield from conversation)
        except OSError:
            self._close()
            raise
        finally:
            with self._lock:
                self._queue.remove(conversation)

    def send(self, data: bytes) -> None:
        if self._port is None:
            self._port = open_serial(self._hardware, self.path, self.baud, self.framing)
        elif self._may_be_late:  # an answer to an earlier request must not be taken for the answer to this one
            self._port.read()
        self.heard, self._may_be_late = b"", True
        self._port.write(data)

    def receive(self, find: Callable[[bytes], T | None], seconds: float, clock: Callable[[], float]) -> Steps[T | None]:
        """Reads until `find` finds the answer in what was heard, or gives None after `seconds`."""
        assert self._port is not None
        deadline = clock() + seconds
        answer = find(self.heard) if self.heard else None
        while answer is None:
            if data := self._port.read():
                self.heard = (self.heard + data)[-_MOST_BYTES:]
                answer = find(self.heard)
            if answer is None:
                if clock() >= deadline:
                    self._may_be_late = True
                    return None
                yield 0.0
        self._may_be_late = False
        return answer

    def _close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()
