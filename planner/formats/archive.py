"""Zip files: KMZ, xlsx, and GIS files as they are downloaded."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from planner.errors import MissionError
from planner.formats import limits

SIGNATURE = b"PK\x03\x04"

_MOST_MEMBERS = 20_000
_LEAST_TO_COMPRESS = 10_000_000  # bytes


class ZipArchive:
    """Only the members that are read count against the limit of size."""

    def __init__(self, data: bytes) -> None:
        if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
            raise MissionError(f"more than the limit of {_MOST_MEMBERS:,} zipped files. Export only what you need.")
        with _refusing():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._sizes: dict[str, int] = {}
        self.names = [name for name in dict.fromkeys(self._zip.namelist()) if not _is_hidden(name)]

    def read(self, name: str) -> bytes:
        self._sizes[name] = self._zip.getinfo(name).file_size
        limits.check_size(sum(self._sizes.values()), " once unzipped")
        return self.head(name, self._sizes[name] + 1)

    def head(self, name: str, size: int) -> bytes:
        # The stated size may be false, and only these two compression methods can be stopped at a size limit.
        if self._zip.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise MissionError("zipped by an unusual method. Export it again, or give the file unzipped.")
        whole = io.BytesIO()
        with _refusing(), self._zip.open(name) as file:
            while piece := file.read(min(size - whole.tell(), 2**20)):  # one large read would hold three copies
                whole.write(piece)
        return whole.getvalue()

    @property
    def unzipped_size(self) -> int:
        return sum(member.file_size for member in self._zip.infolist())

    def check_all(self) -> None:
        """For a zip file that another library will unpack."""
        for name in dict.fromkeys(self._zip.namelist()):
            self.read(name)


def compressed(data: bytes) -> bytes:
    """A large zip that is not compressed would be in memory twice while it is read. Anything else is left as it is."""
    if len(data) >= _LEAST_TO_COMPRESS and data.startswith(SIGNATURE):
        with suppress(MissionError):  # its reader will say what is wrong
            if (archive := ZipArchive(data)).unzipped_size <= len(data):
                smaller = io.BytesIO()
                with zipfile.ZipFile(smaller, "w") as file:
                    for name in archive.names:
                        file.writestr(zipfile.ZipInfo(name), archive.read(name), zipfile.ZIP_DEFLATED, compresslevel=1)
                return smaller.getvalue()
    return data


def unzip(data: bytes) -> dict[str, bytes]:
    archive = ZipArchive(data)
    return {name: archive.read(name) for name in archive.names}


def _is_hidden(name: str) -> bool:
    """macOS adds a file of its own for each real one."""
    return any(part == "__MACOSX" or part.startswith("._") for part in name.replace("\\", "/").split("/"))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, RuntimeError, OverflowError):
        raise MissionError("a zip file that is damaged or has a password. Export it again, with none.") from None
