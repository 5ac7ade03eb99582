"""The depth grid as a picture that covers a map's sheet."""

import base64
import struct
import zlib

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from onboard.logs.report.drawing import Floats
from onboard.logs.report.sheet import WIDTH
from onboard.results.bathymetry.result import DepthGrid
from onboard.results.report.colours import ColourScale

_PIXELS = 1.5  # to a unit of the sheet: 200 to the inch on a printed page
_HATCH_SPACING, _HATCH_WIDTH = 18, 3  # pixels
_MOST_CELLS = 1200  # along a side; a finer grid is thinned, since the picture cannot show it
_WHITE, _HATCH_GREY = 255, 120


def depth_image(grid: DepthGrid, to_map: Floats, height: int, scale: ColourScale) -> str:
    """An SVG image, hatched where the water is unsurveyed. `to_map` takes the sheet's (x, y, 1) to the grid's."""
    stride = max(grid.depth.shape) // _MOST_CELLS + 1
    depth, distance = (each[stride // 2 :: stride, stride // 2 :: stride] for each in (grid.depth, grid.distance))
    wet = np.isfinite(depth)
    if not wet.any():
        return ""
    # Each dry cell takes its nearest wet one, so that the colours reach the shore and the picture can be cut there.
    nearest = tuple(ndimage.distance_transform_edt(~wet, return_distances=False, return_indices=True))
    shape = round(height * _PIXELS), round(WIDTH * _PIXELS)
    to_cell = np.column_stack([grid.north * np.eye(3)[2] - to_map[:, 1], to_map[:, 0] - grid.west * np.eye(3)[2]])
    to_cell = (to_cell / grid.pixel - np.eye(3)[2, :, None] * (stride // 2 + 0.5)) / stride
    matrix = to_cell[1::-1].T / _PIXELS

    def resampled(values: NDArray[np.float32]) -> NDArray[np.float32]:
        offset = to_cell[2] + matrix.sum(axis=1) / 2
        return ndimage.affine_transform(values, matrix, offset, shape, order=1, mode="nearest")

    classes = scale.classes(resampled(depth[nearest])) if scale.count > 1 else np.zeros(shape, np.uint8)
    unsurveyed = resampled(distance[nearest]) > grid.reach
    diagonal = np.add.outer(np.arange(shape[0], dtype=np.uint16), np.arange(shape[1], dtype=np.uint16))
    classes[unsurveyed] += scale.count
    classes[unsurveyed & (diagonal % _HATCH_SPACING < _HATCH_WIDTH)] = 2 * scale.count
    rgb = scale.rgb.astype(float)
    palette = np.vstack([rgb, (2 * rgb + _WHITE) / 3, (_HATCH_GREY,) * 3]).astype(np.uint8)
    data = base64.b64encode(_png(classes, palette)).decode()
    size = f'width="{WIDTH}" height="{height}" preserveAspectRatio="none"'
    return f'<image {size} xlink:href="data:image/png;base64,{data}"/>'


def _png(indexes: NDArray[np.uint8], palette: NDArray[np.uint8]) -> bytes:
    """An 8-bit palette image. Each row is stored as its difference from the one above, which is PNG's filter 2."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    height, width = indexes.shape
    rows = np.full((height, width + 1), 2, np.uint8)
    rows[:, 1:] = indexes
    rows[1:, 1:] -= indexes[:-1]
    header = struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)
    chunks = (b"IHDR", header), (b"PLTE", palette.tobytes()), (b"IDAT", zlib.compress(rows.tobytes())), (b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks)
