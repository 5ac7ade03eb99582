"""One thing that the boat remembers: a JSON file with a format version, replaced whole, and a spare copy of it."""

import logging
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec
from msgspec import Struct, inspect

from onboard.bulk.buffers import Buffer
from onboard.bulk.decoder import decode
from onboard.bulk.encoder import encode
from onboard.disk import replace_file, sync_folder
from onboard.errors import Refusal

T = TypeVar("T")

# Raised only for a change that an older release would misread. A new field with a default does not need it.
FORMAT = 1

_UNREADABLE = (OSError, ValueError, RecursionError, msgspec.DecodeError)

logger = logging.getLogger(__name__)


class _Version(Struct):
    format: int


class _Envelope(_Version):
    content: msgspec.Raw


class StateFile(Generic[T]):
    """The spare stands in for a file that is damaged, and never for one that was deleted."""

    def __init__(self, path: Path, kind: type[T]) -> None:
        self.path = path
        self._spare = path.with_suffix(".spare")
        self._kind = kind

    def check_format(self) -> None:
        """Refuses a file from a later release."""
        with suppress(*_UNREADABLE):
            self._check_format(self.path.read_bytes())

    def load(self) -> T | None:
        try:
            return self._decode(self.path.read_bytes())
        except FileNotFoundError:
            return None
        except _UNREADABLE as error:
            with suppress(*_UNREADABLE):
                return self._decode(self._spare.read_bytes())
            raise Refusal(self._damage(error)) from None

    def recover(self) -> T | None:
        """Loads the file, or its spare if it is damaged. It never refuses, so that the boat can be brought home."""
        try:
            content = self._decode(data := self.path.read_bytes())
        except FileNotFoundError:
            return None
        except _UNREADABLE as error:
            return self._restore(self._damage(error))
        with suppress(OSError):
            if not self._spare.exists() or self._spare.read_bytes() != data:
                self._save_spare(data)
        return content

    def save(self, content: T | None) -> None:
        """A power cut leaves the old content or the new. None deletes the file."""
        if content is None:
            self.path.unlink(missing_ok=True)
            self._spare.unlink(missing_ok=True)
        else:
            data = encode({"format": FORMAT, "content": content}, b"\n")
            replace_file(self.path, data)
            self._save_spare(data)
        sync_folder(self.path.parent)

    def _save_spare(self, data: Buffer) -> None:
        """No spare is better than a stale one, and the file is stored even if there is no room for two."""
        with suppress(OSError):
            self._spare.unlink(missing_ok=True)
            replace_file(self._spare, data)

    def _restore(self, damage: str) -> T | None:
        content, news = None, "There is no sound spare copy, so the boat does without it."
        with suppress(*_UNREADABLE):
            content, news = self._decode(data := self._spare.read_bytes()), "Its spare copy is used."
        with suppress(OSError):  # on a card that is full or read-only, the next start tries again
            names = (self.path.with_suffix(f".unread-{number}") for number in count(1))
            aside = next(name for name in names if not name.exists())
            if content is None:
                self.path.rename(aside)
            else:
                self._swap_in(data, aside)
            news += f" What was there is kept as {aside.name}."
        logger.warning("%s %s", damage, news)
        return content

    def _swap_in(self, data: bytes, aside: Path) -> None:
        """The file is never absent meanwhile, since that would pass for its having been deleted."""
        try:
            aside.hardlink_to(self.path)
        except OSError:  # a memory stick has no links
            replace_file(aside, self.path.read_bytes())
        replace_file(self.path, data)

    def _decode(self, data: bytes) -> T:
        self._check_format(data)
        content = msgspec.json.decode(data, type=_Envelope).content
        try:
            return decode(content, self._kind)
        except msgspec.ValidationError:  # settings refuse unknown keys, but here those come from a later release
            return msgspec.convert(_known(msgspec.json.decode(content), inspect.type_info(self._kind)), self._kind)

    def _check_format(self, data: bytes) -> None:
        if (version := msgspec.json.decode(data, type=_Version).format) > FORMAT:
            raise Refusal(
                f"{self.path} is from a newer Wherry: it is in format {version}, and this one reads up to format "
                f"{FORMAT}. Upgrade Wherry, or move the file away."
            )

    def _damage(self, error: Exception) -> str:
        if isinstance(error, OSError):
            return f"{self.path} cannot be read ({error.strerror})."
        return f"{self.path} is damaged ({error})."


def _known(value: Any, kind: inspect.Type) -> Any:
    """Without the fields that the structs in `kind` do not have."""
    match kind:
        case inspect.StructType(fields=fields) if isinstance(value, dict):
            types = {field.encode_name: field.type for field in fields}
            return {name: _known(item, types[name]) for name, item in value.items() if name in types}
        case inspect.DictType(value_type=inner) if isinstance(value, dict):
            return {name: _known(item, inner) for name, item in value.items()}
        case inspect.UnionType(types=(inner, inspect.NoneType())) | inspect.Metadata(type=inner):
            return _known(value, inner)
    return value
