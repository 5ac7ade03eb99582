"""RTK corrections from a ground station, in GPS_RTCM_DATA.

A message holds up to 180 bytes. Its flags are: bit 0, whether it is a fragment; bits 1 and 2, which one; bits 3 to 7,
the sequence number of the packet that the fragments make up. A packet is complete at four fragments, or at a short one
with all before it. Stations differ in whether a packet is one RTCM frame or any piece of the stream, so the packets
are framed again as one stream, and the frames' CRC removes what a loss has damaged.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from drivers.rtk.rtcm import RtcmFramer
from onboard.mavlink.framing import Message
from onboard.mavlink.gcs import Sender

Key = TypeVar("Key")
Value = TypeVar("Value")
Deliver = Callable[[str, list[bytes]], object]  # takes the source's name, and whole frames

_FRAGMENT_BYTES = 180
_MOST_FRAGMENTS = 4
_KEPT_SECONDS = 2.0  # for which a fragment waits for the others, and a copy of a message is a repeat
_MOST_PACKETS = 8  # well short of 32, at which the sequence number comes round
_MOST_REMEMBERED = 256  # messages
_MOST_SENDERS = 8
_REFUSAL_SECONDS = 30.0


@dataclass
class _Packet:
    began: float
    fragments: dict[int, bytes] = field(default_factory=dict)
    taken: int = 0  # fragments

    def take(self) -> bytes:
        """The bytes that can now be passed on."""
        data = b""
        for number in range(self.taken, _MOST_FRAGMENTS):
            if number not in self.fragments:
                break
            data += self.fragments[number]
            is_last = number == _MOST_FRAGMENTS - 1 or len(self.fragments[number]) < _FRAGMENT_BYTES
            if is_last:
                self.taken = _MOST_FRAGMENTS
                return data
        # Some stations send no empty last fragment after a frame of 360 or 540 bytes.
        if data and data.endswith(tuple(RtcmFramer().feed(data))):
            self.taken += len(data) // _FRAGMENT_BYTES
            return data
        return b""


class RtcmAssembler:
    """Turns one station's messages into frames, through loss, reordering, and repeats over several links."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, bytes], float] = {}  # oldest first
        self._packets: dict[int, _Packet] = {}  # by sequence number, oldest first
        self._framer = RtcmFramer()

    def add(self, flags: int, data: bytes, now: float) -> list[bytes]:
        if data and self._is_repeat(flags, data, now):
            return []
        if not flags & 1:
            return self._framer.feed(data)
        number, sequence = flags >> 1 & 3, flags >> 3
        packet = self._packets.get(sequence)
        if packet is None or now - packet.began > _KEPT_SECONDS or packet.fragments.get(number, data) != data:
            packet = _Packet(now)
            _put_last(self._packets, sequence, packet, _MOST_PACKETS)
        packet.fragments[number] = data
        return self._framer.feed(packet.take())

    def _is_repeat(self, flags: int, data: bytes, now: float) -> bool:
        if now - self._seen.get((flags, data), -math.inf) <= _KEPT_SECONDS:
            return True
        _put_last(self._seen, (flags, data), now, _MOST_REMEMBERED)
        return False


class GroundStationCorrections:
    """False corrections move the boat's position, so they are taken only from a station that may command it."""

    def __init__(self, deliver: Deliver, clock: Callable[[], float]) -> None:
        self._deliver = deliver
        self._clock = clock
        self._assemblers: dict[str, RtcmAssembler] = {}
        self._refused_at = -math.inf

    def on_data(self, sender: Sender, message: Message) -> None:
        now = self._clock()
        if sender.refusal_reason is not None:
            if now - self._refused_at >= _REFUSAL_SECONDS:
                self._refused_at = now
                sender.gcs.say(f"RTK corrections are ignored. {sender.refusal_reason}")
            return
        source = f"ground station {sender.system}:{sender.component}"
        assembler = self._assemblers.get(source) or RtcmAssembler()
        _put_last(self._assemblers, source, assembler, _MOST_SENDERS)
        if frames := assembler.add(message.flags, bytes(message.data[: message.len]), now):
            self._deliver(source, frames)


def _put_last(entries: dict[Key, Value], key: Key, value: Value, most: int) -> None:
    """Beyond `most` entries, the oldest is dropped."""
    entries.pop(key, None)
    entries[key] = value
    if len(entries) > most:
        del entries[next(iter(entries))]
