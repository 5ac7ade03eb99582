"""`wherry gps`: decodes a recording or a serial port."""

import codecs
import math
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, nullcontext, suppress
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.options import examples

if TYPE_CHECKING:
    from drivers import Fix, Reading

commands = typer.Typer()

_COLUMNS = {"utc": 24, "lat": 14, "lon": 15, "speed_mps": 10, "course_deg": 11}
_EXTRA_COLUMNS = {"satellites": 11, "hdop": 6, "fix_type": 9}
_QUALITY_COLUMNS = {
    "altitude_m": 11,
    "ellipsoid_height_m": 19,
    "accuracy_m": 11,
    "vertical_accuracy_m": 20,
    "correction_age_s": 17,
}
_READ_SIZE = 65536  # bytes


@commands.command(epilog=examples("wherry gps /dev/serial0 --baud 115200", "wherry gps voyage.nmea --csv > voyage.csv"))
def gps(
    source: Annotated[
        Path, typer.Argument(metavar="FILE", help="An NMEA recording, a serial port, or - for standard input.")
    ],
    csv: Annotated[bool, typer.Option("--csv", help="Write utc,lat,lon,speed_mps,course_deg as CSV.")] = False,
    quality: Annotated[
        bool, typer.Option("--quality", help="Add the type of fix, heights, accuracy and age of corrections.")
    ] = False,
    baud: Annotated[int, typer.Option(metavar="N", min=1200, max=921600, help="Speed of a serial port.")] = 9600,
    count: Annotated[int | None, typer.Option(metavar="N", min=1, help="Stop after this many fixes.")] = None,
) -> None:
    """Decode a GPS recording or a live port: a row for each epoch with a fix."""
    from drivers import Fix

    is_port = source.is_char_device()
    live = is_port or str(source) == "-" or source.is_fifo()
    if not live:
        source.open("rb").close()  # a refusal must come before the header
    readings = _from_port(source, baud) if is_port else _from_recording(source)
    columns = _COLUMNS | (_EXTRA_COLUMNS if quality or not csv else {}) | (_QUALITY_COLUMNS if quality else {})

    def show(cells: list[str]) -> None:
        padded = (cell.rjust(width) for cell, width in zip(cells, columns.values(), strict=False))
        print(",".join(cells[: len(columns)]) if csv else " ".join(padded), flush=live)

    show(list(columns))
    fixes = 0
    with suppress(KeyboardInterrupt):
        for fix in islice((reading for reading in readings if isinstance(reading, Fix)), count):
            show(_cells(fix))
            fixes += 1
    if not fixes:
        print(f"{source}: no fix. That needs a valid RMC, GGA, GNS or GLL sentence, checksum and all.", file=sys.stderr)


def _from_recording(source: Path) -> Iterator["Reading"]:
    from drivers.nmea.decoder import NmeaDecoder

    decoder = NmeaDecoder(prompt=False)
    with nullcontext(sys.stdin.buffer) if str(source) == "-" else source.open("rb") as file:
        data = os.read(file.fileno(), _READ_SIZE)  # what has come so far, if it is a pipe
        # PowerShell and Notepad save a capture as UTF-16, which puts a zero beside every character.
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b",\0" in data
        while data:
            yield from decoder.feed(data.replace(b"\0", b"") if wide else data)
            data = os.read(file.fileno(), _READ_SIZE)
    yield from decoder.finish()


def _from_port(port: Path, baud: int) -> Iterator["Reading"]:
    from drivers import Fix, LinuxHardware, NoFix, Sensor
    from drivers.buses.serial_stream import SerialConfig, SerialDevice
    from drivers.nmea.heading_depth import HeadingDepthDecoder

    hardware, previous = LinuxHardware(), None
    device = SerialDevice(
        SerialConfig(str(port), baud, "FILE", "--baud"), hardware, (Fix, NoFix), HeadingDepthDecoder()
    )
    with closing(Sensor("gps", device, hardware)) as receiver:
        while True:
            for reading in receiver.poll(time.monotonic()):
                if isinstance(reading, NoFix) and reading != previous:
                    print(f"No fix ({reading.satellites or 0} satellites in use).", file=sys.stderr)
                previous = reading
                yield reading


def _cells(fix: "Fix") -> list[str]:
    course_deg = None if fix.course is None else round(math.degrees(fix.course), 4) % 360
    numbers = [(fix.lat, 9), (fix.lon, 9), (fix.speed, 3), (course_deg, 4), (fix.satellites, 0), (fix.hdop, 2)]
    metres = [(value, 3) for value in (fix.altitude, fix.ellipsoid_height, fix.accuracy, fix.vertical_accuracy)]
    return [_timestamp(fix.utc), *_texts(numbers), fix.fix_type or "", *_texts([*metres, (fix.correction_age, 1)])]


def _texts(numbers: Iterable[tuple[float | None, int]]) -> list[str]:
    return ["" if value is None else f"{value:.{places}f}" for value, places in numbers]


def _timestamp(utc: float | None) -> str:
    if utc is None:
        return ""
    instant = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=round(utc * 1000))
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")
