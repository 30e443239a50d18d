"""The `calibrate` command: chooses the calibration method, and returns the new bench file's text."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import pandas as pd

from analysis.calibration.bench_rewrite import rewrite_bench
from analysis.calibration.fit import Calibration, ChannelCalibration
from analysis.calibration.paired import calibrate_pair
from analysis.calibration.reference import against_channel, against_table
from analysis.selection.window import requested_window
from daq.bench import Bench
from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from daq.data.column_matching import find_column
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Recording


@dataclass(frozen=True)
class CalibrationRequest:
    channels: list[str]
    reference: str | None
    reference_u: str | None
    degree: int | None
    drift: float | None
    start: str | datetime | None
    end: str | datetime | None

    def __post_init__(self) -> None:
        if (self.reference or self.reference_u) and not self.channels:
            raise InputError(say("A reference needs a sensor to calibrate. Name it with --channel."))
        if self.channels and bool(self.reference) == bool(self.reference_u):
            raise InputError(
                say(
                    "With --channel, give either --reference CHANNEL for a recording, or --reference-uncertainty for "
                    "a table of points."
                )
            )
        if self.reference_u and len(self.channels) > 1:
            raise InputError(say("A table of points calibrates one sensor. Give --channel once."))
        if not 0 <= (self.degree or 0) <= 4 or (self.drift or 0) < 0:
            raise InputError(say("--degree must be from 0 to 4, and --drift must not be negative."))


def from_recording(recording: Recording, bench: Bench, request: CalibrationRequest) -> Calibration:
    if recording.corrected and any(channel.correction for channel in bench.channels.values()):
        raise InputError(
            say("{path} holds corrected values. Calibrate from the run, or from a --raw export.", path=recording.path)
        )
    if request.reference:
        converted = _uncorrected(recording, bench, request, request.channels, request.reference)
        channels = {
            name: against_channel(converted, bench, name, request.reference, request.degree, request.drift)
            for name in request.channels
        }
        return _result("reference", bench, channels, recording.emulated, None, _unpaired(bench, request.channels))
    bench.require_roles("inlet", "outlet")
    reference, *others = [*bench.with_role("inlet"), *bench.with_role("outlet")]
    converted = _uncorrected(recording, bench, request, others, reference)
    channels, difference_u_k, warnings = calibrate_pair(converted, bench, request.degree, request.drift)
    return _result("paired", bench, channels, recording.emulated, difference_u_k, warnings)


def from_table(table: pd.DataFrame, path: Path, bench: Bench, request: CalibrationRequest) -> Calibration:
    (name,) = _known(bench, request.channels)
    calibration = against_table(table, path, bench, name, request.reference_u or "", request.degree, request.drift)
    return _result(
        "points", bench, {name: calibration}, False, None, table.attrs["warnings"] + _unpaired(bench, [name])
    )


def _uncorrected(
    recording: Recording, bench: Bench, request: CalibrationRequest, names: list[str], reference: str
) -> ConvertedData:
    """The channels that the recording has, with `names` stripped of their old corrections."""
    needed = _known(bench, [*names, reference])
    if len(recording.times) == 0:
        raise InputError(say("{path} holds no scans. Record it again.", path=recording.path))
    channels = {
        name: channel.model_copy(update={"correction": None}) if name in names else channel
        for name, channel in bench.channels.items()
        if name in needed or find_column(recording.columns, name, channel) is not None
    }
    inside = requested_window(recording.times.tz_convert(bench.zone), request.start, request.end).holds(recording.times)
    part = replace(recording, times=recording.times[inside], readings=recording.readings[inside])
    converted = convert_readings(part, bench.with_channels(channels), as_measured=True)
    if absent := [name for name in needed if name not in converted.values]:
        raise InputError(say("{absent} is not recorded. Calibrate it from a table of points.", absent=absent[0]))
    return converted


def _known(bench: Bench, names: list[str]) -> list[str]:
    for name in names:
        if name not in bench.channels:
            raise InputError(
                say(
                    "{label} has no channel '{name}'. {suggestion}",
                    label=bench.label,
                    name=name,
                    suggestion=suggest(name, bench.channels),
                )
            )
    return names


def _unpaired(bench: Bench, names: list[str]) -> list[str]:
    probes = {*bench.with_role("inlet"), *bench.with_role("outlet")}
    if probes.isdisjoint(names) or probes.issubset(names):
        return []
    return [say("Only one end of the collector was calibrated. Pair the inlet and outlet probes afterwards.")]


def _result(
    method: str,
    bench: Bench,
    channels: dict[str, ChannelCalibration],
    emulated: bool,
    difference_u_k: float | None,
    warnings: list[str],
) -> Calibration:
    return Calibration(method, emulated, channels, difference_u_k, warnings, rewrite_bench(bench, channels, emulated))
