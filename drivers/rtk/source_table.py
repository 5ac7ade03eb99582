"""A caster's list of mounts, from which a wrong mount gets its remedy."""

import math
import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from drivers.readings import Fix

_EARTH_RADIUS_KM = 6371.0
_MOST_SUGGESTED = 3
_NAME = re.compile(r"[!-~]{1,100}")  # it reaches terminals and ground stations
_RTCM_3 = re.compile(r"RTCM\W*V?3", re.IGNORECASE)
_DEGREES = re.compile(r" *[-+]?\d{1,3}(?:\.\d*)? *", re.ASCII)


class MountPoint(NamedTuple):
    name: str
    is_rtcm3: bool
    position: tuple[float, float] | None


def mount_points(table: bytes) -> Iterator[MountPoint]:
    for line in table.splitlines():
        kind, name, _, data_format, *rest = [*line.decode("latin-1").split(";"), *[""] * 10]
        if kind == "STR" and _NAME.fullmatch(name):
            lat, lon = (float(text) if _DEGREES.fullmatch(text) else math.nan for text in rest[5:7])
            is_placed = abs(lat) <= 90 and abs(lon) <= 360 and (lat, lon) != (0, 0)
            yield MountPoint(name, bool(_RTCM_3.match(data_format)), (lat, lon) if is_placed else None)


def explain_missing_mount(wanted: str, table: bytes, fix: Fix | None) -> str:
    """The rest of a sentence that begins with the caster's name."""
    mounts = list(mount_points(table))
    if any(mount.name == wanted for mount in mounts):
        return f"lists the mount {wanted}, but does not send it. Its base may be off, or not part of your account."
    usable = {mount.name.lower(): mount for mount in mounts if mount.is_rtcm3}
    sentences = [f"has no mount {wanted} now."]
    if alike := get_close_matches(wanted.lower(), usable, n=1, cutoff=0.8):
        sentences.append(f"Did you mean {usable[alike[0]].name}?")
    nearest = sorted((_kilometres(fix, *each.position), each.name) for each in usable.values() if fix and each.position)
    if nearest:
        listed = ", ".join(f"{name} ({kilometres:,.0f} km)" for kilometres, name in nearest[:_MOST_SUGGESTED])
        sentences.append(f"The nearest with RTCM 3: {listed}.")
    elif usable and not alike:
        names = get_close_matches(wanted.lower(), usable, n=_MOST_SUGGESTED, cutoff=0.0)
        sentences.append(f"Among those with RTCM 3: {', '.join(usable[name].name for name in names)}.")
    return " ".join([*sentences, "Correct mount in [rtk], or check that the base is running."])


def _kilometres(fix: Fix, lat: float, lon: float) -> float:
    """By the haversine formula."""
    here, there, across = math.radians(fix.lat), math.radians(lat), math.radians(lon - fix.lon)
    haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * math.sin(across / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))
