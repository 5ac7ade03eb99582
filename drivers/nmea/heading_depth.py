"""Decodes headings, turn rates and depths, each of which comes in a single sentence."""

import math

from drivers.nmea.sentences import Sentence
from drivers.readings import DEPTH, DROPOUT, Depth, Heading, Sample, TurnRate
from drivers.settings import SounderSettings

_FOOT = 0.3048
_DEEPEST = 12000.0
_MEMORY_SECONDS = 3.0
# An instrument often sends one quantity in several sentences, which may disagree. Only the preferred one is used.
_BETTER = {"HDT": ("THS",), "HDG": ("THS", "HDT"), "HDM": ("THS", "HDT", "HDG"), "DBT": ("DPT",)}


class HeadingDepthDecoder:
    """A `declination_deg` takes the place of the variation that a compass sends."""

    def __init__(
        self, declination_deg: float | None = None, yaw_deg: float = 0.0, sounder: SounderSettings | None = None
    ) -> None:
        self._sounder = sounder or SounderSettings()
        self._dropout_until = -math.inf  # of DPT
        self._declination_deg = declination_deg
        self._yaw_deg = yaw_deg
        self._trusted_until: dict[str, float] = {}
        self._hdt_invalid_until = -math.inf

    def read(self, sentence: Sentence, now: float) -> Heading | TurnRate | Depth | Sample | None:
        reading = self._decode(sentence)
        if reading is None:
            if sentence.kind in ("DPT", "DBT"):
                return self._dropout(sentence.kind, now)
            if sentence.kind == "THS":  # an invalid THS also invalidates HDT, which has no status field
                self._hdt_invalid_until = now + _MEMORY_SECONDS
            return None
        if sentence.kind == "HDT" and now < self._hdt_invalid_until:
            return None
        self._trusted_until[sentence.kind] = now + _MEMORY_SECONDS
        outranked = any(now < self._trusted_until.get(kind, now) for kind in _BETTER.get(sentence.kind, ()))
        return None if outranked else reading

    def _dropout(self, kind: str, now: float) -> Sample | None:
        """A sounder that has lost the bottom sends zero or nothing. Only the sentence that is in use reports it."""
        has_dpt, has_dbt = (now < self._trusted_until.get(each, now) for each in ("DPT", "DBT"))
        if kind == "DPT" and (has_dpt or not has_dbt):
            self._dropout_until = now + _MEMORY_SECONDS
        elif kind == "DPT" or has_dpt or now < self._dropout_until:
            return None
        return Sample({}, {DEPTH: DROPOUT})

    def _decode(self, sentence: Sentence) -> Heading | TurnRate | Depth | None:
        match sentence.kind:
            case "THS" if sentence.text(1) != "A":
                return None
            case "HDT" | "THS" | "HDG" | "HDM":
                return self._heading(sentence)
            case "ROT" if sentence.text(1) == "A":
                degrees_per_minute = sentence.number(0, -60000, 60000)
                return None if degrees_per_minute is None else TurnRate(math.radians(degrees_per_minute / 60))
            case "DPT":
                # A positive offset is to the waterline, and is added. A negative one is to the keel, and is ignored.
                metres = sentence.number(0, 0, _DEEPEST)
                offset = sentence.number(1, 0, 100) or 0.0
                return Depth(self._sounder.below_surface(metres, offset)) if metres else None
            case "DBT":
                metres = sentence.number(2, 0, _DEEPEST) or (sentence.number(0, 0, _DEEPEST / _FOOT) or 0.0) * _FOOT
                return Depth(self._sounder.below_surface(metres)) if metres else None
        return None

    def _heading(self, sentence: Sentence) -> Heading | None:
        degrees = sentence.number(0, 0, 360)
        if degrees is None:
            return None
        variation = 0.0 if sentence.kind in ("HDT", "THS") else self._declination_deg
        if sentence.kind == "HDG":
            degrees += sentence.easterly(1) or 0.0
            variation = sentence.easterly(3) if variation is None else variation
        return Heading(math.radians((degrees + (variation or 0.0) - self._yaw_deg) % 360), magnetic=variation is None)
