import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Depth, Fix, Heading, NoFix, TurnRate
from drivers.nmea.decoder import NmeaDecoder
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.stubs import sentences
from drivers.stubs.sentences import sentence
from tests.drivers.oracles import check_nmea
from tests.drivers.rig import UTC

WORKED = b"$GNRMC,123519.00,A,4807.03800,N,01131.00000,W,2.500,84.40,230326,,,A,V*2E\r\n"
PLACE = "4807.038,N,01131.000,W"


def decode(*pieces):
    decoder = NmeaDecoder()
    return [reading for piece in pieces for reading in decoder.feed(piece)] + decoder.finish()


def fixes(*pieces):
    return [reading for reading in decode(*pieces) if isinstance(reading, Fix)]


def rmc(second, talker="GP"):
    return sentence(f"{talker}RMC,1200{second:02d},A,{PLACE},2.0,90.0,230326,,,A")


def gga(second):
    return sentence(f"GPGGA,1200{second:02d},{PLACE},1,09,0.9,5.0,M,,M,,")


def vtg(knots):
    return sentence(f"GPVTG,90.0,T,,M,{knots},N,,K,A")


def test_the_worked_sentence_is_a_fix_although_it_ends_in_v():
    (fix,) = decode(WORKED)
    assert (fix.lat, fix.lon, fix.speed) == pytest.approx((48.1173, -11.516667, 1.28611), abs=1e-5)
    assert math.degrees(fix.course) == pytest.approx(84.4)
    assert fix.utc == UTC


@pytest.mark.parametrize(
    "body",
    [
        f"GPRMC,120000,V,{PLACE},1,1,230326,,,A",
        *(f"GPRMC,120000,A,{PLACE},1,1,230326,,,{mode}" for mode in "NEMS"),
        *(f"GPGGA,120000,{PLACE},{quality},09,0.9,5,M,,M,," for quality in ("0", "6", "7", "8", "")),
        *(f"GNGNS,120000,{PLACE},{modes},09,0.9,5,0,,,V" for modes in ("NNN", "EEN", "M", "S", "")),
        f"GPGLL,{PLACE},120000,V,A",
        f"GPGLL,{PLACE},120000,A,E",
        f"GPGLL,{PLACE}",
        "GPRMC,120000,A,,,,,1,1,230326,,,A",
        "GPRMC,120000,A,0000.000,N,00000.000,E,1,1,230326,,,A",
        "GPRMC,120000,A,4807.038,N,01131.000",
        "GPRMC,120000,A,4807.038,,01131.000,W,1,1,230326",
        "GPRMC,120000,A,4807.038,E,01131.000,N,1,1,230326",
        "GPRMC,120000,A,9999.9,N,01131.000,W,1,1,230326",
        "GPRMC,120000,A,9100.0,N,01131.000,W,1,1,230326",
        "GPRMC,120000,A,4807.038,N,18100.000,W,1,1,230326",
        "GPRMC,120000,A,48x7.038,N,01131.000,W,1,1,230326",
        f"PGRMC,120000,A,{PLACE},1,1,230326",
        "PUBX",
    ],
)
def test_is_no_fix(body):
    assert fixes(sentence(body)) == []


def test_a_status_of_differential_is_a_fix():
    (fix,) = fixes(sentence(f"GPRMC,120000,D,{PLACE},1,1,230326"))
    assert (fix.lat, fix.lon) == pytest.approx((48.1173, -11.516667))


def test_gns_is_a_fix_if_any_constellation_gives_one():
    corrections = sentence("GLGNS,120000,,,,,,5,,,,1.0,23")
    (fix,) = fixes(corrections, sentence(f"GNGNS,120000,{PLACE},NRN,21,0.6,5,0,,,V"), corrections, rmc(0))
    assert (fix.lat, fix.lon, fix.satellites, fix.hdop) == pytest.approx((48.1173, -11.516667, 21, 0.6))


def test_a_sentence_needs_its_checksum():
    assert decode(WORKED.replace(b"*2E", b""), WORKED.replace(b"*2E", b"*2F")) == []


@pytest.mark.parametrize("nonsense", ["", "inf", "nan", "abc", "-1", "1e2", "99999"])
def test_a_speed_or_course_that_is_nonsense_is_unknown(nonsense):
    (fix,) = decode(sentence(f"GPRMC,120000,A,{PLACE},{nonsense},{nonsense},230326"))
    assert (fix.speed, fix.course) == (None, None)


