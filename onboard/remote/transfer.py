"""Carries files from the boat as a tar stream, and tells the boat once they are safe."""

import io
import shutil
import sys
import tarfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from onboard.errors import Refusal
from onboard.logs.folder import MEASUREMENTS
from onboard.logs.retention import is_complete
from onboard.remote.request import MarkFetched, Request
from onboard.remote.ssh import Ssh

_START_MARKER = b"--wherry logs--\n"  # a login script may print something first
_SOURCE = "WHERRY.source"  # in the header of a whole measurement file: its path on the boat
_MARKS_AT_ONCE = 500  # a request is one argument of a command, and so has a greatest length


def send(files: Mapping[str, Path | bytes], stream: IO[bytes]) -> None:
    """`files` is by the name that each is to have on arrival."""
    stream.write(_START_MARKER)
    with tarfile.open(fileobj=stream, mode="w|", dereference=True) as archive:
        for name, source in files.items():
            if isinstance(source, bytes):
                member = tarfile.TarInfo(name)
                member.size = len(source)
                archive.addfile(member, io.BytesIO(source))
                continue
            with suppress(FileNotFoundError), source.open("rb") as file:  # it may be deleted meanwhile, to make room
                whole = Path(name).parent.name == MEASUREMENTS and is_complete(file)
                member = archive.gettarinfo(arcname=name, fileobj=file)
                member.pax_headers = {_SOURCE: str(source.absolute())} if whole else {}
                archive.addfile(member, file)


@contextmanager
def fetched(ssh: Ssh, request: Request) -> Iterator[dict[str, Path]]:
    """Downloads the files into a temporary folder, and yields them by name.

    Once the caller has stored what it makes of them, and only then, the boat may delete the measurements among them.
    """
    with TemporaryDirectory(prefix="wherry-") as folder:
        with ssh.reading(request) as stream:
            members = _receive(stream, Path(folder))
        if not members:
            raise Refusal("The logs did not arrive whole. Try again.")
        yield {member.name: Path(folder, member.name) for member in members}
    sources = [member.pax_headers[_SOURCE] for member in members if _SOURCE in member.pax_headers]
    try:
        for start in range(0, len(sources), _MARKS_AT_ONCE):
            with ssh.reading(MarkFetched(sources[start : start + _MARKS_AT_ONCE])) as stream:
                stream.read()
    except Refusal:
        print("Warning: Everything arrived, but the boat could not be told so. It keeps its copy.", file=sys.stderr)


def _receive(stream: IO[bytes], folder: Path) -> list[tarfile.TarInfo]:
    """Extracts the files from the tar stream. Returns an empty list unless all of them arrived."""
    if not any(line.endswith(_START_MARKER) for line in stream):
        return []
    members = []
    try:
        with tarfile.open(fileobj=stream, mode="r|") as archive:
            for member in archive:
                inside = (path := folder / member.name).resolve().is_relative_to(folder.resolve())
                if inside and member.isfile() and (content := archive.extractfile(member)):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with path.open("wb") as file:
                        shutil.copyfileobj(content, file)
                    members.append(member)
    except tarfile.TarError:
        members = []
    while stream.read(1 << 16):  # drain the pipe, or ssh would block on writing the rest
        pass
    return members
