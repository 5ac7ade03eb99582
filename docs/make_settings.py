"""Writes settings.md from the settings' own descriptions: python docs/make_settings.py"""

import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, get_args

from msgspec import NODEFAULT, Meta
from msgspec.structs import FieldInfo, fields

from control.faults.table import FAULTS
from drivers.instruments.settings import InstrumentSettings, ModbusSettings, RegisterSettings
from onboard.config.settings import Settings
from onboard.config.validation import Key, describe, named_tables_of, settings_of

PAGE = Path(__file__).with_name("settings.md")
_COLUMNS = "| Setting | Meaning | Default | May be |\n|---|---|---|---|"
_OPENING = """\
<!-- Made by `python docs/make_settings.py`. Edit the descriptions in the code. -->

# Settings

The configuration is a TOML file: the one that `--config` names, else `WHERRY_CONFIG`, else `/etc/wherry/boat.toml`.
`wherry install` writes [a commented example](../systemd/boat.toml). Only the outputs' channels must be given. A key
that is unknown or out of range is refused. A relative `state_dir`, `socket` or `key_file` is taken from the file's
folder.

The daemon reads the file as it starts. After an edit, run `wherry doctor` and then `sudo systemctl restart wherry`.
"""


def page() -> str:
    tables: dict[Key, list[FieldInfo]] = {(): [], ("boat",): []}  # these two come first
    for key, field in settings_of(Settings):
        if key not in (("faults",), ("instruments",)):
            tables.setdefault(key[:-1], []).append(field)
    lines = [_OPENING]
    # The four outputs have the same settings, and share a section.
    for rows, alike in groupby(tables, lambda table: [*map(_row, tables[table])]):
        headings = [f"`[{'.'.join(table)}]`" if table else "Above the first table" for table in alike]
        lines += [f"## {', '.join(headings)}", "", _COLUMNS]
        lines += [*rows, ""]
    return "\n".join([*lines, *_instruments(), *_faults(), ""])


def _instruments() -> Iterator[str]:
    drivers = named_tables_of(next(field.type for field in fields(Settings) if field.name == "instruments"))
    common = {field.name: field for field in fields(InstrumentSettings)}
    choices = ", ".join(f'"{driver}"' for driver in drivers)
    yield "## `[instruments.NAME]`\n"
    yield "A table for each [instrument](instruments.md), under a name of your choice. Every driver takes these.\n"
    yield _COLUMNS
    yield f"| `driver` | The kind of instrument | required | {choices} |"
    yield from map(_row, common.values())
    for driver, kind in drivers.items():
        yield f'\n### `driver = "{driver}"`\n\n{kind.__doc__}\n\n{_COLUMNS}'
        yield from (_row(field) for field in fields(kind) if field != common.get(field.name))
        if kind is ModbusSettings:
            yield f"\nEach table in `registers` takes:\n\n{_COLUMNS}"
            yield from map(_row, fields(RegisterSettings))
    yield ""


def _row(field: FieldInfo) -> str:
    meaning = _description(field.type).rstrip(".")
    if not meaning:
        raise ValueError(f"The setting {field.name} has no description.")
    cells = (f"`{field.encode_name}`", meaning, _default(field), describe(field.type))
    return f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"


def _description(annotation: Any) -> str:
    if isinstance(annotation, Meta):
        return annotation.description or ""
    return next(filter(None, map(_description, reversed(get_args(annotation)))), "")


def _default(field: FieldInfo) -> str:
    if field.required:
        return "required"
    value = field.default_factory() if field.default is NODEFAULT else field.default
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"`{value:.10g}`"
    return f"`{value:#04x}`" if field.name == "address" and value in range(8, 128) else f"`{json.dumps(value)}`"


def _faults() -> Iterator[str]:
    yield "## `[faults]`\n"
    yield 'Changes what a fault does, as in `battery-low = "warn"`. `warn` carries on, `pause` keeps station, `home`'
    yield "goes home, `wait` keeps the motors off until the fault clears, `hold` keeps station until then, and `stop`"
    yield "disarms.\n"
    yield "| Fault | Default | May be |\n|---|---|---|"
    for name, fault in FAULTS.items():
        yield f"| `{name}` | {fault.action} | {', '.join(fault.choices)} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
