"""GeoPackages (OGC 12-128): SQLite databases with a table for each layer."""

import sqlite3
import struct
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.crs import CoordinateSystem, parse_crs
from planner.formats.layers import GeometryKind, GeometryPart, Layer, LayerRecord
from planner.formats.source import quoted
from planner.formats.tags import unpacked
from planner.formats.text import cell_text
from planner.formats.wkb import read_wkb

SIGNATURE = b"SQLite format 3\0"

_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_EMPTY = 0x10
_KINDS: dict[str, GeometryKind] = {
    "POINT": "point",
    **dict.fromkeys(["LINESTRING", "CURVE", "COMPOUNDCURVE", "CIRCULARSTRING"], "line"),
    **dict.fromkeys(["POLYGON", "SURFACE", "CURVEPOLYGON"], "polygon"),
}
_MOST_SCHEMA_BYTES, _MOST_SCHEMA_STEPS = 1_000_000, 100_000
_LONGEST_VALUE = 20_000_000
_SHORT_STATEMENT = 100  # bytes: enough for SQLite to define its own table of the schema
_LAYERS = """
    SELECT table_name, column_name, geometry_type_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 1000
"""


@contextmanager
def open_layers(data: bytes, write_ahead_log: bytes = b"") -> Iterator[list[Layer]]:
    """Reads a private copy, so the user's folder may be read-only and a GIS may have the file open."""
    with ExitStack() as stack:
        try:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wherry-"))) / "copy.gpkg"
            path.write_bytes(data)
            if write_ahead_log:
                path.with_suffix(".gpkg-wal").write_bytes(write_ahead_log)
        except OSError as error:
            raise MissionError(f"cannot make a temporary copy to read ({error.strerror}). Free some space.") from None
        with _refusing():
            _check_schema(path)
            database = stack.enter_context(closing(_connect(path)))
            layers = _layers(database)
        yield layers


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeError) as error:
        raise MissionError(
            f"a database that is damaged, or is no plain GeoPackage ({quoted(error)}). Export the layer again."
        ) from None


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
    database.text_factory = lambda text: text[: limits.MAX_ATTRIBUTE].decode(errors="replace")
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE)
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA cell_size_check = ON")
    return database


def _check_schema(path: Path) -> None:
    """Measures the schema without parsing it, since SQLite needs many times its size in memory for that."""
    query = "SELECT total(length(CAST(sql AS BLOB))) FROM sqlite_master"
    with closing(_connect(path)) as database:
        database.execute("PRAGMA writable_schema = ON")  # definitions over the limit below are then passed over
        database.setlimit(sqlite3.SQLITE_LIMIT_SQL_LENGTH, _SHORT_STATEMENT)
        database.set_progress_handler(lambda: True, _MOST_SCHEMA_STEPS)
        if database.execute(query).fetchone()[0] > _MOST_SCHEMA_BYTES:
            raise MissionError("a database with too many tables to read. Export only the layers that you need.")


def _only_stored_values(action: int, _table: str | None, _column: str | None, _: str | None, view: str | None) -> int:
    """Views and functions are the file's own code, which could run for ever."""
    allowed = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_PRAGMA) and view is None
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY


def _layers(database: sqlite3.Connection) -> list[Layer]:
    tables = {
        str(name).lower()
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    }
    if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
        raise MissionError("a database with no GeoPackage layers of features. Export the layer as a GeoPackage.")
    database.set_authorizer(_only_stored_values)
    database.set_progress_handler(lambda: True, _MOST_SCHEMA_STEPS)
    for table in "gpkg_geometry_columns", "gpkg_spatial_ref_sys":
        _stored_columns(database, table)
    listed = [list(map(cell_text, row)) for row in database.execute(_LAYERS)]
    database.set_progress_handler(None, 0)
    return [
        Layer(
            table,
            _KINDS.get(kind.upper().removeprefix("MULTI")),
            partial(_records, database, table, column) if table.lower() in tables else _refuse_view,
            partial(_system, authority, code, definition),
        )
        for table, column, kind, authority, code, definition in listed
    ]


def _refuse_view() -> Iterator[LayerRecord]:
    raise MissionError("a view or a missing table, which is not read. Export it as a layer, or give --layer another.")


def _system(authority: str, code: str, definition: str) -> CoordinateSystem | None:
    if authority.upper() in ("EPSG", "ESRI", "IGNF"):
        try:
            return parse_crs(f"{authority.upper()}:{code}")
        except MissionError:
            if "[" not in definition:
                raise
    undefined = "[" not in definition or definition.startswith(("LOCAL_CS", "ENGCRS")) or code in ("0", "-1")
    return None if undefined else parse_crs(definition)


def _stored_columns(database: sqlite3.Connection, table: str) -> list[str]:
    """Refuses a computed column in the GeoPackage's own tables, and leaves it out of a layer."""
    columns = database.execute(f"PRAGMA table_xinfo({identifier(table)})").fetchall()
    stored = [name for _, name, *_, hidden in columns if not hidden]
    if table.startswith("gpkg_") and len(stored) < len(columns):
        raise sqlite3.DatabaseError("computed columns")
    return stored


def _records(database: sqlite3.Connection, table: str, geometry: str) -> Iterator[LayerRecord]:
    with _refusing():
        columns = _stored_columns(database, table)
        names = [name for name in columns if name.lower() != geometry.lower()]
        if len(names) == len(columns):
            raise sqlite3.DatabaseError("no column of geometry")
        rows = database.execute(f"SELECT {', '.join(map(identifier, [geometry, *names]))} FROM {identifier(table)}")
        size = 0
        for number, (blob, *values) in enumerate(rows, start=1):
            texts = ["" if isinstance(value, bytes) else cell_text(value) for value in values]
            size += sum(map(len, texts)) + (len(blob) if isinstance(blob, bytes) else 0)
            limits.check_size(size // 2, " once read")  # a number is longer as text
            attributes = unpacked(dict(zip(names, texts, strict=True)))
            yield LayerRecord(f"feature {number}", attributes, partial(_parts, blob), box=_box(blob))


def _box(blob: object) -> tuple[float, ...] | None:
    if not isinstance(blob, bytes) or len(blob) < 40 or not blob[3] >> 1 & 7:
        return None
    least_x, most_x, least_y, most_y = struct.unpack_from("<4d" if blob[3] & 1 else ">4d", blob, 8)
    return least_x, least_y, most_x, most_y


def _parts(blob: object) -> list[GeometryPart]:
    if blob is None:
        return []
    if not isinstance(blob, bytes) or len(blob) < 8 or blob[:2] != b"GP" or blob[3] >> 1 & 7 not in _ENVELOPE_BYTES:
        raise MissionError("its geometry is damaged. Export the layer again.")
    return [] if blob[3] & _EMPTY else read_wkb(blob, 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7])


def identifier(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))
