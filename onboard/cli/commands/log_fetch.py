"""`wherry log fetch`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli.commands.log import LogArgument, log
from onboard.cli.options import ConfigOption, examples, make_folder

commands = typer.Typer()  # empty: the command joins those of `wherry log`


@log.command(epilog=examples("wherry --host boat log fetch --all -o tuesday"))
def fetch(
    voyage: LogArgument = None,
    everything: Annotated[bool, typer.Option("--all", help="Every voyage, and not just one.")] = False,
    output: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to copy to.")] = Path(),
    config: ConfigOption = None,
) -> None:
    """Copy a voyage's log and measurements into a folder.

    With --host the folder is on this computer. Without, it may be a USB stick on the boat.
    """
    from onboard.remote.logs import files_wanted, keep
    from onboard.remote.request import SendLogs

    files = files_wanted(SendLogs(voyage, everything, None if config is None else str(config), measurements=True))
    make_folder(output, "-o")
    for path in keep(files, output):
        print(f"Wrote {path}")
