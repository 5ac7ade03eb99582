"""The short cuts on a long shore change routes by under 1 %, and never the margin."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from planner import Fence, MissionError, Polygon
from planner.water.detour import find_detour, find_widest_detour
from planner.water.distances import distance_matrix, quick_distance_matrix
from planner.water.legs import LegPlanner
from planner.water.mesh import Mesh
from planner.water.shapes import draw, path_length
from planner.water.waters import Waters
from tests.planner.water.lakes import FRAME, MARGIN, clearance, fence_of, geo, line, random_water, scatter, shapes
from tests.planner.water.large_lakes import archipelago, make_lake, river, snowflake, stations_on

randoms = st.integers(0, 2**32).map(np.random.default_rng)


def route(waters, stops):
    legs = LegPlanner(waters, stops, tolerated=0)
    assert not legs.unreachable
    turns = legs.detour_points(range(len(stops)))
    return np.vstack([stops[0], *(np.vstack(leg) for leg in zip(turns, stops[1:], strict=True))])


def check_against_exact(water, margin, random):
    exact = Waters(water, margin)
    stops = scatter(random, max(exact.regions, key=shapely.area), 5)
    quick = route(Waters(water, margin).between(stops, water.envelope), stops)

    assert clearance(shapely.LineString(quick), water) >= margin - 0.002
    assert path_length(quick) <= 1.01 * path_length(route(exact, stops)) + margin


@settings(max_examples=25)
@given(randoms, st.sampled_from([0.5, 3.0, 8.0]))
def test_hulls_close_no_passage_among_piers_and_islands(random, margin):
    check_against_exact(random_water(random).segmentize(random.choice([2, 500])), margin, random)


@pytest.mark.parametrize(
    "make", [lambda r: make_lake(r, 1500, 20, 600), lambda r: river(r, 2000, 3000, 25), lambda _: snowflake(4, 300)]
)
def test_hulls_close_no_passage_on_ragged_shores(make):
    random = np.random.default_rng(0)
    check_against_exact(make(random), MARGIN, random)


def test_a_stop_in_a_lagoon_is_reached_through_its_narrow_mouth():
    atoll = shapely.Point(0, 0).buffer(400).difference(shapely.Point(0, 0).buffer(380)).difference(box(0, -4, 500, 4))
    water = box(-900, -900, 900, 900).difference(atoll).segmentize(2)
    assert clearance(line(find_detour(fence_of(water), MARGIN, *geo([(-800, 0), (0, 0)]))), water) >= MARGIN - 0.002


def test_a_way_through_many_islands_is_nearly_the_shortest():
    random = np.random.default_rng(0)
    water = archipelago(random, 2900, 450, 2000)
    points = stations_on(random, water, 50)
    ends = points[[points[:, 0].argmin(), points[:, 0].argmax()]]
    track = line(find_detour(fence_of(water), 0.5, *geo(ends)))

    assert clearance(track, water) >= 0.498
    assert track.length <= 1.01 * path_length(route(Waters(water, 0.5), ends))


def test_a_mesh_made_in_strips_is_joined_up():
    water = archipelago(np.random.default_rng(0), 2000, 400, 2000)
    mesh = Mesh.of(water)
    corners = mesh.vertices[mesh.origins].reshape(-1, 3, 2)
    sides = np.hypot(*(np.roll(corners, -1, axis=1) - corners).reshape(-1, 2).T)

    assert shapely.area(shapely.polygons(corners)).sum() == pytest.approx(water.area)
    assert sides[mesh.twins < 0].sum() == pytest.approx(water.length)


def test_quick_distances_between_clusters_are_close_and_never_too_short():
    random = np.random.default_rng(0)
    water = make_lake(random, 5000, 70, 3000)
    patches = shapely.union_all(shapely.buffer(shapely.points(stations_on(random, water, 12)), 250))
    mesh, stops = Mesh.of(water), scatter(random, patches.intersection(water), 210)
    quick, exact = quick_distance_matrix(mesh, stops), distance_matrix(mesh, stops)

    assert (quick >= exact - 1e-3).all()
    assert quick[0] == pytest.approx(exact[0], abs=1e-3)
    assert exact.sum() < quick.sum() < 1.01 * exact.sum()


def test_of_many_zones_a_crossed_one_is_still_mended_with_a_warning():
    zones = shapes([box(20 * step, 0, 20 * step + 10, 10) for step in range(60)])
    crossed = Polygon(geo([(0, 20), (10, 30), (10, 20), (0, 30)]))
    area, (warning,) = draw([*zones, crossed], FRAME, keep_out=True)

    assert area.area == pytest.approx(60 * 100 + 50)
    assert warning.startswith("Keep-out zone 61 is not a valid polygon")


LONG_SHORE = box(-3000, -500, 3000, 500).segmentize(0.6)


def test_a_zone_over_a_long_shore_is_rounded_on_its_open_side():
    zone = box(-10, -100, 10, 900)
    track = line(find_detour(Fence(shapes(LONG_SHORE), shapes(zone)), MARGIN, *geo([(-900, 400), (900, 400)])))
    assert clearance(track, LONG_SHORE.difference(zone)) >= MARGIN - 0.002


def test_a_long_shore_is_still_refused_where_a_zone_bars_it():
    with pytest.raises(MissionError, match="out of reach"):
        find_detour(Fence(shapes(LONG_SHORE), shapes(box(-9, -900, 9, 900))), MARGIN, *geo([(-900, 0), (900, 0)]))


def test_a_dock_behind_a_narrow_mouth_is_reached_with_a_smaller_margin():
    water = LONG_SHORE.difference(box(-10, 3, 10, 900)).difference(box(-10, -900, 10, -3))
    track = line(find_widest_detour(fence_of(water), [5, 2, 1], *geo([(-900, 300), (900, 499.5)])))
    assert water.covers(track)
    assert track.distance(shapely.MultiPoint([(-10, 3), (10, 3)])) >= 1.998
