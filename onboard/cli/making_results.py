"""Carries out `wherry results`, with sources from this computer and from a boat."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast, get_args

from onboard.cli.commands.results import ResultsArguments
from onboard.cli.options import make_folder
from onboard.cli.planning import warn
from onboard.cli.printing import print_json
from onboard.errors import Refusal
from onboard.logs.catalogue import voyage_number
from onboard.remote.logs import boat_folder
from onboard.remote.request import SendSources
from onboard.remote.sources import fetched_sources
from onboard.remote.ssh import Ssh
from onboard.results.bathymetry import BathymetryOptions, ShoreChoice
from onboard.results.deliver import Delivery, deliver
from onboard.results.report.summary import headline
from onboard.results.selection import Selection, needs_boat, select_sources
from planner.formats import read_fence
from planner.formats.crs import given_crs
from planner.formats.text import xml_text


def make_results(arguments: ResultsArguments, ssh: Ssh | None) -> None:
    options, out = _options(arguments), arguments.out
    fence_files = [Path(arguments.fence)] if arguments.fence and Path(arguments.fence).is_file() else []
    with _selected(arguments, ssh) as selection:
        make_folder(out)
        delivery = deliver(selection, out, options, title=arguments.title, other_sources=fence_files)
    for note in delivery.findings.notes:
        print(f"Note: {xml_text(note)}", file=sys.stderr)
    warn(map(xml_text, delivery.warnings))
    if arguments.as_json:
        print_json(delivery.document())
    else:
        print(format_delivery(delivery))


def format_delivery(delivery: Delivery) -> str:
    figures = headline(delivery.findings)
    rows = [(each.name, f"{each.value} ({each.remark})" if each.remark else each.value) for each in figures]
    report = next(path for path in delivery.files if path.name == "report.html")
    rows += [("Report", str(report)), ("Beside it", ", ".join(path.name for path in delivery.files if path != report))]
    return "\n".join([xml_text(delivery.findings.title), *(f"{name:<18}{xml_text(value)}" for name, value in rows)])


@contextmanager
def _selected(arguments: ResultsArguments, ssh: Ssh | None) -> Iterator[Selection]:
    sources, config = arguments.sources or [], None if arguments.config is None else str(arguments.config)
    remote = [source for source in sources if _is_on_boat(source)] if ssh else []
    local = [source for source in sources if source not in remote]
    mission_of = arguments.mission_of
    if ssh is None or not (remote or needs_boat(local, mission_of)):
        yield select_sources(local, lambda: _own_logs(config), mission_of)
        return
    of_boat, of_folder = (mission_of, None) if needs_boat(local, mission_of) else (None, mission_of)
    here = select_sources(local, lambda: _own_logs(config), of_folder) if local else Selection()
    make_folder(arguments.out)  # before the download, which may be long
    with fetched_sources(ssh, SendSources(remote, of_boat, config)) as there:
        yield Selection(
            there.voyages + here.voyages,
            there.tables + here.tables,
            there.stored or here.stored,
            there.hints + here.hints,
            there.notes + here.notes,
        )


def _is_on_boat(source: str) -> bool:
    """A number is, and so is a whole path that leads to nothing here."""
    if source.isdecimal():
        return True
    return not Path(source).exists() and (Path(source).is_absolute() or voyage_number(source) is not None)


def _own_logs(config: str | None) -> Path:
    try:
        return boat_folder(config)
    except Refusal as refusal:
        raise Refusal(f"{refusal} Away from the boat, give --host, or a folder of logs, or a table.") from None


def _options(arguments: ResultsArguments) -> BathymetryOptions:
    shore = arguments.shore.lower()
    if shore not in get_args(ShoreChoice):
        raise Refusal(f"--shore cannot be {arguments.shore!r}. Choose auto, all or none.")
    given_crs(arguments.crs)  # refuses an unknown one before the work
    levels = dict(map(_water_level, arguments.water_level or []))
    if len(levels) < len(arguments.water_level or []):
        raise Refusal("--water-level is given twice for the same voyages. Give each its own, as in 7=412.35.")
    fence = None if arguments.fence is None else read_fence(arguments.fence, crs=arguments.crs)
    warn(fence.warnings if fence else ())
    return BathymetryOptions(
        fence=fence,
        crs=arguments.crs,
        cell=arguments.cell,
        contour_interval=arguments.contours,
        shore=cast(ShoreChoice, shore),
        require_fixed=arguments.require_fixed,
        water_level=levels.get(None),
        voyage_levels={voyage: level for voyage, level in levels.items() if voyage is not None},
        reference_level=arguments.reference_level,
    )


def _water_level(text: str) -> tuple[int | None, float]:
    voyage, _, level = text.rpartition("=")
    try:
        return int(voyage) if voyage else None, float(level)
    except ValueError:
        raise Refusal(
            f"--water-level {text!r} is not a height. Give metres, as in 412.35, or 7=412.35 for voyage 7."
        ) from None
