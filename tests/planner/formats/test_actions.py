"""Station actions, from columns, properties and a ground station's items, and written back."""

import json

import pytest

from planner import Mission, MissionError, PlanOptions, Sampling, Waypoint, plan_route, read_mission, write_plan
from planner.mission import DEFAULT_SETTLE

NEXT = Sampling()


def table(headings, *rows):
    lines = [f"St {number}\t47.00{number}\t11\t{row}" for number, row in enumerate(rows, start=1)]
    return "\n".join([f"station\tlat\tlon\t{headings}", *lines]).replace("|", "\t")


def samples_of(mission):
    return [None if point.samples is None else list(point.samples) for point in mission.waypoints]


@pytest.mark.parametrize(
    "heading", ["Sample", "Take sample", "take_sample?", "Sample (Y/N)", "Water sample", "Sampler"]
)
@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("x", ""), ("TRUE", "FALSE"), ("Y", "-"), ("✓", "")])
def test_yes_and_no(read, heading, yes, no):
    mission = read(table(heading, yes, no, yes))
    assert (samples_of(mission), mission.warnings) == ([[NEXT], [], [NEXT]], ())


@pytest.mark.parametrize(
    ("headings", "rows", "samples", "warning"),
    [
        ("Sample", ["1", "0", "1"], [[NEXT], [], [NEXT]], ""),
        ("Sample", ["1", ""], [[NEXT], []], ""),
        ("Sample", ["", ""], [[], []], ""),
        ("Sampler", ["1", ""], [[Sampling("1")], []], ""),
        ("Sampler", ["1", "0"], [[NEXT], []], "only 1 and 0"),
        ("Sampler", ["1", "0", "2.0"], [[Sampling("1")], [], [Sampling("2")]], ""),
        ("Sampler", ["1, 3", "niskin"], [[Sampling("1"), Sampling("3")], [Sampling("niskin")]], ""),
        ("Sampler", ["1-2"], [[Sampling("1"), Sampling("2")]], ""),
        ("Sampler", ["J. Smith", "Van Dorn"], [None, None], "name no sampler"),
        ("Sample", ["1", "", "2"], [[Sampling("1")], [], [Sampling("2")]], "taken as the sampler"),
        ("Sample", ["1", "2", "3"], [None] * 3, 'head it "Bottle"'),
        ("Sample", ["S-101", "", "S-102"], [None] * 3, 'head it "Bottle"'),
        ("Sample", ["yes", "?"], [[NEXT], []], 'line 3: "?" under "Sample" is not understood'),
        ("Samples", ["12", "3", "12"], [None] * 3, "asks for no samples"),
        ("Sampler 1|Sampler 2", ["x|x", "|x"], [[Sampling("1"), Sampling("2")], [Sampling("2")]], ""),
        ("Bottle ID", ["007", "", "N"], [[Sampling(bottle="007")], [], [Sampling(bottle="N")]], ""),
        ("Bottle", ["1", "2; 3"], [[Sampling(bottle="1")], [Sampling(bottle="2"), Sampling(bottle="3")]], ""),
        ("Sample|Bottle", ["yes|A", "no|B"], [[Sampling(bottle="A")], []], "line 3: it has a sampler or a bottle"),
        ("Sample|Sampler|Bottle", ["yes|2|A"], [[Sampling("2", "A")]], ""),
        ("Sample|Sample ID", ["yes|A", "no|B"], [[Sampling(bottle="A")], []], ""),
        ("Sample|Pump time (min)", ["x|0.5", "|1"], [[Sampling(seconds=30)], []], ""),
        ("Sample ID|Sample date|Sample time|Sample depth", ["A|2025-05-01|10:30|2"], [None], ""),
        ("Sampler", ["JB", "Anna and Tom"], [None, None], "may be people"),
        ("Sampler", ["Niskin", "Pump"], [[Sampling("Niskin")], [Sampling("Pump")]], ""),
        ("Sampler", ["surface"], [[Sampling("surface")]], "If it is a person"),
        ("Sample|Sampler", ["yes|Surface"], [[Sampling("Surface")]], "If it is a person"),
        ("Sampling", ["monthly", "weekly", "monthly"], [None] * 3, "asks for no samples"),
        ("Sample", ["Water", "", "Water"], [None] * 3, "asks for no samples"),
        ("Sample duration", ["24"], [None], "may be a record"),
        ("samplerType", ["Kemmerer"], [None], ""),
        ("Winch depth", ["3"], [None], '"Winch depth" looks like an action'),
    ],
)
def test_sample_columns(read, headings, rows, samples, warning):
    mission = read(table(headings, *rows))
    assert samples_of(mission) == samples
    assert [warning in each for each in mission.warnings] == [True] * bool(warning), mission.warnings


