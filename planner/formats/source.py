"""A file's bytes, and messages that say where in it a fault lies."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from planner.errors import MissionError
from planner.formats import archive, limits
from planner.formats.encoding import Decoded, Utf8, decode, detect, to_utf8
from planner.formats.text import xml_text

FilePath = str | os.PathLike[str]


class _PlacedError(MissionError):
    """Its message begins with a place in the file."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Puts a file's name, or a place in it such as "line 14", before the message of any refusal."""
    try:
        yield
    except MissionError as error:
        if not place:
            raise
        raise _PlacedError(f"{place}{',' if isinstance(error, _PlacedError) else ':'} {error}") from None


def quoted(value: object) -> str:
    """A piece of a file, made fit for a message."""
    text = str(value)
    return f'"{xml_text(text[:40])}{"..." if len(text) > 40 else ""}"'


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes
    path: Path | None = None  # of a file on disk, which may have other parts beside it

    @classmethod
    def load(cls, path: FilePath) -> "Source":
        """Reads a file, or standard input for "-"."""
        piped = os.fspath(path) == "-"
        name = "standard input" if piped else xml_text(os.fspath(path))
        with at(name):
            try:
                if piped:
                    data = sys.stdin.buffer.read(limits.MAX_BYTES + 1)
                else:
                    with Path(path).open("rb") as file:
                        data = file.read(limits.MAX_BYTES + 1)
            except OSError as error:
                raise MissionError(f"{error.strerror}. Give the path of a file that you can read.") from None
            limits.check_size(len(data))
        return cls(name, archive.compressed(data), None if piped else Path(path))

    @cached_property
    def decoded(self) -> Decoded:
        return decode(self.data)

    @cached_property
    def utf8(self) -> Utf8:
        """For the formats that are parsed piece by piece. As one string, a file may take four times its size."""
        return to_utf8(self.data)

    @cached_property
    def head(self) -> str:
        """The beginning of the text, from which its format is told."""
        return decode(self.data[:60_000]).text.lstrip()[:10_000]

    @property
    def guessed_encoding(self) -> str:
        return detect(self.data)[1]

    @property
    def text(self) -> str:
        return self.decoded.text

    def lines(self) -> list[str]:
        limits.check_parts(self.text.count("\n"), "lines")
        return self.text.split("\n")
