"""Station actions from the cells of a table or the properties of features.

A cell such as "1" can be read only beside the rest of its column, so cells are gathered first and read at the end.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats.action_columns import (
    ActionHeading,
    ActionKind,
    action_heading,
    holds_labels,
    is_yes_or_no,
    samplers_in,
)
from planner.formats.action_text import Actions, parse_actions
from planner.formats.columns import words_of
from planner.formats.content import Content, StationCells, clean_name
from planner.formats.coordinates import parse_number
from planner.formats.quantities import is_nothing, parse_flag, parse_seconds
from planner.formats.source import at, quoted
from planner.formats.text import from_csv_text
from planner.mission import DEFAULT_SETTLE, MAX_SAMPLINGS, Sampling, Waypoint

_Warn = Callable[[str, str], None]  # a remark, and its place

_ASKS_FOR_SAMPLES = ActionKind.SAMPLE, ActionKind.SAMPLER, ActionKind.BOTTLE, ActionKind.SECONDS
_MOST_SAMPLINGS_IN_ALL = 200_000
_MOST_REMARKS = 10
_EXAMPLES = {
    ActionKind.SAMPLE: "yes or no",
    ActionKind.SAMPLER: "a sampler's number or name",
    ActionKind.SECONDS: "a time such as 10 s",
    ActionKind.SETTLE: "yes, no, or the longest wait, such as 2 min",
    ActionKind.TEXT: 'words such as "settle; sample 2; wait 30 s"',
}


class _ActionColumn(NamedTuple):
    heading: ActionHeading
    one_is_yes: bool


@dataclass
class _RowActions(Actions):
    sample: bool | None = None  # None with no column that says whether
    no_settling: bool = False
    samplers: list[str] = field(default_factory=list)
    bottles: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    seconds: float | None = None


def note_actions(content: Content, place: str, cells: Iterable[tuple[str, str]], waypoint: int | None = None) -> None:
    """Keeps a row's or a feature's headings and cells, for the last waypoint or the one of that index."""
    if not content.for_fence and (chosen := {title: cell.strip() for title, cell in cells if action_heading(title)}):
        index = len(content.waypoints) - 1 if waypoint is None else waypoint
        content.station_cells.append(StationCells(index, place, chosen))


def apply_actions(content: Content) -> None:
    """Gives the waypoints the actions that were noted, which may be several rows' for one waypoint."""
    rows, content.station_cells, waypoints = content.station_cells, [], content.waypoints
    columns = _columns(rows, waypoints, content.warn)
    samplings = 0
    said: set[str] = set()

    def warn(remark: str, place: str) -> None:
        if len(said) < _MOST_REMARKS:
            said.add(remark)
        content.warn(remark if remark in said else "further actions are not understood, so are not done.", place)

    for row in rows if columns else []:
        with at(row.place):
            actions = _read_row(row, columns, warn)
            waypoints[row.waypoint] = _with_actions(waypoints[row.waypoint], actions)
            if (samplings := samplings + len(actions.samples or ())) > _MOST_SAMPLINGS_IN_ALL:
                raise MissionError(f"more than the limit of {_MOST_SAMPLINGS_IN_ALL:,} samples. Split the mission.")
    content.complete_samples()


def _columns(rows: list[StationCells], waypoints: list[Waypoint], warn: _Warn) -> dict[str, _ActionColumn]:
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
    for title, cells in filled.items():
        heading = action_heading(title)
        assert heading is not None, "`add` keeps no others"
        count = max(len(rows), len(waypoints))
        if heading.kind is ActionKind.SAMPLE and names.get(title) and len(cells) == count and _may_be_names(title):
            continue
        if column := _column(title, heading, cells, count, lambda remark: warn(remark, "")):
            columns[title] = column
    return columns


def _may_be_names(title: str) -> bool:
    return words_of(title) == ["sample"]


def _column(
    title: str, heading: ActionHeading, cells: list[str], rows: int, warn: Callable[[str], None]
) -> _ActionColumn | None:
    """How to read a column, from those of its cells that are filled. None to leave it out."""
    named, flags = f"column {quoted(title)}", all(map(is_yes_or_no, cells))
    numbers = {parse_number(cell) for cell in cells} - {None}
    others = [cell for cell in cells if not is_yes_or_no(cell)]
    if not cells and heading.kind is not ActionKind.SAMPLE:
        return None
    if heading.kind is ActionKind.UNKNOWN or (heading.sampler and not flags):
        warn(f"{named} looks like an action, but is not one that Wherry knows, so is not carried out.")
        return None
    if heading.kind is ActionKind.SAMPLE and others:
        if words_of(title)[-1] == "samples" or ("sample" in words_of(title)[:1] and _are_labels(cells, rows)):
            warn(
                f"{named} holds values such as {quoted(others[0])}, not yes or no, so asks for no samples. "
                'If they are labels to sample under, head it "Bottle"; if they are samplers, "Sampler".'
            )
            return None
        if any(map(samplers_in, others)):
            warn(f"in {named}, values such as {quoted(others[0])} are taken as the sampler to fire.")
    if heading.kind is ActionKind.SAMPLER and not heading.sampler:
        if flags and numbers == {0, 1}:
            warn(f"{named} holds only 1 and 0, which are taken as yes and no, not as the numbers of samplers.")
        elif 2 * sum(samplers_in(cell) is None for cell in others) > len(cells):
            warn(f"{named} holds values such as {quoted(others[0])}, which name no sampler, so is not used.")
            return None
        else:
            if people := [cell for cell in others if cell[0].isupper() and not cell[-1].isdigit()]:
                warn(f"in {named}, {quoted(people[0])} is taken as a sampler. If it is a person, rename the column.")
            return _ActionColumn(heading, one_is_yes=False)
    if heading.kind is ActionKind.BOTTLE:
        return _ActionColumn(heading, one_is_yes=flags and 0 in numbers)
    return _ActionColumn(heading, one_is_yes=numbers <= {0, 1} and heading.unit is None)


