"""The daemon's end of the guard: starts it, feeds it, and notices when it has tripped or died."""

import socket
import subprocess
import sys
import threading
from contextlib import suppress

import msgspec

from drivers.settings import DeviceSettings
from onboard.guard import ARMED, IDLE, TRIPPED

_SILENCE_SECONDS = 1.5
_START_SECONDS = 15.0
_LOST = {"guard": "The guard process, which stops the motors if the daemon dies, is not running. A new one is started."}
_TRIPPED = {"stall": "The guard stopped the motors."}


class GuardLink:
    def __init__(self, devices: DeviceSettings) -> None:
        settings = DeviceSettings(pwm=devices.pwm, pins=devices.pins, samplers=devices.samplers)
        self._command = [sys.executable, "-P", "-m", "onboard.guard", msgspec.json.encode(settings).decode()]
        self._process: subprocess.Popen[bytes] | None = None
        self._socket: socket.socket | None = None  # None while there is no guard to rely on
        self._unanswered = 0.0
        self._last_beat = 0.0
        self._changing = threading.Lock()
        self._closed = False

    def beat(self, now: float, armed: bool) -> dict[str, str]:
        """From each tick, and never blocks. Returns what is wrong."""
        link = self._socket
        if link is None:
            return _LOST
        # The guard cannot be blamed for time that we spent frozen ourselves.
        self._unanswered += min(now - self._last_beat, 0.1)
        self._last_beat = now
        try:
            link.send(ARMED if armed else IDLE)
            answers = link.recv(4096)
        except BlockingIOError:
            if self._unanswered < _SILENCE_SECONDS:
                return {}
            answers = b""
        except OSError:
            answers = b""
        self._unanswered = 0.0
        if not answers:
            self._socket = None
            link.close()
            return _LOST
        return _TRIPPED if armed and TRIPPED in answers else {}

    def keep_alive(self) -> bool:
        """Starts a guard if there is none, and says whether there is one now. It blocks."""
        with self._changing:
            if self._socket is None and not self._closed:
                self._end_process(patience=0.0)
                with suppress(OSError):
                    self._socket = self._start()
            return self._socket is not None

    def close(self) -> None:
        """The guard writes stop pulses once more as it ends."""
        with self._changing:
            self._closed, link, self._socket = True, self._socket, None
            if link is not None:
                link.close()
            self._end_process(patience=1.0)

    def _start(self) -> socket.socket | None:
        ours, theirs = socket.socketpair()
        with theirs:
            # In a session of its own, so that Ctrl-Z does not freeze it together with the daemon.
            link = theirs.fileno()
            self._process = subprocess.Popen(self._command, stdin=link, stdout=link, start_new_session=True)
        ours.settimeout(_START_SECONDS)
        if not ours.recv(1):
            ours.close()
            return None
        ours.setblocking(False)
        self._unanswered = 0.0
        return ours

    def _end_process(self, patience: float) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(patience)
            self._process.kill()
            self._process.wait()
            self._process = None
