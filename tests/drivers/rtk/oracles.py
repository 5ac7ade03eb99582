"""What must hold of any bytes from a caster. The tests and the fuzzer both check it."""

from pyrtcm import calc_crc24q

from drivers import Fix
from drivers.errors import GarbledError
from drivers.rtk.ntrip_answer import NtripAnswer
from drivers.rtk.rtcm import RtcmFramer
from drivers.rtk.source_table import explain_missing_mount
from tests.drivers.oracles import pieces
from tests.drivers.rtk.casters import frame

SOUND_FRAMES = [frame(40, 1), frame(40, 2)]


def check_framing(data, sizes):
    """Only sound frames come out, in order, and those that follow any bytes are found at once."""
    data += b"".join(SOUND_FRAMES)
    framer = RtcmFramer()
    frames = [each for piece in pieces(data, sizes) for each in framer.feed(piece)]
    place = 0
    for each in frames:
        assert (each[0], int.from_bytes(each[1:3]), calc_crc24q(each)) == (0xD3, len(each) - 6, 0)
        place = data.index(each, place) + len(each)
    assert frames[-1] == SOUND_FRAMES[-1]


def check_answer(data, sizes):
    """An answer means the same however it is cut up, and what is told of a source table is plain text."""
    whole, cut = _decode([data]), _decode(pieces(data, sizes))
    assert whole is None or cut is None or whole == cut  # only an unfinished line can be found too long
    if whole is not None:
        assert explain_missing_mount("LAKE", whole[-1], Fix(47.59, 11.34)).isprintable()


def _decode(parts):
    answer = NtripAnswer()
    try:
        body = b"".join(map(answer.feed, parts))
    except GarbledError:
        return None
    return answer.status, answer.is_stream, answer.is_table, answer.ended, body
