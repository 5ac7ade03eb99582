"""Writes the table in faults.md from the code's: python docs/make_faults.py"""

import re
from pathlib import Path

from control.faults.table import AUTOMATIC, EVERY_MODE, FAULTS, OUTWARD

PAGE = Path(__file__).with_name("faults.md")
BLOCKS = {EVERY_MODE: "Any", AUTOMATIC: "All but `drive`", OUTWARD: "Setting out", frozenset(): ""}


def row(fault):
    after = fault.clears_after
    clears = "Next order" if after is None else f"After {after:g} s" if after else "At once"
    delay = f"{fault.delay:g} s" if fault.delay else ""
    action = f"`{fault.action}`" + (f", if it lasts {fault.grace:g} s more" if fault.grace else "")
    blocks = "A mission" if fault.blocks_work else BLOCKS[fault.blocks]
    cells = [f"`{fault.name}`{'*' * fault.in_manual}", fault.meaning, delay, blocks, action]
    return f"| {' | '.join([*cells, clears])} |"


def page():
    head = ["| Fault | Condition | Delay | Blocks arming | Action | Clears |", "|---|---|---|---|---|---|"]
    table = "\n".join([*head, *map(row, FAULTS.values())])
    return re.sub(r"(?s)(?<=<!-- table -->\n).*(?=<!-- /table -->)", lambda _: f"\n{table}\n\n", PAGE.read_text())


if __name__ == "__main__":
    PAGE.write_text(page())
