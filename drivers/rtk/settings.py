"""Where RTK corrections come from, and where they go."""

import re
from typing import Annotated, Literal

from msgspec import Meta, Struct

from drivers.buses.settings import Baud

Text = Annotated[str, Meta(min_length=1)] | None

_HOST_NAME = re.compile(r"(?:[A-Za-z0-9_-]{1,63}(?:\.|\Z))+")
_IPV6_ADDRESS = re.compile(r"[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*")


class CorrectionSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """No message about these repeats a value, since a password may have been typed into it."""

    host: Annotated[Text, Meta(description="Name or address of an NTRIP caster; left out, none is asked")] = None
    port: Annotated[int, Meta(ge=1, le=65535, description="TCP port of the caster")] = 2101
    mount: Annotated[Text, Meta(description="The caster's mount point, which must send RTCM 3")] = None
    user: Annotated[Text, Meta(description="User name at the caster")] = None
    password_file: Annotated[Text, Meta(description="File whose one line is the password at the caster")] = None
    tls: Annotated[bool, Meta(description="Connect with TLS, and check the caster's certificate")] = False
    ntrip_version: Annotated[
        Literal[1, 2], Meta(description="Version of NTRIP to ask in; an answer in either is understood")
    ] = 2
    gga_seconds: Annotated[
        float, Meta(ge=0, le=600, description="Seconds between reports of the position to the caster; 0 sends none")
    ] = 10.0
    from_ground_station: Annotated[
        bool, Meta(description="Take corrections from a ground station that may command the boat")
    ] = True
    receiver_port: Annotated[
        Text, Meta(description="Serial port of the receiver's input for corrections; left out, that of [gps]")
    ] = None
    receiver_baud: Baud = 115200
    lost_seconds: Annotated[
        float, Meta(ge=2, le=600, description="Seconds without corrections that raise corrections-lost")
    ] = 15.0

    def __post_init__(self) -> None:
        if self.host is None:
            if self.mount or self.user or self.password_file:
                raise ValueError("host is missing: name the caster, or remove mount, user and password_file")
            return
        if not (_HOST_NAME.fullmatch(self.host) or _IPV6_ADDRESS.fullmatch(self.host)):
            raise ValueError(
                'host must be only a name or an address, such as "caster.example.org": '
                "port, mount, user and password_file are settings of their own"
            )
        if not (self.mount or "").strip("/"):
            raise ValueError("mount is missing: name one. If it is wrong, `wherry doctor` lists the nearest")
        if not f"{self.mount}{self.user}".isprintable():
            raise ValueError("mount and user cannot hold a line break or another control character")
        if ":" in (self.user or ""):
            raise ValueError("user cannot hold a colon: the password goes in the file that password_file names")
        if self.password_file and not self.user:
            raise ValueError("user is missing: password_file needs one")

    @property
    def address(self) -> str:
        """Of the caster, as in a URL."""
        return f"[{self.host}]:{self.port}" if ":" in (self.host or "") else f"{self.host}:{self.port}"

    @property
    def mount_name(self) -> str:
        return (self.mount or "").strip().removeprefix("/")
