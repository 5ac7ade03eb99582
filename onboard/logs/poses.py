"""Reduces a voyage's ticks to one pose for each fix."""

from drivers.readings import RTK_FIXED, Fix
from onboard.logs.topics import Record
from onboard.records import GeoEstimate, GeoReadings, Pose


class PoseExtractor:
    """Is given every record in turn. Numbers are rounded to about a millimetre, since digits are most of the file."""

    def __init__(self) -> None:
        self._fix: Fix | None = None

    def update(self, record: Record) -> Pose | None:
        if type(record) is GeoReadings:
            self._fix = record.fix
        elif type(record) is GeoEstimate and (fix := self._fix):
            self._fix = None
            return Pose(
                round(record.time, 3),
                round(record.lat, 8),
                round(record.lon, 8),
                round(record.heading, 3),
                _rounded(record.utc),
                fix.fix_type,
                _rounded(fix.accuracy),
                _rounded(fix.altitude),
                _rounded(fix.ellipsoid_height),
                _rounded(fix.vertical_accuracy),
                (round(fix.lat, 8), round(fix.lon, 8)) if fix.fix_type == RTK_FIXED else None,
                fix.hdop,
            )
        return None


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)
