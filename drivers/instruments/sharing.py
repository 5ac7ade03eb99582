"""Checks of the instruments' settings against each other, and against the other devices."""

import os
from collections.abc import Mapping

from drivers.instruments.settings import AnyInstrument
from drivers.readings import INSTRUMENT_PREFIX, SOUNDER


def check_instruments(instruments: Mapping[str, AnyInstrument], other_ports: Mapping[str, str]) -> None:
    """Raises ValueError. `other_ports` has the serial port of each other table."""
    for name in instruments:
        if name == SOUNDER or not name.strip() or not name.isprintable():
            reason = "the echo sounder's readings go by that name" if name == SOUNDER else "it cannot be shown"
            raise ValueError(f"{INSTRUMENT_PREFIX}{name} needs another name, since {reason}")
    users = {os.path.realpath(port): table for table, port in other_ports.items()} if instruments else {}
    for name, instrument in instruments.items():
        table = INSTRUMENT_PREFIX + name
        if (first := users.setdefault(os.path.realpath(instrument.port), table)) != table:
            raise ValueError(f"{table}.port and {first}.port are both {instrument.port}: give each its own")
