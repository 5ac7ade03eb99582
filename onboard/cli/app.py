"""Gathers the commands, and runs the one that was typed."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from onboard.cli import commands
from onboard.cli.overview import Overview
from onboard.cli.repeated_options import warn_of_repeated_options
from onboard.errors import Refusal


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Plan the shortest route over a set of points, sail it, and log the track.",
        cls=Overview,
        epilog="`wherry sim` sails an example, and `wherry COMMAND --help` tells more.",
        context_settings={"help_option_names": ["--help", "-h"]},
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_global_options)
    for module in pkgutil.iter_modules(commands.__path__):
        app.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").commands)
    return app


def run(arguments: list[str]) -> int:
    """Returns the exit status. `--host` and `--config` may stand before the command or after it."""
    host, arguments = _without_host(arguments)
    match arguments:
        case ["--config", path, *command] if command:
            arguments = [*command, "--config", path]
        case [option, *command] if command and option.startswith("--config="):
            arguments = [*command, option]
    try:
        app = build_app()
        if host is not None:
            from onboard.cli.remote_client import RemoteClient

            remote = RemoteClient(host, arguments)
            if arguments == ["--version"]:
                remote.forward()
                return 0
            app = remote.rerouted(app)
        wherry = typer.main.get_command(app)
        warn_of_repeated_options(wherry, arguments)
        return int(wherry(arguments, prog_name="wherry", standalone_mode=False) or 0)
    except typer.Exit as ending:
        return ending.exit_code
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as usage_error:
        print(_in_one_line(usage_error), file=sys.stderr)
        return usage_error.exit_code


def _without_host(arguments: list[str]) -> tuple[str | None, list[str]]:
    hosts, others, words = [], [], iter(arguments)
    for word in words:
        if word == "--":
            others += [word, *words]
        elif word == "--host":
            hosts.append(next(words, ""))
        elif word.startswith("--host="):
            hosts.append(word.removeprefix("--host="))
        else:
            others.append(word)
    if len(hosts) > 1:
        raise Refusal("--host is given twice. Name one boat.")
    if hosts and not (hosts[0] and others):
        raise Refusal("--host takes the boat's name and then a command, as in `wherry --host boat status`.")
    return next(iter(hosts), None), others


def _in_one_line(usage_error: typer.TyperException) -> str:
    message, context = usage_error.format_message(), getattr(usage_error, "ctx", None)
    if message.startswith("Usage:"):  # the help, for a command that was given nothing
        return message
    stop = "" if message.endswith((".", "?")) else "."
    quotes = " Put quotes round a value that has a space in it." if "extra argument" in message else ""
    return f"{message}{stop}{quotes} See `{context.command_path if context else 'wherry'} --help`."


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wherry {version('wherry')}")
        raise typer.Exit


def _global_options(
    host: Annotated[
        str | None, typer.Option(metavar="NAME", help="Give the command to this boat, through ssh. Files stay here.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Declares the options for the help. `run` has already removed `--host`, and `--version` exits in its callback."""
