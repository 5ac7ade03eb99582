"""Warns of an option that is given two values but takes one. Click keeps the last, and says nothing."""

import sys
from typing import Any


def warn_of_repeated_options(command: Any, arguments: list[str]) -> None:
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
            twice = f"{option.opts[0]} is given twice, as {first!r} and as {value!r}"
            print(f"Warning: {twice}. The last is used.", file=sys.stderr)
