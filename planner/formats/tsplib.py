"""TSPLIB instances (G. Reinelt, 1991): points with a rule for distance, and no place on earth."""

import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal, cast, get_args

import numpy as np
from numpy.typing import NDArray

from planner.errors import MissionError
from planner.formats import limits
from planner.formats.content import clean_name
from planner.formats.source import FilePath, Source, at, quoted

Metric = Literal["EUC_2D", "CEIL_2D", "GEO", "ATT"]

_SIGNATURE = re.compile(
    r"^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|NODE_COORD_SECTION|TOUR_SECTION)", re.MULTILINE | re.IGNORECASE
)
_LARGEST_COORDINATE = 1e12


@dataclass(frozen=True)
class Instance:
    name: str
    xy: NDArray[np.float64]  # for GEO, latitude and longitude as DDD.MM
    metric: Metric
    labels: tuple[str, ...]  # the file's own node numbers


def matches(source: Source) -> bool:
    return bool(_SIGNATURE.search(source.head))


def read(path: FilePath) -> Instance:
    return parse(Source.load(path))


def parse(source: Source) -> Instance:
    with at(source.name):
        keys: dict[str, str] = {}
        nodes: dict[str, tuple[float, float]] = {}
        section = ""
        for number, line in enumerate(source.lines(), start=1):
            key, colon, value = (part.strip() for part in line.partition(":"))
            key = key.upper()
            if key == "EOF":
                break
            if key.endswith("_SECTION"):
                _metric(keys)
                section = key
                if section == "FIXED_EDGES_SECTION":
                    raise MissionError("fixed edges are not supported. Remove that section to plan without them.")
            elif colon:
                keys[key] = value
            elif key and section == "NODE_COORD_SECTION":
                with at(f"line {number}"):
                    _add_node(nodes, line)
        if not nodes:
            raise MissionError("no points. List them under NODE_COORD_SECTION, as a number, x and y on each line.")
        metric = _metric(keys)
        if keys.get("DIMENSION", str(len(nodes))).lstrip("0") != str(len(nodes)):
            raise MissionError(
                f"DIMENSION is {quoted(keys['DIMENSION'])}, but {len(nodes)} points follow. Is the file cut short?"
            )
    name = clean_name(keys.get("NAME", "")).removesuffix(".tsp") or PurePath(source.name).stem
    return Instance(name, np.array(list(nodes.values())), metric, tuple(nodes))


def _metric(keys: dict[str, str]) -> Metric:
    kind = keys.get("TYPE", "TSP").upper()
    if kind.split()[:1] != ["TSP"]:
        raise MissionError(f"TYPE {quoted(kind)} is not supported. Give a symmetric instance, of TYPE TSP.")
    metric = keys.get("EDGE_WEIGHT_TYPE", "").upper()
    if metric not in get_args(Metric):
        fault = f"{quoted(metric)} is not supported" if metric else "is missing"
        raise MissionError(f"EDGE_WEIGHT_TYPE {fault}. Give one of {', '.join(get_args(Metric))}.")
    return cast(Metric, metric)


def _add_node(nodes: dict[str, tuple[float, float]], line: str) -> None:
    try:
        label, x, y = line.split()
        label, point = str(int(label)), (float(x), float(y))
    except ValueError:
        raise MissionError(f"{quoted(line)} is not a point. Give its number, x and y.") from None
    if not all(abs(value) <= _LARGEST_COORDINATE for value in point):
        raise MissionError(f"{quoted(line)} is out of range. Give numbers within {_LARGEST_COORDINATE:g} of zero.")
    if label in nodes:
        raise MissionError(f"a second point numbered {label}. Give each its own number.")
    nodes[label] = point
    limits.check_points(len(nodes))
