"""Delimited text such as CSV: tables divided by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice, takewhile

from planner.errors import MissionError
from planner.formats import limits, wkt_table
from planner.formats.columns import ORDER_COLUMN, UNITS
from planner.formats.content import HOME, Content
from planner.formats.encoding import detect, text_pieces
from planner.formats.export_route import ACTION, ExportRoute, actions_of, decimal, settings_of
from planner.formats.source import Source, at
from planner.formats.table import read_rows
from planner.formats.table_header import HEADER_SEARCH_ROWS, TableStart, find_header, guess_header, no_header
from planner.formats.table_layout import WIDEST_HEADER
from planner.formats.table_positions import Row
from planner.formats.text import csv_text
from planner.mission import Waypoint

_DELIMITERS = ",;\t| "
_LONGEST_LINE = 100_000
_MOST_LINES_IN_ROW = 200
_MOST_COMMENTS = 50  # that are searched for a header, or for a datum
_ONE_CELL = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*')
_COMMENT = re.compile(r'"?#(?!\d)|[\s,;]*$')

_Lines = Callable[[], Iterator[str]]  # from the top, each time that it is called


def read(source: Source, content: Content) -> None:
    encoding, _ = detect(source.data)
    limits.check_parts(sum(piece.count("\n") for piece in text_pieces(source.data, encoding)), "lines")
    comments = sum(1 for _ in takewhile(_COMMENT.match, _lines(source.data, encoding)))

    def lines() -> Iterator[str]:
        # A long block of comments, as the USGS writes, would hide the header. Its last line may be the header.
        passed = range(_MOST_COMMENTS // 2, comments - _MOST_COMMENTS // 2)
        return ("" if number in passed else line for number, line in enumerate(_lines(source.data, encoding)))

    if _read_shapes(lines, content):
        return
    found = _find_table(lines, content)
    if found is None and any(map(_ONE_CELL.fullmatch, _top(lines)[:1])):
        found = _find_table(lambda: map(_unwrap, lines()), content)
    if found is None:
        raise no_header(_rows(lines(), _commonest(_top(lines))))
    read_rows(*found, content)


def _read_shapes(lines: _Lines, content: Content) -> bool:
    """In a mission, columns of latitude and longitude outrank one of shapes."""
    top = _top(lines)
    if not any(map(wkt_table.SHAPE.search, top)):
        return False
    # The commas within a shape are not delimiters.
    delimiter = _commonest([re.sub(r"\([^()]*\)", "", line) for line in top])
    start = find_header(_rows(lines(), delimiter))
    if start and start.layout.has_axes and not content.for_fence:
        return False
    return wkt_table.read(lambda: _rows(lines(), delimiter), content)


def _find_table(lines: _Lines, content: Content) -> tuple[TableStart, Iterator[Row]] | None:
    top = _top(lines)
    # Choose the delimiter that reveals a header, preferably one with a column for each axis.
    starts = [(delimiter, find_header(_split(top, delimiter))) for delimiter in _DELIMITERS]
    ranked = [(each != " ", start.layout.has_axes, start.header_row, each) for each, start in starts if start]
    ranked = [rank for rank in ranked if rank[0] or rank[1]]
    delimiter = max(ranked, key=lambda rank: rank[:3])[3] if ranked else _commonest(top)
    if start := find_header(_rows(lines(), delimiter)):
        return start, _rows(lines(), delimiter)
    for delimiter in ";\t|, " if top else "":  # a comma may be a decimal one
        if delimiter in top[len(top) // 2] + top[-1] and (start := guess_header(_rows(lines(), delimiter), content)):
            return start, _rows(lines(), delimiter)
    return None


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    rest = ""
    for piece in text_pieces(data, encoding):
        *lines, rest = (rest + piece).split("\n")
        if max(map(len, [*lines, rest])) > _LONGEST_LINE:
            raise MissionError(
                f"a line is longer than the limit of {_LONGEST_LINE:,} characters. Give one point a line, or "
                "a large shape as GeoJSON or a GeoPackage."
            )
        yield from lines
    yield rest


def _top(lines: _Lines) -> list[str]:
    return list(islice(filter(re.compile(r"\w").search, lines()), HEADER_SEARCH_ROWS))


def write(export: ExportRoute) -> str:
    rows = [*([Waypoint(HOME, *export.home)] if export.home else []), *export.stops]
    used = [setting for setting in UNITS if any(setting in settings_of(row) for row in rows)]
    used += [ACTION] if any(map(actions_of, rows)) else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", "lat", "lon", *used, ORDER_COLUMN, *(["sortie"] if export.sorties else [])])
    sorties = [*([1] if export.home else []), *export.sortie_numbers()] if export.sorties else []
    for number, row in enumerate(rows, start=0 if export.home else 1):
        values = {key: decimal(value) for key, value in settings_of(row).items()}
        values |= {key: csv_text(value) for key, value in actions_of(row).items()}
        cells = [values.get(key, "") for key in used]
        sortie = [sorties.pop(0)] if sorties else []
        writer.writerow([csv_text(row.name), decimal(row.lat), decimal(row.lon), *cells, number, *sortie])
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
    return (
        Row("", next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))[:WIDEST_HEADER]) for line in lines
    )


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty."""
    number = 1
    of_row: list[str] = []

    def fed() -> Iterator[str]:
        for line in lines:
            of_row.append(line)
            if len(of_row) > _MOST_LINES_IN_ROW:
                _refuse_quote(number)
            yield f"{line.strip(' ')}\n"

    try:
        for cells in csv.reader(fed(), delimiter=delimiter, skipinitialspace=True):
            if len(of_row) > 1:
                _check_quotes(of_row, delimiter, number)
            if any(map(str.strip, cells)):
                yield Row(f"line {number}", cells[:WIDEST_HEADER])
            number += len(of_row)
            of_row.clear()
    except csv.Error:
        _refuse_quote(number)


def _check_quotes(lines: list[str], delimiter: str, number: int) -> None:
    """A cell may run over several lines, but a stray quotation mark must not swallow the rows below it."""
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        _refuse_quote(number)


def _refuse_quote(number: int) -> None:
    with at(f"line {number}"):
        raise MissionError("a quotation mark is opened and never closed. Close it, or remove it.")
