import math
import subprocess
import sys

import numpy as np
import pytest
import shapely
from msgspec.structs import replace
from shapely import Point, box

from planner import Fence, Mission, MissionError, PlanOptions, plan_route, read_mission, route, write_plan
from planner.formats import read_fence
from planner.frame import LocalFrame
from planner.mission import Circle, Polygon
from planner.water.detour import find_detour
from tests.planner.water.lakes import FRAME, clearance, fence_of, geo, line, plan, scatter, shapes

LAKE = box(0, 0, 400, 200)
ISLAND = box(180, 60, 220, 160)
SPIT = LAKE.difference(box(195, -1, 205, 170))
TWO_LAKES = LAKE.difference(box(190, -1, 210, 201))


def detour(water, start, goal, margin=3.0):
    ends = geo([start, goal])
    found = find_detour(fence_of(water), margin, *ends)
    assert (found[0], found[-1]) == ends
    return line(found)


def test_a_leg_goes_round_the_nearer_end_of_an_island_in_few_points():
    water = LAKE.difference(ISLAND)
    result = plan(fence_of(water), [(100, 100), (300, 100)], closed=False)

    assert result.visits == (0, None, None, 1)
    assert 3 <= clearance(line(result.route), water) < 3.2
    assert result.length == pytest.approx(2 * math.hypot(80, 43) + 40, abs=1)


def test_a_round_cape_of_a_thousand_vertices_takes_few_points():
    water = LAKE.difference(Point(200, 100).buffer(30, quad_segs=250))
    track = detour(water, (160, 100), (240, 100))
    assert len(track.coords) <= 10
    assert clearance(track, water) >= 3


def test_a_leg_that_grazes_a_keep_out_corner_keeps_the_margin():
    zone = shapely.Polygon([(200, 1), (150, 80), (250, 80)])
    result = plan(Fence(keep_out=shapes(zone)), [(0, 0), (400, 0)], margin=5)
    assert 5 <= line(result.route).distance(zone) < 5.3


def test_a_leg_that_just_keeps_the_margin_stays_straight():
    result = plan(fence_of(LAKE), [(10, 3.01), (390, 3.01)], closed=False)
    assert result.visits == (0, 1)


def test_the_order_is_that_of_distances_over_water():
    points = [(185, 20), (215, 20), (185, 60), (215, 60)]
    result = plan(fence_of(SPIT), points, start=(185, 5), closed=False)
    assert result.order == (0, 2, 3, 1)
    kept = plan(fence_of(SPIT), points, start=(185, 5), closed=False, reorder=False)
    assert result.file_order_length == kept.length > 2 * result.length


def test_circles_are_water_and_zones():
    fence = Fence((Circle(FRAME.to_geo(0, 0), 100),), (Circle(FRAME.to_geo(0, 0), 40),))
    track = line(plan(fence, [(-96.9, 0), (96.9, 0)]).route)
    assert 43 <= track.distance(Point(0, 0)) < 43.3
    assert plan(fence, [(-96.9, 0)]).warnings == ()
    assert "inside its 3 m margin" in plan(fence, [(-97.1, 0)]).warnings[0]


def test_overlapping_waters_are_one():
    arms = box(0, 0, 200, 20), box(180, 0, 200, 200)
    result = plan(Fence(shapes(arms)), [(10, 10), (190, 190)])
    assert clearance(line(result.route), shapely.union_all(arms)) >= 3


@pytest.mark.parametrize("origin", [(-17, 179.998), (-0.001, -0.003), (89.999, 0), (-70, -179.999)])
def test_a_lake_is_the_same_anywhere_on_earth(origin):
    frame, points = LocalFrame(*origin), [(100, 50), (300, 50), (50, 150)]
    there = plan(fence_of(SPIT, frame), points, frame=frame)
    assert there.length == pytest.approx(plan(fence_of(SPIT), points).length, abs=0.01)


