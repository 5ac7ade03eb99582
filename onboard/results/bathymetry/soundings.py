"""Soundings as columns, and the reasons for not using one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


class SoundingFlag(IntEnum):
    """Why a sounding is not used. It keeps the first flag that it is given."""

    GOOD = 0
    DROPOUT = 1  # no depth, or one that cannot be
    LOW_CONFIDENCE = 2
    STUCK = 3
    ERROR = 4
    NO_POSITION = 5
    POOR_FIX = 6
    POSITION_OUTLIER = 7
    ON_LAND = 8
    SPIKE = 9

    @property
    def label(self) -> str:
        """As in soundings.csv, where a good sounding has none."""
        return self.name.lower().replace("_", "-") if self else ""

    @classmethod
    def from_label(cls, label: str) -> "SoundingFlag":
        """An unknown label is an error."""
        return cls.__members__.get(label.upper().replace("-", "_") or "GOOD", cls.ERROR)


class FixType(IntEnum):
    """The kind of GNSS solution."""

    UNKNOWN = 0
    NONE = 1
    SINGLE = 2
    DGPS = 3
    FLOAT = 4
    FIXED = 5

    @property
    def label(self) -> str:
        return self.name.lower() if self else ""

    @classmethod
    def from_label(cls, label: str | None) -> "FixType":
        return cls.__members__.get((label or "").upper(), cls.UNKNOWN)


_CODES = {"flag": np.uint8, "fix": np.uint8, "voyage": np.int32}


@dataclass(frozen=True)
class Soundings:
    """Columns of one length, in the order measured. An unknown number is NaN, and an unknown code 0."""

    lat: Floats  # of the transducer
    lon: Floats
    depth: Floats  # below the water's surface
    utc: Floats  # seconds since 1970
    flag: NDArray[np.uint8]  # a SoundingFlag
    fix: NDArray[np.uint8]  # a FixType
    hdop: Floats
    accuracy: Floats  # the receiver's own horizontal standard deviation
    surface_ellipsoid_height: Floats  # of the water: the antenna's, less its height above the water
    surface_altitude: Floats  # likewise, above the receiver's geoid
    voyage: NDArray[np.int32]

    @classmethod
    def of(cls, lat: ArrayLike, lon: ArrayLike, depth: ArrayLike, **known: ArrayLike) -> "Soundings":
        """Takes any other columns by name. One value serves for a whole column, and takes no memory."""
        given = {"lat": lat, "lon": lon, "depth": depth, **known}
        columns: dict[str, Any] = {field.name: 0 if field.name in _CODES else np.nan for field in fields(cls)} | given
        for name, column in columns.items():
            columns[name] = np.broadcast_to(np.asarray(column, _CODES.get(name, np.float64)), np.shape(lat))
        return cls(**columns)

    @classmethod
    def join(cls, parts: Sequence["Soundings"]) -> "Soundings":
        if len(parts) < 2:
            return parts[0] if parts else cls.of([], [], [])
        names = [field.name for field in fields(cls)]
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})

    def __len__(self) -> int:
        return len(self.depth)
