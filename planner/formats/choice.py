"""The layers and lakes that the user picks by name, and the layers that are read when none is picked."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planner.errors import MissionError
from planner.formats.roles import KEEP_OUT, layer_role
from planner.formats.source import quoted
from planner.formats.tags import LAND, OTHER, SHORE, WATER, plain

if TYPE_CHECKING:
    from planner.formats.crs import Warn
    from planner.formats.layers import Layer

_NAMES_LISTED = 20
_NAMES_KEPT = 50_000
_STATIONS = re.compile(r"\b(station|site|waypoint|sampl\w+)s?\b")
_WITH_STATIONS = "bends", "circles"  # as Wherry writes them


@dataclass
class Choice:
    """Shared by a command's files. A name applies to each that has it, and is refused at the end if none had it."""

    layers: Sequence[str] = ()
    lakes: Sequence[str] = ()
    found: set[tuple[str, str]] = field(default_factory=set)  # "layer" or "lake", and the name as it was given
    offered: dict[str, dict[str, None]] = field(default_factory=lambda: {"layer": {}, "lake": {}})

    def __enter__(self) -> "Choice":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._check()

    def offer(self, kind: str, name: str) -> None:
        if name and len(self.offered[kind]) < _NAMES_KEPT:
            self.offered[kind][name] = None

    def _check(self) -> None:
        for kind, names in ("layer", self.layers), ("lake", self.lakes):
            for name in names:
                if (kind, name) not in self.found:
                    raise MissionError(self.not_found(kind, name))

    def not_found(self, kind: str, name: str) -> str:
        known = listed(self.offered[kind], like=name)
        remedy = f"Choose from {known}." if known else f"No {kind} has a name, so leave out --{kind}."
        return f"There is no {kind} named {quoted(name)}. {remedy}"

    def named_layers(self, layers: "Sequence[Layer]") -> "list[Layer]":
        for layer in layers:
            self.offer("layer", layer.name)
        named = []
        for name in self.layers:
            alike = [layer for layer in layers if layer.name == name]
            alike = alike or [layer for layer in layers if plain(layer.name) == plain(name) != ""]
            self.found |= {("layer", name)} if alike else set()
            named += alike
        return named


def listed(names: Iterable[str], like: str = "") -> str:
    """Quoted. Of many, those most like a name come first."""
    names = sorted(set(names))
    if like and len(names) > _NAMES_LISTED:
        holding = [name for name in names if plain(like) in plain(name)]
        names = list(dict.fromkeys([*holding, *difflib.get_close_matches(like, names, 5), *names]))
    more = len(names) - _NAMES_LISTED
    return ", ".join(map(quoted, names[:_NAMES_LISTED])) + (f" and {more:,} more" if more > 0 else "")


def layers_to_read(
    layers: "Sequence[Layer]", choice: Choice, for_fence: bool, warn: "Warn"
) -> "list[tuple[Layer, bool]]":
    """Each with whether it only lies beside the layers of water or of stations. Layers of land are always read."""
    named = choice.named_layers(layers)
    if len(layers) < 2:
        return [(layer, False) for layer in layers]
    land = [layer for layer in layers if layer_role(layer.name) in (LAND, KEEP_OUT) and layer not in named]
    land = [layer for layer in land if layer.kind != "point" or layer_role(layer.name) == KEEP_OUT]
    rest = [layer for layer in layers if layer not in land]
    outlines = [layer for layer in rest if _holds_outlines(layer, for_fence)]
    visits = [layer for layer in rest if layer not in outlines]
    named_outlines, named_visits = ([layer for layer in group if layer in named] for group in (outlines, visits))
    chosen = [(layer, False) for layer in (*land, *named_outlines, *named_visits)]
    if not named_outlines:
        chosen += _outline_layers(outlines, bool(choice.lakes))
    if for_fence:
        chosen += [(layer, False) for layer in visits if layer.name == "circles" or not (outlines or named_visits)]
    elif not named_visits:
        chosen += _visit_layers(visits)
    elif any(layer.name == "stations" for layer in named_visits):
        chosen += [(layer, False) for layer in visits if layer.name in _WITH_STATIONS and layer not in named]
    beside = dict(chosen)
    if not named and (unread := [layer.name for layer in layers if layer not in beside and layer in outlines + visits]):
        warn(f"layers that are not read: {listed(unread)}. --layer NAME picks one.")
    return [(layer, beside[layer]) for layer in layers if layer in beside]


def _holds_outlines(layer: "Layer", for_fence: bool) -> bool:
    if layer.kind in ("point", "polygon"):
        return layer.kind == "polygon"
    return for_fence or layer_role(layer.name) in (WATER, SHORE)


def _outline_layers(layers: "list[Layer]", lake_is_named: bool) -> "list[tuple[Layer, bool]]":
    layers = [layer for layer in layers if layer_role(layer.name) != OTHER] or layers
    waters = [layer for layer in layers if layer_role(layer.name) in (WATER, SHORE)]
    areas = [layer for layer in layers if layer.kind != "line" and layer not in waters]
    if waters:
        return [*((layer, False) for layer in waters), *((layer, True) for layer in areas)]
    candidates = [layer for layer in areas if layer.kind == "polygon"] or areas or layers
    return [(layer, False) for layer in (candidates if lake_is_named else _only(candidates, "could be the water"))]


def _visit_layers(layers: "list[Layer]") -> "list[tuple[Layer, bool]]":
    layers = [layer for layer in layers if layer_role(layer.name) != OTHER] or layers
    own = [layer for layer in layers if layer.name in _WITH_STATIONS]
    points = [layer for layer in layers if layer.kind != "line" and layer not in own]
    points = _only(
        [layer for layer in points if _STATIONS.search(plain(layer.name))] or points, "could be the stations"
    )
    lines = [layer for layer in layers if layer.kind == "line"]
    routes = [layer for layer in lines if layer_role(layer.name) == "route"]
    if not points:
        return [(layer, False) for layer in (*own, *_only(routes or lines, "could be the route"))]
    return [*((layer, False) for layer in (*points, *own)), *((layer, layer.name != "route") for layer in lines)]


def _only(layers: "list[Layer]", doubt: str) -> "list[Layer]":
    if len(layers) > 1:
        layers = [layer for layer in layers if next(layer.records(), None)]
    if len(layers) > 1:
        names = listed(layer.name for layer in layers)
        raise MissionError(f"{len(layers):,} of its layers {doubt}: {names}. Pick one with --layer NAME.")
    return layers
