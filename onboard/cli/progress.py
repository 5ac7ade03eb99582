"""Shows on a terminal what the planner is doing, once it has taken long enough for the user to wonder."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY_SECONDS = 0.5


@contextmanager
def showing_progress() -> Iterator[None]:
    """On standard error, and only if that is a terminal. The line is erased between stages, so others may print."""
    from planner.progress import listening

    if not sys.stderr.isatty():
        yield
        return
    with listening(_ProgressLine().update):
        yield


class _ProgressLine:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._words: str | None = None
        self._display: Progress | None = None

    def update(self, words: str | None) -> None:
        with self._lock:
            if words and not self._words:
                timer = threading.Timer(_DELAY_SECONDS, self._show)
                timer.daemon = True
                timer.start()
            self._words = words
            if self._display and words:
                self._display.update(self._display.task_ids[0], description=words)
            elif self._display:
                self._display.stop()
                self._display = None

    def _show(self) -> None:
        with self._lock:
            if self._display or not self._words:
                return
            from rich.console import Console
            from rich.progress import Progress, TextColumn, TimeElapsedColumn

            console = Console(stderr=True)
            console.quiet = not console.is_interactive
            columns = TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
            self._display = Progress(
                *columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False
            )
            self._display.add_task(self._words)
            self._display.start()
