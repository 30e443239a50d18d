"""Reports the stage and the progress of a long computation to a listener."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_name: ContextVar[str] = ContextVar("stage", default="")
_listener: ContextVar[Callable[[str, float | None], None]] = ContextVar("listener", default=lambda *_: None)


@contextmanager
def reporting_to(listener: Callable[[str, float | None], None]) -> Iterator[None]:
    """Within this, `listener` is told the name of each stage, and the share of it that is done where that is known."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Name the work of a block or, as a decorator, of a function."""
    token = _name.set(name)
    report_fraction(None)
    try:
        yield
    finally:
        _name.reset(token)
        report_fraction(None)


def report_fraction(share: float | None) -> None:
    _listener.get()(_name.get(), share)


def counted(steps: Sequence[_Item]) -> Iterator[_Item]:
    """The steps of the present stage, each told as it begins."""
    for done, step in enumerate(steps):
        report_fraction(done / len(steps))
        yield step
    report_fraction(None)
