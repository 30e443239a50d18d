"""What a long computation is busy with, for whoever wants to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_name: ContextVar[str] = ContextVar("stage", default="")
_follower: ContextVar[Callable[[str, float | None], None]] = ContextVar("follower", default=lambda *_: None)


@contextmanager
def following(follower: Callable[[str, float | None], None]) -> Iterator[None]:
    """Within this, `follower` is told the name of each stage, and the share of it that is done where that is known."""
    token = _follower.set(follower)
    try:
        yield
    finally:
        _follower.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Name the work of a block or, as a decorator, of a function."""
    token = _name.set(name)
    share_done(None)
    try:
        yield
    finally:
        _name.reset(token)
        share_done(None)


def share_done(share: float | None) -> None:
    _follower.get()(_name.get(), share)


def counted(steps: Sequence[_Item]) -> Iterator[_Item]:
    """The steps of the present stage, each told as it begins."""
    for done, step in enumerate(steps):
        share_done(done / len(steps))
        yield step
    share_done(None)
