"""Casters on loopback, and RTCM 3 frames whose CRC comes from pyrtcm."""

import random
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

from pyrtcm import crc2bytes

LOOPBACK = "127.0.0.1"
PASSWORD = "swan$&c00ts"
ICY = b"ICY 200 OK\r\n"
CHUNKED = (
    b"HTTP/1.1 200 OK\r\nNtrip-Version: Ntrip/2.0\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n"
)
TABLE = (
    b"STR;FAR;Far;RTCM 3.2;1077(1);2;GPS;NET;DEU;52.50;13.40;0;0;x;none;B;N;0;\r\n"
    b"STR;OLD;Old;RTCM 2.3;1(1);2;GPS;NET;DEU;47.59;11.34;0;0;x;none;B;N;0;\r\n"
    b"STR;NEAR;Near;RTCM3.3;1077(1);2;GPS;NET;DEU;47.68;11.34;0;0;x;none;B;N;0;\r\n"
    b"ENDSOURCETABLE\r\n"
)


def frame(size, seed=0, message_type=1077):
    """One of `size` bytes in all."""
    payload = (message_type << 4).to_bytes(2) + random.Random(seed).randbytes(size - 8)
    start = b"\xd3" + len(payload).to_bytes(2) + payload
    return start + crc2bytes(start)


def chunks(data, size):
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    return b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)


def unused_port():
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


class Caster:
    """Each connection gets the next of `answers`, and the last is repeated.

    An answer is bytes, after which the connection stays open, or a function that is given the connection.
    """

    def __init__(self, *answers, tls=None):
        self.requests, self.times, self.uploaded = [], [], b""
        self._answers, self._tls = list(answers), tls
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                connection = self._listener.accept()[0]
                answer = self._answers.pop(0) if len(self._answers) > 1 else self._answers[0]
                threading.Thread(target=self._serve, args=(connection, answer), daemon=True).start()

    def _serve(self, connection, answer):
        with suppress(OSError), ExitStack() as undo:
            undo.enter_context(connection)
            if self._tls:
                connection = undo.enter_context(self._tls.wrap_socket(connection, server_side=True))
            self.requests.append(connection.recv(4096))
            self.times.append(time.monotonic())
            if callable(answer):
                answer(connection)
                return
            connection.sendall(answer)
            while data := connection.recv(4096):
                self.uploaded += data


@contextmanager
def str2str(program):
    """RTKLIB's caster, with the mount LAKE for the user "boat". Gives its port, and the socket that feeds it."""
    port = unused_port()
    with socket.create_server((LOOPBACK, 0)) as base:
        base.settimeout(30)
        source = f"tcpcli://{LOOPBACK}:{base.getsockname()[1]}"
        command = [program("str2str"), "-in", source, "-out", f"ntripc://boat:{PASSWORD}@:{port}/LAKE"]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                with base.accept()[0] as feed:
                    yield port, feed
            finally:
                process.kill()
