"""The user's side of `--host`. It checks arguments and reads and writes files; the rest runs on the boat."""

import copy
import functools
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import typer

from onboard.cli.daemon_request import (
    PLANNING_COMMANDS,
    at_terminal,
    confirm_start,
)
from onboard.cli.progress import showing_progress
from onboard.cli.upload_call_off import call_off_if_interrupted
from onboard.errors import Refusal
from onboard.ipc.protocol import Status
from onboard.remote.request import OTHER_VERSION, CallOffUpload, Request, Run, SendLogs, Upload
from onboard.remote.ssh import Ssh

T = TypeVar("T")
Command = Callable[..., None]

_LOCAL_ONLY = ("plan", "sim", "study", "bench", "install", "run", "relay")
_INTERACTIVE = ("watch", "drive", "tune", "motor-test", "calibrate", "gps")


class RemoteClient:
    def __init__(self, host: str, arguments: list[str]) -> None:
        """`arguments` is the command line without `--host` and its value."""
        self._ssh = Ssh(host)
        self._arguments = arguments

    def rerouted(self, app: typer.Typer, group: str = "") -> typer.Typer:
        """The same commands, with the same options and help, but carried out on the boat."""
        routed = copy.copy(app)
        routed.registered_commands = [copy.copy(info) for info in app.registered_commands]
        routed.registered_groups = [copy.copy(info) for info in app.registered_groups]
        for command in routed.registered_commands:
            assert command.callback is not None
            name = command.name or command.callback.__name__.replace("_", "-")
            command.callback = self._remote_command(f"{group} {name}".strip(), command.callback)
        for inner in routed.registered_groups:
            assert inner.typer_instance is not None
            inner.typer_instance = self.rerouted(inner.typer_instance, inner.name or group)
        return routed

    def forward(self, *, attended: bool = False) -> None:
        self._ssh.run(Run(self._arguments, attended))

    def _remote_command(self, name: str, command: Command) -> Command:
        @functools.wraps(command)
        def run_remotely(**given: Any) -> None:
            if name.split()[0] in _LOCAL_ONLY:
                raise Refusal(f"`wherry {name}` works on the computer where it is typed. Leave out --host.")
            if name == "upload":
                self._upload(**given)
            elif name in ("log export", "log report", "log fetch"):
                self._with_logs(command, name == "log fetch", **given)
            elif name == "results":
                self._results(**given)
            elif name == "start" and not given["yes"] and at_terminal():
                confirm_start(self._status(given["config"]))  # here, since the boat's end has no terminal
                self.forward(attended=True)
            elif name in _INTERACTIVE:
                self._ssh.run_interactive(Run(self._arguments, attended=True), plain=given.get("as_json", False))
            else:
                self.forward(attended=name in PLANNING_COMMANDS)  # Ctrl-C must cancel those

        return run_remotely

    def _upload(self, config: Path | None, as_json: bool, **planning: Any) -> None:
        from onboard.cli.planning import Planning

        with showing_progress():
            mission = msgspec.json.encode(Planning(**planning).read_for_daemon(lambda: self._status(config)))
        ticket = uuid.uuid4().hex
        # Ctrl-C ends ssh too, so the outcome has to come over a new connection.
        with call_off_if_interrupted(lambda: self._ask(CallOffUpload(_text(config), ticket), bool)):
            self._ssh.run(Upload(_text(config), as_json, ticket), mission)

    def _results(self, **given: Any) -> None:
        from onboard.cli.commands.results import ResultsArguments
        from onboard.cli.making_results import make_results

        make_results(ResultsArguments(**given), self._ssh)

    def _status(self, config: Path | None) -> Status:
        request = Run(["status", "--json", *(["--config", str(config)] if config else [])], attended=False)
        return self._ask(request, Status)

    def _ask(self, request: Request, kind: type[T]) -> T:
        with self._ssh.reading(request) as stream:
            last_line = stream.read().strip().rpartition(b"\n")[2]  # a login script may print something first
        try:
            return msgspec.json.decode(last_line, type=kind)
        except msgspec.DecodeError:
            raise Refusal(OTHER_VERSION) from None

    def _with_logs(
        self, command: Command, measurements: bool, voyage: str | None, config: Path | None, **given: Any
    ) -> None:
        from onboard.remote.transfer import fetched

        if voyage and not voyage.isdecimal() and not Path(voyage).is_absolute() and Path(voyage).exists():
            raise Refusal(f"{voyage} is on this computer: leave out --host. For one on the boat, give its whole path.")
        request = SendLogs(voyage, given.get("everything", False), _text(config), measurements)
        with fetched(self._ssh, request) as files:
            command(voyage=str(next(iter(files.values()))), config=None, **given)


def _text(path: Path | None) -> str | None:
    return None if path is None else str(path)
