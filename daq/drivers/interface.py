"""The interface between the recorder and an instrument's driver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from daq.bench import Channel
from daq.bench.instrument_types import INSTRUMENT_TYPES, load
from daq.bench.instruments import InstrumentSection
from daq.common.clock import Clock
from daq.drivers.trace import Tap, TappedDriver


@dataclass(frozen=True)
class DriverContext:
    clock: Clock
    channels: Sequence[Channel] = ()  # on this instrument, in the bench file's order
    shared: dict[str, Any] = field(default_factory=dict)  # one for the whole bench, such as for a bus by its address
    tap: Tap = field(default_factory=Tap)


class PolledDevice(Protocol):
    """An instrument that is asked for each reading. It raises `LinkError` for silence, and `BadReply` for nonsense."""

    def identify(self) -> str: ...

    def read(self) -> list[float]:
        """A reading for each of its channels."""

    def close(self) -> None: ...


def open_driver(settings: InstrumentSection, context: DriverContext) -> Any:
    """The declared driver, connected: a `PolledDevice`; a `Bath`; or, for a logger, one like `Agilent34970A`."""
    return TappedDriver(context.tap, lambda: load(INSTRUMENT_TYPES[settings.driver].driver)(settings, context))


@dataclass(frozen=True)
class InstrumentConnections:
    """The addresses and the clock through which the recorder reaches a bench, real or emulated."""

    clock: Clock
    instruments: Mapping[str, InstrumentSection]
    # An emulated bench also has a description, and an operator who sets the inlet, reads a dial and covers it.
    description: str = ""
    set_inlet_c: Callable[[float], None] | None = None
    read_dial_l: Callable[[str], float] | None = None
    set_cover: Callable[[bool], None] = lambda covered: None
