import heapq
import math
import random

import msgspec
import pytest

from onboard.mavlink.work_queues import WorkQueue
from onboard.missions.samplers import assign_samplers
from planner import Fence, Mission, Plan, PlanOptions, Sampling, Waypoint
from planner.mission import Circle, Polygon
from tests.onboard.lake import fence_of
from tests.onboard.mavlink.shore import ACCEPTED, ARM, AUTO, FAILED, FENCE, MISSION, RALLY, START, Afloat

NO_SPACE, INVALID, INVALID_SEQUENCE, DENIED, CANCELLED = 4, 5, 13, 14, 15
ZIGZAG = [(0, 30), (15, 0), (15, 30), (8, 35)]


class BadRadio:
    """Loses a fifth of the packets each way, repeats a fifth, and holds a fifth back."""

    def __init__(self, station, seed):
        self._random, self._clock, self._flying = random.Random(seed), station.afloat.world, []
        station.write, station.transmit = self._carry(station.write), self._carry(station.transmit)
        station.beat = self._land

    def _carry(self, deliver):
        def send(frame):
            for _ in range((self._random.random() > 0.2) * (1 + (self._random.random() < 0.2))):
                if self._random.random() < 0.2:
                    late = self._clock.time + self._random.uniform(0.05, 0.5)
                    heapq.heappush(self._flying, (late, frame, self._random.random(), deliver))
                else:
                    deliver(frame)

        return send

    def _land(self):
        while self._flying and self._flying[0][0] <= self._clock.time:
            _, frame, _, deliver = heapq.heappop(self._flying)
            deliver(frame)


