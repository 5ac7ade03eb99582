import math
import random

import pytest

from drivers.instruments.settings import LinesSettings
from onboard.records import Measurement
from onboard.vehicle.payload.settling import SettlingDetector

SONDE = LinesSettings(port="/dev/ttyUSB1", columns=("temperature_c", "oxygen_mg_l"))


def seconds_to_settle(oxygen):
    """`oxygen` gives the values and flags of each second, beside a steady temperature."""
    detector = SettlingDetector(0.0, {"sonde": SONDE}, ["sonde"])
    for second in range(200):
        values, flags = oxygen(second)
        detector.add(Measurement(second, "sonde", {"temperature_c": 12.0, **values}, flags))
        if detector.settled:
            return second
    return math.inf


def drifting(second):
    return {"oxygen_mg_l": 8 + 0.02 * min(second, 60)}, {}


@pytest.mark.parametrize(
    "upset",
    [({"oxygen_mg_l": 30.0}, {}), ({"oxygen_mg_l": 0.0}, {"oxygen_mg_l": "error"}), ({}, {"oxygen_mg_l": "error"})],
    ids=["spike", "flagged", "missing"],
)
def test_one_bad_reading_does_not_end_the_wait(upset):
    assert 60 < seconds_to_settle(lambda second: upset if second == 20 else drifting(second)) < 75


def test_a_probe_that_has_failed_is_not_waited_for():
    assert seconds_to_settle(lambda second: ({}, {"oxygen_mg_l": "error"}) if second > 20 else drifting(second)) == 31


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_taken_for_drift(seed):
    noise = random.Random(seed)
    assert seconds_to_settle(lambda _: ({"oxygen_mg_l": noise.gauss(8, 0.3)}, {})) < 25
