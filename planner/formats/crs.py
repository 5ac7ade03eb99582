"""Coordinate reference systems: reading their names, and converting positions to WGS84 and back, offline.

Coordinates are always x then y: easting before northing, longitude before latitude, in the system's own unit.
"""

import math
import re
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.crs import BoundCRS
from pyproj.enums import TransformDirection
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]
from pyproj.transformer import TransformerGroup

from planner.errors import MissionError
from planner.formats.crs_names import crs_named
from planner.formats.source import at
from planner.frame import geodesics
from planner.mission import ASK_FOR_CRS

Pairs = NDArray[np.float64]  # of shape (n, 2)
_Bounds = tuple[float, float, float, float]  # west, south, east and north, in degrees
Warn = Callable[[str], None]

_WGS84 = 4326
_CGCS2000 = "China Geodetic Coordinate System 2000"  # ITRF97 at 2000.0, for which EPSG lists no transformation
# Degrees outside a system's area of use. Countries stretch one UTM zone over their neighbouring zones.
_WARN_BEYOND, _REFUSE_BEYOND = 4.0, 15.0
_EXPORT = "Export the positions as WGS84 (EPSG:4326)."


class _DatumShift(NamedTuple):
    transformer: Transformer
    area: _Bounds | None
    accuracy: float  # metres; negative if unknown


