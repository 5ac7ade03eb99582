import numpy as np
import pytest

from onboard.bench.payload.lake_bed import LakeBed
from planner.frame import LocalFrame
from tests.onboard.lake import DOCK, fence_of


def test_the_bed_shelves_to_the_shore_and_its_volume_is_that_of_its_depths():
    bed = LakeBed(fence_of((0, 0, 300, 200), (140, 90, 160, 110)), LocalFrame(*DOCK))
    assert [bed.depth(*point) for point in ((0, 100), (150, 100), (500, 500))] == [0.3] * 3
    assert bed.depth(10, 100) < bed.depth(70, 100) > 3
    depths = np.array([bed.depth(east, north) for east in range(1, 300, 2) for north in range(1, 200, 2)])
    assert 4 * depths[depths > 0.3].sum() == pytest.approx(bed.volume, rel=0.01)
