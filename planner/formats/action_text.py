"""A station's actions in words, such as "settle 2 min; sample 2 for 10 s bottle A7; wait 30 s". Read and written."""

import re
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats.quantities import is_nothing, parse_flag, parse_seconds
from planner.mission import DEFAULT_SETTLE, MAX_SAMPLINGS, Sampling, Waypoint

_LONGEST = 50_000
_QUOTED = r'"(?:[^"]|"")*+"'
_NAME = rf"(?:{_QUOTED}|[^\s\"]+)"
_TIME = r"(?:\d+:\d\d:\d\d|\d+(?:[.,]\d+)?\s?(?:s|secs?|seconds?|mins?|minutes?|h|hours?)\b)"
_ANY_TIME = rf"(?:{_TIME}|\d+(?:[.,]\d+)?)"
# A comma between digits is a decimal one only if a unit follows. Before "max" it is within a phrase.
_DIVIDER = re.compile(
    rf"{_QUOTED}|\d,\d+ ?(?:s|sec|min|h)|, ?(?:max|up to|at most)|(?P<divider>[;,+&|\n]|->|\b(?:and|then)\b)",
    re.IGNORECASE,
)
_SETTLE = re.compile(
    r"(?:settle|settling|stabili[sz]e|equilibrate|(?:wait|hold) (?:until|till|for|to) (?:the )?(?:readings? )?"
    r"(?:are |to |have )?(?:settled?|settling|stable|stabili[sz]ed?))"
    rf"[ ,(:=]*(?:(?:for|max\.?|maximum|up to|at most) ?){{0,2}}(?P<time>{_ANY_TIME})?(?: max)?\)?",
    re.IGNORECASE,
)
_WAIT = re.compile(rf"(?:wait|hold|dwell|loiter|stay|pause|delay)[ :=]*(?:for )?(?P<time>{_ANY_TIME})", re.IGNORECASE)
_SAMPLE = re.compile(
    rf"""(?:(?:take|collect|grab|fire|trigger|fill)\ )?(?:an?\ )?(?:(?P<count>\d\d?)\ ?x?\ )?(?:water\ |grab\ )?
    (?:(?:sampler|samples?|sampling)(?![a-z])[\ :=\#]*(?:water\b|here\b|only\b)?\ ?
        (?:x\ ?(?P<times>\d\d?)\b|(?:(?:with|using)\ )?(?:sampler\ )?
            (?!{_TIME}|(?:for|relay|servo|pulse|in|into|bottle)\b)(?P<sampler>{_QUOTED}|\w[\w-]*))?
    )?
    (?:\ ?relay\ ?(?P<relay>\d{{1,3}}))?
    (?:\ ?servo\ ?(?P<servo>\d{{1,3}}))?
    (?:\ ?(?:pulse\ )?(?P<pulse>\d+(?:\.\d+)?)\ ?[uµ]s)?
    (?:\ ?(?:for\ )?(?P<time>{_TIME}))?
    (?:\ ?(?:in\ |into\ )?bottle[\ :=\#]+(?P<bottle>{_NAME}))?
    (?:\ for\ (?P<time_after>{_TIME}))?""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_SAMPLE = re.compile(r"(?:no|do not|don't) sampl(?:es?|ing)", re.IGNORECASE)
_NO_ACTION = re.compile(r"nothing|no action|pass(?: through| by)?|transit|via|waypoint|go ?to", re.IGNORECASE)


@dataclass
class Actions:
    """What a cell or a row asks for at a station."""

    dwell: float | None = None
    settle: float | None = None
    samples: list[Sampling] | None = None  # None if it does not speak of samples
    unknown: list[str] = field(default_factory=list)  # the phrases that were not understood


def parse_actions(text: str) -> Actions:
    actions = Actions()
    for phrase in _phrases(text) if len(text) <= _LONGEST else [text[:100]]:
        try:
            understood = _add_phrase(actions, phrase)
        except MissionError:  # a time or a pulse that no sampler can take
            understood = False
        if not understood:
            actions.unknown.append(phrase)
    return actions


def action_text(waypoint: Waypoint) -> str:
    """Its settling and samples, in words that read back the same."""
    phrases = [] if waypoint.settle is None else [f"settle {_number(waypoint.settle)} s"]
    if waypoint.samples is not None:
        phrases += [_sampling_text(sampling) for sampling in waypoint.samples] or ["no sample"]
    return "; ".join(phrases)


def _phrases(text: str) -> list[str]:
    cuts = [found.span() for found in _DIVIDER.finditer(text) if found["divider"]]
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
    phrases = (" ".join(text[start:end].split()).rstrip(".") for start, end in zip(starts, ends, strict=True))
    return [phrase for phrase in phrases if not is_nothing(phrase)]


def _add_phrase(actions: Actions, phrase: str) -> bool:
    if len(phrase) > 1000:
        return False
    if found := _SETTLE.fullmatch(phrase):
        actions.settle = parse_seconds(found["time"]) if found["time"] else DEFAULT_SETTLE
        return actions.settle is not None
    if (found := _WAIT.fullmatch(phrase)) and (seconds := parse_seconds(found["time"])) is not None:
        actions.dwell = (actions.dwell or 0.0) + seconds
    elif _NO_SAMPLE.fullmatch(phrase):
        actions.samples = actions.samples or []
    elif phrase.isdecimal() and actions.samples and actions.samples[-1].sampler.isdecimal():  # "sample 1, 2"
        actions.samples.append(Sampling(phrase))
    elif re.search("sampl|relay|servo|bottle", phrase, re.IGNORECASE) and (found := _SAMPLE.fullmatch(phrase)):
        _add_sampling(actions, found)
    else:
        return bool(_NO_ACTION.fullmatch(phrase)) or parse_flag(phrase) is False
    return True


def _add_sampling(actions: Actions, found: re.Match[str]) -> None:
    time = found["time"] or found["time_after"]
    sampling = Sampling(
        sampler=_unquoted(found["sampler"] or ""),
        bottle=_unquoted(found["bottle"] or ""),
        relay=int(found["relay"]) if found["relay"] else None,
        servo=int(found["servo"]) if found["servo"] else None,
        pulse_us=float(found["pulse"]) if found["pulse"] else None,
        seconds=parse_seconds(time) if time else None,
    )
    samples = actions.samples or []
    if samples and not samples[-1].bottle and found[0].lower().startswith("bottle"):  # "sample 2, bottle A7"
        samples[-1] = replace(samples[-1], bottle=sampling.bottle)
    else:
        samples += [sampling] * min(int(found["count"] or found["times"] or 1), MAX_SAMPLINGS)
    actions.samples = samples


def _sampling_text(sampling: Sampling) -> str:
    parts = [
        "sample",
        sampling.sampler and (sampling.sampler if sampling.sampler.isdecimal() else _quoted(sampling.sampler)),
        "" if sampling.relay is None else f"relay {sampling.relay}",
        "" if sampling.servo is None else f"servo {sampling.servo}",
        "" if sampling.pulse_us is None else f"pulse {_number(sampling.pulse_us)} us",
        "" if sampling.seconds is None else f"for {_number(sampling.seconds)} s",
        sampling.bottle and f"bottle {_quoted(sampling.bottle)}",
    ]
    return " ".join(filter(None, parts))


def _number(value: float) -> str:
    return np.format_float_positional(value, precision=30, trim="-")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') else name
