"""Encodes JSON in slices. The bytes are those of `msgspec.json.encode`."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

import msgspec
from msgspec import Raw, Struct, inspect

from onboard.bulk.buffers import Buffer, join

SLICE = 200  # items of a sequence in one call

_MOST_VALUES = 100  # in anything else that is encoded in one call
_RAW_BYTES = 65_536
_GAP = b"\0"  # stands for a large member. JSON never has this byte, since it is escaped in strings
_SCALARS = frozenset({type(None), bool, int, float, str})
_SCALAR_TYPES = (inspect.NoneType, inspect.BoolType, inspect.IntType, inspect.FloatType, inspect.StrType)

Encode = Callable[[Any], bytes]


def encode(value: object, end: bytes = b"") -> Buffer:
    return join(chain(pieces(value), [end]))


def pieces(value: object, encode_small: Encode = msgspec.json.encode) -> Iterator[bytes]:
    if _is_small(value):
        yield encode_small(value)
    elif isinstance(value, Raw):
        view = memoryview(value)
        yield from (bytes(view[start : start + _RAW_BYTES]) for start in range(0, len(view), _RAW_BYTES))
    elif isinstance(value, tuple | list):
        yield from _array_pieces(value, encode_small)
    else:
        assert isinstance(value, Struct | dict), "nothing else is large"
        yield from _object_pieces(value, encode_small)


def _array_pieces(array: Sequence[object], encode_small: Encode) -> Iterator[bytes]:
    separator = b"["
    for start in range(0, len(array), SLICE):
        items = array[start : start + SLICE]
        if _are_flat(items):
            yield separator + encode_small(items)[1:-1]
            separator = b","
            continue
        for item in items:
            inner = pieces(item, encode_small)
            yield separator + next(inner)
            yield from inner
            separator = b","
    yield b"]"


def _object_pieces(value: Struct | dict[Any, object], encode_small: Encode) -> Iterator[bytes]:
    """msgspec writes the object with gaps for its large members, so that tags, names and defaults stay its own."""
    members = value if isinstance(value, dict) else msgspec.structs.asdict(value)
    defaults = () if isinstance(value, dict) else value.__struct_defaults__
    large = {
        name: member
        for name, member in members.items()
        if not _is_small(member) and not any(member is default for default in defaults)
    }
    gaps = dict.fromkeys(large, Raw(_GAP))
    outline = value | gaps if isinstance(value, dict) else msgspec.structs.replace(value, **gaps)
    first, *rest = encode_small(outline).split(_GAP)
    yield first
    for member, text in zip(large.values(), rest, strict=True):
        yield from pieces(member, encode_small)
        yield text


def _is_small(value: object) -> bool:
    waiting, room = [value], _MOST_VALUES
    while waiting:
        each = waiting.pop()
        if type(each) in _SCALARS:
            continue
        if isinstance(each, Raw) and len(each) > _RAW_BYTES:
            return False
        if isinstance(each, Struct):
            each = msgspec.structs.astuple(each)
        if isinstance(each, tuple | list | dict):
            if (room := room - len(each)) < 0:
                return False
            waiting += each.values() if isinstance(each, dict) else each
    return True


def _are_flat(items: Sequence[Any]) -> bool:
    """Whether they are scalars, positions or points, found with no Python call for each."""
    kinds = set(map(type, items))
    if kinds <= {tuple, list}:
        return max(map(len, items)) <= 2 and _SCALARS.issuperset(map(type, chain.from_iterable(items)))
    return all(map(_is_flat, kinds))


@cache
def _is_flat(kind: type) -> bool:
    """Whether it is a scalar, or a struct of them."""
    if not issubclass(kind, Struct):
        return kind in _SCALARS
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    choices = (each.type.types if isinstance(each.type, inspect.UnionType) else [each.type] for each in info.fields)
    return all(isinstance(choice, _SCALAR_TYPES) for choice in chain.from_iterable(choices))
