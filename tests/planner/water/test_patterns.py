import itertools

import numpy as np
import pytest
import shapely
from shapely import box

from planner import Mission, MissionError, PlanOptions, plan_route
from planner.water.patterns import Patterns
from planner.water.survey import with_patterns
from planner.water.survey_lines import estimated_missed_area, lane_ends, missed_area
from tests.planner.water.lakes import FRAME, MARGIN, clearance, fence_of, geo, line

FIELD = box(0, 0, 300, 100)
SEA = box(-500, -500, 500, 500)
POND = shapely.Point(0, 0).buffer(150).difference(shapely.Point(20, 0).buffer(30))
HAIRPIN = shapely.LineString([(0, 0), (300, 0), (300, 70), (0, 70)])


def survey(area, water=None, start=None, closed=True, **patterns):
    """Checks that the route keeps the margin."""
    options = PlanOptions(margin=MARGIN, start=start and FRAME.to_geo(*start), closed=closed)
    mission = with_patterns(Mission((), fence=water and fence_of(water)), fence_of(area), Patterns(**patterns), options)
    plan = plan_route(mission, options)
    assert clearance(line(plan.route), water or area) >= MARGIN - 0.002
    return plan


def lanes_of(plan, name=""):
    """Their starts and ends, having checked that each is sailed as one leg."""
    places = [place for place, visit in enumerate(plan.visits) if visit is not None]
    assert len(places) == 2 * plan.survey.lanes == 2 * sum(each.lanes for each in plan.survey.sets)
    assert [start + 1 for start in places[::2]] == places[1::2]
    named = [place for place in places if plan.waypoints[plan.visits[place]].name.startswith(name)]
    return FRAME.to_local_array(plan.route)[named].reshape(-1, 2, 2)


def bearings(lanes):
    return np.degrees(np.arctan2(*(lanes[:, 1] - lanes[:, 0]).T)).round(1) % 180


def crossings(lanes):
    return sum(one.crosses(other) for one, other in itertools.combinations(shapely.linestrings(lanes), 2))


@pytest.mark.parametrize(
    ("option", "eastings"),
    [
        ({"cross_lines": True}, [37.5, 112.5, 187.5, 262.5]),
        ({"cross_count": 3}, [50, 150, 250]),
        ({"cross_spacing": 160}, [70, 230]),
    ],
)
def test_cross_lines_are_square_to_the_lanes_and_come_after_them(option, eastings):
    plan = survey(FIELD, SEA, spacing=9, angles=(90,), **option)
    crossing = lanes_of(plan, "Cross line")

    assert np.sort(crossing[:, 0, 0]) == pytest.approx(eastings, abs=0.01)
    assert set(bearings(crossing)) == {0}
    assert (lanes_of(plan)[-len(crossing) :] == crossing).all()


def test_a_small_area_has_two_cross_lines():
    assert len(lanes_of(survey(FIELD, SEA, spacing=50, cross_lines=True), "Cross line")) == 2


def test_two_angles_give_both_sets():
    plan = survey(FIELD, SEA, spacing=50, angles=(0, 90))
    assert bearings(lanes_of(plan)).tolist() == [0] * 6 + [90] * 2
    assert plan.waypoints[-1].name == "Lane 8 end"


@pytest.mark.parametrize("start", [None, (-100, 30)])
def test_each_lane_is_entered_by_a_run_in_that_is_no_waypoint(start):
    plain, plan = (survey(FIELD, SEA, start, spacing=25, run_in=metres) for metres in (0, 15))
    route = FRAME.to_local_array(plan.route)

    assert plan.waypoints == plain.waypoints
    for (first, last), place in zip(lanes_of(plan), (plan.visits.index(at) for at in range(0, 8, 2)), strict=True):
        assert plan.visits[place - 1] is None
        assert route[place - 1] == pytest.approx(first - 15 * (last - first) / 300, abs=0.01)


def test_lanes_that_begin_at_the_margin_have_no_run_in_and_a_warning_says_so():
    plan = survey(FIELD, spacing=25, run_in=15)
    assert plan.route == survey(FIELD, spacing=25).route
    assert plan.warnings[0].startswith("4 of the lanes begin too near the fence")


def test_a_shore_run_goes_round_the_lake_and_its_island_with_the_shore_to_starboard():
    lanes = lanes_of(survey(POND, start=(0, -120), shore=(15,)))
    rings = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lanes), directed=True))
    off_shore = shapely.distance(POND.boundary, shapely.points(np.vstack([lanes[:, 0], lanes.mean(axis=1)])))

    assert [(ring.is_closed, shapely.is_ccw(ring)) for ring in sorted(rings, key=shapely.length)] == [
        (True, False),
        (True, True),
    ]
    assert off_shore == pytest.approx(15, rel=0.2)
    assert len(lanes) < 60
    assert (lanes[1:, 0] != lanes[:-1, 1]).any(axis=1).sum() == 1
    assert lanes[0, 0] == pytest.approx((0, -135), abs=20)


