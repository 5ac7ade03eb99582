"""What may be deleted to make room: logs, and measurement files that have been fetched. Nothing else ever is."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from onboard.logs.folder import MEASUREMENTS, being_written, is_boat_folder, voyages


def is_fetched(part: Path) -> bool:
    return _marker(part).exists()


def is_complete(file: BinaryIO) -> bool:
    """Whether nothing more will be added. An empty file may be one that its writer has yet to lock."""
    return not being_written(file) and os.fstat(file.fileno()).st_size > 0


def complete_files(paths: Iterable[Path]) -> list[Path]:
    """Call it before reading the files, so that a voyage that ends meanwhile does not pass for fetched."""
    complete = []
    for path in paths:
        with contextlib.suppress(OSError), path.open("rb") as file:
            if is_complete(file):
                complete.append(path)
    return complete


def mark_fetched(paths: Iterable[Path]) -> None:
    """Lets the boat delete those of the files that hold its measurements. If it cannot be told, it keeps them."""
    for path in map(Path.absolute, paths):
        with contextlib.suppress(OSError):
            if path.parent.name == MEASUREMENTS and is_boat_folder(path.parent.parent) and path.is_file():
                _marker(path).touch()


def make_room(folder: Path, *, total: int, needed: int, keep: Path) -> int:
    """Deletes the oldest files until `needed` of `total` bytes are left for `keep`. Returns what the others take.

    Measurements count for half of the total at most, so that those not yet fetched cannot crowd out the logs.
    """
    measured, logs = _sizes(folder / MEASUREMENTS), _sizes(folder)
    logs.pop(keep, None)
    taken = sum(measured.values())
    taken -= _delete({path: size for path, size in measured.items() if is_fetched(path)}, taken - total // 2)
    taken = min(taken, total // 2) + sum(logs.values())
    return taken - _delete(logs, taken + needed - total)


def free_disk(folder: Path, wanted: int) -> None:
    """Frees this many bytes of a full disk, if it can. Logs go first."""
    fetched = {path: size for path, size in _sizes(folder / MEASUREMENTS).items() if is_fetched(path)}
    _delete(_sizes(folder) | fetched, wanted)


def _marker(part: Path) -> Path:
    return part.with_suffix(".fetched")


def _sizes(folder: Path) -> dict[Path, int]:
    sizes = {}
    for parts in voyages(folder).values():
        for path in parts:
            with contextlib.suppress(FileNotFoundError):
                sizes[path] = path.stat().st_size
    return sizes


def _delete(sizes: dict[Path, int], wanted: int) -> int:
    """Deletes the files in order, but none that is being written. Returns the bytes freed."""
    freed = 0
    for path, size in sizes.items():
        if freed >= wanted:
            break
        with contextlib.suppress(OSError), path.open("rb") as file:
            if not being_written(file):
                path.unlink()
                freed += size
                _marker(path).unlink(missing_ok=True)
    return freed
