import pytest

from drivers.errors import GarbledError
from drivers.instruments.sdi12 import crc_characters
from drivers.stubs.sdi12 import StubSdi12Adapter, StubSdi12Sensor
from tests.drivers.instruments.rig import PORT, InstrumentRig


def table(**keys):
    return {"driver": "sdi12", "port": PORT, "columns": ["ph", "orp_mv"], **keys}


def connect(sensor, echo=False, **keys):
    rig = InstrumentRig(probe=table(**keys))
    rig.wires.attach_serial(PORT, StubSdi12Adapter(sensor, echo=echo))
    return rig


def test_the_crc_of_the_standards_example():
    assert crc_characters(b"0+3.14") == b"OqZ"


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("seconds", [0, 2])
@pytest.mark.parametrize("command", ["M", "MC", "C", "CC", "R0", "RC0"])
def test_each_kind_of_measurement(command, seconds, echo):
    rig = connect(StubSdi12Sensor("0", [7.18, -36.4], seconds), echo, command=command, terminator="\r\n" * echo)
    samples = rig.sample(5)["probe"]
    assert [sample.values for sample in samples[:2]] == [{"ph": 7.18, "orp_mv": -36.4}] * 2
    assert not rig.errors


def test_the_service_request_ends_the_wait():
    assert len(connect(StubSdi12Sensor("0", [7.18, -36.4], seconds=20)).sample(11)["probe"]) == 1


def test_values_on_several_pages_with_one_skipped_and_one_failed():
    values = [1000.125 + index for index in range(8)]
    rig = connect(StubSdi12Sensor("b", [*values, -9999]), address="b", columns=["-", *"abcdefgh"])
    sample = rig.sample(2)["probe"][0]
    assert (list(sample.values.values()), sample.flags) == (values[1:], {"h": "error"})


def test_sensors_on_one_bus_do_not_abort_each_others_measurements():
    rig = InstrumentRig(first=table(), second=table(address=1), third=table(address=2, command="C"))
    rig.wires.attach_serial(PORT, StubSdi12Adapter(*(StubSdi12Sensor(str(n), [n, 0]) for n in range(3))))
    for number, samples in enumerate(rig.sample(20).values()):
        assert len(samples) >= 3
        assert {sample.values["ph"] for sample in samples} == {number}
    assert not rig.errors


def test_the_wrong_number_of_values_is_never_mapped():
    rig = connect(StubSdi12Sensor("0", [14.7, 7.18, -36.4]))
    assert rig.sample(5)["probe"] == []
    assert "gives 3 values, [14.7, 7.18, -36.4], where columns has 2" in rig.errors[-1]


def test_a_wrong_crc_is_garbled():
    sensor = StubSdi12Sensor("0", [7.18, -36.4])
    sensor.corrupts = True
    rig = connect(sensor, command="MC")
    assert rig.sample(5)["probe"] == []
    assert isinstance(rig.failures["probe"], GarbledError)


def test_an_echo_alone_is_no_answer():
    rig = connect(StubSdi12Sensor("0", [7.18, -36.4]), echo=True, address="3")
    rig.sample(6)
    assert f"SDI-12 sensor 3 on {PORT} does not answer" in str(rig.failures["probe"])
