import json
import re

import pytest

from drivers.stubs.ds18b20 import StubDs18b20
from drivers.stubs.ezo import StubEzo, StubEzoI2c
from drivers.stubs.line_sonde import StubLineSonde
from drivers.stubs.modbus import StubModbusBus
from drivers.stubs.modbus_sondes import StubExoAdapter
from drivers.stubs.ping1d import StubPing1d
from onboard.bench.live import PseudoTerminal
from onboard.config.settings import load_settings
from onboard.fitting.pi import Pi
from tests.conftest import ROOT
from tests.onboard.daemon.rig import eventually
from tests.onboard.fitting.test_doctor import Workshop

SONDE = '[instruments.sonde]\ndriver = "lines"\nport = "{}"\ncolumns = ["temperature_c", "oxygen_mg_l"]\n'
PROBES = """
[instruments.ph]
driver = "ezo"
circuit = "ph"
temperature_from = "water"
[instruments.water]
driver = "ds18b20"
[instruments.exo]
driver = "modbus"
port = "/dev/rs485"
model = "ysi-exo"
"""


class InstrumentWorkshop(Workshop):
    def __init__(self, folder, tables):
        super().__init__(folder)
        self.edit("right.channel = 1}\n", "right.channel = 1}\n" + tables)
        self.sonde = self.attach_serial("/dev/sonde", StubLineSonde(9600))
        self.fields = [14.76, 9.31]
        self.depth = None

    def sleep(self, seconds):
        second = int(self.slept)
        super().sleep(seconds)
        if int(self.slept) > second:
            self.sonde.measure(self.fields)
        if self.depth is not None:
            self.gps.send_depth(self.depth)


def test_each_instrument_is_shown_with_its_units(tmp_path):
    boat = InstrumentWorkshop(tmp_path, SONDE.format("/dev/sonde") + PROBES)
    boat.attach_i2c(StubEzoI2c(StubEzo("pH", "7.180")))
    boat.attach_one_wire(StubDs18b20(12.5))
    boat.attach_serial("/dev/rs485", StubModbusBus()).add(StubExoAdapter({7: 754.0}))
    found = boat.findings("ok")
    assert [found[f"instruments.{name}"] for name in ("sonde", "ph", "water", "exo")] == [
        "Temperature 14.76 °C, Oxygen 9.31 mg/L.",
        "pH 7.18.",
        "Temperature 12.5 °C.",
        "Specific conductance 754 µS/cm.",
    ]


@pytest.mark.parametrize(
    ("damage", "verdict", "message"),
    [
        (lambda boat: boat.sonde.unplug(), "problem", "Plug the device in, or correct instruments.sonde.port"),
        (lambda boat: setattr(boat.sonde, "powered", False), "problem", "no reading in 8 s. Check its power"),
        (lambda boat: setattr(boat.sonde, "baud", 38400), "problem", "Set instruments.sonde.baud = 38400."),
        (lambda boat: boat.fields.append(1), "problem", "has 3 fields where columns has 2"),
        (lambda boat: setattr(boat, "fields", [-9999, 9.31]), "warning", "9.31 mg/L, Temperature (error)."),
        (lambda boat: setattr(boat, "fields", [-9999, "NaN"]), "problem", "Check the flagged probes"),
        (lambda boat: boat.edit('"/dev/sonde"', '"/dev/x"\nrequired = false'), "warning", "/dev/x does not exist"),
    ],
)
def test_a_failing_instrument_has_its_cause_and_remedy(tmp_path, damage, verdict, message):
    boat = InstrumentWorkshop(tmp_path, SONDE.format("/dev/sonde"))
    damage(boat)
    assert message in boat.findings(verdict)["instruments.sonde"]


@pytest.mark.parametrize(
    ("depth", "verdict", "message"),
    [(4.0, "ok", "4.20 m deep"), (0.0, "warning", "finds no bottom"), (None, "warning", "must send DPT or DBT")],
)
def test_a_sounder_on_the_gps_port(tmp_path, depth, verdict, message):
    boat = InstrumentWorkshop(tmp_path, "[sounder]\ndraft_m = 0.2\n")
    boat.depth = depth
    assert message in boat.findings(verdict)["sounder"]


def test_a_ping(tmp_path):
    boat = InstrumentWorkshop(tmp_path, '[sounder]\ndriver = "ping1d"\nport = "/dev/ping"\n')
    ping = boat.attach_serial("/dev/ping", StubPing1d())
    assert boat.findings("ok")["sounder"].startswith("2.50 m deep. Set sounder.draft_m")
    ping.confidence = 0
    assert "low-confidence" in boat.findings("warning")["sounder"]
    ping.powered = False
    assert "does not answer" in boat.findings("problem")["sounder"]


def test_the_examples_of_the_shipped_configuration_are_sound_and_get_their_buses(tmp_path):
    text = (ROOT / "systemd/boat.toml").read_text()
    examples = re.search(r"(?ms)^\[sounder\].*?(?=^\[pwm\])", text)[0]
    (tmp_path / "boat.toml").write_text(
        text.replace(examples, re.sub(r"(?m)^# (?=\[|\w+ = )", "", examples)).replace('"auto"', '"none"')
    )
    settings = load_settings(tmp_path / "boat.toml")
    assert list(settings.instruments) == ["sonde", "exo", "water", "ph"]

    bare, fitted = Pi("Raspberry Pi 4"), Pi("Raspberry Pi 4", config="dtoverlay=w1-gpio,gpiopin=22")
    assert {"dtoverlay=w1-gpio", "dtparam=i2c_arm=on"} <= {edit.line for edit in bare.edits(settings) if not edit.done}
    assert "dtoverlay=w1-gpio" in {edit.line for edit in fitted.edits(settings) if edit.done}
    assert bare.pins_taken(settings)[4] == fitted.pins_taken(settings)[22] == "the 1-Wire bus"


def test_beside_the_daemon_its_readings_are_shown(ashore):
    port = PseudoTerminal(ashore.folder / "sonde")
    tables = SONDE.format(ashore.folder / "sonde") + SONDE.format(ashore.folder / "absent").replace(".sonde", ".other")
    ashore.config.write_text(ashore.config.read_text() + tables.replace("columns", "period_seconds = 60\ncolumns"))
    ashore.start_daemon()
    eventually(lambda: (port.write(b"14.76,9.31\r\n"), ashore.status().measurements.get("sonde"))[1])
    found = {
        each["check"]: each["message"] for each in json.loads(ashore.wherry("doctor", "--json").stdout)["findings"]
    }
    port.close()
    assert found["instruments.sonde"] == "Temperature 14.76 °C, Oxygen 9.31 mg/L."
    assert "no recent reading" in found["instruments.other"]
