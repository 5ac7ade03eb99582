"""The stations of a table. A table of results has a row for each visit to a station, or for each bottle or depth."""

import math
import unicodedata
from dataclasses import dataclass

from planner.errors import MissionError
from planner.formats.content import Content, is_home
from planner.formats.table_layout import TableLayout
from planner.formats.table_systems import RowSystem

_SAME_STATION = 50.0  # metres between the positions that two days' crews record for it
_DEGREE = 111e3
_MOST_ACTION_CELLS, _CELLS_PER_ROW = 700_000, 3  # a row itself takes the memory of three cells
_MOST_ROWS = 200  # with actions, at one station: more than it may have samples


@dataclass(slots=True)
class TableStation:
    """A point, or a transect, in the table's own coordinates until they are converted."""

    place: str
    name: str
    system: RowSystem
    position: tuple[float, float]  # north, then east
    end: tuple[float, float] | None
    settings: tuple[float | None, ...]  # radius, speed and dwell
    rank: float = 0.0  # in the table's own order
    day: str = ""
    actions: tuple[tuple[str, tuple[str, ...], tuple[str, ...]], ...] = ()  # each row's place, headings and cells


def _folded(name: str) -> str:
    """The same for "North", "NORTH" and "North.". It is the name itself where it can be, which saves memory."""
    folded = unicodedata.normalize("NFKC", name).rstrip(".").title()
    return name if folded == name else folded


class TableStations:
    """Merges the rows of one station, unless the table is a route, which may come back to a point on purpose."""

    def __init__(self, layout: TableLayout, content: Content) -> None:
        self.stations: list[TableStation] = []
        self._content = content
        self._is_list = layout.order is None and not content.for_fence
        self._may_merge = layout.has_records
        self._in_order = content.keep_order or layout.numbers_its_rows
        self._known: dict[object, TableStation] = {}
        self._only_of_name: dict[str, TableStation | None] = {}
        self._action_cells = self._points = self._merged = self._kept = 0
        self._example = ""

    def add(self, station: TableStation) -> None:
        if self._is_list and not is_home(station.name) and self._merge(station):
            return
        self.stations.append(station)
        self._count_actions(station)
        self._points += 2 if station.end else 1
        self._content.check_count(self._points - 2)  # two may be the home

    def finish(self) -> list[TableStation]:
        if self._merged:
            rows = f"{self._merged:,} more row{'s' * (self._merged > 1)}"
            self._content.warn(
                f"stations are repeated in {rows}, as at {self._example}. They are merged, and each is visited once."
            )
        if self._kept and not self._in_order:
            self._content.warn(
                f"stations are repeated, as at {self._example}, and are visited again for each of their rows."
            )
        self._known, self._only_of_name = {}, {}
        return self.stations

    def _merge(self, station: TableStation) -> bool:
        key = _folded(station.name), station.position, station.end, station.system if station.system.projected else None
        earlier = self._known.get(key) or self._nearby(station)
        if earlier is None:
            self._known[key] = station
            if station.name and station.day:
                self._only_of_name[station.name] = None if station.name in self._only_of_name else station
            return False
        self._example = self._example or station.place
        if station.day == earlier.day:
            on_purpose = station.settings != earlier.settings and not station.day
            if not self._may_merge or on_purpose or (self._in_order and earlier is not self.stations[-1]):
                self._known[key] = station
                self._kept += bool(station.name)
                return False
            # Only the first day's rows: the bottles of other days are a record, not more to be filled.
            if len(earlier.actions) <= _MOST_ROWS:
                earlier.actions += station.actions
                self._count_actions(station)
        self._merged += 1
        return True

    def _count_actions(self, station: TableStation) -> None:
        self._action_cells += sum(len(cells) + _CELLS_PER_ROW for _, _, cells in station.actions)
        if self._action_cells > _MOST_ACTION_CELLS:
            raise MissionError("too many cells of samples and other actions. Split the table, or remove those columns.")

    def _nearby(self, station: TableStation) -> TableStation | None:
        """The one station of this name, if it was recorded close by on another day."""
        earlier = self._only_of_name.get(station.name)
        if (
            earlier is None
            or earlier.day == station.day
            or station.end
            or earlier.system.projected != station.system.projected
        ):
            return None
        north, east = (a - b for a, b in zip(station.position, earlier.position, strict=True))
        if not station.system.projected:
            north, east = north * _DEGREE, east * _DEGREE * math.cos(math.radians(station.position[0]))
        return earlier if math.hypot(north, east) <= _SAME_STATION else None
