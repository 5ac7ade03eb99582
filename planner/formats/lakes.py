"""Finds the features of one lake in layers of many: those with its name, and whatever lies within its bounds."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.formats.choice import Choice
from planner.formats.content import Content
from planner.formats.crs import locate
from planner.formats.feature_names import name_of
from planner.formats.layers import Layer, LayerRecord, counted, stated_system
from planner.formats.roles import KEEP_OUT, meaning_of
from planner.formats.source import at
from planner.formats.tags import LAND, OTHER, plain

_AT_ONCE = 20_000
_BY_NAME, _BY_ATTRIBUTE, _BY_WORDS = range(3)  # the best match first


class LakeFeatures(NamedTuple):
    """Each has a flag for every record of a layer."""

    picked: NDArray[np.bool_]
    near: NDArray[np.bool_]  # its box meets that of a picked one


def find_lakes(layers: Sequence[Layer], content: Content) -> list[LakeFeatures] | None:
    """By the names that were chosen, or else by where the stations are. None if that finds nothing."""
    search = _NameSearch(content.choice)
    boxes = [_boxes(layer, number, search, content) for number, layer in enumerate(layers)]
    picked = [np.zeros(len(each), dtype=np.bool_) for each in boxes]
    for layer, index in search.best():
        picked[layer][index] = True
    if content.near is not None and not any(each.any() for each in picked):
        picked = [_meeting(each, np.array([content.near])) & (each[:, 0] < each[:, 2]) for each in boxes]
    if not any(each.any() for each in picked):
        return None
    windows = np.concatenate([each[mask] for each, mask in zip(boxes, picked, strict=True)])
    return [LakeFeatures(mask, _meeting(each, windows)) for each, mask in zip(boxes, picked, strict=True)]


class _NameSearch:
    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self._matches: dict[str, dict[int, list[tuple[int, int, str]]]] = {name: {} for name in choice.lakes}

    def look_at(self, record: LayerRecord, layer: Layer, where: tuple[int, int]) -> None:
        name = name_of(record)
        ranks = {wanted: _rank(wanted, name, record) for wanted in self._matches}
        if name in self._choice.offered["lake"] and set(ranks.values()) <= {None}:
            return
        if meaning_of(name, record.attributes, layer.name, is_line=False).role in (LAND, KEEP_OUT, OTHER):
            return
        self._choice.offer("lake", name)
        for wanted, rank in ranks.items():
            if rank is not None:
                self._matches[wanted].setdefault(rank, []).append((*where, name))

    def best(self) -> list[tuple[int, int]]:
        found = []
        for wanted, ranked in self._matches.items():
            matches = ranked[min(ranked)] if ranked else []
            # Part of a name will do only if it leaves no doubt.
            if matches and (min(ranked) != _BY_WORDS or len({name for *_, name in matches}) == 1):
                self._choice.found.add(("lake", wanted))
                found += [(layer, index) for layer, index, _ in matches]
        return found


def _rank(wanted: str, name: str, record: LayerRecord) -> int | None:
    if wanted == name or plain(wanted) == plain(name) != "":
        return _BY_NAME
    if wanted.casefold() in (value.casefold() for value in record.attributes.values() if value):
        return _BY_ATTRIBUTE
    return _BY_WORDS if name and f" {plain(wanted)} " in f" {plain(name)} " else None


def _boxes(layer: Layer, number: int, search: _NameSearch, content: Content) -> NDArray[np.float64]:
    """South, west, north and east of each record; NaN for one with no geometry."""
    stored = array("d")
    for index, record in enumerate(counted(layer.records())):
        with at(record.place):
            box = _box(record)
        stored.extend(box)
        if layer.kind != "point" and box[:2] != box[2:] and not np.isnan(box[0]):
            search.look_at(record, layer, (number, index))
    boxes, system = np.array(stored).reshape(-1, 4), stated_system(layer.system())
    drawn = np.flatnonzero((np.abs(boxes) < 1e30).all(axis=1))
    located = np.full_like(boxes, np.nan)
    for some in np.split(drawn, range(_AT_ONCE, len(drawn), _AT_ONCE)):
        corners = locate(boxes[some][:, [0, 1, 0, 3, 2, 1, 2, 3]], system, content.crs, lambda _: None).reshape(
            -1, 4, 2
        )
        located[some] = np.hstack([corners.min(axis=1), corners.max(axis=1)])
    return located


def _box(record: LayerRecord) -> tuple[float, ...]:
    if record.box is not None:
        return record.box
    arrays = [each[:, :2] for part in record.parts() for each in part.arrays if len(each)]
    points = np.concatenate(arrays or [np.full((1, 2), np.nan)])
    return (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def _meeting(boxes: NDArray[np.float64], windows: NDArray[np.float64]) -> NDArray[np.bool_]:
    if len(windows) > 1000:
        windows = np.hstack([np.nanmin(windows[:, :2], axis=0), np.nanmax(windows[:, 2:], axis=0)])[None]
    meets = np.zeros(len(boxes), dtype=np.bool_)
    for window in windows:
        meets |= (boxes[:, :2] <= window[2:]).all(axis=1) & (boxes[:, 2:] >= window[:2]).all(axis=1)
    return meets
