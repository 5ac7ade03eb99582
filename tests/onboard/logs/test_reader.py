import json
import random
import shutil

import pytest
from mcap.writer import Writer

from onboard.errors import Refusal
from onboard.logs import stream as stream_module
from onboard.logs import topics
from onboard.logs.reader import GAP, read_log
from onboard.records import GeoEvent, GeoReadings
from tests.onboard.logs.voyages import circuit, write_log

RECORDS = list(circuit(8))


def is_gap(record):
    return isinstance(record, GeoEvent) and record.name == GAP


def test_a_log_cut_at_any_length_gives_all_that_is_whole(tmp_path):
    path = write_log(tmp_path, RECORDS)
    data = path.read_bytes()
    counts = []
    for length in sorted([*range(40), *random.Random(2).sample(range(len(data)), 200), len(data) - 1]):
        path.write_bytes(data[:length])
        read = list(read_log(path))
        assert read == RECORDS[: len(read)]
        counts.append(len(read))
    assert counts == sorted(counts)
    assert counts[-1] == len(RECORDS)
    assert len(set(counts)) == 9  # one for each second, and none


def test_damage_anywhere_costs_at_most_two_seconds_or_is_refused(tmp_path):
    path = write_log(tmp_path, RECORDS)
    data, dice = path.read_bytes(), random.Random(3)
    head = data.index(b"zstd")
    for place in dice.sample(range(len(data)), 300):
        damage = dice.choice([bytes(64), dice.randbytes(1), dice.randbytes(64)])
        path.write_bytes(data[:place] + damage + data[place + len(damage) :])
        try:
            read = [record for record in read_log(path) if not is_gap(record)]
        except Refusal:
            assert place < head
            continue
        rest = iter(RECORDS)
        assert all(record in rest for record in read)
        assert place < head or len(read) >= len(RECORDS) - 126


def test_a_first_part_of_zeros_does_not_cost_the_others(tmp_path):
    records = list(circuit(30))
    path = write_log(tmp_path, records, part_megabytes=0.1)
    path.write_bytes(bytes(path.stat().st_size))
    read = list(read_log(path))
    assert read[-100:] == records[-100:]
    assert any(map(is_gap, read))


def test_a_damaged_second_is_marked(tmp_path):
    path = write_log(tmp_path, RECORDS)
    data = bytearray(path.read_bytes())
    data[data.index(b"zstd", len(data) // 2) + 100] ^= 0xFF
    path.write_bytes(data)
    (gap,) = filter(is_gap, read_log(path))
    assert "lacks 60 records" in gap.message


@pytest.mark.parametrize("content", [b"lat,lon\n1,2\n", bytes(5000), random.Random(4).randbytes(5000)], ids=len)
def test_another_kind_of_file_is_refused(tmp_path, content):
    (tmp_path / "odd.mcap").write_bytes(content)
    with pytest.raises(Refusal, match=r"odd\.mcap is not a Wherry log"):
        list(read_log(tmp_path / "odd.mcap"))


def test_another_program_s_mcap_is_refused(tmp_path):
    writer = Writer(str(tmp_path / "robot.mcap"))
    writer.start()
    writer.add_message(writer.register_channel("/estimate", "json", 0), 0, b"{}", 0)
    writer.finish()
    with pytest.raises(Refusal, match="not a Wherry log"):
        list(read_log(tmp_path / "robot.mcap"))


@pytest.mark.parametrize("name", ["gone.mcap", "."])
def test_a_missing_file_or_a_folder_is_refused(tmp_path, name):
    with pytest.raises(Refusal, match="not a log file"):
        list(read_log(tmp_path / name))


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(topics, "FORMAT", 2)
    path = write_log(tmp_path, RECORDS)
    with pytest.raises(Refusal, match=r"log format 2.*Upgrade Wherry"):
        list(read_log(path))


def test_fields_and_topics_from_a_later_release_are_passed_over(tmp_path, monkeypatch):
    encode = stream_module.encode
    monkeypatch.setattr(
        stream_module, "encode", lambda record: json.dumps({**json.loads(encode(record)), "x": 1}).encode()
    )
    monkeypatch.setitem(topics._CHANNELS, GeoReadings, ("/sonar", "wherry.Sonar"))
    read = list(read_log(write_log(tmp_path, RECORDS)))
    assert read == [record for record in RECORDS if not isinstance(record, GeoReadings)]


def test_a_log_opens_under_any_name(tmp_path):
    shutil.copy(write_log(tmp_path, RECORDS), tmp_path / "Tuesday [lake].bin")
    assert list(read_log(tmp_path / "Tuesday [lake].bin")) == RECORDS
