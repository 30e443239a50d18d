"""A bench's instruments: which columns each fills, and reaching them all."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from daq.bench import Bench
from daq.clock import RunClock
from daq.drivers.diagnosis import explain_silence, local_ports
from daq.drivers.link import LinkError
from daq.drivers.meters import ModbusBus
from daq.errors import InputError
from daq.place import Place
from daq.recorder.stations.base import Station
from daq.recorder.stations.logger import LoggerStation
from daq.recorder.stations.polled import BathStation, PolledStation
from daq.recording import Column
from daq.sensors import raw_unit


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
def stations_of(bench: Bench, place: Place, clock: RunClock, with_bath: bool) -> Iterator[list[Station]]:
    """Not yet connected. The first gives the run its time base: a logger, where there is one."""
    columns = columns_of(bench)
    names = list(dict.fromkeys(column.instrument or "" for column in columns))
    names.sort(key=lambda name: bench.instruments[name].kind != "logger")
    if with_bath and bench.plan_bath and bench.plan_bath not in names:
        names.append(bench.plan_bath)
    buses: dict[str, ModbusBus] = {}
    with ExitStack() as stack:
        stations: list[Station] = []
        for source, name in enumerate(names):
            settings = place.instruments[name]
            given = (name, source, settings, bench.channels_on(name), columns, clock)
            if settings.kind == "logger":
                stations.append(LoggerStation(*given))
            else:
                stations.append((BathStation if settings.kind == "bath" else PolledStation)(*given, buses))
            stack.callback(stations[-1].close)
        yield stations


def reach(stations: list[Station], connect: Callable[[Station], None]) -> None:
    """Try them all, so that one message names every instrument that is silent."""
    silent = []
    for station in stations:
        try:
            connect(station)
        except LinkError as error:
            silent.append(explain_silence(station.name, station.settings, error))
    if silent:
        raise InputError("\n".join([*silent, local_ports(), "To try heliobench with no instrument, add --simulate."]))


def is_emulated(bench: Bench, simulate: bool, stations: list[Station]) -> bool:
    """Also where the bench file points at the instruments of `heliobench emulate`."""
    return simulate or bench.emulation.served or any("EMULATED" in station.identity for station in stations)
