"""A u-blox receiver, which can be told its rate and its precision."""

import struct

from drivers.gps.ublox import checksum
from drivers.stubs.gps import StubGps


class StubUblox(StubGps):
    """An M8 knows only the old messages and an M10 only the new. Whoever sends its fixes should follow `rate_hz`."""

    def __init__(self, generation: int = 8, baud: int | None = None) -> None:
        super().__init__(baud)
        self._known = (0x01, 0x08, 0x17) if generation <= 8 else (0x8A,)
        self._unread = b""
        self.brown_out()

    def brown_out(self) -> None:
        self.rate_hz = 1.0
        self.high_precision = False
        self.gst_period = 0  # in epochs; 0 is never

    def receive(self, data: bytes) -> None:
        """A message may come in pieces, and amid other bytes."""
        self._unread += data
        while (start := self._unread.find(b"\xb5\x62\x06")) >= 0 and len(data := self._unread[start:]) >= 8:
            message, length = struct.unpack_from("<BH", data, 3)
            if len(data) < 8 + length:
                break
            body, check, self._unread = data[2 : 6 + length], data[6 + length : 8 + length], data[8 + length :]
            if checksum(body) == check:
                answer = bytes([0x05, self._obey(message, body[4:]), 0x02, 0x00, 0x06, message])
                self.send(b"\xb5\x62" + answer + checksum(answer))

    def _obey(self, message: int, payload: bytes) -> bool:
        if message not in self._known:
            return False
        if message == 0x08:
            self.rate_hz = 1000 / int.from_bytes(payload[:2], "little")
        elif message == 0x17:
            self.high_precision = bool(payload[3] & 0x08)
        elif payload[4:8] == b"\x06\x00\x93\x10":
            self.high_precision = bool(payload[8])
        elif payload[:2] == b"\xf0\x07" or payload[4:8] == b"\xd4\x00\x91\x20":
            self.gst_period = payload[-1]
        elif payload[4:8] == b"\x01\x00\x21\x30":
            self.rate_hz = 1000 / int.from_bytes(payload[8:], "little")
        return True
