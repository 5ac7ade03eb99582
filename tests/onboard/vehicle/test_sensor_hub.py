import pytest

from drivers import Sample, Sensor
from onboard.ipc.format_status import status_rows
from onboard.ipc.status import status_of
from onboard.logs.reader import read_log
from onboard.records import Measurement
from tests.onboard.lake import FAR


class Thermometer:
    """All that a new instrument needs: a device whose readings are samples."""

    period, glitches, opened, broken = 1.0, 0, 0, False

    def open(self, now):
        self.opened += 1

    def read(self, now):
        return [Sample({"temperature_c": 12.5 / (not self.broken)})]

    def close(self):
        pass


@pytest.fixture
def thermometer(day):
    day.sensors.append(Sensor("probe", Thermometer(), day.hardware))
    return day.sensors[-1].device


def test_a_new_instrument_and_the_sounder_reach_the_status_and_the_log_alike(day, thermometer):
    day.start(FAR)
    for metres in 3.0, 3.5:
        day.gps.send_depth(metres)
    day.sail(2)
    status = status_of(day.commander.state)
    assert status.measurements == {"probe": {"temperature_c": 12.5}, "sounder": {"depth_m": 3.5}}
    assert status.sensors.depth_m == 3.5
    assert ("Measured", "probe: Temperature 12.5 °C") in status_rows(status)
    day.sail(20)
    assert list(day.snapshot.measurements) == ["probe"]

    day.commander.stop()
    logged = [record for record in read_log(day.snapshot.log_path) if isinstance(record, Measurement)]
    assert [each.values for each in logged if each.source == "sounder"] == [{"depth_m": 3.0}, {"depth_m": 3.5}]
    times = [each.time for each in logged if each.values == {"temperature_c": 12.5}]
    assert times[-1] - times[-3] == pytest.approx(2)


def test_a_bug_in_a_driver_is_a_fault_and_the_driver_is_started_again(day, thermometer, caplog):
    day.start(FAR)
    thermometer.broken = True
    day.sail(10)
    assert day.mode == "auto"
    assert "probe driver failed (ZeroDivisionError" in day.snapshot.faults["sensor-failed"]
    assert 5 < thermometer.opened < 12
    assert len([record for record in caplog.records if record.exc_info]) == 1
    thermometer.broken = False
    day.sail(8)
    assert day.faults == set()


def test_a_bug_in_the_gps_driver_stops_the_motors_and_is_named(day, monkeypatch):
    day.start(FAR)
    day.sail(5)
    monkeypatch.setattr(day.sensors[0].device, "read", lambda now: [][0])
    day.sail(5)
    assert day.stopped
    assert "IndexError" in day.snapshot.faults["gps-lost"]
