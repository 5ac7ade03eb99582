"""A hull on a sea somewhere on Earth, and what a boat's sensors would measure there."""

import math
from typing import Any

from drivers.compasses.declination import declination
from drivers.outputs.settings import OutputSettings
from drivers.readings import Field
from drivers.settings import GpsSettings
from drivers.stubs import sentences
from onboard.bench.sim.hulls import Hull, HullSpec
from onboard.bench.sim.sea import SOLUTIONS, Sea
from onboard.bench.sim.sensor_models import Epoch, SensorModels, SimulatedReadings, stuck_epoch
from planner.frame import LocalFrame
from planner.mission import LatLon

# A field of middle latitudes: 54 µT, dipping 56°.
_LEVEL_TESLA, _DOWN_TESLA = 30e-6, 45e-6


def command_of(output: OutputSettings, pulse_us: float | None) -> float:
    """The command, from -1 to 1, that an ESC or servo with these settings takes from a pulse. No pulse gives 0."""
    if pulse_us is None:
        return 0.0
    swing = pulse_us - output.stop_us
    travel = (output.max_us - output.stop_us if swing >= 0 else output.stop_us - output.min_us) - output.deadband_us
    if abs(swing) <= output.deadband_us or travel <= 0:
        return 0.0
    command = math.copysign(min(1.0, (abs(swing) - output.deadband_us) / travel), swing)
    return -command if output.reversed else command


class World:
    """The attributes that are not private are for injecting faults."""

    def __init__(
        self,
        model: HullSpec,
        sea: Sea,
        seed: int,
        start: LatLon,
        utc: float,
        heading: float = 0.0,
        antenna: GpsSettings | None = None,
    ) -> None:
        """`antenna` says where on the hull the GPS antenna is."""
        self.frame = LocalFrame(*start)
        self.hull = Hull(model, heading=heading)
        self.sea = sea
        self.time = 0.0
        self.gps_shift = (0.0, 0.0)  # east and north
        self.gps_stuck: str | None = None  # the position sticks, with the speed "held", "zero" or "live"
        self.fix_type = "fixed"  # of an RTK receiver; or "float", "dgps" or "single"
        self.water_level = 100.0  # above the geoid; only an RTK receiver reports it
        self.geoid_separation = 47.0  # the height of the geoid above the ellipsoid
        self.compass_offset = 0.0  # as when it is mounted turned clockwise
        self.compass_frozen = False
        self.heel = 0.0  # to starboard; it affects only the compass and IMU chips
        self.motor_field = 0.0  # tesla to starboard at full throttle
        self.wiring: dict[str, tuple[str, float]] = {}  # a motor's name to the output that feeds it, and its sign
        self._utc = utc
        self._instruments = SensorModels(sea, seed, antenna)
        self._antenna_height = (antenna.height_m if antenna else None) or 0.0
        self._declination = declination(*start, utc)
        self._convergence = self._load = 0.0
        self._last_heading: float | None = None
        self._last_epoch: Epoch | None = None

    @property
    def position(self) -> LatLon:
        return self.frame.to_geo(self.hull.east, self.hull.north)

    def advance(self, seconds: float, commands: dict[str, float]) -> None:
        wired = commands | {motor: sign * commands[output] for motor, (output, sign) in self.wiring.items()}
        thrusters = [abs(command) for name, command in wired.items() if name != "rudder"]
        self._load = sum(thrusters) / len(thrusters)
        self.hull.step(seconds, wired, self.sea, self.time)
        self.time += seconds

    def sample(self) -> SimulatedReadings:
        """Call it once after each `advance`. The heading is from true north."""
        sample = self._instruments.sample(self.time, self.hull, self.fix_type)
        if sample.epoch is not None:
            if self.gps_stuck is None or self._last_epoch is None:
                self._last_epoch = sample.epoch
            else:
                sample = sample._replace(epoch=stuck_epoch(sample.epoch, self._last_epoch, self.gps_stuck))
        if sample.heading is None:
            return sample
        if self._last_heading is None or not self.compass_frozen:
            self._last_heading = (sample.heading + self.compass_offset - self._convergence) % math.tau
        return sample._replace(heading=self._last_heading)

    def gps_bytes(self, sample: SimulatedReadings, has_fix: bool = True) -> bytes:
        epoch = sample.epoch
        if epoch is None:
            return b""
        if not has_fix:
            return sentences.no_fix(self._utc + epoch.time)
        lat, lon = self.frame.to_geo(epoch.east + self.gps_shift[0], epoch.north + self.gps_shift[1])
        self._convergence = self.frame.convergence(lat, lon)
        course = (epoch.course - self._convergence) % math.tau
        return sentences.epoch(self._utc + epoch.time, lat, lon, epoch.speed, course, **self._quality(epoch))

    def _quality(self, epoch: Epoch) -> dict[str, Any]:
        if not self.sea.receiver.rtk:
            return {}
        return {
            "fix_type": epoch.fix_type,
            "accuracy": SOLUTIONS[epoch.fix_type].total,
            "altitude": self.water_level + self._antenna_height + epoch.height_error,
            "separation": self.geoid_separation,
            "correction_age": None if epoch.fix_type == "single" else 1.0,
        }

    def field(self, heading: float) -> Field:
        """The magnetic field at a compass chip, on the boat's axes."""
        magnetic = heading - self._declination
        starboard = self.motor_field * self._load - _LEVEL_TESLA * math.sin(magnetic)
        sin, cos = math.sin(self.heel), math.cos(self.heel)
        return Field(
            _LEVEL_TESLA * math.cos(magnetic), starboard * cos + _DOWN_TESLA * sin, _DOWN_TESLA * cos - starboard * sin
        )
