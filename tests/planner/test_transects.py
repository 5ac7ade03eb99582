import random

import pytest

from onboard.missions.voyages import remaining_voyage, voyage_of
from onboard.state.store import Progress
from planner import Circle, Fence, Mission, PlanOptions, Waypoint, plan_route


def transects(*rows):
    """Each runs 600 m east, and they lie 11 m apart, so that the shortest tour of their ends would sail only two."""
    return tuple(
        Waypoint(f"{row}", 47 + row / 1e4, lon, transect=number)
        for number, row in enumerate(rows, start=1)
        for lon in (11, 11.008)
    )


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("start", [None, (46.9999, 11.008)])
@pytest.mark.parametrize("fence", [None, Fence(keep_out=(Circle((47.0004, 11.004), 10),))])
def test_transects_are_ordered_and_turned_but_never_parted(closed, start, fence):
    mission = Mission((*transects(*random.Random(0).sample(range(8), 8)), Waypoint("S", 47.001, 11)), fence=fence)
    plan = plan_route(mission, PlanOptions(closed=closed, start=start))
    assert sorted(plan.order) == list(range(17))
    assert all(abs(plan.order.index(end) - plan.order.index(end + 1)) == 1 for end in range(0, 16, 2))
    assert plan.length < 8 * 609 + (900 if start else 300)


def test_an_interrupted_transect_is_rejoined_in_the_direction_that_it_was_sailed():
    mission, options = Mission(transects(0, 1)), PlanOptions(closed=False, start=(46.9999, 11))
    plan = plan_route(mission, options)
    assert plan.order == (0, 1, 3, 2)
    assert [mark.lane for mark in voyage_of(mission, options, plan).marks] == [False, True, False, True]

    progress = Progress("", (2,), lane_point=(2, (47.0001, 11.004)))
    marks = remaining_voyage(mission, options, progress, (46.999, 11), (46.999, 11)).marks
    assert [(mark.lon, mark.waypoint, mark.lane) for mark in marks] == [(11.004, None, False), (11, 2, True)]
