"""The soundings among the voyages' readings."""

from collections.abc import Sequence

import numpy as np

from drivers.readings import DEPTH, SOUNDER
from onboard.results.bathymetry import Bathymetry, SoundingFlag, Soundings
from onboard.results.recording import Recording
from onboard.results.series import ReadingSeries

DepthSeries = list[tuple[Recording, ReadingSeries]]


def depth_series(recordings: Sequence[Recording], notes: list[str]) -> DepthSeries:
    """The sounder's. With none, those of the instrument that reads deepest, since a sonde gives its own depth."""
    found = [(each, series) for each in recordings for series in each.series if series.quantity == DEPTH]
    source = SOUNDER
    if found and not any(series.source == SOUNDER for _, series in found):
        source = max((series for _, series in found), key=_usual_depth).source
        notes.append(f"The boat has no sounder, so the depths of the instrument “{source}” are taken as soundings.")
    return [(each, series) for each, series in found if series.source == source]


def soundings_of(recording: Recording, series: ReadingSeries) -> Soundings:
    poses, times = recording.poses, series.time
    lat, lon = recording.positions(series).T
    heights = {}
    if (antenna := recording.setup.settings.get("gps", {}).get("height_m")) is not None:
        heights = {f"surface_{name}": poses.of_fix(name, times) - antenna for name in ("altitude", "ellipsoid_height")}
    return Soundings.of(
        lat,
        lon,
        series.value,
        utc=poses.utc(times),
        flag=np.array([SoundingFlag.from_label(label) for label in series.labels], np.uint8)[series.flag],
        fix=poses.fix_types(times),
        hdop=poses.of_fix("hdop", times),
        accuracy=poses.of_fix("accuracy", times),
        voyage=recording.number,
        **heights,
    )


def copy_flags(bathymetry: Bathymetry, depths: DepthSeries) -> None:
    """So that a spike is no more averaged at a station than it is gridded. `depths` gave the first soundings."""
    start = 0
    for _, series in depths:
        flags = bathymetry.soundings.flag[start : start + len(series.time)]
        for code in np.unique(flags[flags > 0]).tolist():
            series.add_flag(flags == code, SoundingFlag(code).label)
        start += len(series.time)


def _usual_depth(series: ReadingSeries) -> float:
    good = series.value[series.flag == 0]
    return float(np.median(good)) if len(good) else 0.0
