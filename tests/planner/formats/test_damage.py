import re
import warnings

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.planner.formats import gis_oracles
from tests.planner.formats.oracles import check_file
from tests.planner.formats.samples import AWKWARD, SOUND, on_a_grid

pieces = st.sampled_from(AWKWARD) | st.binary()


@pytest.mark.parametrize("kind", SOUND)
@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 10_000), pieces), min_size=1, max_size=3))
def test_a_damaged_file_is_planned_or_refused(kind, damage):
    tokens = re.findall(rb"[\w.]+|.", SOUND[kind], re.DOTALL)
    for place, piece in damage:
        tokens[place % len(tokens)] = piece
    with warnings.catch_warnings(action="error"):  # pytest's mark would also fail on another test's garbage
        check_file(b"".join(tokens))


@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"<gpx>", b'{"', b"QGC WPL 110\n", b"x,y\n"]), st.binary())
def test_any_bytes_are_read_or_refused(beginning, rest):
    check_file(beginning + rest)


@settings(max_examples=20)
@given(st.lists(st.binary(min_size=3, max_size=9), min_size=2, max_size=5).map(b"\xff".join))
@example(
    bytes.fromhex(  # slivers that become invalid when they are simplified
        "22ccff000eeee0fbe280ffa2a4c3686f6d640e4eeee0ffc299ff"
        "a2b2a4c39978ff5b686f6d6400ffff3bddfff1ffcca422c3000eb299a4c3"
    )
)
def test_tangled_shapes_are_planned_or_refused(data):
    check_file(on_a_grid(data))


@pytest.mark.parametrize(
    ("check", "seeds"),
    [
        (gis_oracles.check_shapefile, gis_oracles.shapefile_seeds),
        (gis_oracles.check_geometry, gis_oracles.geometry_seeds),
    ],
    ids=["shapefile", "geometry"],
)
@settings(max_examples=30)
@given(st.integers(0, 10), st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 255)), min_size=1, max_size=3))
def test_damaged_gis_data_is_planned_or_refused(check, seeds, which, damage):
    data = bytearray(seeds()[which % len(seeds())])
    for place, byte in damage:
        data[place % len(data)] = byte
    check(bytes(data))


@settings(max_examples=20)
@given(st.lists(st.binary(min_size=2, max_size=6), min_size=2, max_size=6).map(b"\xff".join))
def test_tangled_shores_are_planned_or_refused(data):
    gis_oracles.check_shores(data)
