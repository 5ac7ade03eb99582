"""The snapshot as the document that `wherry status` shows."""

import math
import os

from control.commands import Mode
from drivers import Battery, Fix, Heading, NoFix, TurnRate
from drivers.readings import DEPTH
from onboard.config.settings import Settings
from onboard.ipc.protocol import BatteryStatus, Position, Sensors, Status
from onboard.logs.quantities import style_of
from onboard.records import Energy
from onboard.vehicle.answers import start_warning
from onboard.vehicle.snapshot import Snapshot
from onboard.vehicle.tracker import StateTracker
from planner.frame import distance
from planner.mission import LatLon

_MOST_EVENTS = 8


def status_of(state: StateTracker) -> Status:
    boat, home = state.snapshot, state.home()
    voyage = boat.voyage
    name, visited, total = None, 0, 0
    if boat.armed and voyage.total:
        name, visited, total = voyage.name, voyage.visited + boat.visited.distinct, voyage.total
        visited += len(boat.cut_lane_ends_done())
    elif (stored := state.mission) is not None and stored.order:
        name, total, remaining = stored.mission.name, len(stored.mission.waypoints), state.remaining()
        visited = 0 if remaining is None else total - len(remaining)
    waypoint = boat.next_waypoint() if boat.mode is Mode.AUTO else None
    return Status(
        mode=boat.mode.value,
        armed=boat.armed,
        visited=visited,
        total=total,
        faults=list(boat.faults),
        pid=os.getpid(),
        mission=name,
        missed=len(boat.missed),
        next=waypoint.name if waypoint else None,
        seconds_to_go=boat.seconds_to_go(),
        fault_messages=dict(boat.faults),
        position=_position(boat, home),
        home=home,
        sensors=_sensors(boat),
        pulses_us=boat.outputs.pulses_us,
        utc=boat.utc,
        log=str(boat.log_path) if boat.log_path else None,
        events=[event.message for event in boat.events[-_MOST_EVENTS:]],
        start_warning=None if state.sails_stored_mission() else start_warning(state, moves_home=not boat.armed) or None,
        measurements={
            source: {quantity: value for quantity, value in values.items() if not isinstance(value, str)}
            for source, values in boat.measurements.items()
        },
        units={
            source: {quantity: _unit(state.settings, source, quantity) for quantity in values}
            for source, values in boat.measurements.items()
        },
        flags={
            source: flags
            for source, values in boat.measurements.items()
            if (flags := {quantity: flag for quantity, flag in values.items() if isinstance(flag, str)})
        },
        activity=boat.activity.doing if boat.activity else None,
        held_by_fault=boat.held_by_fault,
        battery=_battery(boat.reading(Energy), state.settings.battery.reserve_percent),
        gaps=sum(bool(each.attempts) for each in progress.stretches) if (progress := state.mission_progress()) else 0,
        later_sorties=voyage.later_sorties if boat.armed else 0,
        needed_margin_m=state.needed_margin().metres,
        corrections=state.corrections,
    )


def _battery(energy: Energy | None, reserve_percent: float) -> BatteryStatus | None:
    if energy is None:
        return None
    home = energy.way_home
    return BatteryStatus(
        percent=round(100 * energy.charge, 1),
        error_percent=round(100 * energy.charge_error, 1),
        left_wh=round(energy.charge * energy.full_wh, 1),
        counted=energy.counted,
        reserve_percent=reserve_percent,
        way_home_percent=None if home is None else round(100 * home, 1),
        way_home_wh=None if home is None else round(home * energy.full_wh, 1),
    )


def _unit(settings: Settings, source: str, quantity: str) -> str:
    instrument = settings.instruments.get(source)
    return style_of(quantity, instrument.units.get(quantity) if instrument else None).unit


def _position(boat: Snapshot, home: LatLon | None) -> Position | None:
    estimate = boat.estimate
    if estimate is None or boat.position is None:
        return None
    return Position(
        estimate.lat,
        estimate.lon,
        heading_deg=math.degrees(estimate.heading),
        speed_mps=estimate.speed,
        course_deg=math.degrees(estimate.course),
        cross_track_m=estimate.cross_track,
        from_home_m=home and distance((estimate.lat, estimate.lon), home),
    )


def _sensors(boat: Snapshot) -> Sensors:
    fix, heading, turn_rate = boat.reading(Fix), boat.reading(Heading), boat.reading(TurnRate)
    battery, sky = boat.reading(Battery), fix or boat.reading(NoFix)
    return Sensors(
        gps=fix is not None,
        satellites=sky.satellites if sky else None,
        hdop=fix.hdop if fix else None,
        compass_deg=math.degrees(heading.angle) % 360 if heading else None,
        turn_rate_deg_s=math.degrees(turn_rate.rate) if turn_rate else None,
        depth_m=boat.measured(DEPTH),
        battery_volts=battery.volts if battery else None,
        battery_amps=battery.amps if battery else None,
        fix_type=fix.fix_type if fix else None,
        accuracy_m=fix.accuracy if fix else None,
        altitude_m=fix.altitude if fix else None,
        ellipsoid_height_m=fix.ellipsoid_height if fix else None,
        correction_age_s=fix.correction_age if fix else None,
    )
