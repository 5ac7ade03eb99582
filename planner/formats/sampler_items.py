"""A ground station's relay and servo commands as samplings.

ArduPilot switches an output and sails on. Wherry fires a sampler for a time while it keeps station, so the commands
that switch an output on, wait, and switch it off again make one sampling.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from planner.errors import MissionError
from planner.formats.content import Content
from planner.formats.source import at
from planner.mission import MAX_SAMPLINGS, Sampling

DELAY, CONDITION_DELAY, SET_RELAY, REPEAT_RELAY, SET_SERVO, REPEAT_SERVO = 93, 112, 181, 182, 183, 184
NO_WAYPOINT = -1

_OUTPUTS = {SET_RELAY: "relay", REPEAT_RELAY: "relay", SET_SERVO: "servo", REPEAT_SERVO: "servo"}
STATION_COMMANDS = {DELAY, CONDITION_DELAY, *_OUTPUTS}


class StationCommand(NamedTuple):
    waypoint: int  # the index of the one that it follows
    command: int
    params: Sequence[float]
    place: str

    @property
    def may_switch_on(self) -> bool:
        return self.command in (SET_RELAY, SET_SERVO) and bool(self.params[1])


@dataclass
class _Firing:
    sampling: Sampling
    place: str
    began: int  # how many of the waypoint's waits came before it
    ended: int | None = None  # likewise; None while its output is on


def read_station_commands(commands: Sequence[StationCommand], content: Content) -> None:
    """Gives each waypoint the samplings and the dwell that the commands after it ask for."""
    commands = [command for command in commands if _is_usable(command, content)]
    rests = _rest_pulses(commands)
    left_on: set[float] = set()
    for index, group in groupby(commands, key=lambda command: command.waypoint):
        if index != NO_WAYPOINT:
            _read_waypoint(index, list(group), rests, left_on, content)
            continue
        for command in group:
            if command.command != SET_RELAY or command.may_switch_on:
                what = _OUTPUTS[command.command]
                content.warn(f"a {what} command that follows no waypoint is left out.", command.place)
    content.complete_samples()


def commands_of(sampling: Sampling) -> Iterator[tuple[int, tuple[float, float, float, float]]]:
    """Commands with their first four parameters. There are none for a sampling that names no relay or servo."""
    if sampling.relay is not None:
        yield SET_RELAY, (sampling.relay, 1, 0, 0)
        if sampling.seconds:
            yield DELAY, (sampling.seconds, -1, -1, -1)
        yield SET_RELAY, (sampling.relay, 0, 0, 0)
    elif sampling.servo is not None:
        # This command returns the servo to its own rest, which a mission does not know.
        yield REPEAT_SERVO, (sampling.servo, sampling.pulse_us or 0, 1, 2 * (sampling.seconds or 0))


def _is_usable(command: StationCommand, content: Content) -> bool:
    first, second = command.params[:2]
    if command.command not in _OUTPUTS:
        if command.waypoint != NO_WAYPOINT and first >= 0:
            return True
        fault = "a wait before the first waypoint, or until a time of day, is left out."
    elif not (0 <= first <= 255 and first == int(first)) or (_OUTPUTS[command.command] == "servo" and not first):
        fault = f"a {_OUTPUTS[command.command]} command with no such output is left out."
    elif command.command in (SET_SERVO, REPEAT_SERVO) and not 500 <= second <= 2500:
        if command.command == REPEAT_SERVO and second == 0:
            return True
        fault = "a servo command is left out, as its pulse is not from 500 to 2500 µs."
    else:
        return True
    content.warn(fault, command.place)
    return False


def _rest_pulses(commands: Sequence[StationCommand]) -> dict[float, float]:
    """Where each servo rests: as set before the first waypoint, or returned to at one. Else only the boat knows."""
    moves: dict[float, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for command in commands:
        if command.command == SET_SERVO:
            moves[command.params[0]][command.waypoint].append(command.params[1])
    rests = {}
    for servo, at_waypoints in moves.items():
        returns = [each[-1] for index, each in at_waypoints.items() if index == NO_WAYPOINT or len(set(each)) > 1]
        if returns:
            rests[servo] = returns[0]
    return rests


def _read_waypoint(
    index: int, commands: list[StationCommand], rests: dict[float, float], left_on: set[float], content: Content
) -> None:
    waits: list[StationCommand] = []
    firings: list[_Firing] = []
    active: dict[tuple[int, float], _Firing] = {}
    for command in commands:
        if command.command not in _OUTPUTS:
            waits.append(command)
            continue
        with at(command.place):
            if command.command in (REPEAT_RELAY, REPEAT_SERVO):
                firings += [_Firing(each, command.place, len(waits), len(waits)) for each in _cycles(command, content)]
            else:
                output, sampling = (command.command, command.params[0]), _switched_on(command, rests, left_on)
                if output in active and active[output].sampling != sampling:
                    active.pop(output).ended = len(waits)
                if sampling and output not in active:
                    active[output] = _Firing(sampling, command.place, len(waits))
                    firings.append(active[output])
            if len(firings) > MAX_SAMPLINGS:
                raise MissionError(f"more than {MAX_SAMPLINGS} samples at one waypoint. Ask for fewer cycles.")
    for (kind, _), firing in active.items():
        content.warn(
            f"a {_OUTPUTS[kind]} that is not set back at the same waypoint is pulsed there, and not left on under way.",
            firing.place,
        )
    _give(index, firings, waits, content)


def _switched_on(command: StationCommand, rests: dict[float, float], left_on: set[float]) -> Sampling | None:
    """None if the command switches its output off."""
    number, setting = command.params[:2]
    if command.command == SET_SERVO:
        return None if setting == rests.get(number) else Sampling(servo=int(number), pulse_us=setting)
    on = setting == 1 or (setting != 0 and number not in left_on)  # to ArduPilot any other setting is a toggle
    (left_on.add if on else left_on.discard)(number)
    return Sampling(relay=int(number)) if on else None


def _cycles(command: StationCommand, content: Content) -> list[Sampling]:
    """The output is on for half of each cycle."""
    if command.command == REPEAT_RELAY:
        number, count, period = command.params[:3]
        sampling = Sampling(relay=int(number))
    else:
        number, pulse, count, period = command.params[:4]
        sampling = Sampling(servo=int(number), pulse_us=pulse or None)
    if not count >= 1:
        content.warn("a command to repeat with no count of cycles is left out.", command.place)
        return []
    return [replace(sampling, seconds=period / 2 if period > 0 else None)] * int(min(count, MAX_SAMPLINGS + 1))


def _give(index: int, firings: list[_Firing], waits: list[StationCommand], content: Content) -> None:
    """A wait within a sampling is its time. Any other is a dwell."""
    samples, timed = [], set[int]()
    for firing in firings:
        within = range(firing.began, firing.ended or 0)
        timed.update(within)
        seconds = sum(waits[number].params[0] for number in within)
        with at(firing.place):
            samples.append(replace(firing.sampling, seconds=seconds) if seconds else firing.sampling)
    waypoint = content.waypoints[index]
    waypoint = replace(waypoint, samples=(*(waypoint.samples or ()), *samples) or None)
    for wait in (wait for number, wait in enumerate(waits) if number not in timed):
        if wait.command == CONDITION_DELAY:
            content.warn("command 112 (delay the next action) is not carried out, so is left out.", wait.place)
            continue
        with at(wait.place):
            waypoint = replace(waypoint, dwell=(waypoint.dwell or 0.0) + wait.params[0])
    content.waypoints[index] = waypoint
