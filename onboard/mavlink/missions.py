"""The stored mission and fence as numbered items, and such items as a mission and a fence."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from control.commands import Mode
from onboard.bulk.decoder import decode
from onboard.bulk.freeing import free_in_slices
from onboard.errors import Refusal
from onboard.mavlink.items import PackedItems, WireItem, pack
from onboard.missions.samplers import with_output_numbers
from onboard.state.store import StoredMission
from onboard.vehicle.commander import Commander
from planner import Fence, Mission, Plan, PlanOptions
from planner.formats import items as kinds
from planner.formats.content import Content
from planner.formats.export_route import ExportRoute
from planner.formats.items import Item, items_of, read_items, warn_of_overlaps
from planner.mission import Circle, LatLon

MOST_ITEMS = 20_000

_NAME = "Ground station"
_MOST_WARNINGS = 4


class Listing(NamedTuple):
    """A mission as a station sees it."""

    items: PackedItems
    numbers: dict[int, int]  # the item of each waypoint, which is known by its place in the mission


class Missions:
    """A station's mission keeps its own numbers, in whatever order it is sailed. A file's is listed as planned."""

    def __init__(self, commander: Commander) -> None:
        self._commander = commander
        self._state = commander.state
        self.first_number = int(commander.state.settings.mavlink.identity == "ardupilot")  # whose item 0 is home
        self._listed: tuple[StoredMission | None, Listing] = None, Listing(PackedItems(), {})

    def listing(self) -> Listing:
        stored, (listed, listing) = self._state.mission, self._listed
        if stored is not listed:
            listing = self._list(stored)
            self._listed = stored, listing
        return listing

    def mission_items(self) -> PackedItems:
        if self._state.mission and len(self._state.mission.order) > MOST_ITEMS:
            raise Refusal(
                f"The mission is too long for a ground station, which is given {MOST_ITEMS:,} points at most."
            )
        return self.listing().items

    def fence_items(self) -> PackedItems:
        stored = self._state.mission
        if stored is None or stored.mission.fence is None:
            return PackedItems()
        if stored.fence_items:
            return PackedItems(stored.fence_items)
        items = PackedItems(pack(map(WireItem.of_item, islice(_items_of_fence(stored.mission.fence), MOST_ITEMS + 1))))
        if len(items) > MOST_ITEMS:
            raise Refusal(f"The fence is too long for a ground station, which is given {MOST_ITEMS:,} vertices.")
        return items

    def waypoint_from(self, number: int) -> int:
        """The waypoint that an item is, or leads to. Item 0 is the beginning, in whatever order."""
        stored, numbers = self._state.mission, self.listing().numbers
        later = [(each, waypoint) for waypoint, each in numbers.items() if each >= number]
        if stored is None or not later:
            raise Refusal(f"The mission has no waypoint at or after item {number}.")
        return stored.order[0] if number < self.first_number else min(later)[1]

    def keep_mission(self, wire: Sequence[WireItem]) -> str:
        """It blocks while the route is planned. The fence stays."""
        first = self.first_number if wire and wire[0].command in (0, kinds.WAYPOINT) else 0
        if len(wire) <= first:
            self._commander.uploads.clear_mission()
            return "The mission is cleared."
        content = _read(wire, first)
        if content.water or content.keep_out:
            raise Refusal("The mission holds a fence's items. Upload those as a fence.")
        if not content.waypoints:
            raise Refusal(" ".join(["The mission has no waypoints.", *content.warnings("")[:_MOST_WARNINGS]]))
        mission = Mission(tuple(content.waypoints), _NAME, ordered=True)
        options = PlanOptions(reorder=self._commander.state.settings.mavlink.reorder)
        planned = self._commander.uploads.set_mission(mission, options, pack(wire))
        plan = decode(planned, Plan)
        order = "reordered" if plan.reordered else "in order"
        words = [f"Mission stored: {len(plan.waypoints):,} to visit {order}, {plan.length:,.0f} m."]
        if self._commander.snapshot.mode is Mode.AUTO:
            words.append("The old one goes on until Auto is chosen again.")
        return "\n".join([*words, *(content.warnings("") + plan.warnings)[:_MOST_WARNINGS], *plan.notes])

    def keep_fence(self, wire: Sequence[WireItem]) -> str:
        """It blocks while the route is planned."""
        content = _read(wire, 0)
        warn_of_overlaps(content)
        fence = Fence(tuple(content.water), tuple(content.keep_out))
        if content.waypoints or (wire and fence == Fence()):
            raise Refusal("A fence is polygons and circles. Draw it again with those alone.")
        words = self._commander.uploads.set_fence(fence if wire else None, pack(wire))
        return "\n".join([words, *content.warnings("")[:_MOST_WARNINGS]])

    def _list(self, stored: StoredMission | None) -> Listing:
        if stored is None or not 0 < len(stored.order) <= MOST_ITEMS:
            return Listing(PackedItems(), {})
        waypoints = stored.mission.waypoints
        if stored.items:
            return Listing(PackedItems(stored.items), {n: int(point.name) for n, point in enumerate(waypoints)})
        with suppress(Refusal):  # the samplers have been set up anew since the upload, as `start` will say
            waypoints = with_output_numbers(stored.mission, self._state.settings).waypoints
        stops = free_in_slices(tuple(replace(waypoints[place], name=str(place)) for place in stored.order))
        home = stored.planned_from or stored.mission.home or stops[0].position
        items = [_item_at(kinds.WAYPOINT, home, 0)] * self.first_number
        items += items_of(ExportRoute("", home, stops, stored.options.closed, (), Fence()))
        free_in_slices(items)
        numbers = {int(item.name): number for number, item in enumerate(items) if item.name}
        return Listing(PackedItems(pack(map(WireItem.of_item, items))), numbers)


def _read(wire: Sequence[WireItem], first: int) -> Content:
    content = Content()
    read_items((wire[number].item(number) for number in range(first, len(wire))), content)
    return content


def _items_of_fence(fence: Fence) -> Iterator[Item]:
    """MAVLink has no holes: an island is a zone of its own, and a keep-out zone is filled in."""
    for shapes, vertex, circle in (
        (fence.water, kinds.WATER_VERTEX, kinds.WATER_CIRCLE),
        (fence.keep_out, kinds.KEEP_OUT_VERTEX, kinds.KEEP_OUT_CIRCLE),
    ):
        for shape in shapes:
            if isinstance(shape, Circle):
                yield _item_at(circle, shape.centre, shape.radius)
                continue
            yield from (_item_at(vertex, corner, len(shape.outline)) for corner in shape.outline)
            for hole in shape.holes if vertex == kinds.WATER_VERTEX else ():
                yield from (_item_at(kinds.KEEP_OUT_VERTEX, corner, len(hole)) for corner in hole)


def _item_at(command: int, position: LatLon, size: float) -> Item:
    return Item(command, kinds.FRAME_GLOBAL, (size, 0, 0, 0, *position, 0))
