"""Finds whole RTCM 3 frames in bytes that may hold anything.

A frame is 0xD3, six zero bits, a 10-bit length, the payload, and a CRC-24Q of all that comes before it. The payload's
first 12 bits are the message type.
"""

import re

_HEADER_BYTES = _CRC_BYTES = 3
_SHORTEST_PAYLOAD = 2  # a caster may send empty frames to keep the connection open, and they are no corrections
_HEADER = re.compile(rb"\xd3(?:[\0-\3]|\Z)")
_POLYNOMIAL = 0x1864CFB


def _crc_of_byte(byte: int) -> int:
    crc = byte << 16
    for _ in range(8):
        crc = crc << 1 ^ (_POLYNOMIAL if crc & 0x800000 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc24q(data: bytes) -> int:
    """Zero for a whole frame with its CRC."""
    crc = 0
    for byte in data:
        crc = (crc & 0xFFFF) << 8 ^ _CRC_TABLE[crc >> 16 ^ byte]
    return crc


def message_type(frame: bytes) -> int:
    return frame[3] << 4 | frame[4] >> 4


class RtcmFramer:
    """A frame that was cut short does not hold up the whole ones after it, although its header promises more bytes."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        """What ends in the middle of a frame is kept for the next call."""
        checked, data = len(self._rest), self._rest + data
        frames, place, unfinished = [], 0, len(data)
        while header := _HEADER.search(data, place):
            start = header.start()
            length = int.from_bytes(data[start + 1 : start + _HEADER_BYTES])
            end, place = start + _HEADER_BYTES + length + _CRC_BYTES, start + 1
            if end > len(data):
                unfinished = min(start, unfinished)
            elif end > checked and length >= _SHORTEST_PAYLOAD and crc24q(data[start:end]) == 0:
                frames.append(data[start:end])
                place, unfinished = end, len(data)
        self._rest = data[unfinished:]
        return frames
