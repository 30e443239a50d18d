"""The addresses and the clock through which the recorder reaches a bench, real or emulated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from daq.bench.instruments import InstrumentSection
from daq.common.clock import Clock


@dataclass(frozen=True)
class InstrumentConnections:
    clock: Clock
    instruments: Mapping[str, InstrumentSection]
    # An emulated bench also has a description, and an operator who sets the inlet and reads a dial.
    description: str = ""
    set_inlet_c: Callable[[float], None] | None = None
    read_dial_l: Callable[[str], float] | None = None
