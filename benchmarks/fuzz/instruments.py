"""Fuzzes the instruments' drivers with what their ports give. From the repository's root:

python -m benchmarks.fuzz.instruments ports --seconds 60
"""

import atheris

from benchmarks.fuzz.harness import Target, fuzz

with atheris.instrument_imports(include=["drivers"]):
    import drivers.instruments.devices  # noqa: F401 (it would otherwise be imported later, and not instrumented)
    from tests.drivers.instruments.oracles import DRIVERS, check_instrument

WORDS = b"e308 1e999 nan inf - + 0 9999999999 ,, ; ~ \r \n *ER *OK *UV ?I ?O \x7f\xff\xff\xff \xff\xc0".split(b" ")


def ports(data: bytes) -> None:
    """The first byte chooses the driver."""
    check_instrument(sum(data[:1]), data[1:])


if __name__ == "__main__":
    seeds = [bytes([choice]) + answers for choice, (_, answers) in enumerate(DRIVERS)]
    fuzz(__doc__, {"ports": Target(ports, seeds)}, WORDS)
