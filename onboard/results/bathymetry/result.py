"""All that is known of a survey. Every x and y is in the output's coordinate system, and all else in metres."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.soundings import Floats, Mask, SoundingFlag, Soundings


class Heights(NamedTuple):
    """The columns have a value for each sounding, which is NaN where it is unknown."""

    reduced_depth: Floats  # below the reference level; as measured if there is none
    bed_height: Floats  # in the datum of the water level that was given, or else above the receiver's geoid
    bed_ellipsoid_height: Floats
    reference_level: float | None = None
    source: str = ""  # "rtk", "water-level", or nothing


class DepthGrid(NamedTuple):
    """Rows run from north to south."""

    depth: NDArray[np.float32]  # NaN off the water
    distance: NDArray[np.float32]  # to the nearest good sounding
    reach: float  # water farther than this from a sounding is unsurveyed
    west: float  # the outer edges
    north: float
    pixel: float  # the side of a cell, in the map's units
    cell: float  # the same in metres

    @property
    def unsurveyed(self) -> Mask:
        return np.asarray(np.isfinite(self.depth) & (self.distance > self.reach))

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """West, east, south and north."""
        rows, columns = self.depth.shape
        return self.west, self.west + columns * self.pixel, self.north - rows * self.pixel, self.north

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """The x of each column and the y of each row."""
        rows, columns = self.depth.shape
        return self.west + (np.arange(columns) + 0.5) * self.pixel, self.north - (np.arange(rows) + 0.5) * self.pixel


class DepthContour(NamedTuple):
    depth: float
    points: Floats  # rows of x and y
    surveyed: bool = True


class OutlineStretch(NamedTuple):
    """A part of the edge of the gridded water."""

    points: Floats
    length: float
    is_shore: bool  # it is held at depth zero
    reason: str


class StageRow(NamedTuple):
    """The water that is left when the surface has fallen by `drawdown`."""

    drawdown: float
    area: float
    volume: float


class Capacity(NamedTuple):
    area: float
    volume: float
    mean_depth: float
    greatest_depth: float
    unsurveyed_area: float  # the part of `area` that is far from any sounding
    unsurveyed_volume: float
    stages: tuple[StageRow, ...]
    omitted_area: float = 0.0  # water in the fence that is too far from the survey to grid. It is in no other figure


class CoverageGap(NamedTuple):
    """A piece of unsurveyed water, and a place well inside it with its distance from a sounding."""

    area: float
    distance: float
    lat: float
    lon: float
    x: float
    y: float


class SurveyCoverage(NamedTuple):
    share: float  # of the water, gridded or omitted, that is within the grid's `reach` of a sounding
    spacing: float  # between lines or spot depths, as found
    gaps: tuple[CoverageGap, ...]  # the largest first


class LineCrossings(NamedTuple):
    """Where the track crosses itself, and the later depth less the earlier one there."""

    x: Floats
    y: Floats
    difference: Floats

    @property
    def mean(self) -> float:
        return float(self.difference.mean())

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.difference**2)))

    @property
    def percentile_95(self) -> float:
        return float(np.percentile(np.abs(self.difference), 95))


class GridValidation(NamedTuple):
    """The grid's error at soundings that were left out of it, in square blocks."""

    rms: float
    block: float
    points: int


class SounderLatency(NamedTuple):
    """How late the depths still are. It is reported, and not corrected."""

    metres: float  # along the track
    seconds: float | None  # if the soundings have times


@dataclass(frozen=True)
class Bathymetry:
    """Without enough soundings for a grid, what depends on one is empty, and a note says why."""

    soundings: Soundings  # every one that was given, with its final flag
    projection: MapProjection | None  # None if no sounding has a position
    x: Floats
    y: Floats
    heights: Heights
    fixed_share: float | None  # of the soundings, if any has a known kind of fix
    notes: tuple[str, ...]  # whole sentences, on what was decided and what to beware of
    crossings: LineCrossings | None = None
    latency: SounderLatency | None = None  # only if it is significant
    grid: DepthGrid | None = None
    outline: tuple[OutlineStretch, ...] = ()
    contours: tuple[DepthContour, ...] = ()
    contour_interval: float | None = None
    capacity: Capacity | None = None
    coverage: SurveyCoverage | None = None
    validation: GridValidation | None = None

    @property
    def good(self) -> Mask:
        return np.asarray(self.soundings.flag == SoundingFlag.GOOD)

    @property
    def flag_counts(self) -> dict[str, int]:
        """By label, for the flags that occur."""
        counts = np.bincount(self.soundings.flag, minlength=len(SoundingFlag))
        return {flag.label: int(counts[flag]) for flag in SoundingFlag if flag and counts[flag]}

    def summary(self) -> dict[str, Any]:
        """The figures, for `--json`."""
        figures: dict[str, Any] = {
            "soundings": len(self.soundings),
            "good": int(self.good.sum()),
            "flags": self.flag_counts,
            "fixed_share": self.fixed_share,
            "crs": self.projection and self.projection.code,
            "reference_level_m": self.heights.reference_level,
        }
        if self.grid and self.capacity and self.coverage:
            figures |= {
                "cell_m": self.grid.cell,
                "area_m2": self.capacity.area,
                "volume_m3": self.capacity.volume,
                "mean_depth_m": self.capacity.mean_depth,
                "greatest_depth_m": self.capacity.greatest_depth,
                "unsurveyed_area_m2": self.capacity.unsurveyed_area,
                "unsurveyed_volume_m3": self.capacity.unsurveyed_volume,
                "omitted_area_m2": self.capacity.omitted_area,
                "coverage": self.coverage.share,
                "gaps": [{"lat": gap.lat, "lon": gap.lon, "area_m2": gap.area} for gap in self.coverage.gaps],
                "shore_m": sum(stretch.length for stretch in self.outline if stretch.is_shore),
                "open_edge_m": sum(stretch.length for stretch in self.outline if not stretch.is_shore),
            }
        if self.validation:
            figures["cross_validated_rms_m"] = self.validation.rms
        if self.crossings:
            figures |= {"crossings": len(self.crossings.difference), "crossing_rms_m": self.crossings.rms}
        if self.latency:
            figures |= {"latency_m": self.latency.metres, "latency_seconds": self.latency.seconds}
        return figures | {"notes": list(self.notes)}
