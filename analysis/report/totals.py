"""A test's heat, its hours, and a tank's days and nights, as text. The terminal, the app and the report print these."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from analysis.report.labels import QUANTITIES
from analysis.report.sections import Table, cell, date_and_time, day, number, table_of, titled
from analysis.results.hours import KWH_PER_MJ, Hour
from analysis.results.quantity import Quantity
from daq.common.sentences import FormattedNumbers, joined, say
from daq.parsing.text import format_duration

if TYPE_CHECKING:
    from analysis.tank.results import DailyLine, TankResult
    from analysis.validation.results import Analysis


def energy_text(total_mj: Quantity) -> str:
    """Such as "(24.7 ± 1.2) MJ, or (6.86 ± 0.33) kWh"."""
    large = abs(total_mj.value) >= 1e4
    mj, kwh = (total_mj.text("GJ", 1e-3), "MWh") if large else (total_mj.text("MJ"), "kWh")
    return say("{mj}, or {kwh}", mj=mj, kwh=total_mj.text(kwh, KWH_PER_MJ / (1000 if large else 1)))


def _duration(hours: float) -> str:
    return format_duration(60 * round(60 * hours) or 3600 * hours)


def heat_sentence(result: Analysis) -> str:
    assert result.heat_mj and result.sunlight_mj
    return say(
        "In {duration}, the collector gave {heat}. The light on it brought {light}.",
        duration=_duration(result.duration_h),
        heat=energy_text(result.heat_mj),
        light=energy_text(result.sunlight_mj),
    )


def tank_headline(tank: TankResult) -> str:
    if tank.efficiency:
        return say("The system's efficiency is {value}.", value=tank.efficiency.percent())
    if tank.days or not tank.loss_w_k:
        return say("The tank stored {heat}.", heat=energy_text(tank.heat_mj))
    return _loss_sentence(tank.loss_w_k)


def _loss_sentence(loss_w_k: Quantity) -> str:
    return say("The tank's loss coefficient is {loss}.", loss=loss_w_k.text("W/K"))


def tank_sentences(tank: TankResult) -> list[str]:
    """What follows the headline."""
    facts = {"duration": _duration(tank.duration_h), "heat": energy_text(tank.heat_mj.times(1 if tank.days else -1))}
    if not tank.days:
        return [say("In {duration} of darkness, the tank lost {heat}.", **facts)]
    found = []
    if tank.sunlight_mj:
        light = energy_text(tank.sunlight_mj)
        found.append(
            say(
                "In {duration}, the tank stored {heat}. The light on the collector brought {light}.",
                **facts,
                light=light,
            )
        )
    if len(tank.days) == 1:
        start, end = tank.days[0].start_c.text("°C"), tank.days[0].end_c.text("°C")
        found.append(say("The tank's mean temperature went from {start} to {end}.", start=start, end=end))
    found.append(_loss_sentence(tank.loss_w_k) if tank.loss_w_k else tank.no_loss)
    if tank.mass_flow_kg_s:
        flows = {"flow": tank.mass_flow_kg_s.text("kg/s"), "hourly": tank.mass_flow_kg_s.text("kg/h", 3600)}
        found.append(say("In good light, the flow through the collector is estimated as {flow}, or {hourly}.", **flows))
    return found + (line_sentences(tank.line) if tank.line else [])


def line_sentences(line: DailyLine) -> list[str]:
    found = [
        say(
            "Over {count} days, the daily heat follows a line against the daily sunlight. Its slope is {slope}, and "
            "with no sunlight it gives {intercept}.",
            count=len(line.dates),
            slope=line.slope.text(),
            intercept=line.intercept_mj.text("MJ"),
        )
    ]
    if line.with_air:
        found.append(
            say(
                "A second fit adds {air} for each kelvin by which the air is warmer than the tank's start. Its slope "
                "is {slope}, and its constant is {intercept}.",
                air=line.with_air["air_mj_k"].text("MJ"),
                slope=line.with_air["slope"].text(),
                intercept=line.with_air["intercept_mj"].text("MJ"),
            )
        )
    return found


def _number(value: float | None, spec: str) -> str:
    return "" if value is None else number(value, spec)


def _clock_span(start: datetime, end: datetime) -> str:
    return FormattedNumbers("–".join(dict.fromkeys(f"{each:%H:%M}" for each in (start, end))))


def hour_labels(hours: list[Hour]) -> list[str]:
    """The times of each hour's first and last reading. The date comes before them, if there are several."""
    if hours[0].start.date() == hours[-1].start.date():
        return [_clock_span(hour.start, hour.end) for hour in hours]
    return [joined(" ", (day(hour.start), _clock_span(hour.start, hour.end))) for hour in hours]


def hours_table(hours: list[Hour], of_a_tank: bool) -> Table:
    return table_of(
        {
            say("Time"): hour_labels(hours),
            titled(*QUANTITIES["irradiance_w_m2"]): [_number(hour.irradiance_w_m2, ".0f") for hour in hours],
            titled(*QUANTITIES["tank_end_c" if of_a_tank else "inlet_c"]): [
                _number(hour.temperature_c, ".1f") for hour in hours
            ],
            say("Flow (kg/h)"): [cell(hour.mass_flow_kg_s, 3600) for hour in hours],
            say("Heat (MJ)"): [cell(hour.heat_mj) for hour in hours],
            say("Efficiency (%)"): [cell(hour.efficiency, 100) for hour in hours],
        }
    )


def days_table(tank: TankResult) -> Table:
    days = tank.days
    return table_of(
        {
            say("Day"): [day(each.start + (each.end - each.start) / 2) for each in days],
            say("Time"): [_clock_span(each.start, each.end) for each in days],
            say("Remarks"): ["" if each.whole else say("not whole") for each in days],
            titled(*QUANTITIES["tank_start_c"]): [_number(each.start_c.value, ".1f") for each in days],
            titled(*QUANTITIES["ambient_c"]): [_number(each.ambient_c, ".1f") for each in days],
            say("Sunlight (MJ)"): [cell(each.sunlight_mj) for each in days],
            say("Heat (MJ)"): [cell(each.heat_mj) for each in days],
            say("Efficiency (%)"): [cell(each.efficiency, 100) for each in days],
        },
        3,
    )


def nights_table(tank: TankResult) -> Table:
    return table_of(
        {
            say("From"): [date_and_time(each.start) for each in tank.nights],
            say("To"): [date_and_time(each.end) for each in tank.nights],
            say("Fall (K)"): [_number(each.fall_k, ".2f") for each in tank.nights],
            say("Above the air (K)"): [_number(each.excess_k, ".1f") for each in tank.nights],
            say("Loss coefficient (W/K)"): [cell(each.loss_w_k) for each in tank.nights],
        },
        2,
    )


def tank_tables(tank: TankResult) -> list[Table]:
    """Those that have something to show."""
    tables = [hours_table(tank.hours, of_a_tank=True)] if tank.hours else []
    return tables + ([days_table(tank)] if tank.days[1:] else []) + ([nights_table(tank)] if tank.nights else [])
