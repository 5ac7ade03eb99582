"""What the receiver said of each fix of a voyage, beyond its position."""

import math
import struct

import numpy as np
from numpy.typing import NDArray

from drivers.readings import FIX_TYPES, RTK_FIXED, RTK_FLOAT, Fix

# By the name in the exports: the field of a Fix, and its decimals.
QUALITY_COLUMNS = {
    "altitude_m": ("altitude", 3),
    "ellipsoid_height_m": ("ellipsoid_height", 3),
    "accuracy_m": ("accuracy", 3),
    "vertical_accuracy_m": ("vertical_accuracy", 3),
    "correction_age_s": ("correction_age", 1),
}
FIX_TYPE = "fix_type"
_TYPE_NAMES = (*FIX_TYPES, "")
_TYPE_NUMBERS: dict[str | None, int] = {name: number for number, name in enumerate(FIX_TYPES)}
_ROW = struct.Struct("<iB" + "f" * len(QUALITY_COLUMNS))
_DTYPE = np.dtype([("tick", "<i4"), (FIX_TYPE, "u1"), *((name, "<f4") for name in QUALITY_COLUMNS)])
_LARGEST_VALUE = 1e30  # a larger value could overflow single precision


def pack_fix(tick: int, fix: Fix) -> bytes:
    values = (getattr(fix, field) for field, _ in QUALITY_COLUMNS.values())
    numbers = (math.nan if value is None or abs(value) > _LARGEST_VALUE else value for value in values)
    return _ROW.pack(tick, _TYPE_NUMBERS.get(fix.fix_type, len(FIX_TYPES)), *numbers)


class FixQuality:
    """A row for each fix. An unknown number is NaN, and an unknown type is empty."""

    def __init__(self, packed: bytes | bytearray = b"") -> None:
        self.rows = np.frombuffer(packed, _DTYPE)
        self.ticks = np.ascontiguousarray(self.rows["tick"])  # the track's row of each

    @property
    def columns(self) -> list[str]:
        """Those of which anything is known."""
        numbers = [name for name in QUALITY_COLUMNS if np.isfinite(self.rows[name]).any()]
        return [FIX_TYPE, *numbers] if self.shares() else numbers

    @property
    def has_rtk(self) -> bool:
        return not self.shares().keys().isdisjoint((RTK_FLOAT, RTK_FIXED))

    def shares(self) -> dict[str, float]:
        """Of each known type that occurs, the best first."""
        counts = np.bincount(self.rows[FIX_TYPE], minlength=len(FIX_TYPES)).tolist()
        return {
            name: count / len(self.rows) for name, count in reversed([*zip(FIX_TYPES, counts, strict=False)]) if count
        }

    def types(self, fixes: NDArray[np.intp]) -> list[str]:
        return [_TYPE_NAMES[number] for number in self.rows[FIX_TYPE][fixes].tolist()]

    def values(self, column: str, fix_type: str | None = None) -> NDArray[np.float32]:
        """Those that are known, of one type of fix or of all."""
        values = self.rows[column]
        chosen = True if fix_type is None else self.rows[FIX_TYPE] == _TYPE_NUMBERS[fix_type]
        return np.asarray(values[np.isfinite(values) & chosen])

    def by_tick(self, column: str, tick_count: int) -> NDArray[np.float32]:
        """One value for each row of the track, with NaN where there is no new fix."""
        values = np.full(tick_count, np.nan, np.float32)
        values[self.ticks] = self.rows[column]
        return values