@pytest.mark.parametrize("names", [["A1", "A2"], ["1", "2"], ["Inlet", "Dam"], ["7"]])
def test_a_sample_column_of_names_is_still_the_name(read, names):
    mission = read("Sample,lat,lon\n" + "".join(f"{name},47.00{row},11\n" for row, name in enumerate(names)))
    assert [(point.name, point.samples) for point in mission.waypoints] == [(name, None) for name in names]
    assert not mission.warnings


def test_the_numbers_of_replicates_are_no_samplers(read):
    mission = read("Site,Sample,lat,lon,TP\nA,1,45,9,3\nA,2,45,9,4\nB,1,45.01,9,5\nB,2,45.01,9,6")
    assert samples_of(mission) == [None, None]


def test_a_sample_column_of_marks_is_no_name(read):
    mission = read("Sample,lat,lon\n1,47,11\n0,47.001,11\n")
    assert [(point.name, point.samples) for point in mission.waypoints] == [("1", (NEXT,)), ("2", ())]


@pytest.mark.parametrize(
    ("headings", "rows", "waits"),
    [
        ("Settle", ["yes", "no", "", "90", "2 min"], [DEFAULT_SETTLE, None, None, 90, 120]),
        ("Stabilise", ["1", "0"], [DEFAULT_SETTLE, None]),
        ("Max wait (min)", ["1", "0"], [60, None]),
        ("Wait until stable|Max wait", ["yes|45", "no|45", "x|"], [45, None, DEFAULT_SETTLE]),
        ("Max wait|Settle", ["45|yes"], [45]),
    ],
)
def test_settle_columns(read, headings, rows, waits):
    mission = read(table(headings, *rows))
    assert [(point.settle, point.dwell, point.samples) for point in mission.waypoints] == [
        (wait, None, None) for wait in waits
    ]
    assert not mission.warnings


@pytest.mark.parametrize(
    ("text", "dwell", "settle", "samples"),
    [
        ("Sample", None, None, (NEXT,)),
        ("sample 2; wait 30 s", 30, None, (Sampling("2"),)),
        ("settle", None, DEFAULT_SETTLE, None),
        ("wait until stable, max 1,5 min, then take a water sample", None, 90, (NEXT,)),
        ("sample 1, 2 and hold 2 min", 120, None, (Sampling("1"), Sampling("2"))),
        ("2 samples", None, None, (NEXT, NEXT)),
        ("sample 10 s", None, None, (Sampling(seconds=10),)),
        ("sample with pump for 10 s, bottle A7", None, None, (Sampling("pump", "A7", seconds=10),)),
        ("none", None, None, None),
    ],
)
def test_actions_in_words(read, text, dwell, settle, samples):
    mission = read(table("Action", text))
    assert mission.waypoints == (Waypoint("St 1", 47.001, 11, dwell=dwell, settle=settle, samples=samples),)
    assert not mission.warnings


def test_words_that_are_not_understood_are_said(read):
    mission = read(table("Action", "sample; secchi disc", "sample for 5 h"))
    assert samples_of(mission) == [[NEXT], []]
    assert 'line 2: "secchi disc" under "Action"' in mission.warnings[0]
    assert 'line 3: "sample for 5 h"' in mission.warnings[1]


def test_features_have_the_same_actions(read):
    properties = [{"sample": True, "Bottle": 7, "settle": 30}, {"sample": False}, {}]
    features = [
        {"type": "Feature", "properties": each, "geometry": {"type": "Point", "coordinates": [11, 47 + row / 1000]}}
        for row, each in enumerate(properties)
    ]
    mission = read(json.dumps({"type": "FeatureCollection", "features": features}))
    assert samples_of(mission) == [[Sampling(bottle="7")], [], []]
    assert [(point.name, point.settle) for point in mission.waypoints] == [("1", 30), ("2", None), ("3", None)]


def wpl(*items):
    """A letter is a waypoint; a tuple is a command and its parameters."""
    lines = ["QGC WPL 110"]
    for number, item in enumerate(["H", *items]):
        command, *params = (16, 0, 0, 0, 0, 47 + ord(item) / 1e4, 11) if isinstance(item, str) else item
        lines.append("\t".join(map(str, [number, 0, 3, command, *[*params, *[0] * 7][:7], 1])))
    return "\n".join(lines)


