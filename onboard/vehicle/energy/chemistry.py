"""A cell's open-circuit voltage against its state of charge. The curves are typical ones, and of no one make."""

from typing import NamedTuple

CHARGES = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1.0)


class Chemistry(NamedTuple):
    volts: tuple[float, ...]  # at each of CHARGES
    spread: float  # the standard deviation of a real cell's curve about this one, in volts


CHEMISTRIES = {
    "li-ion": Chemistry((3.0, 3.3, 3.42, 3.53, 3.61, 3.67, 3.74, 3.83, 3.92, 4.0, 4.08, 4.14, 4.18), 0.025),
    "lipo": Chemistry((3.27, 3.61, 3.69, 3.73, 3.77, 3.8, 3.84, 3.87, 3.95, 4.02, 4.11, 4.17, 4.2), 0.02),
    "lifepo4": Chemistry((2.7, 3.05, 3.18, 3.23, 3.26, 3.28, 3.29, 3.3, 3.315, 3.325, 3.335, 3.35, 3.4), 0.015),
    "lead-acid": Chemistry((1.89, 1.905, 1.92, 1.945, 1.97, 1.995, 2.02, 2.04, 2.06, 2.08, 2.105, 2.12, 2.125), 0.015),
    "nimh": Chemistry((1.05, 1.16, 1.2, 1.23, 1.25, 1.26, 1.27, 1.275, 1.285, 1.3, 1.33, 1.37, 1.4), 0.02),
}
