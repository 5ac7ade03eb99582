"""The `[rtk]` table of the configuration."""

from typing import Annotated

from msgspec import Meta, Struct


class RtkSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Where corrections come from."""

    require_fixed: Annotated[
        bool, Meta(description="Sail every mission only on a fixed solution, as `--require-fixed` does one")
    ] = False
