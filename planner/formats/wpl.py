"""The plain text files of Mission Planner and MAVProxy: QGC WPL 110, and polygons (.poly and .fen)."""

import io
from collections.abc import Iterable, Iterator
from itertools import islice

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.content import Content
from planner.formats.coordinates import parse_position
from planner.formats.export_route import ExportRoute, decimal
from planner.formats.items import FRAME_GLOBAL, WAYPOINT, Item, items_of, read_items, warn_of_overlaps
from planner.formats.source import Source, at, quoted
from planner.mission import LatLon

_FIRST_LINE = "QGC WPL 110"
_FIELDS = 12
_LONGEST_LINE = 100_000
_MOST_ITEMS = 2 * limits.MAX_POINTS + limits.MAX_FENCE_VERTICES  # a change of speed may go with each point


def read(source: Source, content: Content) -> None:
    _, first = next(_rows(source))
    if first.upper().strip(",;").split() != _FIRST_LINE.split():
        raise MissionError(f"it begins {quoted(first)}. Save it as {_FIRST_LINE}.")
    # Checked first, so that a fault in one vertex of a polygon is not put down to the polygon's first line.
    if (count := sum(1 for _ in _items(islice(_rows(source), 1, _MOST_ITEMS + 3), Content()))) > _MOST_ITEMS:
        content.check_count(count)
    read_items(_items(islice(_rows(source), 1, None), content), content)
    warn_of_overlaps(content)


def read_polygon(source: Source, content: Content) -> None:
    """A latitude and a longitude on each line."""
    outline: list[LatLon] = []
    for place, line in _rows(source):
        limits.check_fence_vertices(len(outline))
        with at(place):
            outline.append(parse_position(line))
    if len(outline) > 4 and outline[0] != outline[-1] == outline[1]:  # a .fen file has it before the closed ring
        content.warn("the fence's return point is left out. The boat goes home instead.", next(_rows(source))[0])
        del outline[0]
    content.unmarked.append(content.polygon("", [outline]))


def _rows(source: Source) -> Iterator[tuple[str, str]]:
    text = io.TextIOWrapper(io.BytesIO(source.utf8.data), encoding="utf-8")
    for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), start=1):
        limits.check_parts(number, "lines")
        if len(line) == _LONGEST_LINE:
            raise MissionError(f"a line is longer than the limit of {_LONGEST_LINE:,} characters. Save the file again.")
        if (line := line.strip("\ufeff").strip()) and not line.startswith("#"):
            yield f"line {number}", line


def _items(rows: Iterable[tuple[str, str]], content: Content) -> Iterator[Item]:
    for index, (place, line) in enumerate(rows):
        with at(place):
            sequence, item = _item(place, line)
            if index == sequence == 0 and item.command in (0, WAYPOINT):
                if item.position:
                    content.set_home(item.position)
                continue
        yield item


def _item(place: str, line: str) -> tuple[int, Item]:
    fields = line.split(maxsplit=_FIELDS)
    if len(fields) < _FIELDS:
        fields = line.split(",", maxsplit=_FIELDS)
    try:
        sequence, _, frame, command, *params, _ = (float(field.replace(",", ".")) for field in fields[:_FIELDS])
        if len(fields) < _FIELDS:
            raise ValueError
        return int(sequence), Item(int(command), int(frame), params, f"{sequence:.0f}", place)
    except (ValueError, OverflowError):
        raise MissionError(f"{quoted(line)} is not an item of {_FIELDS} numbers. Is the file cut short?") from None


def write(export: ExportRoute) -> str:
    home = Item(WAYPOINT, FRAME_GLOBAL, (0, 0, 0, 0, *export.route[0], 0))
    lines = [
        "\t".join(map(str, [sequence, int(sequence == 0), item.frame, item.command, *map(decimal, item.params), 1]))
        for sequence, item in enumerate([home, *items_of(export)])
    ]
    return "\n".join([_FIRST_LINE, *lines, ""])
