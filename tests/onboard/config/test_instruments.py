import pytest

from onboard.config.settings import load_settings
from onboard.errors import Refusal

BOAT = "[pwm.left]\nchannel = 0\n[pwm.right]\nchannel = 1\n"
SONDE = '[instruments.sonde]\ndriver = "lines"\nport = "/dev/ttyUSB1"\ncolumns = ["temperature_c"]\n'
SOUNDER = '[sounder]\nport = "/dev/ttyUSB0"\n'
MODBUS = '[instruments.a]\ndriver = "modbus"\nport = "/dev/ttyUSB1"\n'
EXO = MODBUS + 'model = "ysi-exo"\n'
SECOND = EXO.replace(".a]", ".b]")
SDI12 = SONDE.replace("lines", "sdi12")
EZO = '[instruments.ph]\ndriver = "ezo"\ncircuit = "ph"\n'
DS18B20 = '[instruments.t]\ndriver = "ds18b20"\n'
SERVO = '[pwm.servos.s]\nchannel = 2\n[samplers.a]\nservo = "s"\n'


def load(tmp_path, text):
    (tmp_path / "boat.toml").write_text(BOAT + text)
    return load_settings(tmp_path / "boat.toml")


def test_any_number_of_instruments_under_any_names(tmp_path):
    other = SONDE.replace("sonde", '"Sonde nº 2.b"').replace("USB1", "USB2")
    assert list(load(tmp_path, SONDE + other).instruments) == ["sonde", "Sonde nº 2.b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SONDE + "bauds = 1", "line 9: instruments.sonde.bauds is not a setting. Did you mean baud?"),
        (SONDE + 'baud = "9600"', 'line 9: instruments.sonde.baud cannot be "9600".*without quotes'),
        (SONDE + "settled_within = {ph = 0}", "line 9: instruments.sonde.settled_within.ph cannot be 0"),
        (SONDE.replace('"lines"', '"line"'), 'line 6: instruments.sonde.driver cannot be "line". Did you mean "lines"'),
        (SONDE.replace('"lines"', "[3]"), r'line 6: instruments.sonde.driver cannot be \[3\]. It must be "lines"'),
        (SONDE.replace("driver", "drivr"), "line 6: instruments.sonde.drivr is not a setting. Did you mean driver?"),
        (SONDE.replace("driver", "#"), 'line 5: instruments.sonde.driver is missing. It is "lines"'),
        (SONDE.replace("port", "#"), "line 5: instruments.sonde.port is missing"),
        (SONDE.replace('"temperature_c"', ""), "line 8: instruments.sonde.columns names no quantity"),
        (SONDE.replace('"temperature_c"', '"ph", "ph"'), "line 8: instruments.sonde.columns has ph twice"),
        (SONDE + "settled_within = {temperature = 1}", "line 9: .*cannot have temperature: .* gives temperature_c"),
        (SERVO + "pulse_us = 1000", "samplers.a.pulse_us is where its servo rests"),
        (SERVO + '[samplers.b]\nservo = "s"', "samplers.a and samplers.b have one servo and pulse_us"),
        ("[samplers]\na = {pin = 5, number = 1}\nb = {pin = 6, number = 1}", "have one number"),
        ("[rtk]\npassword_file = 482913", "line 6: rtk.password_file cannot be that. It must be text in quotes"),
        (SONDE + 'separator = "tab"', "line 9: instruments.sonde.separator is the character itself"),
        (SONDE.replace(".sonde", ""), r"line 5: .* write \[instruments.NAME\]"),
        (SONDE.replace("instruments", "instrument"), "line 5: instrument is not a setting. Did you mean instruments"),
        (SONDE.replace("sonde", "sounder") + SOUNDER, "line 5: instruments.sounder needs another name"),
        (SONDE.replace("ttyUSB1", "serial0"), "line 7: instruments.sonde.port and gps.port are both /dev/serial0"),
        (SONDE + SONDE.replace("sonde", "b"), "line 11: instruments.b.port and instruments.sonde.port are both"),
        (SONDE + '[mavlink]\nendpoints = ["/dev/ttyUSB1,57600"]', r"is the port in \[instruments.sonde\]"),
        (SONDE + "address = 2", 'line 9: instruments.sonde.address is not a setting of the driver "lines", only of'),
        (MODBUS, "line 5: instruments.a.model is missing"),
        (MODBUS + 'model = "exo"', 'line 8: instruments.a.model cannot be "exo". It must be .*"ysi-exo"'),
        (MODBUS + "registers.ph = 3", "line 8: instruments.a.registers.ph cannot be 3. It must be a table"),
        (MODBUS + "registers.ph = {adress = 3}", "line 8: instruments.a.registers.ph.adress .* Did you mean address?"),
        (MODBUS + "[instruments.a.registers.ph]\nscale = 1", "line 8: instruments.a.registers.ph.address is missing"),
        (MODBUS + "registers.ph = {address = 65535}", "line 8: instruments.a.registers.ph.address leaves no room"),
        (EXO + 'quantities = ["depth_m"]', "line 9: instruments.a.quantities cannot have depth_m: .*sonde_depth_m"),
        (EXO + SECOND, "instruments.b.address and instruments.a.address are both 1"),
        (EXO + SECOND + "address = 2\nbaud = 4800", "line 11: instruments.b.port is at 4800 baud, 8N1, but"),
        (EXO + SDI12, "line 11: instruments.sonde.port and instruments.a.port are both"),
        (SDI12 + 'command = "0M!"', "line 9: instruments.sonde.command must be such as"),
        (SDI12 + "address = 10", "line 9: instruments.sonde.address must be one digit or letter"),
        (EZO + 'temperature_from = "x"\n' + SONDE, 'line 8: instruments.ph.temperature_from is "x", .* name sonde'),
        (EZO + EZO.replace(".ph]", ".b]"), "instruments.ph.address and instruments.b.address are both 0x63"),
        (DS18B20 + DS18B20.replace(".t]", ".u]"), "line 7: instruments.u and instruments.t each need an id"),
        (DS18B20 + 'id = "../x"', "line 7: instruments.t.id must be like"),
        ('[instruments.a]\ndriver = "nmea"\nport = "/dev/serial0"', "MTW and XDR are read there anyway"),
        ('[sounder]\ndriver = "ping1d"', "sounder.port is missing"),
        ('[sounder]\ndriver = "ping1d"\nport = "/dev/serial0"', "gps.port and sounder.port are both"),
    ],
)
def test_a_mistake_is_refused_with_its_key_and_line(tmp_path, text, message):
    with pytest.raises(Refusal, match=message):
        load(tmp_path, text)
