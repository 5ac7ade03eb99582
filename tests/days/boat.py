"""The day's boat: the real software on a hull that can be moored, run aground and ride in a car."""

import math
from dataclasses import replace

import msgspec

from control.signals import TICK
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS, WANDERING_RECEIVER, Receiver
from onboard.bench.sim.virtual_boat import bench_settings
from onboard.bench.sim.virtual_daemon import VirtualDaemon
from onboard.config.settings import Settings
from tests.days.places import ORIGIN
from tests.days.receiver import FaultyReceiver

FULL_VOLTS, LOW_VOLTS = 16.4, 13.6
_SAMPLER_PIN = 17


class NoLog:
    """Logs would take a tenth of the time, and the judge does not read them."""

    path = failure = None

    def write(self, record):
        pass

    def close(self, wait=True):
        pass


class DayBoat(VirtualDaemon):
    def __init__(self, settings, model, sea, seed, folder):
        self.receiver = FaultyReceiver()
        self.after_tick = bool
        self.car_velocity = None
        super().__init__(settings, model, sea, seed, ORIGIN, folder)
        self.battery.volts = FULL_VOLTS

    @property
    def position(self):
        return self.world.hull.east, self.world.hull.north

    @property
    def thrust(self):
        return max(abs(command) for name, command in self.commands.items() if name != "rudder")

    @property
    def sampling(self):
        return self.powered and bool(self.hardware.header.level(_SAMPLER_PIN))

    def put(self, point):
        hull = self.world.hull
        hull.east, hull.north, hull.held = *point, True

    def tick(self):
        super().tick()
        self.after_tick()

    def _open_log(self, utc):
        return NoLog()

    def _advance_world(self):
        super()._advance_world()
        if self.car_velocity:
            hull = self.world.hull
            hull.velocity = east, north = self.car_velocity
            hull.east, hull.north = hull.east + east * TICK, hull.north + north * TICK

    def _sample(self):
        sample = super()._sample()
        return sample._replace(epoch=self.receiver.report(sample.epoch, self.world.hull)) if sample.epoch else sample


def draw_boat(draw, seed, state, run):
    """The boat, and its description."""
    hull, scales = draw.choice(sorted(HULLS)), [2 ** draw.uniform(-0.5, 0.5) for _ in range(3)]
    model, reverse, wanders = HULLS[hull].scaled(*scales), draw.random() < 0.7, draw.random() < 0.15
    sea = replace(
        SEAS["standard"].drawn(seed),
        current_speed=draw.choice([0.0, 0.05, 0.1, 0.3]),
        wind_share=draw.uniform(0, 0.05),
        wave_yaw=math.radians(draw.uniform(0, 4)),
        receiver=WANDERING_RECEIVER if wanders else Receiver(),
    )
    # The lakes are small, so on some days the limits are scaled down to match.
    first_point, stray_distance = draw.choice([(2000, 100), (60, 40)])
    tables = msgspec.to_builtins(bench_settings(model, gyro=draw.random() < 0.2))
    for name, keys in {
        "boat": {"reverse": reverse},
        "battery": {"driver": "ina226"},
        "pins": {"sampler": _SAMPLER_PIN, "sampler_seconds": 0.2},
        "limits": {"battery_low_volts": 14.0, "first_point": first_point, "stray_distance": stray_distance},
    }.items():
        tables[name] |= keys
    tables |= {"state_dir": str(state), "socket": str(run / "control.sock")}
    words = (
        f"{hull} with mass, thrust and damping times {', '.join(f'{scale:.1f}' for scale in scales)}",
        *["no reverse"] * (not reverse),
        *["a 1 Hz receiver that wanders"] * wanders,
        f"{sea.current_speed} m/s of current",
        f"first_point {first_point} m, stray_distance {stray_distance} m",
    )
    return DayBoat(msgspec.convert(tables, Settings), model, sea, seed, state), "; ".join(words)
