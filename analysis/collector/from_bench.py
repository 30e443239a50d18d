"""Temporary: lets callers that still pass a bench go on working."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from analysis.collector.collector import collector_of
from daq.bench import Bench

T = TypeVar("T")


def takes_a_bench_too(function: Callable[..., T]) -> Callable[..., T]:
    @wraps(function)
    def call(*args: object, **keys: object) -> T:
        return function(*(collector_of(arg) if isinstance(arg, Bench) else arg for arg in args), **keys)

    return call
