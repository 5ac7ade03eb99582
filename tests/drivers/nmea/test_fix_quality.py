"""The type of a fix, its heights, the age of its corrections and its accuracy."""

import pytest

from drivers.stubs import sentences
from drivers.stubs.sentences import sentence
from tests.drivers.nmea.test_decoder import PLACE, fixes
from tests.drivers.rig import UTC


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"GPGGA,120000,{PLACE},1,09,0.9,5.5,M,46.8,M,0.0,0000", ("single", 5.5, 52.3, None)),
        (f"GPGGA,120000,{PLACE},2,09,0.9,5.5,M,,M,,", ("dgps", 5.5, None, None)),
        (f"GPGGA,120000,{PLACE},4,09,0.9,-5.512,M,-20.3,M,1.2,0000", ("fixed", -5.512, -25.812, 1.2)),
        (f"GPGGA,120000,{PLACE},5,09,0.9,,M,20.3,M,0.0,0000", ("float", None, None, 0.0)),
        (f"GNGNS,120000,{PLACE},AFRN,09,0.9,5.5,46.8,2.0,0000,V", ("fixed", 5.5, 52.3, 2.0)),
        (f"GNGNS,120000,{PLACE},DN,09,0.9,5.5,,,,V", ("dgps", 5.5, None, None)),
        (f"GNRMC,120000,A,{PLACE},1,1,230326,,,F,V", ("float", None, None, None)),
        (f"GPRMC,120000,A,{PLACE},1,1,230326", (None, None, None, None)),
    ],
)
def test_type_heights_and_age(body, expected):
    (fix,) = fixes(sentence(body))
    assert (fix.fix_type, fix.altitude, fix.ellipsoid_height, fix.correction_age) == expected


def test_a_real_receiver_whose_rmc_calls_a_fixed_solution_differential(shared_data):
    fix = fixes((shared_data / "nmea/nmea-rtk.log").read_bytes())[-1]
    assert (fix.fix_type, fix.altitude, fix.ellipsoid_height, fix.correction_age) == ("fixed", 280.829, 249.387, 7.5)


def test_an_rtk_position_is_not_rounded_by_a_shorter_rmc():
    gga = sentence("GPGGA,120000,4807.0380123,N,01131.0000456,W,4,09,0.9,5.5,M,46.8,M,1.0,0000")
    (fix,) = fixes(gga + sentence(f"GPRMC,120000,A,{PLACE},1,1,230326,,,D"))
    assert (fix.lat, fix.lon) == pytest.approx((48 + 7.0380123 / 60, -11 - 31.0000456 / 60), abs=1e-11)


def test_the_accuracy_of_a_fixed_solution_is_not_given_to_the_single_one_after_it():
    qualities = [("fixed", 0.01), ("fixed", 0.01), ("single", 1.5), ("single", 1.5)]
    heard = fixes(
        *(
            sentences.epoch(UTC + second, 48.123456789, 11.5, fix_type=fix_type, accuracy=accuracy)
            for second, (fix_type, accuracy) in enumerate(qualities)
        )
    )
    assert [fix.accuracy for fix in heard[1:]] == pytest.approx([0.01, None, 1.5])
    assert [fix.vertical_accuracy for fix in heard[1:]] == [0.02, None, 3.0]
    assert heard[0].lat == pytest.approx(48.123456789, abs=1e-9)