def _are_labels(cells: list[str], rows: int) -> bool:
    return holds_labels([*cells, *[""] * (rows - len(cells))])


def _read_row(row: StationCells, columns: Mapping[str, _ActionColumn], warn: _Warn) -> Actions:
    actions = _RowActions()
    for title, cell in row.cells.items():
        if (column := columns.get(title)) is None:
            continue
        kind = column.heading.kind
        if kind in _ASKS_FOR_SAMPLES:
            actions.samples = actions.samples or []
        if kind is ActionKind.SAMPLE:
            actions.sample = bool(actions.sample)
        for unknown in [] if is_nothing(cell) else _read_cell(actions, column, cell):
            remedy = f"Write {_EXAMPLES[kind]}."
            warn(f"{quoted(unknown)} under {quoted(title)} is not understood, so is not done. {remedy}", row.place)
    if actions.no_settling:
        actions.settle = None
    if actions.sample is False and not actions.samples:
        if actions.samplers or actions.bottles:
            warn("it has a sampler or a bottle, but is not marked for a sample, so none is taken.", row.place)
    else:
        _add_samples(actions)
    return actions


def _read_cell(actions: _RowActions, column: _ActionColumn, cell: str) -> list[str]:
    """Returns what it does not understand."""
    kind, unit, sampler = column.heading
    number = parse_number(cell)
    flag = False if number == 0 else True if number == 1 and column.one_is_yes else parse_flag(cell)
    if kind is ActionKind.TEXT:
        said = parse_actions(from_csv_text(cell))
        actions.dwell, actions.settle = _most(actions.dwell, said.dwell), _most(actions.settle, said.settle)
        if said.samples is not None:
            actions.samples = (actions.samples or []) + said.samples
        return said.unknown
    if kind is ActionKind.SAMPLE_ID:
        actions.labels.append(cell)
    elif kind is ActionKind.BOTTLE:
        # One letter is a bottle's label, as in A, B, C, unless it is the usual mark.
        marked = flag is not None and (not cell.isalpha() or len(cell) > 1 or cell in "xX")
        actions.bottles += [""] * bool(flag) if marked else re.split(r"\s*[,;+&|]\s*", from_csv_text(cell[:5000]))
    elif kind is ActionKind.SECONDS:
        actions.seconds = parse_seconds(cell, unit or 1.0) or None
        return [cell] if actions.seconds is None and flag is not False else []
    elif kind is ActionKind.SETTLE:
        return _read_settle(actions, cell, flag, unit)
    elif flag is not None:
        if flag and kind is ActionKind.SAMPLE:
            actions.sample = True
        elif flag:
            actions.samplers.append(sampler)
    elif samplers := samplers_in(cell):
        actions.sample = True if kind is ActionKind.SAMPLE else actions.sample
        actions.samplers += samplers
    else:
        return [cell]
    return []


def _read_settle(actions: _RowActions, cell: str, flag: bool | None, unit: float | None) -> list[str]:
    if flag is False:
        actions.no_settling = actions.no_settling or unit is None
    elif flag:
        actions.settle = actions.settle or DEFAULT_SETTLE
    elif (seconds := parse_seconds(cell, unit or 1.0)) is not None:
        actions.settle = seconds
    else:
        return [cell]
    return []


def _add_samples(actions: _RowActions) -> None:
    """Pairs the samples that the row's words ask for with its samplers and its bottles, in turn."""
    samples = actions.samples or []
    if not (samples or actions.samplers or actions.bottles):
        if not (actions.sample or actions.seconds):
            return
        samples = [Sampling()]
    bottles = actions.bottles or actions.labels
    actions.samples = []
    for said, sampler, bottle in zip_longest(samples, actions.samplers, bottles):
        sampling = said or Sampling()
        actions.samples.append(
            replace(
                sampling,
                sampler=clean_name(sampling.sampler or sampler or ""),
                bottle=clean_name(sampling.bottle or bottle or ""),
                seconds=sampling.seconds or actions.seconds,
            )
        )


def _with_actions(waypoint: Waypoint, actions: Actions) -> Waypoint:
    samples = waypoint.samples
    if actions.samples is not None:
        earlier = samples or ()
        samples = (*earlier, *(each for each in actions.samples if not (each.bottle and each in earlier)))
        if len(samples) > MAX_SAMPLINGS:
            raise MissionError(f"more than {MAX_SAMPLINGS} samples at one station. Check its sample columns.")
    dwell, settle = _most(waypoint.dwell, actions.dwell), _most(waypoint.settle, actions.settle)
    return replace(waypoint, dwell=dwell, settle=settle, samples=samples)


def _most(first: float | None, second: float | None) -> float | None:
    return second if first is None else first if second is None else max(first, second)
