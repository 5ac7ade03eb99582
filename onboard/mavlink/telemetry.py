"""What the boat tells of itself, as MAVLink messages."""

import math
import re
from collections.abc import Callable
from importlib.metadata import version

from pymavlink.dialects.v20 import common as mavlink

from control.commands import Mode
from drivers import Battery, Fix, NoFix
from drivers.readings import DEPTH, DGPS, RTK_FIXED, RTK_FLOAT
from onboard.mavlink.framing import Message
from onboard.mavlink.items import to_e7
from onboard.mavlink.missions import Missions
from onboard.mavlink.modes import ModeAdapter
from onboard.records import Energy, GeoEstimate
from onboard.vehicle.commander import Commander
from planner.frame import LocalFrame

_UNKNOWN = 65535
_DEEPEST_CENTIMETRES = 65534
_FAULTS_OF_SENSOR = {
    mavlink.MAV_SYS_STATUS_SENSOR_GPS: {"gps-lost", "gps-stuck", "gps-jump", "gps-poor"},
    mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG: {"compass-lost", "compass-frozen", "compass-disturbed", "compass-clash"},
    mavlink.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS: {"outputs-failed", "steering-reversed", "kill-switch"},
    mavlink.MAV_SYS_STATUS_SENSOR_BATTERY: {"energy-low", "battery-low", "battery-critical", "battery-unknown"},
    mavlink.MAV_SYS_STATUS_GEOFENCE: {"fence-breach"},
    mavlink.MAV_SYS_STATUS_LOGGING: {"logging-stopped"},
}
_FLAGS_OF_MODE = {
    Mode.IDLE: 0,
    Mode.MANUAL: mavlink.MAV_MODE_FLAG_SAFETY_ARMED | mavlink.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED,
    Mode.AUTO: mavlink.MAV_MODE_FLAG_SAFETY_ARMED | mavlink.MAV_MODE_FLAG_AUTO_ENABLED,
}
_GUIDED = mavlink.MAV_MODE_FLAG_SAFETY_ARMED | mavlink.MAV_MODE_FLAG_GUIDED_ENABLED
_CAPABILITIES = (
    mavlink.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
    | mavlink.MAV_PROTOCOL_CAPABILITY_COMMAND_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_C_CAST
    | mavlink.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_GLOBAL_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_FLIGHT_TERMINATION
)

_FIX_TYPES: dict[str | None, int] = {
    DGPS: mavlink.GPS_FIX_TYPE_DGPS,
    RTK_FLOAT: mavlink.GPS_FIX_TYPE_RTK_FLOAT,
    RTK_FIXED: mavlink.GPS_FIX_TYPE_RTK_FIXED,
}


