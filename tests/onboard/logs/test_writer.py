import errno
import json
import math
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import NonSeekingReader, SeekingReader
from msgspec.structs import replace

from onboard.config.logs import LogSettings
from onboard.logs import writer as writer_module
from onboard.logs.encoding import encode, encode_in_slices
from onboard.logs.reader import GAP, read_log
from onboard.logs.writer import LogWriter
from onboard.records import GeoEstimate, GeoEvent, GeoMark, GeoReadings, Measurement, Setup, Voyage
from planner.mission import Circle, Fence, Polygon
from tests.onboard.logs.voyages import STARTED, circuit, write_log


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def write_all(writer, records):
    for record in records:
        writer.write(record)


class Disk:
    """Stands between the writer and the real disk."""

    def __init__(self, monkeypatch):
        self.free = math.inf
        self.broken = False
        self.running = threading.Event()
        self.running.set()
        self.threads = set()
        self.syncs = 0
        self._pwrite = os.pwrite
        monkeypatch.setattr(os, "pwrite", self.pwrite)
        monkeypatch.setattr(os, "fsync", self.fsync)

    def pwrite(self, descriptor, data, offset):
        self.fsync(descriptor, count=0)
        if self.free == 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = self._pwrite(descriptor, data[: min(len(data), self.free)], offset)
        self.free -= written
        return written

    def fsync(self, descriptor, count=1):
        self.threads.add(threading.current_thread())
        self.running.wait()
        if self.broken:
            raise OSError(errno.EIO, "Input/output error")
        self.syncs += count


@pytest.fixture
def disk(monkeypatch):
    monkeypatch.setattr(writer_module, "FLUSH_SECONDS", 0.005)
    disk = Disk(monkeypatch)
    yield disk
    disk.running.set()


@pytest.mark.parametrize("background", [False, True])
def test_what_is_written_is_read_back_in_order(tmp_path, background):
    records = list(circuit(5))
    records.insert(100, replace(records[1], name="Changed under way"))
    writer = LogWriter(tmp_path / "logs", LogSettings(), started=STARTED, background=background)
    write_all(writer, records)
    writer.close()
    assert writer.path == tmp_path / "logs" / "voyage-0001.mcap"
    assert list(read_log(writer.path)) == records


def test_voyages_are_numbered_on_from_the_highest(tmp_path):
    (tmp_path / "voyage-9999.part004.mcap").touch()
    assert [write_log(tmp_path, []).name for _ in range(2)] == ["voyage-10000.mcap", "voyage-10001.mcap"]


@pytest.mark.parametrize("reader", [SeekingReader, NonSeekingReader])
def test_the_mcap_library_reads_the_log_with_and_without_its_index(tmp_path, reader):
    with write_log(tmp_path, circuit(5)).open("rb") as file:
        messages = list(reader(file, validate_crcs=True).iter_messages(topics=["/estimate", "/location"]))
    estimates = [message for _, channel, message in messages if channel.topic == "/estimate"]
    assert [message.log_time for message in estimates] == [int(STARTED) * 10**9 + n * 50_000_000 for n in range(100)]
    places = [json.loads(message.data) for schema, _, message in messages if schema.name == "foxglove.LocationFix"]
    assert len(places) == 5
    assert places[0]["latitude"] == json.loads(estimates[0].data)["lat"]


def test_schemas_keep_to_what_foxglove_reads_and_describe_the_messages(tmp_path):
    def check(schema):
        assert set(schema) <= {"type", "properties", "items"}
        assert schema["type"] in {"object", "array", "number", "integer", "string", "boolean"}
        if schema["type"] == "array":
            assert schema["items"]["type"] != "array"
            check(schema["items"])
        if schema["type"] == "object":
            for field in schema["properties"].values():
                check(field)

    with write_log(tmp_path, circuit(1)).open("rb") as file:
        schemas = {
            schema.name: json.loads(schema.data) for schema in SeekingReader(file).get_summary().schemas.values()
        }
    for schema in schemas.values():
        check(schema)
    assert set(schemas["wherry.Estimate"]["properties"]) == set(GeoEstimate.__struct_fields__)
    assert schemas["wherry.Readings"]["properties"]["fix"]["properties"]["hdop"] == {"type": "number"}
    assert "left" in schemas["wherry.Outputs"]["properties"]["demands"]["properties"]
    assert set(schemas["wherry.Measurement"]["properties"]["values"]["properties"]) == {"depth_m"}


