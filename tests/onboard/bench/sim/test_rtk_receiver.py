"""The bench's RTK receiver, as the real decoder hears it."""

import math
from statistics import fmean

import pytest

from drivers.nmea.decoder import NmeaDecoder
from drivers.settings import GpsSettings
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import RTK_RECEIVER, Sea
from onboard.bench.sim.world import World
from tests.drivers.rig import TICK, UTC


def heard(world, seconds):
    decoder, fixes = NmeaDecoder(), []
    for _ in range(round(seconds / TICK)):
        world.advance(TICK, {"left": 0.0, "right": 0.0})
        fixes += decoder.feed(world.gps_bytes(world.sample()))
    return fixes


def test_it_reports_the_antenna_to_centimetres_until_the_fixed_solution_is_lost():
    antenna = GpsSettings(forward_m=0.8, starboard_m=0.3, height_m=0.6)
    world = World(HULLS["heron"], Sea(receiver=RTK_RECEIVER), 1, (47.6, 11.3), UTC, math.radians(90), antenna)
    world.water_level = 725.0

    def error(fix):
        return math.dist(world.frame.to_local(fix.lat, fix.lon), (0.8, -0.3))

    fixed = heard(world, 5)
    assert {fix.fix_type for fix in fixed} == {"fixed"}
    assert max(map(error, fixed)) < 0.04
    assert fmean(fix.altitude for fix in fixed) == pytest.approx(725.6, abs=0.04)
    assert fixed[-1].ellipsoid_height == pytest.approx(fixed[-1].altitude + world.geoid_separation)

    world.fix_type = "single"
    single = heard(world, 2)[-1]
    assert (single.fix_type, single.correction_age) == ("single", None)
    assert error(single) > 0.2
    assert single.accuracy > 1