def test_a_shore_run_has_one_run_in_at_most():
    plan = survey(shapely.Point(0, 0).buffer(150), start=(0, 0), shore=(30,), run_in=10)
    assert plan.visits.count(None) == 3  # with the start and the return


def test_a_shore_run_keeps_to_the_shore_within_the_area():
    lanes = lanes_of(survey(box(-100, -600, 100, -400), SEA, shore=(20,)))
    assert np.sort(lanes[0], axis=0) == pytest.approx(np.array([(-100, -479.2), (100, -479.2)]), abs=0.1)
    assert len(lanes) == 1


def test_a_shore_run_inside_the_margin_is_moved_out_and_lanes_follow_it():
    mission = with_patterns(Mission(()), fence_of(POND), Patterns(shore=(1,), spacing=60), PlanOptions(margin=MARGIN))
    assert "is 3.6 m out, not 1 m" in mission.warnings[0]
    assert [each.pattern for each in survey(POND, shore=(1,), spacing=60).survey.sets] == ["shore", "lanes"]


@pytest.mark.parametrize("given", [True, False])
def test_sections_go_from_bank_to_bank_of_their_own_reach_and_never_cross(given):
    river = HAIRPIN.buffer(25, cap_style="flat")
    lanes = lanes_of(survey(river, sections=10, centre_line=geo(HAIRPIN.coords) if given else ()))
    straight = lanes[(lanes[:, :, 0] > 60).all(axis=1) & (lanes[:, :, 0] < 200).all(axis=1)]

    assert 60 <= len(lanes) <= 68
    assert crossings(lanes) == 0
    assert np.abs(straight[:, 1] - straight[:, 0]) == pytest.approx(np.tile([0, 43.8], (len(straight), 1)), abs=0.5)
    assert np.diff(np.sort(straight[straight[:, 0, 1] < 30, 0, 0])) == pytest.approx(10, abs=0.2)
    assert shapely.multilinestrings(lanes).buffer(15).contains(river.buffer(-6))


def test_an_island_cuts_a_section_in_two():
    river = box(0, -30, 100, 30).difference(box(40, -4, 60, 4))
    plan = survey(river, sections=30, centre_line=geo([(0, 0), (100, 0)]))
    assert sorted(point.name for point in plan.waypoints if "start" in point.name) == [
        f"Section {name} start" for name in ("1", "2a", "2b", "3")
    ]


def test_a_section_does_not_cross_the_land_inside_a_cut_off_meander():
    river = HAIRPIN.buffer(15, cap_style="flat").union(box(0, 0, 20, 70))
    lanes = lanes_of(survey(river, sections=20, centre_line=geo(HAIRPIN.coords)))
    middle = lanes[np.abs(lanes[:, 0, 0] - 150) < 100]
    assert len(middle) == 20


def test_the_centre_line_that_is_found_keeps_to_the_main_stream():
    river = box(0, -30, 500, 30).union(box(300, 0, 316, 330))
    lanes = lanes_of(survey(river, sections=20))
    assert lanes[:, :, 0].max() > 470
    assert lanes[:, :, 1].max() < 100


@pytest.mark.parametrize(
    ("patterns", "message"),
    [
        ({"sections": 20}, "too round to have a centre line"),
        ({"sections": 20, "centre_line": geo([(900, 0), (1000, 0)])}, "does not run through"),
        ({"sections": 0.1, "centre_line": geo([(-150, 50), (150, 50)])}, "limited to 1,500 lanes"),
        ({"sections": float("nan")}, "--sections is nan"),
        ({"shore": (200,)}, "no stretch of water 200 m from the shore"),
        ({"shore": (10, 10)}, "same distance twice"),
        ({"shore": (10,), "cross_lines": True}, "Give --spacing"),
        ({"spacing": 10, "angles": (0, 180)}, "the same lanes"),
        ({"spacing": 10, "cross_count": 0}, "--cross-count is 0"),
        ({"spacing": 10, "cross_count": 2, "cross_spacing": 50}, "contradict"),
        ({"spacing": 10, "run_in": -1}, "--run-in is -1"),
    ],
)
def test_refusals(patterns, message):
    with pytest.raises(MissionError, match=message):
        survey(POND, **patterns)


@pytest.mark.parametrize("angle", [0.3, 1.0, 2.0])
def test_the_estimate_of_the_missed_area_is_close(angle):
    area = FIELD.difference(shapely.Point(100, 50).buffer(30))
    exact = missed_area(area, lane_ends([area], 20, angle), 20)
    assert estimated_missed_area([area], 20, angle) == pytest.approx(exact, rel=0.15)


def test_a_large_survey_runs_along_its_area_with_no_needless_sailing():
    plan = survey(shapely.affinity.rotate(box(-350, -129.5, 350, 129.5), 20), SEA, closed=False, spacing=2)
    assert (plan.survey.lanes, plan.survey.bearing_degrees) == (130, 70)
    assert plan.length == pytest.approx(130 * 700 + 129 * 2, abs=20)
