"""A table with lines or polygons in a column, as well-known text. GIS programs and open data portals export these."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
import shapely

from planner.errors import MissionError
from planner.formats.content import Content
from planner.formats.crs import CoordinateSystem, parse_crs
from planner.formats.layer_reading import read_layers
from planner.formats.layers import GeometryPart, Layer, LayerRecord
from planner.formats.quantities import is_nothing
from planner.formats.source import quoted
from planner.formats.table_header import HEADER_SEARCH_ROWS
from planner.formats.table_positions import Row
from planner.formats.tags import unpacked
from planner.formats.wkb import read_wkb

# Collections are left out, since GEOS follows their nesting to any depth.
_WKT = re.compile(r"(?:SRID=(?P<code>\d+); ?)?(?P<text>(?:MULTI)?(?P<kind>POINT|LINESTRING|POLYGON)[ ZM]*\(.*)", re.I)
SHAPE = re.compile(r"(?:LINESTRING|POLYGON)[ ZM]*\(", re.IGNORECASE)


def read(rows: Callable[[], Iterator[Row]], content: Content) -> bool:
    """False if no column holds such shapes. Each row is read as a feature of a GIS layer."""
    top = list(islice(rows(), HEADER_SEARCH_ROWS))
    cells = ((column, _WKT.match(row.cell(column))) for row in top for column in range(len(row.cells)))
    column, first = next(((at, wkt) for at, wkt in cells if wkt and wkt["kind"].upper() != "POINT"), (0, None))
    if first is None:
        return False
    skip = next(index for index, row in enumerate(top) if _WKT.match(row.cell(column)))
    above = [row for row in top[:skip] if not is_nothing(row.cell(column))]
    headings = {index: title.strip() for row in above[-1:] for index, title in enumerate(row.cells) if index != column}

    def records() -> Iterator[LayerRecord]:
        for row in islice(rows(), top.index(above[-1]) + 1 if above else 0, None):
            attributes = unpacked({title: row.cell(index) for index, title in headings.items()})
            cell = row.cell(column) if any(map(str.isalnum, row.cell(column))) else ""
            yield LayerRecord(row.place, attributes, partial(_parts, cell, first["code"]))

    def system() -> CoordinateSystem | None:
        return parse_crs(f"EPSG:{first['code']}") if first["code"] else None

    read_layers([Layer("", None, records, system)], content)
    return True


def _parts(cell: str, code: str | None) -> list[GeometryPart]:
    if is_nothing(cell) or cell.upper().endswith(" EMPTY"):
        return []
    wkt = _WKT.fullmatch(cell)
    with np.errstate(all="ignore"):
        geometry = shapely.from_wkt(wkt["text"], on_invalid="ignore") if wkt else None
    if wkt is None or geometry is None:
        raise MissionError(
            f"{quoted(cell)} is not a whole point, line or polygon. A spreadsheet cuts long cells short, "
            "so export the layer as a GeoPackage or GeoJSON."
        )
    if wkt["code"] not in (None, code):
        raise MissionError("its SRID is not that of the other rows. Export the layer in one coordinate system.")
    return read_wkb(shapely.to_wkb(geometry, output_dimension=2))
