"""The boat's side of `--host`, which ssh starts as `wherry relay`."""

import signal
import sys
import uuid
from pathlib import Path

import msgspec
import typer

from onboard.cli.app import run
from onboard.cli.printing import print_json
from onboard.cli.upload_call_off import call_off_if_interrupted, call_off_upload
from onboard.errors import Refusal
from onboard.fitting.hangup import signal_hangup
from onboard.remote.request import (
    OTHER_VERSION,
    CallOffUpload,
    MarkFetched,
    Request,
    Run,
    SendLogs,
    SendSources,
    Upload,
)


def handle_request(request: Request) -> None:
    match request:
        case Run():
            if request.attended:
                # Treat SIGHUP as Ctrl-C. If the signal killed the process, ssh would report a broken connection.
                signal.signal(signal.SIGHUP, signal.default_int_handler)
                signal_hangup()
            raise typer.Exit(run(request.arguments))
        case Upload():
            _upload(request)
        case CallOffUpload():
            print_json(call_off_upload(_path(request.config), request.ticket))
        case SendLogs():
            from onboard.remote.logs import files_wanted
            from onboard.remote.transfer import send

            send(files_wanted(request), sys.stdout.buffer)
        case SendSources():
            from onboard.remote.sources import source_files
            from onboard.remote.transfer import send

            send(source_files(request), sys.stdout.buffer)
        case MarkFetched():
            from onboard.logs.retention import mark_fetched

            mark_fetched(map(Path, request.paths))


def _upload(request: Upload) -> None:
    from onboard.cli.uploading import send_mission
    from planner import Mission, PlanOptions

    try:
        mission, options = msgspec.json.decode(sys.stdin.buffer.read(), type=tuple[Mission, PlanOptions])
    except msgspec.ValidationError:
        raise Refusal(OTHER_VERSION) from None
    except msgspec.DecodeError:
        raise Refusal("The mission did not arrive whole, so the old one stays. Upload it again.") from None
    config, ticket = _path(request.config), request.ticket or uuid.uuid4().hex
    with call_off_if_interrupted(lambda: call_off_upload(config, ticket)):
        signal_hangup()
        send_mission(mission, options, config, request.as_json, ticket)


def _path(text: str | None) -> Path | None:
    return None if text is None else Path(text)