@pytest.mark.parametrize("seed", [1, 2])
def test_500_items_arrive_over_a_bad_radio(boat, station, seed):
    items = boat.mission([(n % 25 * 5, n // 25 * 5 + 5) for n in range(499)])
    BadRadio(station, seed)
    began, last = boat.world.time, lambda: station.mav.mission_count_send(1, 1, 500)
    last()
    while (asked := station.take("MISSION_REQUEST_INT", "MISSION_ACK", seconds=1.5)) is None or hasattr(asked, "seq"):
        if asked is not None:
            last = lambda seq=asked.seq: station.mav.mission_item_int_send(1, 1, seq, *items[seq])  # noqa: E731
            station.heard_messages = station.all("MISSION_REQUEST_INT") + station.all("MISSION_ACK")
        last()
        assert boat.world.time - began < 90

    assert asked.type == ACCEPTED
    assert boat.connect().download() == items


def test_a_mission_and_a_fence_read_back_as_sent_after_a_restart(boat, station, tmp_path):
    mission = [*boat.mission(), boat.item(None, 178, 1, 0.75), boat.item((5, -5), 16, 30, 4), boat.item(None, 183, 9)]
    fence = [boat.item((-20, 0), 5004, 5), *boat.fence(50)]
    assert [station.upload(fence, FENCE), station.upload(mission)] == [ACCEPTED] * 2
    assert "item 6: a servo command is left out" in station.told

    boat = Afloat(tmp_path)
    station = boat.connect()
    assert (station.download(), station.download(FENCE), station.download(RALLY)) == (mission, fence, [])
    last = boat.commander.state.mission.mission.waypoints[-1]
    assert (last.name, last.speed, last.dwell, last.radius) == ("5", 0.75, 30, 4)


def test_relay_and_servo_items_become_samples_and_read_back_as_sent(boat, station):
    relay = [boat.item(None, 181, 0, 1), boat.item(None, 93, 8), boat.item(None, 181, 0, 0)]
    mission = [*boat.mission(), *relay, boat.item((5, -5), 16), boat.item(None, 184, 9, 1900, 1, 4)]
    assert station.upload(mission) == ACCEPTED

    *others, pumped, released = boat.commander.state.mission.mission.waypoints
    assert (pumped.samples, pumped.dwell) == ((Sampling(relay=0, seconds=8),), None)
    assert released.samples == (Sampling(servo=9, pulse_us=1900, seconds=2),)
    assert {waypoint.samples for waypoint in others} == {()}
    assert station.download() == mission


def test_the_samples_of_a_file_survive_a_download_and_an_upload(tmp_path):
    samplers = {"pump": {"pin": 20, "seconds": 8}, "bottle": {"servo": "latch", "pulse_us": 1700}}
    boat = Afloat(tmp_path, samplers=samplers, pwm={"servos": {"latch": {"channel": 2}}})
    station, state = boat.connect(), boat.commander.state
    asked = (Sampling("bottle"),), (), (Sampling("pump"),)
    points = [Waypoint(str(n), *boat.frame.to_geo(0, 10 * n), samples=each) for n, each in enumerate(asked, 1)]
    boat.commander.uploads.set_mission(Mission(tuple(points)), PlanOptions(reorder=False))
    assert station.upload(station.download()) == ACCEPTED

    points = assign_samplers(state.mission.mission, state.settings).mission.waypoints
    fired = [[(each.sampler, each.seconds) for each in point.samples] for point in points]
    assert fired == [[("bottle", 1)], [], [("pump", 8)]]


@pytest.mark.parametrize(("reorder", "orders"), [(0, [[1, 2, 3, 4]]), (1, [[1, 4, 3, 2], [2, 3, 4, 1]])])
def test_item_numbers_stay_true_in_either_order(boat, station, reorder, orders):
    station.set_parameter("MIS_REORDER", reorder)
    station.set_out(ZIGZAG)
    sailed = []
    while len(sailed) < 4:
        current = station.fresh("MISSION_CURRENT").seq
        sailed.append(station.take("MISSION_ITEM_REACHED", seconds=40).seq)
        assert current == sailed[-1]
        assert math.dist(boat.position, ZIGZAG[current - 1]) < 2.5
        boat.wait(1)
    assert sailed in orders
    assert station.download() == boat.mission(ZIGZAG)


def test_a_mission_from_a_file_is_listed_as_planned_with_its_fence(boat, station):
    place = lambda *point: boat.frame.to_geo(*point)  # noqa: E731
    outline = tuple(place(*point) for point in [(-60, -60), (60, -60), (60, 60), (-60, 60)])
    island = tuple(place(*point) for point in [(-40, -40), (-30, -40), (-30, -30)])
    fence = Fence((Polygon(outline, (island,)),), (Circle(place(40, -40), 6),))
    waypoints = tuple(Waypoint(f"site {n}", *place(*point)) for n, point in enumerate(ZIGZAG))
    planned = boat.commander.uploads.set_mission(Mission(waypoints, fence=fence), PlanOptions())
    plan = msgspec.json.decode(planned, type=Plan)

    items = station.download()
    assert [item[1] for item in items] == [16] * 5 + [20]
    assert items[1:5] == [boat.item(ZIGZAG[index]) for index in plan.order]
    assert [(item[1], item[4]) for item in station.download(FENCE)] == [(5001, 4)] * 4 + [(5002, 3)] * 3 + [(5004, 6)]
    boat.commander.mission.start()
    assert station.take("MISSION_ITEM_REACHED", seconds=40).seq == 1


def test_with_the_generic_identity_item_0_is_a_waypoint(tmp_path):
    boat = Afloat(tmp_path, mavlink={"identity": "generic"})
    station = boat.connect()
    station.upload([boat.item((0, 10)), boat.item((5, 10))])
    assert len(boat.commander.state.mission.order) == 2
    assert station.fresh("HEARTBEAT").autopilot == 0


@pytest.fixture
def old(boat, station, tmp_path):
    """A mission and a fence that the test must leave whole."""
    assert [station.upload(boat.fence(50), FENCE), station.upload(boat.mission())] == [ACCEPTED] * 2
    stored = boat.store.mission.load()
    yield
    assert (station.download(), station.download(FENCE)) == (boat.mission(), boat.fence(50))
    assert boat.store.mission.load() == stored


def test_an_upload_that_stops_times_out(boat, station, old):
    station.mav.mission_count_send(1, 1, 3)
    station.mav.mission_item_int_send(1, 1, 0, *boat.item((0, 0)))
    assert station.take("MISSION_ACK", seconds=10).type == CANCELLED
    assert len(station.all("MISSION_REQUEST_INT")) > 5


@pytest.mark.parametrize(
    ("make", "kind", "words"),
    [
        (lambda boat: boat.mission([(0, 90)]), MISSION, 'Waypoint "1"'),
        (lambda boat: [*boat.mission(), (3, 16, 0, 1, 0, 0, 0, 0, 950_000_000, 0, 0)], MISSION, "item 4: latitude 95"),
        (lambda boat: [*boat.mission(), boat.item((1, 1), 16, math.inf)], MISSION, "item 4: dwell inf"),
        (lambda boat: [boat.item((0, 0)), boat.item(None, 20)], MISSION, "no waypoints"),
        (lambda boat: boat.mission() + boat.fence(40), MISSION, "Upload those as a fence"),
        (lambda boat: boat.fence(40)[:3], FENCE, "4 vertices"),
        (lambda boat: [boat.item((0, 0), 5003, math.nan)], FENCE, "radius nan"),
        (lambda boat: boat.mission(), FENCE, "polygons and circles"),
    ],
)
def test_a_bad_upload_is_refused_with_its_reason(boat, station, old, make, kind, words):
    assert station.upload(make(boat), kind) == INVALID
    assert words in station.told


def test_what_there_is_no_room_for_is_refused(boat, station, old, tmp_path):
    assert [station.upload([None] * 60_000), station.upload([None], RALLY)] == [NO_SPACE] * 2
    assert station.upload([], RALLY) == ACCEPTED
    station.mav.mission_request_int_send(1, 1, 4)
    assert station.take("MISSION_ACK").type == INVALID_SEQUENCE
    (tmp_path / "mission.new").symlink_to(tmp_path / "nowhere" / "mission")
    assert station.upload(boat.mission([(5, 5)])) == INVALID
    assert "The old mission stands" in station.told


def test_a_second_station_cannot_break_into_an_upload(boat, station):
    other = boat.connect(system=254)
    station.mav.mission_count_send(1, 1, 4)
    assert other.upload(boat.mission([(9, 9)])) == DENIED
    other.mav.mission_item_int_send(1, 1, 0, *boat.item((9, 9)))
    assert station.serve(boat.mission()) == ACCEPTED
    assert other.download() == boat.mission()


def test_a_station_is_kept_waiting_while_the_route_is_planned_and_a_lost_answer_is_repeated(boat, station):
    boat.held = {WorkQueue.UPLOADS}
    station.mav.mission_count_send(1, 1, 2)
    for number, item in enumerate(boat.mission([(5, 5)])):
        station.mav.mission_item_int_send(1, 1, number, *item)
    station.heard_messages.clear()
    assert [station.take("MISSION_REQUEST_INT", seconds=1.4).seq for _ in range(12)] == [1] * 12
    boat.held = set()
    assert station.take("MISSION_ACK").type == ACCEPTED
    boat.wait(0.5)
    station.mav.mission_item_int_send(1, 1, 1, *item)
    assert station.take("MISSION_ACK").type == ACCEPTED


def test_one_item_can_be_replaced_in_the_old_messages(boat, station):
    station.upload(boat.mission())
    station.mav.mission_write_partial_list_send(1, 1, 2, 2)
    assert station.take("MISSION_REQUEST_INT").seq == 2
    station.mav.mission_item_send(1, 1, 2, 3, 16, 0, 1, 0, 0, 0, 0, 47.59375, 11.34375, 0)
    assert station.take("MISSION_ACK").type == ACCEPTED
    items = station.download()
    assert (items[2][-3:-1], items[3]) == ((475937500, 113437500), boat.mission()[3])
    station.mav.mission_request_send(1, 1, 2)
    assert station.take("MISSION_ITEM").x == 47.59375


def test_a_script_that_knows_only_the_old_request_is_asked_that_way(boat, station):
    station.mav.mission_count_send(1, 1, 4)
    for number, item in enumerate(boat.mission()):
        assert station.take("MISSION_REQUEST").seq == number
        station.mav.mission_item_int_send(1, 1, number, *item)
    assert station.take("MISSION_ACK").type == ACCEPTED


def test_the_mission_and_the_fence_are_cleared_apart(boat, station):
    station.upload(boat.mission())
    station.upload(boat.fence(50), FENCE)
    station.mav.mission_clear_all_send(1, 1, MISSION)
    assert station.take("MISSION_ACK").type == ACCEPTED
    assert (station.download(), station.download(FENCE)) == ([], boat.fence(50))
    assert [station.command(ARM, 1), station.command(START)] == [ACCEPTED, FAILED]
    assert boat.snapshot.voyage.fence is not None

    station.mav.mission_clear_all_send(1, 1, 255)
    assert station.take("MISSION_ACK").type == ACCEPTED
    assert boat.store.mission.load() is None


def test_a_fence_that_the_mission_does_not_fit_is_kept_and_the_mission_is_not_sailed(boat, station):
    station.upload(boat.mission([(0, 90)]))
    assert station.upload(boat.fence(50), FENCE) == ACCEPTED
    assert "cannot be sailed" in station.told
    assert [station.command(ARM, 1), station.command(START), boat.mode] == [ACCEPTED, FAILED, "pause"]


def test_sails_round_a_keep_out_zone(boat, station):
    station.upload([boat.item((0, 20), 5004, 6)], FENCE)
    station.set_out([(0, 40)])
    boat.wait(120, until=lambda: boat.mode == "idle")
    assert min(math.dist(point, (0, 20)) for point in zip(boat.track[::2], boat.track[1::2], strict=True)) > 6
    assert [message.seq for message in station.all("MISSION_ITEM_REACHED")] == [1]


def test_an_upload_under_way_waits_for_auto(boat, station):
    station.set_out([(0, 20), (0, 90)])
    station.upload(boat.mission([(-15, 20)]))
    boat.wait(20)
    assert not station.all("MISSION_ITEM_REACHED")  # that was no item of the mission now shown
    assert station.set_mode(AUTO) == ACCEPTED
    assert station.take("MISSION_ITEM_REACHED", seconds=40).seq == 1
    assert math.dist(boat.position, (-15, 20)) < 2.5
    boat.wait(60, until=lambda: boat.mode == "idle")
    assert boat.at_home


def test_a_mission_that_arrives_while_a_fence_is_being_stored_takes_that_fence(boat):
    boat.planner._seconds = lambda: 2.0
    fenced = boat.mission_of([(0, 20)], fence_of((-50, -50, 50, 50)))
    boat.ask(lambda commander: commander.uploads.set_mission(fenced, PlanOptions()))
    assert boat.connect().upload(boat.mission()) == ACCEPTED
    stored = boat.commander.state.mission.mission
    assert (stored.name, stored.fence) == ("Ground station", fenced.fence)
