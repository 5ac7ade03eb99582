"""Copies voyages: which files a request means, and how they are stored."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from onboard.config.settings import load_settings
from onboard.disk import sync_file, sync_folder
from onboard.errors import Refusal
from onboard.logs.catalogue import VoyageFiles, find_log, find_voyage
from onboard.logs.folder import MEASUREMENTS, all_voyages
from onboard.logs.reader import started_at
from onboard.logs.retention import complete_files, mark_fetched
from onboard.remote.request import SendLogs


def boat_folder(config: str | None) -> Path:
    return load_settings(None if config is None else Path(config)).logs_dir


def files_wanted(request: SendLogs) -> dict[str, Path]:
    """By their names within a log folder."""
    find = find_voyage if request.measurements else find_log
    path = find(request.voyage, lambda: boat_folder(request.config)).absolute()
    folder = path.parent.parent if path.parent.name == MEASUREMENTS else path.parent
    wanted: dict[str, Path] = {}
    for files in map(VoyageFiles.of, (request.everything and all_voyages(folder).values()) or [path]):
        wanted |= (files if request.measurements else files._replace(measurements=[])).by_name()
    return wanted


def keep(files: Mapping[str, Path], folder: Path) -> Iterator[Path]:
    """Copies the files into a folder. An earlier copy of the same voyage is replaced, but no other file."""
    copies = {folder / name: file for name, file in files.items()}
    for copy, file in copies.items():
        if copy.exists() and not _is_earlier_copy(copy, file):
            raise Refusal(f"{copy} is another log of the same name. Give -o another folder.")
    complete = complete_files(files.values())
    for copy, file in copies.items():
        copy.parent.mkdir(exist_ok=True)
        draft = copy.with_name(f".{copy.name}.new")
        try:
            shutil.copyfile(file, draft)
            sync_file(draft)
            yield draft.replace(copy)
        finally:
            draft.unlink(missing_ok=True)
    for each in {folder, *(copy.parent for copy in copies)}:
        with suppress(OSError):  # not every file system can sync a folder
            sync_folder(each)
    mark_fetched(complete)


def _is_earlier_copy(copy: Path, log: Path) -> bool:
    if copy.samefile(log):
        raise Refusal(f"{log} is in that folder already. Give -o another.")
    try:
        return started_at(copy) == started_at(log)
    except Refusal:
        return log.read_bytes().startswith(copy.read_bytes())
