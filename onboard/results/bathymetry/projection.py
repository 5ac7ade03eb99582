"""The output's coordinate system, and true metres along its axes."""

import math

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from onboard.errors import Refusal
from onboard.results.bathymetry.soundings import Floats
from planner.frame import LocalFrame

_STEP = 100.0  # metres, over which the scale is measured
_MOST_SCALE_ERROR = 0.01


class MapProjection:
    """Map coordinates are those of the files. Local ones are those, moved to the survey and scaled to metres."""

    def __init__(self, crs: CRS, lat: float, lon: float) -> None:
        self.crs = crs
        self.name: str = crs.name
        self.epsg = crs.to_epsg()
        self.code = f"EPSG:{self.epsg}" if self.epsg else crs.srs
        self.unit: str = crs.axis_info[0].unit_name
        self.frame = LocalFrame(lat, lon)
        try:
            self._transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        except ProjError:
            raise self._unfit() from None
        corners = np.column_stack(self.to_map(*self.frame.to_geo_array([(0, 0), (_STEP, 0), (0, _STEP)]).T))
        if not np.isfinite(corners).all():
            raise self._unfit()
        self.origin: Floats = corners[0]
        self.metres_per_unit = _STEP / math.sqrt(abs(np.linalg.det(corners[1:] - corners[0])))

    @property
    def nominal_metres_per_unit(self) -> float:
        """The unit's own length, so that cells have a round size, unless the map is as distorted as Web Mercator."""
        nominal: float = self.crs.axis_info[0].unit_conversion_factor
        return nominal if abs(nominal / self.metres_per_unit - 1) < _MOST_SCALE_ERROR else self.metres_per_unit

    def to_map(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """x and y, which are NaN where there are none."""
        return transform(self._transformer, lon, lat)

    def to_geo(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        lon, lat = transform(self._transformer, x, y, inverse=True)
        return lat, lon

    def to_local(self, points: Floats) -> Floats:
        return (points - self.origin) * self.metres_per_unit

    def from_local(self, points: Floats) -> Floats:
        return points / self.metres_per_unit + self.origin

    def _unfit(self) -> Refusal:
        return Refusal(
            f"{self.name} does not cover the survey, at {self.frame.lat:.4f}, {self.frame.lon:.4f}. "
            "Give another --crs, or leave it out for the local UTM zone."
        )


def transform(
    transformer: Transformer, first: ArrayLike, second: ArrayLike, *, inverse: bool = False
) -> tuple[Floats, Floats]:
    """Two columns, with NaN where the transformation fails."""
    # Two spare rows, because pyproj mistakes an array of one element for a scalar.
    x, y = (np.append(np.asarray(column, np.float64), [np.nan, np.nan]) for column in (first, second))
    transformer.transform(x, y, direction="INVERSE" if inverse else "FORWARD", inplace=True)
    failed = ~(np.isfinite(x) & np.isfinite(y))
    x[failed] = y[failed] = np.nan
    return x[:-2], y[:-2]


def choose_projection(code: str | None, lat: float, lon: float, notes: list[str]) -> MapProjection:
    if code is not None:
        crs = CRS.from_user_input(code).to_2d()
        if crs.is_projected:
            return MapProjection(crs, lat, lon)
        notes.append(f"{crs.name} has no eastings and northings, so the grid is in the local UTM zone.")
    return MapProjection(CRS.from_epsg(_utm_code(lat, lon)), lat, lon)


def _utm_code(lat: float, lon: float) -> int:
    return (32600 if lat >= 0 else 32700) + int((lon + 180) % 360 // 6) + 1
