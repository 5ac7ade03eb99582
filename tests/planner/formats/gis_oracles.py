"""Sound GIS data, and what must hold of any damage to it. The tests and the fuzzer both check it."""

import contextlib
import functools
import struct
import zipfile

import shapely

from planner import MissionError, PlanOptions, plan_route
from planner.formats import gis_writing
from planner.formats.crs import parse_crs
from planner.formats.export_route import ExportRoute
from planner.formats.reading import parse_mission
from planner.formats.source import Source
from planner.formats.wkb import read_wkb
from tests.planner.formats.oracles import check_file
from tests.planner.formats.samples import SOUND, feature, geojson, zipped

PARTS, BETWEEN_PARTS = (".shp", ".shx", ".dbf", ".cpg"), b"<part>"
MARKS = {}, {"name": "shore"}, {"natural": "coastline"}, {"place": "islet"}, {"role": "keep-out"}, {}


@functools.cache
def layers():
    mission = parse_mission(Source("lake", SOUND["lake"]))
    system = parse_crs("EPSG:4326")
    return gis_writing.layers_of(ExportRoute.of(mission, plan_route(mission, PlanOptions())), system, print), system


def geopackage_seed():
    return gis_writing.geopackage(*layers())


@functools.cache
def shapefile_seeds():
    each, system = layers()
    return [BETWEEN_PARTS.join(map(gis_writing.shapefile_parts(layer, system, print).get, PARTS)) for layer in each]


def check_shapefile(data):
    """The parts are zipped after the damage, since a zip's checksums would stop it from reaching them."""
    parts = zip(PARTS, data.split(BETWEEN_PARTS), strict=False)
    check_file(zipped({f"a{suffix}": part for suffix, part in parts}, zipfile.ZIP_STORED))


def geometry_seeds():
    arc = struct.pack("<BII6d", 1, 8, 3, 0, 0, 1, 1, 2, 0)
    mixed = "GEOMETRYCOLLECTION (MULTIPOINT Z ((1 2 3)), POLYGON Z ((0 0 0, 1 0 0, 1 1 0, 0 0 0)))"
    return [shapely.from_wkt(mixed).wkb, struct.pack("<BIIBII", 1, 10, 1, 1, 9, 2) + 2 * arc]


def check_geometry(data):
    with contextlib.suppress(MissionError):
        assert all(array.ndim == 2 and array.shape[1] in (2, 3) for part in read_wkb(data) for array in part.arrays)


def check_shores(data):
    """Points, and after each 0xFF a line or a polygon. A byte is a place on a grid, so ends meet and edges overlap."""
    step = (1e-6, 5e-5, 1e-3)[len(data) % 3]
    stops, *lines = (
        [[8 + step * (at % 16), 47 + step * (at // 16)] for at in part] for part in data[:80].split(b"\xff")
    )
    features = [feature("Point", stop) for stop in stops[:3]]
    for line, part in zip(lines, data[:80].split(b"\xff")[1:], strict=True):
        kind, coordinates = ("Polygon", [line]) if len(line) == 6 else ("LineString", line)
        features.append(feature(kind, coordinates, **MARKS[sum(part[:1]) % len(MARKS)]))
    check_file(geojson(*features).encode())