def test_awkward_values_do_not_stop_the_log(tmp_path):
    estimate = next(record for record in circuit(1) if isinstance(record, GeoEstimate))
    records = [
        Setup("1", {"state_dir": Path("/var/lib/wherry")}),
        Voyage(os.fsdecode(b"caf\xe9"), None, None),
        replace(estimate, speed=np.float64(1.25), lat=math.nan),
    ]
    setup, voyage, read = read_log(write_log(tmp_path, records))
    assert (setup.settings["state_dir"], voyage.name, read.speed) == ("/var/lib/wherry", "caf?", 1.25)
    assert math.isnan(read.lat)


def test_a_long_route_is_encoded_in_slices():
    voyage = Voyage("Long", (1.0, 2.0), None, tuple(GeoMark(n / 1e3, 2.0, n, f"P{n}") for n in range(10_000)))
    yields = []
    assert encode_in_slices(voyage, lambda: yields.append(1)) == encode(voyage)
    assert len(yields) >= 50


def test_a_long_shore_is_encoded_in_slices():
    ring = tuple((n / 1e4, 2.0) for n in range(5000))
    voyage = Voyage("Lake", None, None, fence=Fence(water=(Circle((1.0, 2.0), 5.0), Polygon(ring, (ring, ring[:3])))))
    yields = []
    assert encode_in_slices(voyage, lambda: yields.append(1)) == encode(voyage)
    assert len(yields) >= 50


def test_writing_and_recovery_bring_nothing_heavy_into_the_daemon():
    code = "import sys, onboard.records; known = set(sys.modules); import onboard.logs.writer, onboard.logs.recover"
    result = subprocess.check_output([sys.executable, "-c", f"{code}; print(*set(sys.modules) - known)"], text=True)
    packages = {module.split(".")[0] for module in result.split()}
    assert "mcap" in packages
    assert not packages & {"numpy", "shapely", "pyproj", "rich"}


def test_the_log_is_synced_and_readable_while_it_is_written(tmp_path, disk):
    records = list(circuit(1))
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, records)
    wait_until(lambda: writer.path and list(read_log(writer.path)) == records)
    syncs = disk.syncs
    wait_until(lambda: disk.syncs > syncs)
    writer.close()
    assert threading.current_thread() not in disk.threads


def test_a_stalled_disk_blocks_nothing_and_loses_nothing(tmp_path, disk, monkeypatch):
    monkeypatch.setattr(writer_module, "STALL_SECONDS", 0.02)
    records = list(circuit(10))
    disk.running.clear()
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, records)
    wait_until(lambda: "has stalled" in (writer.failure or ""))
    writer.close(wait=False)

    disk.running.set()
    writer.close()
    assert writer.failure is None
    assert list(read_log(writer.path)) == records


@pytest.mark.parametrize("free", [0, 100, 20_000])
def test_a_full_disk_is_reported_and_logging_carries_on_once_there_is_room(tmp_path, disk, free):
    records = list(circuit(20))
    disk.free = free
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, records)
    wait_until(lambda: "is full" in (writer.failure or ""))

    disk.free = math.inf
    wait_until(lambda: writer.failure is None)
    writer.close()
    assert [path.name for path in tmp_path.glob("*.mcap")] == ["voyage-0001.mcap"]
    assert list(read_log(writer.path)) == records


def test_the_log_leaves_the_last_of_the_disk_to_the_stored_state(tmp_path, monkeypatch):
    writer, records = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False), list(circuit(6))
    with monkeypatch.context() as nearly_full:
        usage = shutil.disk_usage(tmp_path)._replace(total=32e9, free=3e6)
        nearly_full.setattr(shutil, "disk_usage", lambda folder: usage)
        write_all(writer, records)
        assert "is full" in writer.failure
        assert list(read_log(writer.path)) == []
    writer.close()
    assert list(read_log(writer.path)) == records


