"""Writes a planned route in the format that a file's extension names."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats import delimited, geojson, gis, gis_writing, gpx, kml, qgc_plan, wpl
from planner.formats.crs import parse_crs
from planner.formats.export_route import ExportRoute
from planner.formats.items import lost_actions
from planner.formats.source import at
from planner.mission import Mission, Plan


class _Writer(NamedTuple):
    write: Callable[[ExportRoute], str]
    holds_fence: bool


_WRITERS = {
    ".csv": _Writer(delimited.write, holds_fence=False),
    ".gpx": _Writer(gpx.write, holds_fence=False),
    ".kml": _Writer(kml.write, holds_fence=True),
    **dict.fromkeys([".geojson", ".json"], _Writer(geojson.write, holds_fence=True)),
    ".plan": _Writer(qgc_plan.write, holds_fence=True),
    **dict.fromkeys([".waypoints", ".wpl", ".txt"], _Writer(wpl.write, holds_fence=False)),
}
_GIS = ".gpkg", ".shp", ".zip"


def check_can_write(path: Path) -> None:
    if path.suffix.lower() not in (*_WRITERS, *_GIS):
        raise MissionError(
            f"Cannot tell what format {path} is to have. End its name with one of {', '.join([*_WRITERS, *_GIS])}."
        )
    for name in gis.COMPANIONS if path.suffix.lower() == ".shp" else ():
        if gis.parts_beside(other := gis.companion(path, name)) and not gis.is_written_plan(other):
            raise MissionError(f"Writing {path} would replace {other}, which is not a plan's. Give another name.")


def holds_any_system(path: Path) -> bool:
    """The other formats are always in WGS84."""
    return path.suffix.lower() in _GIS


def write_plan(path: Path, mission: Mission, plan: Plan, crs: str | None = None) -> list[str]:
    """Returns warnings of what the format could not hold."""
    check_can_write(path)
    export = ExportRoute.of(mission, plan)
    if holds_any_system(path):
        return _write_layers(path, export, crs)
    writer = _WRITERS[path.suffix.lower()]
    _replace_files(path, {path: writer.write(export).encode()})
    warnings = []
    if mission.fence and not writer.holds_fence:
        warnings.append(f"{path} holds the route, bends included, but not the fence. .gpkg, .kml and .plan hold both.")
    if writer.write in (qgc_plan.write, wpl.write) and export.sorties:
        warnings.append(
            f"{path} holds all {len(export.sorties)} sorties as one route, which does not stop for a battery. "
            "Write each on its own with --sortie N."
        )
    if writer.write in (qgc_plan.write, wpl.write) and (lost := lost_actions(export)):
        warnings.append(f"{path} cannot hold {', or '.join(lost)}. CSV, GPX, KML and GeoJSON hold every action.")
    return warnings


def _write_layers(path: Path, export: ExportRoute, crs: str | None) -> list[str]:
    remarks: list[str] = []
    stale: list[Path] = []
    with at(str(path)):
        system = parse_crs(crs or "EPSG:4326")
        layers = gis_writing.layers_of(export, system, remarks.append)
    if path.suffix.lower() == ".gpkg":
        files = {path: gis_writing.geopackage(layers, system)}
        stale = [path.with_name(path.name + ending) for ending in ("-wal", "-shm", "-journal")]
    elif path.suffix.lower() == ".zip":
        files = {path: gis_writing.zipped_shapefiles(layers, system, remarks.append)}
    else:
        files = {}
        for layer in layers:
            shp = gis.companion(path, layer.name) if layer.name in gis.COMPANIONS else path
            for suffix, part in gis_writing.shapefile_parts(layer, system, remarks.append).items():
                files[shp if suffix == ".shp" else shp.with_suffix(suffix)] = part
        # An earlier plan's fence or spatial index would be read with this one.
        for shp in path, *(gis.companion(path, name) for name in gis.COMPANIONS):
            stale += [part for part in gis.parts_beside(shp).values() if part.stem == shp.stem]
    _replace_files(path, files, stale)
    return [f"{path}: {remark}" for remark in dict.fromkeys(remarks)]


def _replace_files(named: Path, files: Mapping[Path, bytes], stale: Sequence[Path] = ()) -> None:
    """Writes temporary files and renames them, so that a full disk leaves the older files intact."""
    targets = [path.resolve() for path in files]
    drafts = [target.with_name(f".wherry-{os.getpid()}-{number}.part") for number, target in enumerate(targets)]
    try:
        for draft, data in zip(drafts, files.values(), strict=True):
            draft.write_bytes(data)
        for old in set(stale) - set(files):
            old.unlink(missing_ok=True)
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except OSError as error:
        raise MissionError(f"Cannot write {named}: {error.strerror}. Choose another place.") from None
    finally:
        for draft in filter(Path.exists, drafts):
            draft.unlink()
