"""Where `wherry` begins. It turns every refusal into one plain message."""

import errno
import gc
import os
import sys

from onboard.errors import Refusal

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # at Python's own 700, importing and reading spend a tenth of their time on them
_REMEDIES = {
    errno.ENOENT: "Check the path, and that its folder exists.",
    errno.ENOTDIR: "Check the path: a part of it is a file.",
    errno.EEXIST: "Give another name.",
    errno.EISDIR: "Give the name of a file.",
    errno.EACCES: "Check its permissions, or choose another place.",
    errno.EROFS: "Choose another place.",
    errno.ENOSPC: "Make room on the disk, or choose another.",
}


def main() -> None:
    # Our matrices are tiny, and idle BLAS threads cost a Pi memory and start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _run(sys.argv[1:])
        print(end="", flush=True)
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        status = 1
    except Exception as error:
        message = _plain_message(error)
        if message is None:
            raise
        print(message, file=sys.stderr)
        status = 1
    _drop_what_cannot_be_printed()
    sys.exit(status)


def _run(arguments: list[str]) -> int:
    """Runs the simplest commands without Typer, which is slow to import and would stay in the daemon's memory."""
    from pathlib import Path

    from onboard.cli.daemon_request import MODE_COMMANDS, send_command, show_status
    from onboard.cli.printing import tolerate_any_encoding

    tolerate_any_encoding()
    match arguments:
        case [*words, "--config", path] | ["--config", path, *words] if not path.startswith("-"):
            config: Path | None = Path(path)
        case words:
            config = None
    match words:
        case ["status"] | ["status", "--json"]:
            show_status(config, as_json="--json" in words)
        case [command] if command in MODE_COMMANDS:
            send_command(command, config)
        case ["run"]:
            from onboard.cli.serving import serve

            serve(config)
        case _:
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
            from onboard.cli.app import run

            return run(arguments)
    return 0


def _plain_message(error: Exception) -> str | None:
    """The message for the user, or None if the error is a bug and its traceback should be shown."""
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        cause = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
        return f"{cause} {_REMEDIES.get(error.errno or 0, '')}".rstrip()

    from drivers import DeviceError
    from planner import MissionError

    return str(error) if isinstance(error, DeviceError | MissionError) else None


def _drop_what_cannot_be_printed() -> None:
    """Discards output that cannot be flushed. Otherwise Python would try again at exit, and print an error."""
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
