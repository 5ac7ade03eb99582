"""Files at the readers' limits, for `files.py --limits`: ordinary ones, and ones made to cost the most memory."""

import json
import sqlite3
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from planner.formats import gis_writing
from planner.formats.crs import parse_crs
from planner.formats.limits import MAX_FENCE_VERTICES, MAX_POINTS

WIDE = "\N{WATER WAVE}"  # one such character makes a Python string take four bytes for each
NOTE = "Sampled monthly from May to October by volunteers. " * 5


class LargeFile(NamedTuple):
    case: str
    reader: str
    write: Callable[[Path], Path]
    lakes: tuple[str, ...] = ()


def ring(count: int, x: float = 11.0, y: float = 47.0, radius: float = 0.05) -> list[list[float]]:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]).round(8).tolist()


def lakes(count: int, vertices: int) -> Iterator[list[list[float]]]:
    for number in range(count):
        outline = ring(vertices, 9 + number % 100 / 50, 47 + number // 100 / 100, 0.004)
        yield [*outline, outline[0]]


def text(start: str, pieces: Callable[[], Iterable[str]], end: str, between: str = "") -> Callable[[Path], Path]:
    def write(folder: Path) -> Path:
        (folder / "file.txt").write_text(start + between.join(pieces()) + end, encoding="utf-8")
        return folder / "file.txt"

    return write


def zipped(write: Callable[[Path], Path], suffix: str = "") -> Callable[[Path], Path]:
    """Not compressed, so that the zip and its content are both large."""

    def write_zip(folder: Path) -> Path:
        with zipfile.ZipFile(folder / "all.zip", "w") as archive:
            for part in folder.glob(f"{write(folder).stem}.*"):
                archive.write(part, part.with_suffix(suffix or part.suffix).name)
        return folder / "all.zip"

    return write_zip


def layer(suffix: str, kind: str, geometries: Callable[[], list[shapely.Geometry]], note: str, folder: Path) -> Path:
    drawn = geometries()
    rows = [{"name": f"{WIDE} {number}", "note": note, "dwell": 30.0} for number in range(len(drawn))]
    written = gis_writing.OutputLayer("layer", kind, {"name": str, "note": str, "dwell": float}, rows, drawn)
    system = parse_crs("EPSG:4258")
    if suffix == ".gpkg":
        parts = {suffix: gis_writing.geopackage([written], system)}
    else:
        parts = gis_writing.shapefile_parts(written, system, print)
    for ending, data in parts.items():
        (folder / f"file{ending}").write_bytes(data)
    return folder / f"file{suffix}"


def large_schema(folder: Path) -> Path:
    with closing(sqlite3.connect(folder / "file.gpkg")) as database:
        database.executescript("CREATE TABLE t (a); PRAGMA writable_schema = ON")
        views = ((f"v{n}", f"v{n}", f"CREATE VIEW v{n} AS SELECT 1 IN (1{',1' * 200_000})") for n in range(100))
        database.executemany("INSERT INTO sqlite_master VALUES ('view', ?, ?, 0, ?)", views)
        database.commit()
    return folder / "file.gpkg"


def zip_bomb(folder: Path) -> Path:
    archive = zipfile.ZipFile(folder / "file.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("doc.kml", "w") as member:
        for _ in range(100):
            member.write(bytes(5_000_000))
    return folder / "file.zip"


def feature(kind: str, coordinates: object, **properties: object) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, ensure_ascii=False)


def large_files() -> Iterator[LargeFile]:
    def each_point(make: Callable[[int, float, float], str]) -> Callable[[], Iterator[str]]:
        return lambda: (make(number, *point) for number, point in enumerate(ring(MAX_POINTS)))

    def kml(pieces: Callable[[], Iterable[str]]) -> Callable[[Path], Path]:
        return text("<kml><Document>", pieces, "</Document></kml>")

    def geojson(pieces: Callable[[], Iterable[str]]) -> Callable[[Path], Path]:
        return text('{"type": "FeatureCollection", "features": [', pieces, "]}", ",\n")

    def polygon(name: str, outline: list[list[float]]) -> str:
        listed = "\n".join(f"{x},{y},0" for x, y in outline)
        return f"<Placemark><name>{name}</name><LinearRing><coordinates>{listed}</coordinates></LinearRing></Placemark>"

    placemarks = each_point(
        lambda n, x, y: (
            f"<Placemark><name>{WIDE} {n}</name><description>{NOTE}</description><ExtendedData>"
            '<Data name="dwell"><value>30</value></Data></ExtendedData>'
            f"<Point><coordinates>{x},{y}</coordinates></Point></Placemark>\n"
        )
    )
    yield LargeFile("100,000 points in KMZ", "mission", zipped(kml(placemarks), ".kml"))
    points = each_point(lambda n, x, y: f'<rtept lat="{y}" lon="{x}"><name>{WIDE} {n}</name><cmt>{NOTE}</cmt></rtept>')
    yield LargeFile("100,000 points in GPX", "mission", text("<gpx><rte>", points, "</rte></gpx>"))
    features = each_point(
        lambda n, x, y: feature("Point", [x, y], name=f"{WIDE} {n}", note=NOTE, dwell=30, sample="yes")
    )
    yield LargeFile("100,000 points in GeoJSON, zipped", "mission", zipped(geojson(features), ".geojson"))
    items = each_point(
        lambda n, x, y: json.dumps({"command": 16, "params": [0, 0, 0, 0, y, x, 0], "note": NOTE[:150]}, indent=9)
    )
    yield LargeFile("100,000 points in a plan", "mission", text('{"mission": {"items": [', items, "]}}", ","))
    rows = each_point(lambda n, x, y: f"{n + 1}\t0\t3\t16\t0\t0\t0\t0\t{y}\t{x}\t0\t1\n# {WIDE}{NOTE}\n")
    yield LargeFile("100,000 points in WPL", "mission", text("QGC WPL 110\n", rows, ""))
    visits = each_point(lambda n, x, y: f"{WIDE} {n},2025-05-01,{y},{x},ED50,30,B{n},{NOTE}{NOTE[:150]}\r\n")
    yield LargeFile(
        "100,000 points in CSV", "mission", text("name,date,lat,lon,datum,dwell,bottle,note\r\n", visits, "")
    )
    for name, suffix in ("a shapefile", ".shp"), ("a GeoPackage", ".gpkg"):
        write = partial(layer, suffix, "point", lambda: list(shapely.points(ring(MAX_POINTS))), NOTE[:250])
        yield LargeFile(f"100,000 points in {name}, zipped", "mission", zipped(write))
        write = partial(layer, suffix, "polygon", lambda: list(map(shapely.Polygon, lakes(10_000, 250))), "")
        yield LargeFile(f"One of 10,000 lakes in {name}, zipped", "fence", zipped(write), ("777",))
    named = lambda: (feature("Polygon", [lake], name=f"Lake {n}") for n, lake in enumerate(lakes(10_000, 160)))  # noqa: E731
    yield LargeFile("One of 10,000 lakes in GeoJSON", "fence", geojson(named), ("Lake 777",))
    many = kml(lambda: (polygon(f"Lake {n}", lake) for n, lake in enumerate(lakes(10_000, 160))))
    yield LargeFile("One of 10,000 lakes in KML", "fence", many, ("Lake 777",))

    shore = partial(ring, MAX_FENCE_VERTICES)
    yield LargeFile("200,000 vertices in KML", "fence", kml(lambda: [polygon(WIDE, shore())]))
    yield LargeFile("200,000 vertices in GeoJSON", "fence", geojson(lambda: [feature("Polygon", [shore()])]))
    outline = lambda: (f"{x},{y},{NOTE[:200]}\n" for x, y in shore())  # noqa: E731
    yield LargeFile("200,000 vertices in CSV", "fence", text("lon,lat,note\n", outline, ""))

    def both() -> Iterator[str]:
        yield from features()
        yield feature("Polygon", [shore(radius=0.06)], name="water")

    yield LargeFile("Both limits in GeoJSON, zipped", "mission", zipped(geojson(both), ".geojson"))
    water = polygon("water", shore(radius=0.06)).replace(",0\n", "\n")
    both_in_kml = kml(lambda: [water, *(each.replace(NOTE, NOTE[:230]) for each in placemarks())])
    yield LargeFile("Both limits in KMZ", "mission", zipped(both_in_kml, ".kml"))

    def pieces() -> Iterator[str]:
        corners = ring(MAX_FENCE_VERTICES - 1000)
        return (feature("LineString", corners[first : first + 8]) for first in range(0, len(corners) - 1, 7))

    yield LargeFile("200,000 vertices as 28,000 lines", "fence", geojson(pieces))
    ponds = geojson(lambda: (feature("Polygon", [lake], note=NOTE * 5) for lake in lakes(30_000, 6)))
    yield LargeFile("30,000 polygons in GeoJSON", "fence", ponds)

    yield LargeFile("One huge name in KML", "mission", kml(lambda: ["<Placemark><name>", WIDE, "a" * 49_000_000]))
    one = geojson(lambda: [feature("Point", [11, 47], name=WIDE + "a" * 23_000_000)] * 2)
    yield LargeFile("Huge names in GeoJSON", "mission", one)
    one = geojson(lambda: [feature("Point", [11, 47], **{f"{number:x}": number / 7 for number in range(440_000)})] * 3)
    yield LargeFile("440,000 properties a feature", "mission", one)
    yield LargeFile("Millions of empty lists in JSON", "mission", geojson(lambda: ["[]"] * 12_000_000))
    yield LargeFile("A database with 40 MB of views", "fence", large_schema)
    yield LargeFile("A zip of 500 MB of zeros", "fence", zip_bomb)
