"""Fuzzes the decoders of a caster's answer and of RTCM 3 frames. From the repository's root:

python -m benchmarks.fuzz.corrections ntrip --seconds 60
"""

import atheris

from benchmarks.fuzz.harness import Target, fuzz, piece_sizes

with atheris.instrument_imports(include=["drivers"]):
    from tests.drivers.rtk.casters import CHUNKED, ICY, TABLE, chunks, frame
    from tests.drivers.rtk.oracles import check_answer, check_framing

FRAMES = frame(25, message_type=1005) + frame(8) + frame(300)
ANSWERS = [
    ICY + FRAMES,
    ICY + b"Server: x\r\n\r\n" + FRAMES,
    CHUNKED + chunks(FRAMES, 100) + b"0\r\n\r\n",
    b"SOURCETABLE 200 OK\r\nContent-Type: text/plain\r\n\r\n" + TABLE,
    CHUNKED.replace(b"gnss/data", b"gnss/sourcetable") + chunks(TABLE, 64),
    b"HTTP/1.0 401 Unauthorized\r\n\r\n",
    b"ERROR - Bad Password\r\n",
]
WORDS = [*b"\xd3 \xd3\x03\xff \xd3\x00\x00 ffffffff -1 nan 999 STR; ;;;; chunked text/html \x1b[2J".split(), b"\r\n"]

if __name__ == "__main__":
    targets = {
        "ntrip": Target(lambda data: check_answer(data, piece_sizes(data)), ANSWERS),
        "rtcm": Target(lambda data: check_framing(data, piece_sizes(data)), [FRAMES, FRAMES[:-9] + FRAMES]),
    }
    fuzz(__doc__, targets, WORDS)
