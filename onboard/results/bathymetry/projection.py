"""The output's coordinate system, and true metres along its axes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from onboard.results.bathymetry.soundings import Floats
from planner.formats.crs import CoordinateSystem, given_crs, parse_crs
from planner.formats.source import at
from planner.frame import LocalFrame

_STEP = 100.0  # metres, over which the scale is measured
_MOST_SCALE_ERROR = 0.01
_FARTHEST = 300e3  # metres east, west, north or south of the survey's middle
_AT_ONCE = 50_000


class MapProjection:
    """Map coordinates are those of the files. Local ones are those, moved to the survey and scaled to metres."""

    def __init__(self, system: CoordinateSystem, lat: float, lon: float, notes: list[str]) -> None:
        self._system = system
        self.crs = system.crs
        self.name: str = self.crs.name
        self.epsg = self.crs.to_epsg()
        self.code = f"EPSG:{self.epsg}" if self.epsg else system.name
        self.unit: str = self.crs.axis_info[0].unit_name
        self.frame = LocalFrame(lat, lon)
        steps = self.frame.to_geo_array([(0, 0), (_STEP, 0), (0, _STEP)])
        with at("--crs"):
            corners = system.from_wgs84(steps, lambda remark: notes.append(remark[0].upper() + remark[1:]))
        self.origin: Floats = corners[0]
        self.metres_per_unit = _STEP / math.sqrt(abs(np.linalg.det(corners[1:] - corners[0])))

    @property
    def nominal_metres_per_unit(self) -> float:
        """The unit's own length, so that cells have a round size, unless the map is as distorted as Web Mercator."""
        nominal = self._system.metres_per_unit
        return nominal if abs(nominal / self.metres_per_unit - 1) < _MOST_SCALE_ERROR else self.metres_per_unit

    def to_map(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """x and y, which are NaN for no position, and for one far from the survey."""
        lat, lon = np.asarray(lat, np.float64), np.asarray(lon, np.float64)
        x, y = np.full(len(lat), np.nan), np.full(len(lat), np.nan)
        valid = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) <= 360))
        for start in range(0, len(valid), _AT_ONCE):
            rows = valid[start : start + _AT_ONCE]
            positions = np.column_stack([lat[rows], (lon[rows] + 180) % 360 - 180])
            near = np.abs(self.frame.to_local_array(positions)).max(axis=1) < _FARTHEST
            with at("--crs"):
                x[rows[near]], y[rows[near]] = self._system.from_wgs84(positions[near], lambda _: None).T
        return x, y

    def to_geo(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        lat, lon = self._system.to_wgs84(np.column_stack([x, y]), lambda _: None).T
        return lat, lon

    def to_local(self, points: Floats) -> Floats:
        return (points - self.origin) * self.metres_per_unit

    def from_local(self, points: Floats) -> Floats:
        return points / self.metres_per_unit + self.origin


def choose_projection(code: str | None, lat: float, lon: float, notes: list[str]) -> MapProjection:
    system = given_crs(code)
    if system and not system.is_projected:
        notes.append(f"{system.name} has no eastings and northings, so x, y and the grid are in the local UTM zone.")
    if not (system and system.is_projected):
        system = parse_crs(f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}")
    return MapProjection(system, lat, lon, notes)
