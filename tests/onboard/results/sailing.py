"""Voyages on a made-up lake whose water and bed are known, as the records that a boat would log."""

import csv
import math
import random

from drivers import Fix
from onboard.config.logs import LogSettings
from onboard.logs.writer import LogWriter
from onboard.records import GeoEstimate, GeoEvent, GeoMark, GeoReadings, Measurement, Setup, Voyage
from onboard.state.store import StateStore, StoredMission
from planner.frame import LocalFrame
from planner.mission import Fence, Mission, PlanOptions, Polygon, Waypoint
from tests.onboard.logs.voyages import STARTED

FRAME = LocalFrame(47.6, 9.4)
RADIUS, DEEPEST = 60.0, 6.0
TICK, SPEED = 0.2, 2.0
SHORE = Fence((Polygon(tuple(FRAME.to_geo(RADIUS * math.sin(n / 10), RADIUS * math.cos(n / 10)) for n in range(63))),))
PLACES = {"North": (0, 30), "East": (30, 0), "South": (0, -30)}


def temperature(east, north):
    return 15 + 0.1 * north + 0.02 * east


def depth(east, north):
    """A paraboloid, which holds half of its cylinder."""
    return DEEPEST * (1 - (east**2 + north**2) / RADIUS**2)


def marks(places=PLACES, **actions):
    return [
        GeoMark(*FRAME.to_geo(*place), number, name, **actions) for number, (name, place) in enumerate(places.items())
    ]


def lanes(spacing=10):
    found = []
    for number, north in enumerate(range(-50, 51, spacing)):
        half = math.sqrt((RADIUS - 4) ** 2 - north**2) * (-1) ** number
        found += [
            GeoMark(*FRAME.to_geo(side * half, north), len(found) + (side > 0), f"Lane {number}", lane=side > 0)
            for side in (-1, 1)
        ]
    return found


def store_mission(state, mission_id, stations, **more):
    waypoints = tuple(Waypoint(mark.name, mark.lat, mark.lon) for mark in stations)
    order = tuple(range(len(waypoints)))
    state.mkdir(exist_ok=True)
    StateStore(state).mission.save(StoredMission(mission_id, Mission(waypoints, **more), PlanOptions(), order, None))


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def by_name(path):
    return {row["name"]: row for row in rows(path)}


class MadeUpBoat:
    """Its sonde lags the water by `response` seconds. `alter` may change each measurement, or drop it."""

    def __init__(self, route, *, started=STARTED, settings=None, response=0.0, sonde=True, sounder=False, **voyage):
        self.route, self.started, self.settings = route, started, settings or {}
        self.response, self.sonde, self.sounder = response, sonde, sounder
        self.time, self.east, self.north, self.heading = 0.0, 0.0, 0.0, 0.0
        self.dated, self.has_fix, self.fix = True, True, {}
        self.alter = lambda measurement: measurement
        self._felt, self._noise = temperature(0, 0), random.Random(started)
        voyage = {"name": "Lake", "mission_id": "a", "afresh": True, "total": len(route), **voyage}
        home = FRAME.to_geo(0, 0)
        self.records = [Setup("0.2.0", self.settings), Voyage(home=home, origin=home, marks=tuple(route), **voyage)]

    def sail_to(self, mark):
        east, north = FRAME.to_local(mark.lat, mark.lon)
        steps = max(1, round(math.hypot(east - self.east, north - self.north) / SPEED / TICK))
        self.heading = math.atan2(east - self.east, north - self.north) % math.tau
        step = (east - self.east) / steps, (north - self.north) / steps
        for _ in range(steps):
            self.east, self.north = self.east + step[0], self.north + step[1]
            self._tick()

    def stay(self, seconds):
        for _ in range(round(seconds / TICK)):
            self._tick()

    def event(self, kind, mark=None, **more):
        place = dict(zip(("lat", "lon"), FRAME.to_geo(self.east, self.north), strict=True))
        about = {"name": mark.name, "waypoint": mark.waypoint, "distance": 0.0} if mark else {}
        self.records.append(GeoEvent(self.time, kind, **{"message": f"It has {kind}.", **about, **place, **more}))

    def visit(self, *stations):
        for mark in stations or self.route:
            self.sail_to(mark)
            self.event("arrived", mark)
            self.stay(mark.dwell or 0)
            self.event("left", mark)
        return self

    def log(self, folder, *, daemon=False):
        """The `daemon` has a queue, which a long voyage would overflow here."""
        writer = LogWriter(folder, LogSettings(), started=self.started, background=daemon)
        for record in self.records:
            writer.write(record)
        writer.close()
        assert writer.failure is None
        return writer.path

    def mounted(self, table):
        forward, starboard = table.get("forward_m", 0), table.get("starboard_m", 0)
        sin, cos = math.sin(self.heading), math.cos(self.heading)
        return self.east + forward * sin + starboard * cos, self.north + forward * cos - starboard * sin

    def _tick(self):
        self.time = time = round(self.time + TICK, 3)
        utc = self.started + time if self.dated else None
        fix = Fix(*FRAME.to_geo(*self.mounted(self.settings.get("gps", {}))), utc, **self.fix) if self.has_fix else None
        self.records.append(GeoReadings(time, fix))
        place = FRAME.to_geo(self.east, self.north)
        self.records.append(GeoEstimate(time, "auto", *place, self.heading, SPEED, self.heading, 0, 0, 0, 0, utc))
        share = 1 - math.exp(-TICK / self.response) if self.response else 1
        self._felt += share * (temperature(self.east, self.north) - self._felt)
        measured = []
        if self.sonde and round(time / TICK) % 5 == 0:
            values = {"temperature_c": self._felt + self._noise.gauss(0, 0.01), "ph": 8 + self._noise.gauss(0, 0.02)}
            measured.append(Measurement(time, "sonde", {name: round(value, 3) for name, value in values.items()}))
        if self.sounder:
            below = depth(*self.mounted(self.settings.get("sounder", {}))) + self._noise.gauss(0, 0.01)
            measured.append(Measurement(time, "sounder", {"depth_m": round(below, 3)}))
        self.records += filter(None, map(self.alter, measured))
