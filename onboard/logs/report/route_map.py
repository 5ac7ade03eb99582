"""The planned and the sailed route, to scale, with north up."""

import math

import numpy as np

from onboard.logs.report.drawing import Floats, key
from onboard.logs.report.sheet import (
    NORTH_ARROW,
    THINNING_BLOCK,
    WIDTH,
    MapSheet,
    area_paths,
    circles,
    map_bounds,
    name_labels,
    position_text,
    scale_bar,
    shape_rings,
    stroke_path,
)
from onboard.logs.stations import Station
from onboard.logs.track import Track, route_of
from planner.frame import LocalFrame
from planner.mission import Fence


def route_map(track: Track, stations: list[Station]) -> str:
    """The map's HTML, or "" if the voyage has no position at all."""
    routes = [route for voyage in track.voyages if (route := route_of(voyage))]
    homes = [voyage.home for voyage in track.voyages if voyage.home][-1:]
    positioned = np.flatnonzero(track.positioned())
    sample = _positions(track, positioned[:: len(positioned) // 1000 + 1])
    known = np.concatenate([sample, *(np.reshape(points, (-1, 2)) for points in (*routes, homes))])
    if not len(known):
        return ""
    frame = LocalFrame.around(known)
    sailed = _sailed(track, positioned, frame)
    fence = next((voyage.fence for voyage in reversed(track.voyages) if voyage.fence), Fence())
    water = [shape_rings(shape, frame) for shape in fence.water]
    keep_out = [shape_rings(shape, frame) for shape in fence.keep_out]
    view = MapSheet(
        frame, *map_bounds([frame.to_local_array(known), *sailed], [rings[0] for rings in water + keep_out])
    )

    lines = [
        *([("water", "Water", area_paths(water, view))] if water else []),
        *([("keep-out", "Keep out", area_paths(keep_out, view))] if keep_out else []),
        ("planned", "Planned", stroke_path([view.place(route) for route in routes[:1]])),
        ("replanned", "Changed under way", stroke_path([view.place(route) for route in routes[1:]])),
        ("sailed", "Sailed", stroke_path([view.from_local(block) for block in sailed])),
    ]
    stations = [station for station in stations if math.isfinite(station.target_lat)]
    points = view.place([(station.target_lat, station.target_lon) for station in stations])
    faults = np.array([track.row_at(event.time) for event in track.events if event.kind == "fault"], dtype=int)
    reached = np.array([station.status == "reached" for station in stations], dtype=bool)
    size = 4 if len(stations) <= 100 else 2.5 if len(stations) <= 1000 else 1.2
    dots = [
        ("home", "Home", circles(view.place(homes), view, 8)),
        ("station", "Station", circles(points[reached], view, size)),
        ("unreached", "Not reached", circles(points[~reached], view, size)),
        ("fault", "Fault", circles(view.place(_positions(track, np.intersect1d(faults, positioned))), view, 5)),
    ]
    names = name_labels(
        [station.name for station in stations], points, view.place(np.concatenate([sample, *routes[:1]])), view
    )
    return (
        f'<figure class="map"><div class="{"land" if water else "sea"}" style="aspect-ratio:{WIDTH}/{view.height}">'
        '<svg role="img" aria-label="The planned and the sailed route, to scale">'
        f'<svg viewBox="0 0 {WIDTH} {view.height}">{_groups(lines)}</svg>'
        f"{_groups(dots)}{names}{scale_bar(view)}{NORTH_ARROW}</svg></div>"
        f"<figcaption>{key([(style, meaning) for style, meaning, drawn in lines + dots if drawn])}"
        f"<span>{position_text(frame.lat, frame.lon)}</span></figcaption></figure>"
    )


def _positions(track: Track, ticks: np.ndarray) -> Floats:
    return np.column_stack([track.rows["lat"][ticks], track.rows["lon"][ticks]])


def _sailed(track: Track, positioned: np.ndarray, frame: LocalFrame) -> list[Floats]:
    """The track in metres, as blocks that join end to end except where the log has a gap."""
    segments = np.split(positioned, np.searchsorted(positioned, np.flatnonzero(track.rows["after_gap"])))
    return [
        frame.to_local_array(_positions(track, ticks[start : start + THINNING_BLOCK + 1]))
        for ticks in segments
        for start in range(0, len(ticks), THINNING_BLOCK)
    ]


def _groups(layers: list[tuple[str, str, str]]) -> str:
    return "".join(f'<g class="{style}">{drawn}</g>' for style, _, drawn in layers if drawn)
