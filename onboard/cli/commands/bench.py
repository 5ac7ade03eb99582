"""`wherry bench`."""

import shlex
import signal
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onboard.cli.options import JsonOption, examples, make_folder
from onboard.cli.planning import parse_start, warn
from onboard.cli.printing import print_json
from onboard.errors import Refusal

if TYPE_CHECKING:
    from onboard.bench.scenario import Scenario
    from onboard.bench.scenario_runner import ScenarioResult
    from onboard.bench.series import Attached, Named, OwnDaemons

_PRACTICE_FOLDER = Path("wherry-bench")
_PRACTICE_POINTS = ((0.0, 30.0), (30.0, 30.0), (30.0, 0.0))
_MOTORS_WARNING = (
    "THE REAL MOTORS WILL TURN, at up to full throttle. Take the propellers off, or the motors' battery out.\n"
    "A scenario also replaces the mission that the daemon has stored."
)

commands = typer.Typer()


@commands.command(
    epilog=examples("wherry bench", "wherry bench gps-lost weed", "wherry bench --all --jobs 4 --junit bench.xml")
)
def bench(
    names: Annotated[list[str] | None, typer.Argument(metavar="SCENARIO", help="Files, or names from --list.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Run every scenario that comes with Wherry.")] = False,
    listing: Annotated[bool, typer.Option("--list", help="Name the scenarios that come with Wherry.")] = False,
    jobs: Annotated[int, typer.Option(min=1, max=32, metavar="N", help="How many to run side by side.")] = 1,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results as JUnit XML.")] = None,
    hull: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="otter, heron, or paper (with a rudder). Else the scenario's, or heron."),
    ] = None,
    sea: Annotated[
        str | None, typer.Option(metavar="NAME", help="calm, standard or rough. Else the scenario's, or calm.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Where the boat lies at first.")] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Keep the daemon's files and logs here.")
    ] = None,
    mavlink: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="For a ground station, such as udpout:127.0.0.1:14550.")
    ] = None,
    attach: Annotated[bool, typer.Option("--attach", help="Use the running daemon. REAL MOTORS WILL TURN.")] = False,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --attach: the configuration of that daemon.")
    ] = None,
    serial: Annotated[
        str | None, typer.Option(metavar="PORT", help="With --attach: an adapter wired to the daemon's GPS port.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="With --attach: the motors may turn, so do not ask.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Sail a simulated hull against the real daemon, in real time. Exits with 1 if a scenario fails.

    With no scenario, it is a practice boat that runs until Ctrl-C.
    """
    from onboard.bench.scenario import Scenario
    from onboard.bench.series import Attached, OwnDaemons

    if listing:
        return _list(as_json)
    if not attach and (config or serial or yes):
        raise Refusal("--config, --serial and --yes are for a daemon that is already running. Add --attach.")
    if attach and (out or mavlink or jobs > 1):
        raise Refusal("--out, --mavlink and --jobs are for daemons that the bench starts. Leave out --attach.")
    if mavlink and jobs > 1:
        raise Refusal("--mavlink is for one boat at a time. Leave out --jobs.")
    if junit and not (names or every):
        raise Refusal("--junit needs results. Name a scenario, or give --all.")
    if junit and junit.is_dir():
        raise Refusal(f"{junit} is a folder. Give --junit the name of a file.")
    if mavlink is not None:
        _check_endpoint(mavlink)
    changes = _changes(hull, sea, start)
    try:
        practice = Scenario(waypoints=_PRACTICE_POINTS).changed(**changes)
    except ValueError as error:
        raise Refusal(str(error)) from None
    scenarios = _chosen(names or [], every, changes)
    if out:
        make_folder(out)
    if junit:
        make_folder(junit.parent, "--junit")
    if attach:
        _confirm(yes)
    for stop_signal in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(stop_signal) != signal.SIG_IGN:  # under nohup, the signal stays ignored
            signal.signal(stop_signal, signal.default_int_handler)  # so that no daemon is left behind, or left armed

    daemons = Attached(config, serial) if attach else OwnDaemons(out, mavlink)
    return (
        _run_scenarios(scenarios, daemons, jobs, junit, as_json) if scenarios else _practise(practice, daemons, as_json)
    )


def _list(as_json: bool) -> None:
    from onboard.bench.scenario import SHIPPED, load_scenario, shipped

    descriptions = {name: load_scenario(path).description for name, path in shipped().items()}
    lines = [
        *(f"{name:<20}{description}" for name, description in descriptions.items()),
        f"\nTheir files are in {SHIPPED}.",
    ]
    _show({"scenarios": descriptions, "folder": str(SHIPPED)}, lines, as_json)


def _check_endpoint(text: str) -> None:
    from onboard.config.mavlink import Endpoint

    try:
        Endpoint.parse(text)
    except ValueError as error:
        raise Refusal(f"--mavlink: {error}.") from None


def _changes(hull: str | None, sea: str | None, start: str | None) -> dict[str, Any]:
    given = {"hull": hull and hull.lower(), "sea": sea and sea.lower(), "dock": parse_start(start)}
    return {name: value for name, value in given.items() if value is not None}


def _chosen(names: list[str], every: bool, changes: dict[str, Any]) -> "list[Named]":
    """Loads the scenarios to run. `--all` leaves out those that the hull does not suit."""
    from onboard.bench.scenario import find_scenario, load_scenario, shipped

    named, chosen = [*map(find_scenario, names)], []
    for path in dict.fromkeys([*named, *shipped().values()]) if every else named:
        try:
            chosen.append((path.stem, load_scenario(path).changed(**changes)))
        except ValueError as error:
            if path in named:
                raise Refusal(f"{path.stem}: {error} Leave out --hull.") from None
            warn([f"{path.stem} is left out. {error}"])
    return chosen


def _confirm(yes: bool) -> None:
    print(_MOTORS_WARNING, file=sys.stderr)
    if not yes and not (sys.stdin.isatty() and typer.confirm("May the motors turn?", err=True)):
        raise Refusal("Nothing was done. When the motors may turn, say so with --yes.")


def _run_scenarios(
    scenarios: "list[Named]", daemons: "OwnDaemons | Attached", jobs: int, junit: Path | None, as_json: bool
) -> None:
    from onboard.bench.series import junit_xml, run_series

    results = []
    with closing(run_series(scenarios, daemons.run, jobs)) as series:
        for result in series:
            results.append(result)
            if not as_json:
                print(_format_result(result, in_full=len(scenarios) == 1), flush=True)
    passed, failed = ([each.name for each in results if each.verdict == verdict] for verdict in ("pass", "fail"))
    summary = {"passed": bool(passed) and not failed, "scenarios": results}
    skipped = len(results) - len(passed) - len(failed)
    count = f"{len(passed)} of {len(results)} passed{f', and {skipped} skipped' if skipped else ''}."
    _show(summary, [count], as_json)
    if junit:
        junit.write_bytes(junit_xml(results))
    if not summary["passed"]:
        raise Refusal(f"Failed: {', '.join(failed)}." if failed else "Every scenario was skipped.")


def _format_result(result: "ScenarioResult", in_full: bool) -> str:
    details = [*(result.steps if in_full else ()), result.reason]
    details.append(result.folder and f"The journal and the logs are in {result.folder}.")
    return "\n      ".join(
        [f"{result.verdict.upper()}  {result.name} ({result.seconds:.0f} s)", *filter(None, details)]
    )


def _practise(scenario: "Scenario", daemons: "OwnDaemons | Attached", as_json: bool) -> None:
    from onboard.bench.live_fixture import attached_fixture, own_fixture
    from onboard.bench.series import Attached

    dock, mission = scenario.voyage()
    assert mission is not None, "the practice scenario has waypoints"
    if isinstance(daemons, Attached):
        fixture_context = attached_fixture(scenario, dock, threading.Event(), daemons.config, daemons.serial)
        sample = None
    else:
        folder = (daemons.out or _PRACTICE_FOLDER).absolute()
        make_folder(folder)
        fixture_context = own_fixture(scenario, dock, threading.Event(), folder, daemons.mavlink, instruments=True)
        sample = folder / "practice.csv"
    with suppress(KeyboardInterrupt), fixture_context as fixture:
        if sample:
            rows = (f"{point.name},{point.lat:.7f},{point.lon:.7f}\n" for point in mission.waypoints)
            sample.write_text("".join(["name,lat,lon\n", *rows]))
        config = str(fixture.config.absolute())
        lines = [
            f"The {scenario.hull} hull lies at {dock[0]:.6f}, {dock[1]:.6f} in the {scenario.sea} sea.",
            "In another terminal:\n",
            f"    export WHERRY_CONFIG={shlex.quote(config)}",
            f"    wherry upload {shlex.quote(str(sample or 'FILE'))}",
            "    wherry start",
            "    wherry watch",
            "\n`wherry pause`, `resume`, `home`, `stop`, `drive`, `tune` and `results` work too.",
            "Ctrl-C here ends the bench.",
        ]
        _show({"config": config, "dock": dock, "mission": sample and str(sample)}, lines, as_json)
        while True:
            fixture.sleep(0.5)


def _show(document: object, lines: list[str], as_json: bool) -> None:
    if as_json:
        print_json(document)
    else:
        print(*lines, sep="\n", flush=True)
