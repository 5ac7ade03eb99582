"""The files of a log folder: voyage-0007.mcap, then voyage-0007.part002.mcap and so on.

A voyage that measured something has files of the same names in measurements/.
They are ordered by number, never by date, since a Pi's clock cannot be trusted.
"""

import contextlib
import fcntl
import re
from pathlib import Path
from typing import BinaryIO

from onboard.disk import replace_file

MEASUREMENTS = "measurements"

_LAST_NUMBER = ".last-voyage"
_PART = re.compile(r"(?P<voyage>.+?)(?:\.part(?P<part>[0-9]+))?\.mcap")
_VOYAGE = re.compile(r"voyage-([0-9]+)")


def part_path(folder: Path, voyage: int, part: int) -> Path:
    return folder / (f"voyage-{voyage:04}.mcap" if part == 1 else f"voyage-{voyage:04}.part{part:03}.mcap")


def voyage_name(path: Path) -> str:
    """The name that all parts of a voyage share."""
    match = _PART.fullmatch(path.name)
    return match["voyage"] if match else path.stem


def voyages(folder: Path) -> dict[int, list[Path]]:
    """The parts of each numbered voyage, oldest first."""
    found = {int(match[1]): parts for name, parts in _logs(folder).items() if (match := _VOYAGE.fullmatch(name))}
    return dict(sorted(found.items()))


def all_voyages(folder: Path) -> dict[int, Path]:
    """The first file of each voyage, oldest first: of its log, or of its measurements if the log is gone."""
    found = voyages(folder / MEASUREMENTS) | voyages(folder)
    return {number: parts[0] for number, parts in sorted(found.items())}


def next_number(folder: Path) -> int:
    last = 0
    with contextlib.suppress(OSError, ValueError):
        last = int((folder / _LAST_NUMBER).read_bytes())
    return max(0, last, *all_voyages(folder)) + 1


def keep_number(folder: Path, number: int) -> None:
    """Keeps the number from being used again, even if every file of its voyage is deleted."""
    with contextlib.suppress(OSError):
        replace_file(folder / _LAST_NUMBER, b"%d\n" % number)


def is_boat_folder(folder: Path) -> bool:
    """Whether a daemon logs here, as opposed to a copy or the output of `wherry sim`."""
    return (folder / _LAST_NUMBER).exists()


def parts_of(path: Path) -> list[Path]:
    """All the parts that are left of the voyage that this file belongs to, in order. It may itself be gone."""
    with contextlib.suppress(OSError):  # a folder may let its files be read without being listed
        if _PART.fullmatch(path.name) and (parts := _logs(path.parent).get(voyage_name(path))):
            return parts
    return [path]


def _logs(folder: Path) -> dict[str, list[Path]]:
    if not folder.is_dir():
        return {}
    matches = [(match, path) for path in folder.iterdir() if (match := _PART.fullmatch(path.name)) and path.is_file()]
    logs: dict[str, list[Path]] = {}
    for match, path in sorted(matches, key=lambda found: int(found[0]["part"] or 1)):
        logs.setdefault(match["voyage"], []).append(path)
    return logs


def being_written(file: BinaryIO) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
