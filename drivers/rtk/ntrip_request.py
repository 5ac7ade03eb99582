"""What an NTRIP client sends: the request, with its password, and the boat's position."""

import base64
import codecs
import time
from functools import reduce
from operator import xor
from pathlib import Path
from urllib.parse import quote

from drivers.errors import DeviceError, reason
from drivers.readings import DGPS, RTK_FIXED, RTK_FLOAT, Fix
from drivers.rtk.settings import CorrectionSettings

_LONGEST_PASSWORD = 1024
_QUALITY_OF_TYPE: dict[str | None, int] = {DGPS: 2, RTK_FIXED: 4, RTK_FLOAT: 5}


def read_password(settings: CorrectionSettings) -> bytes:
    """No message names the file, in case the password itself was written in the path's place."""
    if settings.password_file is None:
        return b""
    path = Path(settings.password_file)
    try:
        if path.exists() and not path.is_file():  # opening a pipe would wait for ever
            raise DeviceError("The password_file in [rtk] is not a file. Name one that holds the password.")
        with path.open("rb") as file:
            data = file.read(_LONGEST_PASSWORD + 1)
    except OSError as error:
        raise DeviceError(
            f"Cannot read the password_file in [rtk]: {reason(error)}. Name a file that the daemon may read."
        ) from None
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell writes
    password = (data.decode("utf-16", "replace").encode() if is_utf16 else data.removeprefix(codecs.BOM_UTF8)).strip()
    if not password or len(data) > _LONGEST_PASSWORD or min(password) < ord(" "):
        raise DeviceError("The password_file in [rtk] holds no password. Write one line, with the password alone.")
    return password


def request(settings: CorrectionSettings, mount: str, password: bytes, position: bytes = b"") -> bytes:
    """With no `mount` it asks for the source table. `position` is a GGA sentence."""
    lines = [f"GET /{quote(mount, safe='/+:@,=()')} HTTP/1.{settings.ntrip_version - 1}", f"Host: {settings.address}"]
    lines.append("User-Agent: NTRIP Wherry")  # some casters serve a web page to any other first word
    if settings.user is not None:
        lines.append(f"Authorization: Basic {base64.b64encode(settings.user.encode() + b':' + password).decode()}")
    if settings.ntrip_version == 2:
        lines += ["Ntrip-Version: Ntrip/2.0", "Connection: close"]
        if position:
            lines.append(f"Ntrip-GGA: {position.decode().strip()}")
    return "\r\n".join([*lines, "", ""]).encode()


def gga_of(fix: Fix) -> bytes:
    """The position, from which a network of bases makes a virtual one. What is unknown gets a usual value."""
    altitude = fix.altitude or 0.0
    separation = 0.0 if fix.ellipsoid_height is None else fix.ellipsoid_height - altitude
    body = (
        f"GPGGA,{time.strftime('%H%M%S', time.gmtime(fix.utc))}.00,"
        f"{_degrees_and_minutes(fix.lat):010.5f},{'NS'[fix.lat < 0]},"
        f"{_degrees_and_minutes(fix.lon):011.5f},{'EW'[fix.lon < 0]},"
        f"{_QUALITY_OF_TYPE.get(fix.fix_type, 1)},{fix.satellites or 12:02d},{fix.hdop or 1.0:.1f},"
        f"{altitude:.1f},M,{separation:.1f},M,,"
    ).encode()
    return b"$%b*%02X\r\n" % (body, reduce(xor, body))


def _degrees_and_minutes(degrees: float) -> float:
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return 100 * whole + minutes
