import pytest

from drivers import Sample
from drivers.instruments.modbus_maps import quantities_of
from drivers.readings import DEPTH
from drivers.stubs.modbus import StubModbusBus
from drivers.stubs.modbus_sondes import StubAquaTroll, StubExoAdapter, StubYosemitech
from onboard.logs.quantities import style_of
from tests.drivers.instruments.rig import PORT, InstrumentRig

START = bytes.fromhex("0325000000")


def connect(model, unit, **keys):
    rig = InstrumentRig(sonde={"driver": "modbus", "port": PORT, "model": model, **keys})
    bus = StubModbusBus(19200, "even") if isinstance(unit, StubAquaTroll) else StubModbusBus()
    return rig, rig.wires.attach_serial(PORT, bus).add(unit)


@pytest.mark.parametrize("model", ["ysi-exo", "aquatroll-400", "aquatroll-500", "yosemitech-y4000", "yosemitech-y520"])
def test_every_quantity_of_a_model_has_a_unit_and_none_is_the_sounders(model):
    names = quantities_of(model)
    assert [name for name in names if not style_of(name).unit and name != "ph"] == []
    assert DEPTH not in names
    assert len(set(names)) == len(names)


def test_an_exo_is_made_to_sample_and_gives_what_it_lists():
    rig, exo = connect("ysi-exo", StubExoAdapter({52: 122426, 1: 14.76, 22: 0.41, 212: 9.3, 999: 2}))
    exo.failed = {212}
    sample = Sample({"temperature_c": 14.76, "sonde_depth_m": 0.41, "parameter_999": 2}, {"oxygen_mg_l": "error"})
    assert rig.sample(35)["sonde"] == [sample] * 2
    assert not rig.errors


def test_an_exo_that_samples_by_itself_gives_each_sample_once():
    rig, exo = connect("ysi-exo", StubExoAdapter({1: 10.0, 18: 7.0}, period=5), quantities=["temperature_c"])
    seen = []
    for step in range(25):
        exo.water[1] = 10.0 + step
        seen += [sample.values for sample in rig.sample(1)["sonde"]]
    assert 4 <= len(seen) == len({values["temperature_c"] for values in seen}) <= 5
    assert "ph" not in seen[0]
    assert len(rig.sample(30)["sonde"]) >= 3  # the same values again are still readings


def test_an_exo_adapter_without_its_sonde_says_so():
    rig, _ = connect("ysi-exo", StubExoAdapter({}, period=5))
    rig.sample(4)
    assert "lists no parameters" in rig.errors[-1]


@pytest.mark.parametrize("period", [1, 10])
def test_an_aqua_troll_is_woken_and_its_units_are_converted(period):
    rig, troll = connect("aquatroll-500", StubAquaTroll(), period_seconds=period)
    troll.fit(1, 59.0, unit=2)
    troll.fit(3, 10.0, unit=38, quality=1)
    troll.fit(10, 0.754, unit=66)
    troll.fit(20, 9.0, unit=117, quality=7)
    samples = rig.sample(30)["sonde"]
    assert len(samples) >= 24 // period
    assert all(
        each == Sample({"temperature_c": 15, "sonde_depth_m": 3.048, "specific_conductance_us_cm": 754})
        for each in samples
    )
    assert not rig.errors


@pytest.mark.parametrize(("model", "register"), [("aquatroll-400", 1538), ("aquatroll-600", None)])
@pytest.mark.parametrize(
    ("quality", "sample"),
    [
        (3, Sample({}, {"ph": "error"})),
        (7, Sample({}, {"ph": "error"})),
        (4, Sample({"ph": 7.18}, {"ph": "low-confidence"})),
    ],
)
def test_the_zero_of_an_aqua_trolls_failed_sensor_is_no_value(model, register, quality, sample):
    rig, troll = connect(model, StubAquaTroll())
    troll.fit(17, 7.18, unit=145, register=register)
    assert rig.sample(6)["sonde"][-1] == Sample({"ph": 7.18})
    troll.fit(17, 7.18, unit=145, quality=quality, register=register)
    assert rig.sample(2)["sonde"][-1] == sample


def test_a_quantity_that_is_asked_for_but_not_fitted_is_flagged():
    rig, troll = connect("aquatroll-500", StubAquaTroll(), quantities=["ph", "turbidity_ntu"])
    troll.fit(17, 7.18, unit=145)
    troll.fit(1, 15, unit=1)
    assert rig.sample(4)["sonde"][-1] == Sample({"ph": 7.18}, {"turbidity_ntu": "error"})


def test_a_yosemitech_oxygen_probe_is_started_again_after_a_power_cut():
    rig, probe = connect("yosemitech-y504", StubYosemitech(START))
    probe.measure(0x2600, 17.625, 0.958)
    good = Sample({"temperature_c": 17.625, "oxygen_percent": 95.8})
    assert rig.sample(3)["sonde"][0] == good
    probe.started = False
    samples = rig.sample(5)["sonde"]
    assert samples[0] == Sample({}, {"temperature_c": "error", "oxygen_percent": "error"})
    assert samples[-1] == good


def test_a_yosemitech_error_code_flags_the_reading():
    rig, probe = connect("yosemitech-y520", StubYosemitech(bytes.fromhex("101c00000000")))
    probe.measure(0x2600, 17.625, 0.754)
    probe.store(0x2604, b"\x00\x55")
    assert rig.sample(3)["sonde"][0] == Sample({"temperature_c": 17.625, "conductivity_ms_cm": 0.754})
    probe.store(0x2604, b"\xff\x00")
    assert rig.sample(2)["sonde"][-1].flags["conductivity_ms_cm"] == "error"


def test_a_yosemitech_ph_probe_and_sonde():
    rig, probe = connect("yosemitech-y532", StubYosemitech())
    probe.measure(0x2400, 17.625)
    probe.measure(0x2800, 7.18)
    assert rig.sample(3)["sonde"][0] == Sample({"temperature_c": 17.625, "ph": 7.18})

    rig, sonde = connect(
        "yosemitech-y4000", StubYosemitech(), quantities=["oxygen_mg_l", "temperature_c", "algae_ug_l"]
    )
    sonde.measure(0x2601, *range(1, 9))
    sonde.store(0x0800, bytes(2))
    assert rig.sample(0.5)["sonde"] == [Sample({"oxygen_mg_l": 1, "temperature_c": 5, "algae_ug_l": 8})]
