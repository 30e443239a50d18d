"""Finds the days of a recording that hold a test, and names those that a window passes over."""

from collections.abc import Collection, Iterable
from datetime import date

import pandas as pd

from analysis.selection.samples import SampleScreening
from analysis.selection.window import Window, least_light_w_m2
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import first_few, say
from daq.data.converted import ConvertedData
from daq.data.days import Day, days_of
from daq.parsing.user_times import parse_user_span

_MOST_NAMED, _FEWEST_SAMPLES = 7, 3


def days_with_a_test(converted: ConvertedData, screening: SampleScreening) -> list[Day]:
    """Each day's span of usable samples with sun and flow."""
    means = screening.means
    working = (
        screening.usable
        & (means["irradiance"] >= least_light_w_m2(converted.bench))
        & (means["flow"] >= converted.bench.least_flow_kg_s)
    )
    return [day for day in days_of(converted.times, converted.bench, working) if day.samples >= _FEWEST_SAMPLES]


def requested_day(request: str, times: pd.DatetimeIndex, days: Collection[date]) -> date:
    day = parse_user_span(request, times)[0].date()
    if day not in days:
        raise InputError.of(
            "day_not_in_data",
            "The data has nothing of {day:%Y-%m-%d}. Its days are: {days}.",
            "Give one of those to {OPTION:day}.",
            day=day,
            days=dates_text(days),
        )
    return day


def other_days(days: list[Day], window: Window) -> list[Message]:
    """Name the days that lie wholly outside the window."""
    if not (others := [day.date for day in days if day.end < window.start or day.start > window.end]) or len(days) < 2:
        return []
    return [
        warn(
            "other_days",
            "The data has other days with sun and flow, which this result leaves out: {days}.",
            "To analyse one of them, add {OPTION:day {first}}.",
            "To compare them all, use {COMMAND:compare} with {OPTION:by day}.",
            weight="warning" if window.automatic else "note",
            days=dates_text(others),
            first=str(others[0]),
        )
    ]


def dates_text(days: Iterable[date]) -> str:
    return first_few(", ", [say("{day:%Y-%m-%d}", day=day) for day in days], _MOST_NAMED)
