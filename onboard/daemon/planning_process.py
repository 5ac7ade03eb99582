"""Plans in a process of its own, so that planning can neither delay a tick nor swell the daemon."""

import gc
import os
import select
import selectors
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, TypeVar

import msgspec

from onboard.bulk.buffers import BLOCK, Buffer, join
from onboard.bulk.decoder import decode
from onboard.bulk.encoder import encode
from onboard.errors import Refusal
from onboard.missions.planning import CALLED_OFF, Job, Planner
from planner import MissionError

T = TypeVar("T")

_REFUSED = 3
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # a long fence is that many tuples, and none is garbage


class PlanningProcess(Planner):
    """A process for each job."""

    def __init__(self) -> None:
        self._running: dict[subprocess.Popen[bytes], Job] = {}
        self._lock = threading.Lock()

    def _cancel(self, kind: type) -> None:
        with self._lock:
            for process in [process for process, job in self._running.items() if isinstance(job, kind)]:
                del self._running[process]
                process.kill()

    def _run(self, job: Job, kind: type[T]) -> T:
        pipe = subprocess.PIPE
        with self._lock:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
            self._running[process] = job
        try:
            os.setpriority(os.PRIO_PROCESS, process.pid, max(10, os.getpriority(os.PRIO_PROCESS, 0)))
            output, errors = _communicate(process, encode(job))
        finally:
            with self._lock:
                cancelled = self._running.pop(process, None) is None
        if cancelled:
            raise Refusal(CALLED_OFF)
        if process.returncode == _REFUSED:
            raise Refusal(str(output, "utf-8"))
        if process.returncode:
            last_words = str(errors, "utf-8", "replace").strip().rpartition("\n")[2]
            raise Refusal(f"Planning was cut short: {last_words or 'it was stopped, or ran out of memory'}.")
        return decode(output, kind)


def _communicate(process: "subprocess.Popen[bytes]", job: Buffer) -> tuple[Buffer, Buffer]:
    """As `Popen.communicate`, which would make the output one long `bytes`. The planner reads all before it writes."""
    assert process.stdin is not None
    assert process.stdout is not None
    assert process.stderr is not None
    errors: list[bytes] = []

    def output(stdout: IO[bytes], stderr: IO[bytes]) -> Iterator[bytes]:
        with selectors.DefaultSelector() as pipes:
            for pipe in stdout, stderr:
                pipes.register(pipe, selectors.EVENT_READ)
            while pipes.get_map():
                for key, _ in pipes.select():
                    if not (block := os.read(key.fd, BLOCK)):
                        pipes.unregister(key.fileobj)
                    elif key.fileobj is stdout:
                        yield block
                    else:
                        errors.append(block)

    with process:
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(job)
        return join(output(process.stdout, process.stderr)), join(errors)


def _end_with_the_daemon() -> None:
    """A search that nobody waits for would hold a core for all of its time limit."""
    answers = select.poll()
    answers.register(sys.stdout, 0)  # poll reports a closed pipe whatever the mask
    answers.poll()
    os._exit(1)


def _serve() -> None:
    threading.Thread(target=_end_with_the_daemon, daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    job = msgspec.json.decode(sys.stdin.buffer.read(), type=Job)
    try:
        sys.stdout.buffer.write(msgspec.json.encode(job.do()))
    except MissionError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(_REFUSED)
    sys.stdout.flush()
    os._exit(0)  # the daemon is waiting, and freeing a long fence takes time


if __name__ == "__main__":
    _serve()
