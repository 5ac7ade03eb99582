"""What the settings of several devices have in common."""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta

Baud = Annotated[int, Meta(ge=1200, le=921600, description="Speed of the serial port, in baud")]
BusNumber = Annotated[int, Meta(ge=0, le=255, description="I2C bus: the N of /dev/i2c-N")]
Address = Annotated[int, Meta(ge=0x08, le=0x77, description="I2C address")]


def refuse_sharing(values: Mapping[str, object]) -> None:
    users: dict[object, str] = {}
    for key, value in values.items():
        if users.setdefault(value, key) != key:
            raise ValueError(f"{users[value]} and {key} are both {value}: give each its own")
