"""The interface between the emulated bench and an instrument's emulator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from daq.bench import Channel
from daq.common.clock import Clock
from daq.emulation.rig import WiredSensor
from daq.emulation.server import Execute, Split, split_lines


@dataclass(frozen=True)
class EmulatorContext:
    """The emulated rig, as one instrument sees it."""

    clock: Clock
    channels: Mapping[str, Channel]  # on this instrument, by name
    read: Callable[[str], float]  # what a channel's sensor puts out now, with its noise and its errors
    terminals: dict[int, WiredSensor]  # for a logger: the same by address, at any time
    on_serial_line: bool  # else it is on a socket
    setpoint_c: float  # for a bath: the inlet temperature at the start
    read_bath_c: Callable[[], float]
    set_inlet_c: Callable[[float], None]  # it does nothing, unless this bath feeds the collector
    shared: dict[str, Any]  # one for the whole bench, such as for a bus by its address

    def read_first(self) -> float:
        """For an instrument with one channel. With none, it reads zero."""
        return self.read(next(iter(self.channels))) if self.channels else 0.0


@dataclass(frozen=True)
class Emulator:
    """What answers on an instrument's wire. By default, requests and replies are lines of text."""

    execute: Execute  # given a request, it returns the reply, or None for silence
    ending: bytes = b"\r\n"  # of each reply
    split: Split = split_lines
    device: Any = None  # its state. Instruments with the same one share a wire.
    socket_keys: Mapping[str, object] = field(default_factory=dict)  # bench-file keys that a socket needs changed
    on_client: Callable[[], None] = lambda: None  # called when a client connects to its socket
    speaks_unasked: bool = False  # then `execute("")` returns all that it has printed since
