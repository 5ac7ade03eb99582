"""One band of a grid as a GeoTIFF (OGC 19-008r4)."""

from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from onboard.results.bathymetry.projection import MapProjection
from onboard.results.bathymetry.result import DepthGrid

NODATA = -9999

_PIXEL_SCALE, _TIE_POINT, _KEY_DIRECTORY, _ASCII_PARAMETERS = 33550, 33922, 34735, 34737
_GDAL_METADATA, _GDAL_NODATA = 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _PROJECTED_CRS, _PROJECTED_CITATION = 1024, 1025, 3072, 3073
_PROJECTED, _PIXEL_IS_AREA, _USER_DEFINED = 1, 1, 32767


def write_geotiff(
    path: Path, band: NDArray[np.float32], description: str, grid: DepthGrid, projection: MapProjection
) -> None:
    """The band is in metres, with NaN for no data."""
    metadata = (
        f'<GDALMetadata><Item name="DESCRIPTION" sample="0" role="description">{description}</Item>'
        '<Item name="UNITTYPE" sample="0" role="unittype">m</Item></GDALMetadata>'
    )
    tags = [
        (_PIXEL_SCALE, "d", 3, (grid.pixel, grid.pixel, 0.0), True),
        (_TIE_POINT, "d", 6, (0.0, 0.0, 0.0, grid.west, grid.north, 0.0), True),
        *_crs_tags(projection),
        (_GDAL_METADATA, "s", 0, metadata, True),
        (_GDAL_NODATA, "s", 0, str(NODATA), True),
    ]
    values = np.nan_to_num(band, nan=NODATA)
    tifffile.imwrite(
        path, values, photometric="minisblack", compression="zlib", metadata=None, software="Wherry", extratags=tags
    )


def _crs_tags(projection: MapProjection) -> list[Any]:
    tags = []
    if projection.epsg is not None and projection.epsg < _USER_DEFINED:
        model, key = _PROJECTED, (_PROJECTED_CRS, 0, 1, projection.epsg)
    else:
        # A key cannot hold this system's code. GDAL and ArcGIS both read its definition from a citation.
        definition = projection.crs.to_wkt("WKT1_ESRI").encode("ascii", "replace").decode()
        citation = f"ESRI PE String = {definition}|"
        model, key = _USER_DEFINED, (_PROJECTED_CITATION, _ASCII_PARAMETERS, len(citation), 0)
        tags.append((_ASCII_PARAMETERS, "s", 0, citation, True))
    directory = (1, 1, 0, 3, _MODEL_TYPE, 0, 1, model, _RASTER_TYPE, 0, 1, _PIXEL_IS_AREA, *key)
    return [(_KEY_DIRECTORY, "H", len(directory), directory, True), *tags]
