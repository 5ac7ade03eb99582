"""The real commander and tick in virtual time, and ground stations that talk to them with no socket."""

import hashlib
from pathlib import Path

from pymavlink.dialects.v20 import common as mavlink

from control.signals import TICK
from onboard.mavlink.component import MavlinkComponent
from onboard.mavlink.framing import MavlinkFramer
from onboard.mavlink.parameters import Parameters
from onboard.mavlink.peers import Peer
from onboard.mavlink.signing import Signing
from onboard.mavlink.work_queues import WorkQueue, WorkQueues
from tests.onboard.lake import LakeDay

KEY = hashlib.sha256(b"swans and coots").digest()
MANUAL, HOLD, LOITER, AUTO, RTL, GUIDED = 0, 4, 5, 10, 11, 15
ACCEPTED, DENIED, UNSUPPORTED, FAILED, IN_PROGRESS = 0, 2, 3, 4, 5
MISSION, FENCE, RALLY = 0, 1, 2
ARM, SET_MODE, START = 400, 176, 300
SQUARE = [(0, 20), (20, 20), (20, 0)]


class Afloat(LakeDay):
    """Made again on the same folder, it is the boat after a restart. `meanwhile` happens during the next planning."""

    component = meanwhile = None

    def __init__(self, folder: Path, key=None, utc=None, **tables):
        super().__init__(folder, **tables)
        parameters = Parameters(self.settings, self.store.parameters)
        self.commander.state.settings = parameters.settings
        self.planner._seconds = self._while_planning
        self.queues, self.held, self.stations = WorkQueues(), set(), []
        self.corrections = []
        signing = key and Signing(key, self.store.signing)
        clocks = lambda: self.world.time, utc or (lambda: self.snapshot.utc)
        self.component = MavlinkComponent(self.commander, parameters, signing, self.queues, *clocks, self._correct)

    def connect(self, **options):
        self.stations.append(GroundStation(self, **options))
        self.wait(TICK)
        return self.stations[-1]

    def tick(self):
        error = self.component and self.component.link_error()
        self.errors = {"link": error} if error else {}
        super().tick()
        if self.component:
            for station in self.stations:
                station.beat()
            self.component.step(self.stations)

    def wait(self, seconds, until=bool):
        """Time passes, and the queues that are not held do their work."""
        end = self.world.time + seconds - 1e-6
        while self.world.time < end and not until():
            for queue in WorkQueue:
                if queue not in self.held:
                    self.queues.drain(queue)
            self.tick()

    def item(self, point, command=16, *params):
        lat, lon = self.frame.to_geo(*point) if point else (0, 0)
        return 3, command, 0, 1, *(*params, 0, 0, 0, 0)[:4], round(lat * 1e7), round(lon * 1e7), 0

    def mission(self, points=SQUARE):
        return [self.item(point) for point in [(0, 0), *points]]

    def fence(self, reach, command=5001):
        return [
            self.item((reach * east, reach * north), command, 4) for east, north in ((1, 1), (1, -1), (-1, -1), (-1, 1))
        ]

    def _correct(self, _, frames):
        self.corrections += frames

    def _while_planning(self):
        if self.meanwhile:
            happen, self.meanwhile = self.meanwhile, None
            happen()
        return 0.0


