import pytest

from drivers.errors import GarbledError
from drivers.stubs.ds18b20 import StubDs18b20
from drivers.stubs.ezo import StubEzo, StubEzoI2c, StubEzoUart
from tests.drivers.instruments.rig import PORT, InstrumentRig

pytestmark = pytest.mark.parametrize("link", ["i2c", "uart"])


def connect(link, circuit, others=(), **keys):
    table = {"driver": "ezo", "circuit": circuit.kind.lower(), **({"port": PORT} if link == "uart" else {}), **keys}
    rig = InstrumentRig(probe=table, **dict(others))
    if link == "uart":
        return rig, rig.wires.attach_serial(PORT, StubEzoUart(circuit))
    return rig, rig.wires.attach_i2c(StubEzoI2c(circuit, rig.settings.instruments["probe"].i2c_address))


@pytest.mark.parametrize(
    ("circuit", "values"),
    [
        (StubEzo("pH", "7.180"), {"ph": 7.18}),
        (StubEzo("ORP", "-36.4"), {"orp_mv": -36.4}),
        (StubEzo("DO", "9.31", outputs="mg"), {"oxygen_mg_l": 9.31}),
        (StubEzo("DO", "9.31,92.6", outputs="%,mg"), {"oxygen_mg_l": 9.31, "oxygen_percent": 92.6}),
        (StubEzo("EC", "754.0,0.37", outputs="EC,S"), {"specific_conductance_us_cm": 754, "salinity_psu": 0.37}),
        (StubEzo("RTD", "14.760"), {"temperature_c": 14.76}),
        (StubEzo("RTD", "59.000", scale="f"), {"temperature_c": 15}),
    ],
)
def test_each_circuit_gives_its_enabled_outputs(link, circuit, values):
    rig, _ = connect(link, circuit)
    samples = rig.sample(10)["probe"]
    assert len(samples) >= 7
    assert all((sample.values, sample.flags) == (values, {}) for sample in samples)
    assert not rig.errors


def test_an_rtd_without_its_probe_is_flagged(link):
    rig, _ = connect(link, StubEzo("RTD", "-1023.000"))
    sample = rig.sample(4)["probe"][0]
    assert (sample.values, sample.flags) == ({}, {"temperature_c": "error"})


def test_a_fixed_compensation_outlives_a_dip_in_power(link):
    rig, device = connect(link, StubEzo("pH", "7.180"), temperature_c=9.5)
    device.says_ok, device.slowness = False, 1.5
    assert rig.sample(5)["probe"]
    device.circuit.compensation = 25.0
    rig.sample(3)
    assert device.circuit.compensation == 9.5


@pytest.mark.parametrize(("fallback", "flags"), [({}, {"ph": "low-confidence"}), ({"temperature_c": 10}, {})])
def test_compensation_follows_another_instrument(link, fallback, flags):
    water = {"water": {"driver": "ds18b20"}}
    rig, device = connect(link, StubEzo("pH", "7.180"), water, temperature_from="water", **fallback)
    thermometer = rig.wires.attach_one_wire(StubDs18b20(12.5))
    assert not rig.sample(4)["probe"][0].flags
    assert device.circuit.compensation == 12.5

    thermometer.browned_out = True
    assert rig.sample(125)["probe"][-1].flags == flags
    assert device.circuit.compensation == fallback.get("temperature_c", 12.5)


def test_another_circuit_than_the_one_named_is_refused(link):
    rig, device = connect(link, StubEzo("pH", "7.180"))
    device.circuit = StubEzo("ORP", "220.1")
    assert rig.sample(6)["probe"] == []
    assert "is for 'orp', not ph. Correct instruments.probe.circuit" in rig.errors[-1]


def test_a_reading_that_is_no_number_is_garbled(link):
    rig, _ = connect(link, StubEzo("pH", "7.1.0"))
    assert rig.sample(7)["probe"] == []
    assert isinstance(rig.failures["probe"], GarbledError)


def test_it_comes_back_after_it_was_unplugged(link):
    rig, device = connect(link, StubEzo("pH", "7.180"))
    rig.sample(3)
    device.unplug()
    rig.sample(4)
    assert ("does not answer on I2C bus 1" if link == "i2c" else "does not exist") in str(rig.failures["probe"])
    device.plug_in()
    assert rig.sample(5)["probe"]
    assert not rig.failures
