"""Soundings in; flags, heights, a depth grid, contours, volumes and figures of quality out."""

from onboard.results.bathymetry.files import BATHYMETRY_FILES, write_bathymetry
from onboard.results.bathymetry.options import BathymetryOptions, ShoreChoice
from onboard.results.bathymetry.process import process_soundings
from onboard.results.bathymetry.result import Bathymetry
from onboard.results.bathymetry.soundings import FixType, SoundingFlag, Soundings

__all__ = [
    "BATHYMETRY_FILES",
    "Bathymetry",
    "BathymetryOptions",
    "FixType",
    "ShoreChoice",
    "SoundingFlag",
    "Soundings",
    "process_soundings",
    "write_bathymetry",
]
