import pytest

from drivers import Depth, Sample
from drivers.instruments.ping1d import find_distance, message
from drivers.stubs.gps import StubGps
from drivers.stubs.ping1d import StubPing1d
from drivers.stubs.sentences import sentence
from tests.drivers.instruments.rig import PORT
from tests.drivers.rig import Rig

DROPOUT = Sample({}, {"depth_m": "dropout"})


def ping(device=None, **keys):
    rig = Rig(sounder={"driver": "ping1d", "port": PORT, **keys})
    return rig, rig.wires.attach_serial(PORT, device or StubPing1d())


def nmea(*bodies, **keys):
    rig = Rig(sounder={"port": PORT, **keys})
    sounder = rig.wires.attach_serial(PORT, StubGps(4800))
    rig.poll("sounder")
    sounder.send(b"".join(map(sentence, bodies)))
    return rig.poll("sounder")


def test_published_ping_messages():
    assert message(6, b"\xbb\x04") == bytes.fromhex("42 52 02 00 06 00 00 00 BB 04 5B 01")
    answer = bytes.fromhex("42 52 05 00 BB 04 00 00 C4 09 00 00 64 89 02")
    assert find_distance(answer[:9] + answer) == (2500, 100)
    assert find_distance(answer.replace(b"\x09", b"\x19")) is None


@pytest.mark.parametrize("legacy", [False, True])
def test_a_ping_gives_five_depths_a_second(legacy):
    rig, _ = ping(StubPing1d(legacy=legacy))
    rig.run(2, "sounder")
    assert rig.run(2, "sounder") == [Depth(2.5)] * 10
    assert not rig.errors


def test_a_pings_depth_is_true_whatever_speed_it_was_left_with():
    rig, device = ping(draft_m=0.2, sound_speed=1450)
    device.metres, device.water_sound_speed, device.sound_speed = 10.0, 1450.0, 343.0
    assert rig.run(1, "sounder")[0] == Depth(pytest.approx(10.2, abs=0.001))


def test_a_pings_doubts_are_flags():
    rig, device = ping()
    device.confidence = 30
    assert rig.run(1, "sounder")[-1] == Sample({"depth_m": 2.5}, {"depth_m": "low-confidence"})
    device.metres = 0
    assert rig.run(1, "sounder")[-1] == DROPOUT
    device.powered = False
    assert rig.run(3, "sounder") == []
    assert f"The Ping1D on {PORT} does not answer" in rig.errors[-1]


@pytest.mark.parametrize(
    ("body", "keys", "metres"),
    [
        ("SDDPT,10.0,0.5,", {}, 10.5),
        ("SDDPT,10.0,0.5,", {"draft_m": 0.2}, 10.2),
        ("SDDPT,10.0,0.5,", {"draft_m": 0}, 10.0),
        ("SDDPT,10.0,-1.0,", {"draft_m": 0.2}, 10.2),
        ("SDDBT,,f,10.0,M,,F", {"draft_m": 0.2}, 10.2),
        ("SDDPT,15.0,0.5,", {"sound_speed": 1450}, 15.0),
        ("SDDBT,,f,14.63,M,,F", {"sound_speed": 1480, "assumed_sound_speed": 1463, "draft_m": 0.2}, 15.0),
        ("SDDPT,10.0,,", {"assumed_sound_speed": 1463}, 10.0),
    ],
)
def test_the_range_is_corrected_and_the_draft_is_added_once(body, keys, metres):
    assert nmea(body, **keys) == [Depth(pytest.approx(metres))]


@pytest.mark.parametrize(
    ("bodies", "readings"),
    [
        (["SDDPT,0.0,0.5,"], [DROPOUT]),
        (["SDDBT,,f,,M,,F"], [DROPOUT]),
        (["SDDPT,4,,", "SDDBT,,f,4,M,,F", "SDDPT,,,", "SDDBT,,f,,M,,F"], [Depth(4.2), DROPOUT]),
        (["SDDPT,,,", "SDDBT,,f,,M,,F"] * 2, [DROPOUT] * 2),
        (["SDDBT,,f,4,M,,F", "SDDPT,,,"] * 2, [Depth(4.2)] * 2),
        (["SDDPT,4,,", "SDDBT,,f,,M,,F"] * 2, [Depth(4.2)] * 2),
    ],
)
def test_a_lost_bottom_is_one_dropout_for_each_ping_and_never_the_draft(bodies, readings):
    assert nmea(*bodies, draft_m=0.2) == readings


def test_depths_and_dropouts_on_the_gps_port_are_ignored_beside_a_sounder_of_its_own():
    rig = Rig(sounder={"port": PORT})
    gps, sounder = (rig.wires.attach_serial(port, StubGps()) for port in ("/dev/serial0", PORT))
    rig.poll("gps", "sounder")
    gps.send(sentence("SDDPT,9,,") + sentence("SDDPT,,,"))
    sounder.send(sentence("SDDBT,,f,4,M,,F"))
    assert rig.poll("gps", "sounder") == [Depth(4.0)]
