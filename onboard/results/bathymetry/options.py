"""What a user can ask of the bathymetry."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from onboard.errors import Refusal
from planner.mission import Fence

ShoreChoice = Literal["auto", "all", "none"]


@dataclass(frozen=True, kw_only=True)
class BathymetryOptions:
    """Lengths and heights are in metres. What is left out is chosen from the soundings."""

    fence: Fence | None = None
    crs: str | None = None  # of the output, as typed; else the local UTM zone
    cell: float | None = None
    contour_interval: float | None = None
    shore: ShoreChoice = "auto"  # which of the fence's outline is at depth zero
    require_fixed: bool = False
    water_level: float | None = None  # the height of the surface during the survey, as on a gauge
    voyage_levels: Mapping[int, float] = field(default_factory=dict)  # the same, for voyages with a level of their own
    reference_level: float | None = None  # the height that depths are reduced to; else the survey's median level
    lane_spacing: float | None = None  # as planned

    def __post_init__(self) -> None:
        for what, length in ("cell size (--cell)", self.cell), ("contour interval", self.contour_interval):
            if length is not None and not 0 < length < math.inf:
                raise Refusal(f"The {what} is {length:g}. Give metres, above zero.")
        for level in self.water_level, self.reference_level, *self.voyage_levels.values():
            if level is not None and not abs(level) < 10_000:
                raise Refusal(f"A water level of {level:g} is not a height on earth. Give metres.")
