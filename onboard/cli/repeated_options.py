"""Refuses an option that is given two values but takes one. Click would keep the last, and say nothing."""

from typing import Any

from onboard.errors import Refusal


def refuse_repeated_options(command: Any, arguments: list[str]) -> None:
    """`command` is Click's form of the whole application. What it would refuse anyway is left to it."""
    given: dict[str, str] = {}
    words = iter(arguments)
    for word in words:
        if word == "--":
            return
        if word in getattr(command, "commands", ()):
            command = command.commands[word]
        name, equals, value = word.partition("=") if word.startswith("--") else (word[:2], word[2:], word[2:])
        option = next((each for each in command.params if word.startswith("-") and name in each.opts), None)
        if option is None or option.is_flag:
            continue
        value = value if equals else next(words, "")
        if not option.multiple and (first := given.setdefault(option.name, value)) != value:
            raise Refusal(f"{option.opts[0]} is given twice, as {first} and as {value}. Give it once.")
