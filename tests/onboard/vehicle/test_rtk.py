"""Sailing with an RTK receiver."""

import dataclasses
import math
import re

import numpy as np
import pytest

from onboard.bench.sim.sea import RTK_RECEIVER, SEAS
from onboard.vehicle.replay import replay
from tests.drivers.oracles import with_checksums
from tests.onboard.lake import SQUARE, LakeBoat


def rtk_boat(logs, sea="standard", **options):
    return LakeBoat(logs, "heron", dataclasses.replace(SEAS[sea], receiver=RTK_RECEIVER).drawn(1), **options)


def rewrite_sentences(boat, pattern, replacement):
    sound = boat.world.gps_bytes
    boat.world.gps_bytes = lambda *epoch: with_checksums(re.sub(pattern, replacement, sound(*epoch)))


def without_gst(boat):
    rewrite_sentences(boat, rb"\$GNGST.*\n", b"")


def position_errors(boat, seconds):
    errors = []
    for _ in range(round(seconds / 0.25)):
        boat.sail(0.25)
        errors.append(math.dist(boat.frame.to_local(*boat.snapshot.position), boat.position))
    return np.array(errors)


@pytest.mark.parametrize("gst", [True, False])
def test_the_centre_is_known_to_centimetres_from_an_antenna_at_the_stern_and_the_log_replays(tmp_path, gst):
    boat = rtk_boat(tmp_path, gps={"forward_m": -0.8, "starboard_m": 0.3})
    if not gst:
        without_gst(boat)
    boat.start(SQUARE)
    boat.sail(15)
    assert np.sqrt(np.mean(position_errors(boat, 45) ** 2)) < 0.06
    assert boat.raised == []
    boat.close()
    replayed = replay(boat.loop.log.path)
    assert (replayed.ticks > 1000, replayed.differing) == (True, 0)


def test_a_moment_without_the_fixed_solution_does_not_move_the_estimate(tmp_path):
    boat = rtk_boat(tmp_path)
    without_gst(boat)
    boat.start([(0, 200)])
    boat.sail(20)
    boat.world.fix_type = "single"
    assert position_errors(boat, 1.5).max() < 0.15


def test_steps_between_types_of_fix_are_no_fault_and_no_current(tmp_path):
    boat = rtk_boat(tmp_path)
    without_gst(boat)
    boat.start([(0, 200)])
    boat.sail(20)
    for fix_type in ("float", "single", "float", "fixed", "single", "fixed"):
        boat.world.fix_type = fix_type
        for _ in range(16):
            boat.sail(0.5)
            estimate = boat.snapshot.estimate
            velocity = estimate.speed * math.sin(estimate.course), estimate.speed * math.cos(estimate.course)
            assert math.dist(velocity, boat.world.hull.velocity) < 0.2
    boat.world.fix_type = "single"
    boat.sail(30)
    boat.world.fix_type = "fixed"
    boat.sail(0.5)
    assert position_errors(boat, 2).max() < 0.1
    assert boat.raised == []


@pytest.mark.parametrize("decimals", [7, 5], ids=["high precision", "steps of 2 cm"])
@pytest.mark.parametrize("sea", ["calm", "standard"])
def test_lying_still_with_a_fixed_solution_is_no_fault(tmp_path, sea, decimals):
    boat = rtk_boat(tmp_path, sea)
    rewrite_sentences(boat, rb"(\.\d{%d})\d*(,[NE],)" % decimals, rb"\1\2")
    boat.sail(15)
    assert boat.faults == set()
    boat.start([(0, 8)], dwell=60.0)
    boat.sail(25)
    del boat.track[:]
    boat.sail(35)
    assert boat.raised == []
    assert np.hypot(*(np.reshape(boat.track, (-1, 2)) - (0, 8)).T).max() < 0.7
