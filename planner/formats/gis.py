"""Opens shapefiles and GeoPackages, loose or zipped, as layers. `read_features` gives what they hold."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats import archive, geopackage, limits, shapefiles
from planner.formats.crs import Warn, given_crs
from planner.formats.feature_names import PLAN_NAME
from planner.formats.layers import GeometryPart, Layer, counted, located
from planner.formats.source import FilePath, Source, at, quoted

# A shapefile holds one layer, so a plan is written as several, named alike. All have the field PLAN_NAME.
COMPANIONS = "route", "bends", "fence", "circles"

_MOST_ZIPPED_DATABASES = 20


class GisFeature(NamedTuple):
    layer: str
    place: str  # for messages, such as "feature 3"
    attributes: Mapping[str, str]  # as text; empty for a null
    parts: list[GeometryPart]  # rows of WGS84 latitude and longitude, and Z if the file has it


def read_features(
    file: FilePath | Source, *, crs: str | None = None, warn: Warn = lambda _: None
) -> Iterator[GisFeature]:
    """Every feature of a shapefile or a GeoPackage, or of a zip file of them. See `matches` for whether it is one."""
    source, given = file if isinstance(file, Source) else Source.load(file), given_crs(crs)
    with at(source.name), open_layers(source, warn) as layers:
        for layer in layers:
            for record, parts in located(counted(layer.records()), layer.system(), given, warn):
                yield GisFeature(layer.name, record.place, record.attributes, parts)


def matches(source: Source) -> bool:
    if source.data.startswith(archive.SIGNATURE):
        return any(name.lower().endswith((".shp", ".gpkg")) for name in archive.ZipArchive(source.data).names)
    is_part = source.path is not None and source.path.suffix.lower() in shapefiles.SUFFIXES
    if is_part and source.path and (".shp" in parts_beside(source.path) or source.path.suffix.lower() != ".shp"):
        return True
    return source.data.startswith((shapefiles.SIGNATURE, geopackage.SIGNATURE))


@contextmanager
def open_layers(source: Source, warn: Warn) -> Iterator[list[Layer]]:
    with ExitStack() as stack:
        if source.data.startswith(archive.SIGNATURE):
            yield _zipped_layers(archive.ZipArchive(source.data), stack, warn)
        elif source.data.startswith(geopackage.SIGNATURE):
            # While a GIS has the file open, the latest edits are in this log.
            log = source.path and source.path.with_name(f"{source.path.name}-wal")
            edits = _reader(len(source.data))(log) if log and log.is_file() else b""
            yield stack.enter_context(geopackage.open_layers(source.data, edits))
        else:
            yield _loose_layers(source, warn)


def parts_beside(path: Path) -> dict[str, Path]:
    """The files of a shapefile by their suffixes, which may be in any letter case."""
    try:
        alike = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    except OSError:
        alike = [path.with_suffix(suffix) for suffix in shapefiles.SUFFIXES]
    alike.sort(key=lambda other: (other.stem == path.stem, other == path))
    return {
        other.suffix.lower(): other
        for other in alike
        if other.suffix.lower() in shapefiles.SUFFIXES and other.is_file()
    }


def companion(path: Path, layer: str) -> Path:
    return path.with_name(f"{path.stem}_{layer}.shp")


def is_written_plan(path: Path) -> bool:
    dbf = parts_beside(path).get(".dbf")
    return dbf is not None and f"{PLAN_NAME}\0".encode() in _head(dbf, 2000)


def _loose_layers(source: Source, warn: Warn) -> list[Layer]:
    path = source.path
    if path is None or ".shp" not in parts_beside(path):
        if not source.data.startswith(shapefiles.SIGNATURE) or (path and path.suffix.lower() == ".shx"):
            raise MissionError(
                "part of a shapefile, with no .shp file beside it. Keep its parts together, or zip them."
            )
        return [shapefiles.layer("", source.data[: shapefiles.HEADER_BYTES], {".shp": source.data}.get, warn)]
    read = _reader(0)

    def layer(name: str, parts: dict[str, Path]) -> Layer:
        def read_part(suffix: str) -> bytes | None:
            return read(parts[suffix], source) if suffix in parts else None

        return shapefiles.layer(name, _head(parts[".shp"], shapefiles.HEADER_BYTES), read_part, warn)

    if not is_written_plan(path):
        return [layer(path.stem, parts_beside(path))]
    others = {
        name: parts_beside(companion(path, name)) for name in COMPANIONS if is_written_plan(companion(path, name))
    }
    own = layer("stations" if others else path.stem, parts_beside(path))
    return [own, *(layer(name, parts) for name, parts in others.items() if ".shp" in parts)]


def _reader(already: int) -> Callable[..., bytes]:
    """Reads files that share one limit of size."""
    sizes: dict[Path, int] = {}

    def read(path: Path, loaded: Source | None = None) -> bytes:
        data = loaded.data if loaded and loaded.path == path else Source.load(path).data
        sizes[path] = len(data)
        limits.check_size(already + sum(sizes.values()), " with its other parts")
        return data

    return read


def _head(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError:
        return b""  # reading it whole gives the reason


def _zipped_layers(zipped: archive.ZipArchive, stack: ExitStack, warn: Warn) -> list[Layer]:
    members = {name.lower(): name for name in zipped.names}

    def read_part(stem: str, suffix: str) -> bytes | None:
        return zipped.read(members[stem + suffix]) if stem + suffix in members else None

    paths = {key: PurePosixPath(name.replace("\\", "/")) for key, name in members.items() if key.endswith(".shp")}
    repeated = len({path.stem.lower() for path in paths.values()}) < len(paths)
    layers = [
        shapefiles.layer(
            str(path.parent / path.stem) if repeated else path.stem,
            zipped.head(members[key], shapefiles.HEADER_BYTES),
            partial(read_part, key.removesuffix(".shp")),
            warn,
        )
        for key, path in sorted(paths.items())
    ]
    databases = [key for key in members if key.endswith(".gpkg")]
    if len(databases) > _MOST_ZIPPED_DATABASES:
        raise MissionError(
            f"more than the limit of {_MOST_ZIPPED_DATABASES} zipped GeoPackages. Unzip the one you need."
        )
    for key in databases:
        with at(quoted(members[key])):
            layers += stack.enter_context(
                geopackage.open_layers(zipped.read(members[key]), read_part(key, "-wal") or b"")
            )
    return layers
