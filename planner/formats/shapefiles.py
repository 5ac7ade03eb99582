"""Esri shapefiles: geometry in .shp, its index in .shx, attributes in .dbf, and the coordinate system in .prj."""

import codecs
import io
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial

import numpy as np
import shapefile

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.crs import CoordinateSystem, Warn, parse_crs
from planner.formats.encoding import decode, guess_code_page
from planner.formats.layers import GeometryKind, GeometryPart, Layer, LayerRecord, polygons_of
from planner.formats.source import at
from planner.formats.tags import unpacked
from planner.formats.text import cell_text

SIGNATURE = b"\x00\x00\x27\x0a"
SUFFIXES = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"
HEADER_BYTES = 100

ReadPart = Callable[[str], bytes | None]  # gives the file with a suffix, or None if there is none

_POINT, _MULTIPOINT = 1, 8  # a type with Z has 10 more, and one with M 20
_KINDS: dict[int, GeometryKind] = {_POINT: "point", 3: "line", 5: "polygon", _MULTIPOINT: "point"}
_LANGUAGE_BYTE = 29
# dBASE language drivers. Those for Western Windows are left out, since programs write them whatever the text is.
_CODE_PAGES = {0x01: 437, 0x02: 850, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x50: 874, 0x64: 852}
_CODE_PAGES |= {0x65: 866, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256}
_CODE_PAGES |= {0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257}
_CHARACTER_SETS = ("utf-8", "iso8859", "cp", "mac", "gb", "big5", "euc", "shift", "koi8", "tis")


def layer(name: str, header: bytes, read: ReadPart, warn: Warn) -> Layer:
    """`header` is the beginning of the .shp file."""
    kind = _KINDS.get(header[32] % 10) if len(header) >= HEADER_BYTES else None
    return Layer(name, kind, partial(_records, read, warn), partial(_system, read, warn))


def _system(read: ReadPart, warn: Warn) -> CoordinateSystem | None:
    text = decode((read(".prj") or b"")[:100_000]).text.strip()
    if not text or text.startswith(("LOCAL_CS", "{B286C06B")):  # the second is how ArcGIS writes "unknown"
        warn("no .prj file names its coordinate system, so degrees are taken as WGS84, and metres as in --crs.")
        return None
    with at("its .prj file"):
        return parse_crs(text)


