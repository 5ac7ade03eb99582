"""Everything that the files and the report are made from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from drivers.readings import DEPTH
from onboard.errors import Refusal
from onboard.logs.quantities import QuantityStyle, logged_style
from onboard.results.bathymetry import Bathymetry, BathymetryOptions, Soundings, process_soundings
from onboard.results.logged_soundings import copy_flags, depth_series, soundings_of
from onboard.results.recording import Recording, load_recordings
from onboard.results.selection import Selection
from onboard.results.series import ReadingSeries
from onboard.results.sounding_table import read_sounding_table
from onboard.results.stations import StationResult, gather_stations
from onboard.state.store import StoredMission
from planner.formats.text import xml_text
from planner.mission import Fence


class MeasuredQuantity(NamedTuple):
    key: tuple[str, str]  # its source and its name
    column: str  # its name, with its source if another gives it too
    style: QuantityStyle
    series: list[tuple[Recording, ReadingSeries]]
    is_sounding: bool


@dataclass(frozen=True)
class Findings:
    title: str
    recordings: list[Recording]
    tables: list[Path]
    fence: Fence | None
    quantities: list[MeasuredQuantity]
    stations: list[StationResult]
    bathymetry: Bathymetry | None
    notes: list[str]  # whole sentences, for whoever reads the results
    taken: list[Path]  # the measurement files that are in these results whole


def gather_findings(selection: Selection, options: BathymetryOptions, title: str | None) -> Findings:
    notes = list(selection.notes)
    recordings, taken = load_recordings(selection.voyages, notes)
    if not recordings and not selection.tables:
        raise Refusal(
            f"{selection.voyages[0]} ends before its first second. `wherry log list` shows the other voyages."
        )
    if unknown := options.voyage_levels.keys() - {each.number for each in recordings}:
        raise Refusal(f"--water-level names voyage {min(unknown)}, which is not among the sources. Check its number.")
    stored = selection.stored
    if stored and not (stored.id and any(each.voyage.mission_id == stored.id for each in recordings)):
        stored = None
    options = _with_mission(options, recordings, stored)
    notes += _voyage_notes(recordings)

    depths = depth_series(recordings, notes)
    parts = [soundings_of(*each) for each in depths]
    for path in selection.tables:
        table, remarks = read_sounding_table(path, options.crs)
        parts.append(table)
        notes += remarks
    bathymetry = None
    if parts:
        parts = [Soundings.join(parts)]  # frees the pieces before the work that needs most memory
        bathymetry = process_soundings(parts[0], options)
        copy_flags(bathymetry, depths)
        notes += bathymetry.notes
    elif not any(each.series for each in recordings):
        notes.append("No instrument or sounder gave a reading, so there are only the times and places of the stations.")

    stations = gather_stations(recordings, stored)
    if repeated := sum(station.repeated for station in stations):
        notes.append(
            f"{repeated:,} of the stations were visited more than once. The tables have the last visit to each, "
            "and visits.csv has them all."
        )
    if unrecorded := sum(station.counted and not station.visits for station in stations):
        notes.append(f"{unrecorded:,} of the stations were reached at a time that these voyages do not cover.")
    names = [each.voyage.name for each in recordings if each.voyage.total] + [path.stem for path in selection.tables]
    title = title or ", ".join(dict.fromkeys(filter(None, names))) or recordings[0].name
    quantities = _quantities(recordings, {series.key for _, series in depths})
    notes = list(dict.fromkeys(notes))
    return Findings(title, recordings, selection.tables, options.fence, quantities, stations, bathymetry, notes, taken)


def _with_mission(
    options: BathymetryOptions, recordings: Sequence[Recording], stored: StoredMission | None
) -> BathymetryOptions:
    """Fills in what the user left out from what was sailed. A voyage's fence may have more land than the mission's."""
    fences = [each.voyage.fence for each in recordings if each.voyage.fence]
    others = [each.voyage.fence for each in recordings if not stored or each.voyage.mission_id != stored.id]
    if stored and stored.mission.fence:
        fences = [stored.mission.fence, *filter(None, others)]
    fence = options.fence
    if fences and not (fence and fence.water):  # a file of islands alone adds to the mission's fence
        fences += filter(None, [fence])
        water = tuple(dict.fromkeys(shape for each in fences for shape in each.water))
        fence = Fence(water, tuple(dict.fromkeys(shape for each in fences for shape in each.keep_out)))
    survey = stored.mission.survey if stored else None
    required = any(
        each.voyage.require_fixed or each.setup.settings.get("rtk", {}).get("require_fixed") for each in recordings
    )
    return replace(
        options,
        fence=fence,
        require_fixed=options.require_fixed or required,
        lane_spacing=options.lane_spacing or (survey.spacing if survey else None),
    )


def _voyage_notes(recordings: Sequence[Recording]) -> Iterator[str]:
    for each in recordings:
        if not each.poses.gps_time:
            yield f"The GPS gave no date on voyage {each.label}, so its times are by the boat’s own clock."
        if each.has_gaps:
            yield f"Some records of voyage {each.label} are missing: a file is damaged or gone, or the card failed."


def _quantities(recordings: Sequence[Recording], soundings: set[tuple[str, str]]) -> list[MeasuredQuantity]:
    """In the order that the instruments give them, with depth last."""
    found: dict[tuple[str, str], list[tuple[Recording, ReadingSeries]]] = {}
    for recording in recordings:
        for series in recording.series:
            found.setdefault(series.key, []).append((recording, series))
    sources = Counter(quantity for _, quantity in found)
    quantities: dict[str, MeasuredQuantity] = {}
    for key in sorted(found, key=lambda key: (key[1] == DEPTH, key[0])):
        source, name = key
        style = logged_style(found[key][-1][0].setup.settings, source, name)
        if sources[name] > 1:
            name, style = f"{source}.{name}", style._replace(label=f"{style.label} ({source})")
        column = xml_text(name)
        while column in quantities:
            column += "_"
        quantities[column] = MeasuredQuantity(key, column, style, found[key], key in soundings)
    return list(quantities.values())
