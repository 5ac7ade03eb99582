"""Writes a planned route in the format that a file's extension names."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from planner.errors import MissionError
from planner.formats import delimited, geojson, gpx, kml, qgc_plan, wpl
from planner.formats.export_route import ExportRoute
from planner.formats.items import lost_actions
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


def check_can_write(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise MissionError(
            f"Cannot tell what format {path} is to have. End its name with one of {', '.join(_WRITERS)}."
        )


def write_plan(path: Path, mission: Mission, plan: Plan) -> list[str]:
    """Returns warnings of what the format could not hold."""
    check_can_write(path)
    writer = _WRITERS[path.suffix.lower()]
    export = ExportRoute.of(mission, plan)
    text = writer.write(export)
    # Write a temporary file and rename it, so that a full disk leaves an older file intact.
    target = path.resolve()
    draft = target.with_name(f".wherry-{os.getpid()}.part")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        raise MissionError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        if draft.exists():
            draft.unlink()
    warnings = []
    if mission.fence and not writer.holds_fence:
        warnings.append(f"{path} holds the route, bends included, but not the fence. KML, GeoJSON and .plan hold both.")
    if writer.write in (qgc_plan.write, wpl.write) and (lost := lost_actions(export)):
        warnings.append(f"{path} cannot hold {', or '.join(lost)}. CSV, GPX, KML and GeoJSON hold every action.")
    return warnings