def test_a_closed_log_that_is_given_up_no_longer_claims_that_the_disk_is_full(tmp_path, disk, monkeypatch):
    monkeypatch.setattr(writer_module, "_RETRY_AFTER_CLOSE_SECONDS", 0)
    disk.free = 0
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    wait_until(lambda: writer.failure)
    writer.close()
    wait_until(lambda: writer.failure is None)


def test_a_long_outage_drops_ticks_but_keeps_events_and_says_so(tmp_path, disk):
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False)
    for record in circuit(240):
        if isinstance(record, GeoReadings):
            disk.free = 0 if 10 < record.time < 230 else math.inf
        writer.write(record)
    writer.close()
    read = list(read_log(writer.path))
    times = [record.time for record in read if isinstance(record, GeoReadings)]
    assert not [time for time in times if 135 < time < 230]
    assert times[-1] == 239.95
    events = [(record.kind, record.name) for record in read if isinstance(record, GeoEvent)]
    assert ("arrived", "South") in events  # at 209 s
    assert ("note", GAP) in events


def test_measurements_do_not_take_the_room_that_is_kept_for_events(tmp_path, disk):
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False)
    event = GeoEvent(0.0, "fault", "No GPS fix for 3 s.", "gps-lost")
    write_all(writer, [Measurement(0.0, "sonde", {"ph": 7.0})] * 2 * writer_module.QUEUE_RECORDS + [event])
    writer.close()
    assert list(read_log(writer.path))[-1] == event


def test_a_voyage_that_ends_on_a_full_disk_keeps_what_fitted(tmp_path, disk):
    records = list(circuit(20))
    disk.free = 40_000
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False)
    write_all(writer, records)
    writer.close()
    read = list(read_log(writer.path))
    assert "is full" in writer.failure
    assert len(read) > 200
    assert read == records[: len(read)]


def test_a_closed_log_is_still_saved_if_room_is_made_soon(tmp_path, disk):
    records = list(circuit(20))
    disk.free = 40_000
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, records)
    writer.close()
    assert "is full" in writer.failure

    disk.free = math.inf
    wait_until(lambda: writer.failure is None)
    assert list(read_log(writer.path)) == records


def test_dropping_records_is_a_failure_even_before_the_disk_counts_as_stalled(tmp_path, disk, monkeypatch):
    monkeypatch.setattr(writer_module, "STALL_SECONDS", math.inf)
    disk.running.clear()
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=True)
    write_all(writer, circuit(125))
    assert "has stalled" in writer.failure
    disk.running.set()
    writer.close()
    assert writer.failure is None


def test_after_an_error_of_the_device_the_log_goes_on_in_a_new_part(tmp_path, disk):
    records = list(circuit(9))
    writer = LogWriter(tmp_path, LogSettings(), started=STARTED, background=False)
    write_all(writer, records[:200])
    disk.broken = True
    write_all(writer, records[200:400])
    assert "Input/output error" in writer.failure
    disk.broken = False
    write_all(writer, records[400:])
    writer.close()
    assert writer.failure is None
    assert sorted(path.name for path in tmp_path.iterdir()) == ["voyage-0001.mcap", "voyage-0001.part002.mcap"]
    assert list(read_log(writer.path)) == records


def test_a_folder_deleted_under_way_is_made_again(tmp_path):
    records = list(circuit(6))
    writer = LogWriter(tmp_path / "logs", LogSettings(), started=STARTED, background=False)
    write_all(writer, records[:200])
    shutil.rmtree(tmp_path / "logs")
    write_all(writer, records[200:])
    writer.close()
    read = list(read_log(writer.path))
    assert read[:2] == records[:2]
    assert read[-150:] == records[-150:]


def test_a_folder_that_cannot_be_made_is_a_failure_not_an_exception(tmp_path):
    (tmp_path / "logs").touch()
    writer = LogWriter(tmp_path / "logs", LogSettings(), started=STARTED, background=False)
    write_all(writer, circuit(2))
    writer.close()
    assert writer.path is None
    assert f"Cannot write the log in {tmp_path / 'logs'}" in writer.failure
