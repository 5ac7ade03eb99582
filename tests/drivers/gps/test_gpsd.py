import json
import os
import socket
import subprocess
import time
import tty
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Depth, DeviceError, Fix, Heading, LinuxHardware, NoFix, open_sensors
from drivers.stubs import sentences
from drivers.stubs.gps import StubGps
from tests.drivers.oracles import check_gpsd
from tests.drivers.rig import UTC, Rig, settings

TPV = b'{"class":"TPV","mode":3,"time":"2026-03-23T12:35:19.000Z","lat":48.1,"lon":-11.5,"speed":1.5,"track":0}\r\n'


def heard(*pieces):
    rig = Rig(gps={"driver": "gpsd"})
    gpsd = rig.wires.attach_serial("127.0.0.1:2947", StubGps())
    readings = rig.poll("gps")
    for piece in pieces:
        gpsd.send(piece)
        readings += rig.poll("gps")
    assert not rig.errors
    return readings


def test_an_epoch_is_given_once_with_what_other_reports_said():
    sky = b'{"class":"SKY","hdop":0.9,"satellites":[{"used":true},{"used":false}]}\n{"class":"GST","lat":2,"lon":2}\n'
    assert heard(sky, TPV[:30], TPV[30:], TPV) == [Fix(48.1, -11.5, UTC, 1.5, 0.0, 1, 0.9, pytest.approx(2), "single")]


@pytest.mark.parametrize("change", [b'"mode":1', b'"mode":3,"status":5', b'"mode":3,"status":8'])
def test_no_fix_dead_reckoning_and_a_simulator_are_no_fix(change):
    assert heard(TPV.replace(b'"mode":3', change)) == [NoFix()]


@pytest.mark.parametrize(
    "line", [b'{"class":"TPV","mode":3}\n', TPV.replace(b"48.1", b"148.1"), TPV[:50] + b"\n", b"{\xff}\n", b"[]\n"]
)
def test_a_broken_report_is_passed_over(line):
    assert heard(line) == []


def test_a_year_that_cannot_be_does_not_cost_the_position():
    assert heard(TPV.replace(b"2026", b"1013")) == [Fix(48.1, -11.5, None, 1.5, 0.0, fix_type="single")]


def test_a_report_nested_without_end_is_passed_over():
    check_gpsd(b'{"class":"SKY","x":' + b"[" * 60_000, [4096])


RTK = TPV.replace(b'"mode":3', b'"mode":3,"status":3,"altMSL":280.829,"altHAE":249.387,"dgpsAge":1.5')


def test_an_rtk_fix_has_its_heights_and_its_accuracy_ends_with_it():
    gst = b'{"class":"GST","lat":0.01,"lon":0.01,"alt":0.02}\n'
    fixed, floating = heard(gst, RTK, RTK.replace(b'"status":3', b'"status":4').replace(b":19.", b":20."))
    assert (fixed.fix_type, fixed.altitude, fixed.ellipsoid_height) == ("fixed", 280.829, 249.387)
    assert (fixed.accuracy, fixed.vertical_accuracy, fixed.correction_age) == pytest.approx((0.01, 0.02, 1.5))
    assert (floating.fix_type, floating.accuracy, floating.vertical_accuracy) == ("float", None, None)


def test_an_ellipsoid_height_that_gpsd_made_up_is_unknown():
    (fix,) = heard(sentences.epoch(UTC, 48.1, -11.5, separation=None), RTK)
    assert (fix.altitude, fix.ellipsoid_height) == (280.829, None)


keys = st.sampled_from(["mode", "status", "time", "lat", "lon", "speed", "track", "hdop", "uSat", "satellites"])
keys |= st.sampled_from(["alt", "altMSL", "altHAE", "dgpsAge"])
values = st.floats() | st.integers() | st.none() | st.datetimes().map(lambda instant: f"{instant.isoformat()}Z")
reports = st.builds(
    lambda kind, fields: json.dumps({"class": kind, "mode": 3, "lat": 1, "lon": 2} | fields).encode(),
    st.sampled_from(["TPV", "SKY", "GST"]),
    st.dictionaries(keys, values, max_size=2),
)


@given(st.lists(reports | st.binary()).map(b"\n".join), st.lists(st.integers(1, 200), min_size=1))
def test_any_reports_give_the_same_sane_readings_however_they_are_cut_up(data, sizes):
    check_gpsd(data, sizes)


def test_reads_a_real_gpsd_and_misses_it_when_it_ends(program, tmp_path):
    master, slave = os.openpty()
    tty.setraw(slave)
    os.fchmod(slave, 0o666)  # gpsd gives up root before it opens the port again
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    devices = settings(gps={"driver": "gpsd", "gpsd_port": port}, compass={"driver": "nmea"})
    (gps,) = open_sensors(devices, LinuxHardware())
    command = [program("gpsd"), "-N", "-n", "-b", "-S", str(port), os.ttyname(slave)]
    # Its made-up fixes must not reach the clients of a gpsd that this machine may be running.
    environment = os.environ | {"GPSD_SHM_KEY": "0x57485259", "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/bus"}
    quality = {"fix_type": "fixed", "altitude": 412.345, "separation": 30.5, "correction_age": 1.5}
    readings = []
    with closing(gps), subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment) as gpsd:
        try:
            for second in range(300):
                epoch = sentences.epoch(UTC + second, -36.5, 174.75, 1.5, 1.0, **quality)
                os.write(master, epoch + sentences.sentence("GPHDT,0.0,T") + sentences.depth(4.0))
                time.sleep(0.05)
                with suppress(DeviceError):
                    readings += gps.poll(float(second))
                fixes = [reading for reading in readings if isinstance(reading, Fix)]
                if len(fixes) >= 5:
                    break
        finally:
            gpsd.terminate()
        gpsd.wait()
        with pytest.raises(DeviceError, match="Start gpsd"):
            _ = [gps.poll(float(second)) for _ in range(20)]
    os.close(master)
    os.close(slave)

    last = fixes[-1]
    assert (last.lat, last.lon, last.speed, last.course) == pytest.approx((-36.5, 174.75, 1.5, 1.0), abs=1e-3)
    assert (last.fix_type, last.altitude, last.ellipsoid_height, last.correction_age) == (
        "fixed",
        412.345,
        442.845,
        1.5,
    )
    assert last.utc - fixes[-2].utc == 1
    assert {Heading(0.0), Depth(4.0)} <= set(readings)
