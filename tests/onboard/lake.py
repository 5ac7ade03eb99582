"""A boat on the bench, for tests that read like an afternoon at the lake."""

import math

import msgspec
import numpy as np
import shapely

from onboard.bench.payload.equipment import with_payload
from onboard.bench.payload.models import SounderSpec
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.virtual_boat import VirtualBoat, bench_settings
from onboard.bench.sim.virtual_daemon import VirtualDaemon
from onboard.config.settings import Settings
from onboard.missions.voyages import voyage_of
from onboard.vehicle.arbiter import KEYBOARD
from planner import Fence, Mission, PlanOptions, Polygon, Waypoint, plan_route
from planner.frame import LocalFrame

DOCK = (47.59, 11.34)
SQUARE = [(0, 40), (40, 40), (40, 0)]
FAR = [(0, 400)]


class LakeBoat(VirtualBoat):
    """`tables` are laid over the bench's settings. Points are in metres east and north of the dock."""

    def __init__(self, logs, hull="otter", sea="standard", seed=0, dock=DOCK, gyro=False, payload=None, **tables):
        model = HULLS[hull] if isinstance(hull, str) else hull
        sea = SEAS[sea].drawn(seed) if isinstance(sea, str) else sea
        settings = bench_settings(model, gyro=gyro)
        table = msgspec.to_builtins(with_payload(settings, SounderSpec(), settings) if payload else settings)
        table |= {name: {**(table.get(name) or {}), **keys} for name, keys in tables.items()}
        self.frame = LocalFrame(*dock)
        super().__init__(msgspec.convert(table, Settings), model, sea, seed, dock, logs, payload)

    def mission_of(self, points, fence=None, **each):
        waypoints = tuple(Waypoint(str(n), *self.frame.to_geo(*point), **each) for n, point in enumerate(points, 1))
        return Mission(waypoints, "lake", fence=fence)

    def voyage(self, points, fence=None, closed=True, **each):
        mission = self.mission_of(points, fence, **each)
        options = PlanOptions(start=self.frame.to_geo(0, 0), reorder=False, closed=closed)
        return voyage_of(mission, options, plan_route(mission, options))

    def start(self, points, **options):
        self.launch(self.voyage(points, **options))

    @property
    def position(self):
        return self.world.hull.east, self.world.hull.north

    @property
    def sailed(self):
        """Where the hull has been while armed, since `track` was last cleared."""
        return shapely.LineString(np.reshape(self.track, (-1, 2)))

    @property
    def at_home(self):
        return self.mode == "idle" and math.hypot(*self.position) < 4

    @property
    def visited(self):
        return len(self.snapshot.visited)

    @property
    def raised(self):
        """Every fault since the launch."""
        launched = next(n for n, event in enumerate(self.events) if event.kind == "mode")
        return [event.name for event in self.events[launched:] if event.kind == "fault"]


class LakeDay(LakeBoat, VirtualDaemon):
    """With its commander and its stored state, and afloat."""

    def __init__(self, folder, hull="heron", sea="calm", **options):
        super().__init__(folder, hull, sea, **{"pwm": {"arming_seconds": 0}, **options})
        self.sail(1.5)  # until the sensors have settled
        self.world.hull.held = False

    def upload(self, points, fence=None, **each):
        self.commander.uploads.set_mission(self.mission_of(points, fence, **each), PlanOptions(reorder=False))

    def start(self, points, fence=None, **each):
        self.upload(points, fence, **each)
        return self.commander.mission.start()

    def drive_to(self, *points):
        """By hand, at about 1.5 m/s."""
        self.commander.take_control(KEYBOARD)
        for point in points:
            while math.dist(self.position, point) > 3:
                bearing = math.atan2(point[0] - self.position[0], point[1] - self.position[1])
                turn = math.remainder(bearing - self.world.hull.heading, math.tau) - self.world.hull.turn_rate
                self.commander.move_sticks(KEYBOARD, 0.85, min(max(turn, -1), 1))
                self.sail(0.1)

    def restart(self, seconds=5.0, *, hours=0.0, at=None):
        """The boat drifts for `seconds`. Then `hours` pass at once, in which it may be taken somewhere."""
        self.cut_power()
        self.sail(seconds)
        self.world.time += 3600 * hours
        self.world.hull.east, self.world.hull.north = at or self.position
        self.power_on()
        self.sail(4.0)


def fence_of(shore=None, *islands, dock=DOCK):
    """Each is (west, south, east, north), in metres from the dock."""

    def ring(box):
        return tuple(LocalFrame(*dock).to_geo(*corner) for corner in shapely.box(*box).exterior.coords[:-1])

    if shore is None:
        return Fence(keep_out=tuple(Polygon(ring(island)) for island in islands))
    return Fence((Polygon(ring(shore), tuple(map(ring, islands))),))
