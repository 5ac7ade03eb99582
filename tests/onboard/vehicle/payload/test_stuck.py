import random

import pytest

from onboard.vehicle.payload.stuck import StuckDetector


def seconds_until_stuck(detector, history, under_way=True):
    for values in history:
        detector.update(1.0, values, under_way)
    for second in range(1, 1000):
        detector.update(1.0, history[-1], under_way)
        if detector.stuck:
            return second
    return None


NOISY = [{"ph": random.Random(n).gauss(8, 0.01)} for n in range(60)]
SLOPE = [{"depth_m": 0.1 * n} for n in range(60)]


@pytest.mark.parametrize(
    ("history", "under_way", "seconds"),
    [
        (NOISY, False, 15),
        (NOISY[:12], False, 15),
        ([{"ph": 8.02, "temperature_c": 12.37}], False, 60),
        ([{"oxygen_mg_l": 8.1, "temperature_c": 12.3, "ph": 7.85}], False, None),
        ([{"temperature_c": 12.0625}], False, None),
        (SLOPE, True, 300),
    ],
    ids=[
        "noisy",
        "noisy for a short while",
        "several",
        "several in tenths at rest",
        "coarse at rest",
        "a slope and then a flat bed",
    ],
)
def test_the_less_likely_a_repeat_the_sooner_it_is_a_fault(history, under_way, seconds):
    assert seconds_until_stuck(StuckDetector(None), history, under_way) == seconds


def test_a_sounder_at_rest_may_repeat_itself():
    assert seconds_until_stuck(StuckDetector(None, only_under_way=True), NOISY, under_way=False) is None


@pytest.mark.parametrize(("setting", "seconds"), [(0, None), (200, 200), (5, 5)])
def test_the_setting_overrides_that(setting, seconds):
    assert seconds_until_stuck(StuckDetector(setting), NOISY) == seconds
