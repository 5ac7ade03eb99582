"""Brings the sources of `wherry results` from the boat, which chooses them, to the computer that works on them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from onboard.errors import Refusal
from onboard.logs.catalogue import VoyageFiles
from onboard.remote.logs import boat_folder
from onboard.remote.request import OTHER_VERSION, SendSources
from onboard.remote.ssh import Ssh
from onboard.remote.transfer import fetched
from onboard.results.selection import Selection, select_sources
from onboard.state.store import StoredMission

_CONTENTS = "contents.json"


class _Contents(Struct):
    """A `Selection`, with the names that its files have in the stream."""

    voyages: list[list[str]]
    tables: list[str]
    stored: StoredMission | None
    hints: list[str]
    notes: list[str]


def source_files(request: SendSources) -> dict[str, Path | bytes]:
    """Each source has a folder of its own, since two may have one name. A log is sent only if it is needed."""
    selection = select_sources(request.sources, lambda: boat_folder(request.config), request.mission_of)
    contents = _Contents([], [], selection.stored, selection.hints, selection.notes)
    files: dict[str, Path | bytes] = {}
    for number, path in enumerate(selection.voyages):
        parts = VoyageFiles.of(path)
        with suppress(Refusal):
            parts = parts if parts.log_has_more() else parts._replace(log=[])
        named = {f"{number}/{name}": part for name, part in parts.by_name().items()}
        contents.voyages.append(list(named))
        files |= named
    for number, path in enumerate(selection.tables):
        contents.tables.append(f"table-{number}/{path.name}")
        files[contents.tables[-1]] = path
    return files | {_CONTENTS: msgspec.json.encode(contents)}  # last, so that it shows that nothing was cut off


@contextmanager
def fetched_sources(ssh: Ssh, request: SendSources) -> Iterator[Selection]:
    with fetched(ssh, request) as files:
        if _CONTENTS not in files:
            raise Refusal("The measurements did not arrive whole. Try again.")
        try:
            contents = msgspec.json.decode(files[_CONTENTS].read_bytes(), type=_Contents)
        except msgspec.DecodeError:
            raise Refusal(OTHER_VERSION) from None
        arrived = ([files[name] for name in names if name in files] for names in contents.voyages)
        tables = [files[name] for name in contents.tables if name in files]
        voyages = [parts[0] for parts in arrived if parts]
        if len(voyages) + len(tables) < len(contents.voyages) + len(contents.tables):
            raise Refusal("A file was deleted on the boat while it was being fetched. Try again.")
        yield Selection(voyages, tables, contents.stored, contents.hints, contents.notes)
