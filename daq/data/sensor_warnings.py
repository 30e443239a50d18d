"""Warns of open, stuck or swapped sensors, wrong units and wrong clocks. It changes no reading."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from daq.bench import Bench, Role
from daq.bench.implausible_numbers import implausible_numbers
from daq.bench.rehearsals import rehearsal_warnings
from daq.bench.roles import ROLES, is_temperature, measured_roles
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import Unit, find_unit, pretty
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Column, Recording, is_overload
from daq.data.role_guessing import guess_role
from daq.data.stuck_channels import Trace, find_stuck, traces_of
from daq.sensors.faults import is_mark
from daq.sensors.plausible_range import Plausibility, plausibility, typical_size
from daq.sensors.signals import to_role_unit
from model.base import ZERO_CELSIUS_K, Array, Mask

IF_UNDER_LAMPS = say('If it was, add {SECTION:light} with {KEY:source} = "lamps" to the bench file.')

_ENOUGH = 10  # samples; fewer prove nothing
_MOST = 20_000  # samples that a statistic needs
_JUMP_K = 15
_COLDEST_C = -90
_BRIGHT_W_M2 = 500
_NIGHT_ZENITH_DEG = 95
# By a role's unit: the units that are mistaken for each other, the commonest first, and the size in a usual test.
_OTHER_UNITS = {
    "kg/s": (("L/min", "L/h", "kg/s", "kg/min", "kg/h", "L/s", "m3/h", "m3/s"), 0.02),
    "C": (("C", "K", "F"), 30.0),
    "W/m2": (("W/m2", "kW/m2"), 900.0),
}
_MOST_YEARS_APART = 12  # for the months of a typical year
_FACTORY_YEAR = 2001  # clocks that were never set begin in 1970, 1980, 1990 or 2000


def sensor_warnings(recording: Recording, bench: Bench | None) -> list[Message]:
    """For a command that gives no result. The others run the whole list of checks, which includes these."""
    if not len(recording.times):
        return []
    if bench and bench.collectors:
        found = [each for own in bench.by_collector.values() for each in sensor_warnings(recording, own)]
        return list(dict.fromkeys(found))
    converted = None
    # Whatever is wrong with the bench file, the command that needs it will say so.
    with suppress(InputError), np.errstate(all="ignore"):
        converted = convert_readings(recording, bench, as_measured=True) if bench else None
    found = [*implausible_numbers(bench), *([] if recording.emulated else rehearsal_warnings(bench))] if bench else []
    if converted is None:
        with np.errstate(all="ignore"):
            return [*found, *_about_the_year(recording.times, recording.emulated), *_about_columns(recording)]
    found += about_readings(converted, recording.emulated)
    return found + _about_stuck(traces_of(converted), converted.times, converted.interval_s)


def about_readings(converted: ConvertedData, emulated: bool) -> list[Message]:
    """Warn of a clock that was never set, of open thermocouples, of wrong units and of swapped probes."""
    found = [] if converted.bench.lamps else list(_about_the_year(converted.times, emulated))
    with np.errstate(all="ignore"):
        for name, values in converted.values.items():
            if is_temperature(converted.bench.channels[name].role):
                found += _about_a_thermometer(name, values, converted.overloads[name])
        return [*found, *_about_the_bench(converted)]


def _about_the_year(times: pd.DatetimeIndex, emulated: bool) -> Iterator[Message]:
    first, last = times[0], times[-1]
    if first.year <= _FACTORY_YEAR and np.diff(times.year).max(initial=0) > _MOST_YEARS_APART:
        yield warn(
            "clock_lost_for_a_while",
            "{count} rows are dated {year}, and the others years later. The logger's clock had lost the time when it "
            "wrote them, as after a power cut.",
            "To use those rows, save them as a file of their own, and give its true start with {OPTION:start}.",
            weight="doubt",
            count=int((times.year <= _FACTORY_YEAR).sum()),
            year=first.year,
        )
    elif first.year <= _FACTORY_YEAR:
        yield warn(
            "clock_never_set",
            "The times begin on {date}, so the logger's clock was probably never set.",
            "Give the true time of the first row with {OPTION:start}.",
            weight="doubt",
            date=f"{first:%Y-%m-%d}",
        )
    elif last.year > datetime.now(UTC).year + 1 and not emulated:
        yield warn(
            "clock_in_the_future",
            "The times end on {date}, in the future.",
            "Check the logger's clock.",
            date=f"{last:%Y-%m-%d}",
        )


def _about_columns(recording: Recording) -> Iterator[Message]:
    """Check the columns with no bench file."""
    traces = []
    for column, raw in zip(recording.columns, recording.readings.T, strict=True):
        if known := _role_and_unit(column, raw):
            role, faults = known[0], column_faults(column, raw)
            values = known[1].to_base(np.where(faults, np.nan, raw))
            traces.append(Trace(column.name, role, values))
            if role == "plate":
                yield from _about_a_thermometer(column.name, values, faults)
            size = typical_size(role, _some(values))
            # A logger may well have been in a furnace, so only what is too cold or too bright is certain.
            certain = role == "irradiance" or (size < 100 - ZERO_CELSIUS_K and not wanders(values))
            if certain and plausibility(role, _some(values), 1) == Plausibility.IMPOSSIBLE:
                yield _wrong_unit(column.name, role, size)
    yield from _about_stuck(traces, recording.times, recording.interval_s)


def column_faults(column: Column, raw: Array) -> Mask:
    """Find the overloads and the known marks of a dead probe, in a column that no bench file describes."""
    faults = is_overload(raw)
    if known := _role_and_unit(column, raw):
        marks = is_mark(known[0], raw, known[1].to_base(raw), known_only=True)
        # A furnace or a freezer passes through these numbers too.
        others = known[1].to_base(raw[~(faults | marks)])
        if marks.any() and plausibility(known[0], _some(others), 1) != Plausibility.IMPOSSIBLE:
            return faults | marks
    return faults


def _role_and_unit(column: Column, raw: Array) -> tuple[Role, Unit] | None:
    """A thermometer or a radiometer is known by its unit, or else by a title that names a temperature."""
    unit = find_unit(column.unit or "")
    if not column.unit and is_temperature(guess_role(column).role):
        unit = find_unit("K" if plausibility("plate", _some(raw) - ZERO_CELSIUS_K, 1) == Plausibility.TYPICAL else "C")
    return ("plate" if unit.base == "C" else "irradiance", unit) if unit and unit.base in ("C", "W/m2") else None


def _about_stuck(traces: list[Trace], times: pd.DatetimeIndex, interval_s: float) -> list[Message]:
    """Name each channel's longest stretch."""
    found = sorted(find_stuck(traces, interval_s), key=lambda stuck: stuck.rows.size)
    longest = {stuck.trace.name: stuck for stuck in found if stuck.is_long(len(times), interval_s)}
    return [longest[trace.name].message(times, interval_s) for trace in traces if trace.name in longest]


