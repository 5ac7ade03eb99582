import random

import pytest

from tests.drivers.instruments.oracles import DRIVERS, check_instrument


@pytest.mark.parametrize("choice", range(len(DRIVERS)))
def test_damaged_answers_give_sound_samples_or_a_plain_error(choice):
    sound, draw = DRIVERS[choice][1], random.Random(choice)
    assert check_instrument(choice, sound)
    for _ in range(40):
        data = bytearray(sound)
        for _ in range(3):
            at = draw.randrange(len(data))
            data[at : at + draw.randrange(2)] = draw.choice([draw.randbytes(1), b"9" * 400, b"\xff\x7f", b",", b"\r"])
        check_instrument(choice, bytes(data))
