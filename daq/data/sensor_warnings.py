"""Warns of open, stuck or swapped sensors, wrong units and wrong clocks. It changes no reading."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from daq.bench import Bench, Role
from daq.bench.implausible_numbers import implausible_numbers
from daq.bench.roles import ROLES, is_irradiance, is_temperature, measured_roles
from daq.common.arrays import stretches
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.units import find_unit, pretty
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Recording, is_overload
from daq.data.role_guessing import guess_role
from daq.parsing.text import format_duration
from daq.sensors.plausible_range import Plausibility, plausibility, typical_size
from model.base import ZERO_CELSIUS_K, Array, Mask

_ENOUGH = 10  # samples; fewer prove nothing
_MOST = 20_000  # samples that a statistic needs
_JUMP_K = 15
_COLDEST_C = -90
_STUCK_SAMPLES, _STUCK_S = 30, 1200
_STUCK_SHARE, _LONG_STUCK_S = 0.05, 6 * 3600  # In a long recording, a still hour some night is no fault.
_BRIGHT_W_M2 = 500
_NIGHT_ZENITH_DEG = 95
_FACTORY_YEAR = 2001  # clocks that were never set begin in 1970, 1980, 1990 or 2000


def sensor_warnings(recording: Recording, bench: Bench | None) -> list[Message]:
    if not len(recording.times):
        return []
    converted = None
    # Whatever is wrong with the bench file, the command that needs it will say so.
    with suppress(InputError), np.errstate(all="ignore"):
        converted = convert_readings(recording, bench, as_measured=True) if bench else None
    with np.errstate(all="ignore"):
        if converted:
            channels = [
                (name, converted.bench.channels[name].role, values) for name, values in converted.values.items()
            ]
            found = [
                warning
                for name, role, values in channels
                if is_temperature(role)
                for warning in _about_overloads(name, values, converted.overloads[name])
            ]
            found += [*_about_channels(channels, converted.times, converted.interval_s), *_about_the_bench(converted)]
        else:
            found = list(_about_columns(recording))
    return [*(implausible_numbers(bench) if bench else ()), *_about_the_year(recording), *found]


def _about_the_year(recording: Recording) -> Iterator[Message]:
    first, last = recording.times[0], recording.times[-1]
    if first.year <= _FACTORY_YEAR:
        yield warn(
            "clock_never_set",
            "The times begin on {date}, so the logger's clock was probably never set.",
            "Give the true time of the first row with {OPTION:start}.",
            date=f"{first:%Y-%m-%d}",
        )
    elif last.year > datetime.now(UTC).year + 1 and not recording.emulated:
        yield warn(
            "clock_in_the_future",
            "The times end on {date}, in the future.",
            "Check the logger's clock.",
            date=f"{last:%Y-%m-%d}",
        )


def _about_columns(recording: Recording) -> Iterator[Message]:
    """Check the columns with no bench file. Each is known by its unit, or else by a title that names a temperature."""
    channels: list[tuple[str, Role, Array]] = []
    for column, raw in zip(recording.columns, recording.readings.T, strict=True):
        unit = find_unit(column.unit or "")
        if not column.unit and is_temperature(guess_role(column).role):
            unit = find_unit(
                "K" if plausibility("plate", _some(raw) - ZERO_CELSIUS_K, 1) == Plausibility.TYPICAL else "C"
            )
        if unit and unit.base in ("C", "W/m2"):
            role: Role = "plate" if unit.base == "C" else "irradiance"
            values = unit.to_base(np.where(is_overload(raw), np.nan, raw))
            channels.append((column.name, role, values))
            if role == "plate" and not _wanders(values):
                yield from _about_overloads(column.name, values, is_overload(raw))
            size = typical_size(role, _some(values))
            # A logger may well have been in a furnace, so only what is too cold or too bright is certain.
            certain = role == "irradiance" or (size < 100 - ZERO_CELSIUS_K and not _wanders(values))
            if certain and plausibility(role, _some(values), 1) == Plausibility.IMPOSSIBLE:
                yield _wrong_unit(column.name, role, size)
    yield from _about_channels(channels, recording.times, recording.interval_s)


def _about_channels(
    channels: list[tuple[str, Role, Array]], times: pd.DatetimeIndex, interval_s: float
) -> Iterator[Message]:
    thermometers = [values for _, role, values in channels if is_temperature(role)]
    for name, role, values in channels:
        if is_temperature(role) and _wanders(values):
            yield warn(
                "channel_wanders",
                "Channel {channel} wanders between {low:.0f} and {high:.0f} °C, as an open thermocouple does.",
                "Check its wires, and do not use its readings.",
                channel=name,
                low=float(np.nanmin(values)),
                high=float(np.nanmax(values)),
            )
        elif (is_temperature(role) or is_irradiance(role)) and (
            stuck := _stuck(values, role, interval_s, thermometers)
        ):
            yield warn(
                "channel_stuck",
                "Channel {channel} is stuck at {value:g} {unit} for {duration} from {time}.",
                "Check the sensor.",
                channel=name,
                value=float(values[stuck.start]),
                unit=pretty(ROLES[role].unit),
                duration=format_duration((stuck.stop - stuck.start) * interval_s),
                time=times[stuck.start].isoformat(" ", "minutes"),
            )


def _about_overloads(name: str, values_c: Array, overloads: Mask) -> Iterator[Message]:
    if overloads.size >= _ENOUGH and overloads.mean() > 0.5 and np.isfinite(values_c).any():
        yield warn(
            "channel_overloaded",
            "Channel {channel} is overloaded in {count} of {total} samples, as an open thermocouple is. Its other "
            "readings may be false too.",
            channel=name,
            count=int(overloads.sum()),
            total=overloads.size,
        )


def _wanders(values_c: Array) -> bool:
    """Whether it often leaps one way and straight back, or drifts far through colds that no bench has."""
    if not np.fmax.reduce(values_c) - np.fmin.reduce(values_c) >= _JUMP_K:
        return False
    valid = values_c[np.isfinite(values_c)]
    if valid.size < _ENOUGH:
        return False
    steps = np.diff(valid)
    leaps = np.sign(steps) * (np.abs(steps) > _JUMP_K)
    reversals = int((leaps[1:] * leaps[:-1] < 0).sum())
    return reversals > max(4, 0.05 * valid.size) or bool((valid < _COLDEST_C).sum() > 2 and np.ptp(_some(valid)) > 100)


def _stuck(values: Array, role: Role, interval_s: float, thermometers: list[Array]) -> slice | None:
    """The longest stretch of one value, if it is too long for a channel that otherwise changes all the time."""
    if not interval_s or len(values) < _STUCK_SAMPLES:
        return None
    # A pyranometer may rest at night.
    active = np.isfinite(values) if is_temperature(role) else values > 50
    same = (values[1:] == values[:-1]) & active[1:]
    if not same.any():
        return None
    edges = stretches(same)
    start, stop = edges[np.argmax(edges[:, 1] - edges[:, 0])]
    least_s = max(_STUCK_S, min(_STUCK_SHARE * len(values) * interval_s, _LONG_STUCK_S))
    if stop - start < max(_STUCK_SAMPLES - 1, least_s / interval_s):
        return None
    elsewhere = np.delete(same, slice(start, stop))[np.delete(active[1:], slice(start, stop))]
    coarse = elsewhere.size >= _ENOUGH and elsewhere.mean() > 0.3
    # Probes that rest together are in a steady bath.
    others_move = any(np.mean(np.abs(np.diff(other[start : stop + 1])) > 0) > 0.5 for other in thermometers)
    return slice(int(start), int(stop) + 1) if others_move and not coarse else None


def _about_the_bench(converted: ConvertedData) -> Iterator[Message]:
    bench = converted.bench
    area_m2 = bench.collector.area_m2.value
    means = {role: converted.mean_of(names) for role in measured_roles() if (names := converted.names(role))}
    plausibilities = {
        name: plausibility(bench.channels[name].role, _some(values), area_m2)
        for name, values in converted.values.items()
    }
    for name, values in converted.values.items():
        role = bench.channels[name].role
        if plausibilities[name] == Plausibility.IMPOSSIBLE and not (is_temperature(role) and _wanders(values)):
            yield _wrong_unit(name, role, typical_size(role, _some(values)))
    if "irradiance" in means and Plausibility.IMPOSSIBLE not in (
        plausibilities[name] for name in converted.names("irradiance")
    ):
        yield from _about_the_sun(converted, means["irradiance"])
        if {"inlet", "outlet"} <= set(means):
            yield from _about_the_rise(converted, means, plausibilities)


def _about_the_rise(
    converted: ConvertedData, means: dict[Role, Array], plausibilities: dict[str, Plausibility]
) -> Iterator[Message]:
    rise_k, bright = means["outlet"] - means["inlet"], means["irradiance"] > _BRIGHT_W_M2
    flow = means.get("flow", np.ones(len(rise_k)))
    flowing: Mask = flow > max(0.0, 0.3 * typical_size("flow", _some(flow)))
    working = rise_k[bright & flowing & np.isfinite(rise_k)]
    if working.size >= _ENOUGH and np.mean(working < -0.5) > 0.8:
        yield warn(
            "outlet_colder_than_inlet",
            "In full sun the outlet is {drop:.1f} K colder than the inlet.",
            "Unless the collector was losing heat, inlet and outlet are swapped: exchange their roles in the bench "
            "file.",
            drop=-float(np.median(working)),
        )
    # Too small a number proves a wrong unit only while the collector is plainly at work.
    steady = np.abs(np.diff(rise_k, prepend=np.nan)) < 0.5
    heating = flowing & steady & (rise_k > 2) & (rise_k < 20) & (means["inlet"] > means.get("ambient", np.inf))
    if heating.sum() >= _ENOUGH and heating.mean() > 0.5:
        names = converted.names("flow") + converted.names("irradiance")
        if Plausibility.TYPICAL in (plausibilities[name] for name in names):
            for name in names:
                role = converted.bench.channels[name].role
                if (
                    plausibilities[name] == Plausibility.IDLE
                    and (size := typical_size(role, _some(converted.values[name]))) > 0
                ):
                    yield _wrong_unit(name, role, size)


def _about_the_sun(converted: ConvertedData, irradiance_w_m2: Array) -> Iterator[Message]:
    sunny = np.flatnonzero(irradiance_w_m2 > 100)
    if sunny.size < _ENOUGH:
        return
    times: pd.DatetimeIndex = converted.middle_times[sunny[:: sunny.size // 500 + 1]]
    zenith_deg, _ = converted.bench.sun_deg(times)
    night = zenith_deg > _NIGHT_ZENITH_DEG
    if night.sum() >= max(3, 0.01 * night.size):
        yield warn(
            "sunlight_at_night",
            "There is sunlight at {time}, when the sun is down at the site.",
            "Check the logger's clock, its time zone{SET_BY:timezone}, AM and PM, and the sign of the longitude.",
            time=f"{times[night][0]:%Y-%m-%d %H:%M}",
        )


def _wrong_unit(name: str, role: Role, size: float) -> Message:
    return warn(
        "reading_implausible",
        "Channel {channel} reads about {size:.4g} {unit}, which cannot be right.",
        "Check its unit and constants.",
        channel=name,
        size=size,
        unit=pretty(ROLES[role].unit),
    )


def _some(values: Array) -> Array:
    return values[:: len(values) // _MOST + 1]
