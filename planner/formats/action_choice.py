"""Chooses the columns of actions to carry out. Tables of results have columns with the same headings."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from planner.formats.action_columns import (
    ActionHeading,
    ActionKind,
    action_heading,
    holds_labels,
    is_yes_or_no,
    names_devices,
    samplers_in,
)
from planner.formats.columns import words_of
from planner.formats.content import StationCells, clean_name
from planner.formats.coordinates import parse_number
from planner.formats.quantities import is_nothing
from planner.formats.source import quoted
from planner.mission import Waypoint

WarnAt = Callable[[str, str], None]  # a remark, and its place

_RECORDED_TIMES = "sampleduration", "samplingduration"


class ActionColumn(NamedTuple):
    heading: ActionHeading
    one_is_yes: bool


def columns_to_read(rows: list[StationCells], waypoints: list[Waypoint], warn: WarnAt) -> dict[str, ActionColumn]:
    """The columns to read, by their headings."""
    filled: dict[str, list[str]] = defaultdict(list)
    names: dict[str, bool] = {}
    for row in rows:
        for title, cell in row.cells.items():
            if not is_nothing(cell):
                filled[title].append(cell)
                names[title] = names.get(title, True) and waypoints[row.waypoint].name == clean_name(cell)
            elif title not in filled:
                filled[title] = []
    columns = {}
    has_repeats = len({row.waypoint for row in rows}) < len(rows)
    asking = {title for title, cells in filled.items() if _asks_for_samples(title, cells)}
    for title, cells in filled.items():
        heading = action_heading(title)
        assert heading is not None, "`note_actions` keeps no others"
        count = max(len(rows), len(waypoints))
        if heading.kind is ActionKind.SAMPLE and names.get(title) and len(cells) == count and _may_be_names(title):
            continue
        if doubt := _doubt(title, heading, cells, count, has_repeats=has_repeats, has_others=len(asking - {title}) > 0):
            warn(f"column {quoted(title)} {doubt}", "")
        elif column := _column(title, heading, cells, lambda remark: warn(remark, "")):
            columns[title] = column
    return columns


def _may_be_names(title: str) -> bool:
    return words_of(title) == ["sample"]


def _asks_for_samples(title: str, cells: list[str]) -> bool:
    """Whether a column shows that the table is a plan of sampling, and not a record of it."""
    kind = heading.kind if (heading := action_heading(title)) else None
    return bool(cells) and (kind is ActionKind.BOTTLE or (kind is ActionKind.SAMPLE and all(map(is_yes_or_no, cells))))


def _doubt(
    title: str, heading: ActionHeading, cells: list[str], rows: int, *, has_repeats: bool, has_others: bool
) -> str:
    """Why a column is left out, if it is. `cells` are those that are filled."""
    others = [cell for cell in cells if not is_yes_or_no(cell)]
    words, example = words_of(title), quoted(others[0]) if others else ""
    if cells and (heading.kind is ActionKind.UNKNOWN or (heading.sampler and others)):
        return "looks like an action, but is not one that Wherry knows, so is not carried out."
    if heading.kind is ActionKind.SAMPLE and others:
        are_replicates = has_repeats and len(cells) == rows and all(map(str.isdecimal, cells))
        is_record = are_replicates or (others == cells and not all(map(names_devices, others)))
        if is_record or words[-1] == "samples" or (words[0] == "sample" and _are_labels(cells, rows)):
            return (
                f"holds values such as {example}, not yes or no, so asks for no samples. "
                'If they are labels to sample under, head it "Bottle"; if they are samplers, "Sampler".'
            )
    if heading.kind is ActionKind.SAMPLER and others:
        if 2 * sum(samplers_in(cell) is None for cell in others) > len(cells):
            return f"holds values such as {example}, which name no sampler, so is not used."
        if not has_others and all(cell[0].isupper() and not names_devices(cell) for cell in others):
            return (
                f"holds names such as {example}, which may be people, so is not used. "
                'If they are the boat\'s samplers, add a column "Sample" of yes and no.'
            )
    if heading.kind is ActionKind.SECONDS and cells and "".join(words) in _RECORDED_TIMES and not has_others:
        return 'may be a record, so asks for no samples. To take them, add a column "Sample" of yes and no.'
    return ""


def _column(title: str, heading: ActionHeading, cells: list[str], warn: Callable[[str], None]) -> ActionColumn | None:
    """How to read a column, from those of its cells that are filled. None if it says nothing."""
    named, flags = f"column {quoted(title)}", all(map(is_yes_or_no, cells))
    numbers = {parse_number(cell) for cell in cells} - {None}
    others = [cell for cell in cells if not is_yes_or_no(cell) and samplers_in(cell)]
    if not cells and heading.kind is not ActionKind.SAMPLE:
        return None
    if heading.kind is ActionKind.SAMPLE and others:
        warn(f"in {named}, values such as {quoted(others[0])} are taken as the sampler to fire.")
    if heading.kind is ActionKind.SAMPLER and not heading.sampler:
        if not (flags and numbers == {0, 1}):
            if people := [cell for cell in others if not names_devices(cell)]:
                warn(f"in {named}, {quoted(people[0])} is taken as a sampler. If it is a person, rename the column.")
            return ActionColumn(heading, one_is_yes=False)
        warn(f"{named} holds only 1 and 0, which are taken as yes and no, not as the numbers of samplers.")
    if heading.kind is ActionKind.BOTTLE:
        return ActionColumn(heading, one_is_yes=flags and 0 in numbers)
    return ActionColumn(heading, one_is_yes=numbers <= {0, 1} and heading.unit is None)


def _are_labels(cells: list[str], rows: int) -> bool:
    return holds_labels([*cells, *[""] * (rows - len(cells))])
