"""Instruments on stub hardware, whose clock keeps step with the polls."""

from drivers import DeviceError
from tests.drivers.rig import TICK, Rig

PORT = "/dev/ttyUSB1"


class InstrumentRig(Rig):
    def __init__(self, **instruments):
        super().__init__(instruments=instruments)
        self.failures = {}  # of the last poll, by instrument

    def sample(self, seconds):
        """The samples of each instrument."""
        samples = {name: [] for name in self.settings.instruments}
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self.wires.sleep(TICK)
            self.failures = {}
            for name, got in samples.items():
                try:
                    got += self.sensors[f"instruments.{name}"].poll(self.now)
                except DeviceError as error:
                    self.failures[name] = error
                    self.errors.append(str(error))
        return samples
