"""Which voyages and tables the user means."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from onboard.errors import Refusal
from onboard.logs.catalogue import VoyageFiles, find_voyage, logs_folder, planned_voyage, voyage_number
from onboard.logs.folder import MEASUREMENTS, all_voyages, being_written, parts_of, voyage_name
from onboard.logs.mcap_read import MAGIC
from onboard.logs.reader import read_log, started_at
from onboard.logs.retention import is_fetched
from onboard.logs.wording import utc_text
from onboard.records import GeoEvent
from onboard.state.store import StateStore, StoredMission
from planner.formats.text import xml_text

# A fresh start this long after the last voyage began repeats the mission. A sooner one is part of the same day's work.
_ANOTHER_DAY_SECONDS = 12 * 3600
_MOST_HINTS = 5


@dataclass
class Selection:
    voyages: list[Path] = field(default_factory=list)  # one file of each
    tables: list[Path] = field(default_factory=list)
    stored: StoredMission | None = None  # the boat's, which counts only if one of the voyages sailed it
    hints: list[str] = field(default_factory=list)  # for the user, on what was left out; the report does not have them
    notes: list[str] = field(default_factory=list)  # for whoever reads the results


class _Logged(NamedTuple):
    number: int
    path: Path
    started: float
    name: str
    mission_id: str
    planned: bool  # false if it was driven by hand, or only went home
    afresh: bool
    visited: int


def select_sources(sources: Sequence[str], boat_folder: Callable[[], Path], mission_of: int | None = None) -> Selection:
    """`mission_of` is a voyage's number. It chooses a mission in the folders that are given, or else of the boat."""
    selection = Selection()
    if needs_boat(sources, mission_of):
        _add_folder(selection, boat_folder(), mission_of, is_boat=True)
    for source in sources:
        if Path(source).is_dir():
            _add_folder(selection, Path(source), mission_of, is_boat=False)
        elif not Path(source).exists() and voyage_number(source) is None:
            raise Refusal(
                f"{source} does not exist. Give a log, a folder, a table, or a number from `wherry log list`."
            )
        elif _is_log(path := find_voyage(source, boat_folder)):
            selection.voyages.append(path)
            selection.stored = selection.stored or _stored_mission(path)
        elif not any(map(path.samefile, selection.tables)):
            selection.tables.append(path)
    selection.notes += [
        f"{voyage_name(path)} was still under way, so these results are not final."
        for path in selection.voyages
        if _is_under_way(path)
    ]
    return selection


def needs_boat(sources: Sequence[str], mission_of: int | None) -> bool:
    """Whether one of the boat's missions is meant."""
    return not sources or (mission_of is not None and not any(Path(source).is_dir() for source in sources))


def _is_under_way(path: Path) -> bool:
    with suppress(OSError), parts_of(path)[-1].open("rb") as file:
        return being_written(file)
    return False


def _is_log(path: Path) -> bool:
    if path.suffix.lower() == ".mcap":
        return True
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def _stored_mission(path: Path) -> StoredMission | None:
    """That of the state folder which the file is in, if it is in one."""
    folder = path.absolute().parent
    logs = folder.parent if folder.name == MEASUREMENTS else folder
    with suppress(Refusal):  # the voyages say nearly as much
        return StateStore(logs.parent).mission.load() if logs.name == "logs" else None
    return None


