"""The features of shapefiles and GeoPackages, against GDAL."""

import json
import subprocess

import numpy as np
import pytest

from planner.formats.gis import read_features


@pytest.mark.parametrize("name", ["LongLakeDepthSurvey", "LongLakeMarshWaterPoly"])
@pytest.mark.parametrize("as_geopackage", [False, True])
def test_real_shapefiles_read_as_gdal_reads_them(shared_data, program, tmp_path, name, as_geopackage):
    path = shared_data / "recordings" / "survey" / f"{name}.shp"
    command = [program("ogr2ogr"), "-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", path]
    expected = json.loads(subprocess.check_output(command))["features"]
    if as_geopackage:
        subprocess.run([program("ogr2ogr"), tmp_path / "copy.gpkg", path], check=True)
        path = tmp_path / "copy.gpkg"

    for ours, theirs in zip(read_features(path), expected, strict=True):
        (part,), geometry = ours.parts, theirs["geometry"]
        rings = [[geometry["coordinates"]]] if geometry["type"] == "Point" else geometry["coordinates"]
        assert part.kind == geometry["type"].lower()
        for array, ring in zip(part.arrays, map(np.array, rings), strict=True):
            assert array[:, 1::-1] == pytest.approx(ring[:, :2], abs=1e-7)
            assert array[:, 2:] == pytest.approx(ring[:, 2:])
        for key, value in theirs["properties"].items():
            if isinstance(value, int | float):
                assert float(ours.attributes[key]) == pytest.approx(value)
            else:
                assert ours.attributes[key] == (value or "")
