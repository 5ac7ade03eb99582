"""`wherry log`: list, export, report and replay the track logs."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, TextIO

import typer

from onboard.cli.options import ConfigOption, JsonOption, examples
from onboard.cli.printing import print_json
from onboard.errors import Refusal

commands = typer.Typer()
log = typer.Typer(
    help="List, export, report and replay logs.", epilog=examples("wherry log list"), no_args_is_help=True
)
commands.add_typer(log, name="log")

_FORMATS = {"csv": "csv", "gpx": "gpx", "geojson": "geojson", "json": "geojson"}

LogArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="LOG",
        help="A log file, a folder (its newest voyage) or a voyage's number. Left out, the boat's newest voyage.",
        show_default=False,
    ),
]


@log.command("list", epilog=examples("wherry log list"))
def list_voyages(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="A folder of logs. Left out, the boat's.")
    ] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """List the voyages that have been logged, oldest first."""
    from onboard.logs.catalogue import list_logs, logs_folder
    from onboard.logs.wording import clock_text
    from planner.formats.text import xml_text

    if folder is not None and not folder.is_dir():
        raise Refusal(f"{folder} is not a folder. Give the folder that holds the logs, or nothing for the boat's.")
    folder = _boat_folder(config) if folder is None else logs_folder(folder)
    entries = list_logs(folder)
    if as_json:
        print_json(entries)
        return
    if not entries:
        print(f"There are no voyages in {folder} yet.")
        return
    measured = any(entry.measurements for entry in entries)
    print(f"{'Voyage':>6}  {'Started (UTC)':16}  {'Time':>8}  {'Size':>9}  {'Measurements  ' * measured}Mission")
    for entry in entries:
        started = (entry.started_utc or "")[:16].replace("T", " ")
        time = "" if entry.seconds is None else clock_text(entry.seconds)
        mission = xml_text(entry.mission) + ("" if entry.state == "finished" else f" ({entry.state})")
        mission += "" if entry.parts else " (log deleted)"
        kept = "none" if not entry.measurements else "fetched" if entry.fetched else "kept"
        size = f"{entry.bytes / 1e6:6.1f} MB"
        print(f"{entry.number:6}  {started:16}  {time:>8}  {size}  {f'{kept:14}' * measured}{mission.strip()}")


@log.command(epilog=examples("wherry log export 7 -o track.gpx"))
def export(
    voyage: LogArgument = None,
    output: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="The file to write. Left out, standard output.")
    ] = None,
    format_name: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="csv, gpx or geojson. Left out, the file's extension, or csv."),
    ] = None,
    stations: Annotated[
        bool, typer.Option("--stations", help="Only the stations, with UTC time and distance from the target.")
    ] = False,
    every: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Time between points; 0 is every tick. Left out, each fix and sounding."),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Write a voyage's track or stations as CSV, GPX or GeoJSON."""
    from onboard.logs.export import check_exportable, write_export
    from onboard.logs.track import load_track

    format_name = _choose_format(format_name, output)
    if every is not None and not every >= 0:
        raise Refusal(f"--every {every:g} is not a time. Give the seconds between points, or 0 for every tick.")
    track = load_track(_find(voyage, config))
    if not stations:
        check_exportable(track)
    if not track.gps_time:
        print("The GPS gave no date, so times are by the boat's own clock, which may be wrong.", file=sys.stderr)
    with _opened(output) as stream:
        write_export(track, stream, format_name, stations_only=stations, every=every)


@log.command(epilog=examples("wherry log report 7 -o tuesday.html"))
def report(
    voyage: LogArgument = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="The file to write; - is standard output. Left out, voyage-NNNN.html here.",
        ),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Draw a voyage on one HTML page that needs no network."""
    from onboard.logs.report import render_report
    from onboard.logs.track import load_track

    track = load_track(_find(voyage, config))
    page = render_report(track)
    with _opened(output or Path(f"{track.name}.html")) as stream:
        stream.write(page)


@log.command(epilog=examples("wherry log replay 7"))
def replay(voyage: LogArgument = None, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Feed a voyage's inputs to this version's autopilot. Exits with 1 if any output differs."""
    from onboard.vehicle import replay

    result = replay.replay(_find(voyage, config))
    if result.gap:
        print("Records are missing from the log, so it was replayed only as far as the first gap.", file=sys.stderr)
    if as_json:
        print_json(result)
    if result.differing:
        raise Refusal(
            f"The outputs differ in {result.differing:,} of {result.ticks:,} ticks, by up to {result.largest:.3g} of "
            f"full demand. {result.first} Only the version and the kind of machine that wrote a log repeat it exactly."
        )
    if not as_json:
        print(f"The outputs are identical in all {result.ticks:,} ticks.")


def _boat_folder(config: Path | None) -> Path:
    from onboard.config.settings import load_settings

    try:
        return load_settings(config).logs_dir
    except Refusal as refusal:
        raise Refusal(f"{refusal} Logs can be read without a configuration: give the path of their folder.") from None


def _find(voyage: str | None, config: Path | None) -> Path:
    from onboard.logs.catalogue import find_log

    return find_log(voyage, lambda: _boat_folder(config))


def _is_standard_output(output: Path) -> bool:
    return str(output) in ("-", "/dev/stdout")


def _choose_format(name: str | None, output: Path | None) -> str:
    if name is not None:
        if name.lower() not in _FORMATS:
            raise Refusal(f"There is no format called {name!r}. Choose csv, gpx or geojson.")
        return _FORMATS[name.lower()]
    if output is None or _is_standard_output(output):
        return "csv"
    if (extension := output.suffix[1:].lower()) not in _FORMATS:
        raise Refusal(f"Cannot tell the format of {output}. End its name in .csv, .gpx or .geojson, or give --format.")
    return _FORMATS[extension]


@contextlib.contextmanager
def _opened(output: Path | None) -> Iterator[TextIO]:
    if output is None or _is_standard_output(output):
        with open(sys.stdout.fileno(), "w", encoding="utf-8", closefd=False) as stream:
            yield stream
        return
    if output.suffix.lower() == ".mcap":
        raise Refusal(f"{output} is the name of a log, which must not be written over. Give -o another name.")
    with output.open("w", encoding="utf-8") as stream:
        yield stream
    print(f"Wrote {output}")
