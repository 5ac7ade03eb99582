"""How RTK corrections are doing, for the front ends."""

from msgspec import Struct


class CorrectionState(Struct, frozen=True):
    source: str | None  # "caster" or "ground station SYSTEM:COMPONENT": the one in use, or the last
    age_s: float | None  # since a frame was last written to the receiver
    frames: int  # written since the daemon started
    dropped: int  # because they grew stale while they waited for the receiver's port
    too_slow: bool  # whether any were dropped lately
    caster: str | None  # "connecting", "receiving" or "retrying"; None without one
    problem: str | None  # the cause and the remedy
    lost: bool  # the condition of corrections-lost
