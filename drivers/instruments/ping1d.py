"""The Blue Robotics Ping1D echo sounder, after the maker's ping-protocol."""

import re
import struct

from drivers.buses.hardware import Framing, Hardware
from drivers.buses.shared_line import SharedLine, Steps
from drivers.instruments.polled import SerialInstrument, no_answer
from drivers.readings import DEPTH, DROPOUT, LOW_CONFIDENCE, SOUNDER, Depth, Sample
from drivers.settings import SounderSettings

_GENERAL_REQUEST, _SET_SOUND_SPEED, _DISTANCE_SIMPLE = 6, 1002, 1211
_DISTANCE = struct.Struct("<IB")  # millimetres, and confidence in percent
_ANSWER = re.compile(rb"(?=(BR\x05\x00\xbb\x04.{9}))", re.DOTALL)
_TIMEOUT_SECONDS = 0.5
_FARTHEST_MM = 300_000


def message(identity: int, payload: bytes = b"") -> bytes:
    body = b"BR" + struct.pack("<HHBB", len(payload), identity, 0, 0) + payload
    return body + struct.pack("<H", sum(body) & 0xFFFF)


def find_distance(heard: bytes) -> tuple[int, ...] | None:
    """The last in `heard`."""
    sound = [each for each in _ANSWER.findall(heard) if sum(each[:-2]) == int.from_bytes(each[-2:], "little")]
    return _DISTANCE.unpack(sound[-1][8:-2]) if sound else None


class Ping1d(SerialInstrument):
    def __init__(self, settings: SounderSettings, hardware: Hardware) -> None:
        line = SharedLine(hardware, settings.port or "", settings.baud, Framing())
        super().__init__(SOUNDER, settings.period_seconds, hardware, line)
        self._settings = settings
        # Older firmware is asked with the wanted message, empty. The one that is answered stays first.
        self._requests = [message(_GENERAL_REQUEST, struct.pack("<H", _DISTANCE_SIMPLE)), message(_DISTANCE_SIMPLE)]

    def _set_up(self) -> Steps[None]:
        """Another program may have left it with another speed of sound. This one is also its own after a power cut."""
        self._line.send(message(_SET_SOUND_SPEED, struct.pack("<I", round(1000 * self._settings.assumed_sound_speed))))
        yield 0.1

    def _measure(self) -> Steps[Depth | Sample]:
        self._line.send(request := self._requests[0])
        answer = yield from self._line.receive(find_distance, _TIMEOUT_SECONDS, self._now)
        if answer is None:
            self._requests.reverse()
            remedy = "Check its 5 V supply, that its TX goes to RX, and sounder.baud."
            raise no_answer(self._line, "The Ping1D", request, remedy)
        millimetres, confidence = answer
        if not 0 < millimetres <= _FARTHEST_MM:
            return Sample({}, {DEPTH: DROPOUT})
        metres = self._settings.below_surface(millimetres / 1000)
        if confidence < self._settings.min_confidence:
            return Sample({DEPTH: metres}, {DEPTH: LOW_CONFIDENCE})
        return Depth(metres)
