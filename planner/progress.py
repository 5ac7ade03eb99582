"""Lets long work say what it is doing, to whoever listens. Nobody does by default."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str | None], None]  # is told what is being done, and None when it is over

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda _: None)
_doing: ContextVar[str | None] = ContextVar("doing", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(words: str) -> Iterator[None]:
    """Names the work of a block or a function. A stage may hold others."""
    token = _doing.set(words)
    try:
        _listener.get()(words)
        yield
    finally:
        _doing.reset(token)
        _listener.get()(_doing.get())


def counted(items: Sequence[T]) -> Iterator[T]:
    """The items, each reported as a step of the present stage."""
    for number, item in enumerate(items, 1):
        if words := _doing.get():
            _listener.get()(f"{words}: {number:,} of {len(items):,}")
        yield item
