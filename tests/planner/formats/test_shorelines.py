"""Shores that are drawn as lines."""

import json
import math
import random
from itertools import pairwise

import pytest

from planner import MissionError
from planner.water.summary import summarise
from tests.planner.formats.maps import afloat, box, counts, line, loop, place, station
from tests.planner.formats.samples import area, feature, geojson, gpx

CORNERS = [(0, 0), (20, 0), (20, 20), (12, 20), (12, 10), (8, 10), (8, 20), (0, 20), (0, 0)]  # with a peninsula
ISLAND = [(2, 2), (6, 2), (6, 6), (2, 6), (2, 2)]
PROBES = 1, 4, (10, 15), (15, 15), 25
COAST = {"natural": "coastline"}


@pytest.mark.parametrize("seed", range(6))
def test_pieces_are_joined_in_any_order_and_direction(fence_of, seed):
    chance, miss = random.Random(seed), 0.02 * (seed % 2)  # about 2 m
    edges = [(start, (x + miss, y)) for ring in (CORNERS, ISLAND) for start, (x, y) in pairwise(ring)]
    pieces = [line(*edge[:: chance.choice([1, -1])]) for edge in [*edges, edges[0]]]
    chance.shuffle(pieces)
    fence = fence_of(geojson(*pieces))
    assert (afloat(fence, *PROBES), counts(fence)) == ("WLLWL", (1, 1))


def test_rings_within_rings_alternate(fence_of):
    rings = [loop(box(n, 20 - n), natural="water") for n in (7, 0, 9, 4, 4)]
    assert afloat(fence_of(geojson(*rings)), 2, 5, 8, 10) == "WLWL"


def test_a_wide_gap_is_refused_and_the_island_is_not_taken_for_the_lake(fence_of):
    with pytest.raises(MissionError, match="a gap of 2,223 m"):
        fence_of(geojson(line(*CORNERS[:-1]), line(*ISLAND)))


def test_an_island_that_does_not_close_is_not_crossed(fence_of):
    fence = fence_of(geojson(line(*CORNERS), line(*ISLAND[:-1])))
    assert afloat(fence, 1, (6, 4)) == "WL"


def test_a_stream_or_a_causeway_does_not_undo_the_shore(fence_of):
    halves = [line(*ring[:3]) for ring in (CORNERS, ISLAND)] + [line(*ring[2:]) for ring in (CORNERS, ISLAND)]
    fence = fence_of(geojson(*halves, line((20, 20), (40, 40)), line((0, 0), (2, 2))))
    assert afloat(fence, (1, 5), *PROBES[1:]) == "WLLWL"


def test_of_depth_contours_only_zero_is_the_shore(fence_of):
    contours = [loop(box(n, 20 - n), DEPTH=depth) for n, depth in ((0, 0), (4, 5), (7, 10), (9, 0))]
    assert afloat(fence_of(geojson(*contours)), 2, 5, 8, 10) == "WWWL"


def track(name, turns, radius=10):
    angles = [math.tau * step / 100 for step in range(round(100 * turns))]
    points = [place(10 + radius * math.cos(angle), 10 + radius * math.sin(angle)) for angle in angles]
    listed = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lat, lon in points)
    return f"<trk><name>{name}</name><trkseg>{listed}</trkseg></trk>"


@pytest.mark.parametrize("turns", [1, 1.2])
def test_tracks_round_the_shore_and_an_island_are_a_fence(fence_of, turns):
    assert afloat(fence_of(gpx(track("Day 1", turns) + track("Day 2", 1, radius=2))), 0, 5, 10) == "LWL"


def test_a_gpx_shoreline_is_the_fence_of_its_waypoints(read):
    mission = read(gpx('<wpt lat="47.01" lon="8.01"/>' + track("Shoreline", 1)))
    assert (len(mission.waypoints), afloat(mission.fence, 0, 10)) == (1, "LW")


