import math

import pytest
from msgspec.structs import replace

from onboard.errors import Refusal
from onboard.ipc.format_status import status_rows
from onboard.ipc.status import status_of
from onboard.vehicle.replay import replay
from planner import PlanOptions
from planner.mission import Sampling
from tests.onboard.lake import SQUARE
from tests.onboard.vehicle.payload.conftest import kinds

PUMPS = {"a": {"pin": 20, "seconds": 4}, "b": {"pin": 21, "active_low": True}}
ROSETTE = {
    "samplers": {name: {"servo": "rosette", "pulse_us": pulse} for name, pulse in (("1", 1400), ("2", 1800))},
    "pwm": {"arming_seconds": 0, "servos": {"rosette": {"channel": 2, "stop_us": 1100}}},
}


def start(day, *stations):
    """Each station is a point and its waypoint's fields."""
    mission = day.mission_of([point for point, _ in stations])
    points = (replace(each, **fields) for each, (_, fields) in zip(mission.waypoints, stations, strict=True))
    day.commander.uploads.set_mission(replace(mission, waypoints=tuple(points)), PlanOptions(reorder=False))
    return day.commander.mission.start()


def time_of(day, kind):
    return next(event.time for event in day.events if event.kind == kind)


@pytest.mark.parametrize(("time_constant", "least", "most"), [(0.5, 10, 18), (15, 35, 90)])
def test_it_waits_for_the_readings_to_settle_and_then_dwells(make_sampling_day, time_constant, least, most):
    day = make_sampling_day(time_constant)
    day.start([(40, 40)], settle=200, dwell=8)
    day.sail(300, until=lambda: kinds(day, "settled"))
    truth = day.payload.instruments.water.at(40, 40)
    assert list(day.snapshot.measurements["sonde"].values())[:4] == pytest.approx(truth[:4], rel=0.006)
    day.sail(20, until=lambda: day.visited)
    assert least <= time_of(day, "settled") - time_of(day, "arrived") <= most
    assert time_of(day, "left") - time_of(day, "settled") == pytest.approx(8, abs=0.2)


def test_the_longest_wait_ends_it_and_names_what_still_drifts(make_sampling_day):
    day = make_sampling_day(60.0, sonde={"settled_within": {"ph": 5.0}})
    day.start([(40, 40)], settle=15)
    day.sail(200, until=lambda: day.visited)
    assert time_of(day, "left") - time_of(day, "arrived") == pytest.approx(15, abs=1.1)
    (message,) = [event.message for event in day.events if event.kind == "unsettled"]
    assert ("temperature_c" in message, "ph," in message) == (True, False)


def test_the_status_says_what_the_boat_does_at_a_station_and_counts_down(sampling_day):
    day = sampling_day
    day.start([(0, 30)], dwell=30)
    day.sail(100, until=lambda: kinds(day, "arrived"))
    day.sail(1)
    before = status_of(day.commander.state)
    day.sail(10)
    assert "measuring at 1" in dict(status_rows(before))["Mission"]
    assert before.seconds_to_go - status_of(day.commander.state).seconds_to_go == pytest.approx(10, abs=0.1)


def test_each_sampler_fires_where_it_is_asked_for_and_its_bottle_is_recorded(make_sampling_day):
    day = make_sampling_day(samplers=PUMPS, hull="otter", sea="standard")
    both = (Sampling("B", bottle="=7"), Sampling("a", bottle="8", seconds=2))
    start(day, ((0, 30), {"samples": ()}), ((30, 30), {"samples": both, "settle": 60}), ((30, 0), {"samples": ()}))
    day.sail_until_idle(400)
    assert [bottle.sampler for bottle in day.payload.bottles] == ["b", "a"]
    assert all(math.dist((30, 30), (bottle.east, bottle.north)) < 2 for bottle in day.payload.bottles)
    taken = [event for event in day.events if event.kind == "sampled"]
    assert [(event.name, event.sampler, event.bottle) for event in taken] == [("2", "b", "=7"), ("2", "a", "8")]
    assert time_of(day, "settled") < time_of(day, "sampling")
    assert math.dist((30, 30), day.frame.to_local(taken[-1].lat, taken[-1].lon)) < 2
    assert replay(day.snapshot.log_path).differing == 0


