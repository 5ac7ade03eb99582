"""Turns a parsed table into settings, or into one message that names the key, its line and the remedy."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, TypeVar, get_args, get_origin

import msgspec
from msgspec import inspect

from onboard.errors import Refusal

T = TypeVar("T")
Key = tuple[str, ...]

_ACCOUNT_KEYS = ("user", "password_file")  # a password may have been typed there, and the journal gets the message


class _BadKey(Exception):
    def __init__(self, key: Key, problem: str) -> None:
        self.key, self.problem = key, problem


def convert_table(table: dict[str, Any], kind: type[T], text: str, source: str) -> T:
    try:
        _check_table(table, kind, (), kind)
        return msgspec.convert(table, kind)
    except _BadKey as bad:
        line = _line_of(bad.key, text)
        raise Refusal(f"{source}{f', line {line}' if line else ''}: {bad.problem}") from None
    except msgspec.ValidationError as error:
        problem, _, place = str(error).partition(" - at `$.")
        where, stop = f"in [{place[:-1]}], " if place else "", "" if problem.endswith((".", "?")) else "."
        named = problem.split()[0]
        line = _line_of(_split(named), text) if named.startswith("instruments.") else None
        raise Refusal(f"{source}{f', line {line}' if line else ''}: {where}{problem}{stop}") from None


def settings_of(kind: type, table: Key = ()) -> Iterator[tuple[Key, msgspec.structs.FieldInfo]]:
    """Every setting below a table, with its whole key."""
    for field in msgspec.structs.fields(kind):
        inner = table_of(field.type)
        key = (*table, field.encode_name)
        yield from settings_of(inner, key) if inner else [(key, field)]


def table_of(annotation: Any) -> type | None:
    """The settings that a field holds, if it is a table."""
    kinds = _alternatives(inspect.type_info(annotation))
    return next((kind.cls for kind in kinds if isinstance(kind, inspect.StructType)), None)


def named_tables_of(annotation: Any) -> dict[str, type]:
    """If a field holds tables that the user names, as `[instruments.NAME]` does: their settings for each driver."""
    for kind in _alternatives(inspect.type_info(annotation)):
        if isinstance(kind, inspect.DictType):
            entries = _alternatives(kind.value_type)
            return {str(each.tag): each.cls for each in entries if isinstance(each, inspect.StructType) and each.tag}
    return {}


def describe(annotation: Any) -> str:
    """What a setting may be, in words."""
    return " or ".join(_describe(kind) for kind in _alternatives(inspect.type_info(annotation)))


def _check_table(table: dict[str, Any], kind: type, above: Key, root: type) -> None:
    fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
    for name, value in table.items():
        key = (*above, name)
        if name not in fields:
            raise _BadKey(key, f"{'.'.join(key)} is not a setting. {_suggestion(key, value, list(fields), root)}")
        inner = table_of(fields[name].type)
        if drivers := named_tables_of(fields[name].type):
            _check_named_tables(value, drivers, key, root)
        elif inner and isinstance(value, dict):
            _check_table(value, inner, key, root)
        elif inner:
            raise _BadKey(key, f"{'.'.join(key)} is a table: write [{'.'.join(key)}], and its settings below.")
        else:
            _check_value(key, value, fields[name].type, root)
    for name, field in fields.items():
        if field.required and name not in table:
            raise _BadKey(above, f"{'.'.join((*above, name))} is missing. It is {describe(field.type)}.")


def _check_named_tables(tables: Any, drivers: dict[str, type], above: Key, root: type) -> None:
    dotted = ".".join(above)
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise _BadKey(above, f"each of the {dotted} is a table with a name of your choice: write [{dotted}.NAME].")
    for name, table in tables.items():
        key = (*above, name)
        kind = _driver_of(table, drivers, key)
        _refuse_keys_of_other_drivers(table, drivers, key)
        _check_table({each: value for each, value in table.items() if each != "driver"}, kind, key, root)
        _check_together(table, kind, key)


def _driver_of(table: dict[str, Any], drivers: dict[str, type], above: Key) -> type:
    key, choices = (*above, "driver"), _either(drivers)
    if "driver" not in table:
        for name in difflib.get_close_matches("driver", table, n=1, cutoff=0.7):
            raise _BadKey((*above, name), f"{'.'.join((*above, name))} is not a setting. Did you mean driver?")
        raise _BadKey(above, f"{'.'.join(key)} is missing. It is {choices}.")
    driver = table["driver"]
    if not isinstance(driver, str) or driver not in drivers:
        close = difflib.get_close_matches(str(driver).lower(), drivers, n=1)
        remedy = f'Did you mean "{close[0]}"?' if close else f"It must be {choices}."
        raise _BadKey(key, f"{'.'.join(key)} cannot be {_written(driver)}. {remedy}")
    return drivers[driver]


def _refuse_keys_of_other_drivers(table: dict[str, Any], drivers: dict[str, type], above: Key) -> None:
    for name in table:
        takers = [driver for driver, kind in drivers.items() if name in _names_in(kind)]
        if takers and table["driver"] not in takers:
            problem = f'is not a setting of the driver "{table["driver"]}", only of {_either(takers)}. Remove it.'
            raise _BadKey((*above, name), f"{'.'.join((*above, name))} {problem}")


def _names_in(kind: type) -> list[str]:
    return [field.encode_name for field in msgspec.structs.fields(kind)]


def _check_together(table: dict[str, Any], kind: type, above: Key) -> None:
    """Runs a named table's own checks, since msgspec's message would leave out its name. Each starts with its key."""
    try:
        msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        problem = str(error).partition(" - at `$")[0]
        first = problem.split()[0]
        stop = "" if problem.endswith((".", "?")) else "."
        raise _BadKey((*above, first) if first in table else above, f"{'.'.join(above)}.{problem}{stop}") from None


def _check_value(key: Key, value: Any, annotation: Any, root: type) -> None:
    plain = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
    entries = get_args(plain)[-1:] if get_origin(plain) is dict else ()
    if entries and isinstance(value, dict):
        for name, entry in value.items():
            _check_value((*key, name), entry, entries[0], root)
        return
    if (inner := table_of(annotation)) and isinstance(value, dict):
        _check_table(value, inner, key, root)
        _check_together(value, inner, key)
        return
    if "\ufffd" in str(value):
        raise _BadKey(key, f"{'.'.join(key)} has a character that cannot be read. Save the file as UTF-8.")
    try:
        msgspec.convert(value, annotation)
        valid = not (isinstance(value, float) and not math.isfinite(value)) and "\0" not in str(value)
    except msgspec.ValidationError:
        valid = False
    if not valid and value == "":
        raise _BadKey(key, f"{'.'.join(key)} cannot be empty. It must be {describe(annotation)}.")
    if not valid:
        quotes = ", without quotes" if isinstance(value, str) and _fits_unquoted(value, annotation) else ""
        shown = "that" if key[-1] in _ACCOUNT_KEYS else _written(value)
        raise _BadKey(key, f"{'.'.join(key)} cannot be {shown}. It must be {describe(annotation)}{quotes}.")


def _written(value: Any) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


def _either(values: Iterable[object]) -> str:
    *others, last = (f'"{value}"' if isinstance(value, str) else str(value) for value in values)
    return " or ".join(filter(None, [", ".join(others), last]))


def _fits_unquoted(text: str, annotation: Any) -> bool:
    try:
        msgspec.toml.decode(f"value = {text}", type=dict[str, annotation])
    except (ValueError, RecursionError, msgspec.DecodeError):
        return False
    return True


def _suggestion(key: Key, value: Any, names: list[str], root: type) -> str:
    name = key[-1].lower().replace("-", "_")
    is_table = isinstance(value, dict)
    alike = dict.fromkeys(whole[:-1] if is_table else whole for whole, _ in settings_of(root))
    tables = [whole[:-1] for whole in alike if whole[-1:] == (name,) and whole[:-1] != key[:-1]]
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.8 if tables else 0.5)
    close = close or [each for each in names if name in each.split("_") and not tables]
    if close:
        return f"Did you mean {close[0]}?"
    if tables and is_table:
        return f"Did you mean [{'.'.join((*tables[0], name))}]?"
    if tables:
        places = " or ".join(f"under [{'.'.join(table)}]" if table else "above the first table" for table in tables)
        return f"It belongs {places}."
    return f"The choices there are {', '.join(names)}."


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    match kind:
        case inspect.Metadata(type=inner):
            return _alternatives(inner)
        case inspect.UnionType(types=kinds):
            return [each for inner in kinds for each in _alternatives(inner)]
    return [] if isinstance(kind, inspect.NoneType) else [kind]


def _describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.LiteralType(values=values):
            return _either(values)
        case inspect.IntType() | inspect.FloatType():
            bounds = (("from", kind.ge), ("above", kind.gt), ("up to", kind.le), ("below", kind.lt))
            limits = [f"{word} {bound:.10g}" for word, bound in bounds if bound is not None]
            return " ".join(["a whole number" if isinstance(kind, inspect.IntType) else "a number", *limits])
        case inspect.BoolType():
            return "true or false"
        case inspect.StrType():
            return "text in quotes"
        case inspect.CollectionType(item_type=item):
            return f"a list in brackets, each item {' or '.join(map(_describe, _alternatives(item)))}"
    return "a table" if isinstance(kind, inspect.DictType | inspect.StructType) else "a list in brackets"


def _line_of(key: Key, text: str) -> int | None:
    table: Key = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*\[+([^\]]+)\]", line):
            found = table = _split(header[1])
        elif assignment := re.match(r"([^=#]+)=", line):
            found = table + _split(assignment[1])
            if key[: len(found)] == found:  # the key is inside an inline table
                return number
        else:
            continue
        if key and found[: len(key)] == key:
            return number
    return None


def _split(dotted: str) -> Key:
    return tuple(part.strip(" \t\"'") for part in dotted.split("."))
