import math

import pytest
import shapely

from control.config import AutopilotConfig
from control.settings import BoatSettings, Gains
from drivers.readings import Fix
from onboard.missions.margin import needed_margin, plan_for_boat, smaller_margins
from onboard.missions.voyages import detour_between
from planner import Fence, Mission, MissionError, PlanOptions, Waypoint
from planner.frame import LocalFrame
from planner.mission import Polygon
from planner.water.patterns import Patterns
from planner.water.survey import with_widest_survey
from tests.onboard.lake import DOCK

FRAME = LocalFrame(*DOCK)
START = PlanOptions(start=DOCK)


def config(gains=None, **boat):
    return AutopilotConfig(boat=BoatSettings(**boat), gains=gains or Gains())


ONE_WAY = needed_margin(config(reverse=False))


def fence_of(*boxes):
    outline = shapely.union_all([shapely.box(*box) for box in boxes]).exterior.coords[:-1]
    return Fence(water=(Polygon(tuple(FRAME.to_geo(*corner) for corner in outline)),))


def two_basins(channel_width):
    return fence_of((-50, -50, 50, 50), (-channel_width / 2, 50, channel_width / 2, 100), (-50, 100, 50, 200))


def mission_to(east, north, fence, **waypoint):
    return Mission((Waypoint("1", *FRAME.to_geo(east, north), **waypoint),), fence=fence)


def test_the_coasting_distance_is_that_of_the_drag_equation():
    gains = Gains(uncertainty=0, drag=0.2, quadratic_drag=0.1)
    stopping = needed_margin(config(gains, reverse=False, cruise_speed=2, throttle_slew=20)).stopping
    assert stopping == pytest.approx(math.log(1 + 0.1 * 2 / 0.2) / 0.1 + 2 * 0.325, rel=0.01)


@pytest.mark.parametrize(
    "worse",
    [
        needed_margin(config(drive="rudder", reverse=False)),
        needed_margin(config(drive="rudder", cruise_speed=3.5)),
        needed_margin(config(drive="rudder", gps_error=6)),
        needed_margin(config(Gains(turn_acceleration=1), drive="rudder")),
        needed_margin(config(drive="rudder"), mission_to(0, 9, None, speed=3.5)),
        needed_margin(config(drive="rudder"), fix=Fix(*DOCK, hdop=3)),
        needed_margin(config(drive="rudder"), fix=Fix(*DOCK, accuracy=2)),
    ],
)
def test_a_worse_boat_or_receiver_needs_more(worse):
    assert worse.metres > needed_margin(config(drive="rudder")).metres > needed_margin(config()).metres


def test_the_margin_is_never_under_five_metres_or_unbounded():
    assert needed_margin(config(gps_error=0, cruise_speed=0.3)).metres == 5
    assert needed_margin(config(), mission_to(0, 9, None, speed=1e9), Fix(*DOCK, accuracy=math.inf)).metres < 25
    assert needed_margin(config(), fix=Fix(*DOCK, accuracy=math.nan)) == needed_margin(config())


@pytest.mark.parametrize(("width", "margin"), [(40, 14), (24, 11), (12, 5)])
def test_the_margin_gives_way_to_a_channel_with_a_warning(width, margin):
    plan = plan_for_boat(mission_to(0, 150, two_basins(width)), START, ONE_WAY)
    assert plan.margin == margin
    assert any(f"a margin of {margin} m. This boat needs 14 m" in each for each in plan.warnings) == (margin < 14)


def test_a_channel_too_narrow_for_five_metres_is_still_refused():
    with pytest.raises(MissionError, match="too narrow for the 5 m margin"):
        plan_for_boat(mission_to(0, 150, two_basins(8)), START, ONE_WAY)


def test_a_station_in_an_inlet_is_not_visited_from_outside_it():
    plan = plan_for_boat(mission_to(0, 65, fence_of((-50, -50, 50, 50), (-9, 50, 9, 100))), START, ONE_WAY)
    assert plan.route[1] == plan.waypoints[0].position


def test_a_detour_keeps_what_it_can_of_the_margin():
    way = detour_between(two_basins(20), 14, FRAME.to_geo(30, 0), FRAME.to_geo(30, 150))
    assert shapely.LineString(FRAME.to_local_array(way)).distance(shapely.box(10, 50, 50, 100)) >= 8


@pytest.mark.parametrize(
    ("area", "margin"),
    [
        pytest.param(two_basins(40), 14, id="room for all of it"),
        pytest.param(two_basins(18), 8, id="it would close a channel"),
        pytest.param(fence_of((-9, -50, 9, 50)), 5, id="it would leave little or nothing"),
    ],
)
def test_a_survey_is_laid_out_and_sailed_with_the_margin_that_fits(area, margin):
    mission = with_widest_survey(
        Mission(()), area, Patterns(spacing=10, angles=(90,)), START, smaller_margins(ONE_WAY.metres)
    )
    plan = plan_for_boat(mission, START, ONE_WAY)
    assert mission.survey.margin == plan.margin == margin
    assert len(plan.warnings) == (margin < 14)
