"""The boat as a MAVLink autopilot component: messages in, messages out. It has no socket, thread or clock."""

import math
from collections.abc import Callable, Iterable

from pymavlink.dialects.v20 import common as mavlink

from control.commands import Mode
from onboard.mavlink.commands import Commands
from onboard.mavlink.framing import Message
from onboard.mavlink.gcs import COMPONENT, GroundStation, Sender
from onboard.mavlink.joystick import Joystick
from onboard.mavlink.missions import Missions
from onboard.mavlink.modes import ModeAdapter
from onboard.mavlink.parameter_server import ParameterServer
from onboard.mavlink.parameters import Parameters
from onboard.mavlink.peers import Peer
from onboard.mavlink.rtcm import Deliver, GroundStationCorrections
from onboard.mavlink.signing import Signing, Verdict, stream_of
from onboard.mavlink.telemetry import Telemetry
from onboard.mavlink.transfer import Transfers
from onboard.mavlink.work_queues import WorkQueues
from onboard.records import GeoEvent
from onboard.vehicle.commander import Commander

_HEARTBEAT_SECONDS = 1.0
_GO_THERE = 2  # in a mission item's `current`
_FTP_NAK, _FTP_UNKNOWN_COMMAND = 129, 7
_SEVERITIES = {
    "fault": mavlink.MAV_SEVERITY_CRITICAL,
    "refused": mavlink.MAV_SEVERITY_ERROR,
    "missed": mavlink.MAV_SEVERITY_WARNING,
}
_DISTRUST = {
    Verdict.UNSIGNED: "Refused: commands from there must be signed. See key_file and allow_unsigned_from in [mavlink].",
    Verdict.WRONG_KEY: "Refused: the signing key is not the boat's.",
    Verdict.STALE: "Refused: the signature is too old. Check the ground station's clock.",
}
_SIGNS_OF_LIFE = (
    mavlink.MAVLINK_MSG_ID_HEARTBEAT,
    mavlink.MAVLINK_MSG_ID_MANUAL_CONTROL,
    mavlink.MAVLINK_MSG_ID_RC_CHANNELS_OVERRIDE,
)


