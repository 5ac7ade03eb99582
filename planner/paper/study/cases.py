"""The instances of a study: TSPLIB files and missions."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.formats import tsplib
from planner.formats.crs import given_crs
from planner.formats.reading import parse_mission
from planner.formats.source import Source
from planner.frame import LocalFrame, leg_lengths
from planner.paper.study.optima import OPTIMA_FILE, read_optima
from planner.tsp.solve import tour_length

_FLAT_DEGREE = 111_195.0  # metres, on a sphere of 6371 km
_NOT_INSTANCES = {".md", ".tour", ".html", ".png", ".svg", ".pdf", ".sqlite"}


@dataclass(frozen=True)
class Case:
    name: str
    xy: NDArray[np.float64]  # what the solvers are given
    metric: str  # TSPLIB's name; for a mission, "WGS84" or "flat degrees"
    positions: NDArray[np.float64] | None = None  # latitudes and longitudes, where lengths are measured on WGS84
    optimum: float | None = None

    @property
    def is_mission(self) -> bool:
        return self.metric in ("WGS84", "flat degrees")

    @property
    def solver_metric(self) -> str:
        return "euclidean" if self.is_mission else self.metric

    def length(self, order: Sequence[int]) -> float:
        if self.positions is None:
            return tour_length(self.xy, order, self.solver_metric)
        return float(leg_lengths(self.positions[[*order, order[0]]]).sum())


def read_cases(
    paths: Sequence[Path], warn: Callable[[str], None], flat_degrees: bool = False, crs: str | None = None
) -> list[Case]:
    """A file must be readable. In a folder, what is not is left out with a warning; the rest come smallest first."""
    given_crs(crs)  # a wrong code is refused, and does not leave out every file of a folder
    found: dict[Path, Case] = {}
    for path in paths:
        if path.is_dir():
            cases = sorted(_read_folder(path, warn, flat_degrees, crs), key=lambda pair: len(pair[1].xy))
            if not cases:
                raise MissionError(f"{path} holds no TSPLIB or mission file. Give the files, or their own folder.")
        else:
            cases = [(path, _read_case(path, warn, flat_degrees, crs))]
        for file, case in cases:
            found.setdefault(file.resolve(), _with_optimum(case, file))
    return list(_named_apart(list(found.values())))


def _read_folder(
    folder: Path, warn: Callable[[str], None], flat_degrees: bool, crs: str | None
) -> Iterator[tuple[Path, Case]]:
    for file in sorted(folder.iterdir()):
        other = file.name.startswith(".") or file.name.lower() == OPTIMA_FILE or file.suffix.lower() in _NOT_INSTANCES
        if file.is_file() and not other:
            try:
                yield file, _read_case(file, warn, flat_degrees, crs)
            except MissionError as error:
                warn(f"Left out {error}")


def _read_case(file: Path, warn: Callable[[str], None], flat_degrees: bool, crs: str | None) -> Case:
    source = Source.load(file)
    if tsplib.matches(source):
        instance = tsplib.parse(source)
        return Case(instance.name, instance.xy, instance.metric)
    mission = parse_mission(source, crs=crs)
    for warning in mission.warnings:
        warn(warning)
    if mission.fence:
        warn(f"{source.name}: a study takes straight legs, and ignores the fence.")
    positions = np.array([*([mission.home] if mission.home else []), *(point.position for point in mission.waypoints)])
    if flat_degrees:
        offsets = (positions - positions[0] + 180) % 360 - 180
        return Case(mission.name, offsets[:, ::-1] * _FLAT_DEGREE, "flat degrees")
    return Case(mission.name, LocalFrame.around(positions).to_local_array(positions), "WGS84", positions)


def _with_optimum(case: Case, file: Path) -> Case:
    if case.metric == "flat degrees":  # a mission's listed optimum is in true metres
        return case
    optima = read_optima(file.parent)
    return replace(case, optimum=optima.get(file.stem.casefold(), optima.get(case.name.casefold())))


def _named_apart(cases: list[Case]) -> Iterator[Case]:
    seen: Counter[str] = Counter()
    for case in cases:
        seen[case.name] += 1
        yield case if seen[case.name] == 1 else replace(case, name=f"{case.name} ({seen[case.name]})")
