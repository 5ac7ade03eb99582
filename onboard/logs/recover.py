"""Adds the index to a log that a power cut left unfinished. Foxglove does not open a log without one."""

import contextlib
import itertools
import shutil
from pathlib import Path

from mcap.records import Channel

from onboard.disk import sync_folder
from onboard.errors import Refusal
from onboard.logs.folder import MEASUREMENTS, being_written, voyages
from onboard.logs.mcap_read import Batch, is_finished, whole_records
from onboard.logs.mcap_write import Part
from onboard.logs.reader import read_head


def recover_logs(folder: Path) -> list[Path]:
    """Recovers every unfinished part of the folder's logs and measurement files, and returns their paths.

    It is safe in a thread beside a writer, and raises nothing for a bad file or disk: a part that cannot be recovered
    now stays as it is, and Wherry itself still reads it.
    """
    recovered = []
    for each in Path(folder, MEASUREMENTS), Path(folder):
        with contextlib.suppress(OSError):
            for path in itertools.chain.from_iterable(voyages(each).values()):
                with contextlib.suppress(OSError, Refusal):
                    if _recover(path):
                        recovered.append(path)
    return recovered


def _recover(path: Path) -> bool:
    with path.open("rb") as file:
        if is_finished(file) or being_written(file):
            return False
        head = read_head(file, path)
        if not any(isinstance(record, Channel) for record in head.definitions):
            return False  # nothing to index, and it may be a part that was created this instant
        temporary = path.with_name(f".{path.name}.mending")
        temporary.unlink(missing_ok=True)
        part = Part(temporary, head.definitions)
        try:
            for record in whole_records(file):
                if isinstance(record, Batch):
                    part.append(record)
            part.finish()
            part.sync()
            with contextlib.suppress(OSError):  # a memory stick has no permissions
                shutil.copystat(path, temporary)
            temporary.replace(path)
        finally:
            part.discard()
    with contextlib.suppress(OSError):  # not every file system can sync a folder
        sync_folder(path.parent)
    return True
