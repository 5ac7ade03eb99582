"""Tells which columns of a table, or properties of a feature, hold station actions, and how to read their cells."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from planner.formats.columns import UNITS, words_of
from planner.formats.quantities import is_nothing, parse_flag

_MOST_SAMPLERS = 48  # two carousels of 24 bottles; a higher number is a label


class ActionKind(Enum):
    SAMPLE = auto()  # whether to take one
    SAMPLER = auto()  # which sampler takes it
    BOTTLE = auto()
    SAMPLE_ID = auto()  # a label, which alone asks for no sample
    SECONDS = auto()  # for which the sampler runs
    SETTLE = auto()
    TEXT = auto()
    UNKNOWN = auto()  # it looks like an action


class ActionHeading(NamedTuple):
    kind: ActionKind
    unit: float | None = None  # seconds, if the heading names a unit of time
    sampler: str = ""  # as in "Sampler 2", over a column of yes and no


_TIME_UNIT = f"(?:in)?(?P<unit>{'|'.join(filter(None, UNITS['dwell']))})"
_YES_NO = "(?:yn|yesno|10|01|truefalse|tf)?"
_SAMPLING = "(?:water)?(?:sample|sampler|sampling|pump|pumping|fill)"
_HEADINGS = (
    (
        ActionKind.SAMPLE,
        "(?:take|collect|grab|do)?a?(?:water|grab)?(?:samples?|sampling|sampl|samp)(?:here|required|needed|flag)?"
        f"{_YES_NO}|(?:fire|trigger)(?:sampler|bottle)|probe(?:nahme|nehmen)|muestra|echantillon|prelevement|采样",
    ),
    (ActionKind.SAMPLER, rf"(?:water|auto)?samplers?(?:no|nr|num|number|id|name|{_YES_NO})|sampler?(?P<sampler>\d\d?)"),
    (ActionKind.BOTTLE, r"(?:sample)?(?:bottles?|vial|flasche)(?:id|ids|no|nr|num|number|label|code|name)?\d{0,2}"),
    (ActionKind.SAMPLE_ID, "sample(?:id|label|code|no|number)"),
    (ActionKind.SECONDS, f"{_SAMPLING}(?:run|on)?(?:time|duration|for)?{_TIME_UNIT}"),
    (ActionKind.SECONDS, f"{_SAMPLING}(?:duration|runtime)|(?:sampler|pump|fill)time"),
    (
        ActionKind.SETTLE,
        "(?:(?:max|maximum|longest)?(?:settle|settling|stabili[sz](?:e|ation|ing)|equilibrat(?:e|ion))(?:readings)?"
        "|(?:max|maximum|longest)wait|waitmax|wait(?:until|till|for|to)(?:stable|settled?|settling|stabili[sz]e))"
        f"(?:time|timeout|wait|max|maxwait|limit)?(?:{_TIME_UNIT}|{_YES_NO})",
    ),
    (ActionKind.TEXT, r"(?:station|waypoint|wp)?(?:actions?|tasks?|todo|commands?|aktion(?:en)?)\d?"),
    (
        ActionKind.UNKNOWN,
        "(?:take|collect|fire|trigger)(?!d|or|ion|n|r).*sampl.*|(?:sampler(?!type)|bottle|settle(?!ment|able)|stabili[sz]).+"
        r"|(?:n|no|num|number)(?:of)?(?:samples|bottles)|(?:relay|servo|winch|pump|trigger|fire|cast|profile)\d{0,2}"
        "|(?:relay|servo|winch).+|(?:take)?photo",
    ),
)
_SEVERAL = re.compile(r"\s*(?:[,;+&/|]|\band\b)\s*|(?<=\d)\s+(?=\d)")
_NUMBERED = re.compile(r"(?:(?:sampler|sample|no\.?) ?)?#?(\d{1,4})(?:[.,]0)?", re.IGNORECASE)
_RANGE = re.compile(r"(\d\d?) ?[-–] ?(\d\d?)")
_DEVICE = re.compile(
    r"[a-z]|.*\d|.*(?:pump|niskin|bottle|syringe|valve|sampler|carousel|relay|servo).*"
    "|left|right|port|starboard|front|rear|fore|aft|bow|stern",
    re.IGNORECASE,
)
_SAMPLER_NAME = re.compile(r"[^\W\d][\w-]{0,40}(?: \d\d?)?")


@lru_cache(maxsize=1024)
def action_heading(heading: str) -> ActionHeading | None:
    key = "".join(words_of(heading))
    for kind, pattern in _HEADINGS:
        if found := re.fullmatch(pattern, key):
            parts = found.groupdict()
            unit = UNITS["dwell"][parts["unit"]] if parts.get("unit") else None
            return ActionHeading(kind, unit, (parts.get("sampler") or "").lstrip("0"))
    return None


def is_yes_or_no(cell: str) -> bool:
    return is_nothing(cell) or cell in ("0", "1", "0.0", "1.0") or parse_flag(cell) is not None


def holds_labels(cells: Sequence[str]) -> bool:
    """Whether a column headed "Sample" identifies its rows, and does not say which of them to sample."""
    filled = [cell for cell in cells if not is_nothing(cell)]
    if all(map(is_yes_or_no, cells)):
        return len(cells) == len(filled) == 1 and parse_flag(filled[0]) is None
    if any(parse_flag(cell) is not None and len(cell) > 1 for cell in filled):
        return False
    if len(set(filled)) == len(cells):
        return True
    # Labels may repeat, or be missing, but they do not look like the names or numbers of samplers.
    return any(samplers_in(cell) is None or re.search(r"[^\W\d][-_ ]?\d", cell) for cell in filled)


def names_devices(cell: str) -> bool:
    """In agencies' tables, a word under "Sample" or "Sampler" is more often a person, a medium or a frequency."""
    return all(map(_DEVICE.fullmatch, samplers_in(cell) or [""]))


def samplers_in(cell: str) -> list[str] | None:
    """The numbers or names in a cell such as "2", "1, 3", "1-4" or "niskin". None if it holds anything else."""
    samplers: list[str] = []
    for part in filter(None, [cell] if _NUMBERED.fullmatch(cell) else _SEVERAL.split(cell[:1000])):
        if number := _NUMBERED.fullmatch(part):
            samplers.append(str(int(number[1])))
        elif (span := _RANGE.fullmatch(part)) and int(span[1]) < int(span[2]):
            samplers += map(str, range(int(span[1]), int(span[2]) + 1))
        elif _SAMPLER_NAME.fullmatch(part):
            samplers.append(part)
        else:
            return None
    in_range = all(1 <= int(sampler) <= _MOST_SAMPLERS for sampler in samplers if sampler.isdecimal())
    return samplers if samplers and in_range else None