@pytest.mark.parametrize(("date", "utc"), [("070806", 1154952000), ("999999", None), ("", None)])
def test_a_wrong_date_does_not_cost_the_position(date, utc):
    (fix,) = decode(sentence(f"GPRMC,120000,A,{PLACE},1,1,{date}"))
    assert fix.utc == utc


def test_the_date_runs_on_over_midnight():
    before, after = fixes(
        sentence(f"GPRMC,235959.5,A,{PLACE},1,1,311226"), sentence(f"GPGGA,000000.5,{PLACE},1,09,0.9,5,M,,M,,")
    )
    assert after.utc - before.utc == 1


def test_one_sentence_that_denies_the_fix_outweighs_the_other():
    assert decode(gga(0) + sentence(f"GPRMC,120000,V,{PLACE},,,230326")) == [NoFix(9)]


@pytest.mark.parametrize(
    ("epoch", "completing"),
    [
        (lambda n: [rmc(n)], 0),
        (lambda n: [gga(n)], 0),
        (lambda n: [gga(n), rmc(n), vtg(2)], 1),
        (lambda n: [rmc(n), vtg(2), gga(n), sentence(f"GPGLL,{PLACE},1200{n:02d},A,A")], 2),
        (lambda n: [rmc(n), sentence(f"GNGNS,1200{n:02d},{PLACE},AA,14,0.9,5,0,,")], 1),
        (lambda n: [gga(n), vtg(2)], 1),
        (lambda n: [vtg(2), gga(n)], 1),
        (lambda n: [rmc(n), rmc(n, "GN"), rmc(n)], 0),
        (lambda n: [sentence(f"ECGLL,{PLACE},1200{n:02d},A,D")], 0),
        (lambda n: [gga(n)] + [rmc(n)] * (n % 2), 0),
    ],
)
def test_a_fix_is_given_once_and_as_soon_as_it_is_whole(epoch, completing):
    decoder = NmeaDecoder()
    for second in range(12):
        given = [len(decoder.feed(data, second + index / 100)) for index, data in enumerate(epoch(second))]
        if second > 3:
            assert given == [int(index == completing) for index in range(len(given))]


@pytest.mark.parametrize("order", [1, -1])
def test_vtg_goes_with_its_own_epoch(order):
    decoder = NmeaDecoder()
    for second in range(5):
        pair = [gga(second), vtg(second)][::order]
        readings = decoder.feed(pair[0], second) + decoder.feed(pair[1], second + 0.05)
    assert readings[0].speed == pytest.approx(4 * 1852 / 3600)


def test_one_garbled_sentence_does_not_unlearn_the_pattern():
    pieces = [data for second in range(10) for data in (gga(second), b"junk" if second == 5 else rmc(second))]
    assert [fix.speed is None for fix in fixes(*pieces)] == [second == 5 for second in range(10)]


def test_half_an_epoch_is_not_kept_over_a_silence():
    decoder = NmeaDecoder()
    assert decoder.feed(gga(0), 0.0) == []
    assert len(decoder.feed(b"", 1.1)) == 1
    assert [fix.utc % 60 for fix in decoder.feed(gga(30) + rmc(30), 30.0)] == [30]


def test_a_fast_receiver_whose_clock_shows_whole_seconds_loses_no_fix():
    assert len(fixes(*(sentence(f"GPRMC,120000,A,4807.03{n},N,01131.0,W,1,1,230326") for n in range(5)))) == 5


def test_accuracy_comes_from_gst_and_lapses_without_it():
    found = fixes(sentences.epoch(UTC, 1, 2, accuracy=0.3), *(sentences.epoch(UTC + n, 1, 2) for n in range(1, 20)))
    assert found[1].accuracy == pytest.approx(0.3)
    assert found[-1].accuracy is None


@pytest.mark.parametrize(
    ("body", "degrees", "magnetic"),
    [
        ("HEHDT,4.0,T", 4, False),
        ("GNTHS,244.28,A", 244.28, False),
        ("APHDM,218.6,M", 218.6, True),
        ("HCHDG,100.0,,,,", 100, True),
        ("HCHDG,100.0,2.0,E,,", 102, True),
        ("HCHDG,1.0,2.0,W,3.5,W", 355.5, False),
    ],
)
def test_headings(body, degrees, magnetic):
    assert decode(sentence(body)) == [Heading(pytest.approx(math.radians(degrees)), magnetic)]


