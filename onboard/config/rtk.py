"""The `[rtk]` table of the configuration."""

from typing import Annotated, Self

from msgspec import Meta
from msgspec.structs import replace

from drivers.rtk.settings import CorrectionSettings


class RtkSettings(CorrectionSettings, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Where corrections come from."""

    require_fixed: Annotated[
        bool, Meta(description="Sail every mission only on a fixed solution, as `--require-fixed` does one")
    ] = False

    def without_account(self) -> Self:
        """For logs and reports, which are handed on. The password itself may have been typed in its file's place."""
        return replace(self, user=None, password_file=None)
