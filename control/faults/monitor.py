"""Raises and clears the rows of the fault table."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from control.commands import Event, Mode
from control.faults.inputs import FaultInputs
from control.faults.table import FAULTS, Action, Fault


class FaultReport(NamedTuple):
    """The message of each fault, by its name."""

    active: Mapping[str, str]  # those that are raised
    present: Mapping[str, str]  # those whose condition holds, raised or not, unless they are set only to warn

    def prearm_failures(self, mode: Mode) -> list[str]:
        """The pre-arm check: why the boat may not be armed into a mode."""
        return [message for name, message in self.present.items() if mode in FAULTS[name].blocks]

    def work_failures(self) -> list[str]:
        """Why a mission would not record what it should."""
        return [message for name, message in self.present.items() if FAULTS[name].blocks_work]


class FaultMonitor:
    def __init__(self, actions: Mapping[str, Action]) -> None:
        self.active: dict[str, str] = {}  # the latest message of each raised fault
        self.newly_due: list[str] = []  # those whose action falls due in this tick
        self._actions = actions
        self._due: set[str] = set()
        self._present: dict[str, str] = {}
        self._changed: dict[str, float] = {}  # when each condition last came or went
        self._raised_in: dict[str, Mode] = {}

    def update(self, inputs: FaultInputs) -> list[Event]:
        events, self.newly_due = [], []
        for fault in FAULTS.values():
            name, message = fault.name, fault.condition(inputs)
            if (message is not None) != (name in self._present):
                self._changed[name] = inputs.time
            if message is not None:
                self._present[name] = message
                if name not in self.active and inputs.time - self._changed[name] < fault.delay:
                    continue
                if name not in self.active:
                    events.append(Event("fault", name, message))
                    self._raised_in[name] = inputs.mode
                self.active[name] = message
                if name not in self._due and inputs.time - self._changed[name] >= fault.delay + fault.grace:
                    self._due.add(name)
                    self.newly_due.append(name)
            else:
                self._present.pop(name, None)
                if name in self.active and self._has_cleared(fault, inputs):
                    events.append(self._clear(name))
        return events

    def action(self, name: str, mode: Mode) -> Action:
        """A fault's action in a mode. Most only warn in manual mode, where a person sees what the autopilot cannot."""
        fault = FAULTS[name]
        if mode is not Mode.MANUAL or fault.in_manual:
            return self._actions.get(name, fault.action)
        return "stop" if fault.stops_manual and self._raised_in.get(name) is Mode.MANUAL else "warn"

    def calling_for(self, action: Action, mode: Mode) -> list[str]:
        return [name for name in self.active if name in self._due and self.action(name, mode) == action]

    def lasting(self, action: Action, mode: Mode) -> list[str]:
        """The messages of the raised faults that call for an action, and that a new command would not clear."""
        names = self.calling_for(action, mode)
        return [self.active[name] for name in names if name in self._present and FAULTS[name].lasts]

    def report(self) -> FaultReport:
        """A copy of the present state, for other threads."""
        blocking = {name: message for name, message in self._present.items() if self._actions.get(name) != "warn"}
        return FaultReport(MappingProxyType(self.active.copy()), MappingProxyType(blocking))

    def obstacles(self, mode: Mode) -> list[str]:
        """The name that release 0.1.0 gave the pre-arm check."""
        return self.report().prearm_failures(mode)

    def acknowledge(self) -> list[Event]:
        """Clears the latched faults, since a person who gives a new command has seen them."""
        seen = [name for name in self.active if FAULTS[name].clears_after is None]
        return [self._clear(name) for name in seen if not (FAULTS[name].lasts and name in self._present)]

    def _has_cleared(self, fault: Fault, inputs: FaultInputs) -> bool:
        if fault.clears_after is None:
            return fault.name not in self._due
        return inputs.mode is Mode.IDLE or inputs.time - self._changed[fault.name] >= fault.clears_after

    def _clear(self, name: str) -> Event:
        del self.active[name]
        self._present.pop(name, None)
        self._due.discard(name)
        return Event("cleared", name, f"The fault {name} has cleared.")
