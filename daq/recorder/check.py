"""One look at every channel of a bench."""

import math
from dataclasses import dataclass, field

from daq.bench import Bench
from daq.clock import RunClock
from daq.datasheets import channel_errors
from daq.drivers.agilent34970a import SweepTooLong, Timing
from daq.drivers.link import BadReply
from daq.emulation import bench_or_emulation
from daq.errors import HeliobenchError
from daq.recorder.acquisition import columns_of, is_emulated, reach, stations_of
from daq.recorder.latest import ChannelReading, latest_readings
from daq.recorder.stations.base import Station
from daq.recorder.stations.logger import LoggerStation
from daq.recorder.stations.polled import PolledStation
from daq.recorder.stations.sweeps import ScanAssembler
from daq.recording import Scan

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
    measuring = [name for name, channel in bench.channels.items() if channel.role not in ("other", "exclude")]
    warnings = [warning for name in measuring if (warning := channel_errors(bench, name).warning)]
    if not any(channel.instrument for channel in bench.channels.values()):
        return CheckResult({}, [], False, [*warnings, "No channel is on an instrument, so none was read."], interval_s)
    recent: dict[str, list[Scan]] = {}
    timings: dict[str, Timing] = {}

    trial_s = min(interval_s, _TRIAL_INTERVAL_S)

    def look(station: Station) -> None:
        station.connect()
        if isinstance(station, PolledStation):
            try:
                recent[station.name] = [station.widened(station.read())]
            except BadReply as error:
                warnings.append(f"{station.name}: {error}.")
        elif isinstance(station, LoggerStation):
            try:
                station.inspect(interval_s, reset)
                timings[station.name] = station.timing
            except SweepTooLong as error:
                warnings.append(f"{station.name}: {error}")
            recent[station.name] = _trial_scans(station, trial_s)
            if {"totalizer", "thermocouple"} <= {signal.function for signal in station.signals.values()}:
                warnings.append(f"{station.name}: its maker does not vouch for thermocouples beside a 34907A card.")

    with (
        bench_or_emulation(bench, simulate, _TRIAL_INTERVAL_S, None) as place,
        stations_of(bench, place, RunClock(place.clock), with_bath=True) as stations,
    ):
        reach(stations, look)
    channels = latest_readings(bench, columns_of(bench), recent, math.inf)
    warnings += [f"{channel.name}: {channel.problem}." for channel in channels if channel.problem]
    identities = {station.name: station.identity for station in stations}
    return CheckResult(identities, channels, is_emulated(bench, simulate, stations), warnings, interval_s, timings)


def _trial_scans(station: LoggerStation, wanted_s: float) -> list[Scan]:
    """One scan, or two where a totalizer needs a difference."""
    logger, clock, signals = station.driver, station.clock, station.signals
    frequencies = sum(signal.function == "frequency" for signal in signals.values())
    interval_s = max(wanted_s, 0.06 * len(signals) + 0.4 * frequencies)
    station.inspect(interval_s, reset=True)
    station.set_up(interval_s)
    logger.start(2 if any(signal.function == "totalizer" for signal in signals.values()) else 1)
    deadline_s = clock.now_s() + 2 * interval_s + _PATIENCE_S
    while logger.is_scanning() and clock.now_s() < deadline_s:
        clock.sleep(clock.look_s(interval_s))
    logger.stop()
    assembler, scans = ScanAssembler(list(signals)), []
    while waiting := min(logger.stored_readings(), logger.most_readings):
        scans += assembler.add(logger.take_readings(waiting).readings)
    if not scans:
        raise HeliobenchError(f"'{station.name}' did not deliver a whole scan. Turn it off and on, and try again.")
    return [station.widened(scan) for scan in scans]
