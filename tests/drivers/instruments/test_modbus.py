import math
import struct

import minimalmodbus
import pytest

from drivers import Sample, open_sensors
from drivers.buses.hardware import Framing
from drivers.errors import GarbledError
from drivers.instruments.modbus_rtu import decode, frame
from drivers.stubs.modbus import StubModbusBus, StubModbusUnit
from tests.drivers.instruments.rig import PORT, InstrumentRig

PH = {"ph": {"address": 10}}


def table(registers=PH, **keys):
    return {"driver": "modbus", "port": PORT, "registers": registers, **keys}


def connect(registers=PH, bus=None, **keys):
    rig = InstrumentRig(probe=table(registers, **keys))
    bus = rig.wires.attach_serial(PORT, bus or StubModbusBus())
    unit = bus.add(StubModbusUnit())
    unit.store(10, struct.pack(">f", 7.18))
    return rig, bus, unit


class PySerialPort:
    """What minimalmodbus needs of pyserial, on a stub's port."""

    port, baudrate, is_open, timeout = PORT, 115200, True, 0.05

    def __init__(self, port):
        self.write, self.close, self._port = port.write, port.close, port
        self.open = self.flush = self.reset_input_buffer = self.reset_output_buffer = lambda: None

    def read(self, _):
        return self._port.read()


def test_published_frames():
    assert frame(1, bytes.fromhex("0326000004")) == bytes.fromhex("010326000004 4F41")
    assert decode(bytes.fromhex("49E9413D"), "float32", "CDAB") == pytest.approx(11.83, abs=0.005)


@pytest.mark.parametrize(("order", "theirs"), [("ABCD", 0), ("DCBA", 1), ("BADC", 2), ("CDAB", 3)])
def test_requests_and_values_agree_with_minimalmodbus(order, theirs):
    kinds = {"a": "float32", "b": "int32", "c": "uint32"}
    rig, bus, unit = connect({name: {"address": 10, "type": kind, "order": order} for name, kind in kinds.items()})
    unit.store(10, bytes.fromhex("c1bdc2c3"))
    (sample,) = rig.sample(0.5)["probe"]
    rig.sensors["instruments.probe"].close()

    oracle = minimalmodbus.Instrument(PySerialPort(bus.open(9600)), 1)
    assert sample.values == {
        "a": pytest.approx(oracle.read_float(10, byteorder=theirs), rel=1e-6),
        "b": oracle.read_long(10, signed=True, byteorder=theirs),
        "c": oracle.read_long(10, byteorder=theirs),
    }
    assert len(set(bus.requests)) == 1
    with pytest.raises(minimalmodbus.IllegalRequestError):
        oracle.read_register(12)


def test_integers_scales_input_registers_and_gaps():
    rig, bus, unit = connect(
        {
            "temperature_c": {"address": 0, "type": "int16", "scale": 0.1, "function": 4},
            "level_m": {"address": 1, "type": "uint16", "order": "DCBA", "scale": 0.001, "offset": -1, "function": 4},
            **PH,
            "orp_mv": {"address": 13, "type": "int16"},
        }
    )
    unit.inputs = {0: 0xFFF3, 1: 0xC409}
    unit.holding[13] = 220
    assert rig.sample(0.9)["probe"] == [Sample({"temperature_c": -1.3, "level_m": 1.5, "ph": 7.18, "orp_mv": 220})]
    assert len(bus.requests) == 3


@pytest.mark.parametrize("value", [math.nan, math.inf, -9999, 9999.99])
def test_an_error_value_is_flagged(value):
    rig, _, unit = connect({"ph": {"address": 10, "scale": 0.5}})
    unit.store(10, struct.pack(">f", value))
    assert rig.sample(0.5)["probe"] == [Sample({}, {"ph": "error"})]


@pytest.mark.parametrize(("quality", "flags"), [(0, {}), (1, {}), (4, {"ph": "error"})])
def test_a_quality_register_flags_its_value(quality, flags):
    rig, _, unit = connect({"ph": {"address": 10, "quality": 40, "quality_mask": 0xFFFE}})
    unit.holding[40] = quality
    assert rig.sample(0.5)["probe"] == [Sample({"ph": 7.18}, flags)]


def test_it_keeps_its_period_through_an_adapter_that_echoes():
    rig, _, _ = connect(bus=StubModbusBus(4800, "odd", echo=True), baud=4800, parity="odd", period_seconds=0.5)
    assert rig.sample(10)["probe"] == [Sample({"ph": 7.18})] * 20


def test_a_register_that_the_unit_lacks_is_named():
    rig, _, _ = connect({"ph": {"address": 40011}})
    rig.sample(3)
    assert "refuses register 40011 with exception 2 (illegal address). Addresses count from 0" in rig.errors[-1]


@pytest.mark.parametrize("wrong", [{"baud": 19200}, {"parity": "even"}, {"address": 2}])
def test_a_unit_that_does_not_answer_is_an_error(wrong):
    rig, _, _ = connect(**wrong)
    assert rig.sample(6)["probe"] == []
    assert "does not answer" in str(rig.failures["probe"])


def test_noise_is_garbled_and_no_value_comes_of_it():
    rig, bus, unit = connect()
    unit.powered = False
    for _ in range(12):
        assert rig.sample(0.5)["probe"] == []
        bus.send(bytes.fromhex("0103 04 40e5c28f 0000"))
    assert isinstance(rig.failures["probe"], GarbledError)


def test_a_late_answer_is_not_taken_for_that_of_the_next_request():
    rig, bus, unit = connect({"orp_mv": {"address": 0}, **PH}, timeout_seconds=0.2)
    unit.store(0, struct.pack(">f", 220))
    rig.sample(0.1)
    bus.delay = 0.5
    rig.sample(0.5)
    bus.delay = 0.0
    assert rig.sample(1.5)["probe"] == [Sample({"orp_mv": 220, "ph": 7.18})]


def test_units_take_turns_on_one_port_and_outlive_each_other():
    rig = InstrumentRig(**{f"unit{number}": table(address=number, timeout_seconds=0.5) for number in (1, 2, 3)})
    bus = rig.wires.attach_serial(PORT, StubModbusBus())
    bus.delay = 0.08
    units = [bus.add(StubModbusUnit(number)) for number in (1, 2, 3)]
    for unit in units:
        unit.store(10, struct.pack(">f", unit.address))
    assert rig.sample(5) == {f"unit{number}": [Sample({"ph": number})] * 5 for number in (1, 2, 3)}

    units[0].powered = False
    assert len(rig.sample(10)["unit2"]) >= 9
    assert list(rig.failures) == ["unit1"]

    bus.unplug()
    rig.sample(4)
    assert all("does not exist" in str(rig.failures[f"unit{number}"]) for number in (1, 2, 3))
    bus.plug_in()
    units[0].powered = True
    assert all(rig.sample(4).values())
    assert bus.collisions == 0


def test_the_hardware_of_an_older_program_serves_unless_parity_is_needed():
    class OldHardware:
        def __init__(self, stub):
            self.serial, self.clock, self.sleep = stub.serial, stub.clock, stub.sleep

    for parity in "none", "even":
        rig, bus, _ = connect(parity=parity)
        bus.framing = Framing(parity=parity)
        rig.sensors = {each.name: each for each in open_sensors(rig.settings, OldHardware(rig.wires))}
        assert bool(rig.sample(0.5)["probe"]) == (parity == "none")
    assert "OldHardware has no 8E1 serial port" in rig.errors[-1]