def _add_folder(selection: Selection, folder: Path, mission_of: int | None, is_boat: bool) -> None:
    folder = logs_folder(folder)
    newest = (
        find_voyage(None if mission_of is None else str(mission_of), lambda: folder) if all_voyages(folder) else None
    )
    if newest is None:
        remedy = "One is logged each time the boat is armed." if is_boat else "Give a folder of logs, or a table."
        raise Refusal(f"There are no voyages in {folder}. {remedy}")
    logged = _logged(folder)
    stored, groups = _stored_mission(newest), _group(logged)
    if mission_of is not None:
        wanted = [group for group in groups if any(each.number == mission_of for each in group)]
    else:
        own = [group for group in groups if stored and stored.id and group[0].mission_id == stored.id]
        wanted = own or [group for group in groups if group[0].mission_id or group[0].planned] or groups
        if groups and is_boat and stored and stored.order and not own:
            sailed = _describe(wanted[-1])
            selection.hints.append(f"The boat's mission has not been sailed yet, so these are the results of {sailed}.")
    if not wanted:
        raise Refusal(f"{newest} is damaged, or ends before its first second. `wherry log list` shows the others.")
    chosen = wanted[-1]
    selection.voyages += [each.path for each in chosen]
    selection.stored = selection.stored or stored
    unreadable = sorted(all_voyages(folder).keys() - {each.number for each in logged})
    selection.hints += [
        f"Voyage {number} is damaged, or ends before its first second. It may have been part of this mission."
        for number in unreadable
        if number > chosen[0].number or (number == chosen[0].number - 1 and chosen[0].visited)
    ]
    others = [group for group in groups if group is not chosen and _worth_a_hint(group, chosen)]
    selection.hints += [
        f"Left out: {_describe(group)}. For that, give --mission-of {group[-1].number}."
        for group in others[-_MOST_HINTS:]
    ]


def _logged(folder: Path) -> list[_Logged]:
    found = []
    for number, first in all_voyages(folder).items():
        files = VoyageFiles.of(first)
        for path in files.measurements[:1] + files.log[:1]:
            with suppress(OSError, Refusal):
                if (voyage := planned_voyage(path)) and (started := started_at(path)) is not None:
                    about = voyage.name, voyage.mission_id, voyage.total > 0, voyage.afresh, voyage.visited
                    found.append(_Logged(number, path, started, *about))
                    break
    return found


def _group(voyages: list[_Logged]) -> list[list[_Logged]]:
    """The voyages that make one set of results. The group that was sailed last comes last."""
    groups: list[list[_Logged]] = []
    latest: dict[str, list[_Logged]] = {}
    for place, voyage in enumerate(voyages):
        if voyage.planned and not voyage.mission_id:  # of `wherry sim`
            groups.append([voyage])
            continue
        group = latest.get(voyage.mission_id)
        later = (each for each in voyages[place + 1 :] if each.mission_id == voyage.mission_id)
        if group is None or _begins_again(voyage, group[-1], next(later, None)):
            group = latest[voyage.mission_id] = []
            groups.append(group)
        group.append(voyage)
    return sorted(groups, key=lambda group: group[-1].number)


def _begins_again(voyage: _Logged, previous: _Logged, following: _Logged | None) -> bool:
    if voyage.started - previous.started < _ANOTHER_DAY_SECONDS or (voyage.mission_id and not voyage.afresh):
        return False
    if following is None or following.afresh:
        return True
    # After `wherry undo`, the next voyage counts more visits than the fresh start made.
    visits = (record for record in read_log(voyage.path) if isinstance(record, GeoEvent) and record.kind == "left")
    return len(list(islice(visits, following.visited))) == following.visited


def _worth_a_hint(group: list[_Logged], chosen: list[_Logged]) -> bool:
    """Whether it is the same mission on another day, or has measurements that nobody has taken yet."""
    if group[0].mission_id and group[0].mission_id == chosen[0].mission_id:
        return True
    return any(each.path.parent.name == MEASUREMENTS and not is_fetched(each.path) for each in group)


def _describe(group: list[_Logged]) -> str:
    numbers = [str(each.number) for each in group]
    listed = ", ".join(numbers if len(numbers) < 6 else [*numbers[:2], "…", numbers[-1]])
    name = (xml_text(group[0].name) or "a mission") if group[0].planned else "sailing with no mission"
    return f"{name} on {utc_text(group[0].started, '%Y-%m-%d')} (voyage{'s' * (len(group) > 1)} {listed})"
