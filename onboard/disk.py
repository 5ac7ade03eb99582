"""Writing that outlasts a power cut."""

import os
from pathlib import Path

from onboard.bulk.buffers import Buffer, blocks


def replace_file(path: Path, data: Buffer) -> None:
    """A power cut or a failure leaves the old content or the new. `sync_folder` then settles it as the new."""
    draft = path.with_suffix(".new")
    try:
        with draft.open("wb") as file:
            file.writelines(blocks(data))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Makes a change to the names in a folder survive a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
