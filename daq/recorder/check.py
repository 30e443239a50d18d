"""The `check` command: connects to each instrument, and reads each channel once."""

import math
from dataclasses import dataclass, field

from daq.bench import Bench
from daq.bench.roles import is_measured
from daq.common.clock import RunClock
from daq.common.errors import HeliobenchError
from daq.data.recording import Scan
from daq.drivers.agilent34970a import SweepTooLong, Timing
from daq.drivers.link_errors import BadReply
from daq.emulation import bench_or_emulation
from daq.recorder.instrument_setup import columns_of, connect_all, is_emulated, readers_of
from daq.recorder.latest_readings import ChannelReading, latest_readings
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.logger import LoggerReader
from daq.recorder.readers.polled import PolledReader
from daq.recorder.readers.scan_assembly import ScanAssembler
from daq.sensors.default_uncertainty import channel_errors

_TRIAL_INTERVAL_S = 5.0
_PATIENCE_S = 30.0


@dataclass(frozen=True)
class CheckResult:
    instruments: dict[str, str]
    channels: list[ChannelReading]
    emulated: bool
    warnings: list[str]
    interval_s: float
    timings: dict[str, Timing] = field(default_factory=dict)  # of each logger, at that interval


def check_bench(bench: Bench, simulate: bool, reset: bool, interval_s: float) -> CheckResult:
    measuring = [name for name, channel in bench.channels.items() if is_measured(channel.role)]
    warnings = [warning for name in measuring if (warning := channel_errors(bench, name).warning)]
    if not any(channel.instrument for channel in bench.channels.values()):
        return CheckResult({}, [], False, [*warnings, "No channel is on an instrument, so none was read."], interval_s)
    recent: dict[str, list[Scan]] = {}
    timings: dict[str, Timing] = {}

    trial_s = min(interval_s, _TRIAL_INTERVAL_S)

    def look(reader: InstrumentReader) -> None:
        reader.connect()
        if isinstance(reader, PolledReader):
            try:
                recent[reader.name] = [reader.widened(reader.read())]
            except BadReply as error:
                warnings.append(f"{reader.name}: {error}.")
        elif isinstance(reader, LoggerReader):
            try:
                reader.inspect(interval_s, reset)
                timings[reader.name] = reader.timing
            except SweepTooLong as error:
                warnings.append(f"{reader.name}: {error}")
            recent[reader.name] = _trial_scans(reader, trial_s)
            if {"totalizer", "thermocouple"} <= {signal.function for signal in reader.signals.values()}:
                warnings.append(f"{reader.name}: its maker does not vouch for thermocouples beside a 34907A card.")

    with (
        bench_or_emulation(bench, simulate, _TRIAL_INTERVAL_S, None) as connections,
        readers_of(bench, connections, RunClock(connections.clock), with_bath=True) as readers,
    ):
        connect_all(readers, look)
    channels = latest_readings(bench, columns_of(bench), recent, math.inf)
    warnings += [f"{channel.name}: {channel.problem}." for channel in channels if channel.problem]
    identities = {reader.name: reader.identity for reader in readers}
    return CheckResult(identities, channels, is_emulated(bench, simulate, readers), warnings, interval_s, timings)


def _trial_scans(reader: LoggerReader, wanted_s: float) -> list[Scan]:
    """One scan, or two where a totalizer needs a difference."""
    logger, clock, signals = reader.driver, reader.clock, reader.signals
    frequencies = sum(signal.function == "frequency" for signal in signals.values())
    interval_s = max(wanted_s, 0.06 * len(signals) + 0.4 * frequencies)
    reader.inspect(interval_s, reset=True)
    reader.set_up(interval_s)
    logger.start(2 if any(signal.function == "totalizer" for signal in signals.values()) else 1)
    deadline_s = clock.now_s() + 2 * interval_s + _PATIENCE_S
    while logger.is_scanning() and clock.now_s() < deadline_s:
        clock.sleep(clock.look_s(interval_s))
    logger.stop()
    assembler, scans = ScanAssembler(list(signals)), []
    while waiting := min(logger.stored_readings(), logger.most_readings):
        scans += assembler.add(logger.take_readings(waiting).readings)
    if not scans:
        raise HeliobenchError(f"'{reader.name}' did not deliver a whole scan. Turn it off and on, and try again.")
    return [reader.widened(scan) for scan in scans]