def _about_a_thermometer(name: str, values_c: Array, overloads: Mask) -> Iterator[Message]:
    if wanders(values_c):
        yield warn(
            "channel_wanders",
            "Channel {channel} wanders between {low:.0f} and {high:.0f} °C, as an open thermocouple does.",
            "Check its wires, and do not use its readings.",
            weight="contradiction",
            channel=name,
            low=float(np.nanmin(values_c)),
            high=float(np.nanmax(values_c)),
        )
    elif overloads.size >= _ENOUGH and overloads.mean() > 0.5 and np.isfinite(values_c).any():
        yield warn(
            "channel_overloaded",
            "Channel {channel} is overloaded in {count} of {total} samples, as an open thermocouple is. Its other "
            "readings may be false too.",
            channel=name,
            count=int(overloads.sum()),
            total=overloads.size,
        )


def wanders(values_c: Array) -> bool:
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
        if plausibilities[name] == Plausibility.IMPOSSIBLE and not (is_temperature(role) and wanders(values)):
            yield _wrong_unit(name, role, typical_size(role, _some(values)), converted)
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
    pumped = flow >= converted.bench.least_flow_kg_s if "flow" in means else flowing
    working = rise_k[bright & flowing & pumped & np.isfinite(rise_k)]
    if working.size >= _ENOUGH and np.mean(working < -0.5) > 0.8:
        yield warn(
            "outlet_colder_than_inlet",
            "In full sun the outlet is {drop:.1f} K colder than the inlet.",
            "Unless the collector was losing heat, inlet and outlet are swapped: exchange their roles in the bench "
            "file.",
            weight="doubt",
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
                    yield _wrong_unit(name, role, size, converted)


def _about_the_sun(converted: ConvertedData, irradiance_w_m2: Array) -> Iterator[Message]:
    sunny = np.flatnonzero(irradiance_w_m2 > 100)
    if sunny.size < _ENOUGH or converted.bench.lamps:
        return
    times: pd.DatetimeIndex = converted.middle_times[sunny[:: sunny.size // 500 + 1]]
    zenith_deg, _ = converted.bench.sun_deg(times, rough=True)
    night = zenith_deg > _NIGHT_ZENITH_DEG
    if night.sum() >= max(3, 0.01 * night.size):
        yield warn(
            "sunlight_at_night",
            "There is sunlight at {time}, when the sun is down at the site. Was the test made under lamps?",
            IF_UNDER_LAMPS,
            "If not, check the logger's clock, its time zone{SET_BY:timezone}, AM and PM, and the sign of the "
            "longitude.",
            weight="doubt",
            time=f"{times[night][0]:%Y-%m-%d %H:%M}",
        )


def _wrong_unit(name: str, role: Role, size: float, converted: ConvertedData | None = None) -> Message:
    return warn(
        "reading_implausible",
        "Channel {channel} reads about {size:.4g} {unit}, which cannot be right.{likeliest}",
        "Check its unit and constants.",
        weight="contradiction",
        channel=name,
        size=size,
        unit=pretty(ROLES[role].unit),
        likeliest=_likelier_unit(name, role, converted) if converted else "",
    )


def _likelier_unit(name: str, role: Role, converted: ConvertedData) -> str:
    """Name the unit in which the readings would be nearest to those of a usual test, if they are then plausible."""
    raw, spelling = converted.raw.get(name, (np.empty(0), ""))
    given, area_m2 = find_unit(spelling), converted.bench.collector.area_m2.value
    spellings, usual = _OTHER_UNITS.get(ROLES[role].unit, ((), 1.0))
    if given is None or given.name not in spellings:
        return ""
    sizes, numbers = {}, _some(raw)[np.isfinite(_some(raw))]
    thousandth = given.to_base(numbers / 1000) * to_role_unit(given.base)
    if (
        (numbers >= 1000).all()
        and not (numbers % 1).any()
        and plausibility(role, thousandth, area_m2) == Plausibility.TYPICAL
    ):
        return say(
            " Its numbers are whole, and 1000 times too large. A spreadsheet may have taken the point of {number:.3f} "
            "for a thousands mark.",
            number=numbers[0] / 1000,
        )
    for unit in filter(None, map(find_unit, spellings)):
        # A volume is taken as water's.
        values = unit.to_base(_some(raw)) * to_role_unit(unit.base)
        if plausibility(role, values, area_m2) == Plausibility.TYPICAL:
            sizes[unit.name] = typical_size(role, values) / (area_m2 if role == "flow" else 1)
    if not sizes:
        return ""
    right = min(sizes, key=lambda unit: round(abs(np.log(max(sizes[unit], 1e-9) / usual)), 1))
    return say(
        " Its unit is probably wrong: it is read in {given}, and its numbers suit {right}.",
        given=pretty(given.name),
        right=pretty(right),
    )


def _some(values: Array) -> Array:
    return values[:: len(values) // _MOST + 1]
