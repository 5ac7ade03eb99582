"""A Blue Robotics Ping1D, after the maker's ping-protocol."""

import struct

from drivers.stubs.serial_device import StubSerialDevice


class StubPing1d(StubSerialDevice):
    """It ignores a message with a wrong checksum, and refuses one that it does not know."""

    def __init__(self, *, legacy: bool = False) -> None:
        """`legacy` firmware is asked with the wanted message, empty, and not with a general request."""
        super().__init__(115200)
        self.metres = 2.5  # below the transducer
        self.confidence = 100
        self.water_sound_speed = 1500.0
        self.sound_speed = 1500.0  # that it reckons with
        self.powered = True
        self._request = (1211, b"") if legacy else (6, b"\xbb\x04")

    def receive(self, data: bytes) -> None:
        while self.powered and data.startswith(b"BR") and len(data) >= 10:
            length, identity = struct.unpack_from("<HH", data, 2)
            body, check, data = data[: 8 + length], data[8 + length : 10 + length], data[10 + length :]
            if check == struct.pack("<H", sum(body)):
                self._obey(identity, body[8:])

    def _obey(self, identity: int, payload: bytes) -> None:
        if (identity, payload) == self._request:
            millimetres = round(1000 * self.metres * self.sound_speed / self.water_sound_speed)
            self._send(1211, struct.pack("<IB", millimetres, self.confidence))
        elif identity == 1002 and len(payload) == 4:
            self.sound_speed = int.from_bytes(payload, "little") / 1000
            self._send(1, struct.pack("<H", identity))
        else:
            self._send(2, struct.pack("<H", identity))

    def _send(self, identity: int, payload: bytes) -> None:
        body = struct.pack("<2sHHBB", b"BR", len(payload), identity, 0, 0) + payload
        self.send(body + struct.pack("<H", sum(body)))
