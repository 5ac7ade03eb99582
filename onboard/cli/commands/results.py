"""`wherry results`."""

import dataclasses
import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from onboard.cli.options import ConfigOption, JsonOption, examples

commands = typer.Typer()


def _option(name: str, value: str, text: str) -> Any:
    return typer.Option(name, metavar=value, help=text, show_default=False)


_SOURCES = typer.Argument(
    metavar="[SOURCE]...",
    help="A voyage's number, a log, a folder of logs, or a table of soundings. Left out, the boat's mission.",
    show_default=False,
)
_CRS_HELP = "Of the output, else the UTM zone; and of eastings and northings in a file that names none."
_LEVEL_HELP = "The height of the water, as on a gauge. Repeat it with N= to give voyage N its own."


@dataclasses.dataclass(frozen=True)
class ResultsArguments:
    """What the user typed. Each field is an argument of the command."""

    sources: Annotated[list[str] | None, _SOURCES] = None
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where they go.")] = Path("wherry-results")
    mission_of: Annotated[int | None, _option("--mission-of", "N", "The mission that voyage N sailed, whole.")] = None
    title: Annotated[str | None, _option("--title", "TEXT", "Of the report. Else the mission's name.")] = None
    fence: Annotated[str | None, _option("--fence", "FILE", "The shore and its islands. Else the mission's.")] = None
    shore: Annotated[str, _option("--shore", "WHICH", "How much of the fence is at depth zero: auto, all or none.")] = (
        "auto"
    )
    crs: Annotated[str | None, _option("--crs", "CODE", _CRS_HELP)] = None
    cell: Annotated[float | None, _option("--cell", "METRES", "The side of a cell of the depth grid.")] = None
    contours: Annotated[float | None, _option("--contours", "METRES", "The interval between contours.")] = None
    water_level: Annotated[list[str] | None, _option("--water-level", "[N=]METRES", _LEVEL_HELP)] = None
    reference_level: Annotated[
        float | None, _option("--reference-level", "METRES", "Reduce depths to this height of the water.")
    ] = None
    require_fixed: Annotated[bool, _option("--require-fixed", "", "Flag soundings with no RTK fixed solution.")] = False
    as_json: JsonOption = False
    config: ConfigOption = None


def results(**given: Any) -> None:
    """Write the station table, the depth map and the report.

    With --host the measurements come from the boat, and the results are made on this computer.
    """
    from onboard.cli.making_results import make_results

    make_results(ResultsArguments(**given), None)


results.__signature__ = inspect.signature(ResultsArguments)  # type: ignore[attr-defined]
results.__annotations__ = ResultsArguments.__annotations__
commands.command(
    epilog=examples(
        "wherry --host boat results --out tuesday",
        "wherry results 7 8 --crs EPSG:25832 --water-level 412.35 --out survey",
        "wherry results soundings.csv --fence shore.geojson --out survey",
    )
)(results)
