"""Sails a hull in real time against an unchanged daemon: NMEA goes out, and the pulses that it set come in."""

import os
import random
import threading
import time
import tty
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from control.signals import TICK
from drivers.outputs.settings import OutputSettings
from drivers.stubs import sentences
from onboard.bench.sim.world import World, command_of
from onboard.errors import Refusal

_NOISE_PER_SECOND = 3.0


class PseudoTerminal:
    """A serial port that appears at `link`. The members of `group` may open it too."""

    def __init__(self, link: Path, group: int | None = None) -> None:
        if os.path.lexists(link) and not (link.is_symlink() and link.readlink().is_relative_to("/dev/pts")):
            raise Refusal(f"{link} exists, and the bench replaces no real port. Name a free path, or use --serial.")
        self.link = link
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        if group is not None:
            with suppress(PermissionError):  # if we are not in the group, the daemon reports that it cannot open it
                os.fchown(self._slave, -1, group)
                os.fchmod(self._slave, 0o660)
        link.unlink(missing_ok=True)
        link.symlink_to(os.ttyname(self._slave))

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # as on a wire, what nobody reads is lost
            os.write(self._master, data)

    def read(self) -> bytes:
        """What the other end has written to the port since the last call."""
        data = b""
        with suppress(BlockingIOError):
            while True:
                data += os.read(self._master, 4096)
        return data

    def close(self) -> None:
        self.link.unlink(missing_ok=True)
        os.close(self._master)
        os.close(self._slave)


class LiveBench:
    """The hull lies moored until its motors first turn. To inject a fault in the world, hold `lock`."""

    def __init__(
        self,
        world: World,
        send: Callable[[bytes], object],
        outputs: Mapping[str, OutputSettings],
        pulse_us: Callable[[int], float | None],
        *,
        gyro: bool = False,
    ) -> None:
        self.world = world
        self.lock = threading.Lock()
        self.has_fix = self.has_gps = self.has_compass = True
        self.noisy = False
        self.feeders: list[Callable[[World], None]] = []  # further devices, which are given each step of the world
        self.track: list[tuple[float, float]] = []
        self.failure: str | None = None  # why the bench stopped, if its serial port or pulse input failed
        self._send = send
        self._outputs = outputs
        self._pulse_us = pulse_us
        self._gyro = gyro
        self._random = random.Random("line noise")
        self._moored = world.hull.held = True
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bench", daemon=True)

    @property
    def commands(self) -> dict[str, float]:
        """The actuator commands, from -1 to 1, that the present pulses stand for."""
        return {name: command_of(output, self._pulse_us(output.channel)) for name, output in self._outputs.items()}

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._ended.set()
        self._thread.join()

    def transmit(self) -> None:
        """Sends the simulated sensors' NMEA sentences. Call it once after each step of the world."""
        sample = self.world.sample()
        data = self.world.gps_bytes(sample, self.has_fix) if self.has_gps else b""
        if sample.heading is not None and self.has_compass:
            data += sentences.heading(sample.heading)
        if sample.turn_rate is not None and self._gyro:
            data += sentences.turn_rate(sample.turn_rate)
        if self.noisy and self._random.random() < _NOISE_PER_SECOND * TICK:
            data = self._corrupt(data)
        if data:
            self._send(data)
        for feed in self.feeders:
            feed(self.world)

    def _corrupt(self, data: bytes) -> bytes:
        """Inserts random bytes, half a sentence, or a valid sentence that has no position."""
        empty = sentences.sentence("GPRMC,,A,,,,,,,,,,A")
        noise = self._random.choice([self._random.randbytes(40), b"$GNGGA,120001.00,4735.4", empty])
        place = self._random.randint(0, len(data))
        return data[:place] + noise + data[place:]

    def _run(self) -> None:
        began = time.monotonic() - self.world.time
        try:
            while not self._ended.wait(began + self.world.time + TICK - time.monotonic()):
                with self.lock:
                    self._step()
        except (OSError, ValueError) as error:
            self.failure = f"The bench lost its serial port or the pulses ({error}). Check them, and run it again."

    def _step(self) -> None:
        world, commands = self.world, self.commands
        if self._moored and any(commands.values()):
            self._moored = world.hull.held = False
        world.advance(TICK, commands)
        if not self._moored:
            self.track.append((world.hull.east, world.hull.north))
        self.transmit()
