"""Settles which number of a date is the day, which the month and which the year (`--date-order`)."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import either, joined, say
from daq.importers.time_parts import days_of
from daq.parsing.timestamp_parsing import DATE_ORDERS, DAY_S
from daq.translation.month_names import MONTH_NAMES
from model.base import Array

_YEAR_DAYS = 365
_WEEKS_DAYS = 26  # Exchanging the day and the month makes the next day at least 28 days later.


def settle_order(
    path: Path,
    lines: np.ndarray,
    days: Array,
    clock_s: Array,
    chosen: str | None,
    hints: Sequence[str | None],
    example: str,
    warnings: list[Message],
) -> Array:
    """One of the columns of `days`, which has one for each of the DATE_ORDERS.

    The `chosen` order counts first, then the `hints` of the title and the vendor, then the clock's running evenly.
    """
    chosen = chosen if chosen in DATE_ORDERS else None
    dated = ~np.all([np.isnan(column) for column in days.T], axis=0)
    failures = {order: dated & np.isnan(days[:, index]) for index, order in enumerate(DATE_ORDERS)}
    possible = {order: days[:, DATE_ORDERS.index(order)] for order, fails in failures.items() if not fails.any()}
    if chosen and chosen not in possible:
        line = lines[failures[chosen].argmax()]
        raise InputError.of(
            "date_order_impossible",
            "{path}, line {line}: the date cannot be {chosen}.",
            "Correct or remove {KEY:date_order}.",
            path=path,
            line=line,
            chosen=chosen,
        )
    if not possible:
        one, other = (lines[failures[order].argmax()] for order in DATE_ORDERS[:2])
        raise InputError.of(
            "date_orders_mixed",
            "{path} mixes dates with the month first (line {one}) and the day first (line {other}).",
            "Write them all in one way, best as 2025-03-20.",
            path=path,
            one=one,
            other=other,
        )
    for order in (chosen, *hints):
        if order in possible:
            return possible[order]
    if len(possible := _distinct(possible)) == 1:
        return next(iter(possible.values()))
    even = _even_orders(possible, clock_s)
    if len(even) > 1 and "year-first" in even:
        # Between dots or beside a month's name, the year comes last unless the clock shows otherwise.
        future = np.nanmax(even["year-first"]) > datetime.now(UTC).timestamp() / DAY_S + _YEAR_DAYS
        if future or not re.search(r"\d[-/] ?\d+[-/] ?\d", example):
            year_first = even.pop("year-first")
            later = all(np.nanmax(year_first) > np.nanmax(days) for days in even.values())
            if later and not future and re.search(r"\d\.\d+\.\d", example):
                warnings.append(
                    warn(
                        "year_position_assumed",
                        "In '{example}' the last number of the date is read as the year.",
                        "If the year comes first, add {OPTION:date-order year-first}.",
                        example=example,
                    )
                )
    if len(even) == 1:
        ((order, read),) = even.items()
        if order == "year-first" or len(possible.keys() - {"year-first"}) > 1:
            warnings.append(
                warn(
                    "date_order_inferred",
                    "The dates are read as {order}: only so does the clock run evenly.",
                    order=order,
                )
            )
        return read
    first, *others = even.values()
    row = next(int(differs.argmax()) for other in others if (differs := dated & (first != other)).any())
    meanings = either(_in_words(pd.Timestamp(int(read[row]), unit="D")) for read in even.values())
    flags = joined("", (say(" or {OPTION:date-order {order}}", order=order) for order in list(even)[1:]))
    raise QuestionError.of(
        "date_order_ambiguous",
        "{path}, line {line}: the date can be {meanings}, and nothing in the file settles which.",
        "Add {option}{flags}.",
        path=path,
        line=lines[row],
        meanings=meanings,
        option=option("date_order", next(iter(even))),
        flags=flags,
    )


def with_swapped_dates_restored(
    path: Path, lines: np.ndarray, ways: Array, days: Array, clock_s: Array, chosen: str | None, warnings: list[Message]
) -> Array:
    """Exchange the day and the month again, where a spreadsheet has read 11/03 as the 3rd of November.

    It can do that only up to the 12th, and leaves the other dates as text. The time then leaps over months. `days` are
    the settled ones among the `ways` of reading the dates. A spreadsheet's own dates can be read in only one.
    """
    leaps = (np.abs(np.diff(days[~np.isnan(days)])) > _WEEKS_DAYS).any()
    if chosen == "year-first" or not (leaps or chosen == "swapped"):
        return days
    fixed = (ways == days[:, None]).all(axis=1)
    dates = np.nan_to_num(days).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    number, day = months.astype(int), (dates - months).astype(int) + 1
    turned = days_of({"year": 1970 + number // 12, "month": day, "day": number % 12 + 1})
    turned = np.where((day > 12) | np.isnan(days), days, turned)
    if not (changed := np.flatnonzero(np.abs(turned - days) > 0)).size:
        return days
    written, restored = (_in_words(pd.Timestamp(int(each[changed[0]]), unit="D")) for each in (days, turned))
    facts = {"line": lines[changed[0]], "written": written, "restored": restored}
    steps_s, better_s = (np.diff(carry_dates(each, clock_s)) for each in (days, turned))
    runs_on = np.abs(better_s).max(initial=0) < _WEEKS_DAYS * DAY_S
    half_read = fixed[changed].all() and not fixed[day > 12].all()
    if chosen == "swapped" or (runs_on and (half_read or (chosen is None and _closes_a_leap(steps_s, better_s)))):
        warnings.append(
            warn(
                "swapped_dates_restored",
                "A spreadsheet has exchanged the day and the month in {count} rows. They are changed back: on line "
                "{line}, {written} is read as {restored}.",
                count=changed.size,
                **facts,
            )
        )
        return turned
    as_written = "year-first" if fixed.all() else DATE_ORDERS[(ways == days[:, None]).sum(axis=0).argmax()]
    if runs_on and chosen is None and steps_s.min() < -DAY_S < better_s.min():
        raise QuestionError.of(
            "dates_swapped_or_unsorted",
            "{path}: the time goes back by months on line {back}. It runs forward if a spreadsheet has exchanged the "
            "day and the month, so that {written} on line {line} should be {restored}.",
            "If so, add {OPTION:date-order swapped}.",
            "If the dates are right, add {OPTION:date-order {order}}.",
            path=path,
            back=lines[steps_s.argmin() + 1],
            order=as_written,
            **facts,
        )
    if runs_on and fixed.all() and np.ptp(day) == 0:
        warnings.append(
            warn(
                "dates_may_be_swapped",
                "The file has the same day of {count} months. A spreadsheet may have exchanged the day and the month, "
                "so that {written} on line {line} should be {restored}.",
                "If so, add {OPTION:date-order swapped}.",
                "If the dates are right, add {OPTION:date-order {order}}.",
                weight="doubt",
                count=np.unique(days).size,
                order=as_written,
                **facts,
            )
        )
    return days


def _closes_a_leap(steps_s: Array, better_s: Array) -> bool:
    """Whether some leap over months becomes one ordinary step through midnight."""
    usual_s = max(float(np.median(np.abs(better_s))), 60)
    return bool((np.abs(better_s[np.abs(steps_s) > _WEEKS_DAYS * DAY_S]) <= min(3 * usual_s, DAY_S / 2)).any())


def carry_dates(days: Array, clock_s: Array) -> Array:
    """Seconds since 1970. A row with no date has that of the row above, or the next once the clock passes midnight."""
    dated = ~np.isnan(days)
    if not dated.all():
        last_dated = np.maximum.accumulate(np.where(dated, np.arange(len(days)), 0))
        steps_s = np.diff(clock_s, prepend=clock_s[0])
        midnights = np.cumsum(steps_s < -DAY_S / 2)
        days = days[last_dated] + midnights - midnights[last_dated]
    return days * DAY_S + clock_s


def _distinct(possible: dict[str, Array]) -> dict[str, Array]:
    kept: dict[str, Array] = {}
    for order, days in possible.items():
        if not any(((days == other) | (np.isnan(days) & np.isnan(other))).all() for other in kept.values()):
            kept[order] = days
    return kept


def _even_orders(possible: dict[str, Array], clock_s: Array) -> dict[str, Array]:
    """Keep the orders whose rows run on through midnight; else those that do not leap a year between two dates."""
    unbroken = {order: days for order, days in possible.items() if _runs_through_midnight(days, clock_s)}
    close = {order: days for order, days in possible.items() if _usual_leap_days(days) < _YEAR_DAYS - 31}
    return unbroken or close or possible


def _usual_leap_days(days: Array) -> float:
    leaps = np.diff(np.unique(days[~np.isnan(days)]))
    return float(np.median(leaps)) if leaps.size else 0.0


def _runs_through_midnight(days: Array, clock_s: Array) -> bool:
    """Whether the date somewhere changes between two rows that are no further apart than usual."""
    wall_s = carry_dates(days, clock_s)
    steps_s = np.abs(np.diff(wall_s))
    changes = np.diff(wall_s // DAY_S) != 0
    usual_s = max(float(np.median(steps_s)), 60) if steps_s.size else 0
    return bool(changes.any() and steps_s[changes].min() <= min(3 * usual_s, 12 * 3600))


def _in_words(date: pd.Timestamp) -> str:
    return say("{day:02d} {month} {year}", day=date.day, month=MONTH_NAMES[date.month - 1], year=date.year)
