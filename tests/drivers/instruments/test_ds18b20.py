import pytest

from drivers import Sample
from drivers.stubs.ds18b20 import StubDs18b20
from tests.drivers.instruments.rig import InstrumentRig

OTHER = "28-000005e2fdc3"


def connect(*thermometers, **keys):
    rig = InstrumentRig(water={"driver": "ds18b20", **keys})
    for thermometer in thermometers:
        rig.wires.attach_one_wire(thermometer)
    return rig


@pytest.mark.parametrize("celsius", [12.5, -0.5, 0.0])
def test_the_only_thermometer_is_found(celsius):
    assert connect(StubDs18b20(celsius)).sample(3)["water"] == [Sample({"temperature_c": celsius})] * 3


@pytest.mark.parametrize("celsius", [85.0, 127.9375])
def test_the_values_of_a_weak_supply_are_flagged(celsius):
    assert connect(StubDs18b20(celsius)).sample(1)["water"] == [Sample({}, {"temperature_c": "error"})]


@pytest.mark.parametrize(
    ("failure", "value", "message"),
    [("noisy", True, "corrupt"), ("shorted", True, "corrupt"), ("plugged_in", False, "There is no DS18B20")],
)
def test_a_failure_on_the_wire_gives_no_value(failure, value, message):
    rig = connect(thermometer := StubDs18b20(12.5))
    rig.sample(1)
    setattr(thermometer, failure, value)
    assert rig.sample(5)["water"] == []
    assert message in str(rig.failures["water"])
    setattr(thermometer, failure, not value)
    assert rig.sample(3)["water"]


def test_one_of_several_is_chosen_by_its_id():
    both = StubDs18b20(12.5), StubDs18b20(4.0, OTHER)
    assert connect(*both, id=OTHER).sample(1)["water"] == [Sample({"temperature_c": 4.0})]
    rig = connect(*both)
    rig.sample(1)
    assert f"has 28-0316a2794aff and {OTHER}. Set instruments.water.id" in rig.errors[-1]


def test_without_the_overlay_the_remedy_is_given():
    rig = connect()
    rig.sample(1)
    assert "dtoverlay=w1-gpio" in rig.errors[-1]
