"""Lists the columns of a run, makes a reader for each instrument, and connects them all."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from daq.bench import Bench
from daq.bench.instruments import BathSection, InstrumentSection, LoggerSection
from daq.common.clock import RunClock
from daq.common.errors import InputError
from daq.data.recording import Column
from daq.drivers.connections import InstrumentConnections
from daq.drivers.diagnosis import explain_silence, local_ports
from daq.drivers.link_errors import LinkError
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.logger import LoggerReader
from daq.recorder.readers.polled import BathController, PolledReader
from daq.sensors.signals import raw_unit


def columns_of(bench: Bench) -> list[Column]:
    columns = []
    for name, channel in bench.channels.items():
        if channel.instrument:
            columns.append(Column(name, raw_unit(channel) or None, channel.instrument, channel.address))
        elif channel.sensor not in ("manual", "fixed"):
            raise InputError(
                f"Channel {name} of {bench.label} is on no instrument, so it cannot be recorded. Give it "
                "'instrument', 'address' and 'sensor'. A file that was logged already goes to 'heliobench analyze'."
            )
    if not columns:
        raise InputError(f"{bench.label} has no channel on an instrument. Add one under [channels].")
    return columns


@contextmanager
def readers_of(
    bench: Bench, connections: InstrumentConnections, clock: RunClock, with_bath: bool
) -> Iterator[list[InstrumentReader]]:
    """Not yet connected. The first gives the run its time base: a logger, where there is one."""
    columns = columns_of(bench)
    names = list(dict.fromkeys(column.instrument or "" for column in columns))
    names.sort(key=lambda name: not isinstance(bench.instruments[name], LoggerSection))
    if with_bath and bench.plan_bath and bench.plan_bath not in names:
        names.append(bench.plan_bath)
    shared: dict[str, Any] = {}
    with ExitStack() as stack:
        readers: list[InstrumentReader] = []
        for source, name in enumerate(names):
            settings = connections.instruments[name]
            reader_class = _reader_class(settings)
            readers.append(reader_class(name, source, settings, bench.channels_on(name), columns, clock, shared))
            stack.callback(readers[-1].close)
        yield readers


def _reader_class(settings: InstrumentSection) -> type[InstrumentReader]:
    if isinstance(settings, LoggerSection):
        return LoggerReader
    return BathController if isinstance(settings, BathSection) else PolledReader


def connect_all(readers: list[InstrumentReader], connect: Callable[[InstrumentReader], None]) -> None:
    """Try them all, so that one message names every instrument that is silent."""
    silent = []
    for reader in readers:
        try:
            connect(reader)
        except LinkError as error:
            silent.append(explain_silence(reader.name, reader.settings, error))
    if silent:
        raise InputError("\n".join([*silent, local_ports(), "To try heliobench with no instrument, add --simulate."]))


def is_emulated(bench: Bench, simulate: bool, readers: list[InstrumentReader]) -> bool:
    """Also where the bench file points at the instruments of `heliobench emulate`."""
    return simulate or bench.emulation.served or any("EMULATED" in reader.identity for reader in readers)
