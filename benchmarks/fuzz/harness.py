"""Runs a check on the inputs that atheris makes, for a bounded time, and keeps the shortest that fails in each way."""

import argparse
import os
import random
import re
import shutil
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import atheris

# libFuzzer ends the run, and keeps the input, at a hang or a blow-up.
LIMITS = "-timeout=60", "-rss_limit_mb=1000", "-max_len=4096"
TOKEN = re.compile(rb"(?P<number>-?\d+(?:\.\d+)?)|(?P<word>[A-Za-z_]+)")


class Target(NamedTuple):
    check: Callable[[bytes], object]
    seeds: Iterable[bytes]


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def piece_sizes(data: bytes) -> list[int]:
    """They come from the input, so that it alone repeats a failure."""
    return [1 + byte % 97 for byte in data[-4:]] or [1]


def mutated(words: Sequence[bytes], data: bytes, most_bytes: int, seed: int) -> bytes:
    """Half of the time a whole number or word is changed, since a changed byte seldom gets past the syntax."""
    draw, tokens = random.Random(seed), list(TOKEN.finditer(data))
    if not tokens or draw.random() < 0.5:
        return atheris.Mutate(data, most_bytes)
    token = draw.choice(tokens)
    alike = [other[0] for other in tokens if other.lastgroup == token.lastgroup]
    choices = [draw.choice(words), draw.choice(alike), draw.choice(alike)]
    if token.lastgroup == "number":
        choices.append(b"%r" % (float(token[0]) + draw.choice([-1, 1]) * 10 ** draw.randint(-14, 3)))
    return (data[: token.start()] + draw.choice(choices) + data[token.end() :])[:most_bytes]


def fuzz(description: str, targets: Mapping[str, Target], words: Sequence[bytes]) -> None:
    """Ends the process, with status 1 if anything was found."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", choices=targets)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU")
    parser.add_argument("--seeds", type=Path, metavar="DIR", help="a folder of further inputs to start from")
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"), metavar="DIR", help="for inputs that fail")
    options = parser.parse_args()
    check, seeds = targets[options.target]
    options.out.mkdir(parents=True, exist_ok=True)

    scratch = Path(tempfile.mkdtemp())
    (corpus := scratch / "corpus").mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    (scratch / "words").write_text("".join('"{}"\n'.format("".join(map(r"\x{:02x}".format, word))) for word in words))

    findings: dict[str, int] = {}
    executions, began = 0, cpu_seconds()

    def execute(data: bytes) -> None:
        nonlocal executions
        executions += 1
        try:
            check(data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{options.target}-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if kind not in findings:
                traceback.print_exc()
            if len(data) < findings.get(kind, sys.maxsize):
                findings[kind] = len(data)
                (options.out / kind).write_bytes(data)
        if (seconds := cpu_seconds() - began) >= options.seconds:
            print(f"{options.target}: {seconds:.0f} s of CPU, {executions:,} executions, {len(findings)} findings")
            print(*(f"{options.out / kind}\n" for kind in findings), sep="", end="", flush=True)
            shutil.rmtree(scratch)
            os._exit(bool(findings))  # atheris.Fuzz never returns

    warnings.simplefilter("error")
    folders = [corpus, *([options.seeds] if options.seeds else [])]
    flags = *LIMITS, "-verbosity=0", f"-dict={scratch / 'words'}", f"-artifact_prefix={options.out}/{options.target}-"
    atheris.Setup([sys.argv[0], *flags, *map(str, folders)], execute, custom_mutator=partial(mutated, words))
    atheris.Fuzz()