class CoordinateSystem:
    """A geographic or projected system. Make one for each file, with `parse_crs`."""

    def __init__(self, crs: CRS) -> None:
        set_network_enabled(False)  # PROJ_NETWORK=ON would have PROJ fetch grids
        self.crs = crs.to_2d() if crs.is_compound or len(crs.axis_info) > 2 else crs
        self._plain = self.crs.source_crs if self.crs.is_bound and self.crs.source_crs else self.crs
        geodetic = self._plain.geodetic_crs
        if geodetic is None or not (self._plain.is_projected or self._plain.is_geographic):
            raise MissionError(f"{self.name} is neither latitude and longitude nor a map projection. {_EXPORT}")
        self._geodetic = geodetic
        self._remarks: dict[int, str] = {}

    @cached_property
    def name(self) -> str:
        """For messages, such as "NAD27 (EPSG:4267)"."""
        code = self._plain.to_json_dict().get("id")
        name = re.sub(r"[^\w ()/+.,'-]", " ", self._plain.name[:80])
        return f"{name} ({code['authority']}:{code['code']})" if code else name

    @property
    def is_projected(self) -> bool:
        return self._plain.is_projected

    @property
    def metres_per_unit(self) -> float:
        """Of a projected system's eastings and northings."""
        return self._plain.axis_info[0].unit_conversion_factor

    @property
    def on_wgs84(self) -> bool:
        datum = self._geodetic.datum
        return datum is not None and datum.name.startswith("World Geodetic System 1984")

    def to_wgs84(self, xy: ArrayLike, warn: Warn) -> Pairs:
        """Latitudes and longitudes. `warn` is told of a datum shift, in the same words however often this is called."""
        given = np.asarray(xy, dtype=np.float64).reshape(-1, 2)
        geodetic = self._unproject(given)
        unshifted = self._in_degrees(geodetic)
        self._check_area(given, unshifted, warn)
        if self.on_wgs84 or not len(given):
            return unshifted
        positions = np.empty_like(given)
        for index, chosen in self._choose_shifts(unshifted, warn):
            positions[chosen] = _apply(self._shifts[index].transformer, geodetic[chosen])[:, ::-1]
            warn(self._remark(index, unshifted[chosen], positions[chosen]))
        return positions

    def from_wgs84(self, positions: ArrayLike, warn: Warn) -> Pairs:
        """The x and y of latitudes and longitudes."""
        given = np.asarray(positions, dtype=np.float64).reshape(-1, 2)
        self._check_area(given, given, warn)
        geodetic = given[:, ::-1].copy()
        for index, chosen in [] if self.on_wgs84 or not len(given) else self._choose_shifts(given, warn):
            geodetic[chosen] = _apply(self._shifts[index].transformer, geodetic[chosen], TransformDirection.INVERSE)
            warn(self._remark(index, self._in_degrees(geodetic[chosen]), given[chosen]))
        xy = _apply(self._projection, geodetic) if self.is_projected else geodetic
        if not np.isfinite(xy).all():
            raise MissionError(f"the positions cannot be written in {self.name}. Choose a system that covers them.")
        return xy

    def degrees_outside(self, xy: ArrayLike) -> NDArray[np.float64]:
        """How far each point lies outside the system's area of use."""
        return _outside(self._area, self._in_degrees(self._unproject(np.asarray(xy, dtype=np.float64).reshape(-1, 2))))

    def covers(self, positions: ArrayLike) -> bool:
        """Whether all these latitudes and longitudes are in or near the system's area of use."""
        return bool((_outside(self._area, np.asarray(positions, dtype=np.float64)) <= _WARN_BEYOND).all())

    def fits(self, xy: ArrayLike) -> NDArray[np.bool_]:
        """Which points are in or near the system's area of use."""
        return self.degrees_outside(xy) <= _WARN_BEYOND

    @cached_property
    def _area(self) -> _Bounds | None:
        if self._plain.area_of_use is None and self.is_projected and (code := self._plain.to_authority()):
            return _bounds(CRS.from_authority(*code))  # a .prj file gives none
        return _bounds(self._plain)

    @cached_property
    def _projection(self) -> Transformer:
        try:
            return Transformer.from_crs(self._geodetic, self._plain, always_xy=True)
        except ProjError:
            raise MissionError(f"the projection of {self.name} is not one that can be computed. {_EXPORT}") from None

    @cached_property
    def _shifts(self) -> list[_DatumShift]:
        """The transformations that need no missing grid, the most accurate first."""
        if self._geodetic.name == _CGCS2000:
            return [_DatumShift(Transformer.from_pipeline("+proj=noop"), _bounds(self._geodetic), 1.0)]
        found = _transformers(self._geodetic)
        if not found and self.crs.is_bound:  # the file gives its own parameters, as TOWGS84
            found = _transformers(BoundCRS(self._geodetic, self.crs.target_crs, self.crs.coordinate_operation))
        if not found and _is_unnamed_and_modern(self._geodetic):
            return [_DatumShift(Transformer.from_pipeline("+proj=noop"), None, -1.0)]
        if not found:
            raise MissionError(f"no transformation from the datum of {self.name} to WGS84 is known offline. {_EXPORT}")
        shifts = [_DatumShift(each, _bounds(each), each.accuracy) for each in found]
        return sorted(shifts, key=lambda shift: shift.accuracy if shift.accuracy >= 0 else math.inf)

    def _unproject(self, xy: Pairs) -> Pairs:
        return _apply(self._projection, xy, TransformDirection.INVERSE) if self.is_projected else xy

    def _in_degrees(self, geodetic: Pairs) -> Pairs:
        """Latitudes and longitudes on the system's own datum. Some old systems count grads from Paris."""
        degrees = geodetic[:, ::-1] * round(math.degrees(self._geodetic.axis_info[0].unit_conversion_factor), 12)
        if meridian := self._geodetic.prime_meridian:
            degrees[:, 1] += math.degrees(float(meridian.longitude) * float(meridian.unit_conversion_factor))
        return degrees

    def _check_area(self, given: Pairs, positions: Pairs, warn: Warn) -> None:
        """Where a geographic system may be used is checked with its datum."""
        outside = _outside(self._area if self.is_projected else None, positions)
        if outside.max(initial=0) > _REFUSE_BEYOND:
            first, second = given[outside.argmax()]
            raise MissionError(
                f"{first:.10g}, {second:.10g} is far outside the area of {self.name}. "
                "Check the system, its unit, and that the two coordinates are not swapped."
            )
        if outside.max(initial=0) > _WARN_BEYOND:
            warn(f"positions lie outside the area that {self.name} is meant for. Check that it is the right system.")

    def _choose_shifts(self, positions: Pairs, warn: Warn) -> list[tuple[int, NDArray[np.bool_]]]:
        """Each transformation to use, and for which points. One for all is preferred, which keeps a shape whole."""
        corners = np.array([positions.min(axis=0), positions.max(axis=0)])
        for index, shift in enumerate(self._shifts):
            if not _outside(shift.area, corners).any() and not _outside(shift.area, positions).any():
                return [(index, np.ones(len(positions), dtype=np.bool_))]
        least, choice = np.full(len(positions), np.inf), np.zeros(len(positions), dtype=np.intp)
        for index, shift in enumerate(self._shifts):
            outside = _outside(shift.area, positions)
            choice[outside < least] = index
            least = np.minimum(least, outside)
        null = [index for index, shift in enumerate(self._shifts) if "noop" in shift.transformer.definition]
        if null:  # a datum that is taken as WGS84 needs no parameters for the place
            choice[least > 1] = null[0]
        elif least.max() > _REFUSE_BEYOND:
            lat, lon = positions[least.argmax()]
            raise MissionError(
                f"latitude {lat:.6g}, longitude {lon:.6g} is far from anywhere that {self.name} is used, so its datum "
                "cannot be applied. Check the datum, and the position's signs."
            )
        if least.max() > 1:
            warn(f"positions lie outside the area where the datum of {self.name} is known. Check them on a map.")
        return [(int(index), choice == index) for index in np.unique(choice)]

    def _remark(self, index: int, unshifted: Pairs, shifted: Pairs) -> str:
        if not np.isfinite(shifted).all():
            raise MissionError(f"the datum of {self.name} cannot be applied at these positions. {_EXPORT}")
        if index not in self._remarks:
            metres, accuracy = float(geodesics(unshifted[:1], shifted[:1])[0]), self._shifts[index].accuracy
            doubt = f"uncertain by about {max(accuracy, 0.1):g} m" if accuracy >= 0 else "of unknown accuracy"
            shift = f"{metres:,.0f}" if metres >= 10 else f"{metres:.1f}".removesuffix(".0")
            self._remarks[index] = f"the datum shift between {self.name} and WGS84 is applied: {shift} m, {doubt}."
        return self._remarks[index]


