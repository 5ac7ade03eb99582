"""Decodes a caster's answer, in NTRIP 1 or 2, whichever was asked for.

Version 1 answers `ICY 200 OK`, which is not HTTP, and its data may follow with no empty line. So http.client cannot
read it. Version 2 is HTTP/1.1, and its body may be chunked. For a mount that it does not have, a caster of either
version may answer 200 with its source table.
"""

import re

from drivers.errors import GarbledError

_LONGEST_HEAD = 16384
_LONGEST_CHUNK_LINE = 256
_STATUS_LINE = re.compile(rb"\s*(ICY|SOURCETABLE|HTTP/\d\.\d) +(\d{3})\b")
_BAD_PASSWORD = re.compile(rb"\s*ERROR - Bad Password", re.IGNORECASE)  # version 1's other way to say 401
_HEADER_LINE = re.compile(rb"([A-Za-z][\w-]*):([^\n]*)\n")
_UNFINISHED_LINE = re.compile(rb"(?:\r|[A-Za-z][\w-]*(?::[^\n]*)?)?")
_CHUNK_SIZE = re.compile(rb"([0-9A-Fa-f]{1,8})[ \t]*(?:;.*)?")
_TABLE_STARTS = (b"STR;", b"CAS;", b"NET;", b"ENDS")
_START_BYTES = 4


class NtripAnswer:
    """Takes the answer in pieces of any size. It raises GarbledError for what is not NTRIP."""

    def __init__(self) -> None:
        self.status: int | None = None
        self._protocol = b""
        self._headers: dict[bytes, bytes] = {}
        self._head: bytes | None = b""  # what is still to be parsed of it; None once the body has begun
        self._head_bytes = 0
        self._chunks: _ChunkDecoder | None = None
        self._body_start = b""

    @property
    def is_table(self) -> bool:
        declared = self._protocol == b"SOURCETABLE" or self._content_type == b"gnss/sourcetable"
        return declared or self._body_start in _TABLE_STARTS

    @property
    def is_web_page(self) -> bool:
        return self._content_type == b"text/html" and not self.is_table

    @property
    def is_stream(self) -> bool:
        """Whether the caster has accepted the request, as far as it has answered. It may now wait for a position."""
        head_is_known = self._head is None or self._protocol == b"ICY"
        return self.status == 200 and head_is_known and not self.is_table and not self.is_web_page

    @property
    def ended(self) -> bool:
        return self._chunks is not None and self._chunks.ended

    def feed(self, data: bytes) -> bytes:
        """Returns the new bytes of the body."""
        if self._head is not None:
            data = self._parse_head(self._head + data)
        if self._chunks is not None:
            data = self._chunks.feed(data)
        self._body_start += data[: _START_BYTES - len(self._body_start)]
        return data

    @property
    def _content_type(self) -> bytes:
        return self._headers.get(b"content-type", b"").partition(b";")[0].strip()

    def _parse_head(self, data: bytes) -> bytes:
        """The head ends at an empty line, or at anything else that is not a header."""
        if self.status is None and b"\n" in data.lstrip():
            line, _, data = data.lstrip().partition(b"\n")
            self._parse_status(line)
        while self.status is not None and (header := _HEADER_LINE.match(data)):
            self._headers[header[1].lower()] = header[2].strip().lower()
            self._head_bytes += header.end()
            data = data[header.end() :]
        unfinished = self.status is None or _UNFINISHED_LINE.fullmatch(data)
        if self._head_bytes + (len(data) if unfinished else 0) > _LONGEST_HEAD:
            raise GarbledError("its answer has no end to its head")
        if unfinished:
            self._head = data
            return b""
        self._head = None
        if b"chunked" in self._headers.get(b"transfer-encoding", b""):
            self._chunks = _ChunkDecoder()
        return re.sub(rb"\A\r?\n", b"", data)

    def _parse_status(self, line: bytes) -> None:
        if status := _STATUS_LINE.match(line):
            self._protocol, self.status = status[1], int(status[2])
        elif _BAD_PASSWORD.match(line):
            self.status = 401
        else:
            raise GarbledError("its answer is not NTRIP")


class _ChunkDecoder:
    """HTTP's chunked transfer coding. A chunk's bytes are passed on as they come, without waiting for its end."""

    def __init__(self) -> None:
        self.ended = False
        self._left = 0  # of the present chunk
        self._line = b""

    def feed(self, data: bytes) -> bytes:
        data, self._line, body = self._line + data, b"", b""
        while data and not self.ended:
            if self._left:
                taken = data[: self._left]
                body, data, self._left = body + taken, data[len(taken) :], self._left - len(taken)
                continue
            line, newline, data = data.partition(b"\n")
            size = _CHUNK_SIZE.fullmatch(line.strip())
            if len(line) > _LONGEST_CHUNK_LINE or (newline and line.strip() and not size):
                raise GarbledError("its chunked stream is damaged")
            if not newline:
                self._line = line
            elif size:
                self._left = int(size[1], 16)
                self.ended = not self._left
        return body
