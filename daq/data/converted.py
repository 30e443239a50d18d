"""Converts raw readings to physical values, with the bench file's constants and corrections."""

from collections import ChainMap
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from daq.bench import Bench, Channel, Role
from daq.bench.rehearsals import without_rehearsals
from daq.bench.roles import ROLES, is_irradiance, is_measured
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit, pretty
from daq.data.alignment import clock_limit_s, clock_shift, rules_of, unseen_change
from daq.data.column_matching import assume_unit, match_columns
from daq.data.horizontal_channels import describe_transposition, transposed_channels
from daq.data.recording import Recording, elapsed_s, is_overload
from daq.parsing.text import format_duration
from daq.sensors.faults import is_ds18b20_fault, is_mark
from daq.sensors.signals import is_loop_fault, pulse_rate_hz, raw_unit, to_role_unit, transfer_of
from daq.sensors.slow_pulses import steady_rate_hz
from model.base import Array, Mask

# A channel or a model that covers less of the samples than this is left out altogether.
LEAST_COVERAGE = 0.5
_BRIGHTEST_W_M2 = 2000
# The keys of `ConvertedData.processing`. The first three are standard uncertainties, in the channel's unit.
CLOCK, BETWEEN_READINGS, TRANSPOSITION = "clock", "between readings", "transposition"
READINGS_EACH = "readings each"  # how many of its own logger's readings there are to a sample, up to one
AS_MEASURED, SLOPE = "as measured", "slope"  # a horizontal channel's reading, and how far its value moves with that


@dataclass(frozen=True)
class ConvertedData:
    """Each channel in °C, W/m², kg/s or m/s, with NaN where it has no valid reading."""

    bench: Bench
    times: pd.DatetimeIndex  # in the site's zone
    interval_s: float
    values: dict[str, Array]
    overloads: dict[str, Mask]  # and the other readings by which a sensor says that it has failed
    volume_flows_m3_s: dict[str, Array]  # of the meters that measure volume
    assumptions: list[Message]
    to_middle_s: float = 0.0  # from a sample's time to the middle of the interval that it stands for
    # By key and channel name, for each sample: what a budget needs to know of alignment and transposition.
    processing: dict[tuple[str, str], Array] = field(default_factory=dict)
    raw: dict[str, tuple[Array, str]] = field(default_factory=dict)  # the readings as they came, and their unit

    @property
    def middle_times(self) -> pd.DatetimeIndex:
        """The moments that the samples stand for. The sun is placed by these."""
        return self.times + pd.Timedelta(seconds=self.to_middle_s) if self.to_middle_s else self.times

    def names(self, role: Role) -> list[str]:
        return [name for name in self.bench.with_role(role) if name in self.values]

    def working(self, role: Role, where: Mask | slice = slice(None)) -> list[str]:
        """The role's channels that have a valid reading in enough of the samples."""
        return [name for name in self.names(role) if self.valid(name)[where].mean() >= LEAST_COVERAGE]

    def valid(self, name: str) -> Mask:
        """Where the channel itself has a reading, whether or not a density could be found for it."""
        return np.isfinite(self.volume_flows_m3_s.get(name, self.values[name]))

    def mean_of(self, names: list[str]) -> Array:
        """NaN wherever one of the channels is: a mean of the rest would step."""
        columns = [self.values[name] for name in names]
        return columns[0].copy() if len(columns) == 1 else np.mean(columns, axis=0)

    def meter_density_kg_m3(self, where: Mask | slice = slice(None)) -> Array:
        """The fluid's density at the flowmeter, from whichever of the thermometers there have a reading."""
        self.bench.require_roles(self.bench.meter_at)
        readings_c = np.array([self.values[name][where] for name in self.names(self.bench.meter_at)])
        valid = np.isfinite(readings_c)
        meter_c = readings_c.sum(axis=0, where=valid) / np.where(valid.any(axis=0), valid.sum(axis=0), np.nan)
        density = self.bench.liquid.density_kg_m3
        return np.where(density.covers(meter_c), density(meter_c), np.nan)


def physical_unit(channel: Channel) -> str:
    """The unit of a channel's physical values; empty where nothing says."""
    if is_measured(channel.role):
        return ROLES[channel.role].unit
    if transfer := transfer_of(channel):
        return transfer.base
    unit = find_unit(raw_unit(channel))
    return "Hz" if channel.sensor == "totalizer" else unit.base if unit else ""


