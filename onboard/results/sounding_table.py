"""A table of soundings from any boat."""

from pathlib import Path

import numpy as np

from onboard.results.bathymetry.soundings import Soundings


def read_sounding_table(path: Path, crs: str | None = None) -> tuple[Soundings, list[str]]:
    """The soundings, and notes on how the file was understood. `crs` is that of any eastings and northings."""
    lat, lon, depth = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2), ndmin=2).T
    return Soundings.of(lat, lon, np.abs(depth)), []
