"""Fuzzes the decoders of NMEA, amid UBX, and of gpsd's reports. From the repository's root:

python -m benchmarks.fuzz.receivers nmea --seconds 60
"""

import atheris

from benchmarks.fuzz.harness import Target, fuzz, piece_sizes

with atheris.instrument_imports(include=["drivers"]):
    from drivers.gps.ublox import setup_messages
    from drivers.stubs import sentences
    from tests.drivers.oracles import SOUND_REPORTS, check_gpsd, check_nmea, with_checksums
    from tests.drivers.rig import UTC

PLACE = "4807.038,N,01131.000,W"
BODIES = [
    f"GPGLL,{PLACE},120000,A,A",
    f"GNGNS,120000,{PLACE},ANN,14,0.9,5,0,,,V",
    "GPVTG,90.0,T,,M,2.0,N,,K,A",
    "GPZDA,235959.5,31,12,2026,,",
    "GNTHS,244.28,A",
    "HCHDG,1.0,2.0,W,3.5,W",
    "APHDM,218.6,M",
    "SDDBT,7.7,f,2.3,M,1.3,F",
]
NMEA = [
    sentences.epoch(UTC, 48.1, -11.5, 1.5, 2.0, accuracy=0.3, fix_type="fixed", correction_age=1.0)
    + sentences.no_fix(UTC + 1),
    b"".join(setup_messages(5, 9600)) + sentences.epoch(UTC, -90, 180),
    sentences.heading(1) + sentences.turn_rate(0.1) + sentences.depth(3),
    b"".join(map(sentences.sentence, BODIES)),
]
GPSD = [
    SOUND_REPORTS.replace(b"2031", b"2026").replace(
        b"}", b',"track":12.5,"status":3,"altMSL":5.5,"altHAE":52.5,"dgpsAge":1}'
    ),
    b'{"class":"SKY","hdop":0.9,"uSat":9}\n{"class":"GST","lat":2.5,"lon":1.5}\n',
    b'{"class":"SKY","satellites":[{"used":true}]}\n{"class":"TPV","mode":1}\n' + sentences.heading(1),
]
WORDS = b"e308 e-320 - 0 9999999999 360 9000.0 18000.0 235960 000000 ,, *00 $GP \xb5\x62 null [[[[ 0001 9999".split()


def nmea(data: bytes) -> None:
    check_nmea(data if len(data) % 8 == 0 else with_checksums(data), piece_sizes(data), prompt=len(data) % 3 > 0)


def gpsd(data: bytes) -> None:
    check_gpsd(with_checksums(data), piece_sizes(data))


if __name__ == "__main__":
    fuzz(__doc__, {"nmea": Target(nmea, NMEA), "gpsd": Target(gpsd, GPSD)}, WORDS)
