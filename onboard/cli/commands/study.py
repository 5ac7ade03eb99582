"""`wherry study`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.options import JsonOption, examples, make_folder
from onboard.cli.planning import Crs, warn
from onboard.cli.printing import print_json
from onboard.errors import Refusal

if TYPE_CHECKING:
    from planner.paper.study.conduct import TrialResult
    from planner.paper.study.runs import Trial
    from planner.paper.study.tables import Row

commands = typer.Typer()

_MOST_RUNS = 100_000
_INTERRUPTED = 130

Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="TSPLIB files, mission files, or folders of them.")
]
Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="For the tables, the report and the kept runs.")]
Runs = Annotated[int, typer.Option("--runs", metavar="N", help="Runs of each solver on each instance.")]
Solvers = Annotated[
    list[str] | None,
    typer.Option("--solver", metavar="NAME,...", help="Only these, of cpso, cga, aco, ipso and default."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter: iterations=50, aco.beta=3. May be repeated."),
]
Ablation = Annotated[bool, typer.Option("--ablation", help="Compare IPSO with itself, less each of its four parts.")]
FlatDegrees = Annotated[
    bool, typer.Option("--flat-degrees", help="Take every degree of a mission as 111,195 m, as the paper seems to.")
]
Time = Annotated[float | None, typer.Option("--time", metavar="SECONDS", help="The longest that one run may take.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The first run's seed. The others count up from it.")]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", help="Cores to use. Left out, all.")]


@commands.command(epilog=examples("wherry study examples/fushan-bay-30.csv --runs 20 --out study"))
def study(
    paths: Paths,
    out: Out = Path("study"),
    runs: Runs = 100,
    solvers: Solvers = None,
    changes: Changes = None,
    ablation: Ablation = False,
    flat_degrees: FlatDegrees = False,
    time: Time = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    crs: Crs = None,
    as_json: JsonOption = False,
) -> None:
    """Compare the paper's four algorithms and the default solver.

    An interrupted study carries on where it was, when the command is given again.
    """
    from planner import PlanOptions
    from planner.mission import MAX_THREADS
    from planner.paper.study.cases import read_cases
    from planner.paper.study.conduct import plan_trials
    from planner.paper.study.entrants import choose_entrants
    from planner.paper.study.report import NO_FIGURES, can_draw, write_report
    from planner.paper.study.tables import table_2, table_3, write_tables
    from planner.paper.study.workers import usable_cores

    if not 1 <= runs <= _MOST_RUNS:
        raise Refusal(f"--runs is {runs}. Give 1 to {_MOST_RUNS:,}.")
    if jobs is not None and not 1 <= jobs <= max(MAX_THREADS, usable_cores()):
        raise Refusal(f"--jobs is {jobs}. Give 1 to {usable_cores()}, the number of cores.")
    PlanOptions(time_limit=time, seed=seed)  # refuses what `wherry plan` would
    entrants = choose_entrants(solvers or [], changes or [], ablation)
    trials = plan_trials(read_cases(paths, _warn, flat_degrees, crs), entrants, time, _warn)
    make_folder(out)
    if not can_draw():
        _warn(NO_FIGURES)

    results = _conduct(trials, range(seed, seed + runs), out, jobs or usable_cores())
    written = [*write_tables(results, out), out / "report.html"]
    write_report(results, written[-1])
    tables = {"table2": table_2(results), "table3": table_3(results)}
    if as_json:
        print_json(tables | {"files": list(map(str, written))})
        return
    for rows in filter(None, tables.values()):
        print(_aligned(rows), end="\n\n")
    print(f"Wrote {', '.join(map(str, written))}")


def _warn(warning: str) -> None:
    warn([warning])


def _conduct(trials: "list[Trial]", seeds: range, out: Path, workers: int) -> "list[TrialResult]":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from planner.paper.study.conduct import conduct

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=Console(stderr=True), refresh_per_second=2, speed_estimate_period=600)

    def show(done: int, total: int) -> None:
        if not bar.task_ids:
            if done:
                print(f"{done:,} of {total:,} runs are already in {out}.", file=sys.stderr)
            bar.add_task("Runs", completed=done, total=total)
            bar.start()
        bar.update(bar.task_ids[0], completed=done)

    try:
        try:
            return conduct(trials, seeds, out, workers, show)
        finally:
            if bar.task_ids:
                bar.stop()
    except KeyboardInterrupt:
        print(f"Interrupted. The finished runs are kept in {out}: give the same command to carry on.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None


def _aligned(rows: "list[Row]") -> str:
    from planner.paper.study.tables import for_reading

    columns = []
    for first, cells in zip(rows[0].values(), zip(*for_reading(rows), strict=True), strict=False):
        align = str.ljust if isinstance(first, str) else str.rjust
        columns.append([align(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
