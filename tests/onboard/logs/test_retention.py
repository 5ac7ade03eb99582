"""Measurements outlive the logs, a full card and a power cut."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from mcap.reader import SeekingReader

from onboard.config.logs import LogSettings
from onboard.logs import writer as writer_module
from onboard.logs.folder import voyages
from onboard.logs.reader import GAP, read_log
from onboard.logs.recover import recover_logs
from onboard.logs.retention import is_fetched
from onboard.logs.writer import LogWriter
from onboard.records import GeoEvent, GeoReadings, Measurement, Pose
from onboard.remote.logs import files_wanted, keep
from onboard.remote.request import SendLogs
from tests.conftest import ROOT
from tests.onboard.logs.test_writer import disk, wait_until, write_all  # noqa: F401
from tests.onboard.logs.voyages import STARTED, circuit, write_log


def measuring(seconds):
    for record in circuit(seconds):
        yield record
        if isinstance(record, GeoReadings) and record.fix:
            yield Measurement(record.time, "sonde", {"temperature_c": 10 + record.time})


def only(kind, records):
    return [record for record in records if isinstance(record, kind)]


def measured(folder, number=1):
    return folder / f"measurements/voyage-{number:04}.mcap"


def sail(folder, seconds, **settings):
    """With the writer in the background, as the daemon has it."""
    writer = LogWriter(folder, LogSettings(**settings), started=STARTED, background=True)
    write_all(writer, measuring(seconds))
    writer.close()
    assert writer.failure is None


def fetch(folder, voyage, to):
    to.mkdir(exist_ok=True)
    path = folder / f"voyage-{voyage:04}.mcap"
    return list(keep(files_wanted(SendLogs(str(path), False, None, measurements=True)), to))


def test_the_measurement_file_has_the_route_the_events_and_a_pose_for_each_fix(tmp_path):
    records = list(measuring(20))
    log = write_log(tmp_path, records)
    kept = list(read_log(measured(tmp_path)))
    assert kept[:2] == records[:2]
    assert only(Measurement | GeoEvent, kept) == only(Measurement | GeoEvent, records)
    fixes = [record.fix for record in only(GeoReadings, records) if record.fix]
    assert [pose.lat for pose in only(Pose, kept)] == pytest.approx([fix.lat for fix in fixes], abs=1e-7)
    assert measured(tmp_path).stat().st_size < log.stat().st_size / 4


def test_a_voyage_that_measures_nothing_has_no_such_file(tmp_path):
    log = write_log(tmp_path, circuit(3))
    assert list(tmp_path.iterdir()) == [log]


def test_rotation_spares_measurements_and_the_commands_still_find_them(tmp_path, wherry):
    logs = tmp_path / "logs"
    sail(logs, 10)
    write_log(logs, circuit(220), total_megabytes=1)
    assert list(voyages(logs)) == [2]

    first, _ = json.loads(wherry("log", "list", logs, "--json").stdout)
    assert (first["parts"], first["mission"], first["fetched"]) == ([], "Circuit", False)
    assert "only its measurements are left" in wherry("log", "report", measured(logs)).stderr
    assert wherry("log", "fetch", logs, "--all", "-o", tmp_path / "stick").returncode == 0
    assert measured(tmp_path / "stick").read_bytes() == measured(logs).read_bytes()
    assert "fetched       Circuit (log deleted)" in wherry("log", "list", logs).stdout


def test_only_fetched_measurements_are_deleted_to_keep_within_the_cap(tmp_path):
    logs = tmp_path / "logs"
    for number in 1, 2:
        sail(logs, 2)
        os.truncate(measured(logs, number), 2_000_000)
    fetch(logs, 2, tmp_path / "stick")
    sail(logs, 30, total_megabytes=1)
    assert list(voyages(logs / "measurements")) == [1, 3]
    assert list(voyages(logs)) == [1, 2, 3], "measurements that are kept leave the logs half of the room"


def test_a_voyage_under_way_is_copied_but_does_not_count_as_fetched(tmp_path):
    logs = tmp_path / "logs"
    writer = LogWriter(logs, LogSettings(), started=STARTED, background=True)
    write_all(writer, measuring(2))
    wait_until(lambda: measured(logs).exists())
    assert measured(tmp_path / "stick") in fetch(logs, 1, tmp_path / "stick")
    assert not is_fetched(measured(logs))
    writer.close()
    fetch(logs, 1, tmp_path / "stick")
    assert is_fetched(measured(logs))


def test_a_number_is_not_used_again_when_its_files_are_deleted(tmp_path):
    sail(tmp_path, 1)
    for path in list(tmp_path.rglob("*.mcap")):
        path.unlink()
    sail(tmp_path, 1)
    assert list(voyages(tmp_path)) == list(voyages(tmp_path / "measurements")) == [2]


def test_on_a_full_card_old_logs_go_and_then_the_log_stops_before_the_measurements(tmp_path, monkeypatch):
    for _ in range(2):
        write_log(tmp_path, measuring(20))
    usage = shutil.disk_usage(tmp_path)

    def small_card(folder):
        used = sum(path.stat().st_size for path in tmp_path.rglob("*.mcap"))
        return usage._replace(total=4_000_000, free=800_000 - used)

    monkeypatch.setattr(shutil, "disk_usage", small_card)
    writer, records = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False), list(measuring(100))
    write_all(writer, records)
    assert "is full" in writer.failure
    assert list(voyages(tmp_path)) == [3]
    writer.close()
    assert list(voyages(tmp_path / "measurements")) == [1, 2, 3]
    assert only(Measurement, read_log(measured(tmp_path, 3))) == only(Measurement, records)


def test_a_long_stall_drops_ticks_and_no_measurements(tmp_path, disk):  # noqa: F811
    records = list(measuring(150))
    disk.running.clear()
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, records)
    disk.running.set()
    writer.close()
    assert len(only(GeoReadings, read_log(writer.path))) < writer_module.QUEUE_RECORDS / 3
    kept = list(read_log(measured(tmp_path)))
    assert only(Measurement, kept) == only(Measurement, records)
    assert GAP not in [event.name for event in only(GeoEvent, kept)]


_SAILING = """
import sys, time
from tests.onboard.logs.test_retention import *
writer, began = LogWriter(sys.argv[1], LogSettings(), started=STARTED, background=True), time.monotonic()
for record in measuring(60):
    if isinstance(record, Measurement):
        time.sleep(max(0, began + record.time - time.monotonic()))
        print(record.time, flush=True)
    writer.write(record)
"""


def test_a_kill_loses_two_seconds_at_most_and_the_file_is_recovered(tmp_path):
    with subprocess.Popen([sys.executable, "-c", _SAILING, tmp_path], stdout=subprocess.PIPE, cwd=ROOT) as boat:
        while float(boat.stdout.readline()) < 2.8:
            pass
        boat.kill()
        last = max([2.8, *map(float, boat.stdout)])
    kept = only(Measurement, read_log(measured(tmp_path)))
    assert kept[-1].time >= last - 2
    assert kept == only(Measurement, measuring(60))[: len(kept)]

    assert measured(tmp_path) in recover_logs(tmp_path)
    with measured(tmp_path).open("rb") as file:
        assert len(list(SeekingReader(file).iter_messages(topics=["/measurements"]))) == len(kept)
