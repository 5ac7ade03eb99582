"""Replaces the last results in a folder by new ones, and harms no other file.

A hidden list holds the digest of each file that was written, which tells it from a user's file of the same name.
"""

import fcntl
import hashlib
import itertools
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from onboard.disk import replace_file, sync_file, sync_folder
from onboard.errors import Refusal

_LIST = ".wherry-results.json"
_DRAFTS = ".wherry-drafts"

_Digests = dict[str, list[str]]  # by name; there are two while a file is being replaced


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """Yields an empty folder to write in. Until `publish` is called, the last results stay as they are."""
    lock = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(
                f"Results are being written to {folder} already. Wait, or give --out another folder."
            ) from None
        except OSError:  # not every file system has locks
            pass
        drafts = folder / _DRAFTS
        shutil.rmtree(drafts, ignore_errors=True)
        drafts.mkdir()
        try:
            yield drafts
        finally:
            shutil.rmtree(drafts, ignore_errors=True)
    finally:
        os.close(lock)


def publish(drafts: Path, sources: Sequence[Path], hints: list[str]) -> list[Path]:
    """Moves the drafts into place, safe from a power cut. `sources` are files that the results were made from."""
    folder, old = drafts.parent, _read_list(drafts.parent)
    new = {draft.name: [_digest(draft)] for draft in sorted(drafts.iterdir())}
    present = [folder / name for name in new | old if os.path.lexists(folder / name)]
    inputs = [path for path in present if path.exists() and any(map(path.samefile, sources))]
    for path in present:
        if path.name in new and path in inputs:
            raise Refusal(f"The results would be written over {path}, their source. Give --out another folder.")
        if path.name in new and (path.name not in old or not path.is_file()):
            raise Refusal(
                f"{path} is not from earlier results, and would be lost. Move it, or give --out another folder."
            )
    for name in new:
        sync_file(drafts / name)
    _write_list(folder, {name: old.get(name, []) + new.get(name, []) for name in old | new})
    for path in present:
        if path in inputs or not path.is_file():
            continue
        if _digest(path) not in old[path.name]:
            hints.append(f"{path} had been edited, and is kept as {_set_aside(path).name}.")
        elif path.name not in new:
            path.unlink()
    written = [(drafts / name).replace(folder / name) for name in new]
    _write_list(folder, new)
    return written


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.edited-{number}{path.suffix}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_list(folder: Path) -> _Digests:
    try:
        digests = msgspec.json.decode((folder / _LIST).read_bytes(), type=_Digests)
    except (FileNotFoundError, ValueError, msgspec.DecodeError):
        return {}
    return {name: each for name, each in digests.items() if Path(name).name == name}


def _write_list(folder: Path, digests: _Digests) -> None:
    replace_file(folder / _LIST, msgspec.json.encode(digests))
    with suppress(OSError):  # not every file system can sync a folder
        sync_folder(folder)
