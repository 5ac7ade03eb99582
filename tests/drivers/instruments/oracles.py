"""What must hold of any bytes from an instrument's port. The tests and the fuzzer both check it."""

from drivers import Sample
from drivers.instruments.modbus_rtu import frame
from drivers.instruments.ping1d import find_distance, message
from drivers.stubs.sentences import sentence
from drivers.stubs.serial_device import StubSerialDevice
from tests.drivers.instruments.rig import PORT, InstrumentRig
from tests.drivers.oracles import check_sample, with_checksums

COLUMNS = ["temperature_c", "ph"]
SOUND_LINE = b"\r\n12.5,7.25\r\n"
# Each table, with sound answers to its requests. `~` parts one answer from the next.
DRIVERS = [
    ({"driver": "lines", "columns": COLUMNS}, b"Temp;pH\r\n12,5;7,25\r\n~-9999;ERR\r\n~1e3\t NaN\n"),
    ({"driver": "lines", "columns": ["date", *COLUMNS], "poll": "data"}, b"data\r\n~# 122426 12.5 7.25\r\n# "),
    ({"driver": "nmea"}, sentence("SDMTW,12.6,C") + sentence("IIXDR,C,10.7,C,AIRTEMP,P,1.026,B,BARO")),
    ({"driver": "sdi12", "columns": COLUMNS}, b"00002\r\n~0+12.5\r\n~0-7.25\r\n"),
    ({"driver": "sdi12", "columns": ["ph"], "command": "RC0"}, b"0+3.14OqZ\r\n"),
    ({"driver": "ezo", "circuit": "do"}, b"?I,DO,2.16\r~?O,%,mg\r~9.31,92.6\r*OK\r"),
    ({"driver": "ezo", "circuit": "rtd"}, b"?I,RTD,2.1\r~?S,f\r~59.0\r"),
    ({"driver": "modbus", "registers": {"ph": {"address": 0, "scale": 1e12}}}, b"\x03\x04\x40\xe5\xc2\x8f~\x83\x02"),
    (
        {"driver": "modbus", "model": "ysi-exo"},
        b"\x03\x02\0\1~\x03\x40\0\1" + bytes(62) + b"~\x03\x02\0\0~\x03\x04IAA=",
    ),
    ({"driver": "modbus", "model": "aquatroll-500", "parity": "none"}, b"\x83\x02~\x03\x0aAp\0\0\0\0\0\1\0\1"),
]


class Talker(StubSerialDevice):
    """Gives the next of its answers to each request, or with `unasked` at each read."""

    def __init__(self, answers, unasked):
        super().__init__()
        self._answers, self._unasked = iter(answers), unasked

    def receive(self, data):
        self.send(next(self._answers, b""))

    def advance(self):
        if self._unasked:
            self.send(next(self._answers, b""))


def check_instrument(choice, data):
    """Only a DeviceError is raised, and every sample is sound. Returns the samples."""
    table, _ = DRIVERS[choice % len(DRIVERS)]
    answers = with_checksums(data).split(b"~") if table["driver"] == "nmea" else data.split(b"~")
    answers = answers[:60]
    if table["driver"] == "modbus":  # damage seldom leaves a CRC right
        answers = [frame(1, answer) for answer in answers] * 20
    elif table["driver"] == "ezo":
        answers = [b"", b"", *filter(None, answers)]
    rig = InstrumentRig(it={**table, "port": PORT})
    unasked = table["driver"] in ("lines", "nmea") and "poll" not in table
    device = rig.wires.attach_serial(PORT, Talker(answers, unasked))
    samples = rig.sample(5)["it"]
    for sample in samples:
        check_sample(sample)
    assert all(error.isprintable() for error in rig.errors)
    if table == DRIVERS[0][0]:
        device.send(SOUND_LINE * 7)
        assert Sample({"temperature_c": 12.5, "ph": 7.25}) in rig.sample(0.05)["it"]
    assert find_distance(data + message(1211, b"\xc4\x09\0\0d")) == (2500, 100)
    return samples
