"""Temporary: the old names of what `analysis.collector` has."""

from analysis.collector.assumed_numbers import CAPACITY as CAPACITY
from analysis.collector.assumed_numbers import AssumedNumber
from analysis.collector.collector import collector_of
from daq.bench import Bench


def heat_capacity(bench: Bench) -> AssumedNumber:
    return collector_of(bench).heat_capacity


def typical_b0(bench: Bench | None) -> float:
    return collector_of(bench).typical_b0 if bench else 0.1
