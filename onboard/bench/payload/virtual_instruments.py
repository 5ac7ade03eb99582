"""A sounder and a sonde on a made-up lake, as stubs at the wire."""

from drivers.stubs.gps import StubGps
from drivers.stubs.line_sonde import StubLineSonde
from onboard.bench.payload.lake_bed import LakeBed
from onboard.bench.payload.models import SondeModel, SounderModel, SounderSpec
from onboard.bench.payload.water_quality import WaterQuality
from onboard.bench.sim.world import World


class VirtualInstruments:
    """The public attributes are for staging faults and for judging."""

    def __init__(
        self, bed: LakeBed, water: WaterQuality, sounder: SounderSpec, seed: int = 0, sonde_time_constant: float = 5.0
    ) -> None:
        self.bed = bed
        self.water = water
        self.sounder = StubGps()
        self.sonde = StubLineSonde()
        self.sonde_period = 1.0
        self.sonde_stuck = self.sounder_stuck = False
        self._sounder_model = SounderModel(sounder, seed)
        self._sonde_model = SondeModel(sonde_time_constant, seed)
        self._reading: list[float] = []
        self._metres = self._sonde_at = 0.0

    def feed(self, world: World) -> None:
        """Call it every tick."""
        time, hull = world.time, world.hull
        if self._sounder_model.pings(time):
            self._sounder_model.ping(time, self.bed.depth(hull.east, hull.north))
        if (metres := self._sounder_model.deliver(time)) is not None:
            self._metres = self._metres if self.sounder_stuck else metres
            self.sounder.send_depth(self._metres)
        if (elapsed := time - self._sonde_at) >= self.sonde_period - 1e-6:
            if not self.sonde_stuck:
                self._reading = self._sonde_model.read(elapsed, self.water.at(hull.east, hull.north))
            self.sonde.measure(self._reading)
            self._sonde_at = time
