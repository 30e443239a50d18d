"""The form of a function whose uncertainty is propagated: named inputs in, named results out."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

from model.base import Values

Inputs: TypeAlias = Mapping[str, Values]
Function: TypeAlias = Callable[[Inputs], Mapping[str, Values]]


class Broadcasting:
    """The base of a callable that works element by element on inputs of any shape.

    One call can then take every step of the differentiation. This pays for a function that iterates: on a few samples
    its time goes into calls, and on many into memory. No function needs this to be right.
    """


def broadcasts(function: Function) -> bool:
    return isinstance(function.func if isinstance(function, partial) else function, Broadcasting)
