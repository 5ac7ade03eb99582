"""Quantities, areas and volumes as the report gives them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from onboard.logs.quantities import QuantityStyle

_DIGITS = 4


def quantity_title(style: QuantityStyle) -> str:
    return f"{style.label}, {style.unit}" if style.unit else style.label


def value_format(style: QuantityStyle, values: ArrayLike) -> str:
    """One format for a whole column, with three or four digits for its usual value."""
    if style.decimals is not None:
        return style.number_format
    usual = float(np.median(np.abs(values))) or float(np.max(np.abs(values))) or 1.0
    if not 1e-5 < usual < 1e9:
        return f"z.{_DIGITS}g"
    decimals = _DIGITS - 1 - math.floor(math.log10(usual))
    return f"z.{max(0, decimals - (decimals > 2))}f"


def area_text(square_metres: float) -> str:
    if square_metres < 10_000:
        return f"{square_metres:,.0f} m²"
    return f"{square_metres / 1e4:,.2f} ha" if square_metres < 1e7 else f"{square_metres / 1e6:,.2f} km²"


def volume_text(cubic_metres: float) -> str:
    """To four digits, which is more than any survey is good for."""
    rounded = float(f"{cubic_metres:.{_DIGITS}g}")
    return f"{rounded:,.0f} m³" if rounded < 1e7 else f"{rounded / 1e6:,g} million m³"


def percent_text(share: float) -> str:
    """Never rounded to all or to none."""
    percent = 100 * share
    if 0 < percent < 0.1 or 99.9 < percent < 100:
        return "under 0.1 %" if percent < 1 else "over 99.9 %"
    return f"{percent:.1f} %".replace(".0 ", " ")
