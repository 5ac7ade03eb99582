"""What the boat remembers, kept in step with the snapshots."""

import threading

from msgspec.structs import replace

from control.commands import Mode
from control.settings import Gains
from drivers.readings import Fix
from onboard.config.settings import Settings
from onboard.missions.endurance import Endurance, Supply
from onboard.missions.margin import Margin, needed_margin
from onboard.state.stop_marker import leave_stop, stop_was_left
from onboard.state.store import Progress, ResumeState, StateStore, StoredMission
from onboard.state.writer import Contents, StateWriter
from onboard.vehicle.correction_state import CorrectionState
from onboard.vehicle.gps_time import SteadyUtc
from onboard.vehicle.outing import OutingTracker
from onboard.vehicle.progress import ProgressTracker
from onboard.vehicle.runtime import Runtime
from onboard.vehicle.snapshot import Snapshot
from planner.frame import distance
from planner.mission import LatLon, Mission

_STAMP_SECONDS = 10.0  # stored times are rounded to this, so that the files change seldom
_PROMPT_SECONDS = 1.0
_RESUMABLE = (Mode.AUTO, Mode.HOME, Mode.PAUSE, Mode.GOTO)


class StateTracker:
    """The values in memory are in force, and `save` brings the disk up to them. The tick calls only `observe`."""

    def __init__(self, settings: Settings, store: StateStore, snapshot: Snapshot, runtime: Runtime) -> None:
        self.settings = settings  # for the next arming
        self.snapshot = snapshot
        self._store = store
        self._runtime = runtime
        self._writer = writer = StateWriter(store.folder)
        self._lock = threading.Lock()
        self._disk = threading.Lock()
        self.mission = writer.load(store.mission)
        self.progress = ProgressTracker(writer.load(store.progress))
        outing = writer.load(store.outing)
        reach = self._mission_reach(outing.home) if outing and not outing.track else 0.0
        self.outing = OutingTracker(outing, writer.load(store.outing_fence), reach)
        self.resume_state = writer.load(store.under_way)
        self.gains: Gains | None = writer.load(store.gains)
        self.energy = writer.load(store.energy)
        self.endurance: Endurance | None = None  # of the battery that is in now, if the boat knows its energy
        self.calibration = writer.load(store.calibration)
        writer.load(store.outputs)
        self.failure: str | None = None  # why the disk is behind
        self.corrections: CorrectionState | None = None  # the daemon keeps it up to date
        self.restarts = 0
        self.called_home = False  # even if that had to be refused, a restart is then not to carry on outward
        self._stopped_voyage = 0  # the number of the last one that a person has stopped
        self._utc = SteadyUtc()
        self._stamp: float | None = None  # the UTC time of the last fix

    def observe(self, boat: Snapshot) -> None:
        utc = self._utc.update(boat.time, boat.utc)
        if utc is not None and boat.position is not None:
            self._stamp = utc // _STAMP_SECONDS * _STAMP_SECONDS
        self.outing.observe(boat, self._stamp)
        self.progress.observe(boat)
        if boat.voyage_number:  # the resume state loaded from the disk is kept until the first arming
            resumable = boat.mode in _RESUMABLE and not boat.came_home and boat.voyage_number > self._stopped_voyage
            mode = Mode.AUTO if boat.held_by_fault else boat.mode
            state = ResumeState(mode.value, self._stamp, self.restarts, boat.sent_out)
            self.resume_state = state if resumable else None
            self.gains = boat.tuned or self.gains
        self.snapshot = boat

    def tuned_settings(self) -> Settings:
        return self.settings.with_tuning(self.gains)

    def needed_margin(self, mission: Mission | None = None) -> Margin:
        return needed_margin(self.tuned_settings().autopilot_config(), mission, self.snapshot.reading(Fix))

    def supply(self, home: LatLon | None = None) -> Supply:
        """For a voyage with that home. One that keeps the outing's carries on with the same battery."""
        outing = self.outing.current
        sailed_metres = outing.sortie_metres if outing and outing.home == home else 0.0
        return Supply(self.endurance, self.settings.boat.cruise_speed, sailed_metres)

    def home(self) -> LatLon | None:
        return self.outing.home

    def mission_progress(self) -> Progress | None:
        """Of the stored mission, or None if it has not been started."""
        mission, progress = self.mission, self.progress.current()
        return progress if mission and progress and progress.mission_id == mission.id else None

    def remaining(self) -> tuple[int, ...] | None:
        progress = self.mission_progress()
        return progress.remaining if progress else None

    def has_work_left(self) -> bool:
        """Of a mission that has been started."""
        progress = self.mission_progress()
        return progress is not None and not progress.is_finished

    def sails_stored_mission(self) -> bool:
        return self.snapshot.armed and self.launched_stored_mission()

    def launched_stored_mission(self) -> bool:
        """Whether the last voyage was of the mission that is now stored."""
        mission, launched = self.mission, self.snapshot.voyage.mission_id
        return bool(launched and mission and launched == mission.id)

    def store_mission(self, mission: StoredMission | None) -> None:
        """It is in force only once it is on the disk."""
        with self._disk:
            self._writer.replace(self._store.mission, mission, "The old mission stands.")
            self.mission = mission

    def forget_resume_state(self) -> None:
        """No restart is to carry on with the present voyage, or with the last run's."""
        with self._lock:
            self._stopped_voyage, self.resume_state = self.snapshot.voyage_number, None

    def store_stop(self) -> bool:
        """Whether the boat will stay stopped even after a power cut."""
        self.forget_resume_state()
        if self.save_promptly() and self._writer.is_deleted(self._store.under_way):
            return True
        left: list[bool] = []
        marking = self._runtime.spawn("stop marker", lambda: left.append(leave_stop(self.settings)))
        return self._runtime.wait(marking, _PROMPT_SECONDS) and all(left)

    def count_restart(self, left: ResumeState) -> bool:
        """False if what the last run left no longer stands, or the count cannot be stored."""
        if stop_was_left(self.settings):
            return False
        with self._lock:
            if self.resume_state is not left:
                return False
            self.resume_state = replace(left, restarts=left.restarts + 1)
        self.save()
        return self._writer.stored(self._store.under_way) not in (left, None)

    def save(self) -> None:
        """Writes what has changed. It may block for as long as the disk does."""
        with self._disk:
            store, resume_state = self._store, self.resume_state
            files: Contents = [
                (store.progress, self.progress.current()),
                (store.outing_fence, self.outing.stored_fence),
                (store.outing, self.outing.stored),
                (store.gains, self.gains),
                (store.energy, self.energy),
                (store.outputs, self.settings.pwm),
            ]
            # The resume state enables auto-resume, so it is written last and deleted first.
            files.insert(len(files) if resume_state else 0, (store.under_way, resume_state))
            self.failure = self._writer.sync(files)

    def has_stored(self, firing: tuple[int, int]) -> bool:
        """Whether a restart would know that a sampler has fired. It does not block."""
        progress = self._writer.stored(self._store.progress)
        return isinstance(progress, Progress) and firing in progress.fired

    def save_promptly(self) -> bool:
        """Waits for a disk that works, and not for one that has stalled."""
        return self._runtime.wait(self._runtime.spawn("saving", self.save), _PROMPT_SECONDS)

    def _mission_reach(self, home: LatLon) -> float:
        """How far from home the mission that was being sailed may have taken the boat."""
        if self.mission is None or self.mission_progress() is None:
            return 0.0
        farthest = max((distance(home, point.position) for point in self.mission.mission.waypoints), default=0.0)
        return min(farthest + self.settings.limits.stray_distance, self.settings.limits.max_distance)
