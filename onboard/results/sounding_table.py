"""A table of soundings from any boat. A row with a bad depth or position is kept, to be flagged."""

import io
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import zip_longest
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from onboard.results.bathymetry.soundings import FixType, Floats, Mask, SoundingFlag, Soundings
from onboard.results.sounding_cells import read_angles, read_depths, read_fixes, read_numbers, read_times
from onboard.results.sounding_columns import SoundingColumns
from onboard.results.sounding_rows import Cells, SoundingRows, feature_rows, sheet_rows, text_rows
from planner.errors import MissionError
from planner.formats import archive, gis, workbook
from planner.formats.columns import AxisColumns
from planner.formats.coordinates import Axis, parse_position
from planner.formats.crs import Warn, given_crs, locate
from planner.formats.encoding import decode, wide_encoding
from planner.formats.source import Source, at, quoted
from planner.formats.text import xml_text

_HEAD_BYTES = 65_536
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]?$|\d+$)|(?i:totals?|sum|mean|average):?$")  # but not #N/A or #12
_NO_ECHO = 99.99, 999, 999.9, 999.99, 9999  # what sounders and loggers write for no depth
_WIDEST_DEGREES = 2.0  # x and y that spread wider are metres on a local grid
_MOST_DEGREES_OUTSIDE = 10.0  # the area of a coordinate system
# These depend on the fence and the options, so they are worked out afresh.
_DERIVED_FLAGS = SoundingFlag.POOR_FIX, SoundingFlag.POSITION_OUTLIER, SoundingFlag.ON_LAND
_FIX_CODES = {
    "NMEA's GGA": {0: "none", 1: "single", 2: "dgps", 4: "fixed", 5: "float"},
    "MAVLink": {0: "none", 1: "none", 2: "single", 3: "single", 4: "dgps", 5: "float", 6: "fixed"},
}


def read_sounding_table(path: Path, crs: str | None = None) -> tuple[Soundings, list[str]]:
    """The soundings, and notes on how the file was understood. `crs` is that of any eastings and northings."""
    notes: list[str] = []

    def note(text: str) -> None:
        notes.append(f"{xml_text(path.name)}: {text}")

    given_crs(crs)  # a bad one is refused without blaming the file
    with ExitStack() as stack, at(xml_text(str(path))):
        try:
            columns, batches = _rows(path, stack, crs, note)
            values = _read_columns(columns, batches, note)
        except OSError as error:
            raise MissionError(f"{error.strerror}. Give the path of a file that you can read.") from None
        lat, lon = _positions(columns, values.pop("lat"), values.pop("lon"), crs, note)
        depth = _depths(columns, values.pop("depth"), note)
        return Soundings.of(lat, lon, depth, **_known(columns, values, note)), list(dict.fromkeys(notes))


def _seekable(path: Path, stack: ExitStack) -> BinaryIO:
    file = stack.enter_context(path.open("rb"))
    if file.seekable():
        return file
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(file, copy)
    copy.seek(0)
    return copy


def _rows(path: Path, stack: ExitStack, crs: str | None, note: Warn) -> SoundingRows:
    file = _seekable(path, stack)
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if head.startswith((archive.SIGNATURE, _OLD_EXCEL)) or gis.matches(Source("", head, path)):
        source = Source("its content", file.read(), path)
        if gis.matches(source):
            return feature_rows(gis.read_features(source, crs=crs, warn=note))
        return sheet_rows(workbook.sheet_cells(source.data))
    encoding = wide_encoding(head) or decode(head).guess or "utf-8"
    return text_rows(stack.enter_context(io.TextIOWrapper(file, encoding, errors="replace")))


