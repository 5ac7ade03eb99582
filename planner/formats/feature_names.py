"""Finds a feature's name among its attributes."""

import re
from collections.abc import Mapping
from functools import lru_cache

from planner.formats.action_columns import is_yes_or_no
from planner.formats.columns import Header
from planner.formats.layers import LayerRecord

# Fields of the layers that Wherry writes.
SAIL_ORDER, PLAN_NAME = "sail_order", "plan_name"

_LONGEST_DBF_FIELD = 10
_CUT_ENDINGS = (re.compile("(?i)(_n|_?nam?)$"), "_name"), (re.compile("(?i)_i$"), "_id")
_OF_THE_WATER = re.compile("(?i)lake|water(?!shed)|gnis|basin|^wb")
_OF_SOMETHING_ELSE = re.compile(f"(?i)county|cty|town|state|country|owner|watershed|{PLAN_NAME}")


def name_of(record: LayerRecord) -> str:
    return record.name or name_among(record.attributes)


def name_among(properties: Mapping[str, str]) -> str:
    key = _name_key(tuple(key for key, value in properties.items() if value and not _asks_for_sample(key, value)))
    return "" if key is None else properties[key]


def _asks_for_sample(key: str, value: str) -> bool:
    return key.casefold() == "sample" and is_yes_or_no(value)


@lru_cache(maxsize=64)
def _name_key(keys: tuple[str, ...]) -> str | None:
    # Of several that end in "name", the first is taken.
    own = [key for key in keys if not _OF_SOMETHING_ELSE.search(key)]
    own.sort(key=lambda key: not _OF_THE_WATER.search(key))
    column = Header([_uncut(key) for key in own]).name if own else None
    return None if column is None else own[column]


def _uncut(key: str) -> str:
    """A shapefile cuts "STATION_NAME" to "STATION_NA"."""
    for ending, whole in _CUT_ENDINGS if len(key) == _LONGEST_DBF_FIELD else ():
        key = ending.sub(whole, key)
    return key
