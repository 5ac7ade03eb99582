import math
from dataclasses import replace

import pytest
from pymavlink.dialects.v20 import common as mavlink

from tests.onboard.mavlink.shore import ACCEPTED, DENIED, KEY, Afloat

REQUEST_MESSAGE, SET_INTERVAL = 512, 511


def test_the_instruments_show_what_the_boat_does(tmp_path):
    boat = Afloat(tmp_path, battery={"driver": "ina226", "shunt_ohms": 0.002}, limits={"battery_low_volts": 10.5})
    boat.battery.volts, boat.battery.amps = 12.4, 3.0
    station = boat.connect()
    station.set_out([(-100, 0)])
    boat.wait(20)

    position, home = station.fresh("GLOBAL_POSITION_INT"), station.all("HOME_POSITION")[-1]
    assert math.dist(boat.frame.to_local(position.lat / 1e7, position.lon / 1e7), boat.position) < 1
    assert math.hypot(*boat.frame.to_local(home.latitude / 1e7, home.longitude / 1e7)) < 1
    assert (position.vx, position.vy, position.hdg / 100) == pytest.approx((0, -150, 270), abs=15)
    assert station.fresh("ATTITUDE").yaw == pytest.approx(-math.pi / 2, abs=0.2)
    navigation = station.fresh("NAV_CONTROLLER_OUTPUT")
    assert (navigation.wp_dist, navigation.target_bearing) == pytest.approx((100 + boat.position[0], 270), abs=3)
    assert station.fresh("GPS_RAW_INT").fix_type == 3
    health = station.fresh("SYS_STATUS")
    assert (health.voltage_battery, health.current_battery) == pytest.approx((12400, 300), abs=10)
    assert health.onboard_control_sensors_health == health.onboard_control_sensors_present
    assert station.fresh("BATTERY_STATUS").voltages[0] == health.voltage_battery
    assert station.fresh("HEARTBEAT").type == mavlink.MAV_TYPE_SURFACE_BOAT
    progress = station.fresh("MISSION_CURRENT")
    assert (progress.seq, progress.total, progress.mission_state) == (1, 1, mavlink.MISSION_STATE_ACTIVE)


def test_a_fault_is_told_whole_also_to_a_station_that_comes_later(boat, station):
    boat.gps.lose_fix()
    boat.wait(5)
    assert station.fresh("GPS_RAW_INT").fix_type < 2
    assert not station.fresh("SYS_STATUS").onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_SENSOR_GPS
    assert station.fresh("GLOBAL_POSITION_INT") is None
    assert next(event.message for event in boat.events[::-1] if event.kind == "fault") in station.told
    assert "No GPS fix" in boat.connect().told


@pytest.mark.parametrize("baud", [57600, 9600])
def test_signed_telemetry_leaves_most_of_a_radio_free_whatever_is_asked_for(tmp_path, baud):
    boat = Afloat(tmp_path, key=KEY)
    station = boat.connect(bytes_a_second=baud / 10)
    station.set_out([(0, 100)])
    for greedy in False, True:
        for number in (24, 30, 33, 74, 147) * greedy:
            assert station.command(SET_INTERVAL, number, 1000) == ACCEPTED
        station.heard_messages, station.bytes_heard = [], 0
        boat.wait(20)
        assert station.bytes_heard / 20 < 0.4 * baud / 10
        assert len(station.all("HEARTBEAT")) >= 19
        assert len({message.get_type() for message in station.heard_messages}) >= 11


def test_a_station_sets_the_pace_of_its_own_messages(boat, station):
    other = boat.connect()
    assert [station.command(SET_INTERVAL, 33, 100_000), station.command(SET_INTERVAL, 30, -1)] == [ACCEPTED] * 2
    station.heard_messages, other.heard_messages = [], []
    boat.wait(4)
    counts = [len(each.all(kind)) for each in (station, other) for kind in ("GLOBAL_POSITION_INT", "ATTITUDE")]
    assert counts == pytest.approx([40, 0, 16, 16], abs=2)


def test_answers_what_a_station_asks_as_it_connects(station):
    assert station.command(REQUEST_MESSAGE, 148) == ACCEPTED
    assert station.take("AUTOPILOT_VERSION").capabilities & mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
    assert station.command(REQUEST_MESSAGE, 397) == DENIED
    station.mav.file_transfer_protocol_send(0, 1, 1, [255, 0, 3, 4, *[0] * 247])
    assert station.take("FILE_TRANSFER_PROTOCOL").payload[:6] == [0, 1, 3, 129, 1, 4]


def test_a_mission_with_a_gap_left_is_not_complete(boat, station):
    boat.upload([(0, 10), (0, 50)], transect=1)
    boat.commander.mission.start()
    boat.wait(60, until=lambda: boat.position[1] > 20)
    calm, boat.world.sea = boat.world.sea, replace(boat.world.sea, current_speed=3.5, current_direction=1.5)
    boat.wait(6)
    boat.world.sea = calm
    boat.wait(90, until=lambda: boat.commander.state.remaining() == ())
    boat.commander.stop()
    assert boat.commander.state.has_work_left()
    assert station.fresh("MISSION_CURRENT").mission_state == mavlink.MISSION_STATE_PAUSED
