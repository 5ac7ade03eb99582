"""The track, the planned route and the stations as GeoJSON."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from onboard.logs.export.values import BLOCK, Indexes, Points, measurement_columns, station_rows
from onboard.logs.fix_quality import FIX_TYPE
from onboard.logs.quantities import KNOWN_QUANTITIES
from onboard.logs.track import Track, route_of
from planner.formats.text import xml_text


def _cut_at_180(positions: NDArray[np.float64]) -> Iterator[tuple[NDArray[np.float64], Indexes]]:
    """The pieces of a line of (lat, lon) rows, none crossing 180°, as RFC 7946 asks.

    Each piece comes with the input row of each of its points. A point added on the meridian takes its neighbour's row.
    """
    start, entry = 0, np.empty((0, 2))
    for end in [*(np.flatnonzero(np.abs(np.diff(positions[:, 1])) > 180) + 1).tolist(), len(positions)]:
        leaving = np.empty((0, 2))
        if end < len(positions):
            (lat, lon), (next_lat, next_lon) = positions[end - 1 : end + 1].tolist()
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            leaving = np.array([[lat + (next_lat - lat) * ((edge - lon) / span if span else 0), edge]])
        piece = np.concatenate([entry, positions[start:end], leaving])
        rows = np.clip(np.arange(start - len(entry), end + len(leaving)), start, end - 1)
        yield (piece, rows) if len(piece) > 1 else (piece[[0, 0]], rows[[0, 0]])  # a line needs two points
        start, entry = end, leaving * (1, -1)


def _write_lists(stream: TextIO, lists: list[Iterator[str]]) -> None:
    """Writes a single list as it is, for a LineString, and several as a list of lists, for a MultiLineString."""
    stream.write("[" * (len(lists) > 1))
    for number, items in enumerate(lists):
        stream.write(",[" if number else "[")
        stream.writelines(itertools.chain(itertools.islice(items, 1), ("," + item for item in items)))
        stream.write("]")
    stream.write("]" * (len(lists) > 1))


def _write_line(stream: TextIO, pieces: list[NDArray[np.float64]], kind: str, name: str, decimals: int = 7) -> None:
    """Writes a line feature up to its last property. The caller may add more, and must close both objects."""

    def coordinates(piece: NDArray[np.float64]) -> Iterator[str]:
        for start in range(0, len(piece), BLOCK):
            yield from (
                f"[{lon:.{decimals}f},{lat:.{decimals}f}]" for lat, lon in piece[start : start + BLOCK].tolist()
            )

    shape = "MultiLineString" if len(pieces) > 1 else "LineString"
    stream.write(f'{{"type":"Feature","geometry":{{"type":"{shape}","coordinates":')
    _write_lists(stream, [coordinates(piece) for piece in pieces])
    stream.write(f'}},"properties":{{"kind":"{kind}","name":{json.dumps(xml_text(name))}')


def write_geojson(track: Track, points: Points | None, stream: TextIO) -> None:
    stream.write('{"type":"FeatureCollection","features":[\n')
    if points:
        _write_geojson_lines(track, points, stream)
    # A station always has a property for each known quantity, which is null if the boat did not measure it.
    numeric = ("distance_m", "lat", "lon", *KNOWN_QUANTITIES, *measurement_columns(track))
    for number, station in enumerate(station_rows(track)):
        place = [float(station.pop("target_lon")), float(station.pop("target_lat"))]
        properties: dict[str, object] = {"kind": "station", **station, "name": xml_text(station["name"])}
        properties |= {key: station[key] or None for key in ("arrived_utc", "left_utc")}
        properties |= {key: float(station[key]) if station.get(key) else None for key in numeric}
        feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": place}, "properties": properties}
        stream.write((",\n" if number or points else "") + json.dumps(feature))
    stream.write("\n]}\n")


def _write_geojson_lines(track: Track, points: Points, stream: TextIO) -> None:
    def values(line: Indexes, column: str, pattern: str) -> Iterator[str]:
        return (pattern % text if text else "null" for (text,) in points.texts(line, column))

    cuts = [(piece, part[rows]) for part in points.segments() for piece, rows in _cut_at_180(points.positions(part))]
    _write_line(stream, [piece for piece, _ in cuts], "track", track.title, points.position_decimals)
    stream.write(',"coordinateProperties":{"times":')
    _write_lists(stream, [values(line, "utc", '"%s"') for _, line in cuts])
    for column in ("speed_mps", *measurement_columns(track), "battery_v", "battery_a", *track.fixes.columns):
        if column in points.columns:
            stream.write(f",{json.dumps(column)}:")
            _write_lists(stream, [values(line, column, '"%s"' if column == FIX_TYPE else "%s") for _, line in cuts])
    stream.write("}}}")
    for voyage in track.voyages:
        if route := route_of(voyage):
            stream.write(",\n")
            _write_line(stream, [piece for piece, _ in _cut_at_180(np.array(route))], "route", voyage.name)
            stream.write("}}")
