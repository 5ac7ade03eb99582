import pytest

from drivers import Sample
from drivers.errors import GarbledError
from drivers.nmea.decoder import NmeaDecoder
from drivers.stubs.gps import StubGps
from drivers.stubs.sentences import sentence
from tests.drivers.instruments.rig import PORT, InstrumentRig


def connect(baud=4800):
    rig = InstrumentRig(mast={"driver": "nmea", "port": PORT})
    device = rig.wires.attach_serial(PORT, StubGps(baud))
    rig.sample(0.05)
    return rig, device


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ("SDMTW,12.6,C", {"temperature_c": 12.6}),
        ("SDMTW,59,F", {"temperature_c": 15}),
        ("YXXDR,C,0.0,C,ENV_WATER_T,H,61,P,", {"temperature_c": 0, "humidity_percent": 61}),
        ("IIXDR,C,19.5,C,TempAir,P,102600,P,Barometer", {"air_temperature_c": 19.5, "air_pressure_hpa": 1026}),
        ("IIXDR,C,C,10.7,C,AIRTEMP,A,0.5,D,HEEL,A,-1.-3,D,TRIM", {"air_temperature_c": 10.7, "heel_deg": 0.5}),
        ("IIXDR,D,3.2,M,DEPTH,U,12.4,V,BATT#1,Q,1,Q,ODD", {"transducer_depth_m": 3.2, "batt_1_v": 12.4}),
    ],
)
def test_each_transducer_is_named_with_its_unit(body, values):
    rig, device = connect()
    device.send(sentence(body))
    assert rig.sample(0.05)["mast"] == [Sample(values)]


def test_an_empty_field_is_an_error_once_it_has_had_a_value():
    readings = NmeaDecoder().feed(b"".join(map(sentence, ["SDMTW,,C", "SDMTW,12.6,C", "SDMTW,,C"])))
    assert readings == [Sample({"temperature_c": 12.6}), Sample({}, {"temperature_c": "error"})]


def test_the_gps_port_gives_them_too_but_for_angles():
    rig = InstrumentRig()
    gps = rig.wires.attach_serial("/dev/serial0", StubGps())
    rig.poll("gps")
    gps.send(b"$SDMTW,12.6,C*01\r\n$APXDR,A,0.135,D,PTCH*7C\r\n")
    assert rig.poll("gps") == [Sample({"temperature_c": 12.6})]


def test_other_sentences_and_long_silences_are_no_failure():
    rig, device = connect()
    for _ in range(10):
        device.send(sentence("WIMWV,10,R,3,N,A"))
        rig.sample(1)
    rig.sample(60)
    assert not rig.errors


def test_a_wrong_baud_is_garbled():
    rig, device = connect(9600)
    for _ in range(6):
        device.send(sentence("SDMTW,12.6,C"))
        rig.sample(1)
    assert isinstance(rig.failures["mast"], GarbledError)


def test_a_real_chartplotter(shared_data):
    data = (shared_data / "recordings/nmea/gofree-merrimac.log").read_bytes()
    samples = [reading for reading in NmeaDecoder().feed(data) if isinstance(reading, Sample)]
    water = [sample.values["temperature_c"] for sample in samples if "temperature_c" in sample.values]
    assert (len(water), water[0]) == (data.count(b"$SDMTW"), 12.6)
    assert Sample({"air_temperature_c": 10.7, "air_pressure_hpa": 1026}) in samples
