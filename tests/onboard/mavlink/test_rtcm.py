"""RTK corrections from a ground station, and what it is told of the fix."""

import random

import pytest

from drivers.stubs import sentences
from onboard.mavlink.rtcm import RtcmAssembler
from tests.drivers.oracles import pieces
from tests.drivers.rig import UTC
from tests.drivers.rtk.casters import frame
from tests.onboard.mavlink.shore import KEY, Afloat

FRAMES = [frame(size, size) for size in (25, 179, 180, 181, 360, 500, 540, 719, 720)]


def packet(data, sequence, *, terminated=True):
    """The flags and the data of each message, as MAVLink's common.xml describes them."""
    if len(data) <= 180:
        return [(sequence % 32 << 3, data)]
    starts = range(0, len(data) + terminated, 180)[:4]
    return [(1 | number << 1 | sequence % 32 << 3, data[start : start + 180]) for number, start in enumerate(starts)]


def messages(packets, **options):
    return [message for sequence, data in enumerate(packets) for message in packet(data, sequence, **options)]


def assembled(messages, interval=0.01):
    assembler = RtcmAssembler()
    return [each for number, message in enumerate(messages) for each in assembler.add(*message, number * interval)]


def send(station, frames):
    for flags, data in messages(frames):
        station.mav.gps_rtcm_data_send(flags, len(data), data.ljust(180, b"\0"))


@pytest.mark.parametrize("terminated", [True, False])
def test_frames_of_every_awkward_size(terminated):
    assert assembled(messages(FRAMES, terminated=terminated)) == FRAMES


@pytest.mark.parametrize("size", [100, 180, 360, 700, 720])
def test_a_real_stream_cut_anywhere(shared_data, size):
    data = (shared_data / "recordings/rtcm/USCL00CHL0.rtcm3").read_bytes() + frame(1029)
    assert b"".join(assembled(messages(pieces(data, [size])))) == data


def test_several_frames_in_one_packet():
    frames = [frame(180, 1), frame(180, 2), frame(100, 3)]
    assert assembled(messages([b"".join(frames)])) == frames


def test_a_lost_fragment_costs_its_own_frame_alone():
    sent = messages(FRAMES)
    for lost in range(len(sent)):
        damaged = FRAMES[sent[lost][0] >> 3] if sent[lost][1] else None
        assert assembled(sent[:lost] + sent[lost + 1 :]) == [each for each in FRAMES if each != damaged]


def test_two_links_that_lose_and_reorder_give_each_frame_once():
    chance = random.Random(1)
    frames = [frame(chance.randrange(20, 721), number) for number in range(200)]
    arrivals = [
        (number + chance.uniform(0, 6), message)
        for number, message in enumerate(messages(frames))
        for _ in range(chance.choice((1, 2, 2)))
    ]
    assert sorted(assembled(message for _, message in sorted(arrivals))) == sorted(frames)


def test_a_left_over_fragment_is_not_joined_to_the_next_packet_with_its_number():
    later = [frame(300, number) for number in range(1, 40)]
    assert assembled(messages([frame(300), *later])[1:]) == later


def test_a_frame_that_the_base_repeats_is_passed_on_again():
    assert assembled([(0, FRAMES[0])] * 3, interval=5.0) == FRAMES[:1] * 3


def test_only_a_station_that_may_command_gives_corrections_and_a_replay_gives_none(tmp_path):
    boat = Afloat(tmp_path, key=KEY)
    owner, stranger = boat.connect(local=False, key=KEY), boat.connect(local=False)
    send(stranger, FRAMES)
    assert boat.corrections == []
    assert "RTK corrections are ignored. Refused: commands from there must be signed" in stranger.told

    send(owner, FRAMES)
    boat.wait(3)
    for message in list(owner.sent):
        stranger.transmit(message)
    assert boat.corrections == FRAMES


@pytest.mark.parametrize(("fix_type", "number"), [("fixed", 6), ("float", 5), ("dgps", 4), ("single", 3)])
def test_a_station_is_told_the_type_heights_and_accuracy_of_the_fix(boat, station, fix_type, number):
    quality = {"fix_type": fix_type, "altitude": -12.3, "separation": 47.0, "accuracy": 0.014}
    boat.world.gps_bytes = lambda *_: sentences.epoch(UTC + boat.world.time, *boat.world.position, **quality)
    boat.wait(0.2)
    gps = station.fresh("GPS_RAW_INT")
    assert (gps.fix_type, gps.alt, gps.alt_ellipsoid, gps.h_acc, gps.v_acc) == (number, -12300, 34700, 14, 28)
