import csv
import io
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.testing import CliRunner

from drivers import Fix
from drivers.nmea.decoder import NmeaDecoder
from drivers.stubs import sentences
from onboard.cli.commands.gps import commands
from tests.drivers.rig import UTC

HEADER = "utc,lat,lon,speed_mps,course_deg\n"
ROW = "2026-03-23T12:35:19.200Z,-36.500000000,120.250000000,1.500,\n"
EPOCH = sentences.epoch(UTC + 0.2, -36.5, 120.25, 1.5)
# Valid epochs that gpsd does not report: at the end of a log, and where GLL is stamped a second off.
UNREPORTED = {"bundg_zeus_9": 2, "garmin48": 6, "quectel": 1, "ublox-zed-f9t-ubx_nmea_l5": 1}
GPSD_DERIVES_VELOCITY = {"bundg_zeus_9", "garmin48"}


def decoded(path):
    result = CliRunner().invoke(commands, [str(path), "--csv"])
    assert result.exit_code == 0
    return result.stdout


def agrees(ours, theirs, columns):
    tolerances = {"lat": 2e-8, "lon": 2e-8, "speed_mps": 2e-3, "course_deg": 1e-3}
    return theirs["utc"] in ("", ours["utc"]) and all(
        not theirs[name] or float(ours[name] or "nan") == pytest.approx(float(theirs[name]), abs=tolerances[name])
        for name in columns
    )


def test_every_recorded_receiver_gives_the_fixes_that_gpsd_gives(shared_data):
    logs = sorted((shared_data / "nmea").glob("*.log"))
    assert logs
    for log in logs:
        ours = list(csv.DictReader(io.StringIO(decoded(log))))
        expected = list(csv.DictReader(io.StringIO(log.with_suffix(".expected.csv").read_text())))
        columns = ["lat", "lon"] + ([] if log.stem in GPSD_DERIVES_VELOCITY else ["speed_mps", "course_deg"])
        remaining = iter(ours)
        for row in expected:
            assert any(agrees(candidate, row, columns) for candidate in remaining), (log.name, row)
        assert len(ours) == len(expected) + UNREPORTED.get(log.stem, 0), log.name

        live = NmeaDecoder()
        readings = [reading for line in log.read_bytes().splitlines(True) for reading in live.feed(line)]
        assert sum(isinstance(reading, Fix) for reading in readings + live.finish()) == len(ours), log.name


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_recording_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a.log").write_bytes(EPOCH.decode().encode(encoding))
    assert decoded(tmp_path / "a.log") == HEADER + ROW


def test_standard_input(wherry):
    assert wherry("gps", "-", "--csv", input=EPOCH.decode()).stdout == HEADER + ROW


def test_a_file_without_a_fix_says_so(wherry):
    result = wherry("gps", "-", "--csv", input="hello")
    assert (result.returncode, result.stdout) == (0, HEADER)
    assert "no fix" in result.stderr


def test_a_missing_file_is_refused(wherry, tmp_path):
    result = wherry("gps", tmp_path / "absent.log", "--csv")
    assert (result.returncode, result.stdout) == (1, "")
    assert "absent.log" in result.stderr


def test_a_port():
    master, slave = os.openpty()
    command = [Path(sys.executable).with_name("wherry"), "gps", os.ttyname(slave), "--csv", "--count", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for _ in range(300):
            os.write(master, EPOCH)
            time.sleep(0.1)
            if process.poll() is not None:
                break
        process.kill()
        assert process.stdout.read() == HEADER + ROW
    os.close(master)
    os.close(slave)


def test_a_course_just_short_of_north_is_not_printed_as_360(wherry, tmp_path):
    path = tmp_path / "north.nmea"
    path.write_bytes(sentences.sentence("GPRMC,120000,A,4807.038,N,01131.000,W,2.0,359.99999,230326,,,A"))
    assert wherry("gps", path, "--csv").stdout.endswith(",0.0000\n")


def test_the_quality_of_a_real_rtk_receiver_is_added_only_when_asked_for(shared_data):
    result = CliRunner().invoke(commands, [str(shared_data / "nmea/skytraq-PX1172RH_DS.log"), "--csv", "--quality"])
    header, *_, last = result.stdout.splitlines()
    assert header.startswith(HEADER.strip() + ",satellites,hdop,fix_type,altitude_m,ellipsoid_height_m,")
    assert last.endswith(",14,0.80,float,1127.630,1107.330,,,1.0")
