"""Progress reports. The library never prints: it tells a listener, if the caller has set one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("triterm_progress", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Within the block, call listener(stage, done, total) as work advances."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: int, total: int) -> None:
    listener = _listener.get()
    if listener is not None:
        listener(stage, done, total)


def tracked(items: Sequence[T], stage: str) -> Iterator[T]:
    """Yield the items, and report each as done when the next is asked for."""
    for done, item in enumerate(items, start=1):
        yield item
        report(stage, done, len(items))
