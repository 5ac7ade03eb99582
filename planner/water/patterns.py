"""What a survey is to be made of, and the sets of lanes that result."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.errors import MissionError
from planner.mission import LaneSet, LatLon
from planner.water.shapes import Points

_LEAST_SPACING, _MOST_SPACING = 0.1, 100_000
_LONGEST_RUN_IN = 1000
_MOST_CROSS_LINES = 1000


@dataclass(frozen=True, kw_only=True)
class Patterns:
    """Lengths are in metres, and bearings in degrees clockwise from north."""

    spacing: float | None = None  # of parallel lanes
    angles: tuple[float, ...] = ()  # a set of lanes on each; with none, on the bearing of least sailing
    cross_lines: bool = False
    cross_spacing: float | None = None
    cross_count: int | None = None
    sections: float | None = None  # their spacing along the centre line
    centre_line: tuple[LatLon, ...] = ()  # without one, it is found from the area
    shore: tuple[float, ...] = ()  # a run along the shore at each of these distances
    run_in: float = 0.0

    def __post_init__(self) -> None:
        lengths = [("--spacing", self.spacing), ("--cross-spacing", self.cross_spacing), ("--sections", self.sections)]
        for option, metres in *lengths, *(("--shore", distance) for distance in self.shore):
            if metres is not None and not _LEAST_SPACING <= metres <= _MOST_SPACING:
                raise MissionError(f"{option} is {metres:g}. Give metres, from {_LEAST_SPACING} to {_MOST_SPACING:,}.")
        for angle in self.angles:
            if not abs(angle) <= 360:
                raise MissionError(f"--angle is {angle:g}. Give degrees clockwise from north, from 0 to 360.")
        if not 0 <= self.run_in <= _LONGEST_RUN_IN:
            raise MissionError(f"--run-in is {self.run_in:g}. Give metres, from 0 to {_LONGEST_RUN_IN:,}.")
        if self.cross_count is not None and not 1 <= self.cross_count <= _MOST_CROSS_LINES:
            raise MissionError(f"--cross-count is {self.cross_count}. Give from 1 to {_MOST_CROSS_LINES:,}.")
        self._check_together()

    @property
    def crossed(self) -> bool:
        return self.cross_lines or self.cross_spacing is not None or self.cross_count is not None

    def _check_together(self) -> None:
        if self.spacing is None and (self.angles or self.crossed):
            raise MissionError("--angle and cross lines are for parallel lanes. Give --spacing METRES too.")
        if self.cross_spacing is not None and self.cross_count is not None:
            raise MissionError("--cross-spacing and --cross-count contradict each other. Give one of them.")
        if len({round(angle % 180, 6) for angle in self.angles}) < len(self.angles):
            raise MissionError("Two of the --angle options give the same lanes. Leave one out.")
        if len(set(self.shore)) < len(self.shore):
            raise MissionError("--shore is given the same distance twice. Leave one out.")


class LaidOut(NamedTuple):
    """One set of lanes, in the order to sail them."""

    summary: LaneSet
    ends: Points  # each lane's start, and then its end
    names: list[str]  # of the lanes
    warnings: list[str]
