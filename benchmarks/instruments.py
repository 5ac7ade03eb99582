"""What four instruments at 10 Hz add to the CPU time of a daemon under way.

    python -m benchmarks.instruments                        # about three minutes
    python -m benchmarks.instruments --seconds 10 --runs 1

Each prints a line of five numbers, out of step with the others. Two daemons sail the same mission at the same time,
one with the instruments and one without, so that other load on the machine falls on both. Exits non-zero above 1 %.
"""

import argparse
import math
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from benchmarks.daemon import DOCK, SCENARIO, set_out
from drivers.stubs.pwm import FolderPwmChip
from onboard.bench.live import LiveBench, PseudoTerminal
from onboard.bench.live_fixture import LiveFixture
from onboard.bench.own_daemon import OwnDaemon, write_configuration
from onboard.bench.payload.water_quality import QUANTITIES
from onboard.bench.sim.hulls import HULLS
from onboard.bench.sim.sea import SEAS
from onboard.bench.sim.world import World
from onboard.config.settings import load_settings

INSTRUMENTS, RATE = 4, 10.0


def print_lines(ports: list[PseudoTerminal], ended: threading.Event) -> None:
    noise, due, step = random.Random(1).gauss, time.monotonic(), 1 / (RATE * len(ports))
    while True:
        for port in ports:
            due += step
            if ended.wait(due - time.monotonic()):
                return
            port.write(",".join(f"{noise(10, 0.1):.3f}" for _ in QUANTITIES).encode() + b"\r\n")


@contextmanager
def boat(instruments: int) -> Iterator[LiveFixture]:
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        links = [folder / f"sonde{n}" for n in range(instruments)]
        tables = {
            f"instruments.{link.name}": {"driver": "lines", "port": str(link), "columns": QUANTITIES} for link in links
        }
        config = write_configuration(folder, "twin", SCENARIO.settings, more=tables)
        line, *ports = (cleanup.enter_context(closing(PseudoTerminal(link))) for link in (folder / "gps", *links))
        world = World(HULLS[SCENARIO.hull], SEAS[SCENARIO.sea].drawn(1), 1, DOCK, math.floor(time.time()))
        pulse_us = FolderPwmChip(folder / "pwmchip0").pulse_us
        bench = LiveBench(world, line.write, load_settings(config).pwm.outputs, pulse_us)
        bench.start()
        cleanup.callback(bench.close)
        if ports:
            printer = threading.Thread(target=print_lines, args=(ports, ended := threading.Event()))
            printer.start()
            cleanup.callback(printer.join)
            cleanup.callback(ended.set)
        daemon = cleanup.enter_context(closing(OwnDaemon(config)))
        daemon.start()
        yield LiveFixture(bench, config, daemon, threading.Event())


def cpu_seconds(pid: int) -> float:
    """Of all its threads, from the process's own CPU clock: /proc counts only in hundredths."""
    return time.clock_gettime((~pid << 3) | 2)


def measure(seconds: float) -> list[float]:
    with boat(0) as plain, boat(INSTRUMENTS) as fitted:
        boats = plain, fitted
        starts = [threading.Thread(target=set_out, args=(each,)) for each in boats]
        for action in threading.Thread.start, threading.Thread.join:
            for start in starts:
                action(start)
        pids = [each.status().pid for each in boats]
        before = list(map(cpu_seconds, pids))
        time.sleep(seconds)
        shares = [100 * (cpu_seconds(pid) - was) / seconds for pid, was in zip(pids, before, strict=True)]
        assert [(each.status().mode, each.status().faults) for each in boats] == [("auto", [])] * 2
        assert len(fitted.status().measurements) == INSTRUMENTS
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=45.0)
    parser.add_argument("--runs", type=int, default=3)
    arguments, added = parser.parse_args(), []
    for _ in range(arguments.runs):
        plain, fitted = measure(arguments.seconds)
        added.append(fitted - plain)
        print(f"Without: {plain:.2f} % of a core. With: {fitted:.2f} %. Added: {fitted - plain:.2f} %.", flush=True)
    print(f"Median added: {statistics.median(added):.2f} %. Target: under 1 %.")
    sys.exit(statistics.median(added) >= 1)


if __name__ == "__main__":
    main()
