"""Station actions from the cells of a table or the properties of features.

A cell such as "1" can be read only beside the rest of its column, so cells are gathered first and read at the end.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest

from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats.action_choice import ActionColumn, WarnAt, columns_to_read
from planner.formats.action_columns import (
    ActionKind,
    action_heading,
    samplers_in,
)
from planner.formats.action_text import Actions, parse_actions
from planner.formats.content import Content, StationCells, clean_name, shared_mapping
from planner.formats.coordinates import parse_number
from planner.formats.quantities import is_nothing, parse_flag, parse_seconds
from planner.formats.source import at, quoted
from planner.formats.text import from_csv_text
from planner.mission import DEFAULT_SETTLE, MAX_SAMPLINGS, Sampling, Waypoint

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
        content.station_cells.append(StationCells(index, place, shared_mapping(tuple(chosen.items()))))


def apply_actions(content: Content) -> None:
    """Gives the waypoints the actions that were noted, which may be several rows' for one waypoint."""
    rows, content.station_cells, waypoints = content.station_cells, [], content.waypoints
    columns = columns_to_read(rows, waypoints, content.warn)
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


def _read_row(row: StationCells, columns: Mapping[str, ActionColumn], warn: WarnAt) -> Actions:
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


def _read_cell(actions: _RowActions, column: ActionColumn, cell: str) -> list[str]:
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