@contextmanager
def _reading(suffix: str) -> Iterator[None]:
    """pyshp warns of much that does no harm, and raises many kinds of error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MissionError:
        raise
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, OverflowError, TypeError):
        raise MissionError(f"its {suffix} file is damaged or cut short. Copy or export the shapefile again.") from None


def _records(read: ReadPart, warn: Warn) -> Iterator[LayerRecord]:
    shp = read(".shp") or b""
    with _reading(".shp"):
        if not shp.startswith(SIGNATURE) or 2 * int.from_bytes(shp[24:28], "big") < HEADER_BYTES:
            raise ValueError
        shapes = shapefile.ShpReader(io.BytesIO(shp))
        offsets = _offsets(shp, read(".shx"))
    if shapes.shapeType == shapefile.MULTIPATCH:
        raise MissionError("a shapefile of 3D surfaces (multipatch). Export it as polygons.")
    table = _AttributeTable(dbf, read(".cpg"), warn) if (dbf := read(".dbf")) else None
    if table is None:
        warn(
            "no .dbf file, so nothing has a name or is marked as land. Keep a shapefile's parts together, or zip them."
        )
    elif len(table) != len(offsets):
        raise MissionError(
            f"its .shp file has {len(offsets):,} shapes, but its .dbf file {len(table):,} records. "
            "Copy or export all of the shapefile again."
        )
    for index, offset in enumerate(offsets):
        attributes = {} if table is None else table.record(index)
        if attributes is not None:
            parts = partial(_parts, shapes, shp, offset)
            yield LayerRecord(f"feature {index + 1}", unpacked(attributes), parts, box=_box(shp, offset))


def _offsets(shp: bytes, shx: bytes | None) -> list[int]:
    """Where each shape is. Editing leaves dead shapes in the file, which only the index tells apart."""
    if shx and shx.startswith(SIGNATURE) and len(shx) >= HEADER_BYTES:
        size = min(len(shx), 2 * int.from_bytes(shx[24:28], "big"))
        limits.check_parts(count := max(size - HEADER_BYTES, 0) // 8, "features")
        return [2 * words for words in np.frombuffer(shx, ">u4", 2 * count, HEADER_BYTES)[::2].tolist()]
    offsets, offset = [], HEADER_BYTES
    while offset < min(len(shp) - 8, 2 * int.from_bytes(shp[24:28], "big")):
        offsets.append(offset)
        limits.check_parts(len(offsets), "features")
        offset += 8 + 2 * struct.unpack_from(">I", shp, offset + 4)[0]
    if len(shp) < 2 * int.from_bytes(shp[24:28], "big"):
        raise ValueError
    return offsets


def _box(shp: bytes, offset: int) -> tuple[float, ...] | None:
    has_box = offset + 44 <= len(shp) and shp[offset + 8] % 10 > _POINT
    return struct.unpack_from("<4d", shp, offset + 12) if has_box else None


def _parts(shapes: shapefile.ShpReader, shp: bytes, offset: int) -> list[GeometryPart]:
    with _reading(".shp"):
        size, code = 2 * struct.unpack_from(">I", shp, offset + 4)[0], shp[offset + 8] % 10
        if code > _POINT:
            counts = struct.unpack_from("<i" if code == _MULTIPOINT else "<2i", shp, offset + 44)
            if min(counts) < 0 or 16 * counts[-1] > size:
                raise ValueError
            limits.check_feature_vertices(max(counts))
            limits.check_parts(counts[0] if counts[1:] else 0, "lines and polygons")
            code *= counts[-1] > 0
        if code == shapefile.NULL:
            return []
        shape, kind = shapes.shape(0, offset, size), _KINDS[code]
        assert shape is not None, "only a search by area gives none"
        points = np.array(shape.points, dtype=np.float64)
        if len(heights := getattr(shape, "z", ())) == len(points):
            points = np.column_stack([points, heights])
    if kind == "point" and not (np.abs(points[:, :2]) < 1e30).all():
        return []  # GDAL writes an empty point as NaN, and ArcGIS as the least number
    arrays = [array for array in np.split(points, list(shape.parts)[1:]) if len(array)]
    return polygons_of(arrays) if kind == "polygon" else [GeometryPart(kind, [array]) for array in arrays]


class _AttributeTable:
    def __init__(self, dbf: bytes, cpg: bytes | None, warn: Warn) -> None:
        self._dbf, self._warn = dbf, warn
        with _reading(".dbf"):
            # Latin-1 keeps the bytes, since the encoding is settled for each value.
            self._reader = shapefile.DbfReader(io.BytesIO(dbf), encoding="latin-1")
        page = _CODE_PAGES.get(dbf[_LANGUAGE_BYTE])
        self._stated = _encoding_named(cpg or b"") or (f"cp{page}" if page else None)
        self._names = [self._text(field.name).partition("\0")[0] for field in self._reader.data_fields]

    def __len__(self) -> int:
        return len(self._reader)

    def record(self, index: int) -> dict[str, str] | None:
        """None if it is marked as deleted."""
        with _reading(".dbf"):
            values = self._reader.record(index)
            return None if values is None else dict(zip(self._names, map(self._text, values), strict=True))

    def _text(self, value: object) -> str:
        if not isinstance(value, str) or value.isascii():
            return cell_text(value).strip()
        data = value.encode("latin-1")
        if self._stated in (None, "utf-8", "cp1252", "iso8859-1"):
            with suppress(UnicodeDecodeError):  # the field's width may have cut the last character
                text = codecs.getincrementaldecoder("utf-8")().decode(data)
                if self._stated == "utf-8" or not text.isascii():
                    return text.strip()
        return data.decode(self._guess if self._stated in (None, "utf-8") else str(self._stated), "replace").strip()

    @cached_property
    def _guess(self) -> str:
        page = guess_code_page(
            re.sub(rb"[ \0]+", b" ", self._dbf[int.from_bytes(self._dbf[8:10], "little") :][: 10**6])
        )
        self._warn(f"its encoding is a guess ({page}). If names look wrong, export it as UTF-8, with a .cpg file.")
        return page


def _encoding_named(cpg: bytes) -> str | None:
    """From the likes of "UTF-8", "1252", "ANSI 1251" and "88591"."""
    name = cpg[:40].decode("ascii", "ignore").strip("\0 \t\r\n").lower()
    name = re.sub(r"^(?:ansi|oem|windows)?[ -]?(\d{3,4})$", r"cp\1", re.sub(r"^(?:iso )?8859-?", "iso8859-", name))
    try:
        encoding = codecs.lookup("utf-8" if name == "65001" else name).name
    except (LookupError, ValueError):
        return None
    return encoding if encoding.startswith(_CHARACTER_SETS) else None
