"""Prepares a run's instruments: it claims their ports, makes a reader for each, and connects them all."""

import hashlib
import os
import re
import sqlite3
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from daq.bench import Bench
from daq.bench.instruments import BathSection, BoardSection, InstrumentSection, LoggerSection
from daq.common.clock import RunClock
from daq.common.errors import InputError
from daq.common.sentences import joined, say
from daq.data.recording import Column
from daq.drivers.diagnosis import explain_silence, local_ports
from daq.drivers.interface import InstrumentConnections
from daq.drivers.link_errors import LinkError
from daq.drivers.trace import Tap, Trace
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.board import BoardReader
from daq.recorder.readers.logger import LoggerReader
from daq.recorder.readers.polled import BathController, PolledReader
from daq.run.lock import is_busy, locking
from daq.run.writer import recorded_columns

_LOGGER_SOCKET = 5025


def columns_of(bench: Bench) -> list[Column]:
    columns = recorded_columns(bench)
    for name, channel in bench.channels.items():
        if not channel.instrument and channel.sensor not in ("manual", "fixed"):
            raise InputError.of(
                "channel_on_no_instrument",
                "Channel {channel} of {label} is on no instrument, so it cannot be recorded.",
                "Give it 'instrument', 'address' and 'sensor'.",
                "A file that was logged already goes to {COMMAND:analyze}.",
                channel=name,
                label=bench.label,
            )
    if not columns:
        raise InputError.of(
            "nothing_to_record",
            "{label} has no channel on an instrument.",
            "Add one under {SECTION:channels}.",
            label=bench.label,
        )
    return columns


@contextmanager
def readers_of(
    bench: Bench, connections: InstrumentConnections, clock: RunClock, with_bath: bool, trace: Trace | None
) -> Iterator[list[InstrumentReader]]:
    """Yield the readers, not yet connected. The first gives the run its time base: a logger, where there is one."""
    columns = columns_of(bench)
    names = list(dict.fromkeys(column.instrument or "" for column in columns))
    names.sort(key=lambda name: not isinstance(bench.instruments[name], LoggerSection))
    if with_bath and bench.plan_bath and bench.plan_bath not in names:
        names.append(bench.plan_bath)
    shared: dict[str, Any] = {}
    with ExitStack() as stack:
        stack.enter_context(claiming_ports({name: connections.instruments[name] for name in names}))
        readers: list[InstrumentReader] = []
        for source, name in enumerate(names):
            settings = connections.instruments[name]
            channels, tap = bench.channels_on(name), Tap(name, clock, trace)
            tap.introduce(settings, channels)
            readers.append(_reader_class(settings)(name, source, settings, channels, columns, clock, shared, tap))
            stack.callback(readers[-1].close)
        yield readers


def _reader_class(settings: InstrumentSection) -> type[InstrumentReader]:
    if isinstance(settings, LoggerSection):
        return LoggerReader
    if isinstance(settings, BoardSection):
        return BoardReader
    return BathController if isinstance(settings, BathSection) else PolledReader


def connect_all(readers: list[InstrumentReader], connect: Callable[[InstrumentReader], None]) -> None:
    """Try them all, so that one message names every instrument that is silent."""
    silent = {}
    for reader in readers:
        try:
            connect(reader)
        except LinkError as error:
            silent[reader.name] = explain_silence(reader.name, reader.settings, error, reader.tap.last_exchanges())
    if silent:
        cure = say("To try heliobench with no instrument, add {OPTION:simulate}.")
        causes = joined("\n", [*silent.values(), local_ports(), ""])
        raise InputError.of("instrument_silent", causes, cure, instrument=", ".join(silent))


def is_emulated(bench: Bench, simulate: bool, readers: list[InstrumentReader]) -> bool:
    """Also where the bench file points at the instruments of `heliobench emulate`."""
    return simulate or bench.emulation.served or any("EMULATED" in reader.identity for reader in readers)


@contextmanager
def claiming_ports(instruments: Mapping[str, InstrumentSection]) -> Iterator[None]:
    """Give each instrument's port to one command at a time, from its start to its end.

    The system locks only a serial port, and only while it is open. Our locks are empty files in the temporary folder.
    Where none can be made, the command goes on without.
    """
    with ExitStack() as stack:
        for port, name in {_port_of(settings): name for name, settings in instruments.items()}.items():
            mark = hashlib.sha256(port.encode(errors="replace")).hexdigest()[:16]
            try:
                stack.enter_context(locking(Path(tempfile.gettempdir(), f"heliobench-port-{mark}"), wait_s=0))
            except (OSError, sqlite3.Error) as error:
                if is_busy(error):
                    raise InputError.of(
                        "port_in_use",
                        "'{instrument}' at {resource} is in use by another heliobench command, most likely a "
                        "recording. A port belongs to one program at a time, so nothing was sent to it.",
                        "To see that recording's readings, run {COMMAND:show} on its run file.",
                        instrument=name,
                        resource=instruments[name].resource,
                    ) from error
        yield


def _port_of(settings: InstrumentSection) -> str:
    """The same for the usual spellings of one address."""
    if port := settings.serial_port:
        return os.path.realpath(port) if port.startswith("/") else port.upper()
    on_the_network = re.match(r"TCPIP\d*::([^:]+)(?:::(?:inst|hislip)\d+)?(?:::INSTR)?$", settings.resource, re.I)
    if address := settings.socket_address or (on_the_network and (on_the_network[1], _LOGGER_SOCKET)):
        return f"{address[0].lower().replace('localhost', '127.0.0.1')} {address[1]}"
    return settings.resource.upper().removesuffix("::INSTR")