@pytest.mark.parametrize(
    ("fence", "point", "message"),
    [
        (fence_of(LAKE.difference(ISLAND)), (190, 100), r"is on land, 13\.\d m from free water\. Move it"),
        (fence_of(LAKE), (100, -1.1), r"is on land, 4\.\d m from free water"),
        (fence_of(LAKE.union(box(98, -30, 102, 1))), (100, -25), r"is inside the 3 m margin, 27\.\d m .* --margin"),
        (Fence(keep_out=shapes(ISLAND)), (190, 100), r"is in a keep-out zone, 13\.\d m from free water"),
        (fence_of(TWO_LAKES), (300, 100), r"is out of reach, 113\.\d m from .* a mission of its own"),
        (fence_of(TWO_LAKES.union(box(180, 50, 220, 55))), (300, 100), "is out of reach, .* too narrow for the 3 m"),
        (fence_of(LAKE), (50_400, 100), "is on land, 50 km from free water"),
    ],
)
def test_a_waypoint_that_cannot_be_visited_is_named(fence, point, message):
    with pytest.raises(MissionError, match=rf'^Waypoint "P1" \(.*\) {message}[^\n]*$'):
        plan(fence, [point, (50, 50), (60, 60)])


def test_waypoints_at_the_edge_are_visited_from_the_margin():
    result = plan(fence_of(LAKE), [(-0.2, -0.2), (100, 100), (200, 2)])
    assert 3 <= clearance(line(result.route), LAKE) < 3.2
    assert result.waypoints[0].position == geo([(-0.2, -0.2)])[0]
    assert '"P1" (4.7 m away), "P3" (1.1 m away).' in result.warnings[0]


def test_a_ground_stations_survey_that_ends_on_its_own_fence_plans(shared_data):
    result = plan_route(read_mission(shared_data / "missions" / "qgc-survey-fence.plan"), PlanOptions())
    assert result.order == tuple(range(44))
    assert "and 34 more" in result.warnings[0]


@pytest.mark.parametrize("kind", ["csv", "gpx", "kml", "geojson", "plan", "waypoints"])
@pytest.mark.parametrize("margin", [0, 3])
def test_a_written_route_plans_again_beside_the_same_fence(tmp_path, kind, margin):
    fence, path = fence_of(SPIT), tmp_path / f"route.{kind}"
    first = plan(fence, [(100, 50), (300, 3)], margin=margin, closed=False)
    write_plan(path, Mission(first.waypoints, fence=fence), first)
    mission = replace(read_mission(path), fence=fence)
    again = plan_route(mission, PlanOptions(margin=margin, closed=False, reorder=False))
    assert again.length == pytest.approx(first.length, abs=0.1)


@pytest.mark.parametrize("kind", ["csv", "gpx", "kml", "geojson", "plan", "waypoints"])
def test_a_written_route_keeps_the_margin_at_a_waypoint_on_the_shore(tmp_path, kind):
    fence, path = fence_of(LAKE), tmp_path / f"route.{kind}"
    result = plan(fence, [(100, 50), (300, -0.5)], closed=False)
    write_plan(path, Mission(result.waypoints, fence=fence), result)
    assert tuple(waypoint.position for waypoint in read_mission(path).waypoints) == result.route


def test_only_the_first_ten_are_named():
    with pytest.raises(MissionError, match=r'"P10".*\n15 more points'):
        plan(fence_of(LAKE), [(x, -20) for x in range(25)])


def test_a_channel_a_little_wider_than_two_margins_is_open():
    water = TWO_LAKES.union(box(180, 50, 220, 56.4))
    assert clearance(detour(water, (100, 150), (300, 150)), water) >= 2.998


@pytest.mark.parametrize("depth", [2, 0, -1, -95])
def test_a_start_near_the_shore_goes_straight_out_and_comes_back_the_same_way(depth):
    result = plan(fence_of(LAKE), [(300, 100)], start=(100, depth))
    assert result.route == result.route[::-1]
    assert FRAME.to_local(*result.route[1]) == pytest.approx((100, 3.05), abs=0.1)
    assert result.warnings[0].startswith("The start")


def test_a_start_far_inland_is_refused():
    with pytest.raises(MissionError, match=r"The start .* is on land, 15\d\.\d m from free water\. Move it to within"):
        plan(fence_of(LAKE), [(300, 100)], start=(100, -150))


def test_a_boat_aground_on_a_spit_goes_back_the_way_it_came():
    assert detour(SPIT, (197, 20), (215, 20)).difference(SPIT).length == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("start", [(189, 100), (195, 100)])
def test_no_detour_crosses_land_to_another_lake(start):
    with pytest.raises(MissionError, match=r"The start .* is out of reach"):
        detour(TWO_LAKES, start, (300, 100))


def test_a_dock_up_a_crooked_creek_is_left_by_the_creek():
    water = LAKE.union(shapely.LineString([(100, 5), (100, -10), (140, -10)]).buffer(2))
    track = detour(water, (138, -10), (300, 100))
    assert clearance(track, water) >= 1.49


