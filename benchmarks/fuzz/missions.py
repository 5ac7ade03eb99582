"""Fuzzes the readers of mission and fence files, and plans what they accept. From the repository's root:

python -m benchmarks.fuzz.missions csv --seconds 60
"""

from collections.abc import Callable
from pathlib import Path

import atheris

from benchmarks.fuzz.harness import Target, fuzz

with atheris.instrument_imports(include=["planner"]):
    from planner import PlanOptions, plan_route
    from planner.formats import delimited, geojson, gpx, kml, qgc_plan, wpl
    from planner.formats.archive import unzip
    from planner.formats.export_route import ExportRoute
    from planner.formats.reading import parse_mission
    from planner.formats.source import Source
    from tests.planner.formats.gis_oracles import (
        check_geometry,
        check_shapefile,
        check_shores,
        geometry_seeds,
        geopackage_seed,
        shapefile_seeds,
    )
    from tests.planner.formats.oracles import check_file
    from tests.planner.formats.samples import AWKWARD, SOUND, on_a_grid, xlsx, zipped

WORDS = (
    *filter(lambda word: 0 < len(word) < 60, AWKWARD),
    *"° ′ ″ N S W E lat lon x y min sec deg radius speed dwell (kn) total water keep-out island Multi".encode().split(),
)
WORKBOOK = unzip(xlsx(Lake={"A1": "name", "B1": "lat", "C1": "lon", "A2": "a", "B2": 47.5, "C2": "8°6′E"}))
SHEET = "xl/worksheets/Lake.xml"


def seeds(*kinds: str, writer: Callable[[ExportRoute], str] | None = None) -> list[bytes]:
    """The tests' samples, and a fenced route as Wherry writes it."""
    found = [SOUND[kind] for kind in kinds]
    if writer:
        mission = parse_mission(Source("lake", SOUND["lake"]))
        found.append(writer(ExportRoute.of(mission, plan_route(mission, PlanOptions()))).encode())
    return found


def sheet(data: bytes) -> None:
    """The zip is kept whole, since its checksums would stop any damage from reaching the cells."""
    check_file(zipped(WORKBOOK | {SHEET: data}))


def shapes(data: bytes) -> None:
    check_file(on_a_grid(data))


if __name__ == "__main__":
    tables = seeds("csv", "split", "pair", writer=delimited.write)
    targets = {
        "csv": Target(check_file, [*tables, Path("examples/lake-stations.csv").read_bytes()]),
        "xlsx": Target(sheet, [WORKBOOK[SHEET]]),
        "gpx": Target(check_file, seeds("gpx", writer=gpx.write)),
        "kml": Target(check_file, seeds("kml", writer=kml.write)),
        "kmz": Target(check_file, seeds("kmz", "deflated")),
        "geojson": Target(check_file, seeds("geojson", "lake", writer=geojson.write)),
        "plan": Target(check_file, seeds("plan", writer=qgc_plan.write)),
        "wpl": Target(check_file, seeds("wpl", writer=wpl.write)),
        "poly": Target(check_file, seeds("poly")),
        "shapes": Target(shapes, [bytes.fromhex("22cc ff 000eeee0 ff 555999 ff a2a4c3")]),
        "shapefile": Target(check_shapefile, shapefile_seeds()),
        "gpkg": Target(check_file, [geopackage_seed()]),
        "wkb": Target(check_geometry, geometry_seeds()),
        "shores": Target(check_shores, [bytes.fromhex("22cc ff 000eee ff eee000 ff 55599955 ff a2a4c3")]),
        "tsplib": Target(check_file, seeds("tsplib")),
    }
    fuzz(__doc__, targets, WORDS)
