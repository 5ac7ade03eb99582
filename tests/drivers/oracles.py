"""What must hold of any bytes from an instrument. The tests and the fuzzer both check it."""

import math
import re
from itertools import cycle

import msgspec

from drivers import Fix, Sample
from drivers.gps.gpsd import GpsdDecoder
from drivers.nmea.decoder import NmeaDecoder
from drivers.nmea.heading_depth import HeadingDepthDecoder
from drivers.readings import FIX_TYPES
from drivers.stubs import sentences
from tests.drivers.rig import UTC

RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 180),
    "utc": (3e8, 8e9),
    "speed": (0, 515),
    "course": (0, math.tau),
    "satellites": (0, 200),
    "hdop": (0, 100),
    "accuracy": (0, 1.1e4),
    "altitude": (-1e3, 1e4),
    "ellipsoid_height": (-1.2e3, 1.02e4),
    "vertical_accuracy": (0, 1e4),
    "correction_age": (0, 1e4),
    "angle": (0, math.tau),
    "magnetic": (False, True),
    "rate": (-20, 20),
    "metres": (0, 13_000),
}
PLACE = -36.5, 120.25
SOUND_EPOCHS = b"".join(sentences.epoch(UTC + second, *PLACE, 1.5) for second in range(5))
SOUND_REPORTS = b'\n{"class":"TPV","mode":3,"time":"2031-03-23T12:35:19.125Z","lat":-36.5,"lon":120.25,"speed":1.5}\n'


def check_nmea(data, sizes, prompt):
    """`sizes` are those of the pieces in which it arrives."""
    fix = last_fix(lambda: NmeaDecoder(prompt=prompt), data, sizes, SOUND_EPOCHS)
    assert fix.utc >= UTC + 3


def check_gpsd(data, sizes):
    last_fix(lambda: GpsdDecoder(HeadingDepthDecoder()), data, sizes, SOUND_REPORTS)


def last_fix(make_decoder, data, sizes, sound):
    """Every reading is in range, however the bytes are cut up, and the `sound` ones that follow are understood."""
    readings = make_decoder().feed(data + sound, 0.0)
    for reading in readings:
        if isinstance(reading, Sample):
            check_sample(reading)
            continue
        for name, value in msgspec.structs.asdict(reading).items():
            if value is not None:
                assert value in FIX_TYPES if name == "fix_type" else RANGES[name][0] <= value <= RANGES[name][1], (
                    reading
                )

    decoder = make_decoder()
    assert [reading for piece in [*pieces(data, sizes), sound] for reading in decoder.feed(piece, 0.0)] == readings

    fix = readings[-1]
    assert isinstance(fix, Fix)
    assert math.dist((fix.lat, fix.lon, fix.speed), (*PLACE, 1.5)) < 1e-3
    return fix


def check_sample(sample):
    assert sample.values or sample.flags
    assert all(map(math.isfinite, sample.values.values())), sample
    assert set(sample.flags.values()) <= {"error", "dropout", "low-confidence"}
    assert sample.age >= 0


def pieces(data, sizes):
    start, sizes = 0, cycle(sizes)
    while start < len(data):
        yield data[start : (start := start + next(sizes))]


def with_checksums(data):
    """Damage seldom leaves a checksum right, and so would never reach the fields."""
    return re.sub(rb"\$([ -#%-)+-~]*)\*\w\w", lambda found: sentences.sentence(found[1].decode()).rstrip(), data)
