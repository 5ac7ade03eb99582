"""Distances, speeds and times, and yes or no, as people type them in a cell."""

import re

from planner.errors import MissionError
from planner.formats.columns import UNITS, words_of
from planner.formats.coordinates import parse_number
from planner.formats.source import quoted

_NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "null", "none"}
_YES = {"yes", "y", "x", "true", "t", "on", "ja", "j", "oui", "si", "sí", "sim", "wahr", "vrai", "是", *"✓✔☑☒✅×"}
_NO = {"no", "n", "false", "f", "off", "nein", "nee", "nej", "nei", "non", "não", "falsch", "faux", "否", "☐"}
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d):([0-5]\d)")
_QUANTITY = re.compile(r"([^a-zA-Z]*)(.*)", re.DOTALL)


def is_nothing(cell: str) -> bool:
    return cell.casefold() in _NOTHING


def parse_flag(cell: str) -> bool | None:
    """None if it is no word for yes or no. Whether 1 and 0 are depends on the rest of their column."""
    word = cell.casefold().rstrip(".\ufe0f")
    return True if word in _YES else False if word in _NO else None


def parse_quantity(setting: str, cell: str, column_unit: float) -> float | None:
    if is_nothing(cell):
        return None
    if (number := parse_number(cell)) is not None:
        # Ground stations write a radius or speed of zero for one that is not set.
        return number * column_unit if number or setting == "dwell" else None
    if setting == "dwell" and (clock := _CLOCK.fullmatch(cell)):
        return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    parts = _QUANTITY.fullmatch(cell)
    if (
        parts
        and (number := parse_number(parts[1])) is not None
        and (unit := UNITS[setting].get("".join(words_of(parts[2]))))
    ):
        return number * unit
    raise MissionError(f"{setting} {quoted(cell)} is not a number. Give one, or leave the cell empty.")


def parse_seconds(cell: str, column_unit: float = 1.0) -> float | None:
    """None for anything but a time that a boat could wait."""
    try:
        seconds = parse_quantity("dwell", cell, column_unit)
    except MissionError:
        return None
    return seconds if seconds is not None and 0 <= seconds <= 1e9 else None