class Telemetry:
    def __init__(
        self,
        commander: Commander,
        modes: ModeAdapter,
        missions: Missions,
        clock: Callable[[], float],
    ) -> None:
        self._commander = commander
        self._state = commander.state
        self._modes = modes
        self._missions = missions
        self._clock = clock
        self._born = clock()
        major, minor, patch = (int(part) % 256 for part in re.findall(r"\d+", f"{version('wherry')}.0.0")[:3])
        self._version = major << 24 | minor << 16 | patch << 8
        rows: dict[int, tuple[Callable[[], Message | None], float]] = {
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: (self.heartbeat, math.inf),  # it has a pace of its own
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: (self._position, 0.25),
            mavlink.MAVLINK_MSG_ID_ATTITUDE: (self._attitude, 0.25),
            mavlink.MAVLINK_MSG_ID_VFR_HUD: (self._instruments, 0.5),
            mavlink.MAVLINK_MSG_ID_NAV_CONTROLLER_OUTPUT: (self._navigation, 0.5),
            mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: (self._gps, 1.0),
            mavlink.MAVLINK_MSG_ID_SYS_STATUS: (self._health, 1.0),
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: (self._battery, 1.0),
            mavlink.MAVLINK_MSG_ID_NAMED_VALUE_FLOAT: (self._way_home, 0.5),
            mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: (self._progress, 1.0),
            mavlink.MAVLINK_MSG_ID_DISTANCE_SENSOR: (self._depth, 1.0),
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: (self._home, 2.0),
            mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: (self._time, 5.0),
            mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION: (self._capabilities, math.inf),
        }
        self._makers = {number: make for number, (make, _) in rows.items()}
        self.intervals = {number: seconds for number, (_, seconds) in rows.items()}
        self.numbers = rows.keys()

    def make(self, number: int) -> Message | None:
        """None for what is not known."""
        return self._makers[number]()

    def heartbeat(self) -> Message:
        boat = self._commander.snapshot
        mode, ardupilot = boat.mode, self._commander.state.settings.mavlink.identity == "ardupilot"
        state = mavlink.MAV_STATE_STANDBY
        if mode is not Mode.IDLE:
            state = mavlink.MAV_STATE_CRITICAL if boat.failsafe else mavlink.MAV_STATE_ACTIVE
        return mavlink.MAVLink_heartbeat_message(
            mavlink.MAV_TYPE_SURFACE_BOAT,
            mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA if ardupilot else mavlink.MAV_AUTOPILOT_GENERIC,
            mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | _FLAGS_OF_MODE.get(mode, _GUIDED),
            self._modes.mode,
            state,
            3,  # the protocol's minor version
        )

    def _position(self) -> Message | None:
        if (estimate := self._estimate()) is None:
            return None
        north, east = (
            _fit(100 * estimate.speed * part(estimate.course), -32767, 32767) for part in (math.cos, math.sin)
        )
        return mavlink.MAVLink_global_position_int_message(
            self._age(), to_e7(estimate.lat), to_e7(estimate.lon), 0, 0, north, east, 0, _degrees(estimate.heading, 100)
        )

    def _attitude(self) -> Message | None:
        if (estimate := self._estimate()) is None:
            return None
        yaw = math.remainder(estimate.heading, math.tau)
        return mavlink.MAVLink_attitude_message(self._age(), 0, 0, yaw, 0, 0, estimate.turn_rate)

    def _instruments(self) -> Message | None:
        if (estimate := self._estimate()) is None:
            return None
        motors = [demand for name, demand in self._commander.snapshot.outputs.demands.items() if name != "rudder"]
        throttle = _fit(100 * abs(sum(motors)) / max(len(motors), 1), 0, 100)
        return mavlink.MAVLink_vfr_hud_message(
            estimate.speed, estimate.speed, _degrees(estimate.heading), throttle, 0, 0
        )

    def _navigation(self) -> Message | None:
        boat = self._commander.snapshot
        estimate = boat.estimate if boat.position else None
        if estimate is None or estimate.wanted_heading is None:
            return None
        mark = boat.next_waypoint() if boat.mode is Mode.AUTO else None
        goal = (mark.lat, mark.lon) if mark else None
        if goal is None and boat.mode in (Mode.AUTO, Mode.HOME):
            goal = boat.voyage.home
        east, north = LocalFrame(estimate.lat, estimate.lon).to_local(*goal) if goal else (0.0, 0.0)
        bearing = math.atan2(east, north) if goal else estimate.wanted_heading
        metres, off_track = _fit(math.hypot(east, north), 0, _UNKNOWN), estimate.cross_track or 0.0
        return mavlink.MAVLink_nav_controller_output_message(
            0, 0, _degrees(estimate.wanted_heading), _degrees(bearing), metres, 0, 0, off_track
        )

    def _gps(self) -> Message:
        boat = self._commander.snapshot
        fix = boat.reading(Fix)
        sky = fix or boat.reading(NoFix)
        satellites = 255 if sky is None or sky.satellites is None else _fit(sky.satellites, 0, 254)
        if fix is None:
            kind = mavlink.GPS_FIX_TYPE_NO_FIX if sky else mavlink.GPS_FIX_TYPE_NO_GPS
            return mavlink.MAVLink_gps_raw_int_message(0, kind, 0, 0, 0, *[_UNKNOWN] * 4, satellites)
        return mavlink.MAVLink_gps_raw_int_message(
            _fit((fix.utc or 0) * 1e6, 0, 2**63),
            _FIX_TYPES.get(fix.fix_type, mavlink.GPS_FIX_TYPE_3D_FIX),
            to_e7(fix.lat),
            to_e7(fix.lon),
            _millimetres(fix.altitude),
            _UNKNOWN if fix.hdop is None else _fit(100 * fix.hdop, 0, _UNKNOWN),
            _UNKNOWN,
            _UNKNOWN if fix.speed is None else _fit(100 * fix.speed, 0, _UNKNOWN),
            _UNKNOWN if fix.course is None else _degrees(fix.course, 100),
            satellites,
            alt_ellipsoid=_millimetres(fix.ellipsoid_height),
            h_acc=_millimetres(fix.accuracy),
            v_acc=_millimetres(fix.vertical_accuracy),
        )

    def _health(self) -> Message:
        fitted, stored, faults = (
            self._commander.state.settings.installed_sensors(),
            self._state.mission,
            self._commander.snapshot.faults,
        )
        lacking = {
            mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG: not fitted.compass,
            mavlink.MAV_SYS_STATUS_SENSOR_BATTERY: not fitted.battery,
            mavlink.MAV_SYS_STATUS_GEOFENCE: stored is None or stored.mission.fence is None,
        }
        sensors = [bit for bit in _FAULTS_OF_SENSOR if not lacking.get(bit)]
        present = sum(sensors) | mavlink.MAV_SYS_STATUS_PREARM_CHECK
        healthy = sum(bit for bit in sensors if _FAULTS_OF_SENSOR[bit].isdisjoint(faults))
        if not self._commander.snapshot.fault_report.prearm_failures(Mode.AUTO):
            healthy |= mavlink.MAV_SYS_STATUS_PREARM_CHECK
        return mavlink.MAVLink_sys_status_message(
            present, present, healthy, 0, *self._power(), self._percent(), *[0] * 6
        )

    def _battery(self) -> Message:
        """Sent with no monitor too, or QGroundControl keeps asking for it."""
        (millivolts, centiamps), energy = self._power(), self._commander.snapshot.reading(Energy)
        used = -1 if energy is None else round((1 - energy.charge) * energy.full_wh * 36)  # hectojoules
        return mavlink.MAVLink_battery_status_message(
            0, 0, 0, 32767, [millivolts, *[_UNKNOWN] * 9], centiamps, -1, used, self._percent()
        )

    def _percent(self) -> int:
        energy = self._commander.snapshot.reading(Energy)
        return -1 if energy is None else round(100 * energy.charge)

    def _way_home(self) -> Message | None:
        """No standard message has the charge that the way home needs."""
        boat = self._commander.snapshot
        if (energy := boat.reading(Energy)) is None or energy.way_home is None:
            return None
        return mavlink.MAVLink_named_value_float_message(self._age(), b"HOME_PCT", 100 * energy.way_home)

    def _power(self) -> tuple[int, int]:
        battery = self._commander.snapshot.reading(Battery)
        if battery is None:
            return _UNKNOWN, -1
        centiamps = -1 if battery.amps is None else _fit(100 * battery.amps, -32767, 32767)
        return _fit(1000 * battery.volts, 0, _UNKNOWN - 1), centiamps

    def _depth(self) -> Message | None:
        if (depth := self._commander.snapshot.measured(DEPTH)) is None:
            return None
        centimetres, down = _fit(100 * depth, 0, _DEEPEST_CENTIMETRES), mavlink.MAV_SENSOR_ROTATION_PITCH_270
        return mavlink.MAVLink_distance_sensor_message(
            self._age(), 0, _DEEPEST_CENTIMETRES, centimetres, mavlink.MAV_DISTANCE_SENSOR_ULTRASOUND, 0, down, 255
        )

    def _progress(self) -> Message:
        """By the numbers of the items that a station sent or read, whatever the order of sailing."""
        listing, stored, remaining = self._missions.listing(), self._state.mission, self._state.remaining()
        if stored is None or not listing.numbers:
            return mavlink.MAVLink_mission_current_message(0, _UNKNOWN, mavlink.MISSION_STATE_NO_MISSION, 0)
        boat = self._commander.snapshot
        sailing = self._state.sails_stored_mission() and not boat.route_finished
        active = sailing and boat.mode is Mode.AUTO
        if sailing:
            mark = boat.next_waypoint()
            waypoint, state = mark.waypoint if mark else None, mavlink.MISSION_STATE_PAUSED
        elif remaining is None:
            waypoint, state = stored.order[0], mavlink.MISSION_STATE_NOT_STARTED
        elif remaining:
            waypoint, state = remaining[0], mavlink.MISSION_STATE_PAUSED
        elif self._state.has_work_left():  # only gaps
            waypoint, state = None, mavlink.MISSION_STATE_PAUSED
        else:
            waypoint, state = None, mavlink.MISSION_STATE_COMPLETE
        if not active and self._modes.next_waypoint is not None:
            waypoint = self._modes.next_waypoint
        last = len(listing.items) - 1
        number = last if waypoint is None else listing.numbers.get(waypoint, 0)
        state = mavlink.MISSION_STATE_ACTIVE if active else state
        total = len(listing.items) - self._missions.first_number
        return mavlink.MAVLink_mission_current_message(number, total, state, 1 if active else 2)

    def _home(self) -> Message | None:
        """A boat that is not out on a voyage will take the place where it is armed."""
        if (home := self._commander.state.home() or self._commander.snapshot.position) is None:
            return None
        return mavlink.MAVLink_home_position_message(to_e7(home[0]), to_e7(home[1]), 0, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)

    def _time(self) -> Message:
        return mavlink.MAVLink_system_time_message(
            _fit((self._commander.snapshot.utc or 0) * 1e6, 0, 2**63), self._age()
        )

    def _capabilities(self) -> Message:
        name, none = list(b"Wherry\0\0"), [0] * 8
        return mavlink.MAVLink_autopilot_version_message(
            _CAPABILITIES, self._version, 0, 0, 0, name, none, none, 0, 0, 0
        )

    def _estimate(self) -> GeoEstimate | None:
        boat = self._commander.snapshot
        return boat.estimate if boat.position else None

    def _age(self) -> int:
        return round(1000 * (self._clock() - self._born)) % 2**32


def _fit(value: float, least: int, most: int) -> int:
    return round(min(max(value, least), most)) if math.isfinite(value) else 0


def _degrees(angle: float, parts: int = 1) -> int:
    return _fit(math.degrees(angle) * parts, -(2**31), 2**31) % (360 * parts)


def _millimetres(metres: float | None) -> int:
    """Zero is unknown."""
    return _fit(1000 * (metres or 0.0), -(2**31), 2**31 - 1)
