"""Rows of cells to waypoints, whether they come from a text file or a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any

import numpy as np
from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats.action_columns import action_heading, holds_labels
from planner.formats.actions import note_actions
from planner.formats.columns import UNITS
from planner.formats.content import Content, clean_name
from planner.formats.coordinates import parse_number
from planner.formats.quantities import is_nothing, parse_quantity
from planner.formats.source import at, quoted
from planner.formats.table_checks import check_axes, check_remarks, check_unused
from planner.formats.table_header import TableStart, holds_position
from planner.formats.table_layout import PositionColumns, TableLayout
from planner.formats.table_positions import Coordinates, Row, check_signs, coordinates_in
from planner.formats.table_stations import TableStation, TableStations
from planner.formats.table_systems import RowSystem, TableSystems, system_of
from planner.formats.text import from_csv_text
from planner.formats.transect_names import END_WORD
from planner.mission import check_position

_SUMMARIES = {"total", "totals", "sum", "mean", "average"}
_ROWS_TO_CHOOSE_NAMES = 200
_MOST_SYSTEMS = 150  # every UTM zone, and some
_MOST_NOTES = 20
_DAY = re.compile(r"(?=.*\d).*?(?=[ T]+\d\d?:\d\d|$)")


def read_rows(start: TableStart, rows: Iterable[Row], content: Content) -> None:
    """`rows` is the whole table, with its title and header."""
    below = islice(rows, start.skip, None)
    top = list(islice(below, _ROWS_TO_CHOOSE_NAMES))
    reader = _RowReader(start, top, content)
    for row in chain(top, below):
        with at(row.place):
            reader.read(row)
    stations = reader.finish()
    in_degrees = not any(station.system.projected for station in stations)
    signed = any(min(station.position) < 0 for station in stations)
    _convert(stations, TableSystems(reader.notes, content))
    content.ordered = start.layout.order is not None
    stations.sort(key=lambda station: station.rank)
    stations.reverse()
    while stations:  # each is freed as its waypoint is made
        _add(stations.pop(), content)
    check_remarks(start.layout, top, content)
    check_unused(reader.layout, content)
    check_axes(reader.layout.positions[0].header, content, signed=signed, in_degrees=in_degrees)


class _RowReader:
    def __init__(self, start: TableStart, top: Sequence[Row], content: Content) -> None:
        self.notes = list(start.titles)
        self._content = content
        self._stations = TableStations(start.layout, content)
        self._systems: dict[RowSystem, RowSystem] = {}
        self._signs: set[tuple[int, bool]] = set()
        self._left_out = 0
        self._follow(start.layout, top)

    def read(self, row: Row) -> None:
        layout = self.layout
        name = next(filter(None, (clean_name(from_csv_text(row.cell(column))) for column in self._names)), "")
        if (name or row.cell(0)).casefold() in _SUMMARIES and not row.cell(layout.order):
            self._leave_out("a summary of the rows above, so left out.", row, name)
        elif found := self._position(row):
            if end := row.cell(self._ends).rstrip(".").lower():
                name = clean_name(f"{name or 'Transect'} {end}")
            self._stations.add(self._station(row, name, *found))
        elif layout.positions[0].header.is_repeated_in(row.cells):
            if row.cells[: len(layout.cells)] != layout.cells and (other := TableLayout(row.cells)).positions:
                self._follow(other, [])
        else:
            self._leave_out("no position, so left out.", row, name)
            if self._left_out <= _MOST_NOTES and sum(map(bool, row.cells)) <= 2:
                self.notes.append(" ".join(row.cells))

    def finish(self) -> list[TableStation]:
        if self.layout.end_is_guessed:
            self._content.warn("the two positions in each row are taken as the start and the end of a transect.")
        return self._stations.finish()

    def _follow(self, layout: TableLayout, top: Sequence[Row]) -> None:
        self.layout = layout
        self._ends = _column_of_ends(layout, top)
        self._names = (layout.parts if self._content.for_fence else []) or _name_columns(layout, top, self._ends)
        self._actions = (
            [] if self._content.for_fence else [each for each in layout.actions if each not in self._names[:1]]
        )
        self._action_headings = tuple(layout.cells[column] for column in self._actions)
        self._grid = layout.grid if layout.zone is not None or self._content.crs else None

    def _leave_out(self, why: str, row: Row, name: str) -> None:
        self._left_out += 1
        self._content.warn(why, f"{row.place} ({quoted(name)})" if name else row.place)

    def _position(self, row: Row) -> tuple[PositionColumns, Coordinates] | None:
        for columns in self.layout.positions:
            if coordinates := coordinates_in(row, columns):
                return columns, coordinates
        if self._grid and (coordinates := coordinates_in(row, self._grid)) and coordinates.beyond_degrees:
            return self._grid, coordinates
        return None

    def _station(self, row: Row, name: str, columns: PositionColumns, coordinates: Coordinates) -> TableStation:
        layout = self.layout
        check_signs(columns.header, row, self._signs)
        system = system_of(row, layout, columns, coordinates)
        system = self._systems.setdefault(system, system)
        if len(self._systems) > _MOST_SYSTEMS:
            raise MissionError(f"more than {_MOST_SYSTEMS} coordinate systems. Check the columns of zones and datums.")
        end = coordinates_in(row, layout.end) if layout.end else None
        for each in () if system.projected else filter(None, (coordinates, end)):
            check_position(each.north, each.east)
        if layout.end and end is None:
            self._content.warn("a transect with no end, so visited as a station.", row.place)
        far_end = end[:2] if end and end != coordinates else None
        station = TableStation(row.place, name, system, coordinates[:2], far_end, _settings(row, layout))
        dates = (cell for column in layout.dates[:3] if (cell := row.cell(column)) not in system.cells)
        station.day = _shared(" ".join(day[0] for cell in dates if (day := _DAY.match(cell[:40]))))
        if self._actions:
            station.actions = (
                (row.place, self._action_headings, tuple(_shared(row.cell(column)) for column in self._actions)),
            )
        if layout.order is not None:
            if (rank := parse_number(row.cell(layout.order))) is None:
                raise MissionError("its place in the route is not a number. Give it one, or remove that column.")
            station.rank = rank
        return station


@lru_cache(maxsize=256)
def _shared(value: Any) -> Any:
    """One object for a value that many rows hold, to save memory."""
    return value


def _settings(row: Row, layout: TableLayout) -> tuple[float | None, ...]:
    values = {key: parse_quantity(key, row.cell(column), unit) for key, (column, unit) in layout.settings.items()}
    return _shared(tuple(map(values.get, UNITS))) if values else ()


def _column_of_ends(layout: TableLayout, top: Sequence[Row]) -> int | None:
    """Where a transect has a row for each end, the column that says "start" or "end"."""
    rows = [row for row in top if holds_position(layout, row)]
    for column in range(len(layout.cells)) if len(rows) > 2 and layout.end is None else ():
        if 2 * sum(bool(END_WORD.fullmatch(row.cell(column).rstrip("."))) for row in rows) > max(len(rows), 4):
            return column
    return None


def _name_columns(layout: TableLayout, top: Sequence[Row], ends: int | None) -> list[int]:
    """The column that names the points, and then those for a row that it leaves blank."""
    taken = layout.positions[0].header.position_columns
    places = {tuple(map(row.cell, taken)) for row in top if row.cell(taken[0])}
    usable = []
    for column in (column for column in layout.header.names if column not in (*taken, ends)):
        cells = [row.cell(column) for row in top if row.cell(taken[0])]
        if not (action_heading(layout.cells[column]) and cells and not holds_labels(cells)):
            # One name for many places is the lake's or the agency's.
            shared = len(places) > 1 and len(set(cells)) == 1 and not is_nothing(cells[0])
            usable.append((shared, column))
    columns = [column for _, column in sorted(usable, key=lambda each: each[0])]
    identifiers = layout.header.matching(".*(?:station|site|location)(?:id|identifier|code|no|number)")
    return columns[:1] + [column for column in columns[1:] if column in identifiers]


def _convert(stations: Sequence[TableStation], systems: TableSystems) -> None:
    """Puts WGS84 degrees in place of the table's own coordinates."""
    groups: dict[RowSystem, list[TableStation]] = defaultdict(list)
    for station in stations:
        groups[station.system].append(station)
    for system, group in groups.items():
        transects = [station for station in group if station.end]
        pairs = chain((station.position for station in group), (station.end or () for station in transects))
        xy = np.fromiter(chain.from_iterable(pairs), np.float64).reshape(-1, 2)[:, ::-1]
        positions = systems.to_wgs84(system, xy, [station.place for station in chain(group, transects)])
        for station, (lat, lon) in zip(group, positions, strict=False):
            station.position = float(lat), float(lon)
        for station, (lat, lon) in zip(transects, positions[len(group) :], strict=True):
            station.end = float(lat), float(lon)


def _add(station: TableStation, content: Content) -> None:
    """A transect's speed is kept along it, and its dwell and actions are at the end that the table calls its start."""
    radius, speed, dwell = station.settings or (None, None, None)
    first = len(content.waypoints)
    with at(station.place):
        if station.end is None:
            content.add_point(station.name, station.position, radius=radius, speed=speed, dwell=dwell)
        else:
            number = 1 + next((each.transect for each in reversed(content.waypoints) if each.transect), 0)
            name = station.name or f"Transect {number}"
            content.add_point(f"{name} start", station.position, radius=radius, speed=speed, dwell=dwell)
            content.add_point(f"{name} end", station.end, radius=radius, speed=speed)
            content.waypoints[first:] = [replace(each, transect=number) for each in content.waypoints[first:]]
    for place, headings, cells in station.actions if len(content.waypoints) > first else ():
        note_actions(content, place, zip(headings, cells, strict=True), first)
