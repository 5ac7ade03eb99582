"""Refuses a reading of a table's columns that its values make doubtful, and says which columns were passed over."""

import re
from collections.abc import Sequence

from planner.errors import MissionError
from planner.formats.action_columns import action_heading
from planner.formats.columns import UNITS, Header
from planner.formats.content import Content
from planner.formats.source import quoted
from planner.formats.table_header import holds_position
from planner.formats.table_layout import TableLayout
from planner.formats.table_positions import Row
from planner.frame import distance

# Metres of extent: above the first, x and y may not be degrees; above the second, they are not.
_WIDE_IN_DEGREES, _WIDEST_IN_DEGREES = 50e3, 1e6
_OLD_DATUM = re.compile(r"\b(?:nad ?(?:19)?27|ed ?50|osgb ?(?:19)?36|agd ?(?:66|84)|tokyo datum)\b", re.IGNORECASE)


def check_remarks(layout: TableLayout, top: Sequence[Row], content: Content) -> None:
    """An old datum that is named among the notes may be that of the row's position."""
    if any(columns.systems for columns in layout.positions):
        return
    others = [column for column, heading in enumerate(layout.cells) if "datum" not in heading.casefold()]
    for row in top:
        for column in others if holds_position(layout, row) else ():
            if found := _OLD_DATUM.search(row.cell(column)[:1000]):
                named = f"column {quoted(layout.cells[column])} names {found[0]}"
                content.warn(f'{named}, which is not applied. If the positions are on it, add a column "datum".')
                return


def check_unused(layout: TableLayout, content: Content) -> None:
    header = layout.header
    for setting, units in UNITS.items():
        for title in (header.cells[column] for column in header.near_misses(setting)):
            if not action_heading(title):
                known = ", ".join(filter(None, units))
                content.warn(f'column {quoted(title)} is not used. Head it "{setting}" and one of {known}.')
    for column in (
        header.matching("(?:end|stop|to)(?:lat|lon).*|(?:lat|lon).*(?:end|stop)") if layout.end is None else []
    ):
        if column not in layout.positions[0].header.position_columns:
            content.warn(f"column {quoted(header.cells[column])} is not used. A transect's end needs both coordinates.")


def check_axes(header: Header, content: Content, *, signed: bool, in_degrees: bool) -> None:
    """`signed` is whether any coordinate was negative."""
    if not (header.has_axes and header.latitude and header.longitude and content.waypoints):
        return
    axes = header.latitude, header.longitude
    for axis in axes:
        if axis.alternatives:
            alternatives = " or ".join(quoted(header.cells[column]) for column in axis.alternatives[:5])
            content.warn(f"positions are taken from column {quoted(header.cells[axis.degrees])}, not {alternatives}.")
    if not signed and all(axis.minutes is not None and axis.letter is None and not axis.hemisphere for axis in axes):
        raise MissionError(
            "degrees and minutes are in separate columns, with no sign or letter to say which hemisphere. "
            'Add the columns "NS" and "EW", or put the letter in the heading, as in "Lon deg W".'
        )
    if axes[0].plane and in_degrees:
        _check_plane(content)


def _check_plane(content: Content) -> None:
    """Metres on a small site are also valid degrees, but as degrees they lie far apart and have too few decimals."""
    positions = [point.position for point in content.waypoints] + ([content.home] if content.home else [])
    coarse = all(round(value, 2) == value for position in positions for value in position)
    if not coarse:
        positions = [position for position in positions if any(position)]  # 0, 0 is then no position
    spread = max(distance(positions[0], position) for position in positions)
    if spread <= _WIDE_IN_DEGREES:
        return
    remedy = 'Export them as WGS84 or, if they are degrees, head the columns "lon" and "lat".'
    if coarse or spread > _WIDEST_IN_DEGREES:
        raise MissionError(
            f"as degrees, x and y would spread over {spread / 1000:,.0f} km, so they look like metres or other "
            f"projected coordinates. {remedy}"
        )
    content.warn(f"x and y are taken as degrees, which spreads them over {spread / 1000:,.0f} km. {remedy}")
