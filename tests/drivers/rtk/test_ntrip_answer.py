import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Fix
from drivers.errors import GarbledError
from drivers.rtk.ntrip_answer import NtripAnswer
from drivers.rtk.source_table import explain_missing_mount
from tests.drivers.oracles import pieces
from tests.drivers.rtk.casters import CHUNKED, ICY, TABLE, chunks, frame
from tests.drivers.rtk.oracles import check_answer

DATA = frame(300) + frame(25)


def decode(data, size=1):
    answer = NtripAnswer()
    return answer, b"".join(map(answer.feed, pieces(data, [size])))


@pytest.mark.parametrize("size", [1, 7, 4096])
@pytest.mark.parametrize(
    "data",
    [
        ICY + DATA,
        ICY + b"\r\n" + DATA,
        ICY + b"Server: x\r\nDate: 15 Dec 2017 Mitteleurop\xe4ische Zeit\r\n" + DATA,
        b"HTTP/1.0 200 OK\nContent-Type: gnss/data\n\n" + DATA,
        CHUNKED + chunks(DATA, 26),
        CHUNKED.replace(b"Transfer-Encoding: chunked", b"transfer-encoding:Chunked")
        + b"145;x=y\r\n%b\r\n0\r\n\r\n" % DATA,
    ],
    ids=["no empty line", "empty line", "headers", "plain HTTP", "chunked", "chunk extension"],
)
def test_the_body_is_the_stream_alone(data, size):
    answer, body = decode(data, size)
    assert (answer.is_stream, body) == (True, DATA)


@pytest.mark.parametrize(
    "head",
    [
        b"SOURCETABLE 200 OK\r\n",
        b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable; charset=utf-8\r\n\r\n",
        b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n",
    ],
)
def test_200_with_a_source_table_is_no_stream(head):
    answer, body = decode(head + TABLE)
    assert (answer.is_stream, answer.is_table, body) == (False, True, TABLE)


@pytest.mark.parametrize("data", [b"SSH-2.0-OpenSSH\r\n", b"x" * 20_000, ICY + b"A: b\r\n" * 4000, CHUNKED + DATA * 2])
def test_what_is_not_ntrip_is_refused(data):
    with pytest.raises(GarbledError):
        decode(data, 1000)


def test_a_real_source_table_gives_a_like_name_and_the_nearest_mounts(shared_data):
    answer, table = decode((shared_data / "recordings/rtcm/sourcetable.txt").read_bytes(), 100)
    words = explain_missing_mount("vrs_3_2g", table, Fix(52.48, 13.45))
    assert answer.is_table
    assert (
        "Did you mean VRS_3_2G? The nearest with RTCM 3: FKP_3_2G (10 km), MAC_3_2G (10 km), VRS_3_2G (10 km)." in words
    )


def test_without_a_fix_some_mounts_are_still_named():
    assert "Among those with RTCM 3: NEAR, FAR." in explain_missing_mount("BEACH", TABLE, None)


WORDS = [
    ICY,
    CHUNKED,
    TABLE,
    b"SOURCETABLE 200 OK\r\n",
    b"\r\n",
    b"\n",
    b"5\r\n",
    b"0\r\n",
    b"A:",
    b"STR;\x1b[2J;;RTCM3\n",
]


@given(st.lists(st.sampled_from(WORDS) | st.binary()).map(b"".join), st.lists(st.integers(1, 50), min_size=1))
def test_any_bytes(data, sizes):
    check_answer(data, sizes)