def test_a_list_of_stations_is_not_closed_as_an_outline(fence_of):
    chance = random.Random(1)
    rows = "".join("{},{}\n".format(*place(chance.uniform(0, 20), chance.uniform(0, 20))) for _ in range(40))
    with pytest.raises(MissionError, match="no polygons"):
        fence_of(f"lat,lon\n{rows}")


@pytest.mark.parametrize("properties", [{}, {"name": "Shoreline"}, {"natural": "water"}])
def test_stations_within_a_shore_are_the_mission(read, properties):
    pieces = line(*CORNERS[:4], **properties), line(*CORNERS[3:], **properties), line(*ISLAND, **properties)
    mission = read(geojson(station(1, 1, name="a"), *pieces, station(15, 15, name="b")))
    assert ([point.name for point in mission.waypoints], mission.ordered) == (["a", "b"], False)
    assert afloat(mission.fence, *PROBES) == "WLLWL"


def test_the_shore_of_an_island_among_stations_is_land(read):
    mission = read(geojson(station(1, 1), station(15, 15), line(*ISLAND, name="shore")))
    assert afloat(mission.fence, 1, 4) == "WL"


@pytest.mark.parametrize("name", ["North shore", "Round Goose Island", "Shoreline survey", "Avoid the weed"])
def test_a_lone_line_is_the_route_whatever_its_name(read, name):
    mission = read(geojson(line(*CORNERS[:3], name=name)))
    assert (len(mission.waypoints), mission.fence) == (3, None)


def test_a_coastline_has_the_land_on_its_left(fence_of):
    shore = [(0, 0), (8, 0), (10, -5), (12, 0), (20, 1)]
    fence = fence_of(geojson(line(*shore[2:], **COAST), line(*shore[:3], **COAST), loop(box(-3, -1), **COAST)))
    assert afloat(fence, (5, -3), (10, -8), (10, -2), (5, 0.5), -2) == "WWLLL"
    assert afloat(fence_of(geojson(line(*shore[::-1], **COAST))), (5, -3), (10, -2), (5, 3)) == "LWW"


def test_closed_coastlines_are_islands(fence_of):
    assert afloat(fence_of(geojson(loop(box(4, 16), **COAST))), 2, 10) == "WL"
    assert afloat(fence_of(geojson(area(box(0, 20)), loop(box(4, 16), **COAST))), -2, 2, 10) == "LWL"


def test_pieces_of_shore_that_are_classed_by_what_lines_them_are_joined(fence_of):
    assert (
        afloat(fence_of(geojson(line(*CORNERS[:4], FEATURE="Rock"), line(*CORNERS[3:], FEATURE="Marsh"))), 1, 25)
        == "WL"
    )


@pytest.mark.parametrize("name", ["estany-de-l-illa", "lake-silach", "walchensee"])
def test_a_real_lake_is_the_same_however_it_is_drawn(shared_data, fence_of, name):
    text = (shared_data / "waters" / f"{name}.geojson").read_text()
    rings, chance = json.loads(text)["features"][0]["geometry"]["coordinates"], random.Random(0)
    pieces = [
        ring[first : first + 8][:: chance.choice([1, -1])] for ring in rings for first in range(0, len(ring) - 1, 7)
    ]
    chance.shuffle(pieces)
    apart = [feature("Polygon", [ring]) for ring in rings]
    expected = summarise(fence_of(text), rings[0][0][::-1])
    for features in [feature("MultiLineString", pieces)], apart, [feature("Polygon", rings), *apart[1:]]:
        found = summarise(fence_of(geojson(*features)), rings[0][0][::-1])
        assert (found.waters, found.islands) == (1, len(rings) - 1)
        assert found.hectares == pytest.approx(expected.hectares, abs=1e-3)


def test_contours_of_elevation_do_not_exchange_water_and_land(fence_of):
    rings = (box(0, 20), 300), (box(2, 18), 295), (box(8, 12), 300), (box(30, 40), 250)
    fence = fence_of(geojson(*(loop(ring, ELEV=elevation) for ring, elevation in rings)))
    assert afloat(fence, 1, 5, 10, 35) == "WWLW"
    assert ["feature 2: lower than" in warning for warning in fence.warnings] == [True]