class GroundStation(Peer):
    """It is its own end of the link."""

    def __init__(self, afloat, local=True, key=None, system=255, beating=True, **options):
        super().__init__(local, **options)
        self.afloat, self.beating = afloat, beating
        self.heard_messages, self.sent, self.bytes_heard = [], [], 0
        self._beaten = -1
        self._framer = MavlinkFramer(afloat.component.handlers)
        self._parser = mavlink.MAVLink(None)
        self.mav = mavlink.MAVLink(type("Wire", (), {"write": lambda _, frame: self.transmit(frame)})(), system, 190)
        if key:
            self.mav.signing.secret_key, self.mav.signing.sign_outgoing = key, True
            self.mav.signing.timestamp = round((afloat.snapshot.utc - 1420070400) * 1e5)

    def write(self, frame):
        self.bytes_heard += len(frame)
        self.heard_messages += self._parser.parse_buffer(frame)

    def transmit(self, frame):
        self.sent.append(frame)
        for message in self._framer.datagram(frame):
            self.afloat.component.receive(self, message)

    def beat(self):
        if self.beating and self.afloat.world.time - self._beaten >= 1:
            self._beaten = self.afloat.world.time
            self.mav.heartbeat_send(mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 0)

    def all(self, kind):
        return [message for message in self.heard_messages if message.get_type() == kind]

    def take(self, *kinds, seconds=3):
        """The oldest message of these kinds that has not been taken, or None."""
        find = lambda: next((n for n, each in enumerate(self.heard_messages) if each.get_type() in kinds), None)  # noqa: E731
        self.afloat.wait(seconds, until=lambda: find() is not None)
        return None if find() is None else self.heard_messages.pop(find())

    def fresh(self, kind):
        self.heard_messages = [each for each in self.heard_messages if each.get_type() != kind]
        return self.take(kind)

    @property
    def told(self):
        return "".join((" " if each.chunk_seq == 0 else "") + each.text for each in self.all("STATUSTEXT"))

    @property
    def state(self):
        """Armed or not, and the mode, by the last heartbeat."""
        heartbeat = self.all("HEARTBEAT")[-1]
        return bool(heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED), heartbeat.custom_mode

    def give(self, number, *params):
        self.mav.command_long_send(1, 1, number, 0, *(*params, *[0] * 7)[:7])

    def command(self, number, *params):
        self.give(number, *params)
        return self.result(number)

    def result(self, number):
        answer = self.take("COMMAND_ACK")
        assert (answer.command, answer.target_system) == (number, self.mav.srcSystem)
        return answer.result

    def set_mode(self, mode):
        return self.command(SET_MODE, 1, mode)

    def go_to(self, point):
        self.mav.command_int_send(1, 1, 0, 192, 0, 0, -1, 1, 0, float("nan"), *self.afloat.item(point)[-3:])
        return self.result(192)

    def upload(self, items, kind=MISSION):
        self.mav.mission_count_send(1, 1, len(items), kind)
        return self.serve(items, kind)

    def serve(self, items, kind=MISSION):
        while (asked := self.take("MISSION_REQUEST_INT", "MISSION_ACK")).get_type() != "MISSION_ACK":
            self.mav.mission_item_int_send(1, 1, asked.seq, *items[asked.seq], kind)
        assert asked.mission_type == kind
        return asked.type

    def download(self, kind=MISSION):
        self.mav.mission_request_list_send(1, 1, kind)
        items = []
        for number in range(self.take("MISSION_COUNT").count):
            self.afloat.wait(TICK * (number % 20 == 19))
            self.mav.mission_request_int_send(1, 1, number, kind)
            item = self.take("MISSION_ITEM_INT")
            assert (item.seq, item.mission_type) == (number, kind)
            items.append(tuple(getattr(item, name) for name in item.fieldnames[3:-1]))
        return items

    def set_parameter(self, name, value):
        self.mav.param_set_send(1, 1, name.encode(), value, 9)
        return self.take("PARAM_VALUE").param_value

    def set_out(self, points=SQUARE):
        """As QGroundControl's Start button does."""
        assert self.upload(self.afloat.mission(points)) == ACCEPTED
        assert [self.set_mode(GUIDED), self.command(ARM, 1), self.command(START)] == [ACCEPTED] * 3

    def hold_stick(self, seconds, throttle=0, turn=0):
        for _ in range(round(seconds * 10)):
            self.mav.manual_control_send(1, 0, turn, throttle, 0, 0)
            self.afloat.wait(0.1)
