"""The files that hold a survey's results."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onboard.results.bathymetry.geotiff import write_geotiff
from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import Bathymetry, Capacity, DepthContour
from onboard.results.bathymetry.soundings import FixType, Floats, SoundingFlag

_TABLES = ("soundings.csv", "soundings.xyz")
_GRIDDED = ("depth.tif", "sounding-distance.tif", "contours.geojson", "stage-volume.csv")
BATHYMETRY_FILES = (*_TABLES, *_GRIDDED)

_ROWS_AT_ONCE = 10_000
_Format = Callable[[NDArray[Any]], list[str]]


def write_bathymetry(result: Bathymetry, folder: Path) -> list[Path]:
    """Returns the files written: the two tables, and the rest if there is a grid."""
    table, xyz, depth, distance, contours, stages = paths = [folder / name for name in BATHYMETRY_FILES]
    _write_text(table, _sounding_lines(result))
    _write_text(xyz, _xyz_lines(result))
    if not (result.grid and result.projection and result.capacity):
        return [table, xyz]
    grid, projection = result.grid, result.projection
    write_geotiff(depth, grid.depth, "Depth, positive down", grid, projection)
    write_geotiff(distance, grid.distance.round(1), "Distance to the nearest sounding", grid, projection)
    _write_text(contours, _contour_lines(result.contours, projection))
    _write_text(stages, _stage_lines(result.capacity, result.heights.reference_level))
    return paths


def _write_text(path: Path, lines: Iterator[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(lines)


def _sounding_lines(result: Bathymetry) -> Iterator[str]:
    soundings, heights = result.soundings, result.heights
    millimetres, degrees = partial(decimal_cells, 3), partial(decimal_cells, 8)
    columns: dict[str, tuple[NDArray[Any], _Format]] = {
        "utc": (soundings.utc, time_cells),
        "lat": (soundings.lat, degrees),
        "lon": (soundings.lon, degrees),
        "depth_m": (soundings.depth, millimetres),
        "flag": (soundings.flag, partial(_labels, [flag.label for flag in SoundingFlag])),
        "x": (result.x, millimetres),
        "y": (result.y, millimetres),
        "reduced_depth_m": (heights.reduced_depth, millimetres),
        "bed_height_m": (heights.bed_height, millimetres),
        "bed_ellipsoid_height_m": (heights.bed_ellipsoid_height, millimetres),
        "surface_altitude_m": (soundings.surface_altitude, millimetres),
        "surface_ellipsoid_height_m": (soundings.surface_ellipsoid_height, millimetres),
        "fix_type": (soundings.fix, partial(_labels, [fix.label for fix in FixType])),
        "hdop": (soundings.hdop, partial(decimal_cells, 2)),
        "accuracy_m": (soundings.accuracy, millimetres),
        "voyage": (soundings.voyage, lambda numbers: [str(number or "") for number in numbers.tolist()]),
    }
    yield ",".join(columns) + "\n"
    for start in range(0, len(soundings), _ROWS_AT_ONCE):
        cells = [formatted(values[start : start + _ROWS_AT_ONCE]) for values, formatted in columns.values()]
        yield "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"


def _xyz_lines(result: Bathymetry) -> Iterator[str]:
    good = np.flatnonzero(result.good)
    for start in range(0, len(good), _ROWS_AT_ONCE):
        rows = good[start : start + _ROWS_AT_ONCE]
        columns = (column[rows].tolist() for column in (result.x, result.y, result.heights.reduced_depth))
        yield "".join(map("%.3f %.3f %.3f\n".__mod__, zip(*columns, strict=True)))


def decimal_cells(places: int, values: Floats) -> list[str]:
    unknown = np.flatnonzero(~np.isfinite(values))
    if len(unknown) == len(values):
        return [""] * len(values)
    cells = list(map(f"%.{places}f".__mod__, values.tolist()))
    for index in unknown.tolist():
        cells[index] = ""
    return cells


def _labels(labels: list[str], codes: NDArray[np.uint8]) -> list[str]:
    return [labels[code] for code in codes.tolist()]


def time_cells(utc: Floats) -> list[str]:
    known = np.isfinite(utc)
    cells = np.full(len(utc), "", object)
    cells[known] = np.datetime_as_string(np.rint(utc[known] * 1000).astype("datetime64[ms]"), timezone="UTC")
    return list(cells)


def _contour_lines(contours: tuple[DepthContour, ...], projection: MapProjection) -> Iterator[str]:
    yield '{"type":"FeatureCollection","features":['
    for number, contour in enumerate(contours):
        lat, lon = projection.to_geo(*contour.points.T)
        parts = [part.round(8).tolist() for part in _cut_at_antimeridian(np.column_stack([lon, lat]))]
        kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        feature = {
            "type": "Feature",
            "properties": {"depth_m": float(contour.depth), "surveyed": contour.surveyed},
            "geometry": {"type": kind, "coordinates": coordinates},
        }
        yield ("," if number else "") + "\n" + json.dumps(feature, separators=(",", ":"))
    yield "\n]}\n"


def _cut_at_antimeridian(line: Floats) -> list[Floats]:
    """As RFC 7946 asks, in section 3.1.9."""
    parts = np.split(line, np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180) + 1)
    for index in range(len(parts) - 1):
        (lon, lat), (next_lon, next_lat) = parts[index][-1], parts[index + 1][0]
        edge = np.copysign(180, lon)
        lat += (next_lat - lat) * (edge - lon) / ((next_lon + 2 * edge - lon) or 1)
        parts[index] = np.vstack([parts[index], (edge, lat)])
        parts[index + 1] = np.vstack([(-edge, lat), parts[index + 1]])
    return parts


def _stage_lines(capacity: Capacity, reference_level: float | None) -> Iterator[str]:
    yield "drawdown_m,level_m,area_m2,volume_m3\n"
    for drawdown, area, volume in capacity.stages:
        level = "" if reference_level is None else f"{reference_level - drawdown:.3f}"
        yield f"{drawdown:g},{level},{area:.1f},{volume:.1f}\n"