def test_a_boat_beside_its_dock_does_not_put_out_first():
    assert len(detour(LAKE, (100, 1), (102, 1)).coords) == 2


@pytest.mark.parametrize("length", [100, 900, 2500])
def test_a_long_shore_gives_the_same_way_round_a_spit(length):
    water = box(-3000, -3000, 3000, 3000).difference(box(-5, -length - 100, 5, length))
    track = detour(water.segmentize(3), (-50, 0), (50, 0))
    assert track.length == pytest.approx(detour(water, (-50, 0), (50, 0)).length, rel=0.005)


def test_a_crossed_outline_is_mended_with_a_warning():
    twisted = Polygon(geo([(0, 0), (400, 0), (400, 200), (-2, 200), (0, 203), (0, 190)]), name="Tarn")
    (warning,) = plan(Fence((twisted,)), [(50, 50), (300, 100)]).warnings
    assert warning.startswith('Outline "Tarn" is not a valid polygon (self-intersection at 47.001799, 11.000000)')


def test_islands_that_overlap_each_other_and_the_shore_stay_land():
    islands = box(180, -10, 220, 100), box(170, 80, 230, 150)
    fence = Fence((Polygon(shapes(LAKE)[0].outline, tuple(island.outline for island in shapes(islands))),))
    result = plan(fence, [(100, 90), (300, 90)])
    assert clearance(line(result.route), LAKE.difference(shapely.union_all(islands))) >= 3
    assert "mended" in result.warnings[0]


@pytest.mark.parametrize(
    ("fence", "message"),
    [
        (Fence((Polygon(geo(np.random.default_rng(0).uniform(0, 400, (3000, 2)))),)), "beyond mending"),
        (Fence((Polygon(geo([(0, 0), (9, 9), (0, 0)])),)), "encloses no area"),
        (Fence((Polygon(geo([(0, 0), (9, 9)])),)), "fewer than three corners"),
        (Fence((Circle((47, 11), -5),)), "radius of -5"),
        (Fence((Circle((47, 11), 1e308),)), "up to 1,000 km"),
        (Fence((Circle((120, 47), 5),)), "beyond 90"),
        (Fence((Polygon(((47, 11), (47, 12), (np.nan, 11))),)), "not a number"),
        (Fence((Circle((-47, -169), 5000),)), "far side of the earth"),
        (Fence(shapes(ISLAND), shapes(LAKE)), "cover all of the water"),
        (fence_of(box(0, 0, 400, 5)), "No water is 3 m from the fence"),
    ],
)
def test_a_fence_with_no_use_is_refused(fence, message):
    with pytest.raises(MissionError, match=message):
        plan(fence, [(50, 50)])


@pytest.mark.parametrize("margin", [-1, math.nan, 1e300])
def test_a_senseless_margin_is_refused(margin):
    with pytest.raises(MissionError, match="margin"):
        PlanOptions(margin=margin)


def test_the_limit_on_points_holds_only_for_ordering_round_land(monkeypatch):
    monkeypatch.setattr(route, "_MOST_POINTS_ROUND_LAND", 2)
    points = [(100, 50), (300, 50), (50, 150)]
    with pytest.raises(MissionError, match=r"limited to 2, .* --keep-order"):
        plan(fence_of(SPIT), points)
    assert plan(fence_of(SPIT), points, reorder=False).length > plan(fence_of(LAKE), points).length


@pytest.mark.parametrize("name", ["estany-de-l-illa", "lake-silach", "walchensee"])
def test_routes_on_real_lakes_keep_the_margin(shared_data, name):
    fence = read_fence(shared_data / "waters" / f"{name}.geojson")
    (lake,) = fence.water
    frame = LocalFrame.around(lake.outline)
    water = shapely.Polygon(frame.to_local_array(lake.outline), [frame.to_local_array(hole) for hole in lake.holes])
    free = max(shapely.get_parts(water.buffer(-5.3)), key=shapely.area)
    result = plan(fence, scatter(np.random.default_rng(0), free, 60), frame=frame, margin=5, reorder=False)
    assert len(result.route) > 70
    assert clearance(line(result.route, frame), water) >= 4.998


def test_the_planner_loads_shapely_only_for_a_fence():
    subprocess.run([sys.executable, "-c", "import sys, planner; assert 'shapely' not in sys.modules"], check=True)


def test_the_default_margin_is_five_metres():
    assert 4.99 < clearance(line(plan(fence_of(LAKE), [(1, 50), (50, 50)], margin=None).route), LAKE) < 5.3