def _read_columns(columns: SoundingColumns, batches: Iterator[list[Cells]], note: Warn) -> dict[str, Floats]:
    """Leaves out rows with neither a position nor a depth, such as remarks and repeated headers."""
    parts: dict[str, list[Floats]] = defaultdict(list)
    left_out = 0
    for rows in batches:
        rows = [row for row in rows if any(row) and not _REMARK.match(row[0])]
        _check_widths(columns, rows)
        cells: list[Cells] = list(zip_longest(*rows, fillvalue=""))
        cells += [[""] * len(rows)] * (len(columns.cells) - len(cells))
        batch = _read_batch(columns, cells)
        measured = np.isfinite([batch[name] for name in ("lat", "lon", "depth", "utc") if name in batch]).any(axis=0)
        left_out += int((~measured).sum())
        for name, column in batch.items():
            parts[name].append(column[measured])
    if not sum(map(len, parts["depth"])):
        raise MissionError("a header, but no soundings below it. Check that it is the right file.")
    if left_out:
        note(f"rows with no position and no depth, which are left out: {left_out:,}.")
    return {name: np.concatenate(parts.pop(name)) for name in list(parts)}


def _check_widths(columns: SoundingColumns, rows: Sequence[Cells]) -> None:
    width = len(columns.cells)
    split = [row for row in rows if len(row) > width and row[width].isdecimal() and "." not in "".join(row)]
    if split:
        raise MissionError(
            f"the row {quoted(','.join(split[0]))} has {len(split[0])} values under {width} headings. "
            "If its decimals have commas, divide the columns with semicolons."
        )


def _read_batch(columns: SoundingColumns, cells: Sequence[Cells]) -> dict[str, Floats]:
    header, others = columns.header, {name: cells[column] for name, column in columns.others.items()}
    assert columns.depth is not None
    batch = {"depth": read_depths(cells[columns.depth], columns.unit(columns.depth) or 1.0)}
    if header.has_axes and header.latitude and header.longitude:
        batch["lat"] = _read_axis(cells, header.latitude, "latitude")
        batch["lon"] = _read_axis(cells, header.longitude, "longitude")
    else:
        pairs = [_read_pair(cell, header.longitude_first) for cell in cells[header.pair or 0]]
        batch["lat"], batch["lon"] = np.reshape(pairs, (-1, 2)).T
    if time := [others.pop(name) for name in ("date", "time") if name in others]:
        batch["utc"] = read_times(time[-1])
        if len(time) == 2 and np.isnan(batch["utc"]).all():
            batch["utc"] = read_times([f"{date[:10]} {clock}" for date, clock in zip(*time, strict=True)])
    if "fix" in others:
        batch["fix"] = read_fixes(others.pop("fix"))
    if "flag" in others:
        codes = {label: _read_flag(label, columns.is_own) for label in set(others["flag"])}
        batch["flag"] = np.array([codes[label] for label in others.pop("flag")], np.float64)
    return batch | {name: read_numbers(column) for name, column in others.items()}


def _read_axis(cells: Sequence[Cells], columns: AxisColumns, axis: Axis) -> Floats:
    parts = [
        cells[each] for each in (columns.degrees, columns.minutes, columns.seconds, columns.letter) if each is not None
    ]
    texts = parts[0] if len(parts) == 1 else [" ".join(part).strip() for part in zip(*parts, strict=True)]
    return read_angles(texts, axis, columns.hemisphere)


def _read_pair(cell: str, longitude_first: bool) -> tuple[float, float]:
    try:
        return parse_position(cell, longitude_first=longitude_first)
    except MissionError:
        return np.nan, np.nan


def _read_flag(label: str, is_own: bool) -> float:
    """In Wherry's own table, any word that a user adds rejects the row. Another program's codes are unknown: NaN."""
    flag = SoundingFlag.from_label(label.strip())
    if flag == SoundingFlag.ERROR and label.strip().lower() != flag.label and not is_own:
        return np.nan
    return SoundingFlag.GOOD if flag in _DERIVED_FLAGS else flag


