"""Converts raw readings to physical values, with the bench file's constants and corrections."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from daq.bench import Bench, Channel, Role
from daq.bench.roles import ROLES, is_measured
from daq.common.errors import InputError
from daq.common.units import find_unit, pretty
from daq.data.column_matching import assume_unit, match_columns
from daq.data.recording import Recording, elapsed_s, is_overload
from daq.sensors.signals import is_loop_fault, pulse_rate_hz, raw_unit, transfer_of
from daq.translation.sentences import say
from model.base import Array, Mask

# A channel or a model that covers less of the samples than this is left out altogether.
LEAST_COVERAGE = 0.5


@dataclass(frozen=True)
class ConvertedData:
    """Each channel in °C, W/m², kg/s or m/s, with NaN where it has no valid reading."""

    bench: Bench
    times: pd.DatetimeIndex  # in the site's zone
    interval_s: float
    values: dict[str, Array]
    overloads: dict[str, Mask]  # and faults of a current loop
    volume_flows_m3_s: dict[str, Array]  # of the meters that measure volume
    assumptions: list[str]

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
        return np.mean([self.values[name] for name in names], axis=0)

    def meter_density_kg_m3(self) -> Array:
        """The fluid's density at the flowmeter, from whichever of the thermometers there have a reading."""
        self.bench.require_roles(self.bench.meter_at)
        readings_c = np.array([self.values[name] for name in self.names(self.bench.meter_at)])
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


def convert_readings(recording: Recording, bench: Bench) -> ConvertedData:
    converted = ConvertedData(bench, recording.times.tz_convert(bench.zone), recording.interval_s, {}, {}, {}, [])
    measured = {name: channel for name, channel in bench.channels.items() if channel.value is None}
    indices = match_columns(recording, bench.with_channels(measured))
    for name, channel in bench.channels.items():
        if channel.value:
            raw, unit = np.full(len(recording.times), channel.value.value), channel.unit or ""
            converted.assumptions.append(
                say(
                    "{name} was not measured: the bench file fixes it at {value:g} {unit}.",
                    name=name,
                    value=channel.value.value,
                    unit=pretty(unit),
                )
            )
        elif name in indices:
            raw = recording.readings[:, indices[name]]
            unit = recording.columns[indices[name]].unit or channel.unit or ""
            unit = unit or assume_unit(name, channel, converted.assumptions)
        else:
            continue
        values, base, converted.overloads[name] = _convert(name, channel, raw, unit, recording)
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
    return converted


def _convert(name: str, channel: Channel, raw: Array, unit_name: str, recording: Recording) -> tuple[Array, str, Mask]:
    """The values, their unit, and where the sensor was at fault."""
    unit, faults = find_unit(unit_name), is_overload(raw)
    values = np.where(faults, np.nan, raw)
    values, base = (unit.to_base(values), unit.base) if unit else (values, unit_name)
    if base == "count" and channel.sensor == "totalizer":
        values, base = pulse_rate_hz(values, elapsed_s(recording.times), recording.interval_s), "Hz"
    if base in ("A", "V") and base == raw_unit(channel):
        faults |= is_loop_fault(channel, values)
        values[faults] = np.nan
    transfer = transfer_of(channel)
    if transfer and transfer.name == base:
        # An anemometer's offset is its starting speed, which cups at rest do not show.
        at_rest = (values == 0) & (base == "Hz")
        values, base = np.where(at_rest, 0, transfer.to_base(values)), transfer.base
    wanted = ROLES[channel.role].unit
    if wanted and base != wanted and (channel.role, base) != ("flow", "m3/s"):
        raise InputError(
            f"Channel {name} has the role {channel.role}, and its readings in {unit_name} cannot become "
            f"{pretty(wanted)}. Correct its 'unit' or 'address', or give its sensor's constant."
        )
    return values, base, faults
