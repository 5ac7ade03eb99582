"""Gathers the sentences that a receiver sends for one instant into one fix."""

import math
from collections import deque
from dataclasses import dataclass, field

from drivers.nmea.sentences import Sentence, midnight
from drivers.readings import DGPS, FIX_TYPES, RTK_FIXED, RTK_FLOAT, SINGLE, Fix, NoFix

_KNOT = 1852 / 3600
_DAY = 86400
_FASTEST_KNOTS = 1000
_LONGEST_EPOCH = 1.0  # seconds after which the rest of an epoch is given up
_ACCURACY_EPOCHS = 10  # GST comes last, and often less often than the position
_TYPE_OF_MODE = {"A": SINGLE, "P": SINGLE, "D": DGPS, "F": RTK_FLOAT, "R": RTK_FIXED}
_SATELLITE_MODES = ("", *_TYPE_OF_MODE)  # not dead reckoning, manual input or a simulator
_VALID_STATUSES = ("A", "D")  # D, for a differential fix, is not standard, but gpsd accepts it
_TYPE_OF_QUALITY: dict[float, str] = {1: SINGLE, 2: DGPS, 3: SINGLE, 4: RTK_FIXED, 5: RTK_FLOAT, 9: DGPS}
_TIME_FIELD = {"RMC": 0, "GGA": 0, "GNS": 0, "GLL": 4}


@dataclass(slots=True)
class _Epoch:
    time_of_day: float | None
    began: float
    last_heard: float
    first: bool  # of the stream, which may have been joined half way through it
    sentences: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    kinds: set[str] = field(default_factory=set)
    position: tuple[float, float] | None = None
    no_fix: bool = False  # set if any sentence says "no fix", whatever the others say
    speed: float | None = None
    course: float | None = None
    satellites: int | None = None
    hdop: float | None = None
    fix_type: str | None = None
    altitude: float | None = None
    ellipsoid_height: float | None = None
    correction_age: float | None = None
    emitted: bool = False


