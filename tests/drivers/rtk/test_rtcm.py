import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyrtcm import RTCMReader

from drivers.rtk.rtcm import RtcmFramer, message_type
from tests.drivers.oracles import pieces
from tests.drivers.rtk.casters import frame
from tests.drivers.rtk.oracles import check_framing

WORKED = bytes.fromhex("D3 00 13 3E D0 00 03 84 1A 86 92 BF B4 4B 4B F4 FA B7 DC 37 62 8A 33 84 79")


def framed(data, sizes):
    framer = RtcmFramer()
    return [each for piece in pieces(data, sizes) for each in framer.feed(piece)]


def test_a_real_frame_is_found_byte_by_byte_amid_noise():
    assert framed(b"\xd3\xd3\x00ICY" + WORKED + b"\xd3", [1]) == [WORKED]
    assert message_type(WORKED) == 1005


def test_no_damaged_frame_passes():
    damaged = (WORKED[:place] + bytes([WORKED[place] ^ 1]) + WORKED[place + 1 :] for place in range(len(WORKED)))
    assert framed(b"".join(damaged), [7]) == []


def test_a_frame_cut_short_does_not_hold_up_the_next():
    assert framed(frame(1029)[:100] + WORKED, [4096]) == [WORKED]


def test_an_empty_frame_is_no_correction():
    assert framed(bytes.fromhex("D3 00 00 47 EA 4B"), [9]) == []


@pytest.mark.parametrize(("name", "count"), [("USCL00CHL0", 35), ("GMSD7_20121014", 1143)])
def test_real_streams_give_the_frames_that_pyrtcm_finds(shared_data, name, count):
    data = (shared_data / f"recordings/rtcm/{name}.rtcm3").read_bytes()
    frames = framed(data, [1, 180, 1460, 33])
    assert len(frames) == count
    assert frames == [raw for raw, _ in RTCMReader(io.BytesIO(data), parsed=False, quitonerror=0)]


@given(
    st.lists(st.binary() | st.sampled_from([WORKED, WORKED[:9], b"\xd3\x03\xff", b"\xd3"])).map(b"".join),
    st.lists(st.integers(1, 50), min_size=1),
)
def test_any_bytes(data, sizes):
    check_framing(data, sizes)
