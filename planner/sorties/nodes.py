"""The nodes of the routing problem: each station, and each part of a lane in each direction."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.mission import LatLon
from planner.sorties.area import SailingArea
from planner.sorties.job import Task

# The first two nodes and the first two stops. A sortie leaves from either, and a leg to either leads home.
HOME, HERE = 0, 1


class Node(NamedTuple):
    task: int
    entry: int  # the stop at which its run-in begins; like `start` and `end`, an index of `Nodes.stops`
    start: int
    end: int
    span: tuple[float, float]
    speed: float
    seconds: float
    reverse: int  # the node that sails it the other way; a station's is itself
    onward: int = -1  # the next part of its lane, which follows with no leg and no run-in

    @property
    def starts_at_a_cut(self) -> bool:
        return 0 < self.span[0] < 1


class Nodes:
    """Cuts each lane into its number of equal `parts`. `given` lists the nodes in the tasks' order and direction."""

    def __init__(
        self,
        tasks: Sequence[Task],
        parts: Sequence[int],
        here: LatLon,
        home: LatLon,
        speed: float,
        area: SailingArea,
        run_in: float,
    ) -> None:
        self.stops = [home, here]
        self.names = ["Home" if here != home else "The start", "The start"]
        self.all = [Node(-1, HOME, HOME, end, (0.0, 0.0), speed, 0.0, end) for end in (HOME, HERE)]
        self.given: list[int] = []
        for index, (task, count) in enumerate(zip(tasks, parts, strict=True)):
            if task.end is None:
                self._add_station(index, task, task.speed or speed)
            else:
                start, end = area.points([task.start, task.end])
                cuts = area.positions(start + (end - start) * np.arange(1, count) / count)
                self._add_lane(index, task, task.speed or speed, [task.start, *cuts, task.end])
            name = f'Waypoint "{task.name}"' if task.name else f"Task {index + 1}"
            self.names += [name] * (len(self.stops) - len(self.names))
        self.stops_without_run_ins = len(self.stops)
        if run_in:
            self._add_run_ins(area, run_in)

    def _add_station(self, index: int, task: Task, speed: float) -> None:
        stop, node = len(self.stops), len(self.all)
        self.stops.append(task.start)
        self.given.append(node)
        self.all.append(Node(index, stop, stop, stop, (0.0, 0.0), speed, task.seconds, node))

    def _add_lane(self, index: int, task: Task, speed: float, stops: list[LatLon]) -> None:
        count = len(stops) - 1
        for part in range(count):
            start, node, last = len(self.stops) + part, len(self.all), part == count - 1
            span = part / count, (part + 1) / count
            seconds = (task.seconds if last else 0.0) + (0.0 if part else task.start_seconds)
            self.given.append(node)
            self.all += [
                Node(index, start, start, start + 1, span, speed, seconds, node + 1, -1 if last else node + 2),
                Node(index, start + 1, start + 1, start, span[::-1], speed, seconds, node, node - 1 if part else -1),
            ]
        self.stops += stops

    def _add_run_ins(self, area: SailingArea, run_in: float) -> None:
        for index, node in enumerate(self.all):
            if node.reverse != index and (
                entry := area.run_in_point(self.stops[node.start], self.stops[node.end], run_in)
            ):
                self.all[index] = node._replace(entry=len(self.stops))
                self.stops.append(entry)
                self.names.append(f"The run-in to {self.names[node.start]}")
