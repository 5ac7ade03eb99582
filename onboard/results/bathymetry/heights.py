"""The height of the bed, and depths reduced to one water level."""

import numpy as np
from scipy import ndimage

from onboard.results.bathymetry.options import BathymetryOptions
from onboard.results.bathymetry.result import Heights
from onboard.results.bathymetry.soundings import FixType, Floats, Indices, Soundings

_WINDOW = 101  # fixed solutions, over which waves and noise average out
_FALSE_FIX = 0.5  # metres from the running median
_NOTABLE_RANGE = 0.15  # metres


def reduce_depths(soundings: Soundings, order: Indices, options: BathymetryOptions, notes: list[str]) -> Heights:
    """`order` is that in which they were measured. A water level that the user gives comes before RTK."""
    unknown = np.broadcast_to(np.nan, len(soundings))
    ellipsoid, altitude = (
        _rtk_surface(soundings, heights, order)
        for heights in (soundings.surface_ellipsoid_height, soundings.surface_altitude)
    )
    gauge = _gauge_surface(soundings, options)
    surface = next((each for each in (gauge, altitude, ellipsoid) if each is not None), None)
    if surface is None:
        if options.reference_level is not None:
            notes.append("Depths are not reduced to the reference level, since the water's own level is not known.")
        return Heights(soundings.depth, unknown, unknown)

    known = np.isfinite(surface)
    low, median, high = np.percentile(surface[known], [2, 50, 98], method="lower").tolist()
    reference = median if options.reference_level is None else options.reference_level
    datum = (
        "on the gauge" if surface is gauge else f"above the {'geoid' if surface is altitude else 'ellipsoid'}, by RTK"
    )
    notes.append(f"Depths are reduced to a water level of {reference:.2f} m {datum}.")
    if high - low > _NOTABLE_RANGE:
        check = (
            "" if surface is gauge else " If it did not, check the base station's position and the antenna's height."
        )
        notes.append(f"The water's surface ranged from {low:.2f} to {high:.2f} m during the survey.{check}")
    if not known.all():
        notes.append(f"{(~known).sum():,} soundings have no water level. They are taken to be at the median level.")
    return Heights(
        reduced_depth=soundings.depth + (reference - np.where(known, surface, median)),
        bed_height=unknown if surface is ellipsoid else surface - soundings.depth,
        bed_ellipsoid_height=unknown if ellipsoid is None else ellipsoid - soundings.depth,
        reference_level=reference,
        source="water-level" if surface is gauge else "rtk",
    )


def _gauge_surface(soundings: Soundings, options: BathymetryOptions) -> Floats | None:
    if options.water_level is None and not options.voyage_levels:
        return None
    surface = np.full(len(soundings), np.nan if options.water_level is None else options.water_level, np.float64)
    for voyage, level in options.voyage_levels.items():
        surface[soundings.voyage == voyage] = level
    return surface if np.isfinite(surface).any() else None


def _rtk_surface(soundings: Soundings, heights: Floats, order: Indices) -> Floats | None:
    """A fixed solution's own height, which takes out heave. Between them, the voyage's surface is interpolated."""
    fixed = (soundings.fix == FixType.FIXED) & np.isfinite(heights)
    if not fixed.any():
        return None
    surface = np.full(len(soundings), np.nan)
    for rows in np.split(order, np.flatnonzero(np.diff(soundings.voyage[order])) + 1):
        places = np.flatnonzero(fixed[rows])
        if len(places):
            measured = heights[rows[places]]
            level = ndimage.median_filter(measured, min(_WINDOW, len(measured)), mode="mirror")
            surface[rows] = np.interp(np.arange(len(rows)), places, level)
            surface[rows[places]] = np.where(np.abs(measured - level) < _FALSE_FIX, measured, level)
    return surface
