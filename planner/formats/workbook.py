"""Spreadsheets: xlsx, and xls and ods too."""

import io
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import IO

import msgspec

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.content import Content
from planner.formats.source import at, quoted
from planner.formats.table import read_rows
from planner.formats.table_header import find_header, guess_header, no_header
from planner.formats.table_layout import WIDEST_HEADER
from planner.formats.table_positions import Row
from planner.formats.text import cell_text

_PATIENCE_S = 60
_MOST_CELLS = limits.MAX_PARTS["values"]
_ROW = msgspec.json.Decoder(tuple[int, list[str | float]])


def read(data: bytes, content: Content) -> None:
    """Reads the first sheet that has positions."""
    with tempfile.TemporaryFile() as file:
        sheets = _parse(data, file)
        tables = [(name, offset, start) for name, offset in sheets if (start := find_header(_rows(file, offset)))]
        if not tables:
            name, offset = next((sheet for sheet in sheets if any(_rows(file, sheet[1]))), ("", 0))
            if (start := guess_header(_rows(file, offset), content)) is None:
                raise no_header(_rows(file, offset))
            tables = [(name, offset, start)]
        (name, offset, start), *others = tables
        with at(f"sheet {quoted(name)}"):
            read_rows(start, _rows(file, offset), content)
    for other, _, _ in others:
        content.warn(f"left out, as only the first sheet of points, {quoted(name)}, is read.", f"sheet {quoted(other)}")


def sheet_cells(data: bytes) -> Iterator[Iterator[Sequence[str]]]:
    """The text of each row of each sheet."""
    with tempfile.TemporaryFile() as file:
        sheets = _parse(data, file)
        file.seek(0)
        parsed = file.read()
    return ((row.cells for row in _rows(io.BytesIO(parsed), offset)) for _, offset in sheets)


def _parse(data: bytes, file: IO[bytes]) -> list[tuple[str, int]]:
    """Writes the rows to a file, and returns the name of each sheet with where its rows begin.

    It uses a subprocess, because one stray cell in a far corner makes the library ask for 500 GB and abort.
    """
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), str(_MOST_CELLS), str(WIDEST_HEADER)]
    try:
        subprocess.run(command, input=data, stdout=file, stderr=subprocess.DEVNULL, timeout=_PATIENCE_S, check=True)
    except subprocess.SubprocessError:
        raise MissionError(
            f"a spreadsheet that is damaged, has a password, or spans more than the limit of {_MOST_CELLS:,} "
            "cells, or fills too many of them. Save the sheet of points as CSV."
        ) from None
    file.seek(0)
    return [(msgspec.json.decode(line, type=str), file.tell()) for line in file if line.startswith(b'"')]


def _rows(file: IO[bytes], offset: int) -> Iterator[Row]:
    file.seek(offset)
    for line in takewhile(lambda line: line.startswith(b"["), file):
        number, cells = _ROW.decode(line)
        yield Row(f"row {number}", [cell_text(cell) for cell in cells])
