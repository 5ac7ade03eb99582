"""WPL files and QGroundControl plans."""

import json

import pytest

from planner import MissionError, Waypoint, read_fence
from planner.mission import Circle, Polygon
from tests.planner.formats.samples import ISLAND, SQUARE, item, qgc_plan, wpl

HOME = item(16, at=(47.0, 8.0), frame=0)
A, B, C = (47.001, 8.0), (47.002, 8.0), (47.003, 8.0)


@pytest.fixture(params=["wpl", "plan"])
def read_items(request, read):
    return lambda *items: read(wpl(HOME, *items) if request.param == "wpl" else qgc_plan(*items))


def test_speeds_dwells_radii_and_the_return_are_kept(read_items):
    mission = read_items(
        item(16, 10, 3, at=A),
        item(178, 1, 0.8),
        item(178, 1, -1),
        item(19, 20, at=B),
        item(93, 5),
        item(178, 1, -2),
        item(16, at=C),
        item(19, 7),
        item(20),
    )
    assert mission.waypoints == (
        Waypoint("1", *A, radius=3, dwell=10),
        Waypoint("4", *B, speed=0.8, dwell=25),
        Waypoint("7", *C, dwell=7),
    )
    assert (mission.ordered, mission.return_home, mission.warnings) == (True, True, ())


@pytest.mark.parametrize(
    ("odd", "warning", "visited"),
    [
        (item(22, at=B), "command 22 (take off)", 2),
        (item(31337), "command 31337", 2),
        (item(177, 1, -1), "jump", 2),
        (item(16), "no position", 2),
        (item(16, at=(5, 5), frame=1), "frame 1", 2),
        (item(93, -1), "time of day", 2),
        (item(178, 2, 3), "rate of climb", 2),
        (item(20), "return home before the end", 2),
        (item(17, at=B), "endless loiter", 3),
        (item(82, at=B), "straight line", 3),
    ],
)
def test_what_a_boat_cannot_do_is_listed(read_items, odd, warning, visited):
    mission = read_items(item(16, at=A), odd, item(16, at=C))
    (said,) = mission.warnings
    assert warning in said
    assert "line 4:" in said or "item 2:" in said
    assert len(mission.waypoints) == visited


def test_wpl_as_other_programs_write_it(read):
    text = wpl(HOME, item(16, at=A))
    for variant in text.replace("\t", "  "), text.replace("\t", ","), text.replace(".", ","), f"\n{text}# end\n":
        mission = read(variant)
        assert (mission.home, mission.waypoints) == ((47, 8), (Waypoint("1", *A),))


def test_a_home_at_zero_is_no_home(read):
    assert read(wpl(item(16), item(16, at=A))).home is None


def test_wpl_fences_of_several_shapes(saved):
    zones = [item(5002, 3, at=vertex) for vertex in ISLAND * 2]
    fence = read_fence(saved(wpl(*(item(5001, 4, at=vertex) for vertex in SQUARE), *zones, item(5003, 50, at=A))))
    assert fence.water == (Polygon(tuple(SQUARE)), Circle(A, 50))
    assert fence.keep_out == (Polygon(tuple(ISLAND)),) * 2
    assert "not only where they overlap" in fence.warnings[0]


def test_plan_fences(read):
    circle = {"inclusion": False, "circle": {"center": A, "radius": 9}}
    fence = read(qgc_plan(item(16, at=B), geoFence={"polygons": [{"polygon": SQUARE}], "circles": [circle]})).fence
    assert (fence.water, fence.keep_out) == ((Polygon(tuple(SQUARE)),), (Circle(A, 9),))


def test_an_older_plan(read):
    items = [{"command": 16, "frame": 3, "params": [0, 0, 0, None], "coordinate": [*A, 50]}]
    mission = read(json.dumps({"mission": {"items": items}, "geoFence": {"polygon": SQUARE}}))
    assert (mission.waypoints, mission.fence.water) == ((Waypoint("1", *A),), (Polygon(tuple(SQUARE)),))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("QGC WPL 100\n", "Save it as QGC WPL 110"),
        (wpl(HOME, item(16, at=A))[:-8], "line 3: .*cut short"),
        (wpl(HOME, item(16, at=(120, 36))), "line 3: latitude 120"),
        (wpl(HOME, item(16, at=("nan", 36))), "line 3: latitude nan"),
        (wpl(*(item(5001, 5, at=vertex) for vertex in SQUARE)), "line 2: a fence polygon of 5 vertices"),
        (wpl(item(5004, -1, at=A)), "line 2: a circle of radius -1"),
        (qgc_plan(item(16, at=(120, 36))), "item 1: latitude 120"),
        (qgc_plan(item(16, at=("north", 36))), r"item 1: .*params\[4\]"),
        (qgc_plan(item(16)[:5]), "item 1: .*seven parameters"),
    ],
    ids=lambda value: value if len(value) < 32 else "",
)
def test_a_bad_file_gets_a_message_that_names_the_cause(read, text, message):
    with pytest.raises(MissionError, match=message):
        read(text)
