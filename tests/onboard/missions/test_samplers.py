import msgspec
import pytest

from drivers import DeviceSettings
from onboard.errors import Refusal
from onboard.missions.samplers import assign_samplers
from planner import Mission, Waypoint
from planner.mission import Sampling

PUMP = {"samplers": {"pump": {"pin": 5, "seconds": 20}}}
THREE = {"samplers": {"red": {"pin": 5}, "blue": {"pin": 6}, "green": {"pin": 7, "number": 4}}}
ROSETTE = {
    "pwm": {"servos": {"r": {"channel": 8}}},
    "samplers": {"1": {"servo": "r", "pulse_us": 1400}, "2": {"servo": "r", "pulse_us": 1800}},
}


def assigned(devices, *samplings):
    mission = Mission(tuple(Waypoint(f"S{n}", 47, 11, samples=(each,)) for n, each in enumerate(samplings, 1)))
    return assign_samplers(mission, msgspec.convert(devices, DeviceSettings))


@pytest.mark.parametrize(
    ("devices", "samplings", "names"),
    [
        (PUMP, [Sampling()] * 3, "pump pump pump"),
        (THREE, [Sampling(), Sampling("RED"), Sampling()], "blue red green"),
        (THREE, [Sampling("2"), Sampling("2")], "blue blue"),
        (THREE, [Sampling(relay=1), Sampling(relay=4)], "blue green"),
        (ROSETTE, [Sampling(servo=9, pulse_us=1750), Sampling(servo=9, pulse_us=1000)], "2"),
        ({"pins": {"sampler": 9}, **PUMP}, [Sampling(relay=0), Sampling(relay=1)], "sampler pump"),
    ],
)
def test_finds_the_sampler_that_is_meant(devices, samplings, names):
    mission, warnings = assigned(devices, *samplings)
    assert ([each.sampler for point in mission.waypoints for each in point.samples], warnings) == (names.split(), ())


def test_a_mission_may_set_its_own_seconds():
    mission, _ = assigned(PUMP, Sampling(), Sampling(seconds=5))
    assert [point.samples[0].seconds for point in mission.waypoints] == [20, 5]


def test_more_samples_than_bottles_are_refused():
    with pytest.raises(Refusal, match="No sampler is left for station S4: the boat has 3"):
        assigned(THREE, *[Sampling()] * 4)


def test_the_servo_of_a_camera_is_left_out_and_does_not_silence_the_sampler_pin():
    mission, (warning,) = assigned({"pins": {"sampler": 9}}, Sampling(servo=7, pulse_us=1900))
    assert ("servo 7" in warning, mission.waypoints[0].samples) == (True, None)


def test_a_pulse_that_is_nearer_to_rest_than_to_a_sampler_fills_no_bottle():
    mission, warnings = assigned(ROSETTE, Sampling(servo=9, pulse_us=1400), Sampling(servo=9, pulse_us=1100))
    assert ([len(point.samples) for point in mission.waypoints], warnings) == ([1, 0], ())
    _, (warning,) = assigned(ROSETTE, Sampling(servo=9, pulse_us=1100))
    assert "only moves servo 9 towards its rest" in warning