def convert_readings(recording: Recording, bench: Bench, as_measured: bool = False) -> ConvertedData:
    """Convert the readings to physical values, and correct them.

    With `as_measured`, a horizontal channel is not transposed, and `processing` stays empty. The result's `bench` is
    the one that was used: for real readings, it lacks the calibrations that were made on the emulator.
    """
    bench = bench if recording.emulated else without_rehearsals(bench)
    if bench.collectors:
        # Only the whole bench shows that two collectors would read one column.
        match_columns(recording, bench.with_channels({k: c for k, c in bench.channels.items() if c.value is None}))
        return _together(
            bench, [convert_readings(recording, each, as_measured) for each in bench.by_collector.values()]
        )
    times = recording.times.tz_convert(bench.zone)
    converted = ConvertedData(bench, times, recording.interval_s, {}, {}, {}, [], recording.to_middle_s)
    aligned: dict[str, tuple[Recording, str]] = {}
    measured = {name: channel for name, channel in bench.channels.items() if channel.value is None}
    indices = match_columns(recording, bench.with_channels(measured))
    converted.assumptions.extend(rules_of(recording, {index: name for name, index in indices.items()}))
    for name, channel in bench.channels.items():
        if channel.value:
            raw, unit = np.full(len(recording.times), channel.value.value), channel.unit or ""
            fixed = warn(
                "channel_fixed",
                "{name} was not measured: the bench file fixes it at {value:g} {unit}.",
                weight="note",
                name=name,
                value=channel.value.value,
                unit=pretty(unit),
            )
            converted.assumptions.extend([] if channel.map_w_m2 else [fixed])
        elif name in indices:
            raw = recording.readings[:, indices[name]]
            unit = recording.columns[indices[name]].unit or channel.unit or ""
            unit = unit or assume_unit(name, channel, converted.assumptions)
            if indices[name] in recording.aligned and is_measured(channel.role):
                aligned[name] = recording.aligned[indices[name]], unit
        else:
            continue
        values, base, converted.overloads[name] = _convert(name, bench, raw, unit, recording)
        converted.raw[name] = raw, unit
        if channel.role == "exclude" and np.isnan(raw).sum() > (raw == 0).sum():
            # A person marks the rows to leave out, and leaves the others empty. A logger would write its zeros.
            values = np.where(np.isnan(raw), 0.0, values)
        if channel.role == "flow" and base == "m3/s":
            converted.volume_flows_m3_s[name] = values
        elif channel.correction and not recording.corrected:
            values = channel.correction.apply(values)
        converted.values[name] = values
    if converted.volume_flows_m3_s:
        density_kg_m3 = converted.meter_density_kg_m3()
        for name, flow_m3_s in converted.volume_flows_m3_s.items():
            correction, flow_kg_s = bench.channels[name].correction, flow_m3_s * density_kg_m3
            converted.values[name] = correction.apply(flow_kg_s) if correction else flow_kg_s
    if not as_measured:
        _add_alignment_errors(converted, recording, aligned)
        _transpose(converted)
        _scale_by_the_maps(converted)
    return converted


def _together(bench: Bench, parts: list[ConvertedData]) -> ConvertedData:
    """Gather the channels of several collectors, to list them. A role's mean means something only in one of `parts`."""

    def gathered(field: str) -> dict[str, Any]:
        found = ChainMap(*(getattr(part, field) for part in parts))
        return {name: found[name] for name in bench.channels if name in found}

    fields = {field: gathered(field) for field in ("values", "overloads", "volume_flows_m3_s", "raw")}
    assumptions = list(dict.fromkeys(each for part in parts for each in part.assumptions))
    return replace(parts[0], bench=bench, assumptions=assumptions, processing={}, **fields)  # type: ignore[arg-type]


def _add_alignment_errors(converted: ConvertedData, base: Recording, aligned: dict[str, tuple[Recording, str]]) -> None:
    """Add the errors of aligning. `aligned` has each channel of another logger at its own times, with its unit."""
    limits: dict[float, list[str]] = {}
    for name, (own, unit) in aligned.items():
        values, _, _ = _convert(name, converted.bench, own.readings[:, 0], unit, own)
        scale = converted.meter_density_kg_m3() if name in converted.volume_flows_m3_s else 1.0
        share = base.interval_s / own.interval_s if own.interval_s > base.interval_s else 1.0
        converted.processing[CLOCK, name] = scale * clock_shift(own, values, base)
        converted.processing[BETWEEN_READINGS, name] = scale * unseen_change(own, values, base)
        converted.processing[READINGS_EACH, name] = np.full(len(base.times), share)
        limits.setdefault(clock_limit_s(own), []).append(name)
    converted.assumptions.extend(
        warn(
            "clock_limit_assumed",
            "The times of {names} are taken to be right within ±{limit} by the other logger's clock. The budget "
            "counts that, and any change between the readings.",
            weight="note",
            names=", ".join(names),
            limit=format_duration(limit_s),
        )
        for limit_s, names in limits.items()
    )