class EpochAssembler:
    """Nothing marks the end of an epoch, so this learns which sentences the receiver sends and waits only for those.

    Unless it is `prompt` it waits for the next epoch instead, which suits a recording.
    """

    def __init__(self, *, prompt: bool) -> None:
        self._prompt = prompt
        self._epoch: _Epoch | None = None
        self._recent: deque[set[str]] = deque(maxlen=4)
        self._awaited = {"RMC", "GGA"}
        self._ready: list[Fix | NoFix] = []
        self._utc: float | None = None
        self._gst: Sentence | None = None
        self._gst_age = 0  # in epochs
        self._fix_type: str | None = None  # of the last fix
        self._vtg: tuple[Sentence, float] | None = None
        self._vtg_leads = False

    def add(self, sentence: Sentence, now: float) -> None:
        match sentence.kind:
            case "RMC" | "GGA" | "GLL":
                self._add_position(sentence, now)
            case "GNS" if sentence.text(5):  # without a mode it only describes one constellation's corrections
                self._add_position(sentence, now)
            case "VTG":
                self._vtg = sentence, now
                if self._epoch is not None and not self._vtg_leads:
                    _add_vtg(self._epoch, sentence)
            case "GST":
                self._gst, self._gst_age = sentence, 0
            case "ZDA":
                self._set_date(midnight(sentence.text(1), sentence.text(2), sentence.text(3)), sentence.time_of_day(0))

    def take(self, now: float) -> list[Fix | NoFix]:
        """The epochs that are complete."""
        epoch = self._epoch
        if self._prompt and epoch and (self._awaited <= epoch.kinds or now - epoch.began > _LONGEST_EPOCH):
            self.finish()
        ready, self._ready = self._ready, []
        return ready

    def finish(self) -> None:
        """Takes the present epoch as complete."""
        epoch = self._epoch
        if epoch is None or epoch.emitted:
            return
        epoch.emitted = True
        if epoch.no_fix or epoch.position is None:
            self._ready.append(NoFix(epoch.satellites))
            return
        accuracy, vertical_accuracy = self._accuracies(epoch)
        self._fix_type = epoch.fix_type
        self._ready.append(
            Fix(
                *epoch.position,
                utc=self._date(epoch.time_of_day),
                speed=epoch.speed,
                course=epoch.course,
                satellites=epoch.satellites,
                hdop=epoch.hdop,
                accuracy=accuracy,
                fix_type=epoch.fix_type,
                altitude=epoch.altitude,
                ellipsoid_height=epoch.ellipsoid_height,
                vertical_accuracy=vertical_accuracy,
                correction_age=epoch.correction_age,
            )
        )

    def _accuracies(self, epoch: _Epoch) -> tuple[float | None, float | None]:
        """Horizontal and vertical, from the last GST. That of an earlier epoch says nothing of another type of fix."""
        gst = self._gst
        type_changed = self._fix_type not in (None, epoch.fix_type)
        if (
            gst is None
            or self._gst_age > _ACCURACY_EPOCHS
            or (type_changed and gst.time_of_day(0) != epoch.time_of_day)
        ):
            self._gst = None
            return None, None
        north, east, up = (gst.number(index, 1e-4, 1e4) for index in (5, 6, 7))
        return math.hypot(north, east) / math.sqrt(2) if north and east else None, up

    def _add_position(self, sentence: Sentence, now: float) -> None:
        epoch, key = self._epoch, (sentence.talker, sentence.kind)
        time_of_day = sentence.time_of_day(_TIME_FIELD[sentence.kind])
        if epoch is None or time_of_day not in (None, epoch.time_of_day):
            epoch = self._begin(time_of_day, now)
        elif key in epoch.sentences:
            if time_of_day is not None and not epoch.no_fix and epoch.sentences[key] == sentence.fields:
                return  # an echo, or a receiver that has frozen
            epoch = self._begin(time_of_day, now)  # its clock is unset, or shows only whole seconds
        epoch.sentences[key] = sentence.fields
        epoch.kinds.add("GGA" if sentence.kind == "GNS" else sentence.kind)  # either will do
        epoch.last_heard = now

        if sentence.kind == "RMC":
            valid = sentence.text(1) in _VALID_STATUSES and sentence.text(11) in _SATELLITE_MODES
            position = sentence.position(2)
            _set_velocity(epoch, sentence.number(6, 0, _FASTEST_KNOTS), sentence.number(7, 0, 360))
            if "GGA" not in epoch.kinds:  # GGA knows better: before NMEA 4, RMC calls an RTK fix differential
                epoch.fix_type = _TYPE_OF_MODE.get(sentence.text(11))
            if valid and len(date := sentence.text(8)) == 6:
                self._set_date(midnight(date[:2], date[2:4], date[4:]), time_of_day)
        elif sentence.kind in ("GGA", "GNS"):
            _add_quality(epoch, sentence)
            valid, position = epoch.fix_type is not None, sentence.position(1)
        elif sentence.text(5):
            valid, position = sentence.text(5) == "A" and sentence.text(6) in _SATELLITE_MODES, sentence.position(0)
        else:
            return  # the oldest form of GLL has no status, so its validity is unknown
        epoch.no_fix |= not valid
        if sentence.kind in ("RMC", "GLL") and "GGA" in epoch.kinds and epoch.fix_type in (RTK_FLOAT, RTK_FIXED):
            position = epoch.position or position  # some RTK receivers give all their digits only in GGA
        # A chartplotter's sentences can disagree. Live, the newest is best; a recording follows GLL, as gpsd does.
        if position is not None and (
            self._prompt or epoch.position is None or "GLL" not in epoch.kinds - {sentence.kind}
        ):
            epoch.position = position

    def _begin(self, time_of_day: float | None, now: float) -> _Epoch:
        self.finish()
        previous, epoch = self._epoch, _Epoch(time_of_day, now, now, first=self._epoch is None)
        self._epoch = epoch
        self._gst_age += 1
        if previous is not None and not previous.first:
            self._learn(previous.kinds)
        if self._vtg is not None:
            # VTG has no time: it belongs to whichever epoch it arrived nearer to.
            (vtg, arrived), self._vtg = self._vtg, None
            before, after = arrived - previous.last_heard if previous else math.inf, now - arrived
            if before != after:
                self._vtg_leads = after < before
            if self._vtg_leads and after < _LONGEST_EPOCH:
                _add_vtg(epoch, vtg)
        return epoch

    def _learn(self, kinds: set[str]) -> None:
        """Awaits the kinds seen in 75 % of recent epochs, so a garbled or occasional sentence changes nothing."""
        self._recent.append(kinds)
        self._awaited = {
            kind
            for kind in ("RMC", "GGA", "VTG")
            if sum(kind in recent for recent in self._recent) >= 0.75 * len(self._recent)
        }
        if "RMC" in self._awaited:
            self._awaited.discard("VTG")

    def _set_date(self, date: float | None, time_of_day: float | None) -> None:
        if date is not None and time_of_day is not None:
            self._utc = date + time_of_day

    def _date(self, time_of_day: float | None) -> float | None:
        """The instant with this time of day that is nearest to the last one known, so the date advances at midnight."""
        if self._utc is None or time_of_day is None:
            return None
        self._utc = round((self._utc - time_of_day) / _DAY) * _DAY + time_of_day
        return self._utc


def _add_quality(epoch: _Epoch, sentence: Sentence) -> None:
    """Reads GGA or GNS. GNS has a letter for each constellation where GGA has a number, and no fields for units."""
    if sentence.kind == "GNS":
        types = [_TYPE_OF_MODE[mode] for mode in sentence.text(5) if mode in _TYPE_OF_MODE]
        epoch.fix_type = max(types, key=FIX_TYPES.index, default=None)
        separation_field, age_field = 9, 10
    else:
        epoch.fix_type = _TYPE_OF_QUALITY.get(sentence.number(5, 0, 9) or 0)
        separation_field, age_field = 10, 12
    satellites = sentence.number(6, 0, 200)
    epoch.satellites = None if satellites is None else int(satellites)
    epoch.hdop = sentence.number(7, 0.01, 100)
    epoch.altitude = altitude = sentence.number(8, -1e3, 1e4)
    separation = sentence.number(separation_field, -200, 200)
    epoch.ellipsoid_height = None if altitude is None or separation is None else round(altitude + separation, 4)
    # Some receivers write an age of zero when they have no corrections.
    epoch.correction_age = None if epoch.fix_type == SINGLE else sentence.number(age_field, 0, 1e4)


def _add_vtg(epoch: _Epoch, vtg: Sentence) -> None:
    epoch.kinds.add("VTG")
    if "RMC" not in epoch.kinds and vtg.text(8) in _SATELLITE_MODES:
        knots_field = 4 if len(vtg.fields) > 4 else 2  # the oldest form has no letters between its numbers
        _set_velocity(epoch, vtg.number(knots_field, 0, _FASTEST_KNOTS), vtg.number(0, 0, 360))


def _set_velocity(epoch: _Epoch, knots: float | None, course_deg: float | None) -> None:
    epoch.speed = None if knots is None else knots * _KNOT
    epoch.course = None if course_deg is None else math.radians(course_deg % 360)
