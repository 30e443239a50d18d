"""The `calibrate` command: chooses the calibration method, and returns the new bench file's text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from analysis.calibration.fit import Calibration, ChannelCalibration
from analysis.calibration.paired import calibrate_pair
from analysis.calibration.reference import against_channel, against_table
from analysis.calibration.uncertainty_entries import TomlTable
from analysis.collector.collector import collector_of
from analysis.options.testing import CalibrationSettings
from analysis.selection.window import requested_window
from daq.bench import Bench, parse_bench
from daq.bench.calibrated_sensors import sensor_keys
from daq.bench.correction import EMULATED_MARK, PAIRED_WITH
from daq.bench.rehearsals import earlier_calibration, without_rehearsals
from daq.common.errors import InputError, suggest
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.column_matching import find_column
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Recording

_REHEARSED = warn(
    "calibration_is_a_rehearsal",
    "This calibration was made on emulated readings. It corrects only emulated tests, and real ones are read without "
    "it.",
    "Repeat it with the real sensors before a real test.",
)


def from_recording(recording: Recording, bench: Bench, settings: CalibrationSettings) -> Calibration:
    """Calibrate from readings. On a bench with several collectors, the probes of all are paired with one inlet."""
    bench = bench if recording.emulated else without_rehearsals(bench)
    if recording.corrected and any(channel.correction for channel in bench.channels.values()):
        raise InputError.of(
            "calibration_on_corrected_values",
            "{path} holds corrected values.",
            "Calibrate from the run, or from a {OPTION:raw} export.",
            path=recording.path,
        )
    if settings.reference:
        converted = _uncorrected(recording, bench, settings, settings.channels, settings.reference)
        channels = {
            name: against_channel(converted, bench, name, settings.reference, settings.degree, settings.drift)
            for name in settings.channels
        }
        return _result("reference", bench, channels, recording.emulated, None, _unpaired(bench, settings.channels))
    bench.require_roles("inlet", "outlet")
    reference, *others = [*bench.with_role("inlet"), *bench.with_role("outlet")]
    converted = _uncorrected(recording, bench, settings, others, reference)
    channels, difference_u_k, warnings = calibrate_pair(converted, bench, settings.degree, settings.drift)
    return _result("paired", bench, channels, recording.emulated, difference_u_k, warnings)


def from_table(table: pd.DataFrame, path: Path, bench: Bench, settings: CalibrationSettings) -> Calibration:
    bench = without_rehearsals(bench)
    (name,) = _known(bench, settings.channels)
    collector = collector_of(bench.of_channel(name))
    calibration = against_table(table, path, collector, name, settings.reference_u, settings.degree, settings.drift)
    return _result(
        "points", bench, {name: calibration}, False, None, table.attrs["warnings"] + _unpaired(bench, [name])
    )


def _uncorrected(
    recording: Recording, bench: Bench, settings: CalibrationSettings, names: Sequence[str], reference: str
) -> ConvertedData:
    """The channels that the recording has, with `names` stripped of their old corrections."""
    needed = _known(bench, [*names, reference])
    if len(recording.times) == 0:
        raise InputError.of("no_scans", "{path} holds no scans.", "Record it again.", path=recording.path)
    channels = {
        name: channel.model_copy(update={"correction": None}) if name in names else channel
        for name, channel in bench.channels.items()
        if name in needed or find_column(recording.columns, name, channel) is not None
    }
    inside = requested_window(recording.times.tz_convert(bench.zone), settings.start, settings.end).holds(
        recording.times
    )
    part = replace(recording, times=recording.times[inside], readings=recording.readings[inside])
    converted = convert_readings(part, bench.with_channels(channels), as_measured=True)
    if absent := [name for name in needed if name not in converted.values]:
        raise InputError.of(
            "channel_not_recorded",
            "{channel} is not recorded.",
            "Calibrate it from a table of points.",
            channel=absent[0],
        )
    return converted


def _known(bench: Bench, names: Sequence[str]) -> Sequence[str]:
    for name in names:
        if name not in bench.channels:
            raise InputError.of(
                "unknown_channel",
                "{label} has no channel '{channel}'.",
                suggest(name, bench.channels),
                label=bench.label,
                channel=name,
            )
    return names


def _unpaired(bench: Bench, names: Sequence[str]) -> list[Message]:
    probes = {*bench.with_role("inlet"), *bench.with_role("outlet")}
    if probes.isdisjoint(names) or probes.issubset(names):
        return []
    return [
        warn(
            "one_end_calibrated",
            "Only one end of the collector was calibrated.",
            "Pair the inlet and outlet probes afterwards.",
        )
    ]


def _result(
    method: str,
    bench: Bench,
    channels: dict[str, ChannelCalibration],
    emulated: bool,
    difference_u_k: float | None,
    warnings: list[Message],
) -> Calibration:
    if emulated:
        warnings = [*warnings, _REHEARSED]
    return Calibration(method, emulated, channels, difference_u_k, warnings, _rewritten(bench, channels, emulated))


def _rewritten(bench: Bench, channels: dict[str, ChannelCalibration], emulated: bool) -> str:
    """Write the corrections into the bench file's text, and keep its comments."""
    document: Any = tomlkit.parse(bench.text)
    for name, calibration in channels.items():
        channel = document["channels"][name]
        if emulated:
            channel["before_rehearsal"] = _inline(earlier_calibration(bench, name))
        else:
            for key in ("before_rehearsal", "correction"):
                channel.pop(key, None)
        for constant in ("sensitivity_uv_per_w_m2", "pulses_per_litre"):
            # The calibration replaces the uncertainty that was written on the sensor's constant.
            if isinstance(channel.get(constant), dict):
                channel[constant] = channel[constant]["value"]
        channel["uncertainty"] = _inline(calibration.uncertainty).multiline(True)
        if calibration.correction:
            origin: TomlTable = {}
            if calibration.points:
                source = calibration.correction["source"]
                names = [source.removeprefix(PAIRED_WITH), name] if source.startswith(PAIRED_WITH) else [name]
                made_with = {each: sensor_keys(bench.channels[each]) for each in names}
                origin = {"source": source + EMULATED_MARK * emulated, "made_with": made_with}
            channel["correction"] = _inline(calibration.correction | origin)
    text = tomlkit.dumps(document)
    parse_bench(text, say("the new bench file"))
    return text


def _inline(values: Any) -> Any:
    """Write every table within `values` on one line."""
    if isinstance(values, list):
        items = tomlkit.array()
        items.extend(map(_inline, values))
        return items
    if not isinstance(values, dict):
        return values
    table = tomlkit.inline_table()
    table.update({key: _inline(value) for key, value in values.items()})
    return table