def _transpose(converted: ConvertedData) -> None:
    found = transposed_channels(converted.bench, converted.middle_times, converted.values)
    for name, plane in found.items():
        for key in converted.processing.keys() & {(CLOCK, name), (BETWEEN_READINGS, name)}:
            converted.processing[key] = plane.slope * converted.processing[key]
        own = {AS_MEASURED: converted.values[name], SLOPE: plane.slope, TRANSPOSITION: plane.uncertainty_w_m2}
        converted.processing.update({(key, name): values for key, values in own.items()})
        converted.values[name] = plane.values_w_m2
    if found:
        converted.assumptions.append(describe_transposition(converted.bench, list(found)))


def _scale_by_the_maps(converted: ConvertedData) -> None:
    """Turn a sensor's reading under lamps into the mean over the collector."""
    for name in converted.names("irradiance"):
        if (factor := converted.bench.channels[name].to_the_mean) != 1:
            measured_w_m2 = converted.processing[AS_MEASURED, name] = converted.values[name]
            converted.processing[SLOPE, name] = np.full(measured_w_m2.size, factor)
            converted.values[name] = factor * measured_w_m2


def _convert(name: str, bench: Bench, raw: Array, unit_name: str, recording: Recording) -> tuple[Array, str, Mask]:
    """The values, their unit, and where the sensor was at fault."""
    channel, unit, faults = bench.channels[name], find_unit(unit_name), is_overload(raw)
    values = np.where(faults, np.nan, raw)
    values, base = (unit.to_base(values), unit.base) if unit else (values, unit_name)
    if base == ENERGY_PER_AREA and is_irradiance(channel.role):
        values, base = _mean_irradiance_w_m2(name, values, recording.interval_s), "W/m2"
    if base == "count" and channel.sensor == "totalizer":
        values, base = pulse_rate_hz(values, elapsed_s(recording.times), recording.interval_s), "Hz"
        if channel.role == "flow":
            values = steady_rate_hz(values, elapsed_s(recording.times), recording.interval_s)
    if base in ("A", "V") and base == raw_unit(channel):
        faults |= is_loop_fault(channel, values)
        values[faults] = np.nan
    if base == "C" and not recording.corrected:
        faults |= is_ds18b20_fault(channel, values)
        values[faults] = np.nan
    transfer = transfer_of(channel)
    if transfer and transfer.name == base:
        # An anemometer's offset is its starting speed, which cups at rest do not show.
        at_rest = (values == 0) & (base == "Hz")
        values, base = np.where(at_rest, 0, transfer.to_base(values)), transfer.base
    wanted = ROLES[channel.role].unit
    if wanted and base != wanted and (channel.role, base) != ("flow", "m3/s"):
        raise InputError.of(
            "unit_unfit_for_role",
            "Channel {channel} has the role {role}, and its readings in {unit_name} cannot become {wanted}.",
            "Correct its 'column', 'address' or 'unit', or give its sensor's constant.",
            channel=name,
            role=channel.role,
            unit_name=unit_name,
            wanted=pretty(wanted),
        )
    # A volume is taken as water's. A signal can have any number, and a fixed value is the user's own.
    if not (channel.value or (transfer and channel.sensor != "register")):
        marks = is_mark(channel.role, raw, values * to_role_unit(base), bench.collector.area_m2.value)
        if marks.any():
            values, faults = np.where(marks, np.nan, values), faults | marks
    return values, base, faults


def _mean_irradiance_w_m2(name: str, totals_j_m2: Array, interval_s: float) -> Array:
    """Find the mean irradiance from the energy of each interval."""
    valid = totals_j_m2[np.isfinite(totals_j_m2)]
    rising = valid.size > 2 and np.mean(np.diff(valid) >= 0) > 0.95
    if not interval_s or (rising and valid.max() > _BRIGHTEST_W_M2 * interval_s):
        cause = say("they seem to be a running total") if interval_s else say("one row does not show the interval")
        raise InputError.of(
            "energy_totals_unusable",
            "Channel {channel} holds totals of energy, and {cause}.",
            "Give the energy of each interval, or the irradiance.",
            channel=name,
            cause=cause,
        )
    return totals_j_m2 / interval_s