class MavlinkComponent:
    """One thread calls `receive` and `step`, neither of which blocks. The tick calls `link_error`."""

    def __init__(
        self,
        commander: Commander,
        parameters: Parameters,
        signing: Signing | None,
        queues: WorkQueues,
        clock: Callable[[], float],
        utc: Callable[[], float],
        corrections: Deliver | None = None,
    ) -> None:
        self._commander = commander
        self._state = commander.state
        self._signing = signing
        self._queues = queues
        self._clock = clock
        self._utc = utc
        self._settings = commander.state.settings.mavlink
        self._codec = mavlink.MAVLink(None, self._settings.system_id, COMPONENT)
        if signing is not None:
            self._codec.signing.secret_key, self._codec.signing.sign_outgoing = signing.key, True
        self._stations: dict[Peer, GroundStation] = {}
        self._events_told = commander.snapshot.event_count
        self._heard: float | None = None  # from a station that may command, and whose silence would mean something
        self._heartbeat: tuple[object, float] = None, -math.inf

        remember = signing.remember if signing else lambda: None
        self._missions = Missions(commander)
        self._modes = ModeAdapter(commander, self._missions, queues, remember)
        self._telemetry = Telemetry(commander, self._modes, self._missions, clock)
        joystick = Joystick(commander, self._modes, clock)
        self._commands = commands = Commands(
            self._modes, joystick, self._telemetry, lambda: commander.state.settings.boat.cruise_speed, clock
        )
        self._transfers = transfers = Transfers(self._missions, queues, remember, clock)
        server = ParameterServer(parameters, commander, queues, remember, self._broadcast)
        self.handlers: dict[int, Callable[[Sender, Message], None]] = {
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._on_heartbeat,
            mavlink.MAVLINK_MSG_ID_TIMESYNC: self._on_timesync,
            mavlink.MAVLINK_MSG_ID_FILE_TRANSFER_PROTOCOL: _refuse_file_transfer,
            mavlink.MAVLINK_MSG_ID_REQUEST_DATA_STREAM: lambda *_: None,  # telemetry comes unasked
            mavlink.MAVLINK_MSG_ID_COMMAND_LONG: commands.on_command,
            mavlink.MAVLINK_MSG_ID_COMMAND_INT: commands.on_command,
            mavlink.MAVLINK_MSG_ID_SET_MODE: commands.on_set_mode,
            mavlink.MAVLINK_MSG_ID_MISSION_SET_CURRENT: commands.on_set_current,
            mavlink.MAVLINK_MSG_ID_SET_POSITION_TARGET_GLOBAL_INT: commands.on_position_target,
            mavlink.MAVLINK_MSG_ID_MANUAL_CONTROL: joystick.on_manual_control,
            mavlink.MAVLINK_MSG_ID_RC_CHANNELS_OVERRIDE: joystick.on_channels,
            mavlink.MAVLINK_MSG_ID_PARAM_REQUEST_LIST: server.on_request_list,
            mavlink.MAVLINK_MSG_ID_PARAM_REQUEST_READ: server.on_request,
            mavlink.MAVLINK_MSG_ID_PARAM_SET: server.on_set,
            mavlink.MAVLINK_MSG_ID_MISSION_COUNT: transfers.on_count,
            mavlink.MAVLINK_MSG_ID_MISSION_CLEAR_ALL: transfers.on_clear,
            mavlink.MAVLINK_MSG_ID_MISSION_WRITE_PARTIAL_LIST: transfers.on_partial_list,
            mavlink.MAVLINK_MSG_ID_MISSION_ITEM: self._on_item,
            mavlink.MAVLINK_MSG_ID_MISSION_ITEM_INT: self._on_item,
            mavlink.MAVLINK_MSG_ID_MISSION_ACK: transfers.on_acknowledgement,
            mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_LIST: transfers.on_request_list,
            mavlink.MAVLINK_MSG_ID_MISSION_REQUEST: transfers.on_request,
            mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_INT: transfers.on_request,
        }
        if corrections is not None:
            self.handlers[mavlink.MAVLINK_MSG_ID_GPS_RTCM_DATA] = GroundStationCorrections(corrections, clock).on_data

    def receive(self, peer: Peer, message: Message) -> None:
        if not self._is_for_us(message):
            return
        verdict = self._signing.judge(message, self._utc()) if self._signing else Verdict.UNSIGNED
        if verdict is Verdict.REPEATED:
            return
        excused = self._settings.allow_unsigned_from in (("local", "anywhere") if peer.local else ("anywhere",))
        trusted = verdict is Verdict.VALID or (verdict is Verdict.UNSIGNED and excused)
        if trusted:
            peer.trusted = True
            # A script that sends one command and no heartbeat is not missed when it ends.
            if self._heard is not None or message.get_msgId() in _SIGNS_OF_LIFE:
                self._heard = self._clock()
        stream = stream_of(message) if verdict is Verdict.VALID else None
        source = message.get_srcSystem(), message.get_srcComponent()
        sender = Sender(self._station(peer), *source, stream, None if trusted else _DISTRUST[verdict])
        self.handlers[message.get_msgId()](sender, message)

    def step(self, peers: Iterable[Peer]) -> None:
        """Call it often, with the peers that are to have telemetry."""
        self._stations = {peer: self._station(peer) for peer in peers}
        self._beat()
        self._queues.report()
        self._commands.step()
        self._transfers.step()
        boat = self._commander.snapshot
        events, self._events_told = boat.events_after(self._events_told), boat.event_count
        for event in events:
            self._tell(event)
        for station in self._stations.values():
            station.stream(self._telemetry.intervals, self._telemetry.make)
        if not boat.armed and self._silent():
            self._heard = None

    def link_error(self) -> str | None:
        """The cause of link-lost. It does not touch someone who drives by `wherry drive`."""
        mode = self._commander.snapshot.mode
        if mode is Mode.IDLE or (mode is Mode.MANUAL and not self._modes.joystick_in_control) or not self._silent():
            return None
        return "The ground station is silent. Check the radio, and its range."

    def _silent(self) -> bool:
        heard = self._heard
        return heard is not None and self._clock() - heard > self._commander.state.settings.mavlink.link_lost_seconds

    def _is_for_us(self, message: Message) -> bool:
        """Our own messages are ignored, and so are heartbeats that are not from a ground station."""
        if (message.get_srcSystem(), message.get_srcComponent()) == (self._settings.system_id, COMPONENT):
            return False
        if message.get_msgId() == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
            return bool(message.type == mavlink.MAV_TYPE_GCS)
        system = getattr(message, "target_system", getattr(message, "target", 0))
        return system in (0, self._settings.system_id) and getattr(message, "target_component", 0) in (0, COMPONENT)

    def _station(self, peer: Peer) -> GroundStation:
        if peer not in self._stations:
            self._stations[peer] = GroundStation(peer, self._pack, self._clock)
        return self._stations[peer]

    def _pack(self, sequence: int, message: Message) -> bytes:
        self._codec.seq = sequence
        if self._signing is not None:
            self._codec.signing.timestamp = self._signing.stamp(self._utc())
        return bytes(message.pack(self._codec))

    def _broadcast(self, message: Message, *, always: bool = False) -> None:
        for station in self._stations.values():
            station.send(message, always=always)

    def _beat(self) -> None:
        """At once on a change too, since a station judges its commands by the heartbeat."""
        heartbeat, now = self._telemetry.heartbeat(), self._clock()
        state = heartbeat.base_mode, heartbeat.custom_mode
        if state != self._heartbeat[0] or now - self._heartbeat[1] >= _HEARTBEAT_SECONDS:
            self._heartbeat = state, now
            self._broadcast(heartbeat, always=True)

    def _tell(self, event: GeoEvent) -> None:
        if event.kind == "left":
            return
        number = None if event.waypoint is None else self._missions.listing().numbers.get(event.waypoint)
        if event.kind == "arrived" and number is not None and self._state.launched_stored_mission():
            self._broadcast(mavlink.MAVLink_mission_item_reached_message(number))
        for station in self._stations.values():
            station.say(event.message, _SEVERITIES.get(event.kind, mavlink.MAV_SEVERITY_INFO))
            station.greeted &= event.name != "link-lost"

    def _on_heartbeat(self, sender: Sender, _: Message) -> None:
        """A station that is new, or has been out of range, is told of the faults that it has missed."""
        if not sender.gcs.greeted:
            sender.gcs.greeted = True
            for name, message in self._commander.snapshot.faults.items():
                if name != "link-lost":
                    sender.gcs.say(message, _SEVERITIES["fault"])

    def _on_timesync(self, sender: Sender, message: Message) -> None:
        if message.tc1 == 0:
            sender.gcs.send(mavlink.MAVLink_timesync_message(round(self._clock() * 1e9), message.ts1))

    def _on_item(self, sender: Sender, message: Message) -> None:
        (self._commands.on_guided_item if message.current == _GO_THERE else self._transfers.on_item)(sender, message)


def _refuse_file_transfer(sender: Sender, message: Message) -> None:
    """Stations try this first for parameters, and fall back as soon as they are refused."""
    low, high, session, opcode = message.payload[:4]
    sequence = ((low | high << 8) + 1) % 2**16
    payload = [*sequence.to_bytes(2, "little"), session, _FTP_NAK, 1, opcode, *[0] * 6, _FTP_UNKNOWN_COMMAND]
    payload += [0] * (len(message.payload) - len(payload))
    sender.gcs.send(mavlink.MAVLink_file_transfer_protocol_message(0, sender.system, sender.component, payload))
