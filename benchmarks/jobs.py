"""Surveys that take several batteries, with batteries weaker than stated and currents that the plan does not know.

    python -m benchmarks.jobs                          # 500 jobs
    python -m benchmarks.jobs --count 1 --first 17     # tells one

Exits non-zero if a boat runs flat, a job ends with 99 % of its lanes or less sounded, or the median landing of the
sorties that the battery ended is 10 points or more above the reserve.
"""

import argparse
import logging
import sys
from functools import partial
from multiprocessing import Pool

import numpy as np

from tests.jobs.job import RESERVE, Outcome, sail


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    outcomes = []
    with Pool(options.processes, initializer=partial(logging.disable, logging.WARNING)) as pool:
        for outcome in pool.imap(sail, range(options.first, options.first + options.count)):
            outcomes.append(outcome)
            if options.count <= 20 or outcome.ran_flat or outcome.sounded <= 0.99 or not outcome.finished:
                print(f"{outcome.story} Sounded {100 * outcome.sounded:.1f} %.", flush=True)
    sys.exit(not report(outcomes))


def report(outcomes: list[Outcome]) -> bool:
    """Prints the figures, and says whether they meet the targets."""
    flat, short = sum(each.ran_flat for each in outcomes), sum(each.sounded <= 0.99 for each in outcomes)
    unfinished, least = sum(not each.finished for each in outcomes), min(each.sounded for each in outcomes)
    print(f"\n{len(outcomes)} jobs: {flat} ran flat, {unfinished} unfinished, {short} with 99 % or less sounded.")
    print(f"The least sounded: {100 * least:.1f} %.\n")
    landings = [(landing, each.voltage_only) for each in outcomes for landing in each.landings]
    groups = {
        "Turned home by the battery": [each for each, _ in landings if each.turned_by_battery],
        "Of those, with only a voltage": [each for each, rough in landings if each.turned_by_battery and rough],
        "Ended as planned, with work left": [e for e, _ in landings if e.work_left and not e.turned_by_battery],
        "All": [each for each, _ in landings],
    }
    print("| Sorties | Count | Least charge | 5th percentile | Median |\n|---|---|---|---|---|")
    for name, group in groups.items():
        if group:
            figures = np.percentile([100 * each.charge for each in group], [0, 5, 50])
            print(f"| {name} | {len(group)} | {' | '.join(f'{each:.1f} %' for each in figures)} |")
    turned = [each.charge for each in groups["Turned home by the battery"]] or [RESERVE]
    return not (flat or short or unfinished) and bool(np.median(turned) < RESERVE + 0.1)


if __name__ == "__main__":
    main()