def parse_crs(text: str) -> CoordinateSystem:
    """From a code, a URN, WKT (a .prj file), a PROJ string, a name such as "NAD27", or a zone such as "UTM 33N"."""
    set_network_enabled(False)
    return CoordinateSystem(crs_named(text))


def given_crs(code: str | None) -> CoordinateSystem | None:
    """The system of the option --crs."""
    with at("--crs"):
        return None if code is None else parse_crs(code)


def locate(xy: ArrayLike, stated: CoordinateSystem | None, given: CoordinateSystem | None, warn: Warn) -> Pairs:
    """Latitudes and longitudes of a file's x and y. The file's `stated` system outranks the one `given` as --crs."""
    pairs = np.asarray(xy, dtype=np.float64).reshape(-1, 2)
    if stated is not None:
        return stated.to_wgs84(pairs, warn)
    if not (np.abs(pairs) > 360).any():
        if given is not None and not given.is_projected and not given.on_wgs84:
            warn(f"--crs is for eastings and northings, so these degrees are taken as WGS84, not as {given.name}.")
        return pairs[:, ::-1]
    if given is None or not given.is_projected:
        x, y = pairs[(np.abs(pairs) > 360).any(axis=1).argmax()]
        raise MissionError(
            f"{x:.10g}, {y:.10g} is not in degrees: these look like projected coordinates. {ASK_FOR_CRS}"
        )
    return given.to_wgs84(pairs, warn)


def _is_unnamed_and_modern(geodetic: CRS) -> bool:
    """A .prj made from a PROJ string has the datum "D_unknown". On GRS80 or WGS84 it is close to WGS84."""
    datum, ellipsoid = geodetic.datum, geodetic.ellipsoid
    if datum is None or ellipsoid is None or not re.search("(?i)unknown|unnamed|not.specified", datum.name):
        return False
    on_greenwich = not (geodetic.prime_meridian and geodetic.prime_meridian.longitude)
    return on_greenwich and ellipsoid.semi_major_metre == 6378137 and abs(ellipsoid.inverse_flattening - 298.257) < 0.01


def _transformers(geodetic: CRS) -> list[Transformer]:
    try:
        with warnings.catch_warnings(action="ignore"):  # that a better one needs a grid
            return TransformerGroup(geodetic, _WGS84, always_xy=True, allow_ballpark=False).transformers
    except (ProjError, IndexError):  # pyproj raises the second if the best transformation names no grid
        return []


def _apply(transformer: Transformer, xy: Pairs, direction: TransformDirection = TransformDirection.FORWARD) -> Pairs:
    # pyproj takes an array of one value for a scalar, which numpy warns of.
    x, y = xy[0].tolist() if len(xy) == 1 else xy.T
    return np.column_stack(transformer.transform(x, y, direction=direction))


def _bounds(owner: CRS | Transformer) -> _Bounds | None:
    return owner.area_of_use.bounds if owner.area_of_use else None


def _outside(area: _Bounds | None, positions: Pairs) -> NDArray[np.float64]:
    """Degrees of latitude or longitude beyond an area, which may span the antimeridian. Infinite for no position."""
    valid = (np.abs(positions[:, 0]) <= 90) & (np.abs(positions[:, 1]) <= 360)
    if area is None:
        return np.where(valid, 0.0, np.inf)
    lat, lon = np.where(valid[:, None], positions, 0.0).T
    west, south, east, north = area
    width = (east - west) % 360 or 360
    sideways = np.abs((lon - west - width / 2 + 180) % 360 - 180) - width / 2
    beyond = np.maximum.reduce([south - lat, lat - north, sideways * np.cos(np.radians(lat)), 0 * lat])
    return np.where(valid, beyond, np.inf)