def _positions(
    columns: SoundingColumns, north: Floats, east: Floats, crs: str | None, note: Warn
) -> tuple[Floats, Floats]:
    north[np.isinf(north)] = east[np.isinf(east)] = np.nan
    placed = np.isfinite(north) & np.isfinite(east) & ((north != 0) | (east != 0))
    if not placed.any():
        return north, east
    axis = columns.header.latitude
    usual_north, usual_east = (float(np.median(np.abs(column[placed]))) for column in (north, east))
    if axis and axis.plane and max(usual_north, usual_east) > 360:
        return _unproject(north, east, placed, crs, note)
    if max(usual_north, usual_east) > 360:
        raise MissionError(
            f"{usual_north:.10g}, {usual_east:.10g} is not in degrees. Give decimal degrees, or head the columns "
            '"northing" and "easting" and give --crs.'
        )
    spread = np.ptp(np.percentile(north[placed], [10, 90]))
    if axis and axis.plane and (axis.projected or spread > _WIDEST_DEGREES):
        raise MissionError(
            "x and y look like metres on a local grid. Give latitudes and longitudes, or a map's eastings and "
            "northings with --crs."
        )
    if usual_north > 90:
        raise MissionError(f"latitude {usual_north:g} is beyond 90. Are the latitude and longitude columns swapped?")
    return north, east


def _unproject(north: Floats, east: Floats, placed: Mask, crs: str | None, note: Warn) -> tuple[Floats, Floats]:
    """A few wild positions are lost. If most are outside the system's area, it is the wrong system."""
    system, xy = given_crs(crs), np.column_stack([east, north])
    if system and system.is_projected:
        near = placed & (system.degrees_outside(xy) < _MOST_DEGREES_OUTSIDE)
        placed = near if 2 * near.sum() > placed.sum() else placed
    positions = np.full((len(xy), 2), np.nan)
    positions[placed] = locate(xy[placed], None, system, note)
    return positions[:, 0], positions[:, 1]


def _depths(columns: SoundingColumns, depths: Floats, note: Warn) -> Floats:
    column, *others = columns.depths
    heading, unit = quoted(columns.cells[column]), columns.unit(column)
    if others:
        note(f"depths are taken from the column {heading}, not {quoted(columns.cells[others[0]])}.")
    if unit is None:
        note(f'the column {heading} names no unit, so it is taken as metres. For feet, head it "depth_ft".')
    elif unit != 1:
        note(f"the depths of the column {heading} are converted to metres.")
    depths[np.isin((np.abs(depths) / (unit or 1)).round(6), _NO_ECHO) | np.isinf(depths)] = np.nan
    # Distinct values decide, since one value for no echo, such as -1, may fill most of a column.
    distinct = np.unique(depths)
    if (distinct < 0).sum() > (distinct > 0).sum():
        note("the depths are negative, so their sign is changed.")
        return 0.0 - depths
    return depths


def _known(columns: SoundingColumns, values: dict[str, Floats], note: Warn) -> dict[str, ArrayLike]:
    """The other columns, less those that hold nothing."""
    if "utc" in values and (unread := int(np.isnan(values["utc"]).sum())) and not columns.is_own:
        note(f"rows whose time is not understood: {unread:,}. Write times as 2026-05-31T14:05:09Z.")
    if "flag" in values and np.isnan(values["flag"]).any():
        note("its own flags are not understood, so those rows are used like the others.")
    if "fix" in values:
        values["fix"] = _fix_types(values["fix"], note)
    for name in values.keys() & {"flag", "voyage"}:
        values[name] = np.where((values[name] >= 0) & (values[name] < 2**31), values[name], 0)
    return {name: column for name, column in values.items() if np.isfinite(column).any()}


def _fix_types(codes: Floats, note: Warn) -> Floats:
    types = np.where((codes < 0) & (codes >= -max(FixType)), -codes, FixType.UNKNOWN)
    numbers = set(np.unique(codes[codes >= 0]).tolist())
    if numbers - {0}:
        scheme = next((name for name, known in _FIX_CODES.items() if numbers <= known.keys()), None)
        note(f"the kinds of fix are numbered as in {scheme}." if scheme else "the kinds of fix are not understood.")
        for number, label in _FIX_CODES[scheme].items() if scheme else ():
            types[codes == number] = FixType.from_label(label)
    return types
