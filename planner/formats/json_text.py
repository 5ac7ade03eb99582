"""JSON, read within limits and checked against the shape that a format gives it.

Parsed whole, JSON takes ten times its size in memory. So a format's long list is cut out, and parsed item by item.
"""

import json
import re
from array import array
from collections.abc import Iterator
from typing import Any, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.source import at
from planner.formats.text import xml_text

_Shape = TypeVar("_Shape")

_STEPS = np.zeros(256, dtype=np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_COMMA, _SPACE = re.compile(rb"\s*,\s*"), re.compile(rb"\s*")
_CHUNK = 2**20
_LARGEST_PIECE, _LARGEST_LENIENT_PIECE = 24_000_000, 8_000_000  # bytes; as text, each may take four
_LONGEST_INDENTED = 200_000


class JsonItems:
    """The objects of a list, parsed one at a time, as often as they are wanted."""

    def __init__(self, data: bytes, bounds: "array[int]") -> None:
        self._data, self._bounds = data, bounds

    def __len__(self) -> int:
        return len(self._bounds) // 2

    def __iter__(self) -> Iterator[Any]:
        for index in range(0, len(self._bounds), 2):
            yield _parse(self._data, self._bounds[index], self._bounds[index + 1] + 1)


def parse_apart(data: bytes, lists: dict[str, int]) -> tuple[Any, JsonItems | None]:
    """The document with a list of objects emptied, and that list. `lists` gives its possible keys, and their depths."""
    for key, depth in lists.items():
        if f'"{key}"'.encode() in data and (found := _find_list(data, key, depth)):
            start, end, bounds = found
            # Line ends are kept, so that a fault further on is given its true line.
            gap = b"\n" * min(data.count(b"\n", start, end), 10**6)
            _check_size(start + len(data) - end)
            rest = data[: start + 1] + gap + data[end:]
            return _parse(rest, 0, len(rest)), JsonItems(data, bounds)
    for _ in _brackets(data, 0):  # checks the depth
        pass
    return _parse(data, 0, len(data)), None


def _find_list(data: bytes, key: str, depth: int) -> "tuple[int, int, array[int]] | None":
    """Where the list's brackets are, and those of each object in it."""
    opens_it = re.compile(rb'"%b"\s*:\s*\[$' % key.encode())
    start, end, bounds = -1, -1, array("q")
    for seen, (position, level) in enumerate(_brackets(data, depth + 2)):
        limits.check_parts(seen // 2, "features")
        if start < 0:
            if level == depth + 1 and opens_it.search(data, max(0, position - 100), position + 1):
                start = position
        elif end < 0 and level == depth + 1:
            end = position
        elif end < 0:
            if len(bounds) % 2 == 0 and not _follows(data, bounds[-1] if bounds else start, position):
                return None
            bounds.append(position)
    if start >= 0 > end:
        with at(f"line {data.count(10) + 1}"):
            raise MissionError("damaged JSON (it is cut short). Export the file again.")
    complete = end >= 0 and _SPACE.fullmatch(data, (bounds[-1] if bounds else start) + 1, end)
    return (start, end, bounds) if complete else None


def _follows(data: bytes, last: int, position: int) -> bool:
    between = _SPACE if data[last] == ord("[") else _COMMA
    return data[position] == ord("{") and bool(between.fullmatch(data, last + 1, position))


def _brackets(data: bytes, deepest: int) -> Iterator[tuple[int, int]]:
    """The position and depth of each bracket that is not in a string, down to a depth. The outermost have depth 1."""
    depth, in_string, escaped = 0, False, False
    for offset in range(0, len(data), _CHUNK):
        chunk = data[offset : offset + _CHUNK]
        chunk = (b" " + chunk[1:] if escaped else chunk).replace(b"\\\\", b"  ").replace(b'\\"', b"  ")
        escaped = chunk.endswith(b"\\")
        codes = np.frombuffer(chunk, np.uint8)
        quoted: NDArray[np.bool_] = np.logical_xor.accumulate(codes == ord('"')) ^ in_string
        in_string = bool(quoted[-1])
        positions = np.flatnonzero((_STEPS[codes] != 0) & ~quoted)
        if len(positions):
            steps = _STEPS[codes[positions]]
            after = depth + steps.cumsum(dtype=np.int32)
            depth, levels = int(after[-1]), after + (steps < 0)
            limits.check_depth(int(levels.max()))
            wanted = (levels <= deepest) & (levels > 0)
            yield from zip((offset + positions[wanted]).tolist(), levels[wanted].tolist(), strict=True)


def _check_size(size: int) -> None:
    if size > _LARGEST_PIECE:
        raise MissionError(f"one feature or item is over the limit of {_LARGEST_PIECE // 10**6} MB. Simplify it.")


def _parse(data: bytes, start: int, end: int) -> Any:
    if end - start > 100_000:
        _check_size(end - start)
        limits.check_parts(data.count(b"[", start, end) + 2 * data.count(b"{", start, end), "JSON lists")
        limits.check_parts(data.count(b",", start, end) + data.count(b'"', start, end) // 2, "JSON values")
    try:
        return msgspec.json.decode(memoryview(data)[start:end])
    except (msgspec.DecodeError, UnicodeError) as error:
        if end - start > _LARGEST_LENIENT_PIECE:
            raise MissionError(f"damaged JSON ({xml_text(str(error))[:100]}). Export the file again.") from None
    try:  # programs write NaN, and line ends in strings, which only this parser takes
        return json.loads(data[start:end].decode(errors="replace"), parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        with at(f"line {data.count(10, 0, start) + error.lineno}"):
            raise MissionError(f"damaged JSON ({error.msg.removesuffix(' at')}). Export the file again.") from None


def shaped(value: object, shape: type[_Shape], format_name: str) -> _Shape:
    try:
        return msgspec.convert(value, shape, strict=False)  # some programs write numbers as text
    except (msgspec.ValidationError, UnicodeError) as error:
        raise MissionError(f"not valid {format_name} ({xml_text(str(error))[:200]}). Export the file again.") from None


def serialise(document: object) -> str:
    compact = msgspec.json.encode(document)
    return (msgspec.json.format(compact) if len(compact) < _LONGEST_INDENTED else compact).decode() + "\n"
