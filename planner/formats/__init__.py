"""Reads and writes mission files. Readers are imported when used, so that the daemon stays small."""

from pathlib import Path

from planner.formats.source import FilePath, Source
from planner.mission import Fence, Mission, Plan


def read_mission(path: FilePath, *, crs: str | None = None, keep_order: bool = False) -> Mission:
    """Reads a mission file, or standard input for "-". The format is told from the content.

    `crs`, such as "EPSG:25832", is the system of eastings and northings in a file that names none. With
    `keep_order`, a table that comes back to a station is a route, and those rows are not merged.
    """
    from planner.formats.reading import parse_mission

    return parse_mission(Source.load(path), keep_order=keep_order, crs=crs)


def read_fence(path: FilePath, *, crs: str | None = None) -> Fence:
    """Reads a file's polygons and circles. They are water, unless named or marked as keep-out."""
    from planner.formats.reading import parse_fence

    return parse_fence(Source.load(path), crs=crs)


def write_plan(path: FilePath, mission: Mission, plan: Plan) -> list[str]:
    """Writes the route in the format that the extension names. Returns warnings of what that format cannot hold."""
    from planner.formats import writing

    return writing.write_plan(Path(path), mission, plan)
