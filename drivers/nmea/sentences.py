"""Finds whole sentences amid noise, and reads their fields.

pynmea2 checks and splits a sentence. Its conversions are not used: they turn an empty position into 0, 0, pass
`nan` and a latitude of 100, and call a good u-blox fix invalid.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

import pynmea2

_LONGEST = 160  # the standard says 82, but RTK receivers send more
# A talker ID never starts with P, which marks a proprietary sentence: Garmin's $PGRMC is not an RMC.
_SENTENCE = re.compile(
    rb"\$[A-OQ-Z][A-Z0-9](?:(?:RMC|GGA|GNS|GLL|VTG|GST|ZDA|HDT|THS|HDG|HDM|ROT|DPT|DBT|MTW),"
    rb"[-+.,A-Za-z0-9 ]{0,%d}|XDR,[-+.,\w #/%%()]{0,%d})\*[0-9A-Fa-f]{2}" % (_LONGEST, _LONGEST)
)
_NUMBER = re.compile(r" *[-+]?(?:\d+\.?\d*|\.\d+)")
_COORDINATE = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d*)?)")
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")


class THS(pynmea2.TalkerSentence):  # type: ignore[misc]
    """Defining this subclass registers the THS sentence with pynmea2."""

    fields = (("True heading", "heading"), ("Mode", "mode"))


class Sentence:
    """A sentence whose checksum is right. A field that is missing, empty or out of range reads as None."""

    __slots__ = ("fields", "kind", "talker")

    def __init__(self, talker: str, kind: str, fields: list[str]) -> None:
        self.talker = talker
        self.kind = kind
        self.fields = fields

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def number(self, index: int, least: float, most: float) -> float | None:
        text = self.text(index)
        if not _NUMBER.fullmatch(text):
            return None
        value = float(text)
        return value if least <= value <= most else None

    def easterly(self, index: int) -> float | None:
        """Degrees followed by E or W."""
        degrees, sign = self.number(index, 0, 180), {"E": 1, "W": -1}.get(self.text(index + 1))
        return None if degrees is None or sign is None else sign * degrees

    def position(self, index: int) -> tuple[float, float] | None:
        lat, lon = self._coordinate(index, "N", "S", 90), self._coordinate(index + 2, "E", "W", 180)
        if lat is None or lon is None or lat == lon == 0:  # 0, 0 is what a receiver holds before it has a position
            return None
        return lat, lon

    def time_of_day(self, index: int) -> float | None:
        match = _TIME.fullmatch(self.text(index))
        return None if match is None else int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3])

    def _coordinate(self, index: int, positive: str, negative: str, limit: float) -> float | None:
        match, side = _COORDINATE.fullmatch(self.text(index)), self.text(index + 1)
        if match is None or side not in (positive, negative):
            return None
        degrees = int(match[1]) + float(match[2]) / 60
        if degrees > limit:
            return None
        return degrees if side == positive else -degrees


def midnight(day: str, month: str, year: str) -> float | None:
    """The POSIX time at which a date begins. Two-digit years run from 1980, as GPS does."""
    try:
        full_year = 1980 + (int(year) - 80) % 100 if len(year) == 2 else int(year)
        return posix_time(datetime(full_year, int(month), int(day), tzinfo=UTC))
    except (ValueError, OverflowError):
        return None


def posix_time(instant: datetime) -> float | None:
    """None for a year that no receiver can mean."""
    return instant.timestamp() if 1980 <= instant.year < 2200 else None


class SentenceFramer:
    """Splits bytes into sentences. It ignores line ends, since binary messages between sentences contain them too."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> Iterator[Sentence]:
        data = self._unfinished + data
        matches = list(_SENTENCE.finditer(data))
        start = data.rfind(b"$", max(matches[-1].end() if matches else 0, len(data) - _LONGEST - 10))
        self._unfinished = data[start:] if start >= 0 else b""
        for match in matches:
            try:
                parsed = pynmea2.parse(match[0].decode(), check=True)
            except pynmea2.ParseError:
                continue
            yield Sentence(parsed.talker, parsed.sentence_type, parsed.data)
