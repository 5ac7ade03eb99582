import csv

import pytest

from drivers import Sample
from drivers.buses.hardware import Framing
from drivers.errors import GarbledError
from drivers.stubs.line_sonde import StubLineSonde
from tests.drivers.instruments.rig import PORT, InstrumentRig

COLUMNS = ["temperature_c", "oxygen_mg_l"]
GOOD = Sample({"temperature_c": 12.5, "oxygen_mg_l": 8.25})


def connect(sonde=None, wait=1.1, **keys):
    rig = InstrumentRig(sonde={"driver": "lines", "port": PORT, "columns": COLUMNS, **keys})
    sonde = rig.wires.attach_serial(PORT, sonde or StubLineSonde(9600))
    rig.sample(wait)
    return rig, sonde


def read(data, piece=1000, **keys):
    rig, sonde = connect(**keys)
    samples = []
    for start in range(0, len(data), piece):
        sonde.send(data[start : start + piece])
        samples += rig.sample(0.05)["sonde"]
    return [Sample(each.values, each.flags) for each in samples]


@pytest.mark.parametrize("piece", [1, 1000])
@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n"])
@pytest.mark.parametrize(
    "line",
    [
        *(b"12.5,8.25", b" 12.5, 8.25 ", b"12.5;8.25", b"12.5\t8.25", b"  12.5   8.25", b"12.5,8.25,"),
        *(b"12,5;8,25", b"12,5\t8,25", b"12,5 8,25", b'"12.5","8.25"', b"+1.25E+01,8.25", b"EXO> 12.5 8.25"),
    ],
)
def test_the_separator_and_the_line_end_are_told_from_the_line(line, end, piece):
    assert read((line + end) * 2, piece) == [GOOD, GOOD]


def test_a_separator_of_ones_own_and_skipped_columns():
    columns = ["date", "-", *COLUMNS]
    assert read(b"24.12.2026|north basin|12,5|8,25\n", separator="|", columns=columns) == [GOOD]


@pytest.mark.parametrize("value", ["-9999", "-9999.000", "NaN", "-inf", "9999.99", "ERR", "", "NA", "1e999", "****"])
def test_an_error_value_is_flagged_and_the_other_columns_are_kept(value):
    assert read(f"{value},8.25\n".encode()) == [Sample({"oxygen_mg_l": 8.25}, {"temperature_c": "error"})]


@pytest.mark.parametrize("code", [-127, 85, -99.9, 999.9, 9999])
def test_a_code_that_no_water_temperature_can_be_is_flagged_there_alone(code):
    (sample,) = read(f"{code},{code}\n".encode(), columns=["temperature_c", "orp_mv"])
    assert sample == Sample({"temperature_c": code, "orp_mv": code}, {"temperature_c": "error"})


def test_error_values_can_be_set():
    samples = read(b"-55,dry\n-9999,1\n", error_values=[-55, "DRY"])
    assert [list(sample.flags) for sample in samples] == [COLUMNS, []]


@pytest.mark.parametrize(
    "line",
    [b"8.25", b"1,12.5,8.25", b"12.5,8.2512.5,8.25", b"Temp,DO", b"Battery,12.1", b"12.5,8\xb725", b"1_2,8", b"3 4"],
)
def test_a_line_that_does_not_fit_is_dropped_whole(line):
    assert read(b"12.5,8.25\n" + line + b"\n12.5,8.25\n") == [GOOD, GOOD]


def test_a_title_padded_with_separators_is_no_reading():
    samples = read(b"North basin,,\n1,12.5,8.25\n2,,\n", columns=["-", *COLUMNS])
    assert samples == [GOOD, Sample({}, dict.fromkeys(COLUMNS, "error"))]


def test_a_comma_is_not_guessed_at():
    assert read(b"12,5 8,25\n12,5\n") == [GOOD]
    assert read(b"1,234;8.25\n") == []
    assert read(b"12,5\n", columns=["temperature_c"]) == []
    assert read(b"12,5\n", columns=["temperature_c"], separator=";") == [Sample({"temperature_c": 12.5})]


def test_a_lost_field_is_not_made_up_for_by_a_trailing_separator():
    assert read(b"12.5,8.25,\n8.25,\n") == [GOOD]


def test_the_end_of_a_line_that_was_under_way_at_opening_is_dropped():
    assert read(b"2.5,8.25\r\n12.5,8.25\r\n", piece=3, wait=0.05) == [GOOD]


