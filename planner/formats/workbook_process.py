"""A script: a spreadsheet in on standard input, and the filled rows of its visible sheets out.

Each line is JSON: a sheet's name, or a row's number and cells.
"""

import contextlib
import io
import json
import math
import resource
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MEMORY = 170_000_000  # which leaves room for the process that waits
_MOST_OUTPUT = 100_000_000  # bytes: one long text may be shared by every cell
_LONGEST_CELL = 2000


def main(most_cells: int, most_columns: int) -> None:
    with contextlib.suppress(ValueError, OSError):  # not every system lets these be set
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_FSIZE, (_MOST_OUTPUT, _MOST_OUTPUT))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            sys.exit(1)
        print(json.dumps(about.name))
        for number, row in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
            if set(row) != {""}:
                print(json.dumps([number, list(map(_plain, row[:most_columns]))]))
        del sheet  # before the next is loaded


def _plain(cell: object) -> object:
    return cell if isinstance(cell, float) and math.isfinite(cell) else str(cell)[:_LONGEST_CELL]


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
