"""`wherry sim`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli.options import JsonOption, examples
from onboard.cli.planning import Planning, takes_planning

commands = typer.Typer()


@commands.command(
    epilog=examples("wherry sim", "wherry sim examples/lake-stations.csv --hull heron --sea calm --out trial")
)
@takes_planning
def sim(
    planning: Planning,
    hull: Annotated[str, typer.Option(metavar="NAME", help="otter, heron, or paper (with a rudder).")] = "otter",
    sea: Annotated[
        str, typer.Option(metavar="NAME", help="calm, standard or rough. --seed picks its directions.")
    ] = "standard",
    gyro: Annotated[bool, typer.Option("--gyro", help="Fit the boat with a gyro.")] = False,
    rtk: Annotated[bool, typer.Option("--rtk", help="Fit it with an RTK receiver.")] = False,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take speeds, gains, limits, samplers and battery from this boat."),
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where the log and the results go.")] = Path(
        "wherry-sim"
    ),
    as_json: JsonOption = False,
) -> None:
    """Plan a mission, sail it on a made-up lake in virtual time, and write its results.

    With no FILE it sails 30 points in Fushan Bay. It exits with 1 unless every point is reached.
    """
    from onboard.cli.simulating import run_simulation

    run_simulation(planning, hull, sea, gyro=gyro, rtk=rtk, config=config, out=out, as_json=as_json)
