"""Reads and writes mission files. Readers are imported when used, so that the daemon stays small."""

from collections.abc import Sequence
from pathlib import Path

from planner.formats.source import FilePath, Source
from planner.mission import Fence, Mission, Plan


def read_mission(
    path: FilePath,
    *,
    crs: str | None = None,
    keep_order: bool = False,
    layers: Sequence[str] = (),
    lakes: Sequence[str] = (),
) -> Mission:
    """Reads a mission file, or standard input for "-". The format is told from the content.

    `crs`, such as "EPSG:25832", is the system of eastings and northings in a file that names none. With
    `keep_order`, a table that comes back to a station is a route, and those rows are not merged. `layers` and `lakes`
    pick from a GIS file by name.
    """
    from planner.formats.choice import Choice
    from planner.formats.reading import parse_mission

    with Choice(layers, lakes) as choice:
        return parse_mission(Source.load(path), crs=crs, keep_order=keep_order, choice=choice)


def read_fence(
    path: FilePath, *, crs: str | None = None, layers: Sequence[str] = (), lakes: Sequence[str] = ()
) -> Fence:
    """Reads a file's polygons, circles and shorelines as water, land and keep-out zones."""
    from planner.formats.choice import Choice
    from planner.formats.reading import parse_fence

    with Choice(layers, lakes) as choice:
        return parse_fence(Source.load(path), crs=crs, choice=choice)


def write_plan(path: FilePath, mission: Mission, plan: Plan, *, crs: str | None = None) -> list[str]:
    """Writes the route in the format that the extension names. Returns warnings of what that format cannot hold.

    `crs` is the system of a GeoPackage or a shapefile. Without it, and in the other formats, positions are in WGS84.
    """
    from planner.formats import writing

    return writing.write_plan(Path(path), mission, plan, crs)
