"""Spreadsheets: xlsx, and xls and ods too."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import msgspec

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.content import Content
from planner.formats.source import at, quoted
from planner.formats.table import Row, find_header, no_header, read_rows
from planner.formats.text import cell_text

_PATIENCE_S = 60
_MOST_CELLS = limits.MAX_PARTS["values"]

_Rows = list[tuple[int, list[str | float]]]


def read(data: bytes, content: Content) -> None:
    """Reads the first sheet that has positions."""
    sheets = _sheets(data)
    tables = [(name, rows, found) for name, rows in sheets if (found := find_header(_rows(rows)))]
    if not tables:
        raise no_header(_rows(next((rows for _, rows in sheets if rows), [])))
    (name, rows, (index, header)), *others = tables
    with at(f"sheet {quoted(name)}"):
        read_rows(header, islice(_rows(rows), index + 1, None), content)
    for other, _, _ in others:
        content.warn(f"left out, as only the first sheet of points, {quoted(name)}, is read.", f"sheet {quoted(other)}")


def sheet_cells(data: bytes) -> Iterator[Iterator[Sequence[str]]]:
    """The text of each row of each sheet."""
    return ((row.cells for row in _rows(rows)) for _, rows in _sheets(data))


def _rows(rows: _Rows) -> Iterator[Row]:
    return (Row(f"row {number}", [cell_text(cell) for cell in cells]) for number, cells in rows)


def _sheets(data: bytes) -> list[tuple[str, _Rows]]:
    """Parses in a subprocess, because one stray cell in a far corner makes the library ask for 500 GB and abort."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(_MOST_CELLS)]
    try:
        output = subprocess.run(command, input=data, capture_output=True, timeout=_PATIENCE_S, check=True).stdout
    except subprocess.SubprocessError:
        raise MissionError(
            f"a spreadsheet that is damaged, has a password, or spans more than the limit of {_MOST_CELLS:,} "
            "cells. Save the sheet of points as CSV."
        ) from None
    return msgspec.json.decode(output, type=list[tuple[str, _Rows]])
