"""What logging costs a tick, and what mending a cut log costs. benchmarks/endurance.py measures reading.

python -m benchmarks.logs    # about a minute and a half
"""

import argparse
import itertools
import os
import random
import statistics
import tempfile
import time
from pathlib import Path

from msgspec.structs import replace

from onboard.config.logs import LogSettings
from onboard.logs.encoding import encode_in_slices
from onboard.logs.recover import recover_logs
from onboard.logs.writer import LogWriter
from onboard.records import GeoMark, GeoReadings, Measurement, Voyage
from tests.onboard.logs.voyages import STARTED, circuit, write_log

TICK = 0.05
MARKS = tuple(GeoMark(36 + number / 7e5, 120 + number / 3e5, number, f"Station {number}") for number in range(10_000))


def inline_cost(folder):
    records = list(circuit(600))
    before = time.process_time()
    write_log(folder, records)
    print(f"Writing inline: {(time.process_time() - before) / (600 / TICK) * 1e6:.0f} µs of CPU a tick")


def with_instruments(records):
    """Four sondes at 10 Hz, with three noisy quantities each."""
    noise = random.Random(1)
    for record in records:
        yield record
        if isinstance(record, GeoReadings) and round(record.time / TICK) % 2:
            for number in range(4):
                values = {name: round(noise.gauss(8, 0.1), 3) for name in ("temperature_c", "oxygen_mg_l", "ph")}
                yield Measurement(record.time, f"sonde{number}", values)


def measurement_cost(folder, seconds=600):
    costs = []
    for records in list(circuit(seconds)), list(with_instruments(circuit(seconds))):
        before = time.process_time()
        write_log(folder, records)
        costs.append((time.process_time() - before) / seconds)
    setup, voyage, *ticks = circuit(seconds)
    write_log(folder, [setup, voyage, Measurement(0.0, "sonde", {"ph": 7.0}), *ticks])
    full, bare = (path.stat().st_size * 3600 / seconds / 1e6 for path in sorted(folder.glob("measurements/*.mcap")))
    print(f"Four instruments at 10 Hz: {100 * (costs[1] - costs[0]):.2f} % of a core to write both files")
    print(f"The measurement file: {bare:.1f} MB an hour for fixes at 5 Hz, and {full:.1f} MB with those instruments")


def longest_hold():
    """In CPU time, which a busy machine does not stretch as it does the ticks."""
    moments = []
    encode_in_slices(Voyage("Long", None, None, MARKS), lambda: moments.append(time.thread_time()))
    longest = max(after - before for before, after in itertools.pairwise([*moments, time.thread_time()]))
    print(f"Encoding 10,000 marks: {longest * 1e3:.2f} ms of CPU at most between chances to release the GIL")


def tick_delay(folder, seconds):
    """Real ticks beside the writer's thread, which is also given a route of 10,000 marks every second."""
    setup, voyage, *records = circuit(seconds)
    writer = LogWriter(folder, LogSettings(part_megabytes=0.5), started=STARTED, background=True)
    writer.write(setup)
    start, late = time.monotonic(), []
    for record in records:
        if isinstance(record, GeoReadings):
            due = start + record.time * 1.01  # so that ticks fall at every moment of the writer's second
            time.sleep(max(0.0, due - time.monotonic()))
            late.append(time.monotonic() - due)
            if record.time % 1 == 0:
                writer.write(replace(voyage, marks=MARKS))
        writer.write(record)
    writer.close()
    usual, worst = statistics.quantiles(late, n=100, method="inclusive")[-1], max(late)
    print(f"Ticks beside the writer: 99 % within {usual * 1e3:.2f} ms, and {worst * 1e3:.2f} ms at worst")


def mending(folder):
    first = write_log(folder, circuit(2 * 3600))
    os.truncate(first, first.stat().st_size - 100)
    before = time.process_time()
    recover_logs(folder)
    print(f"Mending a part of {first.stat().st_size / 1e6:.0f} MB: {time.process_time() - before:.1f} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tick-seconds", type=float, default=60, help="of real ticks; 0 leaves them out")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inline_cost(folder / "inline")
        measurement_cost(folder / "measuring")
        longest_hold()
        if options.tick_seconds:
            tick_delay(folder / "ticks", options.tick_seconds)
        mending(folder / "cut")


if __name__ == "__main__":
    main()
