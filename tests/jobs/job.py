import math
import random
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from msgspec import structs

from drivers import DeviceSettings
from onboard.bench.payload.equipment import with_capacity, with_payload
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import BatterySpec, SounderSpec
from onboard.bench.payload.virtual_instruments import VirtualInstruments
from onboard.bench.payload.virtual_payload import VirtualPayload, power_of
from onboard.bench.payload.water_quality import WaterQuality
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.job import sail_job, store_power
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.virtual_boat import bench_settings
from onboard.bench.sim.virtual_daemon import VirtualDaemon
from onboard.errors import Refusal
from planner import Mission, PlanOptions, Waypoint, plan_route
from planner.frame import LocalFrame
from planner.water.survey import with_survey
from tests.days.boat import NoLog
from tests.onboard.lake import DOCK, fence_of

RESERVE = 0.2
FRAME = LocalFrame(*DOCK)
_SOUNDER = SounderSpec(rate=2.0, latency=0.0, spikes=0.0, dropouts=0.0)
_ACROSS, _ALONG = 5.0, 2.5  # m from a point of a lane, within which a sounding counts for it


class Landing(NamedTuple):
    charge: float  # the true one
    turned_by_battery: bool
    work_left: bool


class Outcome(NamedTuple):
    story: str
    landings: list[Landing]
    sounded: float  # the share of the lanes
    finished: bool
    voltage_only: bool

    @property
    def ran_flat(self):
        return any(landing.charge <= 0 for landing in self.landings)


class JobBoat(VirtualDaemon):
    """Its sounder loses the bottom now and then, and it notes where the good soundings were truly made."""

    def __init__(self, settings, model, sea, seed, folder, payload):
        self.soundings = []
        self._chance = random.Random(f"outages {seed}")
        self._outage = -1.0, -1.0
        bed_depth = payload.instruments.bed.depth
        payload.instruments.bed.depth = lambda *place: self._sound(place, bed_depth(*place))
        super().__init__(settings, model, sea, seed, DOCK, folder, payload)

    def _sound(self, place, depth):
        time = self.world.time
        if time > self._outage[1]:
            begins = time + self._chance.expovariate(1 / 400)
            self._outage = begins, begins + self._chance.uniform(4, 15)
        if time >= self._outage[0]:
            return -1.0
        if self.snapshot.armed:
            self.soundings.append(place)
        return depth

    def _open_log(self, utc):
        return NoLog()


def sail(seed):
    draw = random.Random(f"job {seed}")
    hull, voltage_only, learned = draw.choice(list(HULLS)), draw.random() < 0.15, draw.random() < 0.5
    learned = learned and not voltage_only
    model, weakness = HULLS[hull], draw.uniform(0.8, 1.0)
    sea = replace(SEAS["standard"].drawn(seed), current_speed=draw.uniform(0, 0.5), wind_share=draw.uniform(0, 0.1))
    mission, options = _mission(draw), PlanOptions(start=DOCK)
    plan, power = plan_route(mission, options), power_of(model, 1.5)
    reach = max(math.hypot(*FRAME.to_local(*point)) for point in plan.route)
    # The label, in metres at the cruise speed. The farthest point stays within reach of the weakest battery.
    metres = max(plan.length * draw.uniform(0.7, 1.2), 5.5 * reach)
    stated = metres / 1.5 * power.watts(1.5) / 3600

    def battery():
        sag = draw.uniform(0.03, 0.15) * stated / power.watts(1.5)  # so many volts in each cell while cruising
        return BatterySpec(stated * weakness, draw.uniform(0.93, 1.0), sag, draw.uniform(-0.03, 0.03))

    settings = with_capacity(with_payload(bench_settings(model), _SOUNDER, DeviceSettings()), stated, RESERVE)
    settings = structs.replace(settings, instruments={})
    if voltage_only:
        settings = structs.replace(settings, battery=structs.replace(settings.battery, shunt_ohms=None))
    instruments = VirtualInstruments(LakeBed(None, FRAME, seed), WaterQuality([(0, 0)]), _SOUNDER, seed)
    instruments.sonde_period = math.inf
    payload = VirtualPayload(instruments, battery())
    story = [
        f"Seed {seed}: {hull}, {plan.length:.0f} m, a battery for {metres:.0f} m at {100 * weakness:.0f} %, "
        f"{sea.current_speed:.2f} m/s of current{', voltage only' * voltage_only}{', power learned' * learned}."
    ]
    landings = []
    with tempfile.TemporaryDirectory() as folder, mock.patch("os.fsync"):
        if learned:
            store_power(Path(folder), settings, power_of(model.scaled(damping=draw.uniform(0.9, 1.1)), 1.5))
        day = JobBoat(settings, model, sea, seed, Path(folder), payload)
        try:
            day.sail(2)
            day.commander.uploads.set_mission(mission, options)
            for sortie in sail_job(day, lambda: payload.put_in(battery())):
                faults = [event.name for event in sortie.events if event.kind == "fault"]
                turned = any(event.kind == "mode" and "energy-low" in event.message for event in sortie.events)
                landings.append(Landing(payload.battery.charge, turned, day.commander.state.has_work_left()))
                story.append(f"{sortie.seconds:.0f} s, landed with {100 * payload.battery.charge:.0f} %, {faults}.")
        except Refusal as refusal:
            story.append(str(refusal))
        finally:
            finished = bool(landings) and not day.commander.state.has_work_left()
            day.close()
    return Outcome(" ".join(story), landings, _sounded(mission, day.soundings), finished, voltage_only)


def _mission(draw):
    """A pond with the ramp at one end, and often an island or stations."""
    length, width = draw.uniform(110, 150), draw.uniform(65, 85)
    south = -draw.uniform(15, width - 15)
    middle = draw.uniform(45, length - 50), south + width / 2
    islands = [(middle[0] - 6, middle[1] - 5, middle[0] + 6, middle[1] + 5)] * (draw.random() < 0.5)
    fence = fence_of((-12, south, length - 12, south + width), *islands)
    places = ((draw.uniform(0, 25), south + draw.uniform(15, width - 15)) for _ in range(draw.choice((0, 0, 2))))
    stations = tuple(Waypoint(f"S{n}", *FRAME.to_geo(*place), dwell=5) for n, place in enumerate(places))
    return with_survey(Mission(stations, "pond"), fence, 14.0, None, PlanOptions(start=DOCK, margin=9.0))


def _sounded(mission, soundings):
    ends = FRAME.to_local_array([point.position for point in mission.waypoints[-2 * mission.survey.lanes :]])
    places = np.array([complex(*place) for place in soundings])
    covered = []
    for start, end in (ends[:, 0] + 1j * ends[:, 1]).reshape(-1, 2):
        on_lane = (places - start) / (end - start) * abs(end - start)
        along = on_lane.real[np.abs(on_lane.imag) <= _ACROSS]
        covered += [bool(len(along)) and np.abs(along - at).min() <= _ALONG for at in np.arange(0, abs(end - start))]
    return float(np.mean(covered))
