"""The headline figures of a voyage."""

import math
from typing import NamedTuple

import numpy as np

from drivers.readings import RTK_FIXED
from onboard.logs.stations import Station
from onboard.logs.track import Track
from onboard.logs.wording import duration_text, length_text
from planner.frame import geodesics

_ENOUGH_FIXED = 0.95
_STRIDE = 20  # ticks between the points that distance is summed over; closer ones would add up the GPS's jitter


class Figure(NamedTuple):
    name: str
    value: str
    remark: str = ""
    alarming: bool = False


def headline_figures(track: Track, stations: list[Station]) -> list[Figure]:
    figures = []
    if stations:
        figures.append(_stations(track, stations))
    seconds = float(track.rows["time"][-1] - track.rows["time"][0])
    sailed = _distance_sailed(track)
    if sailed is not None:
        planned = next((voyage.length for voyage in track.voyages if voyage.length), None)
        figures.append(Figure("Sailed", length_text(sailed), f"{length_text(planned)} planned" if planned else ""))
    figures.append(
        Figure("Time", duration_text(seconds), f"{sailed / seconds:.2f} m/s mean" if sailed and seconds else "")
    )
    if track.has("cross_track"):
        off = track.rows["cross_track"][np.isfinite(track.rows["cross_track"])].astype(np.float64)
        root_mean_square, worst = np.sqrt(np.mean(off**2)), np.abs(off).max()
        figures.append(Figure("Off the line, RMS", f"{root_mean_square:.2f} m", f"{worst:.2f} m at worst"))
    figures += _rtk(track)
    if track.has("charge"):
        first, last = 100 * track.rows["charge"][np.isfinite(track.rows["charge"])][[0, -1]].astype(float)
        figures.append(Figure("Battery", f"{last:.0f} %", f"{first:.0f} % at the start"))
    faults = [event.name for event in track.events if event.kind == "fault"]
    figures.append(Figure("Faults", f"{len(faults) or 'None'}", ", ".join(dict.fromkeys(faults)), bool(faults)))
    return figures


def _stations(track: Track, stations: list[Station]) -> Figure:
    distances = np.array([station.distance for station in stations if station.status == "reached"])
    earlier = track.voyages[0].visited if track.voyages else 0
    total = max(track.voyages[0].total if track.voyages else 0, earlier + len(distances)) or len(stations)
    remarks = [f"within {np.nanmax(distances):.2f} m"] if np.isfinite(distances).any() else []
    if earlier:
        remarks.append(f"{earlier:,} on an earlier voyage")
    reached = earlier + len(distances)
    return Figure("Stations reached", f"{reached:,} of {total:,}", "; ".join(remarks), reached < total)


def _rtk(track: Track) -> list[Figure]:
    """Nothing for a boat that neither had an RTK solution nor asked a caster for one."""
    fixes, shares = track.fixes, track.fixes.shares()
    has_caster = track.setup is not None and (track.setup.settings.get("rtk") or {}).get("host")
    if not shares or not (fixes.has_rtk or has_caster):
        return []
    fixed = shares.pop(RTK_FIXED, 0.0)
    remarks = [f"{name} {math.ceil(1000 * share) / 10:g} %" for name, share in shares.items()]
    if len(ages := fixes.values("correction_age_s")):
        remarks.append(f"corrections up to {ages.max():.0f} s old")
    figures = [Figure("RTK fixed", f"{math.floor(1000 * fixed) / 10:g} %", "; ".join(remarks), fixed < _ENOUGH_FIXED)]
    for name, column, other, remark in (
        ("Accuracy when fixed", "accuracy_m", "vertical_accuracy_m", "{:.3f} m in height"),
        ("Antenna altitude", "altitude_m", "ellipsoid_height_m", "{:.3f} m above the ellipsoid"),
    ):
        if len(values := fixes.values(column, RTK_FIXED)):
            others = fixes.values(other, RTK_FIXED)
            figures.append(
                Figure(name, f"{np.median(values):.3f} m", remark.format(np.median(others)) if len(others) else "")
            )
    return figures


def _distance_sailed(track: Track) -> float | None:
    positioned = np.flatnonzero(track.positioned())
    if not len(positioned):
        return None
    ticks = np.append(positioned[::_STRIDE], positioned[-1])
    positions = np.column_stack([track.rows["lat"][ticks], track.rows["lon"][ticks]])
    return float(geodesics(positions[:-1], positions[1:]).sum())
