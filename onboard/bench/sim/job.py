"""Sails a whole job through the real commander, with a fresh battery whenever the boat lands with work left."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from onboard.bench.sim.score import Score, score
from onboard.bench.sim.virtual_daemon import VirtualDaemon
from onboard.config.settings import Settings
from onboard.records import GeoEvent, Voyage
from onboard.state.store import Progress, StateStore, StoredEnergy, StoredPower
from planner.energy import PowerModel
from planner.frame import distance

_SWAP_SECONDS = 120.0
_BOOT_SECONDS = 4.0
_AT_RAMP_METRES = 15.0
_MOST_FUTILE = 2  # sorties in a row that get nothing done


class SailedSortie(NamedTuple):
    seconds: float
    voyages: list[tuple[Voyage, Score]]  # a second one sails the gaps of the first
    events: list[GeoEvent]
    at_ramp: bool
    logs: list[Path | None]


def sail_job(
    day: VirtualDaemon, swap: Callable[[], object], on_step: Callable[[], object] = int
) -> Iterator[SailedSortie]:
    """The mission is uploaded already. `swap` is called with the power off. Raises Refusal if the boat refuses."""
    give_order: Callable[[], str] = day.commander.mission.start
    futile = 0
    while True:
        before = _work_left(day.commander.state.mission_progress())
        give_order()
        yield (sortie := _sail_sortie(day, on_step))
        progress = day.commander.state.mission_progress()
        futile = futile + 1 if _work_left(progress) == before else 0
        if progress is None or progress.is_finished or not sortie.at_ramp or futile >= _MOST_FUTILE:
            return
        day.sail(1.0)
        day.cut_power()
        day.skip(_SWAP_SECONDS)
        swap()
        day.power_on()
        day.sail(_BOOT_SECONDS)
        give_order = day.commander.mission.resume


def store_power(folder: Path, settings: Settings, power: PowerModel) -> None:
    """Gives the boat of that state folder what it would have learned on earlier voyages."""
    speed = settings.boat.cruise_speed
    watts = power.watts(speed) - power.hotel_w
    learned = StoredPower(power.hotel_w, speed, watts, power.exponent, 0.12, 0.3, power.top_speed)
    StateStore(folder).energy.save(StoredEnergy("", True, None, learned))


def _sail_sortie(day: VirtualDaemon, on_step: Callable[[], object]) -> SailedSortie:
    world, first_event, voyages, logs = day.world, len(day.events), [], []
    began, home = world.time, day.snapshot.voyage.home
    world.hull.held = False
    while (boat := day.snapshot).armed:
        # A failsafe that is set to keep station would do so for ever.
        deadline = world.time + 6 * boat.planned_seconds[0] + 3600
        del day.track[:-2]
        logs.append(boat.log_path)
        while day.snapshot.armed and day.snapshot.voyage_number == boat.voyage_number:
            day.sail(5.0, until=lambda: not day.snapshot.armed or day.snapshot.voyage_number != boat.voyage_number)
            on_step()
            if world.time > deadline:
                day.commander.stop()
        voyages.append((boat.voyage, score(boat.voyage, world.frame, day.track)))
    world.hull.held = True
    at_ramp = home is not None and distance(home, world.position) <= _AT_RAMP_METRES
    return SailedSortie(world.time - began, voyages, day.events[first_event:], at_ramp, logs)


def _work_left(progress: Progress | None) -> object:
    return progress and (set(progress.remaining), progress.lane_point, set(progress.stretches))