@pytest.mark.parametrize("startup", [[], ["setecho 0"]])
def test_it_is_polled_through_its_echo_and_prompt(startup):
    sonde = StubLineSonde(9600, separator=" ", poll="data", echo=True, prompt="# ")
    sonde.measure([12.5, 8.25])
    rig, _ = connect(sonde, wait=2, poll="data", startup=startup, period_seconds=0.5)
    assert rig.sample(10)["sonde"] == [GOOD] * 20
    assert sonde.commands[: len(startup) + 1] == [*startup, "data"]
    assert not rig.errors


def test_an_unanswered_poll_is_an_error_and_the_start_up_commands_are_sent_again():
    sonde = StubLineSonde(9600, poll="data")
    sonde.measure([12.5, 8.25])
    rig, _ = connect(sonde, poll="data", startup=["setecho 0"])
    sonde.powered = False
    rig.sample(12)
    assert "does not answer 'data'" in str(rig.failures["sonde"])
    assert not isinstance(rig.failures["sonde"], GarbledError)
    sonde.powered = True
    assert GOOD in rig.sample(20)["sonde"]
    assert not rig.failures
    assert sonde.commands.count("setecho 0") > 1


def test_a_line_a_minute_after_a_banner_is_no_failure():
    rig, sonde = connect()
    sonde.send(b"Logger v2.1\r\nTemp,DO\r\n")
    for _ in range(3):
        rig.sample(60)
        sonde.measure([12.5, 8.25])
        assert rig.sample(0.05)["sonde"] == [GOOD]
    assert not rig.errors


@pytest.mark.parametrize(
    ("baud", "fields", "message"),
    [
        (19200, [12.5, 8.25], "no lines of text at 9600 baud, 8N1. Check baud"),
        (9600, [1, 2, 3], "'1.000,2.000,3.000', which has 3 fields where columns has 2"),
        (9600, ["12:10:49", 2], "has text where columns has a quantity"),
    ],
)
def test_bytes_that_never_parse_are_garbled_until_a_line_does(baud, fields, message):
    rig, sonde = connect(StubLineSonde(baud))
    for _ in range(6):
        sonde.measure(fields)
        rig.sample(1)
    assert isinstance(rig.failures["sonde"], GarbledError)
    assert message in str(rig.failures["sonde"])
    sonde.baud = 9600
    sonde.send(b"\r\n12.5,8.25\r\n")
    assert rig.sample(1)["sonde"] == [GOOD]
    assert not rig.failures


@pytest.mark.parametrize(
    ("ticks", "column", "most_reads", "error"), [(2, "n", 60, 0.051), (2, "depth_m", 400, 0), (4, "n", 400, 0)]
)
def test_a_fast_stream_is_read_in_batches_and_each_line_keeps_its_time(ticks, column, most_reads, error):
    rig, sonde = connect(columns=[column])
    sensor, due, errors, reads = rig.sensors["instruments.sonde"], 0.0, [], 0
    for tick in range(400):
        now = rig.now + tick * 0.05
        if tick % ticks == 0 and tick < 380:
            sonde.measure([now])
        if now >= due:
            errors += [abs(now - sample.age - sample.values[column]) for sample in sensor.poll(now)]
            due, reads = now + sensor.period - 1e-6, reads + (tick < 380)
    assert len(errors) == 380 // ticks
    assert reads <= most_reads
    assert max(errors[:-4]) <= error + 1e-6
    assert max(errors) <= 0.4


def test_seven_bits_with_parity():
    sonde = StubLineSonde(9600)
    sonde.framing = Framing(7, "even", 1)
    assert read(b"12.5,8.25\n", sonde=sonde, data_bits=7, parity="even") == [GOOD]


def test_it_is_read_again_after_its_adapter_was_unplugged():
    rig, sonde = connect()
    sonde.unplug()
    rig.sample(2)
    assert "Plug the device in, or correct instruments.sonde.port" in rig.errors[-1]
    sonde.plug_in()
    rig.sample(2.5)
    sonde.measure([12.5, 8.25])
    assert rig.sample(0.05)["sonde"] == [GOOD]


@pytest.mark.parametrize(
    ("name", "encoding", "header", "skipped", "rows"),
    [("rawData.csv", "ascii", 2, 2, 1527), ("ysi_log.csv", "utf-16", 10, 4, 10)],
)
def test_every_row_of_a_real_export_is_read_and_none_of_its_headers(shared_data, name, encoding, header, skipped, rows):
    lines = (shared_data / "recordings/sonde" / name).read_text(encoding).splitlines()
    expected = [[float(field) for field in row[skipped:]] for row in csv.reader(lines[header:])]
    columns = ["-"] * skipped + [f"q{index}" for index in range(len(expected[0]))]
    samples = read("\r\n".join([*lines[header - 1 :], ""]).encode(), columns=columns)
    assert len(samples) == rows
    assert [list(sample.values.values()) for sample in samples] == expected
