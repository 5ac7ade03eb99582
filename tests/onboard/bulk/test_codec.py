"""The codec against msgspec, with slices so short that small documents are cut everywhere."""

import json
from typing import Any
from unittest.mock import patch

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Raw, Struct

from onboard.bulk import decoder, encoder
from onboard.state.store import StoredMission
from planner import Fence, Mission, PlanOptions, Waypoint
from planner.mission import Circle, Polygon

NAMES = st.text('"\\[]{},: \n\0aé浮🚤', max_size=40)
POSITIONS = st.tuples(st.floats(-90, 90), st.floats(-180, 180))
WINDOWS = st.integers(32, 300)


def tuples_of(items, most=6):
    return st.lists(items, max_size=most).map(tuple)


RINGS = tuples_of(POSITIONS, 12)
SHAPES = tuples_of(
    st.builds(Polygon, RINGS, tuples_of(RINGS, 3), NAMES) | st.builds(Circle, POSITIONS, st.just(5.0)), 3
)
MISSIONS = st.builds(
    Mission,
    tuples_of(st.builds(Waypoint, NAMES, st.floats(-90, 90), st.floats(-180, 180))),
    NAMES,
    fence=st.none() | st.builds(Fence, SHAPES, SHAPES),
)
STORED = st.builds(
    StoredMission, NAMES, MISSIONS, st.just(PlanOptions()), tuples_of(st.integers(0, 10**5), 40), st.none() | POSITIONS
)
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | NAMES,
    lambda inner: st.lists(inner) | tuples_of(inner) | st.dictionaries(NAMES, inner),
)


class Parcel(Struct, rename="camel"):
    passed_on: Raw
    some_numbers: list[int] = []


def outcome(decode, data, kind):
    try:
        return decode(data, kind)
    except (ValueError, msgspec.DecodeError) as error:
        return type(error), str(error)


def assert_decodes_as_msgspec(data, kind, window):
    with patch.object(decoder, "WINDOW", window):
        ours = outcome(decoder.decode, data, kind)
    assert ours == outcome(lambda data, kind: msgspec.json.decode(data, type=kind), data, kind)


@given(STORED | DOCUMENTS | DOCUMENTS.map(lambda each: Parcel(Raw(msgspec.json.encode(each)))), st.integers(1, 5))
def test_the_bytes_are_those_of_msgspec(value, size):
    with patch.multiple(encoder, SLICE=size, _MOST_VALUES=size, _RAW_BYTES=size):
        assert encoder.encode(value, b"\n") == msgspec.json.encode(value) + b"\n"


@given(STORED, WINDOWS, st.sampled_from([-1, 0, 1]))
def test_a_sound_document_is_decoded_with_no_call_on_the_whole(stored, window, indent):
    data = msgspec.json.format(msgspec.json.encode(stored), indent=indent) + b"\n"
    with patch.object(decoder, "WINDOW", window + 120):  # room for one position, however it is indented
        assert decoder._Document(memoryview(data)).decode(StoredMission) == stored


@given(STORED, WINDOWS, st.data())
def test_a_spoilt_document_gets_the_answer_of_msgspec(stored, window, dice):
    data = msgspec.json.encode(stored)
    marks = [place for place, byte in enumerate(data) if byte in b'[]{},:"']
    for _ in range(10):
        place = dice.draw(st.sampled_from(marks)) + dice.draw(st.integers(0, 1))
        scrap = dice.draw(st.sampled_from([b"", b"\xff", b"\f", b"1", b"null", *(bytes([b]) for b in b'[]{},:"\\ ')]))
        spoilt = data[:place] + scrap + data[place + dice.draw(st.sampled_from([0, 1, len(data)])) :]
        assert_decodes_as_msgspec(spoilt, StoredMission, window)


@given(DOCUMENTS, WINDOWS)
def test_what_is_passed_on_or_unknown_may_be_any_json(document, window):
    data = msgspec.json.encode({"later": document, "passedOn": document, "someNumbers": list(range(50))})
    assert_decodes_as_msgspec(data, Parcel, window)
    assert_decodes_as_msgspec(data, Any, window)


LONG = json.dumps(list(range(100))).encode()


@pytest.mark.parametrize(
    "members",
    [
        b'"someNumbers": %s, "someNumbers": [1]' % LONG,
        b'"someNumbers": [1], "some\\u004eumbers": %s' % LONG,
        b'"someNumbers": %s,' % LONG,
        b'"someNumbers": %s,]' % LONG[:-1],
        b'"someNumbers": [%s]' % (b" " * 200),
        b'"someNumbers": [%s]' % (b"1" * 200),
        b'"someNumbers": %s}' % LONG,
        b'"later": %s' % LONG.replace(b"77", b"7x"),
        b'"later": "%s\\x"' % (b"a" * 200),
        b'"later": %s%s' % (b"[" * 60, b"]" * 60),
    ],
)
def test_awkward_members(members):
    for window in range(20, 60):
        assert_decodes_as_msgspec(b'{"passedOn": 1, %s}' % members, Parcel, window)
