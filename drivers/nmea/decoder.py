"""Decodes a stream of NMEA bytes into readings."""

from drivers.nmea.epochs import EpochAssembler
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.nmea.sentences import SentenceFramer
from drivers.nmea.transducers import TransducerDecoder
from drivers.readings import Reading


class NmeaDecoder:
    """Decodes one stream, in pieces of any size. It never raises, whatever the input."""

    def __init__(self, heading_depth: HeadingDepthDecoder | None = None, *, prompt: bool = True) -> None:
        self.sentences = 0
        self._framer = SentenceFramer()
        self._epochs = EpochAssembler(prompt=prompt)
        self._heading_depth = heading_depth or HeadingDepthDecoder()
        self._transducers = TransducerDecoder(angles=False)

    def feed(self, data: bytes, now: float = 0.0) -> list[Reading]:
        """`now` is when the bytes arrived."""
        readings: list[Reading] = []
        for sentence in self._framer.feed(data) if data else ():
            self.sentences += 1
            self._epochs.add(sentence, now)
            readings += self._epochs.take(now)  # after each sentence, so that chunking cannot change a fix
            if (reading := self._heading_depth.read(sentence, now) or self._transducers.read(sentence)) is not None:
                readings.append(reading)
        return [*readings, *self._epochs.take(now)]

    def finish(self) -> list[Reading]:
        """Returns the last epoch, at the end of a recording."""
        self._epochs.finish()
        return self.feed(b"")
