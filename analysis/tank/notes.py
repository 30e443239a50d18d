"""Runs the checks on a tank's readings, and words the warnings and the assumptions of its result."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from analysis.checks.checklist import run_checks
from analysis.checks.evidence import BenchInUse, Finding, Readings, Samples
from analysis.selection.days import dates_text
from analysis.selection.samples import TANK_ROLES, count_by_cause, dropped_notes
from analysis.selection.wild_readings import WildReading
from analysis.tank.balance import Balance
from analysis.tank.daily_line import FEWEST_DAYS, LEAST_SPREAD
from analysis.tank.readings import LONGEST_HOLE_S
from analysis.tank.results import Disturbance, TankResult
from analysis.tank.stratification import lost_probes
from analysis.tank.system import System
from daq.common.messages import Message, warn
from daq.common.sentences import first_few, joined, say

_MOST_NAMED, _NEAR = 5, timedelta(hours=12)
_WORST_EFFICIENCY, _BEST_EFFICIENCY = 0.02, 0.9


def findings_of(system: System, wild: list[WildReading], in_use: BenchInUse) -> list[Finding]:
    """A fault in a sensor that the stored heat does not use is only a warning."""
    readings, bench, used = system.readings, system.readings.collector.bench, system.used
    checked, samples = (
        Readings(readings.collector, readings.converted, readings.screening, used, wild, in_use.emulated),
        None,
    )
    if readings.has("irradiance") and not bench.lamps:
        zenith_deg, azimuth_deg = bench.sun_deg(readings.converted.middle_times[used], rough=True)
        x = dict(
            zip(("tilt_deg", "azimuth_deg"), bench.collector.orientation_deg(zenith_deg, azimuth_deg), strict=True)
        )
        x |= {"sun_zenith_deg": zenith_deg, "sun_azimuth_deg": azimuth_deg}
        samples = Samples(x | {"irradiance": np.nan_to_num(readings.screening.means["irradiance"][used])})
    found = [
        each if each.role in (None, *TANK_ROLES) else replace(each, message=each.message.with_weight("warning"))
        for each in run_checks(readings.collector, in_use, checked, samples)
    ]
    return found + [Finding(message) for message in impossible_heat(system)]


def impossible_heat(system: System) -> Iterator[Message]:
    efficiency = system.efficiency.quantity if system.efficiency else None
    if efficiency and not _WORST_EFFICIENCY <= efficiency.value <= _BEST_EFFICIENCY:
        yield warn(
            "system_efficiency_implausible",
            "The system's efficiency is {value}, which is not between {worst:g} and {best:g} %.",
            "Check the tank's volume, the collector's area and the irradiance's unit, and that no heater was on.",
            weight="contradiction" if efficiency.value - efficiency.U > 1 else "doubt",
            value=efficiency.percent(),
            worst=100 * _WORST_EFFICIENCY,
            best=100 * _BEST_EFFICIENCY,
        )


def dropped_of(system: System) -> dict[str, int]:
    """The samples of the window that are left out, by cause. A row that lacks the tank still gives the weather."""
    converted, window = system.readings.converted, system.window
    read = np.any([converted.valid(name) | converted.overloads[name] for name in system.readings.probes], axis=0)
    return count_by_cause(system.readings.screening.faults, window.holds(converted.times) & read)


def warnings_of(system: System) -> list[Message]:
    readings = system.readings
    found = [*_of_disturbances(system), *_of_the_probes(system), *_of_the_sunlight(system)]
    found += [*readings.screening.warnings, *dropped_notes(dropped_of(system))]
    if system.loss_w_k and (loss := system.loss_w_k.quantity).value < loss.U:
        found.append(
            warn(
                "tank_loss_too_small",
                "The tank's loss coefficient, {loss}, is smaller than its uncertainty.",
                "Let a hotter tank cool for a whole night, and stir it before the first and the last reading.",
                loss=loss.text("W/K"),
            )
        )
    return found + [warning for each in (*system.days, *system.nights) for warning in each.inputs.warnings]


def _of_disturbances(system: System) -> Iterator[Message]:
    """One within a day changes the result. Those near it are named too, since they shorten a night."""
    times = system.readings.times
    counted = [times[row] for each in (*system.days, *system.nights) for row in each.nodes[[0, -1]]]
    near = [
        each for each in system.disturbances if min(counted) - _NEAR < each.end and each.start < max(counted) + _NEAR
    ]
    spans = [(times[day.span.start], times[day.span.stop - 1]) for day in system.days]

    def is_in_a_day(each: Disturbance) -> bool:
        return any(each.start < end and start < each.end for start, end in spans)

    for in_a_day in (True, False):
        effect = (
            say("That time is left out of both the heat and the sunlight.")
            if in_a_day
            else say("That time counts in no result, and is not taken for a loss.")
        )
        own = [each for each in near if is_in_a_day(each) == in_a_day]
        if draws := [each for each in own if each.kind == "draw"]:
            yield warn(
                "tank_drawn",
                "Hot water was probably drawn, or the tank was refilled: {when}. {effect}",
                weight="doubt" if in_a_day else "warning",
                when=_named(draws),
                effect=effect,
                time=draws[0].start,
            )
        if warmings := [each for each in own if each.kind == "warming"]:
            yield warn(
                "tank_warms_in_the_dark",
                "The tank warms with no light, as from a heater or from stirring: {when}. {effect}",
                "If it has a heater, switch that off for the test. By day, its heat cannot be told from the sun's.",
                weight="doubt",
                when=_named(warmings),
                effect=effect,
                time=warmings[0].start,
            )


def _named(disturbances: list[Disturbance]) -> str:
    changes = [
        say(
            "between {start:%Y-%m-%d %H:%M} and {end:%H:%M}, it changes by {change:+.1f} K",
            start=each.start,
            end=each.end,
            change=each.change_k,
        )
        for each in disturbances
    ]
    return first_few("; ", changes, _MOST_NAMED)


def _of_the_probes(system: System) -> Iterator[Message]:
    readings = system.readings
    if lost := lost_probes(readings):
        yield warn(
            "tank_probe_lost",
            "Without {channel}, it is not known which layers of the tank the other probes stand for. The budget "
            "allows for that.",
            "Give each probe its {KEY:height_m}.",
            weight="doubt",
            channel=", ".join(lost),
        )
    if len(readings.probes) == 1 and readings.section.stirring == "none":
        yield warn(
            "tank_has_one_probe",
            "The tank has one probe. Warm water lies on top, so one probe can miss the mean by many kelvin, and the "
            "uncertainty is large.",
            "Use three or more probes, at different heights.",
            'Or stir the tank before the first and the last reading, and set {KEY:stirring} = "ends".',
        )


def _of_the_sunlight(system: System) -> Iterator[Message]:
    readings = system.readings
    if system.days and not readings.has("irradiance"):
        yield warn(
            "tank_without_irradiance",
            "The irradiance was not measured, so there is the stored heat, and no efficiency.",
            "Add a channel with {ROLE:irradiance}. A weather station's file can give it{SET_BY:join}.",
        )
        return

    def lacks_light(day: Balance) -> bool:
        return not readings.light_is_known[day.span.start : day.span.stop - 1].all()

    if lacking := [day for day in dict.fromkeys([*system.days, *system.without_sunlight]) if lacks_light(day)]:
        yield warn(
            "sunlight_not_read",
            "The irradiance was not read for more than {hours:.0f} h, on these days: {days}. That time gives no "
            "efficiency.",
            "Read it at least once an hour.",
            weight="doubt",
            hours=LONGEST_HOLE_S / 3600,
            days=dates_text(readings.times[day.span.start].date() for day in lacking),
        )


def line_warnings(system: System, result: TankResult) -> list[Message]:
    """Say why several days give no line, or which days it leaves out."""
    if len(result.days) > 1 and result.efficiency and not result.line:
        return [
            warn(
                "no_daily_line",
                "The line of daily heat against sunlight takes {fewest} whole days, whose sunlight differs by "
                "{spread:g} % or more.",
                fewest=FEWEST_DAYS,
                spread=100 * LEAST_SPREAD,
            )
        ]
    others = [
        own.start.date()
        for own, day in zip(result.days, system.days, strict=True)
        if day not in system.days_for_the_line
    ]
    if not (result.line and others):
        return []
    cause = say(
        "These days are short or not whole, so the daily line leaves them out: {days}.", days=dates_text(others)
    )
    return [warn("days_off_the_line", cause)]


def assumptions_of(system: System) -> list[str]:
    readings, section = system.readings, system.readings.section
    layers = joined(
        ", ",
        (joined(" ", (name, f"{100 * s:.0f} %")) for name, s in zip(readings.probes, readings.shares, strict=True)),
    )
    notes = [say("Only the heat in the tank's liquid counts, and not that in its walls, the pipes or the collector.")]
    if len(readings.probes) > 1:
        notes.append(
            say("By their heights, the probes stand for these shares of the tank: {layers}.", layers=layers)
            if readings.has_heights
            else say("The probes give no heights, so each is taken to be in the middle of an equal share of the tank.")
        )
    if section.stirring == "ends":
        notes.append(say("The tank was stirred before the first and the last reading, as the bench file says."))
    elif section.stirring == "always":
        notes.append(say("The tank was stirred before every reading, as the bench file says."))
    fluid = readings.collector.bench.fluid
    if not section.indirect and (fluid.name != "water" or fluid.particles):
        notes.append(say("The tank is taken to hold the collector's own fluid. If it holds water, set {KEY:indirect}."))
    notes.append(say("A small draw, or one that no probe feels, cannot be found."))
    if system.nights:
        notes.append(
            say(
                "The tank is taken to stand in the air that was measured. Its loss coefficient includes the pipes, and "
                "any flow backwards through the collector."
            )
        )
    return [*notes, *(note for each in system.days or system.nights for note in each.inputs.assumptions)]
