"""Finds and parses the configuration file. It imports little, since every command needs the socket's path."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from onboard.errors import Refusal

DEFAULT_CONFIG = Path("/etc/wherry/boat.toml")
DEFAULT_STATE_DIR = "/var/lib/wherry"
DEFAULT_SOCKET = "/run/wherry/control.sock"

_MOST_CHARACTERS = 1_000_000


def config_path(given: Path | None) -> Path:
    return Path(given or os.environ.get("WHERRY_CONFIG") or DEFAULT_CONFIG)


def beside(config: Path, path: str) -> Path:
    """A relative path is taken from the file's folder, so that every command finds the same one."""
    return config.absolute().parent / os.path.expanduser(path)  # noqa: PTH111 (Path.expanduser can raise)


def read_table(path: Path, kind: str = "configuration") -> tuple[dict[str, Any], str]:
    """The parsed file, and its text."""
    try:
        text = _read(path)
    except FileNotFoundError:
        raise Refusal(
            f"There is no configuration at {path}. Name one with --config or WHERRY_CONFIG, or run `wherry install`."
        ) from None
    except OSError as error:
        raise Refusal(f"Cannot read the {kind} {path}: {error.strerror}. Name a file that you may read.") from None
    if len(text) > _MOST_CHARACTERS:
        raise Refusal(f"{path} is too long to be a {kind}. Name a TOML file.")
    try:
        return tomllib.loads(text), text
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"{path}{_syntax_fault(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise Refusal(f"{path} is nested too deeply, or has too long a number, to be a {kind}.") from None


class Places(NamedTuple):
    state_dir: str
    socket: str


def places_of(given: Path | None) -> Places:
    """`wherry stop` has to work after a bad edit, so only these keys need be valid."""
    path = config_path(given)
    if path == DEFAULT_CONFIG and not os.access(path, os.R_OK):
        return Places(DEFAULT_STATE_DIR, DEFAULT_SOCKET)
    try:
        table, _ = read_table(path)
    except Refusal:
        if not path.is_file():
            raise
        table = top_level_keys(path)
    state_dir, socket = table.get("state_dir", DEFAULT_STATE_DIR), table.get("socket", DEFAULT_SOCKET)
    return Places(str(beside(path, str(state_dir))), str(beside(path, str(socket))))


def socket_path(given: Path | None) -> Path:
    return Path(places_of(given).socket)


def top_level_keys(path: Path) -> dict[str, Any]:
    """The top-level keys that can still be parsed, line by line, in a file that is not valid TOML."""
    table: dict[str, Any] = {}
    for line in _read(path).splitlines():
        if line.lstrip().startswith("["):
            break
        try:
            table.update(tomllib.loads(line))
        except (ValueError, RecursionError):
            continue
    return table


def _syntax_fault(error: str, text: str) -> str:
    """Shows the line itself, so that the message names the key."""
    remedy = 'A line is [table] or key = value, with text in "straight quotes" and a decimal point.'
    if "twice" in error or "overwrite" in error:
        remedy = "Give each table and each key once."
    if "\xa0" in text:
        remedy += " A no-break space, as in text copied from a web page, is no space."
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", error)
    if found is None:
        return f": {error}. {remedy}"
    line = text.split("\n")[int(found[2]) - 1].partition(" #")[0].strip()[:80]
    line = re.sub(r"(?i)(pass\w*\s*=).*", r"\1 ...", line)  # the journal gets this message too
    return f", line {found[2]}: {found[1]} in {line!r}. {remedy}"


def _read(path: Path) -> str:
    """Reads UTF-8 or UTF-16 with any line ends. An invalid byte is harmless in a comment, and refused in a value."""
    with path.open("rb") as file:
        data = file.read(4 * _MOST_CHARACTERS)  # it may be a log or a device, named by mistake
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    if b"\0" in data[:2]:  # UTF-16 with no byte order mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