@pytest.mark.parametrize("body", ["HEHDT,,T", "HEHDT,361,T", "HEHDT,nan,T", "GNTHS,10,V", "GNTHS,10,E", "HEROT,5,V"])
def test_is_no_reading(body):
    assert decode(sentence(body)) == []


def test_the_settings_replace_variation_and_turn_the_heading():
    decoder = NmeaDecoder(HeadingDepthDecoder(declination_deg=10, yaw_deg=90))
    assert decoder.feed(sentence("HCHDG,100.0,,,3.0,W")) == [Heading(pytest.approx(math.radians(20)))]


def test_only_the_best_heading_is_passed_on_until_it_ends():
    decoder = NmeaDecoder()
    assert len(decoder.feed(sentence("HEHDT,10,T") + sentence("HCHDM,20,M"), 0.0)) == 1
    assert decoder.feed(sentence("HCHDM,20,M"), 5.0) == [Heading(math.radians(20), magnetic=True)]
    assert decoder.feed(sentence("GNTHS,10,V") + sentence("GNHDT,10,T"), 6.0) == []


@pytest.mark.parametrize(
    ("body", "reading"),
    [
        ("HEROT,-600,A", TurnRate(pytest.approx(math.radians(-10)))),
        ("SDDPT,5.3,0.4,", Depth(pytest.approx(5.7))),
        ("SDDPT,5.3,-1.0,", Depth(5.3)),
        ("SDDBT,7.7,f,2.3,M,1.3,F", Depth(2.3)),
        ("SDDBT,10,f,,M,,F", Depth(pytest.approx(3.048))),
    ],
)
def test_turn_rate_and_depth(body, reading):
    assert decode(sentence(body)) == [reading]


places = st.tuples(st.floats(-90, 90), st.floats(-180, 179.999)).filter(lambda place: max(map(abs, place)) > 1e-6)
noise = st.lists(st.binary(max_size=30) | st.sampled_from([b"$", b"*", b"\n", b"\xb5\x62", WORKED[:40]])).map(b"".join)


@given(st.lists(st.tuples(places, noise), max_size=6), st.integers(1, 200))
def test_every_fix_is_found_amid_noise_in_pieces_of_any_size(track, size):
    data = b"".join(junk + sentences.epoch(UTC + n, *place) for n, (place, junk) in enumerate(track))
    found = fixes(*(data[start : start + size] for start in range(0, len(data), size)))
    assert [(fix.lat, fix.lon) for fix in found] == [pytest.approx(place, abs=1e-7) for place, _ in track]


@given(noise)
def test_noise_is_never_a_fix(junk):
    assert fixes(junk) == []


def test_no_flipped_bit_or_cut_invents_a_fix():
    damaged = [WORKED[:end] for end in range(len(WORKED))]
    for index, byte in enumerate(WORKED):
        damaged += [WORKED[:index] + bytes([byte ^ 1 << bit]) + WORKED[index + 1 :] for bit in range(8)]
    assert {fix for data in damaged for fix in fixes(data)} == set(fixes(WORKED))


kinds = st.sampled_from(
    ["RMC", "GGA", "GNS", "GLL", "VTG", "GST", "ZDA", "HDT", "THS", "HDG", "HDM", "ROT", "DPT", "DBT", "MTW", "XDR"]
)
cells = st.sampled_from(["", "A", "N", "E", "1", "120000", "4807.0", "230326", "9" * 30]) | st.text("0123456789.-+e ")


messages = st.builds(
    lambda kind, fields: sentence(",".join([f"GP{kind}", *fields])), kinds, st.lists(cells, max_size=14)
)
sound = st.sampled_from([rmc(0), gga(0), vtg(2), rmc(1), sentences.heading(1), sentences.epoch(UTC, 1, 2, accuracy=1)])


@given(st.lists(messages | sound | noise).map(b"".join), st.lists(st.integers(1, 200), min_size=1), st.booleans())
def test_any_stream_gives_the_same_sane_readings_however_it_is_cut_up_and_then_recovers(data, sizes, prompt):
    check_nmea(data, sizes, prompt)
