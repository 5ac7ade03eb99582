"""An NTRIP client. It blocks on the network, so it needs a thread of its own."""

import logging
import math
import socket
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from typing import NamedTuple

from drivers.errors import DeviceError, GarbledError, reason
from drivers.readings import Fix
from drivers.rtk.ntrip_answer import NtripAnswer
from drivers.rtk.ntrip_request import gga_of, read_password, request
from drivers.rtk.rtcm import RtcmFramer
from drivers.rtk.settings import CorrectionSettings
from drivers.rtk.source_table import explain_missing_mount

_READ_BYTES = 4096
_REST_SECONDS = 0.01  # after each read, so that no flood can keep the thread busy
_WAKE_SECONDS = 0.25
_LONGEST_TABLE = 2_000_000

logger = logging.getLogger(__name__)


class NtripTiming(NamedTuple):
    """In seconds."""

    connect: float = 10.0
    stall: float = 12.0  # without a whole frame; a mobile link can die without closing the connection
    first_retry: float = 1.0  # each further one waits twice as long
    refused_retry: float = 10.0  # the least after a refusal, since casters ban clients that insist
    longest_retry: float = 30.0


class CasterRefusal(DeviceError):
    """The caster was reached, and turned the request down."""


class NtripClient:
    def __init__(
        self, settings: CorrectionSettings, position: Callable[[], Fix | None], timing: NtripTiming | None = None
    ) -> None:
        self.state = "connecting"  # then "receiving" or "retrying"
        self.failure: str | None = None  # why the last connection ended, until frames come again
        self._settings = settings
        self._position = position
        self._timing = timing or NtripTiming()
        self._name = f"The caster {settings.address}"
        self._end = threading.Event()

    def serve(self, deliver: Callable[[list[bytes]], object]) -> None:
        """Delivers RTCM 3 frames until `close`, and connects again after any failure."""
        timing, delay = self._timing, 0.0
        while not self._end.is_set():
            first_frame_at, least_delay = math.inf, timing.first_retry
            try:
                for frames in self._stream():
                    first_frame_at = min(first_frame_at, time.monotonic())
                    self._note(None)
                    deliver(frames)
            except DeviceError as error:
                self._note(str(error))
                least_delay = timing.refused_retry if isinstance(error, CasterRefusal) else least_delay
            except Exception as error:  # corrections are no reason to end a voyage
                self._note(f"The NTRIP client failed ({type(error).__name__}), and is started again.", error)
            was_steady = time.monotonic() - first_frame_at > timing.stall
            delay = min(max(least_delay, 0.0 if was_steady else 2 * delay), timing.longest_retry)
            self._end.wait(delay)

    def close(self) -> None:
        self._end.set()

    def first_frames(self) -> list[bytes]:
        """Connects once, to try the settings. Raises DeviceError."""
        with closing(self._stream()) as stream:
            return next(stream)

    def _stream(self) -> Generator[list[bytes], None, None]:
        """The frames of one connection. It ends with `close`, or else with a DeviceError."""
        password = read_password(self._settings)
        try:
            with self._connect(self._settings.mount_name, password) as connection:
                yield from self._frames(connection, password)
        except GarbledError as error:
            raise DeviceError(f"{self._name} is not understood: {error}. Check port and tls in [rtk].") from None
        except OSError as error:
            raise DeviceError(self._explain(error)) from None

    def _connect(self, mount: str, password: bytes) -> socket.socket:
        settings = self._settings
        connection = socket.create_connection((settings.host, settings.port), self._timing.connect)
        try:
            if settings.tls:
                import ssl

                connection = ssl.create_default_context().wrap_socket(connection, server_hostname=settings.host)
            connection.sendall(request(settings, mount, password, self._gga()))
        except OSError:
            connection.close()
            raise
        connection.settimeout(min(_WAKE_SECONDS, self._timing.stall))
        return connection

    def _frames(self, connection: socket.socket, password: bytes) -> Iterator[list[bytes]]:
        answer, framer = NtripAnswer(), RtcmFramer()
        pieces = self._body(connection, answer)
        framed_at, gga_due, unframed = time.monotonic(), -math.inf, 0
        for data in pieces:
            now = time.monotonic()
            if answer.is_table or answer.is_web_page or answer.status not in (None, 200):
                raise CasterRefusal(f"{self._name} {self._refusal(answer, data, pieces, password)}")
            unframed += len(data)
            if frames := framer.feed(data):
                framed_at, unframed = now, 0
                yield frames
            elif now - framed_at > self._timing.stall:
                raise DeviceError(f"{self._name} {self._silence(answer, unframed)}")
            if answer.is_stream and now >= gga_due and (gga := self._gga()):
                connection.sendall(gga)
                gga_due = now + self._settings.gga_seconds
        if self._end.is_set():
            return
        if answer.status is None:
            raise DeviceError(f"{self._name} closed the connection without an answer. Check port and tls in [rtk].")
        raise DeviceError(f"{self._name} ended the stream. Check that no other rover is using the same account.")

    def _body(self, connection: socket.socket, answer: NtripAnswer) -> Iterator[bytes]:
        """The pieces of the answer's body, with an empty one now and then while nothing comes."""
        while not answer.ended and not self._end.wait(_REST_SECONDS):
            try:
                data = connection.recv(_READ_BYTES)
            except TimeoutError as error:
                if error.errno is not None:  # the kernel has given the connection up
                    raise
                yield b""
                continue
            if not data:
                return
            yield answer.feed(data)

    def _refusal(self, answer: NtripAnswer, data: bytes, rest: Iterator[bytes], password: bytes) -> str:
        """None of the caster's own text is repeated but names of mounts, since it may echo the request."""
        mount = self._settings.mount_name
        if answer.status in (401, 403):
            remedy = "Check user and password_file in [rtk], and that the account covers that mount."
            return f"refuses the user or the password for {mount} ({answer.status}). {remedy}"
        if answer.is_table:
            return explain_missing_mount(mount, self._table(data, rest), self._position())
        if answer.status == 404:
            table = b""
            with suppress(OSError, GarbledError), self._connect("", password) as connection:
                table = self._table(b"", self._body(connection, NtripAnswer()))
            return explain_missing_mount(mount, table, self._position())
        if answer.status == 200:
            return "answers with a web page. Check host and port in [rtk], and whether the network wants a login."
        return (
            f"answers with status {answer.status}. Check host, port, tls and ntrip_version in [rtk], or ask its owner."
        )

    def _table(self, start: bytes, rest: Iterator[bytes]) -> bytes:
        """As much of it as comes in time."""
        table, deadline = bytearray(start), time.monotonic() + self._timing.stall
        with suppress(OSError, GarbledError):
            while b"ENDSOURCETABLE" not in table[-32:] and len(table) < _LONGEST_TABLE and time.monotonic() < deadline:
                if (data := next(rest, None)) is None:
                    break
                table += data
        return bytes(table)

    def _silence(self, answer: NtripAnswer, unframed: int) -> str:
        mount = self._settings.mount_name
        if answer.status is None:
            return "does not answer the request. Check port and tls in [rtk]."
        if unframed > _READ_BYTES // 4:
            return f"sends data on {mount}, but no RTCM 3. Choose a mount with that format."
        if not self._settings.gga_seconds:
            return f"sends nothing on {mount}. A network's mount needs the boat's position: set gga_seconds in [rtk]."
        if self._position() is None:
            return f"sends nothing on {mount}. It may be waiting for the boat's position, and the GPS has no fix."
        return f"sends nothing on {mount}. Check the boat's internet link, and that the base is running."

    def _explain(self, error: OSError) -> str:
        if isinstance(error, socket.gaierror):
            return f"{self._name} cannot be looked up. Check the boat's internet link, and host in [rtk]."
        if problem := getattr(error, "verify_message", None):
            remedy = "Check host in [rtk], and the boat's clock."
            return f"{self._name} has a certificate that is not trusted ({problem.rstrip('.')}). {remedy}"
        if hasattr(error, "library"):  # an ssl.SSLError, whose module is loaded only for TLS
            return f"{self._name} does not keep to TLS. Check port and tls in [rtk]."
        remedy = "Check the boat's internet link, and host and port in [rtk]."
        return f"{self._name} cannot be reached: {reason(error)}. {remedy}"

    def _gga(self) -> bytes:
        fix = self._position() if self._settings.gga_seconds else None
        return b"" if fix is None else gga_of(fix)

    def _note(self, failure: str | None, crash: Exception | None = None) -> None:
        if failure is None and self.state != "receiving":
            logger.info("%s is sending %s.", self._name, self._settings.mount_name)
        elif failure not in (None, self.failure):
            logger.warning("%s", failure, exc_info=crash)
        self.state, self.failure = "retrying" if failure else "receiving", failure
