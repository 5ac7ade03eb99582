"""What the boat remembers, in its state folder.

These are a stored format: add fields with defaults, and never rename or remove one.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec import Struct

from control.settings import Gains
from drivers import Calibration
from drivers.outputs.settings import PwmSettings
from onboard.errors import Refusal
from onboard.records import Stretch
from onboard.state.file import StateFile
from onboard.state.stop_marker import RESUME_FILE
from planner.mission import Fence, LatLon, Mission, PlanOptions


class StoredMission(Struct, frozen=True):
    """With no waypoints, it is a fence that waits for its mission."""

    id: str  # new at each upload, since progress belongs to one mission
    mission: Mission
    options: PlanOptions
    order: tuple[int, ...]  # as planned at the upload
    planned_from: LatLon | None
    items: bytes = b""  # the mission, if a ground station sent it, as it was sent
    fence_items: bytes = b""

    @classmethod
    def empty(cls) -> "StoredMission":
        return cls("", Mission(()), PlanOptions(), (), None)


class Progress(Struct, frozen=True):
    mission_id: str
    remaining: tuple[int, ...]  # the waypoints not yet visited, in the order planned
    sampled: tuple[int, ...] = ()  # of those, the ones whose dwell was cut short
    lane_point: tuple[int, LatLon] | None = None  # the end of a lane that is partly sailed, and where to rejoin it
    discarded: "Progress | None" = None  # by a fresh start
    fired: tuple[tuple[int, int], ...] = ()  # remaining waypoints, each with how many of its samplings were begun
    stretches: tuple[Stretch, ...] = ()

    @property
    def is_finished(self) -> bool:
        return not self.remaining and not self.stretches


class Outing(Struct, frozen=True):
    """Kept from a launch until the boat is back or fetched."""

    home: LatLon
    utc: float | None  # when the boat was last armed
    track: tuple[LatLon, ...] = ()  # from home to the boat, without loops
    track_utc: float | None = None  # when the boat was at its end
    sailed: bool = False  # whether the boat has left home under power
    home_before_jump: LatLon | None = None  # after a jump of the position, which moved `home` and `track` with it
    earlier: "Outing | None" = None  # from the launch to where home was moved
    sortie_metres: float = 0.0  # sailed since the boat last landed at home, where its battery may have been swapped


class OutingFence(Struct, frozen=True):
    """It has a file of its own, because it is large and the outing changes often."""

    fence: Fence  # with the land of every fence of the outing
    margin: float | None
    widest: Fence | None = None  # the first, if a later one has narrowed it; it knows the land round the present one


class ResumeState(Struct, frozen=True):
    """Kept only while the boat steers itself. Disarming deletes it, which works on a full disk too."""

    mode: str
    utc: float | None
    restarts: int  # how many times running it has carried on unasked
    sent_out: bool = True  # false for a boat that was armed to stay


class StoredCharge(Struct, frozen=True):
    """Each spread is a standard deviation."""

    charge: float  # as a share of a full battery
    charge_spread: float
    scale: float  # the true capacity over the stated one
    scale_spread: float  # of its logarithm


class StoredPower(Struct, frozen=True):
    """At a speed v through the water the boat draws hotel_watts + watts (v / speed) ** exponent."""

    hotel_watts: float
    speed: float
    watts: float
    exponent: float
    watts_spread: float  # of its logarithm
    exponent_spread: float
    top_speed: float


class StoredEnergy(Struct, frozen=True):
    setup: str  # the settings of the battery
    measured: bool  # whether the watts are from a shunt
    charge: StoredCharge | None
    power: StoredPower | None


class Parameter(Struct, frozen=True):
    """A setting that a ground station has changed."""

    value: float
    configured: float  # what the configuration said then


class StateStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.mission = StateFile(folder / "mission.json", StoredMission)
        self.progress = StateFile(folder / "progress.json", Progress)
        self.outing = StateFile(folder / "outing.json", Outing)
        self.outing_fence = StateFile(folder / "outing-fence.json", OutingFence)
        self.under_way = StateFile(folder / RESUME_FILE, ResumeState)
        self.gains = StateFile(folder / "gains.json", Gains)
        self.energy = StateFile(folder / "energy.json", StoredEnergy)
        self.calibration = StateFile(folder / "calibration.json", Calibration)
        self.outputs = StateFile(folder / "outputs.json", PwmSettings)  # to stop them with no sound configuration
        self.parameters = StateFile(folder / "parameters.json", dict[str, Parameter])  # by key, as "boat.cruise_speed"
        self.signing = StateFile(folder / "signing.json", int)  # the newest MAVLink timestamp that was obeyed

    def check_formats(self) -> None:
        """Refuses a folder with a file from a later release, which this one would misread and then write over."""
        for file in vars(self).values():
            if isinstance(file, StateFile):
                file.check_format()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Whoever holds this owns the state, and the boat's devices with it."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.folder / "lock", os.O_RDONLY | os.O_CREAT, 0o664)
        except OSError as error:
            raise Refusal(
                f"Cannot use state_dir {self.folder}: {error.strerror}. Choose a folder you may write."
            ) from None
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise Refusal(
                    f"Another Wherry is already running on {self.folder}. Stop it first: `sudo systemctl stop wherry`."
                ) from None
            self.check_formats()
            yield
        finally:
            os.close(lock)