ON, OFF, RELAY = (181, 0, 1), (181, 0, 0), Sampling(relay=0)


def servo(pulse, seconds=None):
    return Sampling(servo=9, pulse_us=pulse, seconds=seconds)


@pytest.mark.parametrize("wait", [(93, 8), (112, 8), (19, 8), (19, 8, 0, 0, 0, 47 + ord("A") / 1e4, 11)])
def test_on_wait_off_is_one_sampling(read, wait):
    mission = read(wpl(OFF, "A", (93, 20), ON, wait, OFF, "B"))
    assert samples_of(mission) == [[Sampling(relay=0, seconds=8)], []]
    assert (mission.waypoints[0].dwell, mission.warnings) == (20, ())


@pytest.mark.parametrize(
    ("items", "samples", "warning"),
    [
        (["A", ON, "B", OFF], [[RELAY], []], "line 4: a relay that is not set back"),
        (["A", ON, OFF, ON, OFF], [[RELAY, RELAY]], ""),
        (["A", (182, 1, 2, 6)], [[Sampling(relay=1, seconds=3)] * 2], ""),
        (["A", (183, 9, 1900), (93, 2), (183, 9, 1100), "B"], [[servo(1900, 2)], []], ""),
        (["A", (183, 9, 1100), (183, 9, 1900), (93, 2), (183, 9, 1100)], [[servo(1900, 2)]], ""),
        (["A", (183, 9, 1900), "B", (183, 9, 1100)], [[servo(1900)], [servo(1100)]], "a servo that is not set back"),
        (
            ["A", (183, 9, 1200), "B", (183, 9, 1400), "C", (183, 9, 1600)],
            [[servo(1200)], [servo(1400)], [servo(1600)]],
            "not set back",
        ),
        (["A", (184, 9, 1900, 1, 4)], [[servo(1900, 2)]], ""),
        ([ON, "A"], [None], "follows no waypoint"),
        (["A", (20,), ON], [None], "follows no waypoint"),
        (["A", (183, 9, 90)], [None], "500 to 2500"),
        (["A", (181, "nan", 1)], [None], "no such output"),
    ],
)
def test_relay_and_servo_commands(read, items, samples, warning):
    mission = read(wpl(*items))
    assert samples_of(mission) == samples
    assert [warning in each for each in mission.warnings] == [True] * bool(warning), mission.warnings


def test_endless_cycles_are_refused(read):
    with pytest.raises(MissionError, match="line 4: more than 100 samples"):
        read(wpl("A", (182, 0, 1e30, 2)))


BY_OUTPUT = [(Sampling(relay=0, seconds=2.5), RELAY), (), (servo(1900, 1), servo(None))]
BY_NAME = [(Sampling("2", 'a "b"; =c, d'), Sampling("for", seconds=1)), (), (NEXT,)]


def written(path, samples, settle=None):
    points = [
        Waypoint(str(n), 47 + n / 1000, 11, dwell=5, settle=settle, samples=each) for n, each in enumerate(samples)
    ]
    mission = Mission(tuple(points), ordered=True)
    return mission, write_plan(path, mission, plan_route(mission, PlanOptions()))


@pytest.mark.parametrize("suffix", ["csv", "gpx", "kml", "geojson"])
@pytest.mark.parametrize("samples", [BY_OUTPUT, BY_NAME, [(), ()], [None, None]])
def test_actions_are_written_and_read_back(tmp_path, suffix, samples):
    mission, warnings = written(tmp_path / f"route.{suffix}", samples, settle=1)
    back = read_mission(tmp_path / f"route.{suffix}")
    assert (back.waypoints, back.warnings, warnings) == (mission.waypoints, (), [])


@pytest.mark.parametrize("suffix", ["plan", "waypoints"])
def test_items_hold_relays_and_servos_and_say_what_else_is_lost(tmp_path, suffix):
    path = tmp_path / f"route.{suffix}"
    assert written(path, BY_OUTPUT)[1] == []
    assert [(point.samples, point.dwell) for point in read_mission(path).waypoints] == [(each, 5) for each in BY_OUTPUT]

    (warning,) = written(path, BY_NAME, settle=60)[1]
    assert "waits for settling, or samples that name no relay or servo, or bottle labels" in warning


def test_the_time_allows_for_settling_and_samplers():
    station = Waypoint("A", 47, 11, dwell=10, settle=60, samples=(Sampling(seconds=20), NEXT))
    assert plan_route(Mission((station,)), PlanOptions()).duration(1.5) == 10 + 30 + 20 + 5
