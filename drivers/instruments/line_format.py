"""Turns a line of numbers into a sample, or refuses it whole."""

import math
import re
from typing import NamedTuple

from drivers.instruments.error_codes import is_error_code
from drivers.instruments.settings import LinesSettings, named_columns
from drivers.readings import ERROR, Sample

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_ERROR_WORD = re.compile(
    r"[-+]?(?:nan|inf|infinity)|#?n/?a|null|none|err(?:or)?[-: ]?\w{0,4}|e-?[0-9]{1,3}|fail(?:ed)?|fault|invalid"
    r"|ov[efr]r?|overflow|#[a-z/0]+[!?]|[-+*#?.]*",
    re.IGNORECASE,
)
_PADDING = ' \t"\0\x02\x03'
_SPACES = " "
_REFUSALS_TO_RELEARN = 5


class Layout(NamedTuple):
    separator: str
    trailing: bool  # whether the last field is followed by a separator too


class LineParser:
    """It keeps to the layout of the last good line. Otherwise `12,5 8,1` cut short would be read as 12 and 5."""

    def __init__(self, settings: LinesSettings) -> None:
        self._separator = settings.separator
        self._count = len(settings.columns)
        self._quantities = tuple(named_columns(settings.columns).items())
        texts = {str(value).strip().lower() for value in settings.error_values}
        self._error_numbers = {float(text) for text in texts if _NUMBER.fullmatch(text)}
        self._error_words = texts
        self._layout: Layout | None = None
        self._refusals = 0

    def parse(self, line: str) -> Sample | None:
        known = self._layout if self._refusals < _REFUSALS_TO_RELEARN else None
        for layout in [known] if known else self._layouts(line):
            if (sample := self._sample(line, layout)) is not None:
                if sample.values:
                    self._layout, self._refusals = layout, 0
                return sample
        self._refusals += 1
        return None

    def problem(self, line: str) -> str:
        """Why a line was refused."""
        fields = _split(line, self._layouts(line)[0].separator)
        if len(fields) != self._count:
            return f"has {len(fields)} field{'s' * (len(fields) != 1)} where columns has {self._count}"
        return "has text where columns has a quantity"

    def _layouts(self, line: str) -> list[Layout]:
        if self._separator is not None:
            separators = [self._separator]
        elif ";" in line or "\t" in line.strip():
            separators = [";" if ";" in line else "\t"]
        elif "," in line:
            # A lone "12,5" may be one number or two.
            separators = [",", _SPACES] if self._count > 1 else [","]
        else:
            separators = [_SPACES]
        return [Layout(separator, trailing) for separator in separators for trailing in (False, True)]

    def _sample(self, line: str, layout: Layout) -> Sample | None:
        fields = _split(line, layout.separator)
        if len(fields) != self._count + layout.trailing or (layout.trailing and fields[-1].strip()):
            return None
        if self._layout is None and not any(fields[index].strip(_PADDING) for index, _ in self._quantities):
            return None  # a title, padded to the width of the table
        values, flags = {}, {}
        for index, quantity in self._quantities:
            text = fields[index].strip(_PADDING)
            if _NUMBER.fullmatch(text):
                value = float(text)
            elif _DECIMAL_COMMA.fullmatch(text) and not self._has_decimal_point(fields):
                value = float(text.replace(",", "."))
            elif _ERROR_WORD.fullmatch(text) or text.lower() in self._error_words:
                value = math.nan
            else:
                return None  # a header, a message or noise
            if math.isfinite(value) and value not in self._error_numbers:
                values[quantity] = value
            if quantity not in values or is_error_code(quantity, value):
                flags[quantity] = ERROR
        return Sample(values, flags)

    def _has_decimal_point(self, fields: list[str]) -> bool:
        """Beside a decimal point, a comma may mark thousands."""
        return any("." in fields[index] for index, _ in self._quantities)


def _split(line: str, separator: str) -> list[str]:
    return line.split() if separator == _SPACES else line.split(separator)