def test_two_stations_in_one_place_each_get_their_bottle_from_a_servo(make_sampling_day):
    day = make_sampling_day(**ROSETTE)
    start(day, ((0, 30), {"samples": ()}), *[((0, 30), {"samples": (Sampling(),)})] * 2)
    day.sail_until_idle(200)
    assert [bottle.sampler for bottle in day.payload.bottles] == ["1", "2"]
    assert day.pwm.pulse_us(2) == 1100


def test_the_pin_that_fires_at_every_station_fires_only_where_a_mission_asks(make_sampling_day):
    day = make_sampling_day(pins={"sampler": 6})
    start(day, ((0, 20), {"samples": ()}), ((0, 40), {"samples": (Sampling(),)}))
    day.sail_until_idle(200)
    assert [round(bottle.north, -1) for bottle in day.payload.bottles] == [40]


INTERRUPTIONS = {
    "pause": lambda day: (day.commander.pause(), day.sail(8), day.commander.mission.resume()),
    "stop": lambda day: (day.commander.stop(), day.sail(3), day.commander.mission.resume()),
    "home": lambda day: (day.commander.go_home(), day.sail_until_idle(), day.commander.mission.resume()),
    "power cut": lambda day: day.restart(),
}


@pytest.mark.parametrize("interruption", INTERRUPTIONS)
@pytest.mark.parametrize("after", [0.0, 4.5], ids=["as it fires", "between two"])
def test_no_sampler_fires_twice_whatever_interrupts_it(make_sampling_day, interruption, after):
    day = make_sampling_day(samplers=PUMPS)
    start(day, ((0, 30), {"samples": (Sampling("a"), Sampling("b"))}))
    day.sail(100, until=lambda: day.payload.bottles)
    day.sail(after)
    INTERRUPTIONS[interruption](day)
    day.sail_until_idle(300)
    assert [bottle.sampler for bottle in day.payload.bottles] == ["a", "b"]
    assert day.commander.state.remaining() == ()
    whole = [event.sampler for event in day.events if event.kind == "sampled"]
    assert whole == (["a", "b"] if after or interruption == "pause" else ["b"])


def test_a_stop_ends_a_firing_at_once_and_says_so(make_sampling_day):
    day = make_sampling_day(samplers=PUMPS)
    start(day, ((0, 20), {"samples": (Sampling("a", seconds=60),)}))
    day.sail(100, until=lambda: day.payload.bottles)
    day.commander.stop()
    assert day.hardware.header.level(20) is False
    assert kinds(day, "sampled", "sample-failed") == [("sample-failed", "1")]


def test_a_firing_that_had_not_begun_is_not_lost_to_a_stop(make_sampling_day):
    day = make_sampling_day(samplers=PUMPS)
    start(day, ((0, 20), {"samples": (Sampling("a"),)}))
    day.sail(100, until=lambda: day.snapshot.fired)
    day.order("stop")
    assert day.payload.bottles == []
    day.commander.mission.resume()
    day.sail_until_idle(200)
    assert len(day.payload.bottles) == 1


def test_a_sampler_that_the_boat_lacks_is_refused_at_the_upload(make_sampling_day):
    day = make_sampling_day(samplers=PUMPS)
    with pytest.raises(Refusal, match='Station 1 asks for the sampler "c", but the boat has a, b'):
        start(day, ((0, 20), {"samples": (Sampling("c"),)}))
    assert day.commander.state.mission is None


def test_a_boat_with_no_sampler_or_instrument_says_so(day):
    answer = start(day, ((0, 20), {"samples": (Sampling(),), "settle": 5}))
    assert "has no sampler" in answer
    assert "no instrument" in answer
    day.sail_until_idle(100)
    assert (day.visited, kinds(day, "sampling", "unsettled")) == (1, [("unsettled", "1")])


def test_long_waits_do_not_run_into_the_time_limit_of_the_mission(sampling_day):
    sampling_day.start(SQUARE, settle=3000)
    assert sampling_day.snapshot.planned_seconds[0] > 9000
