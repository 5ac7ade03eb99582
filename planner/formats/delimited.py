"""Delimited text such as CSV: tables divided by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.columns import ORDER_COLUMN, UNITS
from planner.formats.content import HOME, Content
from planner.formats.export_route import ACTION, ExportRoute, actions_of, decimal, settings_of
from planner.formats.source import Source, at
from planner.formats.table import HEADER_SEARCH_ROWS, Row, find_header, no_header, read_rows
from planner.formats.text import csv_text
from planner.mission import Waypoint

_DELIMITERS = ",;\t| "
_LONGEST_LINE = 100_000
_ONE_CELL = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*')


def read(source: Source, content: Content) -> None:
    lines = source.lines()
    if max(map(len, lines)) > _LONGEST_LINE:
        raise MissionError(f"a line is longer than the limit of {_LONGEST_LINE:,} characters. Give one point a line.")
    _read_lines(lines, content)


def _read_lines(lines: list[str], content: Content, *, unwrapped: bool = False) -> None:
    top = list(islice(filter(re.compile(r"\w").search, lines), HEADER_SEARCH_ROWS))

    # Choose the delimiter that reveals a header, preferably one with a column for each axis.
    headers = [(delimiter, find_header(_split(top, delimiter))) for delimiter in _DELIMITERS]
    ranked = [(found[1].has_axes, delimiter != " ", found[0], delimiter) for delimiter, found in headers if found]
    ranked = [rank for rank in ranked if rank[0] or rank[1]]
    delimiter = max(ranked, key=lambda rank: (rank[1], rank[0], rank[2]))[3] if ranked else _commonest(top)

    found = find_header(_rows(lines, delimiter))
    if found is None and not unwrapped and any(map(_ONE_CELL.fullmatch, top[:1])):
        _read_lines([_unwrap(line) for line in lines], content, unwrapped=True)
        return
    if found is None:
        raise no_header(_rows(lines, delimiter))
    index, header = found
    if len(lines) > limits.MAX_POINTS:
        content.check_count(sum(1 for _ in islice(_rows(lines, delimiter), index + 2, 2 * limits.MAX_FENCE_VERTICES)))
    read_rows(header, islice(_rows(lines, delimiter), index + 1, None), content)


def write(export: ExportRoute) -> str:
    rows = [*([Waypoint(HOME, *export.home)] if export.home else []), *export.stops]
    used = [setting for setting in UNITS if any(setting in settings_of(row) for row in rows)]
    used += [ACTION] if any(map(actions_of, rows)) else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", "lat", "lon", *used, ORDER_COLUMN])
    for number, row in enumerate(rows, start=0 if export.home else 1):
        values = {key: decimal(value) for key, value in settings_of(row).items()}
        values |= {key: csv_text(value) for key, value in actions_of(row).items()}
        cells = [values.get(key, "") for key in used]
        writer.writerow([csv_text(row.name), decimal(row.lat), decimal(row.lon), *cells, number])
    # Without a byte-order mark, Excel takes the file to be in the local code page.
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def _unwrap(line: str) -> str:
    """A spreadsheet that expects another delimiter puts each line in one cell, and saves it in quotation marks."""
    cell = _ONE_CELL.fullmatch(line)
    return cell[1].replace('""', '"') if cell else line


def _commonest(lines: list[str]) -> str:
    return max(_DELIMITERS.strip(" "), key=lambda delimiter: sum(delimiter in line for line in lines))


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Line by line, since with the wrong delimiter a quotation mark may seem never to close."""
    return (Row("", next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))) for line in lines)


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty."""
    reader = csv.reader((f"{line.strip(' ')}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:
                _check_quotes(lines[start : reader.line_num], delimiter, start + 1)
            if any(map(str.strip, cells)):
                yield Row(f"line {start + 1}", cells)
            start = reader.line_num
    except csv.Error:
        _refuse_quote(start + 1)


def _check_quotes(lines: list[str], delimiter: str, number: int) -> None:
    """A cell may run over several lines, but a stray quotation mark must not swallow the rows below it."""
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        _refuse_quote(number)


def _refuse_quote(number: int) -> None:
    with at(f"line {number}"):
        raise MissionError("a quotation mark is opened and never closed. Close it, or remove it.")
